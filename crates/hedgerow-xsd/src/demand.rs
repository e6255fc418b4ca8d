//! IDs, references and entities: values that are valid only with the rest of their document.

use hedgerow_datatypes::Builtin;

/// What a value of a type demands of its document, beyond its spelling.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    Nothing,
    ToBeUnique,
    ATarget,
}

pub(crate) fn demand_of(builtin: Builtin) -> Demand {
    match builtin.item().unwrap_or(builtin) {
        Builtin::Id => Demand::ToBeUnique,
        Builtin::IdRef | Builtin::Entity => Demand::ATarget,
        _ => Demand::Nothing,
    }
}
