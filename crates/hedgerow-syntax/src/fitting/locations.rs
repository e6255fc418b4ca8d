//! `xsi:schemaLocation`, for targets in which it is an attribute like any other.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Name, Span};
use hedgerow_xml::XSI;

/// Documents made for an XSD say on their root where it is.
pub(crate) fn allow_schema_locations(grammar: &mut Grammar) {
    if !grammar.origin.is_xsd {
        return;
    }
    let hints = ["schemaLocation", "noNamespaceSchemaLocation"].map(|local| Name::new(XSI, local));
    let attributes = hints.clone().map(|name| {
        let names = grammar.names(name.into());
        let attribute = grammar.attribute(names, ExprId::TEXT);
        grammar.optional(attribute)
    });
    let attributes = grammar.seq(attributes);
    let group = grammar.define("schema.location", Span::NONE, attributes);
    let memo = &mut Memo::default();
    for root in grammar.children(grammar.start) {
        // A wildcard must make room, since no attribute may match twice.
        let content = grammar.map_leaves(grammar[root].content, Has::ATTRIBUTES, memo, &mut |grammar, leaf| {
            let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
            let rest = grammar.names(grammar[names].minus(&hints.iter().cloned().collect()));
            if grammar[rest].is_empty() { ExprId::EMPTY } else { grammar.attribute(rest, value) }
        });
        grammar[root].content = grammar.seq([group, content]);
    }
}
