//! Whether a string is an `ENTITY` depends on what its document declares.
//!
//! [`Detached`] takes every name to be declared. A question about sets with entities is asked once
//! more for a document that declares none: there `NCName` has `x`, and `ENTITY` has nothing.

use std::sync::Arc;

use hedgerow_automata::Budget;

use crate::strings::Set;
use crate::{Builtin, Context, Datatype, Detached, Difference, Strings};

/// As [`Detached`], but with no entity declared.
#[derive(Clone, Copy, Debug)]
pub struct Undeclared;

impl Context for Undeclared {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        Detached.namespace(prefix)
    }

    fn standardize(&self, prefix: &str) -> Option<String> {
        Detached.standardize(prefix)
    }

    fn has_entity(&self, _: &str) -> bool {
        false
    }
}

impl Builtin {
    /// Whether its values must be declared as unparsed entities.
    pub fn is_entity(self) -> bool {
        matches!(self, Builtin::Entity | Builtin::Entities)
    }
}

impl Strings {
    /// Whether the set depends on the entities that a document declares.
    pub fn mentions_entities(&self) -> bool {
        self.any_part(&|part| part.atom().is_some_and(|datatype| datatype.builtin.is_entity()))
    }

    /// Whether the text is in the set only if its words are declared as entities.
    pub fn needs_entities_for(&self, text: &str) -> bool {
        self.mentions_entities() && !self.contains(text, &Undeclared)
    }

    /// The set in a document that declares every entity.
    fn with_all_entities(&self) -> Strings {
        // These two types have the same strings as `ENTITY` and `ENTITIES`.
        let plain = |builtin| if builtin == Builtin::Entity { Builtin::NcName } else { Builtin::IdRefs };
        self.map_entities(&|datatype| datatype.rebased(plain(datatype.builtin)).into())
    }

    /// The difference in a document that declares every entity, or else in one that declares none.
    pub(crate) fn difference_with_entities(&self, other: &Strings, budget: &mut Budget) -> Difference {
        if self.members().iter().all(|member| other.members().contains(member)) {
            return Difference::None;
        }
        let mut ask = |ours: Strings, theirs: Strings| ours.difference_within(&theirs, budget);
        let declared = ask(self.with_all_entities(), other.with_all_entities());
        if matches!(declared, Difference::Example(_)) {
            return declared;
        }
        match ask(self.without_entities(), other.without_entities()) {
            Difference::None if self.any_part(&Strings::mixes_entities) || other.any_part(&Strings::mixes_entities) => {
                // Unless entities are excepted, declaring more only adds strings, so the extremes bound all mixtures.
                let is_bounded =
                    !self.any_part(&Strings::excepts_entities) && !other.any_part(&Strings::excepts_entities);
                let is_proved =
                    is_bounded && ask(self.with_all_entities(), other.without_entities()) == Difference::None;
                if is_proved { Difference::None } else { Difference::Unknown }
            }
            Difference::None => declared,
            undeclared => undeclared,
        }
    }

    fn any_part(&self, test: &impl Fn(&Strings) -> bool) -> bool {
        test(self)
            || match &*self.0 {
                Set::Atom(_) => false,
                Set::Union(union) => union.members.iter().any(|member| member.any_part(test)),
                Set::Except(base, except) => base.any_part(test) || except.any_part(test),
                Set::List(model) => model.leaves().into_iter().any(|item| item.any_part(test)),
            }
    }

    fn excepts_entities(&self) -> bool {
        matches!(&*self.0, Set::Except(_, except) if except.mentions_entities())
    }

    /// The set in a document that declares none.
    fn without_entities(&self) -> Strings {
        self.map_entities(&|_| Strings::union([]))
    }

    /// Whether this is a list with entities beside other items, so that it matters which of its words are declared.
    fn mixes_entities(&self) -> bool {
        let is_entity = |datatype: &&Datatype| datatype.builtin.is_entity();
        matches!(&*self.0, Set::List(_)) && self.mentions_entities() && !self.datatypes().iter().all(is_entity)
    }

    fn map_entities(&self, change: &impl Fn(&Datatype) -> Strings) -> Strings {
        match &*self.0 {
            _ if !self.mentions_entities() => self.clone(),
            Set::Atom(datatype) => change(datatype),
            Set::Union(union) => Strings::union(union.members.iter().map(|member| member.map_entities(change))),
            Set::Except(base, except) => base.map_entities(change).except(except.map_entities(change)),
            Set::List(model) => Strings(Arc::new(Set::List(model.map(&mut |item| item.map_entities(change))))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Regular;

    fn all(builtin: Builtin) -> Strings {
        Datatype::from(builtin).into()
    }

    #[test]
    fn an_entity_is_a_name_but_not_the_reverse() {
        assert!(all(Builtin::NcName).includes(&all(Builtin::Entity)));
        assert!(all(Builtin::Entities).includes(&all(Builtin::Entity)));
        assert!(matches!(all(Builtin::NcName).difference(&all(Builtin::Entity)), Difference::Example(_)));
        assert!(matches!(all(Builtin::IdRefs).difference(&all(Builtin::Entities)), Difference::Example(_)));
    }

    #[test]
    fn a_list_in_which_only_some_words_need_declaring_is_not_proved_equal() {
        let pair = |first, second| Strings::list(Regular::Seq([first, second].map(all).map(Regular::Leaf).into()));
        assert!(!pair(Builtin::Entity, Builtin::Entity).includes(&pair(Builtin::Entity, Builtin::NcName)));
    }
}
