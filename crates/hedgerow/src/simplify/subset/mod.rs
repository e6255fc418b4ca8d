//! Subsets: a schema with only what some examples use, or without some names.
//!
//! ```text
//! source --narrow, in its own model--> subset --simplify--> output
//!    \------------- inclusion ----------/                     |
//!     \------------------- examples, witness -----------------/
//! ```
//!
//! The subset keeps the spans of the source, so any later loss has its place there. It is taken only once it is known to
//! accept the examples, and a search has found nothing that it accepts and the source rejects.

mod examples;
mod names;
mod recorder;
mod verdict;

use hedgerow_format::subset::{Dropped, Subset, UsedWildcards, narrow_grammar};
use hedgerow_format::{Narrowed, Read, is_schematron};
use hedgerow_grammar::stack::{deep, join};
use hedgerow_grammar::{Diagnostic, Grammar, RuleId};
use hedgerow_rewrite::differences;
use hedgerow_xml::Element;
use itertools::Itertools;

use super::options::SimplifyOptions;
use crate::job::Job;
use crate::job::in_place::MADE_ANEW;
use crate::read_back::{incorrect_output, our_bug};
use crate::roots::with_label;
use crate::{Error, ErrorKind, Location, OutputOptions, Schema, Simplified, Strip};
use examples::Examples;
use names::{Vocabulary, notes_on_stays};

/// A subset that has passed its checks.
struct Checked {
    schema: Schema,
    notes: Vec<String>,
    /// Whether it is proved that it accepts nothing new.
    is_included: bool,
}

/// Why one way to narrow a schema has failed.
enum Failure {
    /// The subset rejects an example at this place.
    Example(Location, String),
    Obstacle(Diagnostic),
}

impl Schema {
    /// Narrows the schema as `how` says, and simplifies that.
    pub(super) fn subset(&self, how: &SimplifyOptions, options: OutputOptions) -> Result<Simplified, Error> {
        let mut job = Job::from(options);
        job.target.simplification = Some(how.for_format());
        job.meaning(self)?;
        let style = job.format.style(&job.target);
        let (simplified, before) = deep(|| join(|| self.simplified_subset(how, &job.options), || self.summary(style)));
        Ok(Simplified { before: before?, ..simplified? })
    }

    /// The same, but its `before` is that of the subset.
    fn simplified_subset(&self, how: &SimplifyOptions, options: &OutputOptions) -> Result<Simplified, Error> {
        let grammar = self.grammar()?;
        let vocabulary = Vocabulary::of(grammar);
        let dropped = vocabulary.resolve(&how.drop, grammar);
        let dropped = dropped.map_err(|problem| Error::at(ErrorKind::Usage, problem, self.sources.clone()))?;
        let examples = (!how.examples.is_empty()).then(|| Examples::read(self, &how.examples, &how.validation));
        let examples = examples.transpose()?;
        let asked = Subset {
            grammar,
            has_chosen_roots: !self.roots.is_empty(),
            examples: examples.as_ref().map(|examples| &examples.usage),
            dropped: &dropped,
            keeps_global: how.keep_global || options.global_elements,
            // Such annotations belong to the types as they are written now, and with `jaxb` they come later anyway.
            is_for_code: examples.is_some()
                && options.syntax == self.syntax
                && !(how.smallest || how.strip == Some(Strip::Annotations) || options.jaxb),
            wildcards: if examples.is_some() { UsedWildcards::Replace } else { UsedWildcards::Keep },
        };
        let subset = self.narrowed(&asked, examples.as_ref())?;

        // The declarations have their scope already. A wildcard that came to skip would let in what the source rejects.
        let rest = SimplifyOptions { examples: Vec::new(), drop: Vec::new(), keep_global: true, ..how.clone() };
        let options = OutputOptions { keep_lax_wildcards: true, ..options.clone() };
        let mut simplified = subset.schema.simplify_with(&rest, options)?;

        let output = &mut simplified.output;
        let result = output.schema().map_err(incorrect_output)?;
        let kept = Vocabulary::of(subset.schema.grammar()?);
        let message = describe(how, examples.as_ref(), &vocabulary, &kept);
        output.report =
            verdict::against_source(self, &subset.schema, subset.is_included, &result, &output.report, message)?;
        let mut notes = examples.iter().filter_map(Examples::note).chain(subset.notes).collect_vec();
        notes.extend(kept.notes_on_wildcards(&dropped));
        // When all rules are stripped, another note says so.
        if how.strip != Some(Strip::Annotations) {
            notes.extend(self.note_on_rules(&subset.schema, &result));
        }
        if let Some(examples) = examples {
            notes.extend(self.confirm(&examples, &result)?);
            output.inputs.extend(examples.inputs.into_iter().unique());
        }
        output.report.notes.splice(..0, notes);
        Ok(simplified)
    }

    /// Tries the ways to narrow the schema, from the one that keeps least and reads best to the one that cannot go wrong.
    fn narrowed(&self, asked: &Subset<'_>, examples: Option<&Examples<'_>>) -> Result<Checked, Error> {
        let mut failure = None;
        for wildcards in [asked.wildcards, UsedWildcards::Keep].into_iter().dedup() {
            let narrowed = self.written.as_ref().and_then(|written| written.narrowed(&Subset { wildcards, ..*asked }));
            match narrowed {
                Some(Ok(narrowed)) => match self.check(narrowed, examples)? {
                    Ok(subset) => return Ok(subset),
                    Err(found) => failure = Some(found),
                },
                Some(Err(problem)) => failure = Some(Failure::Obstacle(problem)),
                None => break,
            }
        }
        let (grammar, stays) = narrow_grammar(asked);
        match self.check(Narrowed { read: grammar.into(), stays, notes: Vec::new() }, examples)? {
            Ok(mut subset) => {
                subset.notes.splice(..0, failure.map(|failure| self.note_on(failure)));
                // In a grammar, to take alternatives away cannot let anything in.
                Ok(Checked { is_included: true, ..subset })
            }
            Err(Failure::Example(place, message)) => Err(rejection(place, &message, asked.dropped)),
            Err(Failure::Obstacle(problem)) => Err(our_bug(problem.message)),
        }
    }

    fn note_on(&self, failure: Failure) -> String {
        let (place, reason) = match failure {
            Failure::Example(place, message) => {
                (Some(place), format!("the edited schema would reject this example: {message}"))
            }
            Failure::Obstacle(problem) => (Location::of(&self.sources, problem.span), problem.message),
        };
        format!("{MADE_ANEW}: {}{reason}", place.map(|place| format!("{place}: ")).unwrap_or_default())
    }

    /// Holds a subset against the examples and against the source.
    fn check(&self, narrowed: Narrowed, examples: Option<&Examples<'_>>) -> Result<Result<Checked, Failure>, Error> {
        let Narrowed { read: Read { written, grammar }, stays, mut notes } = narrowed;
        let source = self.grammar()?;
        let with_roots = |grammar| if self.roots.is_empty() { Ok(grammar) } else { with_roots_of(source, grammar) };
        let schema = match grammar.and_then(with_roots) {
            Ok(grammar) => self.with_meaning(written, grammar),
            Err(problem) => return Ok(Err(Failure::Obstacle(problem))),
        };
        if let Some((place, message)) = examples.map(|all| all.first_problem(&schema)).transpose()?.flatten() {
            return Ok(Err(Failure::Example(place, message)));
        }
        let (new, old) = schema.comparable_with(self)?;
        let (found, _, open) = differences(new, old, 1);
        if let Some(difference) = found.first() {
            let message = format!("the subset would accept the invalid document {}", difference.document);
            return Ok(Err(Failure::Obstacle(Diagnostic::new(difference.rejected_at, message))));
        }
        notes.splice(..0, notes_on_stays(&stays, &self.sources));
        Ok(Ok(Checked { schema, notes, is_included: open.is_none() }))
    }

    /// The grammars by which to compare two schemas. Two DTDs are compared as they spell their names.
    fn comparable_with<'a>(&'a self, other: &'a Schema) -> Result<(&'a Grammar, &'a Grammar), Error> {
        let spelled = (self.grammar_as_spelled()?, other.grammar_as_spelled()?);
        let are_alike = spelled.0.origin.is_as_spelled() == spelled.1.origin.is_as_spelled();
        Ok(if are_alike { spelled } else { (self.grammar()?, other.grammar()?) })
    }

    /// Validates the examples against what was written. Gives a note if another syntax has no way to allow one.
    fn confirm(&self, examples: &Examples<'_>, result: &Schema) -> Result<Option<String>, Error> {
        match examples.first_problem(result)? {
            Some((place, message)) if result.syntax == self.syntax => {
                Err(our_bug(format_args!("its output rejects an example: {place}: {message}")))
            }
            problem => Ok(problem.map(|(place, message)| {
                format!("{place}: as {}, the subset does not accept this example: {message}", result.syntax)
            })),
        }
    }

    /// Tells of the Schematron that went with the declarations that held it.
    fn note_on_rules(&self, subset: &Schema, result: &Schema) -> Option<String> {
        fn assertions(markup: &Element) -> usize {
            let is_one = is_schematron(&markup.name.namespace) && matches!(&*markup.name.local, "assert" | "report");
            usize::from(is_one) + markup.elements().map(assertions).sum::<usize>()
        }
        let count = |schema: &Schema| schema.rule_markup().iter().flat_map(|one| &one.markup).map(assertions).sum();
        let before: usize = count(self);
        // Where the syntax of the result has no place for rules, another note says so.
        let after = Some(count(result)).filter(|&count| count > 0 || result.syntax == self.syntax);
        let gone = before.saturating_sub(after.unwrap_or_else(|| count(subset)));
        (gone > 0)
            .then(|| format!("of the {before} Schematron assertions, {gone} went with the declarations that held them"))
    }
}

/// The error for an example that no subset accepts.
fn rejection(place: Location, message: &str, dropped: &Dropped) -> Error {
    if dropped.elements.is_empty() && dropped.attributes.is_empty() {
        Error::at_place(ErrorKind::File, place, format!("no subset was found that accepts this example: {message}"))
    } else {
        Error::at_place(ErrorKind::Usage, place, format!("this example needs a name that is to be dropped: {message}"))
    }
}

/// A narrowed grammar with the roots that the user chose in the source. A rule is known by its place.
fn with_roots_of(source: &Grammar, mut narrowed: Grammar) -> Result<Grammar, Diagnostic> {
    let all = (0..narrowed.rule_count() as u32).map(RuleId).into_group_map_by(|&rule| narrowed[rule].span);
    let mut roots = Vec::new();
    for root in source.children(source.start) {
        let (span, names) = (source[root].span, source.label(root));
        let found = all.get(&span).into_iter().flatten().filter(|&&rule| narrowed.label(rule).overlaps(names)).copied();
        let found = found.collect_vec();
        if found.is_empty() {
            return Err(Diagnostic::new(span, format!("the root `{names}` stands in a part that would go")));
        }
        roots.extend(found.into_iter().map(|rule| (rule, names)));
    }
    let roots =
        roots.into_iter().unique().map(|(rule, names)| with_label(&mut narrowed, rule, names.clone())).collect_vec();
    narrowed.start = narrowed.any_of(roots);
    Ok(narrowed)
}

/// The message of the one loss.
fn describe(how: &SimplifyOptions, examples: Option<&Examples<'_>>, before: &Vocabulary, after: &Vocabulary) -> String {
    let of_examples = examples.map(|examples| match examples.documents.len() {
        1 => "for 1 example".into(),
        count => format!("for {count} examples"),
    });
    let without = (!how.drop.is_empty())
        .then(|| format!("without {}", how.drop.iter().map(|name| format!("`{name}`")).join(", ")));
    let [elements, attributes] = [(&after.elements, &before.elements), (&after.attributes, &before.attributes)]
        .map(|(kept, all)| format!("{} of {}", kept.listed().count(), all.listed().count()));
    let asked = of_examples.into_iter().chain(without).join(" and ");
    format!("the subset {asked} keeps {elements} element names and {attributes} attribute names")
}
