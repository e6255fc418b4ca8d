//! One value of the type `ENTITY` is written as a pattern.
//!
//! Jing 20220510 and libxml2 2.9.14 look such a value up as they load the schema, where no entity is declared, and so
//! refuse it: `relaxng/entity-value` and `shared/entity-value`.

use hedgerow_datatypes::{Builtin, Datatype, Strings, Whitespace};

/// Whether the type is one value of `ENTITY` or `ENTITIES`.
pub fn is_entity_value(datatype: &Datatype) -> bool {
    datatype.builtin().is_entity() && datatype.literal().is_some()
}

/// The one entity, with a pattern in the place of its value. If there is no such pattern, the result allows any entity,
/// and comes with the message for that loss.
pub fn entity_by_pattern(datatype: &Datatype) -> (Datatype, Option<String>) {
    let mut patterned = Datatype::from(datatype.builtin());
    let pattern = Strings::from(datatype.rebased(Builtin::Token)).pattern(Whitespace::Collapse);
    let is_exact = pattern.is_some_and(|pattern| patterned.restrict_by(&pattern, Some(&datatype.in_words())).is_ok());
    (patterned, (!is_exact).then(|| "the name of this entity is too long for a pattern".into()))
}
