//! Candidates for a cube: sets of facts about a counterexample that may be what is wrong with it, the plainest first.

use itertools::Itertools;

use super::alphabet::{Alphabet, Letters, Sort};
use super::facts::Fact;
use crate::Axis;

/// Facts about position are tried for this many children, half at each end of the word.
const MAX_ANCHORS: usize = 8;
/// A child is described by its position only if at most this many elements stand between it and one end.
const MAX_POSITION: usize = 3;
/// How many of the siblings on each side are named where a candidate looks both ways.
const MAX_NEIGHBOURS: usize = 2;

/// A counterexample: attributes in any order, and children and text in theirs.
pub(super) struct Word<'a> {
    pub alphabet: &'a Alphabet,
    pub letters: Vec<usize>,
}

impl Word<'_> {
    fn is(&self, letter: usize, sort: Sort) -> bool {
        self.alphabet.letters[letter].sort == sort
    }

    fn one(&self, letter: usize) -> Letters {
        self.alphabet.set([letter])
    }

    /// The facts that say which of these letters the word has, and that it has none of the others.
    fn presence(&self, among: &Letters) -> Vec<Fact> {
        let present = self.alphabet.set(self.letters.iter().copied().filter(|&letter| among[letter]));
        let facts = present.ones().map(|letter| Fact::AtLeast(self.one(letter), 1));
        facts.chain([Fact::AtMost(among ^ &present, 0)]).collect()
    }

    /// That the word has each of its letters.
    pub fn positive_facts(&self) -> Vec<Fact> {
        self.letters.iter().unique().map(|&letter| Fact::AtLeast(self.one(letter), 1)).collect()
    }

    /// How often each kind of child occurs.
    fn counts(&self) -> Vec<(usize, u64)> {
        let children = self.letters.iter().copied().filter(|&letter| self.is(letter, Sort::Child));
        children.sorted().dedup_with_count().map(|(count, letter)| (letter, count as u64)).collect()
    }

    /// The facts about one side of a child, given with the nearest sibling first. They are four lists: each letter that
    /// is on that side, that no other is, which element is nearest, and that no other is nearest.
    fn side(&self, side: &[usize], any: Axis, nearest: Axis) -> [Vec<Fact>; 4] {
        let elements = self.alphabet.of_sort(Sort::Child);
        let ordered = elements | self.alphabet.of_sort(Sort::Text);
        let there = self.alphabet.set(side.iter().copied());
        let neighbour = self.alphabet.set(side.iter().copied().find(|&letter| elements[letter]));
        [
            side.iter().unique().map(|&letter| Fact::Sibling(any, self.one(letter), true)).collect(),
            vec![Fact::Sibling(any, &ordered ^ &there, false)],
            neighbour.ones().map(|letter| Fact::Sibling(nearest, self.one(letter), true)).collect(),
            vec![Fact::Sibling(nearest, elements ^ &neighbour, false)],
        ]
    }

    /// Sets of facts about the position of one child, each with a rank. A lower rank makes a plainer clause.
    fn about_child(&self, content: &[usize], position: usize) -> Vec<(usize, Vec<Fact>)> {
        let earlier = content[..position].iter().rev().copied().collect_vec();
        let later = &content[position + 1..];
        let [before, not_before, previous, not_previous] = self.side(&earlier, Axis::Preceding, Axis::Previous);
        let [after, not_after, next, not_next] = self.side(later, Axis::Following, Axis::Next);
        let is_text = |fact: &&Fact| {
            fact.letters().is_some_and(|letters| letters.ones().all(|letter| self.is(letter, Sort::Text)))
        };
        let mut sets = Vec::new();
        // "An `a` before a `b`" is found from the `b`. Only text must be looked for forward, as it is never the child.
        sets.extend(before.iter().chain(after.iter().filter(is_text)).map(|fact| (0, vec![fact.clone()])));
        sets.extend([(1, not_before.clone()), (1, not_after.clone())]);
        for (side, place) in [(&earlier[..], Axis::Nth as fn(u8) -> Axis), (later, Axis::NthLast)] {
            let elements = side.iter().filter(|&&letter| self.is(letter, Sort::Child)).count();
            // To be first or last is plain. To be third is the last resort.
            let rank = if elements == 0 { 2 } else { 6 + elements };
            sets.extend((elements <= MAX_POSITION).then(|| (rank, vec![Fact::At(place(elements as u8))])));
        }
        sets.extend([&not_previous, &not_next].map(|facts| (3, facts.clone())));
        sets.extend([&previous, &next].into_iter().filter(|facts| !facts.is_empty()).map(|facts| (4, facts.clone())));
        let nearest = |facts: &[Fact]| facts.iter().take(MAX_NEIGHBOURS).cloned().collect_vec();
        sets.push((5, [nearest(&before), nearest(&after), not_before.clone(), not_after.clone()].concat()));
        sets.push((6, [not_previous, not_next, previous, next, not_before, not_after].concat()));
        for (_, facts) in &mut sets {
            facts.push(Fact::Is(self.one(content[position])));
        }
        sets
    }

    /// Every candidate, in the order in which to try them. Each is true of this word, which tells only about the
    /// letters that are `known`.
    pub fn candidates(&self, known: &Letters) -> Vec<Vec<Fact>> {
        let presence = self.presence(known);
        let with = |facts: Vec<Fact>| [presence.clone(), facts].concat();
        let counts = self.counts();
        let at_least = |most: u64| {
            let repeated = counts.iter().filter(|entry| entry.1 > 1);
            repeated.map(|&(letter, count)| Fact::AtLeast(self.one(letter), count.min(most))).collect_vec()
        };
        let at_most = counts.iter().map(|&(letter, count)| Fact::AtMost(self.one(letter), count)).collect_vec();
        let parity = counts.iter().map(|&(letter, count)| Fact::Even(self.one(letter), count % 2 == 0)).collect_vec();

        let content =
            self.letters.iter().copied().filter(|&letter| self.is(letter, Sort::Child) || self.is(letter, Sort::Text));
        let content = content.collect_vec();
        let is_near_an_end = |&position: &usize| position.min(content.len() - 1 - position) < MAX_ANCHORS / 2;
        let anchors = content.iter().positions(|&letter| self.is(letter, Sort::Child)).filter(is_near_an_end);
        let placed = anchors.flat_map(|position| self.about_child(&content, position)).sorted_by_key(|set| set.0);
        let placed = placed.map(|set| set.1).collect_vec();

        // First which attributes it has, then which letters at all, what it repeats, and what stands where. Parity and
        // exact numbers follow, and position together with numbers comes last.
        let mut candidates =
            vec![self.presence(&(known & self.alphabet.of_sort(Sort::Attribute))), presence.clone(), with(at_least(2))];
        candidates.extend(placed.iter().cloned().map(with));
        candidates.extend([
            with(parity),
            with(at_least(u64::MAX)),
            with([at_least(u64::MAX), at_most.clone()].concat()),
        ]);
        candidates.extend(placed.into_iter().map(|facts| with([facts, at_least(2), at_most.clone()].concat())));
        candidates
    }
}
