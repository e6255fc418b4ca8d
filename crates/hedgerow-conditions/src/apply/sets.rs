//! Recognizes and builds shapes of models. A *set* here is a choice of single nodes, such as `a | b | @c`.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NoteId, Occurs};

use super::refiner::Parts;

/// A choice with more leaves than this is not taken for a set, since that means a walk over each of them.
const MAX_SET_SIZE: usize = 100_000;

/// Whether the model is a choice of single elements, attributes and text.
pub(super) fn is_set(grammar: &Grammar, model: ExprId) -> bool {
    match grammar[model] {
        Expr::Element(_) | Expr::Attribute(..) | Expr::Chars => true,
        Expr::Choice(_) | Expr::Noted(..) => {
            grammar.size(model) <= MAX_SET_SIZE && grammar.operands(model).iter().all(|&part| is_set(grammar, part))
        }
        _ => false,
    }
}

/// The set, if the model is any number of its members in any order, as `(a | b+)*` is for `a | b`.
pub(super) fn starred_set(grammar: &mut Grammar, model: ExprId) -> Option<ExprId> {
    fn members(grammar: &mut Grammar, body: ExprId) -> Option<ExprId> {
        match grammar[body].clone() {
            _ if is_set(grammar, body) => Some(body),
            Expr::Text => Some(ExprId::CHARS),
            Expr::Repeat(inner, Occurs { min: 0 | 1, .. }) | Expr::Noted(_, inner) => members(grammar, inner),
            Expr::Choice(parts) => {
                let parts = parts.iter().map(|&part| members(grammar, part)).collect::<Option<Vec<_>>>()?;
                Some(grammar.choice(parts))
            }
            _ => None,
        }
    }
    match grammar[grammar.peel(model)] {
        Expr::Text => Some(ExprId::CHARS),
        Expr::Repeat(body, Occurs { max: None, .. })
            if grammar.nullable(model) && grammar.size(body) <= MAX_SET_SIZE =>
        {
            members(grammar, body)
        }
        _ => None,
    }
}

/// Puts a note back on what its model has become. Documentation still fits, but a definition's name only if the model
/// is unchanged.
pub(super) fn renoted(grammar: &mut Grammar, model: ExprId, note: NoteId, result: ExprId) -> ExprId {
    match grammar[note].name {
        _ if grammar.operands(model) == [result] => model,
        None => grammar.noted(note, result),
        Some(_) => result,
    }
}

/// The interleave of the factors, with those that have only attributes first, in a sequence.
pub(crate) fn product(grammar: &mut Grammar, factors: &[ExprId]) -> ExprId {
    let (ordered, attributes): (Parts, Parts) =
        factors.iter().copied().partition(|&factor| grammar.has(factor, Has::CHILDREN));
    let children = grammar.interleave(ordered);
    grammar.seq(attributes.into_iter().chain([children]))
}
