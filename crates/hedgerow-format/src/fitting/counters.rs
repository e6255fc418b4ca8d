//! Writes counters out. What is repeated gets a name if it is long, so the text grows by the count alone.

use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Occurs};

use crate::fitting::Fitted;

/// The most copies of anything, with nested counters multiplied out. Validators slow down or overflow beyond it.
const MOST_COPIES: u64 = 1_000;
/// A deterministic form nests, and XML parsers limit how deep a DTD's groups may go.
const MOST_NESTED: u64 = 100;

/// More copies than this go in blocks of ten, since Jing recurses along a sequence.
const MOST_IN_A_ROW: u64 = 30;

/// The fewest blocks that have just this many copies, the largest first.
fn exactly(blocks: &[(u64, ExprId)], mut count: u64) -> Vec<ExprId> {
    let mut parts = Vec::new();
    for &(copies, block) in blocks.iter().rev() {
        parts.extend(std::iter::repeat_n(block, (count / copies) as usize));
        count %= copies;
    }
    parts
}

/// Blocks of which some have any number of copies up to this: for 123, eleven tens and thirteen ones.
fn up_to(blocks: &[(u64, ExprId)], most: u64) -> Vec<ExprId> {
    // A block leaves no gap if the smaller ones make all numbers below it.
    let usable = &blocks[..blocks.iter().take_while(|block| 2 * block.0 - 1 <= most).count().max(1)];
    let smaller = &usable[..usable.len() - 1];
    let below_largest = usable[usable.len() - 1].0 - 1;
    let mut parts = [exactly(smaller, below_largest), exactly(usable, most - below_largest)].concat();
    parts.sort_by_key(|part| usable.iter().rev().position(|block| block.1 == *part));
    parts
}

/// The most times that any one leaf of the expression stands in a row of copies.
fn copies_inside(grammar: &Grammar, id: ExprId) -> u64 {
    let distinct = grammar.leaves(id, hedgerow_grammar::Has::CHILDREN).len().max(1);
    (grammar.size(id) / distinct) as u64
}

/// The part without its counter, if it is one. A `deterministic` result nests its optional copies.
pub fn unroll_counters(grammar: &mut Grammar, id: ExprId, deterministic: bool) -> Fitted {
    let Expr::Repeat(mut body, occurs) = grammar[id] else { return id.into() };
    if !occurs.is_counter() {
        return id.into();
    }
    let min = if grammar.nullable(body) { 0 } else { occurs.min };
    let room = (MOST_COPIES / copies_inside(grammar, body).max(1)).max(1);
    let fits = |max: &u64| *max <= room && (!deterministic || max - min <= MOST_NESTED);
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
    let mut parts = exactly(&blocks, kept.min - u64::from(kept.max.is_none() && kept.min > 0));
    match kept.max.map(|max| max - kept.min) {
        None => parts.push(grammar.repeat(body, if kept.min > 0 { Occurs::PLUS } else { Occurs::STAR })),
        Some(extra) if deterministic => parts.push((0..extra).fold(ExprId::EMPTY, |rest, _| {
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn optional_blocks_make_every_number_and_no_more() {
        let blocks = [1, 10, 100].map(|copies| (u64::from(copies), ExprId(copies)));
        for most in [0, 1, 9, 18, 19, 31, 123, 198, 199, 200, 999] {
            let add = |sums: BTreeSet<u32>, block: ExprId| sums.iter().flat_map(|sum| [*sum, sum + block.0]).collect();
            let parts = up_to(&blocks, most.into());
            assert!(parts.len() < 40);
            assert_eq!(parts.into_iter().fold(BTreeSet::from([0]), add), (0..=most).collect());
        }
    }
}
