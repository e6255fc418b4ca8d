//! Writes counters out. What is repeated gets a name if it is long, so the text grows by the count alone.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Occurs};

use super::Fitted;
use super::workarounds::counts::{MOST_COPIES, MOST_IN_A_ROW, MOST_NESTED, exactly, up_to};

/// How the copies that may be missing are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionalCopies {
    /// `a{1,3}` becomes `a, a?, a?`, which is not deterministic.
    InARow,
    /// `a{1,3}` becomes `a, (a, a?)?`, which is deterministic.
    Nested,
}

/// How many times each leaf of the expression is written, on average. Inner counters have been written out already.
fn copies_inside(grammar: &Grammar, id: ExprId) -> u64 {
    let distinct = grammar.leaves(id, Has::CHILDREN).len().max(1);
    (grammar.size(id) / distinct) as u64
}

/// The part without its counter, if it is one. A count that is too large to write out is widened, as a loss.
pub fn unroll_counters(grammar: &mut Grammar, id: ExprId, optional_copies: OptionalCopies) -> Fitted {
    let Expr::Repeat(mut body, occurs) = grammar[id] else { return id.into() };
    if !occurs.is_counter() {
        return id.into();
    }
    let is_nested = optional_copies == OptionalCopies::Nested;
    // Rounds that may be empty meet any minimum.
    let min = if grammar.nullable(body) { 0 } else { occurs.min };
    let room = (MOST_COPIES / copies_inside(grammar, body).max(1)).max(1);
    let fits = |max: &u64| *max <= room && (!is_nested || max - min <= MOST_NESTED);
    let kept = Occurs::new(if min <= room { min } else { 1 }, occurs.max.filter(fits));
    let stem = grammar.children(body).first().map_or("value", |&rule| grammar.label(rule).stem()).to_owned();
    if grammar.size(body) > 1 && !matches!(grammar[body], Expr::Noted(..)) {
        body = grammar.define(format!("{stem}.round"), grammar.span(id), body);
    }
    // Each block is ten of the one before, and has its number of copies.
    let mut blocks = vec![(1, body)];
    let most = kept.max.unwrap_or(kept.min);
    while let Some(&(copies, block)) = blocks.last().filter(|last| most > MOST_IN_A_ROW && 10 * last.0 <= most) {
        let ten = grammar.seq([block; 10]);
        blocks.push((10 * copies, grammar.define(format!("{stem}.times.{}", 10 * copies), grammar.span(id), ten)));
    }
    // With no maximum, the `+` at the end is the last of the required copies.
    let mut parts = exactly(&blocks, kept.min - u64::from(kept.max.is_none() && kept.min > 0));
    match kept.max.map(|max| max - kept.min) {
        None => parts.push(grammar.repeat(body, if kept.min > 0 { Occurs::PLUS } else { Occurs::STAR })),
        Some(extra) if is_nested => parts.push((0..extra).fold(ExprId::EMPTY, |rest, _| {
            let round = grammar.seq([body, rest]);
            grammar.optional(round)
        })),
        Some(extra) => parts.extend(up_to(&blocks, extra).into_iter().map(|block| grammar.optional(block))),
    }
    let expr = grammar.seq(parts);
    let loss = (kept != Occurs { min, ..occurs })
        .then(|| (LossKind::Counter, format!("the count {occurs} is too large to write out, and became {kept}")));
    Fitted { expr: grammar.at(expr, grammar.span(id)), loss }
}
