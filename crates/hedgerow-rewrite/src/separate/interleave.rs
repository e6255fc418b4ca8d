//! Removes interleaves: exactly while the result stays readable, and otherwise by freeing some members.
//!
//! Writing out an interleave takes a branch for each order of its members, so only a few can be kept. A member that
//! is a starred choice costs nothing. The others are kept in order of importance, required ones first, and the rest
//! join the starred choice.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, Occurs};
use itertools::Itertools;

use crate::determinize::{is_choice_of_elements, without_duplicates};
use crate::{Determinizer, Suspect};

/// The most orders to write out for an exact result: five single elements.
const EXACT_ORDERS: u64 = 120;
/// The limits for a result that is not exact anyway, from the best to the last resort.
const RELAXED_ORDERS: [Limits; 4] = [
    Limits { exact: EXACT_ORDERS, required: 48, optional: 12 },
    Limits { exact: 12, required: 12, optional: 4 },
    Limits { exact: 2, required: 2, optional: 2 },
    Limits::all_or_none(0),
];
/// A member with more leaves is not kept, unless all are.
const LARGEST_KEPT: usize = 20;
/// A larger interleave is not taken apart. Named groups that double at each level can make one vast.
const LARGEST_OPENED: usize = 100_000;

/// How many orders of its members an interleave may have.
#[derive(Clone, Copy)]
struct Limits {
    /// Up to this many, all members are kept.
    exact: u64,
    /// Otherwise a required member is kept if it and those kept before it have up to this many.
    required: u64,
    /// The same for an optional member.
    optional: u64,
}

impl Limits {
    const fn all_or_none(exact: u64) -> Self {
        Self { exact, required: 0, optional: 0 }
    }
}

/// The members of an interleave, with nested interleaves opened.
struct Members {
    /// The elements that may stand anywhere, any number of times.
    free: Vec<ExprId>,
    /// The members whose order or number is constrained.
    bound: Vec<ExprId>,
}

/// The choice of elements, if the expression allows just any sequence of them.
fn freely_repeated(grammar: &mut Grammar, id: ExprId) -> Option<ExprId> {
    match grammar[grammar.peel(id)] {
        Expr::Repeat(body, Occurs::STAR) if is_choice_of_elements(grammar, body) => Some(body),
        _ => None,
    }
}

fn members(grammar: &mut Grammar, interleave: ExprId) -> Members {
    let mut members = Members { free: Vec::new(), bound: Vec::new() };
    let mut pending = vec![interleave];
    while let Some(id) = pending.pop() {
        match (freely_repeated(grammar, id), &grammar[grammar.peel(id)]) {
            (Some(set), _) => members.free.push(set),
            (None, Expr::Interleave(parts)) if grammar.size(id) < LARGEST_OPENED => pending.extend(parts.iter().rev()),
            _ => members.bound.push(id),
        }
    }
    members
}

/// Roughly how many orders members of these sizes have: the multinomial coefficient, times a `factor`.
fn orders(sizes: &[usize], factor: u64) -> u64 {
    let mut orders = factor;
    let mut placed = 0_u64;
    for &size in sizes {
        for index in 1..=size.min(1000) as u64 {
            placed += 1;
            orders = orders.checked_mul(placed).map_or(u64::MAX, |product| product / index);
            if orders > u64::from(u32::MAX) {
                return u64::MAX;
            }
        }
    }
    orders
}

/// The interleave with only those members kept that fit the `limits`, and whether any had to be freed.
fn relaxed(
    grammar: &mut Grammar,
    determinizer: &mut Determinizer,
    interleave: ExprId,
    limits: Limits,
) -> (ExprId, bool) {
    let Members { mut free, bound } = members(grammar, interleave);
    let sizes = bound.iter().map(|&member| determinizer.size(grammar, member)).collect_vec();
    let mut kept = vec![true; bound.len()];
    let mut kept_sizes = Vec::new();
    // Free elements can stand between any two others, which is counted as doubling the size.
    const WITH_FREE: u64 = 2;
    if orders(&sizes, if free.is_empty() { 1 } else { WITH_FREE }) > limits.exact {
        // Required members go first, and small ones before large ones.
        for index in (0..bound.len()).sorted_by_key(|&index| (grammar.nullable(bound[index]), sizes[index])) {
            kept_sizes.push(sizes[index]);
            let limit = if grammar.nullable(bound[index]) { limits.optional } else { limits.required };
            if sizes[index] > LARGEST_KEPT || orders(&kept_sizes, WITH_FREE) > limit {
                kept_sizes.pop();
                kept[index] = false;
            }
        }
    }
    let mut parts = Vec::new();
    for (member, is_kept) in bound.into_iter().zip(&kept) {
        if *is_kept { parts.push(member) } else { free.extend(grammar.leaves(member, Has::ELEMENTS)) }
    }
    let free = grammar.choice(free);
    parts.push(grammar.repeat(free, Occurs::STAR));
    let result = grammar.interleave(parts);
    (grammar.at(result, grammar.span(interleave)), kept.contains(&false))
}

/// The model with each interleave relaxed to the `limits`, and a suspect for each that lost a member.
fn attempt(
    grammar: &mut Grammar,
    determinizer: &mut Determinizer,
    model: ExprId,
    limits: Limits,
) -> (ExprId, Vec<Suspect>) {
    let mut suspects = Vec::new();
    let result = relax(grammar, model, &mut Memo::default(), &mut |grammar, before, inner| {
        let (after, is_wider) = relaxed(grammar, determinizer, inner, limits);
        let message =
            "the interleave has too many orders to write out, so some of its members may now repeat or be missing";
        suspects.extend(is_wider.then(|| Suspect::of_part(LossKind::Interleave, grammar, before, after, message)));
        after
    });
    (result, suspects)
}

/// Replaces each interleave, inner ones first. `change` gets it as it was, and with its inner ones replaced.
fn relax(
    grammar: &mut Grammar,
    id: ExprId,
    memo: &mut Memo,
    change: &mut impl FnMut(&mut Grammar, ExprId, ExprId) -> ExprId,
) -> ExprId {
    if !grammar.has(id, Has::INTERLEAVE) {
        return id;
    }
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let result = if matches!(grammar[id], Expr::Interleave(_)) {
        let Members { free, bound } = members(grammar, id);
        let mut parts = bound.into_iter().map(|member| relax(grammar, member, memo, change)).collect_vec();
        parts.extend(free.into_iter().map(|set| grammar.repeat(set, Occurs::STAR)));
        let inner = grammar.interleave(parts);
        let inner = grammar.at(inner, grammar.span(id));
        change(grammar, id, inner)
    } else {
        // Under a star, an interleave of optional elements is a plain choice, and needs no relaxing.
        let is_loop = matches!(grammar[id], Expr::Repeat(..));
        let plain = if is_loop { without_duplicates(grammar, id) } else { id };
        grammar.map_parts(plain, |grammar, part| relax(grammar, part, memo, change))
    };
    memo.insert(id, result);
    result
}

/// An equal deterministic model without interleaves, if a readable one exists.
pub fn expand_interleaves(grammar: &mut Grammar, determinizer: &mut Determinizer, model: ExprId) -> Option<ExprId> {
    let (tidied, suspects) = attempt(grammar, determinizer, model, Limits::all_or_none(EXACT_ORDERS));
    let expanded = suspects.is_empty().then(|| determinizer.determinize_exactly(grammar, tidied))?;
    (!determinizer.needs_rewriting(grammar, expanded)).then_some(expanded)
}

/// The model with the members of each interleave in any order and number, for conditions to say the rest.
pub fn free_interleaves(
    grammar: &mut Grammar,
    determinizer: &mut Determinizer,
    model: ExprId,
) -> (ExprId, Vec<Suspect>) {
    attempt(grammar, determinizer, model, Limits::all_or_none(2))
}

/// A model without interleaves that includes this one, and is deterministic unless something else stands in the way.
pub fn relax_interleaves(
    grammar: &mut Grammar,
    determinizer: &mut Determinizer,
    model: ExprId,
) -> (ExprId, Vec<Suspect>) {
    let mut fallbacks = Vec::new();
    for limits in RELAXED_ORDERS {
        let (relaxed, suspects) = attempt(grammar, determinizer, model, limits);
        let expanded = determinizer.determinize_exactly(grammar, relaxed);
        if !determinizer.needs_rewriting(grammar, expanded) {
            return (determinizer.without_added_emptiness(grammar, expanded, model), suspects);
        }
        fallbacks.extend((!grammar.has(expanded, Has::INTERLEAVE)).then_some((expanded, suspects)));
    }
    // None is deterministic, so the caller will widen. The best is the first for which an automaton can do that.
    let best = fallbacks.into_iter().find_or_first(|fallback| determinizer.widens_within_budget(grammar, fallback.0));
    best.unwrap_or_else(|| attempt(grammar, determinizer, model, Limits::all_or_none(0)))
}
