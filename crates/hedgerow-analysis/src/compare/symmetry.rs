//! Members of an interleave that are as good as each other.
//!
//! To compare `a? & b? & c? & z?` with `(a? & b? & c?), z?`, a search would meet every subset of the members. But `a`,
//! `b` and `c` can change places in both, so whatever a word that starts with `b` shows, one that starts with `a` shows
//! too. The search then only counts them.

use hedgerow_automata::{Term, TermId, Terms};
use hedgerow_grammar::Occurs;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::content::ModelSearch;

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

/// For each leaf, every place where it stands in the terms.
fn places_of_leaves(terms: &Terms, roots: &[TermId]) -> FxHashMap<TermId, Vec<LeafPlace>> {
    let mut places = FxHashMap::<_, Vec<_>>::default();
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    while let Some(id) = pending.pop() {
        match &terms[id] {
            _ if !terms.has_ordered(id) || !seen.insert(id) => {}
            Term::OneOf(_) => places.entry(id).or_default().push(LeafPlace::Leaf(id)),
            Term::Interleave(members) => {
                for &member in members.iter() {
                    match counted_leaf(terms, member) {
                        Some((leaf, Occurs { min, max })) => {
                            places.entry(leaf).or_default().push(LeafPlace::Member(id, min, max))
                        }
                        None => pending.push(member),
                    }
                }
            }
            _ => pending.extend(terms.parts(id)),
        }
    }
    places
}

/// For each letter, the places of the leaves that read it.
fn places_of_letters(terms: &Terms, roots: &[TermId], letters: &[TermId]) -> Vec<Vec<LeafPlace>> {
    let read_as =
        |(index, &letter): (usize, &TermId)| terms.symbols_of(letter).iter().map(move |&symbol| (symbol, index));
    let by_symbol = letters.iter().enumerate().flat_map(read_as).into_group_map();
    let mut found = vec![Vec::new(); letters.len()];
    for (leaf, places) in places_of_leaves(terms, roots) {
        let readers = terms.symbols_of(leaf).iter().filter_map(|symbol| by_symbol.get(symbol)).flatten();
        match readers.copied().sorted_unstable().dedup().collect_vec()[..] {
            [only] => found[only].extend(places),
            // To move this leaf would change what the other letters mean.
            ref several => several.iter().for_each(|&letter| found[letter].push(LeafPlace::Leaf(leaf))),
        }
    }
    found.iter_mut().for_each(|places| places.sort_unstable());
    found
}

impl ModelSearch<'_> {
    /// The first of each group of enabled letters that cost the same and can be exchanged in all the terms.
    pub(super) fn one_of_each_kind(&mut self, enabled: Vec<usize>, model: TermId, rivals: &[TermId]) -> Vec<usize> {
        let terms = &self.engine.terms;
        if !terms.has_wide_interleave(model) && !rivals.iter().any(|&rival| terms.has_wide_interleave(rival)) {
            return enabled;
        }
        let letters = &self.letters;
        let left = places_of_letters(terms, &[model], &letters.iter().map(|letter| letter.left).collect_vec());
        let right = places_of_letters(terms, rivals, &letters.iter().map(|letter| letter.right).collect_vec());
        let kinds = enabled.into_iter().unique_by(|&letter| (letters[letter].cost, &left[letter], &right[letter]));
        let kinds = kinds.collect();
        // Running out shows at the next letter.
        _ = self.spend(left.iter().chain(&right).map(Vec::len).sum());
        kinds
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
        let places = places_of_letters(terms, &[model], &letters);
        assert!(places[0] == places[1]);
        assert!(places[1..].iter().all_unique());
    }
}
