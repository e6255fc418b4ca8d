//! Xerces 2.12.2 for XSD 1.1 fails every assertion on an element that has certain values, whatever the test is
//! (`xsd11/assertion-on-infinity`). Such an element gets no assertions, and its loss stays.

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{ExprId, Grammar, Has, Values};

use crate::components::{ValueSpace, Variety};

/// Whether it has such a value: `INF` or `-INF`, or a `QName` or an `ENTITY` as one of several members of a union.
fn has_such_values(datatype: &Datatype, members: usize) -> bool {
    match datatype.builtin() {
        Builtin::Float | Builtin::Double => ["INF", "-INF"].iter().any(|text| datatype.accepts(text, &Detached)),
        other => members > 1 && (other.is_qualified() || other.is_entity()),
    }
}

/// Whether this content of a grammar can be such a value.
pub(crate) fn breaks_assertions(grammar: &Grammar, content: ExprId) -> bool {
    let values = &mut Values::default();
    let members = grammar.leaves(content, Has::DATA);
    members.iter().any(|&member| {
        values.strings(grammar, member).datatypes().iter().any(|datatype| has_such_values(datatype, members.len()))
    })
}

/// The same for the simple content of a type.
pub(crate) fn type_breaks_assertions(space: &ValueSpace<'_>) -> bool {
    fn breaks(space: &ValueSpace<'_>, members: usize) -> bool {
        match &space.variety {
            Variety::Atomic(datatype) => has_such_values(datatype, members),
            Variety::List(item, ..) => breaks(item, members),
            Variety::Union(union) => union.members.iter().any(|member| breaks(member, members + union.members.len())),
        }
    }
    breaks(space, 0)
}
