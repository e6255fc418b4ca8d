//! RELAX NG takes an exception only from one datatype, and only of datatypes and values.

use hedgerow_datatypes::Builtin;
use hedgerow_format::fitting::Fitted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Values};
use hedgerow_rewrite::values::members;
use itertools::Itertools;

fn holds_list(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::List(_)) || grammar.parts(id).into_iter().any(|part| holds_list(grammar, part))
}

/// The value as a pattern, if it holds a list and can be spelled. Without a list it always fits.
fn without_lists(grammar: &mut Grammar, id: ExprId) -> Option<ExprId> {
    if !holds_list(grammar, id) {
        return Some(fit_exception(grammar, id).expr);
    }
    let patterned = Values::default().strings(grammar, id).as_patterned()?;
    Some(grammar.data(patterned))
}

/// The part in RELAX NG's terms, if it is an exception.
pub(super) fn fit_exception(grammar: &mut Grammar, id: ExprId) -> Fitted {
    let Expr::Except(base, except) = grammar[id] else { return id.into() };
    let is_datatype =
        |grammar: &Grammar, id| matches!(&grammar[id], Expr::Data(datatype) if datatype.literal().is_none());
    let is_plain = grammar.is_one_value(except)
        && grammar.leaves(except, Has::DATA).into_iter().all(|leaf| matches!(grammar[leaf], Expr::Data(_)));
    if is_datatype(grammar, base) && is_plain {
        return id.into();
    }
    let excepted = members(grammar, except).into_iter().map(|member| without_lists(grammar, member)).collect_vec();
    // A member that cannot be written is not excepted, which only widens.
    let mut is_exact = !excepted.contains(&None);
    let except = grammar.choice(excepted.into_iter().flatten());
    let mut parts = Vec::new();
    for member in members(grammar, base) {
        parts.push(match without_lists(grammar, member) {
            None => {
                is_exact = false;
                member
            }
            Some(plain) if is_datatype(grammar, plain) => grammar.except(plain, except),
            // No exception can hang on this, so A - B is written as string - ((string - A) | B).
            Some(other) => {
                let string = grammar.data(Builtin::String.into());
                let outside = grammar.except(string, other);
                let either = grammar.choice([outside, except]);
                grammar.except(string, either)
            }
        });
    }
    let loss = (!is_exact)
        .then(|| (LossKind::Datatype, "RELAX NG cannot restrict a list by a pattern or an exception".into()));
    Fitted { expr: grammar.choice(parts), loss }
}
