//! Finds the namespaces that moved, by the names that left one and arrived in another.
//!
//! ```text
//! old:  urn:v1 { card, name, fax }      urn:parts:v1 { name, size }
//! new:  urn:v2 { card, name, mail }     urn:parts:v2 { name, size }
//! ```
//!
//! Each old namespace shares a name with each new one here. The pairs that share the most are taken first, so
//! `urn:parts:v1` goes to `urn:parts:v2`, and then `urn:v1` to `urn:v2`. This is a guess, but a harmless one: it
//! decides how the change log is told, and never the relation.

use std::cmp::Reverse;
use std::sync::Arc;

use hedgerow_grammar::{Name, OrderedMap, OrderedSet};
use hedgerow_xml::{XML, XSI};
use hedgerow_xpath::XSD;
use itertools::Itertools;

use super::vocabulary::{NameKind, Vocabulary, Word};
use crate::Schema;

/// The namespaces that a specification fixes.
pub(super) const FIXED: [&str; 3] = [XML, XSI, XSD];

/// Two namespaces whose addresses are not alike must share one in so many of the smaller one's names.
const LEAST_SHARE: usize = 3;

/// An old namespace, and a new one.
pub(super) type Move = [Arc<str>; 2];

/// The names that one version has in a namespace, and the other has not.
struct Unmatched<'a> {
    words: OrderedSet<&'a Word>,
    /// How many names both versions have there.
    staying: usize,
    is_paired: bool,
}

fn unmatched<'a>(ours: &'a Vocabulary, theirs: &Vocabulary) -> OrderedMap<&'a Arc<str>, Unmatched<'a>> {
    let mut found = OrderedMap::default();
    for (namespace, words) in ours.words.iter().filter(|entry| !FIXED.contains(&&**entry.0)) {
        // Attributes are in no namespace wherever their elements are, so they say nothing of a move.
        let words = words.keys().filter(|word| !namespace.is_empty() || word.0 == NameKind::Element);
        let (staying, words): (Vec<_>, Vec<_>) = words.partition(|word| theirs.has(namespace, word));
        if !words.is_empty() {
            let words = words.into_iter().collect();
            found.insert(namespace, Unmatched { words, staying: staying.len(), is_paired: false });
        }
    }
    found
}

/// How many characters two addresses share at their starts and at their ends.
fn likeness(old: &str, new: &str) -> usize {
    let is_same = |pair: &(char, char)| pair.0 == pair.1;
    old.chars().zip(new.chars()).take_while(is_same).count()
        + old.chars().rev().zip(new.chars().rev()).take_while(is_same).count()
}

fn differ_only_in_numbers(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|address| address.chars().filter(|character| character.is_alphabetic()));
    old.eq(new)
}

/// The moves between two versions, in the order of the old version.
pub(super) fn moves([old, new]: [&Vocabulary; 2]) -> Vec<Move> {
    let (mut left, mut arrived) = (unmatched(old, new), unmatched(new, old));
    let mut candidates = Vec::new();
    for ((&from, gone), (&to, come)) in left.iter().cartesian_product(&arrived) {
        let shared = gone.words.intersection(&come.words).count();
        // The share of all names of the two that both have, in millionths.
        let overlap = shared as u64 * 1_000_000 / (gone.words.len() + come.words.len() - shared) as u64;
        let rank = (differ_only_in_numbers(from, to), overlap, likeness(from, to));
        candidates.extend((shared > 0).then_some((Reverse(rank), from, to)));
    }
    candidates.sort();

    let mut found = Vec::new();
    for (Reverse((are_alike, ..)), from, to) in candidates {
        // Names that an earlier pair has explained are gone from both lists by now.
        let (gone, come) = (&mut left[from], &mut arrived[to]);
        let shared: OrderedSet<&Word> = gone.words.intersection(&come.words).copied().collect();
        let is_vacated = gone.staying < shared.len();
        let is_fresh = come.staying < shared.len();
        let has_root = shared.iter().any(|(kind, local)| {
            *kind == NameKind::Element
                && old.roots.contains(&Name::new(from.clone(), local.clone()))
                && new.roots.contains(&Name::new(to.clone(), local.clone()))
        });
        let is_move = match (from.is_empty(), to.is_empty()) {
            // Local elements may stay in no namespace while their schema gets one. So there the root decides.
            (true, _) => has_root && is_fresh && !come.is_paired,
            (_, true) => has_root && is_vacated && !gone.is_paired,
            // A namespace that has moved already can only have been split, and so the other part must be new.
            _ => is_vacated && (!gone.is_paired || is_fresh && !come.is_paired),
        };
        let is_enough = are_alike || shared.len() * LEAST_SHARE >= gone.words.len().min(come.words.len());
        if is_move && is_enough {
            for names in [gone, come] {
                names.words.retain(|word| !shared.contains(word));
                names.is_paired = true;
            }
            found.push([from.clone(), to.clone()]);
        }
    }
    found.sort_by_key(|pair| (old.words.get_index_of(&pair[0]), new.words.get_index_of(&pair[1])));
    found
}

/// The moves between two sets of rules, which list no names: each prefix whose namespace is gone for a new one.
pub(super) fn moves_of_rules(versions: [&Schema; 2]) -> Vec<Move> {
    let [old, new] = versions.map(|schema| schema.rule_sets().flat_map(|set| set.namespaces.iter()).collect_vec());
    let lacks = |bindings: &[&(Arc<str>, Arc<str>)], namespace: &str| {
        !FIXED.contains(&namespace) && bindings.iter().all(|binding| *binding.1 != *namespace)
    };
    let pairs = old.iter().cartesian_product(&new).filter(|(before, after)| before.0 == after.0);
    let pairs = pairs.filter(|(before, after)| lacks(&new, &before.1) && lacks(&old, &after.1));
    pairs.map(|(before, after)| [before.1.clone(), after.1.clone()]).unique().collect()
}
