//! The plain tests by which a context can tell an element from others of its name.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has};

use crate::{Axis, Condition};

/// What an element with this content may have: an attribute, an attribute with one of its listed values, or a child.
pub(crate) fn features(grammar: &Grammar, content: ExprId) -> Vec<Condition> {
    let mut found = Vec::new();
    for leaf in grammar.leaves(content, Has::ATTRIBUTES) {
        let Expr::Attribute(names, value) = grammar[leaf] else { continue };
        let named = Condition::named(grammar[names].clone());
        let tokens = grammar.leaves(value, Has::DATA).into_iter().map(|leaf| match &grammar[leaf] {
            Expr::Data(datatype) if matches!(datatype.builtin(), Builtin::Token | Builtin::String) => {
                datatype.literal().map(|_| Condition::Value(datatype.clone()))
            }
            _ => None,
        });
        let listed = tokens.collect::<Option<Vec<_>>>().filter(|tokens| !tokens.is_empty());
        let listed = listed.map(|tokens| Condition::all([named.clone(), Condition::any(tokens)]));
        found.extend([named].into_iter().chain(listed).map(|test| Condition::has(Axis::Attribute, test)));
    }
    let children = grammar.children(content).into_iter().map(|child| Condition::named(grammar.label(child).clone()));
    found.extend(children.map(|test| Condition::has(Axis::Child, test)));
    found
}
