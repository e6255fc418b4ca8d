//! What judges a document by its tests, and what it finds.

use std::sync::Arc;

use hedgerow_grammar::assessment::Assessment;
use hedgerow_grammar::{Grammar, RuleId, Span};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xpath::syntax::{Axis, Expr, QName};

use crate::validate::{Blame, Checks, Problem, Validator};

/// A test that a document fails.
#[derive(Clone, Debug)]
pub struct Fault {
    /// The element at fault, by its place in document order. The root is number 0.
    pub element: usize,
    /// What should have been true there.
    pub test: Arc<Expr>,
    /// Words for the test, such as "the assertion `@min le @max`".
    pub label: String,
    /// Where the test stands.
    pub span: Span,
}

/// Something beside the grammar that a sample must satisfy.
pub trait Judge {
    /// All that is wrong with a document that the grammar accepts. `None` means that it cannot be judged.
    fn faults(&mut self, document: &str) -> Option<Vec<Fault>>;

    /// Says from now on how much it is to ask for.
    fn demand(&mut self, _: Demands) {}
}

/// How much a judge asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demands {
    /// Validity, and whatever else makes other validators accept the document.
    All,
    /// Validity alone.
    Least,
}

/// Judges by the assertions and alternatives of an XSD 1.1.
pub struct Assertions<'a> {
    validator: Validator<'a>,
    assessment: &'a Assessment,
    demands: Demands,
}

impl<'a> Assertions<'a> {
    /// A judge, if the grammar carries tests.
    pub fn of(grammar: &'a Grammar) -> Option<Self> {
        let assessment = grammar.origin.assessment.as_deref()?;
        Some(Self { validator: Validator::new(grammar), assessment, demands: Demands::All })
    }

    fn fault(&self, problem: Problem) -> Option<Fault> {
        let element = usize::try_from(problem.element).ok()?.checked_sub(1)?;
        let (test, attribute) = match problem.blame {
            Some(Blame::Test(test)) => (test, None),
            Some(Blame::OfAttribute(test, attribute)) => (test, Some(attribute)),
            Some(Blame::Refusal(rule, _) | Blame::Alternatives(rule)) => return self.of_alternatives(element, rule),
            Some(Blame::Lack(local, span)) => {
                let test = Arc::new(Expr::step(Axis::Attribute, QName::from(local)));
                return Some(Fault { element, test, label: format!("the demand for `xsi:{local}`"), span });
            }
            Some(Blame::Unfinished(_)) => return None,
            // An element further down does not fit the type that an alternative gave to one around it.
            None => {
                let test = Arc::new(Expr::Sequence(Vec::new()));
                return Some(Fault { element, test, label: "the alternatives".into(), span: Span::NONE });
            }
        };
        let holder = attribute.map_or(Expr::Here, |name| Expr::step(Axis::Attribute, QName::from(name.as_str())));
        let mut expr = Expr::clone(&test.expr);
        put_for_value(&mut expr, &Expr::call("data", [holder]));
        Some(Fault {
            element,
            test: Arc::new(expr),
            label: format!("the assertion {}", test.quoted()),
            span: test.span,
        })
    }

    /// No one of the tests need be true, but their names and constants are those that matter.
    fn of_alternatives(&self, element: usize, rule: RuleId) -> Option<Fault> {
        let alternatives = &self.assessment.declarations.get(&rule)?.alternatives;
        let tests = alternatives.iter().filter_map(|one| one.test.as_ref()).map(|test| Expr::clone(&test.expr));
        let test = Arc::new(Expr::Sequence(tests.collect()));
        Some(Fault { element, test, label: "the alternatives".into(), span: alternatives.first()?.span })
    }
}

fn put_for_value(expr: &mut Expr, value: &Expr) {
    match expr {
        Expr::Variable(name) if name.local == "value" => *expr = value.clone(),
        _ => expr.children_mut().into_iter().for_each(|child| put_for_value(child, value)),
    }
}

impl Judge for Assertions<'_> {
    fn demand(&mut self, demands: Demands) {
        self.demands = demands;
    }

    fn faults(&mut self, document: &str) -> Option<Vec<Fault>> {
        let checks =
            Checks { most_problems: usize::MAX, as_in_xerces: self.demands == Demands::All, ..Checks::default() };
        let found = self.validator.validate(document.as_bytes(), &mut NoLoader, checks);
        if found.fatal.is_some() || found.undecided.is_some() {
            return None;
        }
        found.problems.into_iter().map(|problem| self.fault(problem)).collect()
    }
}
