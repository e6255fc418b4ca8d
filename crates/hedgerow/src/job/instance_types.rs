//! Losses that only `xsi:type` and `xsi:nil` show. A fitted grammar lacks those two, since the new types give them their
//! meaning, so the printed schema itself is compared with the source.

use hedgerow_grammar::Grammar;
use hedgerow_rewrite::{Cause, Loss, prove_whole};
use hedgerow_schematron::Companion;

use crate::read_back::with_rules;
use crate::untyped::untyped;
use crate::{Direction, Error, Schema};

/// The differences between the source and the printed schema with its rules, each put down to the cause.
pub(super) fn losses(
    source: &Grammar,
    printed: &Schema,
    rules: Option<&Companion>,
    cause: Cause,
) -> Result<Vec<Loss>, Error> {
    let causes = [cause];
    let between =
        |source: &Grammar, printed: &Grammar| prove_whole(source, printed, &causes).unwrap_or_default().losses;
    let in_verdict = with_rules(printed.grammar()?, rules)?;
    if !source.origin.is_inferred {
        return Ok(between(source, &in_verdict));
    }
    // Examples may name any built-in type, which only the validator's grammar has.
    let lost = between(source, &*with_rules(printed.grammar_for_validation()?, rules)?).into_iter();
    // That an element may name its new type is no loss to them, so only a document without `xsi:type` shows a widening.
    let gained = between(&untyped(source), &untyped(&in_verdict)).into_iter();
    let is_wider = |loss: &Loss| loss.direction == Direction::Wider;
    Ok(lost.filter(|loss| !is_wider(loss)).chain(gained.filter(is_wider)).collect())
}
