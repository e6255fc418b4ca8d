//! Sample documents: random ones, a cover, a minimal one and a full one.

use hedgerow_analysis::generate::{Assertions, DEEPEST_OF_A_FULL_SAMPLE, Fault, FullSample, Sampler, Scope};
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, budgets};
use itertools::Itertools;

use crate::roots::{no_such_element, rules_named};
use crate::rules::{RuleJudge, check_phase};
use crate::{Error, ErrorKind, Location, Schema};

/// The result of [`Schema::cover`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// Valid documents.
    pub documents: Vec<String>,
    /// The elements and attributes for which none was found, as `name` and `@name`.
    pub missed: Vec<String>,
}

/// The result of [`Schema::minimal_sample`] and of [`Schema::full_sample`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    /// A valid document, unless none was found.
    pub document: Option<String>,
    /// Further elements that documents are meant to start with. The roots that a schema is loaded with choose one.
    pub other_roots: Vec<String>,
    /// For a full sample, the elements and attributes that the root can hold and the document lacks, as `name` and
    /// `@name`.
    pub left_out: Vec<String>,
    /// Each limit that a full sample has met, and each test that stood in the way of a document.
    pub notes: Vec<String>,
}

/// The distinct names of some elements and attributes, as `name` and `@name`.
fn names(grammar: &Grammar, leaves: impl IntoIterator<Item = ExprId>) -> Vec<String> {
    let name = |id: ExprId| match grammar[id] {
        Expr::Attribute(names, _) => Some(format!("@{}", grammar[names])),
        _ => grammar.rule_of(id).map(|rule| grammar.label(rule).to_string()),
    };
    leaves.into_iter().filter_map(name).unique().collect()
}

/// How a full sample falls short of every optional part in every element.
fn shortfalls(sample: &FullSample) -> Vec<String> {
    let why = match sample.limit < budgets::FULL_SAMPLE {
        true => "no larger document was found that keeps the schema's IDs, keys and tests".into(),
        false => format!("more would pass the limit of {} elements", budgets::FULL_SAMPLE),
    };
    let scope = match sample.scope {
        Scope::Element => None,
        Scope::Type => Some("only the first element of each type has all its optional parts"),
        Scope::Document if sample.is_cut_short => Some("only the elements nearest to the root have optional children"),
        Scope::Document => Some("optional children are added only for elements that the document does not have yet"),
    };
    let depth = format!("no optional element stands more than {DEEPEST_OF_A_FULL_SAMPLE} levels below the root");
    let cut = "some optional parts were taken out to keep the schema's IDs, keys and tests";
    let notes = [
        scope.map(|scope| format!("{scope}: {why}")),
        sample.is_too_deep.then_some(depth),
        sample.was_cut.then(|| cut.into()),
    ];
    notes.into_iter().flatten().collect()
}

/// The note for a test that stood in the way of a document.
pub(crate) fn unsatisfied(test: &String) -> String {
    format!("the search found no way to satisfy {test}")
}

impl Schema {
    /// Valid documents that follow from the seed, with unique IDs, resolved references, and an XSD's keys and assertions
    /// kept. So are the Schematron rules that the schema was loaded with. Where any element may be the root, they start
    /// at those that no other holds.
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

    /// A valid document with only what is required. Given the name of an `element`, it is the smallest that has one.
    ///
    /// ```
    /// let text = "element pond { attribute name { text }?, element frog { xsd:date }+, element reed { empty }* }";
    /// let schema = hedgerow::Schema::parse(text, hedgerow::Syntax::Rnc)?;
    /// let document = schema.minimal_sample(None, 0)?.document.unwrap();
    /// assert!(document.ends_with("<pond>\n  <frog>2025-01-31</frog>\n</pond>\n"));
    /// assert!(schema.minimal_sample(Some("reed"), 0)?.document.unwrap().contains("<reed/>"));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn minimal_sample(&self, element: Option<&str>, seed: u64) -> Result<Sample, Error> {
        let grammar = self.grammar()?;
        deep(|| {
            let mut sampler = self.plain_sampler(seed)?;
            let Some(element) = element else {
                return Ok(self.at_a_root(grammar, sampler, |sampler, root| {
                    Some(Sample { document: Some(sampler.minimal(root)?), ..Sample::default() })
                }));
            };
            let rules = rules_named(grammar, &grammar.reachable(), element);
            if rules.is_empty() {
                return Err(Error::at(ErrorKind::Usage, no_such_element(grammar, element), self.sources.clone()));
            }
            let targets = sampler.by_distance(rules.into_iter().map(|found| found.0));
            let document = targets.into_iter().find_map(|target| sampler.minimal(target));
            let notes = if document.is_none() { self.obstacles(&sampler) } else { Vec::new() };
            Ok(Sample { document, notes: notes.iter().map(unsatisfied).collect(), ..Sample::default() })
        })
    }

    /// A valid document in which each element has every optional attribute and child once. Of alternatives that
    /// exclude each other it has one, and an element inside another of its kind has only what is required. Where the
    /// document would be vast, optional parts stand in fewer places, and the notes say so.
    ///
    /// ```
    /// let text = "element pond { element frog { empty }*, (element reed { empty } | element lily { empty }) }";
    /// let sample = hedgerow::Schema::parse(text, hedgerow::Syntax::Rnc)?.full_sample(0)?;
    /// assert!(sample.document.unwrap().ends_with("<pond>\n  <frog/>\n  <reed/>\n</pond>\n"));
    /// assert_eq!(sample.left_out, ["lily"]);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn full_sample(&self, seed: u64) -> Result<Sample, Error> {
        let grammar = self.grammar()?;
        deep(|| {
            Ok(self.at_a_root(grammar, self.plain_sampler(seed)?, |sampler, root| {
                let full = sampler.full(root)?;
                let (notes, left_out) = (shortfalls(&full), names(grammar, full.left_out));
                Some(Sample { document: Some(full.document), notes, left_out, ..Sample::default() })
            }))
        })
    }

    /// What `make` gives for the likeliest root for which it gives anything.
    fn at_a_root(
        &self,
        grammar: &Grammar,
        mut sampler: Sampler<'_>,
        make: impl Fn(&mut Sampler<'_>, ExprId) -> Option<Sample>,
    ) -> Sample {
        let real = sampler.roots().to_vec();
        let all = real.iter().copied().chain(grammar.leaves(grammar.start, Has::ELEMENTS)).unique();
        let found = all.take(budgets::ROOTS_OF_A_SAMPLE).find_map(|root| Some((root, make(&mut sampler, root)?)));
        let Some((root, sample)) = found else {
            return Sample { notes: self.obstacles(&sampler).iter().map(unsatisfied).collect(), ..Sample::default() };
        };
        let own = names(grammar, [root]);
        Sample { other_roots: names(grammar, real).into_iter().filter(|name| !own.contains(name)).collect(), ..sample }
    }

    /// A sampler that keeps the schema's assertions, and the rules that it was loaded with. It makes any document that
    /// the schema allows, however odd, as a search for a witness needs.
    pub(crate) fn sampler(&self, seed: u64) -> Result<Sampler<'_>, Error> {
        self.judging(Sampler::new(self.grammar()?, seed))
    }

    /// The same for documents that people are to read.
    fn plain_sampler(&self, seed: u64) -> Result<Sampler<'_>, Error> {
        let grammar = self.grammar()?;
        let sampler = Sampler::plain(grammar, seed);
        self.judging(if self.roots.is_empty() { sampler.with_real_roots() } else { sampler })
    }

    fn judging<'a>(&'a self, mut sampler: Sampler<'a>) -> Result<Sampler<'a>, Error> {
        check_phase(&self.rules.sets, self.phase())?;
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
            let mut sampler = self.plain_sampler(seed)?;
            Ok((sampler.documents(count), self.obstacles(&sampler)))
        })
    }

    /// A small set of valid documents that uses every element and every attribute.
    pub fn cover(&self, seed: u64) -> Result<Cover, Error> {
        Ok(self.cover_with_obstacles(seed)?.0)
    }

    /// The cover, and the tests for whose sake it may miss something.
    pub(crate) fn cover_with_obstacles(&self, seed: u64) -> Result<(Cover, Vec<String>), Error> {
        let (cover, obstacles) = deep(|| {
            let mut sampler = self.plain_sampler(seed)?;
            Ok::<_, Error>((sampler.cover(), self.obstacles(&sampler)))
        })?;
        Ok((Cover { documents: cover.documents, missed: names(self.grammar()?, cover.missed) }, obstacles))
    }
}
