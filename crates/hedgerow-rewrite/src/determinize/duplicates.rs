//! Rewrites that remove a repeated alternative and keep the names around it.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// A named choice that loses members keeps its name only if more than this many are left.
const FEW: usize = 3;
/// A larger expression is not walked. Named groups that double at each level can make one vast.
const LARGEST_CHOICE: usize = 100_000;

/// The expression with no alternative twice, and with no loop directly inside a loop.
pub(crate) fn without_duplicates(grammar: &mut Grammar, id: ExprId) -> ExprId {
    match grammar[id] {
        Expr::Choice(_) => without_seen(grammar, id, &mut FxHashSet::default()),
        Expr::Repeat(body, Occurs { min: 0 | 1, max: None }) if !grammar.has(body, Has::ATTRIBUTES) => {
            let occurs = if grammar.nullable(id) { Occurs::STAR } else { Occurs::PLUS };
            let body = star_normal_form(grammar, body, &mut Memo::default());
            let repeat = grammar.repeat(body, occurs);
            grammar.at(repeat, grammar.span(id))
        }
        _ => id,
    }
}

/// The expression without the alternatives that were `seen` before, looking through nested and named choices.
fn without_seen(grammar: &mut Grammar, id: ExprId, seen: &mut FxHashSet<ExprId>) -> ExprId {
    if !seen.insert(id) {
        return ExprId::NOT_ALLOWED;
    }
    match grammar[id].clone() {
        Expr::Choice(parts) => {
            // The largest go first, so that they are the ones that stay whole.
            let mut kept = parts.to_vec();
            for index in (0..parts.len()).sorted_by_key(|&index| std::cmp::Reverse(grammar.size(parts[index]))) {
                kept[index] = without_seen(grammar, parts[index], seen);
            }
            if kept == *parts { id } else { grammar.rebuild(id, &kept) }
        }
        Expr::Noted(_, inner) => match without_seen(grammar, inner, seen) {
            same if same == inner => id,
            rest if grammar.size(rest) <= FEW => rest,
            rest => grammar.rebuild(id, &[rest]),
        },
        _ => id,
    }
}

/// What the body of a loop comes to without its own loops: the star normal form. Under a star, `a* | b+` is `a | b`.
fn star_normal_form(grammar: &mut Grammar, body: ExprId, memo: &mut Memo) -> ExprId {
    if let Some(&known) = memo.get(&body) {
        return known;
    }
    let result = match grammar[body].clone() {
        Expr::Repeat(inner, occurs) if occurs.min <= 1 => star_normal_form(grammar, inner, memo),
        // A named group whose body changes is no longer what its name says.
        Expr::Noted(_, inner) => match star_normal_form(grammar, inner, memo) {
            same if same == inner => body,
            changed => changed,
        },
        Expr::Choice(_) => grammar.map_parts(body, |grammar, part| star_normal_form(grammar, part, memo)),
        // All parts may be empty, so each round of the loop can take just one: `(a?, b?)*` is `(a | b)*`.
        Expr::Seq(parts) if grammar.nullable(body) => {
            let parts = parts.iter().map(|&part| star_normal_form(grammar, part, memo)).collect_vec();
            grammar.choice(parts)
        }
        // Each round can take one element, so any of them may come next.
        Expr::Interleave(parts) if grammar.nullable(body) => {
            let parts = parts.iter().map(|&part| star_normal_form(grammar, part, memo)).collect_vec();
            let any = grammar.choice(parts);
            if is_choice_of_elements(grammar, any) { any } else { body }
        }
        _ => body,
    };
    memo.insert(body, result);
    result
}

/// Whether the expression is one element out of some.
pub fn is_choice_of_elements(grammar: &Grammar, id: ExprId) -> bool {
    fn is_set(grammar: &Grammar, id: ExprId) -> bool {
        matches!(grammar[id], Expr::Element(_) | Expr::Choice(_) | Expr::Noted(..))
            && grammar.operands(id).iter().all(|&part| is_set(grammar, part))
    }
    grammar.size(id) < LARGEST_CHOICE && is_set(grammar, id)
}
