//! A grammar without what `xsi:type` and `xsi:nil` add to it.

use hedgerow_grammar::{Expr, ExprId, Grammar, Memo};

/// The documents that have neither of those attributes.
pub(crate) fn untyped(grammar: &Grammar) -> Grammar {
    let mut untyped = grammar.clone();
    let memo = &mut Memo::default();
    untyped.map_models(|grammar, model| {
        grammar.rewrite(model, memo, &mut |grammar, part| match grammar[part] {
            Expr::Attribute(names, _) => {
                Some(if grammar[names].has_type_or_nil() { ExprId::NOT_ALLOWED } else { part })
            }
            _ => None,
        })
    });
    untyped.reduce();
    untyped
}
