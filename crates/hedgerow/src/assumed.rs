//! What a schema has lost before any step: the namespaces that it leaves open, of which its grammar has only one.

use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Grammar, Span};
use hedgerow_rewrite::{Loss, Proof};

use crate::{Direction, Error, LossKind, Schema};

#[derive(Default)]
pub(crate) struct Assumed<'a> {
    losses: Vec<Loss>,
    /// What the source really accepts, if one grammar says so.
    as_spelled: Option<&'a Grammar>,
}

fn losses(schema: &Schema) -> impl Iterator<Item = Loss> {
    schema.assumptions().iter().cloned().map(|assumption| Loss {
        kind: LossKind::Namespace,
        direction: Direction::Narrower,
        element: Some(assumption.element),
        span: assumption.span,
        message: assumption.message,
        is_confirmed: assumption.witness.is_some(),
        witness: assumption.witness,
    })
}

impl<'a> Assumed<'a> {
    pub fn of(schema: &'a Schema) -> Result<Self, Error> {
        let losses: Vec<_> = losses(schema).collect();
        let as_spelled = (!losses.is_empty()).then(|| schema.grammar_as_spelled()).transpose()?;
        Ok(Self { losses, as_spelled })
    }

    /// Adds an operand of a set operation, whose files are numbered from `first_file`. What shows a loss of the operand
    /// need not show one of the result.
    pub fn with_operand(mut self, schema: &Schema, first_file: u32, direction: Direction) -> Self {
        self.losses.extend(losses(schema).map(|loss| Loss {
            direction,
            span: Span { file: loss.span.file + first_file, ..loss.span },
            witness: None,
            is_confirmed: false,
            ..loss
        }));
        self
    }

    /// The proof with these losses, and without the witnesses that hold only for the namespaces that were picked.
    pub fn correct(self, mut proof: Proof, result: &Grammar) -> Proof {
        if self.losses.is_empty() {
            return proof;
        }
        let mut source = self.as_spelled.map(Validator::new);
        for loss in proof.losses.iter_mut().filter(|loss| loss.direction == Direction::Wider) {
            let may_be_valid =
                |witness: &mut String| source.as_mut().is_none_or(|source| source.accepts(witness, false));
            loss.is_confirmed &= loss.witness.take_if(may_be_valid).is_none();
        }
        // Validators disagree on a document that has other namespaces than a DTD has newly fixed.
        let is_new_dtd = result.origin.fixes_prefixes && result.origin.outline.is_none();
        let shows = |witness: &String| !is_new_dtd && !Validator::new(result).accepts(witness, false);
        proof.and(self.losses.into_iter().map(|loss| Loss { witness: loss.witness.filter(shows), ..loss }))
    }
}
