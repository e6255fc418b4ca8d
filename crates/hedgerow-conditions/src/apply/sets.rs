//! Shapes of models.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NoteId, Occurs};

/// A choice that is larger than this is not looked at leaf by leaf.
const LARGEST_SET: usize = 100_000;

/// Whether the model is a choice of single elements, attributes and text.
pub(super) fn is_set(grammar: &Grammar, model: ExprId) -> bool {
    match grammar[model] {
        Expr::Element(_) | Expr::Attribute(..) | Expr::Chars => true,
        Expr::Choice(_) | Expr::Noted(..) => {
            grammar.size(model) <= LARGEST_SET && grammar.operands(model).iter().all(|&part| is_set(grammar, part))
        }
        _ => false,
    }
}

/// The choice, if the model is any number of its members in any order.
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
            if grammar.nullable(model) && grammar.size(body) <= LARGEST_SET =>
        {
            members(grammar, body)
        }
        _ => None,
    }
}

/// What a noted model has become. Its documentation still fits, but its name only if it is the same.
pub(super) fn renoted(grammar: &mut Grammar, model: ExprId, note: NoteId, result: ExprId) -> ExprId {
    match grammar[note].name {
        _ if grammar.operands(model) == [result] => model,
        None => grammar.noted(note, result),
        Some(_) => result,
    }
}

/// The factors as one model, with the attributes first.
pub(crate) fn product(grammar: &mut Grammar, factors: &[ExprId]) -> ExprId {
    let (ordered, attributes): (Vec<_>, Vec<_>) =
        factors.iter().partition(|&&factor| grammar.has(factor, Has::CHILDREN));
    let children = grammar.interleave(ordered);
    grammar.seq(attributes.into_iter().chain([children]))
}
