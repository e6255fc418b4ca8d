//! How the named types of two versions descend from each other: which were renamed, and which have another base.

use std::iter::successors;

use hedgerow_grammar::{ExprId, Name, Role};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pair::Pair;

#[derive(Default)]
pub(crate) struct Lineage {
    /// The expression and the base of each type.
    types: Pair<FxHashMap<Name, (ExprId, Option<Name>)>>,
    /// The new name for an old one.
    renamed: FxHashMap<Name, Name>,
    /// Types that were split or merged. Each use of such a type is an edit.
    regrouped: FxHashSet<Name>,
}

impl Lineage {
    pub fn add(&mut self, side: usize, id: ExprId, role: &Role) {
        if let Role::Type(name, base) = role {
            self.types[side].entry(name.clone()).or_insert((id, base.clone()));
        }
    }

    /// Takes the pairs of types that stand in the same places as renames. Returns false if that shows a further type to
    /// be split or merged, so that the pairs must be found again.
    pub fn record_renames(&mut self, pairs: impl Iterator<Item = Pair<Name>>) -> bool {
        let pairs = pairs.filter(|[old, new]| old != new).unique().collect_vec();
        // A name in two pairs is no mere rename.
        let known = self.regrouped.len();
        self.regrouped.extend(pairs.iter().flatten().duplicates().cloned());
        let holds = self.regrouped.len() == known;
        self.renamed = pairs.into_iter().filter(|_| holds).map(|[old, new]| (old, new)).collect();
        holds
    }

    pub fn is_regrouped(&self, name: &Name) -> bool {
        self.regrouped.contains(name)
    }

    /// The old and the new name of a type, given either.
    pub fn names<'a>(&'a self, name: &'a Name) -> Pair<&'a Name> {
        // A type without content has no expression, but can have been renamed.
        let is_old = self.types[0].contains_key(name) || self.renamed.contains_key(name);
        let old = || self.renamed.iter().find(|entry| entry.1 == name).map_or(name, |entry| entry.0);
        if is_old { [name, self.renamed.get(name).unwrap_or(name)] } else { [old(), name] }
    }

    /// A type that both versions have.
    pub fn both(&self, name: &Name) -> Option<Pair> {
        let [old, new] = self.names(name);
        Some([self.types[0].get(old)?.0, self.types[1].get(new)?.0])
    }

    /// A type of the new version, and those that it derives from, nearest first.
    pub fn ancestry<'a>(&'a self, name: &'a Name) -> impl Iterator<Item = &'a Name> {
        // The bound ends a circle of bases.
        successors(Some(name), |name| self.types[1].get(name)?.1.as_ref()).take(self.types[1].len())
    }

    /// The old and the new base of a type, if they differ.
    pub fn other_base(&self, name: &Name) -> Option<Pair<Option<&Name>>> {
        let [old, new] = self.names(name);
        let bases = [self.types[0].get(old)?.1.as_ref(), self.types[1].get(new)?.1.as_ref()];
        (bases[0].map(|base| self.names(base)[1]) != bases[1]).then_some(bases)
    }
}
