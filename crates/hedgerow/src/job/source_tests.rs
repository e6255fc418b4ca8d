//! The assertions and alternatives of an XSD 1.1, in the Schematron beside a result that has no place for them.
//!
//! What a grammar can say of them has been learned as conditions, and proved. The tests that still have a loss are then
//! translated one by one. No proof covers that, so their losses stay, and the verdict is `unproven` at best. But a
//! witness that the new rules reject shows nothing any more, and is withdrawn.

use hedgerow_format::rules::{OutgoingTest, TestSite};
use hedgerow_grammar::Sources;
use hedgerow_schematron::travel::{Carried, Departure, joined};
use itertools::Itertools;

use super::Job;
use super::travel::{Extent, Part, left_behind};
use crate::read_back::incorrect_output;
use crate::{Direction, Error, Fidelity, Location, Loss, LossKind, Output, Report, Schema, Syntax};

fn is_at(loss: &Loss, site: &TestSite, sources: &Sources) -> bool {
    site.spans.iter().any(|&span| Location::of(sources, span).as_ref() == Some(&loss.location))
}

/// Whether the loss could be that of the test.
fn may_concern(loss: &Loss, site: &TestSite, sources: &Sources) -> bool {
    let local = loss.element.as_deref().and_then(|name| name.rsplit([':', '}']).next());
    let is_in_element = site.elements.iter().any(|name| Some(&*name.local) == local);
    loss.direction == Direction::Wider && (loss.kind == LossKind::Budget || is_in_element || is_at(loss, site, sources))
}

impl Job {
    pub(super) fn carries_tests_of(&self, schema: &Schema) -> bool {
        let has_tests = || schema.written.as_ref().is_some_and(|written| written.has_tests());
        self.options.schematron.is_some() && self.format.takes_rules() && has_tests()
    }

    /// The rules for the tests that the output has lost, if any can be written. Brings its report up to date.
    pub(super) fn source_tests(&self, output: &mut Output, schema: &Schema) -> Result<Option<Part>, Error> {
        let Some(written) = schema.written.as_ref().filter(|_| self.carries_tests_of(schema)) else { return Ok(None) };
        let sources = &*schema.sources;
        let report = &mut output.report;
        let tests = written.outgoing_tests(&|site| report.losses.iter().any(|loss| may_concern(loss, site, sources)));
        let binding = self.options.binding.of_model();
        let Carried { schema: markup, departures } = Carried::of(&tests, binding, &schema.grammar()?.origin.prefixes);
        let outcomes = tests.iter().zip(&departures).collect_vec();
        report.notes.extend(notes(&outcomes, sources));
        let Some(markup) = markup else { return Ok(None) };

        let text = joined(vec![(markup.clone(), binding)], binding).write(self.target.layout);
        let rules = Schema::parse(&text, Syntax::Sch).map_err(incorrect_output)?;
        let rejects = |witness: &str| rules.validate(witness).is_ok_and(|result| !result.is_valid());
        for loss in report.losses.iter_mut().filter(|loss| loss.direction == Direction::Wider) {
            let is_withdrawn = loss.witness.take_if(|witness| rejects(witness)).is_some();
            let is_its_own = |(test, _): &&(&OutgoingTest, _)| {
                Location::of(sources, test.site.span).as_ref() == Some(&loss.location)
            };
            match outcomes
                .iter()
                .find(is_its_own)
                .filter(|outcome| outcome.1.is_written && loss.kind == LossKind::Assertion)
            {
                Some((test, _)) if loss.witness.is_some() => {
                    loss.message = format!("{} is only partly in the Schematron", test.site.title)
                }
                Some((test, _)) => {
                    loss.message =
                        format!("{} is in the Schematron, with no proof that it says the same there", test.site.title);
                }
                None if is_withdrawn => {
                    loss.message += "; the Schematron has rules for that, with no proof that they say it all"
                }
                None => {}
            }
        }
        settle_verdict(report);
        Ok(Some((markup, binding)))
    }
}

/// `wider` says that a document is known which only the result accepts.
fn settle_verdict(report: &mut Report) {
    if report.fidelity == Fidelity::Wider && report.losses.iter().all(|loss| loss.witness.is_none()) {
        report.fidelity = Fidelity::Unproven;
    }
}

/// A note for each test that stayed behind.
fn notes(outcomes: &[(&OutgoingTest, &Departure)], sources: &Sources) -> Vec<String> {
    let note = |(test, departure): &(&OutgoingTest, &Departure)| {
        let extent = if departure.is_written { Extent::Part } else { Extent::All };
        let advice = if departure.needs_xpath2 { "; `--binding xslt2` can" } else { "" };
        let reason = format!("{}{advice}", departure.gap.as_ref()?);
        Some(left_behind(sources, test.site.span, &test.site.title, extent, &reason))
    };
    outcomes.iter().filter_map(note).collect()
}
