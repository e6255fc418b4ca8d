//! Questions about a term that need no automaton.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{OrderedMap, Symbol, Term, TermId, Terms};

/// Groups symbols by the sets that hold them. Each group comes with the positions of those sets. For `{1, 2, 3}` and
/// `{3, 4}`, the groups are `{1, 2}` in the first, `{3}` in both, and `{4}` in the second.
pub fn partition_by_membership<'a>(sets: impl IntoIterator<Item = &'a [Symbol]>) -> Vec<(Vec<Symbol>, Vec<usize>)> {
    let mut pairs = Vec::new();
    for (position, set) in sets.into_iter().enumerate() {
        pairs.extend(set.iter().map(|&symbol| (symbol, position)));
    }
    pairs.sort();
    let mut groups = OrderedMap::<Vec<usize>, Vec<Symbol>>::default();
    let mut holders = Vec::new();
    let mut group = 0;
    for run in pairs.chunk_by(|a, b| a.0 == b.0) {
        holders.clear();
        holders.extend(run.iter().map(|pair| pair.1));
        // Neighbouring symbols are often in one group, which is then found without a hash.
        if groups.get_index(group).is_none_or(|(known, _)| *known != holders) {
            group = groups.get_index_of(&holders).unwrap_or_else(|| groups.insert_full(holders.clone(), Vec::new()).0);
        }
        groups[group].push(run[0].0);
    }
    groups.into_iter().map(|(holders, symbols)| (symbols, holders)).collect()
}

/// Groups the positions of items that are linked, directly or not, by a shared key. Each group is sorted, and the
/// groups are in the order of their first items.
pub fn components<K: std::hash::Hash + Eq>(
    keys: impl ExactSizeIterator<Item: IntoIterator<Item = K>>,
) -> Vec<Vec<usize>> {
    let count = keys.len();
    let mut linked = UnionFind::<usize>::new(count);
    let mut owners = FxHashMap::with_capacity_and_hasher(count, FxBuildHasher);
    for (item, keys) in keys.enumerate() {
        for key in keys {
            linked.union(item, *owners.entry(key).or_insert(item));
        }
    }
    let mut groups = Vec::<Vec<usize>>::new();
    let mut places = vec![None; count];
    for item in 0..count {
        let place = *places[linked.find_mut(item)].get_or_insert(groups.len());
        groups.extend((place == groups.len()).then(Vec::new));
        groups[place].push(item);
    }
    groups
}

/// Which leaves of a sequence a walk visits.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaves {
    All,
    /// Only those that can match the first symbol.
    First,
}

impl Terms {
    /// The distinct leaves from left to right, in the parts that `enter` accepts.
    fn walk(&self, roots: &[TermId], enter: impl Fn(TermId) -> bool, wanted: Leaves) -> Vec<TermId> {
        /// Up to this many leaves, it is quicker to look through those that were found than to keep a set.
        const FEW: usize = 16;
        /// A size counts shared parts many times, so it is only trusted this far.
        const MOST_RESERVED: usize = 256;
        // Many walks are of one child or one attribute.
        if let [only] = *roots
            && matches!(self[only], Term::OneOf(_) | Term::Unordered(_))
        {
            return Vec::from_iter(enter(only).then_some(only));
        }
        let size = roots.iter().map(|&root| self.size(root)).fold(0, usize::saturating_add);
        let mut seen =
            (size > FEW).then(|| FxHashSet::with_capacity_and_hasher(size.min(MOST_RESERVED), FxBuildHasher));
        let mut leaves = Vec::with_capacity(size.min(MOST_RESERVED));
        let mut pending: SmallVec<[TermId; 2 * FEW]> = roots.iter().copied().rev().collect();
        while let Some(id) = pending.pop() {
            if !enter(id) || seen.as_mut().map_or_else(|| leaves.contains(&id), |seen| !seen.insert(id)) {
                continue;
            }
            match &self[id] {
                Term::Fail | Term::Empty => {}
                Term::OneOf(_) | Term::Unordered(_) => leaves.push(id),
                Term::Seq(first, _) if wanted == Leaves::First && !self.nullable(*first) => pending.push(*first),
                Term::Seq(first, rest) => pending.extend([*rest, *first]),
                Term::Choice(parts) | Term::Interleave(parts) => pending.extend(parts.iter().rev().copied()),
                Term::Repeat(body, _) => pending.push(*body),
            }
        }
        leaves
    }

    /// The distinct [`Term::OneOf`] leaves of the terms.
    pub fn leaves(&self, roots: &[TermId]) -> Vec<TermId> {
        self.walk(roots, |id| self.has_ordered(id), Leaves::All)
    }

    /// The leaves that can match the first ordinary symbol of a word.
    pub fn first_leaves(&self, roots: &[TermId]) -> Vec<TermId> {
        self.walk(roots, |id| self.has_ordered(id), Leaves::First)
    }

    /// As [`Terms::first_leaves`], counted as work: a run of optional parts has many nodes for few leaves.
    pub(crate) fn first_leaves_as_work(&mut self, roots: &[TermId]) -> Vec<TermId> {
        let visits = std::cell::Cell::new(0);
        let enter = |id| {
            visits.set(visits.get() + 1);
            self.has_ordered(id)
        };
        let leaves = self.walk(roots, enter, Leaves::First);
        self.count_work(visits.get() / 8);
        leaves
    }

    /// The ordinary symbols of the terms, sorted.
    pub fn symbols(&self, roots: &[TermId]) -> Vec<Symbol> {
        self.flatten(self.leaves(roots))
    }

    /// The ordinary symbols that a word can start with, sorted.
    pub fn first_symbols(&self, roots: &[TermId]) -> Vec<Symbol> {
        self.flatten(self.first_leaves(roots))
    }

    fn flatten(&self, leaves: Vec<TermId>) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        leaves.into_iter().for_each(|leaf| symbols.extend_from_slice(self.symbols_of(leaf)));
        symbols.sort();
        symbols.dedup();
        symbols
    }

    /// The distinct unordered symbols of the terms.
    pub fn unordered_symbols(&self, roots: &[TermId]) -> Vec<Symbol> {
        if !roots.iter().any(|&root| self.has_unordered(root)) {
            return Vec::new();
        }
        let leaves = self.walk(roots, |id| self.has_unordered(id), Leaves::All).into_iter();
        leaves.filter_map(|leaf| if let Term::Unordered(symbol) = self[leaf] { Some(symbol) } else { None }).collect()
    }

    /// The classes of symbols that no leaf of the terms tells apart.
    pub fn classes(&self, roots: &[TermId]) -> Vec<Vec<Symbol>> {
        let leaves = self.leaves(roots);
        let groups = partition_by_membership(leaves.iter().map(|&leaf| self.symbols_of(leaf)));
        groups.into_iter().map(|(symbols, _)| symbols).collect()
    }

    /// The alternatives of a choice, or the term itself.
    pub fn alternatives(&self, id: TermId) -> Vec<TermId> {
        match &self[id] {
            Term::Fail => Vec::new(),
            Term::Choice(parts) => parts.to_vec(),
            _ => vec![id],
        }
    }

    /// The members of an interleave, or the term itself.
    pub fn factors(&self, id: TermId) -> Vec<TermId> {
        match &self[id] {
            Term::Empty => Vec::new(),
            Term::Interleave(parts) => parts.to_vec(),
            _ => vec![id],
        }
    }

    /// The members of a sequence, or the term itself. A vast sequence is left in a few pieces.
    pub fn sequence(&self, id: TermId) -> Vec<TermId> {
        /// A part with more leaves is not opened. It may double at each level.
        const LONGEST: usize = 100_000;
        let mut items = Vec::new();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self[id] {
                Term::Empty => {}
                Term::Seq(first, rest) if self.size(id) <= LONGEST || items.len() + pending.len() == 0 => {
                    pending.extend([rest, first]);
                }
                _ => items.push(id),
            }
        }
        items
    }

    /// Whether the shapes alone show that `big` includes `small`. A "no" proves nothing.
    pub fn plainly_includes(&self, big: TermId, small: TermId) -> bool {
        /// The test backtracks and remembers nothing, so it stays near the top of the terms.
        const DEPTH: u8 = 8;
        self.includes_within(big, small, DEPTH)
    }

    fn includes_within(&self, big: TermId, small: TermId, depth: u8) -> bool {
        if big == small || (small == TermId::EMPTY && self.nullable(big)) {
            return true;
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        let includes = |big, small| self.includes_within(big, small, depth);
        match (&self[big], &self[small]) {
            (Term::Seq(a, b), Term::Seq(c, d)) if includes(*a, *c) && includes(*b, *d) => true,
            (Term::Seq(first, rest), _) => self.nullable(*first) && includes(*rest, small),
            (Term::Repeat(a, wide), Term::Repeat(b, narrow)) => wide.includes(*narrow) && includes(*a, *b),
            (Term::Interleave(all), _) => {
                // Both lists are sorted. `small` must be `big` without some members that may be empty.
                let mut wanted = self.factors(small).into_iter().peekable();
                all.iter().all(|member| wanted.next_if_eq(member).is_some() || self.nullable(*member))
                    && wanted.peek().is_none()
            }
            _ => false,
        }
    }
}
