//! A witness is found with grammars, to which the tests of XSD 1.1 were translated, or from which they were left out.
//! It counts only if the validator, which evaluates every test, agrees.

use hedgerow_analysis::generate::{Assertions, Sampler};
use hedgerow_analysis::validate::{Validator, Verdict};
use hedgerow_format::XPathTest;
use hedgerow_grammar::{FileId, Grammar};
use hedgerow_xml::XSI;
use itertools::Itertools;

use crate::roots::choose_roots;
use crate::{Direction, Error, Fidelity, Location, Loss, LossKind, Output, Problem, Schema, ValidateOptions};

/// How many random documents are tried in a search for a witness.
const SAMPLES: usize = 50;
/// How many are then made to pass some tests, which costs far more.
const REPAIRED_SAMPLES: usize = 4;
/// For how many tests that is done. Each needs a grammar of its own.
const MOST_DENIALS: usize = 5;
/// The seed of that search. Any would do, so long as it is always the same.
const SEED: u64 = 1;

/// Two schemas, of which the first should accept a witness and the second reject it.
pub(crate) struct Sides<'a> {
    schemas: [&'a Schema; 2],
    validators: [Validator<'a>; 2],
}

impl Schema {
    pub(crate) fn has_tests(&self) -> bool {
        self.written.as_ref().is_some_and(|written| written.has_tests())
    }

    /// A validator for all that a verdict is about.
    pub(crate) fn authority(&self) -> Result<Validator<'_>, Error> {
        Ok(Validator::new(if self.has_tests() { self.grammar_for_validation()? } else { self.grammar()? }))
    }

    /// The first thing that is wrong with a document, IDs and keys aside.
    pub(crate) fn first_problem(&self, document: &str) -> Result<Option<Problem>, Error> {
        let options = ValidateOptions { ignore_ids: true, ..ValidateOptions::default() };
        Ok(self.validate_reader(document.as_bytes(), &options)?.problems.into_iter().next())
    }
}

impl<'a> Sides<'a> {
    /// `None` if neither has a test, since their grammars then say all.
    pub fn with_tests(accepting: &'a Schema, rejecting: &'a Schema) -> Result<Option<Self>, Error> {
        if !accepting.has_tests() && !rejecting.has_tests() {
            return Ok(None);
        }
        Ok(Some(Self { schemas: [accepting, rejecting], validators: [accepting.authority()?, rejecting.authority()?] }))
    }

    /// Whether the first accepts the document, and the second rejects it.
    pub fn differ_on(&mut self, document: &str) -> bool {
        let [accepting, rejecting] = &mut self.validators;
        rejecting.verdict(document) == Verdict::Invalid && accepting.verdict(document) == Verdict::Valid
    }

    /// Looks for witnesses among random documents of a grammar. Gives a short one for each test that rejects any, and
    /// one for all other objections together, each with what the second schema says of it.
    fn search_at_random(&mut self, grammar: &Grammar) -> Result<Vec<(String, Problem)>, Error> {
        let mut found = Vec::new();
        self.gather(Sampler::new(grammar, SEED).documents(SAMPLES), &mut found)?;
        Ok(found)
    }

    /// Like [`Self::search_at_random`] on the first schema's grammar, but goes on with samples that are aimed at tests.
    pub fn search(&mut self) -> Result<Vec<(String, Problem)>, Error> {
        let [accepting, rejecting] = self.schemas;
        let grammar = accepting.grammar()?;
        let mut found = self.search_at_random(grammar)?;
        // Chance alone may never pass the first schema's own tests.
        let own = accepting.has_tests().then(|| accepting.grammar_for_validation()).transpose()?;
        if found.is_empty() && own.is_some() {
            self.gather(judged(grammar, own).documents(REPAIRED_SAMPLES), &mut found)?;
        }
        // Nor may it ever fail a test of the second. So samples are made to pass the denial of each test in turn.
        let gaps = &rejecting.grammar()?.origin.gaps.unchecked;
        let is_telling = |test: &&XPathTest| {
            gaps.iter().any(|gap| gap.0 == test.span)
                && accepting.tests().iter().all(|own| own.canonical != test.canonical)
        };
        let place = |test: &XPathTest| Location::of(&rejecting.sources, test.place);
        let is_shown =
            |test, found: &[(String, Problem)]| found.iter().any(|one| place_of_test(&one.1) == place(test).as_ref());
        let open = rejecting.tests().iter().filter(is_telling).filter(|test| !is_shown(test, &found)).collect_vec();
        for test in open.into_iter().take(MOST_DENIALS) {
            let denying = rejecting.written.as_ref().and_then(|written| written.grammar_denying(test.span));
            let Some(mut denying) = denying else { continue };
            if choose_roots(&mut denying, &rejecting.roots).is_ok() {
                hedgerow_rewrite::prune(&mut denying);
                let mut sampler = judged(grammar, own.into_iter().chain([&denying]));
                self.gather(sampler.documents(REPAIRED_SAMPLES), &mut found)?;
            }
        }
        Ok(found)
    }

    /// Looks for a witness among the documents that only the first grammar accepts, changed until they pass the first
    /// schema's tests.
    pub fn search_difference(&mut self) -> Result<Option<(String, Problem)>, Error> {
        let [accepting, rejecting] = self.schemas;
        let (mut rest, theirs) = (accepting.grammar()?.clone(), rejecting.grammar()?);
        let start = rest.import(theirs, FileId::from_index(accepting.sources.files.len()))[theirs.start.index()];
        let mut found = Vec::new();
        if accepting.has_tests() && hedgerow_rewrite::subtract(&mut rest, start).is_ok() {
            hedgerow_rewrite::prune(&mut rest);
            self.gather(judged(&rest, [accepting.grammar_for_validation()?]).documents(REPAIRED_SAMPLES), &mut found)?;
        }
        Ok(found.into_iter().next())
    }

    /// Adds those samples that are witnesses for an objection which has none yet, the shortest first.
    fn gather(&mut self, samples: Vec<String>, found: &mut Vec<(String, Problem)>) -> Result<(), Error> {
        let [accepting, rejecting] = self.schemas;
        // Where only one side knows `xsi:type` and `xsi:nil`, documents with those lie outside a verdict.
        let has_xsi = accepting.grammar()?.knows_types() && rejecting.grammar()?.knows_types();
        let samples = samples.into_iter().filter(|sample| has_xsi || !sample.contains(XSI));
        // This could change a text, so it comes before a sample is judged.
        let samples = samples.map(|sample| on_one_line(&sample));
        for document in samples.unique().sorted_by_key(String::len).filter(|sample| self.differ_on(sample)) {
            let problem = rejecting.first_problem(&document)?;
            let is_new = |problem: &Problem| found.iter().all(|known| known.1.assertion != problem.assertion);
            found.extend(problem.filter(is_new).map(|problem| (document, problem)));
        }
        Ok(())
    }
}

/// A sampler for the grammar that changes its documents until they pass the tests of some grammars for validation.
fn judged<'g>(grammar: &'g Grammar, testing: impl IntoIterator<Item = &'g Grammar>) -> Sampler<'g> {
    let judges = testing.into_iter().filter_map(Assertions::of);
    judges.fold(Sampler::new(grammar, SEED), |sampler, judge| sampler.judged_by(Box::new(judge)))
}

/// A sample on one line and without its XML declaration, as any witness is written. Line breaks between elements go.
pub(crate) fn on_one_line(sample: &str) -> String {
    let body = sample.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")).map_or(sample, |parts| parts.1);
    body.trim().lines().map(str::trim_start).join("")
}

/// The place of the test that a problem is about.
pub(crate) fn place_of_test(problem: &Problem) -> Option<&Location> {
    problem.assertion.as_ref()?.location.as_ref()
}

impl Output {
    /// Takes out each witness that the evaluator does not bear out, and looks for one for each test that was dropped.
    pub(crate) fn with_evaluated_witnesses(mut self, source: &Schema) -> Result<Self, Error> {
        let as_read_back = self.as_read_back.take();
        let is_dropped_test = |loss: &Loss| loss.kind == LossKind::Assertion && loss.witness.is_none();
        let has_work = self.report.losses.iter().any(|loss| loss.witness.is_some() || is_dropped_test(loss));
        if !has_work || !source.has_tests() && self.syntax != crate::Syntax::Xsd11 {
            return Ok(self);
        }
        // The read-back has said so already if the result does not load, unless it was turned off.
        let Ok(result) = as_read_back.map_or_else(|| self.schema().map(Into::into), Ok) else { return Ok(self) };
        let (Some(mut gained), Some(mut lost)) =
            (Sides::with_tests(&result, source)?, Sides::with_tests(source, &result)?)
        else {
            return Ok(self);
        };
        let mut has_lost_proof = false;
        for loss in &mut self.report.losses {
            let is_wider = loss.direction == Direction::Wider;
            let is_refuted = |witness: &mut String| match is_wider {
                // A result without tests has been asked already, in its own way: a DTD may first supply a namespace.
                true if !result.has_tests() => gained.validators[1].verdict(witness) != Verdict::Invalid,
                true => !gained.differ_on(witness),
                false if !result.has_tests() => lost.validators[0].verdict(witness) != Verdict::Valid,
                false => !lost.differ_on(witness),
            };
            has_lost_proof |= loss.witness.take_if(is_refuted).is_some() && is_wider;
        }
        // Schematron beside the result could reject what the result alone accepts.
        if self.schematron.is_none() && self.report.losses.iter().any(is_dropped_test) {
            for (document, problem) in gained.search_at_random(source.grammar()?)? {
                let is_at = |span| Location::of(&source.sources, span);
                let test = source.tests().iter().find(|test| is_at(test.place).as_ref() == place_of_test(&problem));
                let place = test.and_then(|test: &XPathTest| is_at(test.span));
                let loss = self
                    .report
                    .losses
                    .iter_mut()
                    .find(|loss| is_dropped_test(loss) && Some(&loss.location) == place.as_ref());
                loss.into_iter().for_each(|loss| loss.witness = Some(document.clone()));
            }
        }
        // A narrowing counts even without a witness, but a widening only with one.
        let widens = self.report.losses.iter().any(|loss| loss.direction == Direction::Wider && loss.witness.is_some());
        self.report.fidelity = match self.report.fidelity {
            Fidelity::Wider if has_lost_proof && !widens => Fidelity::Unproven,
            Fidelity::Unproven if widens => Fidelity::Wider,
            other => other,
        };
        Ok(self)
    }
}
