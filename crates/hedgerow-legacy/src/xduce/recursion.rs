//! Types that refer to themselves at their end. By Arden's rule, `X = A, X | B` is `A*, B`.
//!
//! While a type is being lowered, a reference to it is a placeholder element.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs};
use rustc_hash::FxHashMap;

/// For an expression that equals `A, X | B`, where `X` is the placeholder: `A` and `B`.
type Halves = Option<(ExprId, ExprId)>;

struct Solver {
    placeholder: ExprId,
    known: FxHashMap<ExprId, Halves>,
}

impl Solver {
    /// Nothing, if the placeholder is not always last.
    fn halves(&mut self, grammar: &mut Grammar, id: ExprId) -> Halves {
        if id == self.placeholder {
            return Some((ExprId::EMPTY, ExprId::NOT_ALLOWED));
        } else if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let parts = if grammar.has(id, Has::ELEMENTS) { grammar.operands(id).to_vec() } else { Vec::new() };
        let halves: Option<(Vec<_>, Vec<_>)> = parts.iter().map(|&part| self.halves(grammar, part)).collect();
        let found = halves.and_then(|(before, without)| {
            // If no part holds the placeholder, the expression is all `B`.
            let Some(first) = before.iter().position(|&half| half != ExprId::NOT_ALLOWED) else {
                return Some((ExprId::NOT_ALLOWED, id));
            };
            match grammar[id] {
                Expr::Choice(_) | Expr::Noted(..) => Some((grammar.choice(before), grammar.choice(without))),
                Expr::Repeat(_, Occurs::OPTIONAL) => Some((before[0], grammar.optional(without[0]))),
                Expr::Seq(_) if first == parts.len() - 1 => {
                    Some((grammar.seq([&parts[..first], &[before[first]]].concat()), grammar.seq(without)))
                }
                _ => None,
            }
        });
        *self.known.entry(id).or_insert(found)
    }
}

/// The type that has this body, in which the placeholder is the type itself. Nothing, if that need not be regular.
pub(super) fn solved(grammar: &mut Grammar, body: ExprId, placeholder: ExprId) -> Option<ExprId> {
    let (before, without) = Solver { placeholder, known: FxHashMap::default() }.halves(grammar, body)?;
    let rounds = grammar.repeat(before, Occurs::STAR);
    Some(grammar.seq([rounds, without]))
}

/// The expression with what is known of its placeholders, which may hold further ones.
pub(super) fn with_solutions(grammar: &mut Grammar, mut id: ExprId, solutions: &Memo) -> ExprId {
    while !solutions.is_empty() && grammar.leaves(id, Has::ELEMENTS).iter().any(|leaf| solutions.contains_key(leaf)) {
        id = grammar.map_leaves(id, Has::ELEMENTS, &mut Memo::default(), &mut |_, leaf| {
            solutions.get(&leaf).copied().unwrap_or(leaf)
        });
    }
    id
}
