//! Rules that travel with a conversion. They are added to a result that has been proved and read back without them.
//!
//! - A source's Schematron lies outside the verdict. It goes into the assertions of XSD 1.1, or into the Schematron beside
//!   the result, and the verdict stays as it is.
//! - The tests of an XSD 1.1 lie inside it. [`source_tests`](super::source_tests) has those.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hedgerow_format::rules::{Arrival, IncomingRule, Types, WithRules, quoted};
use hedgerow_format::{Access, DROPPED_RULES, Files};
use hedgerow_grammar::{FileId, Sources, Span};
use hedgerow_schematron::model::{self, Assertion, RuleSet};
use hedgerow_schematron::travel::{candidates, in_phase, joined, without};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::{Document, Element};
use itertools::Itertools;

use super::{Job, published};
use crate::load::Adapter;
use crate::read_back::{self, our_bug};
use crate::rules::{Use, check_phase};
use crate::syntax::signatures;
use crate::{Error, Location, Output, OutputFile, OutputOptions, Schema, Syntax};

/// A Schematron schema that is to be a part of the file beside the result.
pub(super) type Part = (Element, model::Binding);

/// The note that a rule stayed behind, or a part of it.
pub(super) fn left_behind(sources: &Sources, span: Span, title: &str, extent: Extent, reason: &str) -> String {
    let place = Location::of(sources, span).map(|place| format!("{place}: ")).unwrap_or_default();
    let part = if extent == Extent::Part { "a part of " } else { "" };
    format!("{place}{part}{title} stayed behind: {reason}")
}

/// How much of a rule stayed behind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    All,
    Part,
}

fn is_empty_pattern(markup: &Element) -> bool {
    *markup.name.local == *"pattern" && markup.children.is_empty()
}

impl Job {
    /// The job that makes the result to which the rules of this schema are then added.
    pub(super) fn before_rules(&self, schema: &Schema) -> Job {
        let mut options = self.options.clone();
        let mut target = self.target.clone();
        if self.format.has_assertions()
            && (schema.rules.use_of_own != Use::Noted || schema.rule_sets().next().is_some())
        {
            // Such a result needs no conditions beside it. The file is for the source's rules alone.
            (options.schematron, target.has_rules) = (None, false);
        }
        // The losses decide which tests of the source are written, so all of them must be found.
        let losses_per_kind = options.losses_per_kind.filter(|_| !self.carries_tests_of(schema));
        Job { format: self.format, target, options: OutputOptions { losses_per_kind, ..options } }
    }

    /// The output with the rules of its source, and with the notes that say what has become of them.
    pub(super) fn with_rules(&self, mut output: Output, schema: &Schema) -> Result<Output, Error> {
        check_phase(&schema.rules.sets, schema.phase())?;
        let mut parts = Vec::from_iter(self.source_tests(&mut output, schema)?);
        let sets = schema.rule_sets().collect_vec();
        let mut markup = sets.iter().map(|set| in_phase(set, schema.phase())).collect_vec();
        let has_place = self.format.has_assertions() || self.options.schematron.is_some();
        if has_place && schema.has_embedded_rules() {
            let is_dropped = output.report.notes.iter().any(|note| note == DROPPED_RULES);
            output.report.notes.retain(|note| note != DROPPED_RULES);
            let start =
                if is_dropped { DROPPED_RULES } else { "the result does not check the embedded Schematron rules" };
            output.report.notes.extend(
                (schema.rules.use_of_own == Use::Noted).then(|| format!("{start}; `--rules` takes them along")),
            );
        }
        if !sets.is_empty() && self.format.has_assertions() {
            self.add_assertions(&mut output, schema, &sets, &mut markup)?;
        } else if !sets.is_empty() && !has_place {
            let note = "the result does not check the Schematron rules: they go only into XSD 1.1, or with \
                        `--schematron FILE` beside an XSD or a DTD";
            output.report.notes.push(note.into());
        }
        parts.extend(markup.into_iter().zip(sets.iter().map(|set| set.binding)));
        self.join(&mut output, parts)?;
        Ok(output)
    }

    /// Adds the parts to the Schematron beside the result, if that was asked for.
    pub fn join(&self, output: &mut Output, parts: Vec<Part>) -> Result<(), Error> {
        let binding = self.options.binding.of_model();
        let Some(name) = self.options.schematron.clone() else { return Ok(()) };
        if parts.is_empty() && output.schematron.is_some() {
            return Ok(());
        }
        let parsed = output.schematron.as_ref().map(|file| Document::parse(&file.text, FileId::NONE, &mut NoLoader));
        let ours = parsed.transpose().map_err(|_| our_bug("its Schematron is not well-formed"))?;
        let mut ours = ours.map(|document| (document.root, binding));
        // Without conditions it has an empty pattern, which the other parts make needless.
        ours.iter_mut()
            .for_each(|(root, _)| root.children.retain(|part| part.element().is_none_or(|own| !is_empty_pattern(own))));
        let gathered = joined(ours.into_iter().chain(parts).collect(), binding);
        let remarks =
            gathered.problems.iter().chain(&gathered.warnings).map(|remark| format!("in {name}, {}", remark.message));
        output.report.notes.extend(remarks.unique());
        let text = gathered.write(self.target.layout);
        output.schematron = Some(OutputFile { name, text });
        Ok(())
    }

    /// Makes assertions of the rules, and takes those that need no more checking out of their markup.
    fn add_assertions(
        &self,
        output: &mut Output,
        schema: &Schema,
        sets: &[&RuleSet],
        markup: &mut [Element],
    ) -> Result<(), Error> {
        let of_sets = sets.iter().map(|set| candidates(set, schema.phase())).collect_vec();
        let rules = of_sets.iter().flatten().filter_map(|candidate| candidate.rule.clone().ok()).collect_vec();
        let types = if matches!(schema.syntax, Syntax::Xsd | Syntax::Xsd11) { Types::Authored } else { Types::Made };
        let WithRules { files, arrivals, notes } = self.asserting(&output.files, &rules, types)?;
        if arrivals.iter().any(|arrival| matches!(arrival, Arrival::Whole | Arrival::Partly(_))) {
            output.files = published(files);
            if self.reads_back(true) {
                read_back::check(&output.files, None, self.options.syntax, None)?;
            }
        }
        let mut arrivals = arrivals.into_iter();
        let mut tally = Tally::default();
        for ((set, candidates), markup) in sets.iter().zip(of_sets).zip(markup) {
            let mut done: Vec<&Assertion> = Vec::new();
            for candidate in candidates {
                let arrival =
                    candidate.rule.map_or_else(Arrival::Behind, |_| arrivals.next().expect("each rule has one"));
                done.extend(matches!(arrival, Arrival::Whole | Arrival::Needless).then_some(candidate.assertion));
                tally.add(arrival, candidate.assertion, &set.sources);
            }
            without(markup, set, &done);
        }
        output.report.notes.extend(notes.into_iter().chain(tally.notes(self.options.schematron.as_deref())));
        Ok(())
    }

    /// Has the format read its own files again, and add the rules to them.
    fn asserting(&self, files: &[OutputFile], rules: &[IncomingRule], types: Types) -> Result<WithRules, Error> {
        let texts: HashMap<PathBuf, &str> = files.iter().map(|file| (PathBuf::from(&file.name), &*file.text)).collect();
        let (adapter, access) = (Adapter(&texts), Access::default());
        let mut reader = Files::new(&adapter, &access, signatures());
        let main = reader.open_first(Path::new(&files[0].name));
        main.and_then(|main| self.format.add_rules(&mut reader, main, rules, types, &self.target))
            .map_err(|problem| our_bug(format_args!("no rules could be added to its output: {}", problem.message)))
    }
}

/// What has become of the assertions of Schematron.
#[derive(Default)]
struct Tally {
    all: usize,
    whole: usize,
    partly: usize,
    needless: usize,
    /// A note for each that is not enforced everywhere.
    lines: Vec<String>,
}

impl Tally {
    fn add(&mut self, arrival: Arrival, assertion: &Assertion, sources: &Sources) {
        self.all += 1;
        let (extent, reason) = match arrival {
            Arrival::Whole => return self.whole += 1,
            Arrival::Needless => return self.needless += 1,
            Arrival::Partly(reason) => (Extent::Part, reason),
            Arrival::Behind(reason) => (Extent::All, reason),
        };
        self.partly += usize::from(extent == Extent::Part);
        let name = assertion.id.as_ref().map_or_else(|| quoted(&assertion.test.text), |id| format!("`{id}`"));
        self.lines.push(left_behind(sources, assertion.span, &format!("the rule {name}"), extent, &reason));
    }

    /// `file` is the Schematron that takes what stayed behind.
    fn notes(self, file: Option<&str>) -> Vec<String> {
        let Self { all, whole, partly, needless, lines } = self;
        let partly = if partly > 0 { format!(", and {partly} more in part") } else { String::new() };
        let needless = if needless > 0 { format!("; the schema by itself enforces {needless}") } else { String::new() };
        let rest = match file {
            _ if lines.is_empty() => String::new(),
            Some(file) => format!("; {file} has the rest"),
            None => "; `--schematron FILE` writes the rest".into(),
        };
        let summary =
            format!("Schematron assertions that became `xs:assert`: {whole} of {all}{partly}{needless}{rest}");
        lines.into_iter().chain([summary]).collect()
    }
}
