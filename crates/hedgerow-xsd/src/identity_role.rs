//! IDs, references and entities: values that are valid only with the rest of their document.

use hedgerow_datatypes::Builtin;

/// What a value of a type demands of its document, beyond its spelling. The more it demands, the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IdentityRole {
    None,
    /// No other ID may be equal.
    Id,
    /// There must be an ID, or an entity, of that name.
    Reference,
}

/// The role of a built-in type. That of a list is that of its items.
pub(crate) fn identity_role(builtin: Builtin) -> IdentityRole {
    match builtin.item().unwrap_or(builtin) {
        Builtin::Id => IdentityRole::Id,
        Builtin::IdRef | Builtin::Entity => IdentityRole::Reference,
        _ => IdentityRole::None,
    }
}
