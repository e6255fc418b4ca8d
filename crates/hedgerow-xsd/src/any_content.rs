//! The content of an element that a wildcard matches.

use hedgerow_grammar::{ExprId, Grammar, NameSet, Occurs};

/// The model of any attributes, any text, and any number of `child`, which stands for the elements that may be inside.
pub(crate) fn any_content(grammar: &mut Grammar, child: ExprId) -> ExprId {
    let attributes = grammar.any_attributes(NameSet::any());
    let item = grammar.choice([ExprId::TEXT, child]);
    let items = grammar.repeat(item, Occurs::STAR);
    grammar.seq([attributes, items])
}
