//! Sets of facts about a word that may be what is wrong with it, the plainest first.

use itertools::Itertools;

use super::facts::Fact;
use super::puzzle::{Alphabet, Items, Sort};
use crate::Axis;

/// Beyond this many children, only those at the two ends are looked at one by one.
const MOST_ANCHORS: usize = 8;
const FURTHEST_PLACE: usize = 3;
const MOST_NEIGHBOURS: usize = 2;

/// Attributes in any order, and children and text in theirs.
pub(super) struct Word<'a> {
    pub alphabet: &'a Alphabet,
    pub items: Vec<usize>,
}

impl Word<'_> {
    fn is(&self, item: usize, sort: Sort) -> bool {
        self.alphabet.items[item].sort == sort
    }

    fn one(&self, item: usize) -> Items {
        self.alphabet.set([item])
    }

    /// Which of some items it has, and which it has not.
    fn presence(&self, among: &Items) -> Vec<Fact> {
        let present = self.alphabet.set(self.items.iter().copied().filter(|&item| among[item]));
        let facts = present.ones().map(|item| Fact::AtLeast(self.one(item), 1));
        facts.chain([Fact::AtMost(among ^ &present, 0)]).collect()
    }

    pub fn positive_facts(&self) -> Vec<Fact> {
        self.items.iter().unique().map(|&item| Fact::AtLeast(self.one(item), 1)).collect()
    }

    fn counts(&self) -> Vec<(usize, u64)> {
        let children = self.items.iter().copied().filter(|&item| self.is(item, Sort::Child));
        children.sorted().dedup_with_count().map(|(count, item)| (item, count as u64)).collect()
    }

    /// What is and is not on one side of a child: each thing there, the rest, the nearest element, and all others.
    fn side(&self, side: &[usize], any: Axis, nearest: Axis) -> [Vec<Fact>; 4] {
        let elements = self.alphabet.of_sort(Sort::Child);
        let ordered = &elements | &self.alphabet.of_sort(Sort::Text);
        let there = self.alphabet.set(side.iter().copied());
        let neighbour = self.alphabet.set(side.iter().copied().find(|&item| elements[item]));
        [
            side.iter().unique().map(|&item| Fact::Beside(any, self.one(item), true)).collect(),
            vec![Fact::Beside(any, &ordered ^ &there, false)],
            neighbour.ones().map(|item| Fact::Beside(nearest, self.one(item), true)).collect(),
            vec![Fact::Beside(nearest, &elements ^ &neighbour, false)],
        ]
    }

    /// Facts about the place of one child, each set with its rank.
    fn about_child(&self, content: &[usize], position: usize) -> Vec<(usize, Vec<Fact>)> {
        let earlier = content[..position].iter().rev().copied().collect_vec();
        let later = &content[position + 1..];
        let [before, not_before, previous, not_previous] = self.side(&earlier, Axis::Preceding, Axis::Previous);
        let [after, not_after, next, not_next] = self.side(later, Axis::Following, Axis::Next);
        let is_text =
            |fact: &&Fact| fact.items().is_some_and(|items| items.ones().all(|item| self.is(item, Sort::Text)));
        let mut sets = Vec::new();
        sets.extend(before.iter().chain(after.iter().filter(is_text)).map(|fact| (0, vec![fact.clone()])));
        sets.extend([(1, not_before.clone()), (1, not_after.clone())]);
        for (side, place) in [(&earlier[..], Axis::Nth as fn(u8) -> Axis), (later, Axis::NthLast)] {
            let elements = side.iter().filter(|&&item| self.is(item, Sort::Child)).count();
            let rank = if elements == 0 { 2 } else { 6 + elements };
            sets.extend((elements <= FURTHEST_PLACE).then(|| (rank, vec![Fact::At(place(elements as u8))])));
        }
        sets.extend([&not_previous, &not_next].map(|facts| (3, facts.clone())));
        sets.extend([&previous, &next].into_iter().filter(|facts| !facts.is_empty()).map(|facts| (4, facts.clone())));
        let nearest = |facts: &[Fact]| facts.iter().take(MOST_NEIGHBOURS).cloned().collect_vec();
        sets.push((5, [nearest(&before), nearest(&after), not_before.clone(), not_after.clone()].concat()));
        sets.push((6, [not_previous, not_next, previous, next, not_before, not_after].concat()));
        for (_, facts) in &mut sets {
            facts.push(Fact::Is(self.one(content[position])));
        }
        sets
    }

    pub fn suspects(&self) -> Vec<Vec<Fact>> {
        let mut everything = self.alphabet.set([]);
        everything.toggle_range(..);
        let presence = self.presence(&everything);
        let with = |facts: Vec<Fact>| [presence.clone(), facts].concat();
        let counts = self.counts();
        let at_least = |most: u64| {
            let repeated = counts.iter().filter(|entry| entry.1 > 1);
            repeated.map(|&(item, count)| Fact::AtLeast(self.one(item), count.min(most))).collect_vec()
        };
        let at_most = counts.iter().map(|&(item, count)| Fact::AtMost(self.one(item), count)).collect_vec();
        let parity = counts.iter().map(|&(item, count)| Fact::Even(self.one(item), count % 2 == 0)).collect_vec();

        let content =
            self.items.iter().copied().filter(|&item| self.is(item, Sort::Child) || self.is(item, Sort::Text));
        let content = content.collect_vec();
        let is_near_an_end = |&position: &usize| position.min(content.len() - 1 - position) < MOST_ANCHORS / 2;
        let anchors = content.iter().positions(|&item| self.is(item, Sort::Child)).filter(is_near_an_end);
        let placed = anchors.flat_map(|position| self.about_child(&content, position)).sorted_by_key(|set| set.0);
        let placed = placed.map(|set| set.1).collect_vec();

        let mut suspects =
            vec![self.presence(&self.alphabet.of_sort(Sort::Attribute)), presence.clone(), with(at_least(2))];
        suspects.extend(placed.iter().cloned().map(with));
        suspects.extend([with(parity), with(at_least(u64::MAX)), with([at_least(u64::MAX), at_most.clone()].concat())]);
        suspects.extend(placed.into_iter().map(|facts| with([facts, at_least(2), at_most.clone()].concat())));
        suspects
    }
}
