//! From the record of a rewriting to its verdict.
//!
//! To compare a whole result with its source is slow, and does not say which step caused a difference. But every step
//! is either exact by construction or in the record, with its model before and after and the losses that it suspects.
//! So the proof tries each suspect by itself:
//!
//! 1. Make the *variant*: the old model with only the change that this suspect is about (`variants`).
//! 2. Search for content that only one of the two models accepts (`trials`). If there is none, the suspect is dropped.
//! 3. Build the smallest document around that content, and have the validator judge it against the whole source and the
//!    whole result (`prover`). Only then is the loss confirmed.
//! 4. If models differ but no document has shown it, other rules may make up for the difference. Then, and only then,
//!    the two grammars are compared as wholes.
//!
//! If no suspect is left, the result is exact. One that is neither confirmed nor dropped stays as an unproven loss.
//!
//! # Example
//!
//! ```text
//! shop = shop[book, disc]      book = item[isbn]      disc = item[track]
//! ```
//!
//! Making this single-type changes the model of `shop` to `book-or-disc, book-or-disc`, and records one suspect, that
//! two kinds of `item` had to share a type. The search finds content that only the new model accepts, and `shop` is put
//! around it:
//!
//! ```xml
//! <shop><item><track/></item><item><isbn/></item></shop>
//! ```
//!
//! The source rejects this and the result accepts it, so the verdict is `wider`, with this witness.
//!
//! Had the model been `(book, book) | (book, disc) | (disc, book) | (disc, disc)`, tightening would have recorded the
//! same suspect. But the search would have found nothing, and the verdict would have been `exact`.

mod blame;
mod prover;
mod trials;
mod variants;

use hedgerow_analysis::compare::{Findings, Search};
use hedgerow_analysis::generate::{Spelling, Tree};
use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_grammar::{Direction, Grammar, LossKind};
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;

pub use prover::Effort;
pub(crate) use prover::{is_undeclared_typed_root, root_names};

use crate::rewriting::Stage;
use crate::verdict::{Loss, Proof, verdict};
use crate::{Rewriting, Suspect};
use prover::Prover;

/// For how many independent differences a witness is built, where a result with conditions accepts too much.
const MOST_EXCESS_WITNESSES: usize = 200;

/// The verdict on the rewriting of `source`. It uses up the record of `work`.
pub fn prove(source: &Grammar, work: &mut Rewriting, effort: Effort) -> Proof {
    work.seal();
    let stages = std::mem::take(&mut work.stages);
    let proof = prove_stages(source, &work.grammar, stages, None, effort);
    proof
        .and(work.undeclared.iter().filter_map(|(suspect, tree)| undeclared_loss(source, &work.grammar, suspect, tree)))
}

/// The same where conditions make the result accept only what `conditioned` does. The record knows nothing of those, so
/// the whole is compared with the source, and the record only explains what is left. Each condition was proved to lose
/// no document as it was made; [`crate::SecondCheck`] looks for one all the same.
pub fn prove_conditioned(source: &Grammar, work: &mut Rewriting, conditioned: &Grammar, effort: Effort) -> Proof {
    work.seal();
    let mut stages = std::mem::take(&mut work.stages);
    let excess =
        Search::new(conditioned, source).stopping_after(10 * MOST_EXCESS_WITNESSES).documents(MOST_EXCESS_WITNESSES);
    // If the whole accepts nothing new, the conditions have made up for every widening.
    if excess.is_included() {
        for stage in &mut stages {
            stage.changes.retain(|change| change.direction == Direction::Narrower);
        }
    }
    stages.retain(|stage| !stage.changes.is_empty());
    prove_stages(source, conditioned, stages, Some(excess), effort)
}

/// The verdict on some stages. `excess` is what only the result accepts, if a search of the whole has been made.
fn prove_stages(
    source: &Grammar,
    result: &Grammar,
    stages: Vec<Stage>,
    excess: Option<Findings>,
    effort: Effort,
) -> Proof {
    let mut losses = Vec::new();
    let mut unexamined = Vec::new();
    if !stages.is_empty() || excess.as_ref().is_some_and(|excess| !excess.is_included()) {
        let mut prover = Prover::new(source, result, effort);
        let suspects = stages.iter().filter(|_| excess.is_some()).flat_map(trials::widenings).collect_vec();
        stages.into_iter().for_each(|stage| prover.stage(stage));
        match excess {
            Some(excess) => prover.keep_remaining_widenings(excess, result, suspects),
            None => prover.settle(Direction::Wider, (result, source)),
        }
        prover.settle(Direction::Narrower, (source, result));
        unexamined.extend(prover.unexamined.iter().filter(|&key| !prover.losses.contains_key(key)).map(|key| key.kind));
        losses.extend(prover.losses.into_values());
    }
    // The source's grammar already lacks these, so no search could find them.
    losses.extend(unchecked_assertions(source));
    losses.extend(source.origin.gaps.unknown_datatypes.iter().unique_by(|unknown| &unknown.1).map(|(span, name)| {
        Loss {
            kind: LossKind::Datatype,
            direction: Direction::Wider,
            element: None,
            span: *span,
            message: format!("the datatype {name} is unknown, and became a string"),
            witness: None,
            is_confirmed: false,
        }
    }));
    Proof { unexamined, ..verdict(losses) }
}

/// A loss for each assertion of the source that its grammar lacks.
pub(crate) fn unchecked_assertions(source: &Grammar) -> impl Iterator<Item = Loss> {
    source.origin.gaps.unchecked.iter().map(|(span, what)| Loss {
        kind: LossKind::Assertion,
        direction: Direction::Wider,
        element: None,
        span: *span,
        message: format!("{what} is beyond a grammar, and was dropped"),
        witness: None,
        is_confirmed: false,
    })
}

/// The loss, if the result takes this document once its DTD has supplied the namespace, and the source does not.
fn undeclared_loss(source: &Grammar, result: &Grammar, suspect: &Suspect, tree: &Tree) -> Option<Loss> {
    let text = Spelling::new(&[source, result]).compact(tree);
    let checks = Checks { namespace_defaults: true, ..Checks::default() };
    let accepts = |grammar| Validator::new(grammar).validate(text.as_bytes(), &mut NoLoader, checks).count == 0;
    let Suspect { kind, span, message, .. } = suspect.clone();
    (accepts(result) && !accepts(source)).then_some(Loss {
        kind,
        direction: Direction::Wider,
        element: None,
        span,
        message,
        witness: Some(text),
        is_confirmed: true,
    })
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Span;

    use super::*;
    use crate::testing::{grammar, model, rule};
    use crate::{Class, Fidelity, tighten};

    fn single_type(shop: &str) -> Proof {
        let source = grammar(&format!("shop[{shop}]; book = item[isbn]; disc = item[track]"));
        let mut work = Rewriting::new(source.clone());
        tighten(&mut work, Class::Stg).unwrap();
        assert_eq!(work.stages[0].changes[0].suspects.len(), 1);
        prove(&source, &mut work, Effort::default())
    }

    /// The proof after the rule `x` has been given another model.
    fn changed(text: &str, direction: Direction, after: &str) -> Proof {
        let source = grammar(text);
        let mut work = Rewriting::new(source.clone());
        let owner = Some(rule(&mut work.grammar, "x"));
        let after = model(&mut work.grammar, after);
        let suspects = vec![Suspect::new(LossKind::Counter, Span::NONE, "the count changed")];
        match direction {
            Direction::Wider => work.widen(owner, after, suspects),
            _ => work.narrow(owner, after, suspects),
        }
        prove(&source, &mut work, Effort::default())
    }

    fn witnesses(proof: &Proof) -> Vec<&str> {
        proof.losses.iter().filter_map(|loss| loss.witness.as_deref()).collect()
    }

    #[test]
    fn the_example_is_wider_and_has_a_witness() {
        let proof = single_type("book, disc");
        assert_eq!(proof.fidelity, Fidelity::Wider);
        assert_eq!(witnesses(&proof), ["<shop><item><track/></item><item><isbn/></item></shop>"]);
    }

    #[test]
    fn a_suspect_that_changes_nothing_is_dropped() {
        let proof = single_type("(book, book) | (book, disc) | (disc, book) | (disc, disc)");
        assert_eq!(proof.fidelity, Fidelity::Exact);
    }

    #[test]
    fn a_widening_that_another_rule_makes_up_for_is_no_loss() {
        assert_eq!(changed("r[x]; x[a]", Direction::Wider, "a+").fidelity, Fidelity::Wider);
        assert_eq!(changed("r[x | y]; x[a]; y = x[a*]", Direction::Wider, "a+").fidelity, Fidelity::Exact);
    }

    #[test]
    fn a_narrowing_is_shown_by_a_whole_valid_document() {
        let proof = changed("r[head, x]; x[a?]", Direction::Narrower, "a");
        assert_eq!(proof.fidelity, Fidelity::Narrower);
        assert_eq!(witnesses(&proof), ["<r><head/><x/></r>"]);
    }
}
