//! Prints the assertions and alternatives of a schema as Schematron.

use std::sync::Arc;

use hedgerow_conditions::{Definitions, Dialect, Printer, Subject, sentence};
use hedgerow_format::rules::names::{XSD, spelled};
use hedgerow_format::rules::{Check, Demand, OutgoingTest, Reason};
use hedgerow_grammar::{OrderedMap, OrderedSet, Prefixes};
use hedgerow_xml::{Element, XSI};
use hedgerow_xpath::syntax::{Expr, parse};

use super::joining::raised_test;
use super::xpath1::{self, Lowered};
use crate::markup::{declaration, element, text_element};
use crate::model::Binding;
use crate::write::free_prefixes;

/// What has become of one test.
#[derive(Clone, Debug, Default)]
pub struct Departure {
    /// Whether any of it is in the Schematron.
    pub is_written: bool,
    /// Why some or all of it is not.
    pub gap: Option<Reason>,
    /// Whether XPath 2.0 would say more of it.
    pub needs_xpath2: bool,
}

/// Tests as Schematron.
pub struct Carried {
    /// The `schema` element, unless nothing was written.
    pub schema: Option<Element>,
    /// What has become of each test, in their order.
    pub departures: Vec<Departure>,
}

struct Writer {
    binding: Binding,
    prefixes: Prefixes,
    needed: OrderedSet<Arc<str>>,
}

impl Writer {
    /// The text of an expression in the binding. Notes what that costs.
    fn text(&mut self, expr: &Expr, lower: fn(&Expr) -> Option<Lowered>, departure: &mut Departure) -> Option<String> {
        if self.binding != Binding::Xslt {
            return Some(spelled(expr, &mut self.prefixes, &mut self.needed));
        }
        let lowered = lower(expr);
        let gap = match &lowered {
            None => Some("XPath 1.0 cannot say it"),
            Some(lowered) => {
                lowered.has_escape.then_some("XPath 1.0 cannot read numbers that are very long, or have an exponent")
            }
        };
        if let Some(gap) = gap {
            departure.needs_xpath2 = true;
            departure.gap = Some(gap.into());
        }
        Some(spelled(&lowered?.expr, &mut self.prefixes, &mut self.needed))
    }

    /// The context of a check, and its `assert`.
    fn check(&mut self, check: &Check, departure: &mut Departure) -> Option<(String, Element)> {
        let (test, message) = match &check.demand {
            Demand::Test(test, message) => (self.text(test, xpath1::test, departure)?, message.clone()),
            Demand::Condition(names, condition, when) => {
                let message =
                    sentence((names, Subject::Element), condition, &mut self.prefixes, &Definitions::default());
                let message = format!("{message} That holds {when}.");
                let mut printer = Printer::new(Dialect::XPath1, &mut self.prefixes);
                let test = printer.test(condition);
                self.needed.extend(printer.namespaces);
                let raise = |test: String| raised_test(&parse(&test).ok()?);
                let test = Some(test).filter(|_| printer.constants.is_empty());
                let Some(test) =
                    test.and_then(|test| if self.binding == Binding::Xslt { Some(test) } else { raise(test) })
                else {
                    departure.gap = Some("one of its conditions could not be written".into());
                    return None;
                };
                (test, message)
            }
        };
        let context = self.text(&check.context, xpath1::pattern, departure)?;
        Some((context, text_element("assert", message).with("test", test)))
    }
}

impl Carried {
    /// The tests in this binding. `hints` are the prefixes to prefer.
    pub fn of(tests: &[OutgoingTest], binding: Binding, hints: &[(Arc<str>, Arc<str>)]) -> Self {
        let own = [("xs", XSD), ("xsi", XSI)];
        let mut writer = Writer { binding, prefixes: free_prefixes(hints, &own), needed: OrderedSet::default() };
        let mut rules = OrderedMap::<String, Vec<Element>>::default();
        let mut depart = |test: &OutgoingTest| {
            let mut departure = Departure { gap: test.gap.clone(), ..Departure::default() };
            for check in &test.checks {
                if let Some((context, assert)) = writer.check(check, &mut departure) {
                    rules.entry(context).or_default().push(assert);
                    departure.is_written = true;
                }
            }
            departure
        };
        let departures = tests.iter().map(&mut depart).collect();
        let Writer { mut prefixes, needed, .. } = writer;
        let declarations = needed.iter().map(|namespace| declaration(&prefixes.get(namespace), namespace));
        let is_empty = rules.is_empty();
        // Each rule has a pattern of its own, since only the first rule of a pattern that matches an element is tried.
        let pattern = |(context, asserts): (String, Vec<Element>)| {
            element("pattern").holding([element("rule").with("context", context).holding(asserts)])
        };
        let schema = element("schema").with("queryBinding", binding.name());
        let schema = schema.holding(declarations.chain(rules.into_iter().map(pattern)));
        Self { schema: (!is_empty).then_some(schema), departures }
    }
}
