//! Xerces 2.12.2 for XSD 1.1 fails every assertion on an element that has certain values, whatever the test is
//! (`xsd11/assertion-on-infinity`). Such an element gets no assertions, and its loss stays.

use hedgerow_datatypes::{Builtin, Detached};
use hedgerow_grammar::{ExprId, Grammar, Has, Values};

/// Whether the content can be such a value: `INF` or `-INF`, or a `QName` or an `ENTITY` that is a member of a union.
pub(crate) fn breaks_assertions(grammar: &Grammar, content: ExprId) -> bool {
    let values = &mut Values::default();
    let members = grammar.leaves(content, Has::DATA);
    members.iter().any(|&member| {
        values.strings(grammar, member).datatypes().iter().any(|datatype| match datatype.builtin() {
            Builtin::Float | Builtin::Double => ["INF", "-INF"].iter().any(|text| datatype.accepts(text, &Detached)),
            other => members.len() > 1 && (other.is_qualified() || other.is_entity()),
        })
    })
}
