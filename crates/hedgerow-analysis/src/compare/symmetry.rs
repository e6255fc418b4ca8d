//! Members of an interleave that are as good as each other.
//!
//! To compare `a? & b? & c? & z?` with `(a? & b? & c?), z?`, a search would meet every subset of the members. But `a`,
//! `b` and `c` can change places in both, so whatever a word that starts with `b` shows, one that starts with `a` shows
//! too. The search then only counts them.

use hedgerow_automata::{Symbol, Term, TermId, Terms};
use hedgerow_grammar::Occurs;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::table::Letter;

/// Where a leaf stands. Two letters with the same places can be exchanged.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum LeafPlace {
    /// In this interleave, as a member by itself with this least and greatest count.
    Member(TermId, u64, Option<u64>),
    /// Wherever this leaf does.
    Leaf(TermId),
}

/// The leaf of a member that has just one, with its count.
fn counted_leaf(terms: &Terms, member: TermId) -> Option<(TermId, Occurs)> {
    let (leaf, occurs) = match &terms[member] {
        Term::Choice(parts) if parts.len() == 2 && parts[0] == TermId::EMPTY => (parts[1], Occurs::OPTIONAL),
        Term::Repeat(body, occurs) => (*body, *occurs),
        _ => (member, Occurs::ONCE),
    };
    matches!(terms[leaf], Term::OneOf(_)).then_some((leaf, occurs))
}

/// Calls `visit` with each leaf of the terms and each place where it stands.
fn each_place(terms: &Terms, roots: &[TermId], mut visit: impl FnMut(TermId, LeafPlace)) {
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    while let Some(id) = pending.pop() {
        match &terms[id] {
            _ if !terms.has_ordered(id) || !seen.insert(id) => {}
            Term::OneOf(_) => visit(id, LeafPlace::Leaf(id)),
            Term::Interleave(members) => {
                for &member in members.iter() {
                    match counted_leaf(terms, member) {
                        Some((leaf, Occurs { min, max })) => visit(leaf, LeafPlace::Member(id, min, max)),
                        None => pending.push(member),
                    }
                }
            }
            _ => pending.extend(terms.parts(id)),
        }
    }
}

/// The letters of one side of a question.
struct Readers {
    count: usize,
    by_symbol: FxHashMap<Symbol, Vec<usize>>,
    /// For each leaf that has been met, the letters that it reads.
    by_leaf: FxHashMap<TermId, Vec<usize>>,
}

impl Readers {
    fn new(terms: &Terms, letters: impl ExactSizeIterator<Item = TermId>) -> Self {
        let count = letters.len();
        let mut by_symbol = FxHashMap::<_, Vec<_>>::default();
        for (index, letter) in letters.enumerate() {
            terms.symbols_of(letter).iter().for_each(|&symbol| by_symbol.entry(symbol).or_default().push(index));
        }
        Self { count, by_symbol, by_leaf: FxHashMap::default() }
    }

    /// For each letter, the places of the leaves that read it.
    fn places(&mut self, terms: &Terms, roots: &[TermId]) -> Vec<SmallVec<[LeafPlace; 2]>> {
        let mut found = vec![SmallVec::new(); self.count];
        let mut shared_leaves = FxHashSet::default();
        each_place(terms, roots, |leaf, place| {
            let letters = self.by_leaf.entry(leaf).or_insert_with(|| {
                let letters = terms.symbols_of(leaf).iter().filter_map(|symbol| self.by_symbol.get(symbol));
                letters.flatten().copied().sorted_unstable().dedup().collect()
            });
            if let [only] = letters[..] {
                found[only].push(place);
            } else if shared_leaves.insert(leaf) {
                // To move this leaf would change what the other letters mean.
                letters.iter().for_each(|&letter| found[letter].push(LeafPlace::Leaf(leaf)));
            }
        });
        found.iter_mut().for_each(|places| places.sort_unstable());
        found
    }
}

/// What finds the letters of one question that are as good as each other.
pub(super) struct Symmetry {
    left: Readers,
    right: Readers,
}

impl Symmetry {
    pub fn new(terms: &Terms, letters: &[Letter]) -> Self {
        let left = Readers::new(terms, letters.iter().map(|letter| letter.left));
        Self { left, right: Readers::new(terms, letters.iter().map(|letter| letter.right)) }
    }

    /// Keeps the first of each group of enabled letters that cost the same and can be exchanged in all the terms. Gives
    /// the steps that this took.
    pub fn keep_one_of_each_kind(
        &mut self,
        terms: &Terms,
        letters: &[Letter],
        enabled: &mut Vec<usize>,
        (model, rivals): (TermId, &[TermId]),
    ) -> usize {
        let (left, right) = (self.left.places(terms, &[model]), self.right.places(terms, rivals));
        let mut kinds = FxHashSet::with_capacity_and_hasher(enabled.len(), FxBuildHasher);
        enabled.retain(|&letter| kinds.insert((letters[letter].cost, &left[letter], &right[letter])));
        left.iter().chain(&right).map(SmallVec::len).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_members_that_stand_alike_have_the_same_places() {
        let terms = &mut Terms::default();
        let letters = [0, 1, 2, 3].map(|symbol| terms.one_of([symbol]));
        let [a, b, c, _] = letters.map(|leaf| terms.repeat(leaf, Occurs::OPTIONAL));
        let members = terms.interleave([a, b, c, letters[3]]);
        let model = terms.seq(members, c);
        let places = Readers::new(terms, letters.into_iter()).places(terms, &[model]);
        assert!(places[0] == places[1]);
        assert!(places[1..].iter().all_unique());
    }
}
