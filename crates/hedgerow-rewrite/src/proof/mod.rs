//! From the record of a rewriting to its verdict.
//!
//! Every step is exact by construction or is in the record. So if the search proves each recorded step exact, the
//! whole is exact; and a witness counts only once the validator has judged it against both the source and the result.

mod prover;
mod trials;
mod variants;

use hedgerow_analysis::compare::{Findings, Search};
use hedgerow_analysis::generate::{Spelling, Tree};
use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_grammar::{Direction, Grammar, LossKind, stack};
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;

pub use prover::Effort;
pub(crate) use prover::{is_typed_stranger, root_names};

use crate::differences::differences;
use crate::rewriting::Stage;
use crate::verdict::{Loss, Proof, verdict};
use crate::{Rewriting, Suspect};
use prover::Prover;

/// How many independent leaks are looked for past the conditions.
const MOST_LEAKS: usize = 200;

/// The verdict on the rewriting of `source`.
pub fn prove(source: &Grammar, work: &mut Rewriting, effort: Effort) -> Proof {
    work.seal();
    let stages = std::mem::take(&mut work.stages);
    let proof = prove_stages(source, &work.grammar, stages, None, effort);
    proof
        .and(work.undeclared.iter().filter_map(|(suspect, tree)| undeclared_loss(source, &work.grammar, suspect, tree)))
}

/// The same where conditions make the result accept only what `conditioned` does. The record knows nothing of those, so
/// the whole is compared with the source, and the record only explains what is left. Fails with a valid document that
/// the conditions reject.
pub fn prove_conditioned(
    source: &Grammar,
    work: &mut Rewriting,
    conditioned: &Grammar,
    effort: Effort,
) -> Result<Proof, String> {
    work.seal();
    let mut stages = std::mem::take(&mut work.stages);
    // What is lost on the record would hide what the conditions lose. Each was proved to lose nothing as it was made.
    let has_narrowed =
        stages.iter().flat_map(|stage| &stage.changes).any(|change| change.direction == Direction::Narrower);
    let is_comparable = !has_narrowed && source.origin.interprets_xsi == conditioned.origin.interprets_xsi;
    let (leaks, lost) = stack::join(
        || Search::new(conditioned, source).stopping_after(10 * MOST_LEAKS).documents(MOST_LEAKS),
        || is_comparable.then(|| differences(source, conditioned, 1).0.pop()).flatten(),
    );
    if let Some(lost) = lost {
        return Err(lost.document);
    }
    for stage in stages.iter_mut().filter(|_| leaks.is_included()) {
        stage.changes.retain(|change| change.direction == Direction::Narrower);
    }
    stages.retain(|stage| !stage.changes.is_empty());
    Ok(prove_stages(source, conditioned, stages, Some(leaks), effort))
}

/// `leaks` is what a search of the whole has found that only the result accepts.
fn prove_stages(
    source: &Grammar,
    result: &Grammar,
    stages: Vec<Stage>,
    mut leaks: Option<Findings>,
    effort: Effort,
) -> Proof {
    let mut losses = Vec::new();
    let mut unexamined = Vec::new();
    if !stages.is_empty() || leaks.as_ref().is_some_and(|leaks| !leaks.is_included()) {
        let mut prover = Prover::new(source, result, effort);
        stages.into_iter().for_each(|stage| prover.stage(stage));
        match leaks.take() {
            Some(leaks) => prover.keep_only(leaks, result),
            None => prover.settle(Direction::Wider, (result, source)),
        }
        prover.settle(Direction::Narrower, (source, result));
        unexamined.extend(prover.unexamined.iter().filter(|&key| !prover.losses.contains_key(key)).map(|key| key.0));
        losses.extend(prover.losses.into_values());
    }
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
