//! What a schema looks like: sample documents, and graphs.

use hedgerow_analysis::generate::{Assertions, Fault, Sampler};
use hedgerow_analysis::{containment_graph, model_graph};
use hedgerow_grammar::{Expr, ExprId};
use itertools::Itertools;

use crate::roots::{no_such_element, rules_named};
use crate::rules::{RuleJudge, check_phase};
use crate::{Error, ErrorKind, Location, Schema};
use hedgerow_grammar::stack::deep;

/// The result of [`Schema::cover`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// Valid documents.
    pub documents: Vec<String>,
    /// The elements and attributes for which none was found, as `name` and `@name`.
    pub missed: Vec<String>,
}

impl Schema {
    /// Valid documents that follow from the seed, with unique IDs, resolved references, and an XSD's keys and assertions
    /// kept. So are the Schematron rules that the schema was loaded with.
    /// There are fewer than `count` only if the schema accepts nothing, or nothing that can be found.
    ///
    /// ```
    /// let schema = hedgerow::Schema::parse("element zip { xsd:string { pattern = '[0-9]{5}' } }", hedgerow::Syntax::Rnc)?;
    /// for document in schema.sample(3, 1)? {
    ///     assert!(schema.validate(document)?.is_valid());
    /// }
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<String>, Error> {
        Ok(self.sample_with_obstacles(count, seed)?.0)
    }

    /// A sampler that keeps the schema's assertions, and the rules that it was loaded with.
    pub(crate) fn sampler(&self, seed: u64) -> Result<Sampler<'_>, Error> {
        check_phase(&self.rules.sets, self.phase())?;
        let grammar = self.grammar()?;
        let mut sampler = Sampler::new(grammar, seed);
        // Only a schema that has tests is worth its second grammar.
        let has_tests = self.written.as_ref().is_some_and(|written| !written.evaluated_in_validation().is_empty());
        let judge = has_tests.then(|| self.grammar_for_validation()).transpose()?.and_then(Assertions::of);
        sampler = judge.into_iter().fold(sampler, |sampler, judge| sampler.judged_by(Box::new(judge)));
        Ok(RuleJudge::of(self).into_iter().fold(sampler, |sampler, judge| sampler.judged_by(Box::new(judge))))
    }

    /// Words for each test that stood in the way of a document, with its place.
    fn obstacles(&self, sampler: &Sampler<'_>) -> Vec<String> {
        let worded = |fault: &Fault| match Location::of(&self.sources, fault.span) {
            Some(location) => format!("{} ({location})", fault.label),
            None => fault.label.clone(),
        };
        sampler.obstacles().iter().map(worded).collect()
    }

    /// The samples, and the tests for whose sake there may be too few.
    pub(crate) fn sample_with_obstacles(&self, count: usize, seed: u64) -> Result<(Vec<String>, Vec<String>), Error> {
        deep(|| {
            let mut sampler = self.sampler(seed)?;
            Ok((sampler.documents(count), self.obstacles(&sampler)))
        })
    }

    /// A small set of valid documents that uses every element and every attribute.
    pub fn cover(&self, seed: u64) -> Result<Cover, Error> {
        Ok(self.cover_with_obstacles(seed)?.0)
    }

    /// The cover, and the tests for whose sake it may miss something.
    pub(crate) fn cover_with_obstacles(&self, seed: u64) -> Result<(Cover, Vec<String>), Error> {
        let grammar = self.grammar()?;
        let (cover, obstacles) = deep(|| {
            let mut sampler = self.sampler(seed)?;
            Ok::<_, Error>((sampler.cover(), self.obstacles(&sampler)))
        })?;
        let name = |id: ExprId| match grammar[id] {
            Expr::Attribute(names, _) => Some(format!("@{}", grammar[names])),
            _ => grammar.rule_of(id).map(|rule| grammar.label(rule).to_string()),
        };
        let missed = cover.missed.into_iter().filter_map(name).unique().collect();
        Ok((Cover { documents: cover.documents, missed }, obstacles))
    }

    /// Graphviz DOT of which elements hold which, with competitors marked.
    pub fn graph(&self) -> Result<String, Error> {
        let grammar = self.grammar()?;
        Ok(deep(|| containment_graph(grammar)))
    }

    /// Graphviz DOT of the automaton of an element's children, with conflicting edges marked. `element` is the name
    /// of an element or of its definition.
    pub fn graph_of(&self, element: &str) -> Result<String, Error> {
        let grammar = self.grammar()?;
        deep(|| {
            let all = grammar.reachable();
            let by_label = rules_named(grammar, &all, element).into_iter().map(|found| found.0);
            let rules = by_label
                .chain(all.iter().copied().filter(|&rule| *grammar[rule].name == *element))
                .unique()
                .collect_vec();
            if rules.is_empty() {
                return Err(Error::at(ErrorKind::Usage, no_such_element(grammar, element), self.sources.clone()));
            }
            model_graph(grammar, &rules).map_err(Error::exhausted)
        })
    }
}
