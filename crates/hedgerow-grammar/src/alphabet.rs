//! Splits all names into the few classes that some sets tell apart, so that an automaton can have one symbol for each.
//!
//! For the sets `a` and `x:* - x:b`, the classes are `a`, `x:b`, the rest of `x`, the rest of no namespace, the `xsi`
//! namespace, and all other namespaces.

use std::sync::{Arc, OnceLock};

use hedgerow_xml::{XML, XSI, are_equal};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Name, NameSet, OrderedSet};

/// How a local name that is made up for an example starts.
const EXAMPLE_STEM: &str = "other";

/// A class of names: one name, the rest of one namespace, or all other namespaces.
pub type Atom = u32;

/// The atoms of some name sets. Each of those sets is a union of atoms.
#[derive(Clone, Debug)]
pub struct Alphabet {
    /// Atom 0 is all other namespaces. These follow, and then the names.
    namespaces: OrderedSet<Arc<str>>,
    names: OrderedSet<Name>,
    /// The local names among `names` that a made-up one could clash with. Most alphabets are never asked for an example.
    taken_examples: OnceLock<FxHashSet<Arc<str>>>,
}

/// Finds a [`Name`] by its parts, and so must have its hash.
struct BorrowedName<'a> {
    namespace: &'a str,
    local: &'a str,
}

impl std::hash::Hash for BorrowedName<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Name::hash_parts(self.namespace, self.local, state);
    }
}

impl indexmap::Equivalent<Name> for BorrowedName<'_> {
    fn equivalent(&self, name: &Name) -> bool {
        *name.local == *self.local && are_equal(&name.namespace, self.namespace)
    }
}

impl Alphabet {
    /// The atoms that tell these sets apart.
    pub fn new<'a>(sets: impl IntoIterator<Item = &'a NameSet>) -> Self {
        let sets = sets.into_iter();
        let mut namespaces = OrderedSet::from_iter([Arc::default()]);
        let mut names = OrderedSet::with_capacity_and_hasher(sets.size_hint().0, FxBuildHasher);
        for set in sets {
            namespaces.extend(set.namespaces().iter().cloned());
            names.extend(set.mentioned().iter().cloned());
        }
        // Validators treat `xsi` attributes unlike any other, so that namespace always has an atom of its own.
        namespaces.extend(names.iter().map(|name| &name.namespace).dedup().cloned().chain([XSI.into()]));
        Self { namespaces, names, taken_examples: OnceLock::new() }
    }

    /// The atom of the first of `names`.
    fn first_name(&self) -> usize {
        1 + self.namespaces.len()
    }

    /// How many atoms there are.
    pub fn count(&self) -> usize {
        self.first_name() + self.names.len()
    }

    /// The atom that a name is in.
    pub fn atom(&self, namespace: &str, local: &str) -> Atom {
        match self.names.get_index_of(&BorrowedName { namespace, local }) {
            Some(index) => (self.first_name() + index) as Atom,
            None => self.namespaces.get_index_of(namespace).map_or(0, |index| index as Atom + 1),
        }
    }

    /// The atoms of one of the sets, sorted.
    pub fn atoms(&self, set: &NameSet) -> Vec<Atom> {
        if !set.is_wildcard() {
            return set.listed().map(|name| self.atom(&name.namespace, &name.local)).sorted().collect();
        }
        // Whether the set holds each atom, in the order of the atoms.
        let members = [set.is_open()].into_iter().chain(self.namespaces.iter().map(|namespace| set.covers(namespace)));
        members
            .chain(self.names.iter().map(|name| set.contains(name)))
            .positions(|member| member)
            .map(|atom| atom as Atom)
            .collect()
    }

    /// The atom's name, if it is just one.
    pub fn name(&self, atom: Atom) -> Option<&Name> {
        self.names.get_index((atom as usize).checked_sub(self.first_name())?)
    }

    /// The namespace that the atom lies in. Atom 0 has no single one.
    fn namespace(&self, atom: Atom) -> Option<&Arc<str>> {
        self.name(atom)
            .map(|name| &name.namespace)
            .or_else(|| self.namespaces.get_index((atom as usize).checked_sub(1)?))
    }

    /// The union of some atoms, which must be sorted.
    pub fn set(&self, atoms: &[Atom]) -> NameSet {
        let listed: NameSet = atoms.iter().filter_map(|&atom| self.name(atom)).cloned().collect();
        let rests = atoms.iter().filter(|&&atom| self.name(atom).is_none()).map(|&atom| match self.namespace(atom) {
            Some(namespace) => NameSet::namespace(namespace.clone()),
            None => {
                self.namespaces.iter().fold(NameSet::any(), |set, known| set.minus(&NameSet::namespace(known.clone())))
            }
        });
        let rests = NameSet::union_all(rests);
        // The atom of a namespace lacks the names that have atoms of their own.
        if rests.is_empty() { listed } else { rests.minus(&self.names.iter().cloned().collect()).union(&listed) }
    }

    /// Whether the atom lies in the `xsi` namespace.
    pub fn is_xsi(&self, atom: Atom) -> bool {
        self.namespace(atom).is_some_and(|namespace| **namespace == *XSI)
    }

    /// Whether validators treat the atom's names like any other, so that it suits an example.
    pub fn is_ordinary(&self, atom: Atom) -> bool {
        !self.is_xsi(atom) && self.namespace(atom).is_none_or(|namespace| **namespace != *XML)
    }

    /// A name in the atom. For an infinite atom, each `serial` gives another.
    pub fn example(&self, atom: Atom, serial: usize) -> Name {
        if let Some(name) = self.name(atom) {
            return name.clone();
        }
        let numbered = |stem: &'static str| {
            (1..).map(move |number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") })
        };
        let namespace = self.namespace(atom).cloned().unwrap_or_else(|| {
            let unknown = numbered("urn:example:other").find(|namespace| !self.namespaces.contains(namespace.as_str()));
            unknown.expect("the numbers do not end").into()
        });
        let taken = self.taken_examples.get_or_init(|| {
            self.names.iter().map(|name| &name.local).filter(|local| local.starts_with(EXAMPLE_STEM)).cloned().collect()
        });
        let local = numbered(EXAMPLE_STEM).filter(|local| !taken.contains(local.as_str())).nth(serial);
        Name::new(namespace, local.expect("the numbers do not end"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_example_lies_in_its_own_atom() {
        let listed: NameSet = [Name::new("", "other"), Name::new("urn:example:other", "other3")].into_iter().collect();
        let alphabet = Alphabet::new([&listed]);
        for (atom, serial) in (0..alphabet.count() as Atom).cartesian_product(0..3) {
            let name = alphabet.example(atom, serial);
            assert_eq!(alphabet.atom(&name.namespace, &name.local), atom, "{name:?}");
        }
        assert_eq!([0, 1].map(|serial| alphabet.example(0, serial).local), ["other2".into(), "other4".into()]);
    }
}
