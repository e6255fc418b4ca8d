//! Schematron rules as a judge of the documents that are generated.

use std::collections::HashMap;
use std::sync::Arc;

use hedgerow_analysis::generate::{Fault, Judge};
use hedgerow_grammar::Span;
use hedgerow_schematron::changes::{cure, shortened, title};
use hedgerow_schematron::model::{Assertion, Rule, RuleSet, Severity};
use hedgerow_xpath::syntax::Expr;

use crate::{Location, Schema};

/// Objects to each finding that makes a document invalid.
pub(crate) struct RuleJudge<'a> {
    schema: &'a Schema,
    /// The fault of each assertion that has failed so far, by its address and that of its rule.
    known: HashMap<(*const Rule, Option<*const Assertion>), Fault>,
}

impl<'a> RuleJudge<'a> {
    /// A judge, if any rules count for the schema.
    pub fn of(schema: &'a Schema) -> Option<Self> {
        schema.rule_sets().next().map(|_| Self { schema, known: HashMap::new() })
    }
}

fn fault(set: &RuleSet, rule: &Rule, assertion: Option<&Assertion>) -> Fault {
    let (test, words) = match assertion {
        Some(assertion) => (cure(set, rule, assertion), title(assertion)),
        // The context could not be evaluated. It need not be true, but its names are those that matter.
        None => (
            Expr::Sequence(vec![Expr::clone(&rule.context.expr)]),
            format!("Schematron rule for `{}`", shortened(&rule.context.text)),
        ),
    };
    // The place is in the files of the rules, which the sampler does not know, so it goes into the words.
    let place = Location::of(&set.sources, assertion.map_or(rule.span, |assertion| assertion.span));
    let label = format!("the {words}{}", place.map(|place| format!(" ({place})")).unwrap_or_default());
    Fault { element: 0, test: Arc::new(test), label, span: Span::NONE }
}

impl Judge for RuleJudge<'_> {
    fn faults(&mut self, document: &str) -> Option<Vec<Fault>> {
        let mut faults = Vec::new();
        self.schema.findings(document, |finding, set, parsed| {
            if finding.severity() == Severity::Error {
                let key = (std::ptr::from_ref(finding.rule), finding.assertion.map(std::ptr::from_ref));
                let known = self.known.entry(key).or_insert_with(|| fault(set, finding.rule, finding.assertion));
                // What is found in another document is put down to the root, which has led there.
                let element = if finding.document.is_some() { 0 } else { parsed.element_number(finding.node) };
                faults.push(Fault { element, ..known.clone() });
            }
        })?;
        Some(faults)
    }
}
