//! The Xerces in the JDK refuses a model that counts past 5,000, and writes nested counters out.

use hedgerow_format::fitting::Fitted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind};

use crate::workarounds::limits::LARGEST_COUNT;

/// The most leaves that a counted group may come to when written out.
const LARGEST_GROUP: u64 = 2_000;

fn written_out(grammar: &Grammar, id: ExprId) -> u64 {
    if !grammar.has(id, Has::COUNTER) || grammar.size(id) as u64 > LARGEST_GROUP {
        return grammar.size(id) as u64;
    }
    let times = if let Expr::Repeat(_, occurs) = grammar[id] { occurs.max.unwrap_or(occurs.min).max(1) } else { 1 };
    grammar
        .operands(id)
        .iter()
        .map(|&part| written_out(grammar, part))
        .fold(0, u64::saturating_add)
        .saturating_mul(times)
}

pub(super) fn fit_counter(grammar: &mut Grammar, id: ExprId) -> Fitted {
    match grammar[id] {
        Expr::Repeat(body, occurs) if occurs.is_counter() && grammar.has(body, Has::ELEMENTS) => {
            let most = if grammar.rule_of(body).is_some() { LARGEST_COUNT } else { LARGEST_GROUP };
            if written_out(grammar, id) <= most {
                return id.into();
            }
            let kept = occurs.without_counter();
            Fitted {
                expr: grammar.repeat(body, kept),
                loss: Some((
                    LossKind::Counter,
                    format!("the count {occurs} is too large for validators, and became {kept}"),
                )),
            }
        }
        _ => id.into(),
    }
}
