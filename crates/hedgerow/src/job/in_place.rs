//! Writes a schema in a syntax of its own family by editing it in place, and falls back on fitting its grammar.

use std::sync::Arc;

use hedgerow_analysis::compare::Search;
use hedgerow_format::{Edit, NotEdited, Rewrites, Target};
use hedgerow_grammar::{Grammar, Sources, Span};
use hedgerow_rewrite::{Cause, Loss, Proof, Rewriting, prove_whole};

use super::{Job, published, warnings};
use crate::assumed::Assumed;
use crate::read_back::{self, our_bug};
use crate::{Direction, Error, ErrorKind, LossKind, Output, Schema};

/// The start of the note that a schema of the target's own family was not edited.
pub(crate) const MADE_ANEW: &str = "the schema was made anew from its grammar, and not edited in place";

/// What came of trying to edit a schema in place.
enum Attempt {
    Done(Output),
    /// The format does not edit such a schema.
    NotApplicable,
    Failed {
        /// The note that says why.
        note: String,
        /// The edit, if all that is wrong with it is that some types can no longer be named with `xsi:type`.
        flawed: Option<Output>,
    },
}

impl Attempt {
    fn failed(span: Span, reason: &str, sources: &Arc<Sources>, flawed: Option<Output>) -> Self {
        let place = sources.locate(span).map(|at| format!("{}:{}:{}: ", at.file.path.display(), at.line, at.column));
        Attempt::Failed { note: format!("{MADE_ANEW}: {}{reason}", place.unwrap_or_default()), flawed }
    }
}

/// An edit may give up on purpose some of the types that `xsi:type` can name. If that accounts for every document that is
/// lost, this makes one loss of them, and says so.
fn blame_on_named_types(proof: &mut Proof, causes: &[Cause]) -> bool {
    let Some(cause) = causes.iter().find(|cause| cause.kind == LossKind::XsiType) else { return false };
    let is_lost = |loss: &Loss| loss.direction == Direction::Narrower;
    let names_type = |loss: &Loss| loss.witness.as_ref().is_some_and(|witness| witness.contains(" xsi:type="));
    if !proof.losses.iter().filter(|loss| is_lost(loss)).all(names_type) {
        return false;
    }
    let shortest =
        proof.losses.extract_if(.., |loss| is_lost(loss)).min_by_key(|loss| loss.witness.as_ref().map(String::len));
    let Cause { kind, span, message, .. } = cause.clone();
    proof.losses.extend(shortest.map(|loss| Loss { kind, span, message, element: None, ..loss }));
    true
}

impl Job {
    /// The schema, edited if that can be done, and otherwise with the grammar that `rewritten` gives fitted. Its rules
    /// go with it as far as they can.
    pub fn run(
        &self,
        schema: &Schema,
        rewrites: Rewrites,
        rewritten: impl FnOnce(&Grammar) -> Rewriting,
    ) -> Result<Output, Error> {
        self.with_rules(self.before_rules(schema).edited_or_fitted(schema, rewrites, rewritten)?, schema)
    }

    fn edited_or_fitted(
        &self,
        schema: &Schema,
        rewrites: Rewrites,
        rewritten: impl FnOnce(&Grammar) -> Rewriting,
    ) -> Result<Output, Error> {
        let (note, flawed) = match self.edited(schema, rewrites)? {
            Attempt::Done(output) => return self.of_sources(output, &[schema]).with_evaluated_witnesses(schema),
            Attempt::NotApplicable => (None, None),
            Attempt::Failed { note, flawed } => (Some(note), flawed),
        };
        let source = self.source(schema)?;
        let assumed =
            if source.origin.is_as_spelled() { Assumed::default() } else { Assumed::of(schema, self.options.plain)? };
        let mut output = self.fitted(source, assumed, rewritten(source), &schema.sources)?;
        output.report.notes.splice(..0, note);
        // A schema that is made anew drops keys and derivations. That is worth it only if it keeps every valid document.
        let loses_documents = output.report.losses.iter().any(|loss| loss.direction == Direction::Narrower);
        self.of_sources(flawed.filter(|_| loses_documents).unwrap_or(output), &[schema])
            .with_evaluated_witnesses(schema)
    }

    /// The schema as it was written, with only what must change, if the format can say it so.
    fn edited(&self, schema: &Schema, rewrites: Rewrites) -> Result<Attempt, Error> {
        let Some(written) = &schema.written else { return Ok(Attempt::NotApplicable) };
        let sources = &schema.sources;
        let source = schema.grammar().ok();
        let has_chosen_roots = !schema.roots.is_empty();
        let modules = source.map(|source| self.modules(source, sources)).unwrap_or_default();
        let target = &Target { modules, ..self.target.clone() };
        let edit = Edit { sources, grammar: source, has_chosen_roots, rewrites, target };
        let mut edited = match self.format.edit(&**written, &edit) {
            Ok(Some(edited)) => edited,
            Ok(None) => return Ok(Attempt::NotApplicable),
            Err(NotEdited::Obstacle(problem)) => {
                return Ok(Attempt::failed(problem.span, &problem.message, sources, None));
            }
            Err(NotEdited::Impossible(problem)) => return Err(Error::at(ErrorKind::Schema, problem, sources.clone())),
        };
        edited.source.iter_mut().for_each(hedgerow_rewrite::prune);
        let mut proof = Proof::default();
        let mut rules = self.rules(None)?;
        if let Some((source, result)) = edited.source.as_ref().or(source).zip(edited.grammar.as_mut()) {
            hedgerow_rewrite::prune(result);
            rules = self.rules(Some((source, result)))?;
            if let Some(both) = rules.as_mut().and_then(|rules| rules.grammar.take()) {
                *result = both;
                hedgerow_rewrite::prune(result);
            }
            proof = prove_whole(source, result, &edited.causes)
                .ok_or_else(|| our_bug("an edit changed the language for no known reason"))?;
            if edited.is_exact_by_construction && proof.losses.iter().all(|loss| loss.kind == LossKind::Budget) {
                proof = Proof::default();
            }
        }
        let is_intended = blame_on_named_types(&mut proof, &edited.causes);
        let lost = proof.losses.iter().find(|loss| loss.direction == Direction::Narrower && !is_intended);
        let lost = lost.map(|loss| {
            let document = loss.witness.as_deref().unwrap_or_default();
            (loss.span, format!("the edited schema would reject the valid document {document}"))
        });
        if let Some((span, reason)) = &lost {
            let keeps_plain_documents = |(plain, result)| Search::new(plain, result).documents(0).is_included();
            if !schema.plain_grammar().zip(edited.grammar.as_ref()).is_some_and(keeps_plain_documents) {
                return Ok(Attempt::failed(*span, reason, sources, None));
            }
        }
        if self.options.plain && schema.plain_grammar().is_some() {
            edited.notes.push("an XSD that stays an XSD keeps its types, so it is no plainer".into());
        }
        let files = published(edited.files);
        let meant = edited.grammar.as_ref().or(source);
        // The tests of an edited schema are the source's own, so only rules count as conditions here.
        if self.reads_back(rules.is_some()) {
            proof = proof.and(read_back::check(&files, rules.as_ref(), self.options.syntax, meant)?.doubt);
        }
        let mut output = self.output(files, rules, meant, proof, sources);
        output.report.notes = edited.notes;
        output.warnings = warnings(edited.warnings, sources);
        Ok(match lost {
            Some((span, reason)) => Attempt::failed(span, &reason, sources, Some(output)),
            None => Attempt::Done(output),
        })
    }
}
