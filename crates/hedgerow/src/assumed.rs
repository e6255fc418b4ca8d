//! The losses that a schema has before any step of a conversion, because its grammar already says less than it does.
//!
//! There are two. A DTD may leave a namespace to the document, and its grammar has to pick one. And the plain grammar
//! of an XSD leaves out most of the types that `xsi:type` can name.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::{Generator, Spelling};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{FileId, Grammar, Span};
use hedgerow_rewrite::{Loss, Proof};

use crate::{Direction, Error, LossKind, Schema};

/// Those losses, to be added to the proof of a result.
#[derive(Clone, Default)]
pub(crate) struct Assumed<'a> {
    losses: Vec<Loss>,
    /// What the source really accepts, if one grammar says so.
    whole: Option<&'a Grammar>,
}

/// One loss for all that the plain grammar lacks, unless it is proved to lack nothing.
fn unnamed_types(whole: &Grammar, plain: &Grammar) -> Option<Loss> {
    let findings = Search::new(whole, plain).stopping_at_first().documents(1);
    if findings.is_included() {
        return None;
    }
    let first = findings.counterexamples.into_iter().next();
    let element = first.as_ref().and_then(|first| first.element.clone());
    let tree = first.and_then(|first| Generator::root(first.pieces));
    let witness = tree.map(|tree| Spelling::new(&[whole]).compact(&tree));
    let witness = witness.filter(|witness| Validator::new(whole).matches_grammar(witness));
    Some(Loss {
        kind: LossKind::XsiType,
        direction: Direction::Narrower,
        element: None,
        span: element.map_or(Span::NONE, |(_, rule)| whole[rule].span),
        message: "an element can now name its type with `xsi:type` only where its own is abstract".into(),
        is_confirmed: witness.is_some(),
        witness,
    })
}

/// The losses of one schema. `is_plain` says whether its plain grammar is used.
fn losses(schema: &Schema, is_plain: bool) -> impl Iterator<Item = Loss> {
    let both = is_plain.then(|| schema.grammar().ok().zip(schema.plain_grammar())).flatten();
    let namespaces = schema.assumptions().iter().cloned().map(|assumption| Loss {
        kind: LossKind::Namespace,
        direction: Direction::Narrower,
        element: Some(assumption.element),
        span: assumption.span,
        message: assumption.message,
        is_confirmed: assumption.witness.is_some(),
        witness: assumption.witness,
    });
    namespaces.chain(both.and_then(|(whole, plain)| unnamed_types(whole, plain)))
}

impl<'a> Assumed<'a> {
    /// For a result that is made from this one schema.
    pub fn of(schema: &'a Schema, is_plain: bool) -> Result<Self, Error> {
        let losses: Vec<_> = losses(schema, is_plain).collect();
        let whole = (!losses.is_empty()).then(|| schema.grammar_as_spelled()).transpose()?;
        Ok(Self { losses, whole })
    }

    /// Adds an operand of a set operation, whose files are numbered from `first_file`. What shows a loss of the operand
    /// need not show one of the result.
    pub fn with_operand(mut self, schema: &Schema, is_plain: bool, first_file: FileId, direction: Direction) -> Self {
        self.losses.extend(losses(schema, is_plain).map(|loss| Loss {
            direction,
            span: loss.span.numbered_from(first_file),
            witness: None,
            is_confirmed: false,
            ..loss
        }));
        self
    }

    /// The proof with these losses added, and without the witnesses that hold only for the grammar and not for the
    /// source.
    pub fn correct(self, mut proof: Proof, result: &Grammar) -> Proof {
        if self.losses.is_empty() {
            return proof;
        }
        // The proof has found documents that the result accepts and the source's grammar rejects. The source itself may
        // accept them, and then they show nothing. With no grammar for the source, none can be trusted.
        let mut source = self.whole.map(Validator::new);
        for loss in proof.losses.iter_mut().filter(|loss| loss.direction == Direction::Wider) {
            let Some(witness) = &loss.witness else { continue };
            if source.as_mut().is_none_or(|source| source.matches_grammar(witness)) {
                loss.witness = None;
                loss.is_confirmed = false;
            }
        }
        // Validators disagree on a document that has other namespaces than a DTD has newly fixed.
        let is_new_dtd = result.origin.fixes_prefixes() && result.origin.doctype.outline.is_none();
        let shows = |witness: &String| !is_new_dtd && !Validator::new(result).matches_grammar(witness);
        proof.and(self.losses.into_iter().map(|loss| Loss { witness: loss.witness.filter(shows), ..loss }))
    }
}
