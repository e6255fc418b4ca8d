//! Fits a grammar part by part.

use std::rc::Rc;

use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

/// A part in a target's terms, and what that may have cost.
pub struct Fitted {
    /// The part as the target can say it.
    pub expr: ExprId,
    /// The kind of loss and its message, if the new part may accept more than the old one.
    pub loss: Option<(LossKind, String)>,
}

impl From<ExprId> for Fitted {
    fn from(expr: ExprId) -> Self {
        Self { expr, loss: None }
    }
}

/// What a part became, and the suspects in it if there are any.
type Outcome = (ExprId, Option<Rc<[Suspect]>>);

/// Fits every part of every model, inner parts first. What an exception excludes is left to the exception, since
/// widening it would narrow the whole.
pub fn each_part(work: &mut Rewriting, mut fit: impl FnMut(&mut Grammar, ExprId) -> Fitted) {
    // Only parts that exist by now are ever looked up, though fitting adds more.
    let done = &mut vec![None; work.grammar.expr_count()];
    for owner in work.grammar.owners() {
        let model = work.grammar.model(owner);
        let (after, suspects) = fit_part(&mut work.grammar, model, done, &mut fit);
        work.widen(owner, after, suspects.as_deref().unwrap_or_default().to_vec());
    }
}

fn fit_part(
    grammar: &mut Grammar,
    id: ExprId,
    done: &mut [Option<Outcome>],
    fit: &mut impl FnMut(&mut Grammar, ExprId) -> Fitted,
) -> Outcome {
    if let Some(known) = &done[id.index()] {
        return known.clone();
    }
    let mut suspects = Vec::<Suspect>::new();
    let is_exception = matches!(grammar[id], Expr::Except(..));
    let mut is_first = true;
    let rebuilt = grammar.map_parts(id, |grammar, part| {
        // Of an exception, only the base is fitted, which comes first.
        if is_exception && !is_first {
            return part;
        }
        is_first = false;
        let (fitted, inner) = fit_part(grammar, part, done, fit);
        suspects.extend_from_slice(inner.as_deref().unwrap_or_default());
        fitted
    });
    let Fitted { expr, loss } = fit(grammar, rebuilt);
    suspects.extend(loss.map(|(kind, message)| Suspect::of_part(kind, grammar, id, expr, message)));
    // A part that stands twice in a model is suspected once.
    let suspects =
        (!suspects.is_empty()).then(|| suspects.into_iter().unique_by(|suspect| suspect.parts.clone()).collect());
    done[id.index()].insert((expr, suspects)).clone()
}
