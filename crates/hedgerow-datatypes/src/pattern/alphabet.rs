//! The classes into which some sets of characters split the alphabet.
//!
//! `[a-z]` and `[x0-9]` give four classes: `x`, the other letters, the digits, and all the rest. An automaton then needs one
//! move for each class, and not one for each character.

use hedgerow_automata::{OrderedSet, Symbol, partition_by_membership};
use itertools::Itertools;

use super::chars::{CharSet, PREFERRED};

/// The classes of characters that some sets tell apart. Class numbers serve as symbols.
#[derive(Debug)]
pub(crate) struct Alphabet {
    sets: OrderedSet<CharSet>,
    /// The classes in each of the sets.
    members: Vec<Vec<Symbol>>,
    /// The codes at which some range starts or has ended. They cut all characters into intervals.
    starts: Vec<u32>,
    /// The class of each interval, if XML allows its characters.
    class_from: Vec<Option<Symbol>>,
    pub classes: Vec<CharSet>,
}

impl Alphabet {
    pub fn new(sets: impl IntoIterator<Item = CharSet>) -> Self {
        let sets: OrderedSet<CharSet> = [CharSet::xml()].into_iter().chain(sets).collect();
        let ranges = sets.iter().flat_map(CharSet::ranges);
        let starts =
            ranges.flat_map(|&(low, high)| [low as u32, high as u32 + 1]).chain([0]).sorted().dedup().collect_vec();
        let interval = |code: u32| starts.partition_point(|&start| start < code) as u32;
        let intervals = |set: &CharSet| {
            set.ranges().iter().flat_map(|r| interval(r.0 as u32)..interval(r.1 as u32 + 1)).collect_vec()
        };
        let intervals = sets.iter().map(intervals).collect_vec();
        let mut members = vec![Vec::new(); sets.len()];
        let mut class_from = vec![None; starts.len()];
        let mut classes = Vec::new();
        for (intervals, holders) in partition_by_membership(intervals.iter().map(Vec::as_slice)) {
            // The first set is that of XML. What lies outside it gets no class.
            if holders[0] == 0 {
                let class = classes.len() as Symbol;
                holders.iter().for_each(|&set| members[set].push(class));
                intervals.iter().for_each(|&interval| class_from[interval as usize] = Some(class));
                let codes =
                    intervals.iter().map(|&interval| (starts[interval as usize], starts[interval as usize + 1] - 1));
                classes.push(CharSet::of_codes(&codes.collect_vec()));
            }
        }
        Self { sets, members, starts, class_from, classes }
    }

    /// The classes that make up one of the sets given to [`Alphabet::new`].
    pub fn classes_in(&self, set: &CharSet) -> impl Iterator<Item = Symbol> {
        let index = self.sets.get_index_of(set).expect("the alphabet was made from this set");
        self.members[index].iter().copied()
    }

    /// The class of a character, if XML allows it.
    pub fn class_of(&self, character: char) -> Option<Symbol> {
        self.class_from[self.starts.partition_point(|&start| start <= character as u32) - 1]
    }

    /// One character of each class, the most preferred first.
    pub fn examples(&self) -> Vec<(Symbol, char)> {
        let examples = (0..).zip(&self.classes).filter_map(|(class, set)| Some((class, *set.preferred().first()?)));
        examples.sorted_by_key(|&(_, c)| (PREFERRED.find(c).unwrap_or(usize::MAX), c.is_control(), c)).collect()
    }
}
