//! Text in XDuce is a node that is not blank, but the value of an attribute is always one `String`, even an empty one.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Span};
use itertools::Itertools;

/// The strings that a type allows as the value of an attribute: those matches of it that are one node.
pub(super) fn as_value(grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let parts = grammar.alone_in(id).into_iter().map(|part| as_value(grammar, part, memo)).collect_vec();
    let value = match grammar[id] {
        Expr::Text | Expr::Chars => ExprId::TEXT,
        Expr::Data(_) => id,
        _ if parts.contains(&ExprId::TEXT) => ExprId::TEXT,
        Expr::Noted(note, _) => grammar.noted(note, parts[0]),
        _ => grammar.choice(parts),
    };
    *memo.entry(id).or_insert(value)
}

/// The content with any text in the place of each string that is not all of it, as no grammar can have that. Those are added
/// to what is `unchecked`.
pub(super) fn without_inner_strings(
    grammar: &mut Grammar,
    content: ExprId,
    memo: &mut Memo,
    unchecked: &mut Vec<(Span, String)>,
) -> ExprId {
    grammar.rewrite(content, memo, &mut |grammar, id| {
        let is_one_of_several = match &grammar[id] {
            _ if !grammar.has(id, Has::DATA) => return Some(id),
            Expr::Seq(parts) => parts.iter().filter(|&&part| grammar.has(part, Has::CHILDREN)).count() > 1,
            Expr::Repeat(_, occurs) => occurs.repeats(),
            _ => false,
        };
        is_one_of_several.then(|| {
            unchecked.push((grammar.span(id), "a certain string beside other content".into()));
            grammar.map_leaves(id, Has::DATA, &mut Memo::default(), &mut |_, _| ExprId::CHARS)
        })
    })
}
