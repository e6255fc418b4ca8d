//! Matches a cube against words in pieces, so that a whole model can be asked at once.
//!
//! An [`Outcome`] is all that the cube needs to know about a piece of a word: which of its demands the piece meets, and
//! how many of the counted letters it has. The outcome of two pieces together follows from theirs alone.
//!
//! Facts about order speak of one child, the *anchor*, as in "a `b` that has an `a` before it". To check them, each
//! letter is given a *phase*: before the anchor, the anchor itself, or after it. Then "an `a` before it" is a demand
//! like any other, which an `a` meets in the first phase. So `a` has the outcomes "before, demand met" and "after", and
//! `b` has "before", "the anchor" and "after". A sequence must not go back to an earlier phase, and that is all there
//! is to know about order. In `a, b`, the first outcome of `a` and the second of `b` give a match. In `b, a` they do not.

use std::ops::RangeInclusive;

use super::alphabet::{Alphabet, Letters, Sort};
use super::facts::Fact;
use crate::Axis;

/// The most lower bounds above one, and the most upper bounds above none, that a matcher keeps count for.
const COUNTERS: usize = 8;

/// Where a letter stands, seen from the anchor. The phases next to it are used only if a fact asks for a neighbour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Phase {
    Earlier,
    /// The nearest element before the anchor.
    Previous,
    /// Text between that and the anchor.
    JustBefore,
    Anchor,
    JustAfter,
    Next,
    Later,
}

use Phase::{Anchor, Earlier, JustAfter, JustBefore, Later, Next, Previous};

const ANYWHERE: RangeInclusive<Phase> = Earlier..=Later;
const BEFORE: RangeInclusive<Phase> = Earlier..=JustBefore;
const AFTER: RangeInclusive<Phase> = JustAfter..=Later;

/// What the cube needs to know about a piece of a word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Outcome {
    /// A bit for each demand for one letter that is met.
    met: u64,
    /// The count towards each higher lower bound, up to that bound.
    reached: [u16; COUNTERS],
    /// The count towards each upper bound.
    used: [u16; COUNTERS],
    /// A bit for each count that is odd.
    odd: u16,
    /// A bit for each phase that holds one element and is taken.
    taken: u8,
    /// The phases of the first and the last child or text.
    first: Phase,
    last: Phase,
}

/// Some outcomes, most often one or two.
pub(super) type Outcomes = smallvec::SmallVec<[Outcome; 4]>;

impl Outcome {
    /// That of the empty word. Its phases are such that any piece may stand before or after it.
    pub const EMPTY: Self =
        Self { met: 0, reached: [0; COUNTERS], used: [0; COUNTERS], odd: 0, taken: 0, first: Later, last: Earlier };

    /// Whether it leads to a match wherever the other does.
    fn is_as_good_as(&self, other: &Self) -> bool {
        (self.odd, self.taken) == (other.odd, other.taken)
            && other.met & !self.met == 0
            && self.first >= other.first
            && self.last <= other.last
            && (0..COUNTERS).all(|n| self.reached[n] >= other.reached[n] && self.used[n] <= other.used[n])
    }

    /// Adds itself to a list of which none is as good as another. Says whether it is new there.
    pub fn add_to(self, best: &mut Outcomes) -> bool {
        let is_new = !best.iter().any(|known| known.is_as_good_as(&self));
        if is_new {
            best.retain(|known| !self.is_as_good_as(known));
            best.push(self);
        }
        is_new
    }

    /// Whether both together are as good as either: they stay in the same phase, and use nothing up.
    pub fn is_free_beside(&self, other: &Self) -> bool {
        let is_free = |one: &Self| (one.used, one.odd, one.taken) == ([0; COUNTERS], 0, 0) && one.first >= one.last;
        is_free(self) && is_free(other) && (self.first, self.last) == (other.first, other.last)
    }

    fn has(&self, phase: Phase) -> bool {
        self.taken >> phase as u8 & 1 == 1
    }
}

/// What one of some letters does to the outcome.
#[derive(Clone, Copy)]
enum Effect {
    Refused,
    Meets(u32),
    Reaches(usize),
    Uses(usize),
    Flips(u32),
}

/// How two pieces of a word are put together.
#[derive(Clone, Copy)]
pub(super) enum Join {
    InOrder,
    Shuffled,
}

/// A cube, ready to be matched.
pub(super) struct Matcher<'a> {
    pub alphabet: &'a Alphabet,
    effects: Vec<(&'a Letters, RangeInclusive<Phase>, Effect)>,
    /// What a match must have come to. Its `used` are the upper bounds.
    goal: Outcome,
    /// The letters that the anchor may be, if there is one.
    anchor: Option<&'a Letters>,
    /// A bit for each of `Previous` and `Next` that a fact asks about.
    neighbours: u8,
    /// How many demands, lower bounds, upper bounds and parities there are.
    tallies: [usize; 4],
    /// The letters that can change an outcome.
    pub letters: Letters,
    /// Whether it checks all facts. If there were too many, it matches more words than have them.
    pub is_exact: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(alphabet: &'a Alphabet, cube: &'a [Fact]) -> Self {
        let mut matcher = Self {
            alphabet,
            effects: Vec::with_capacity(cube.len()),
            goal: Outcome::EMPTY,
            anchor: None,
            neighbours: 0,
            tallies: [0; 4],
            letters: alphabet.set([]),
            is_exact: true,
        };
        for fact in cube {
            matcher.is_exact &= matcher.add(fact).is_some();
        }
        matcher.effects.iter().for_each(|effect| matcher.letters.union_with(effect.0));
        if matcher.anchor.is_some() {
            matcher.letters.union_with(alphabet.of_sort(Sort::Child));
            matcher.letters.union_with(alphabet.of_sort(Sort::Text));
        }
        matcher
    }

    /// `None` if there is no room for the fact.
    fn add(&mut self, fact: &'a Fact) -> Option<()> {
        match fact {
            Fact::AtLeast(letters, least) => self.at_least(letters, ANYWHERE, *least)?,
            Fact::AtMost(letters, most) => self.at_most(letters, ANYWHERE, *most)?,
            Fact::Even(letters, is_even) => {
                let bit = self.tally(3, u16::BITS as usize)? as u32;
                self.goal.odd |= u16::from(!is_even) << bit;
                self.effects.push((letters, ANYWHERE, Effect::Flips(bit)));
            }
            Fact::Is(letters) => self.anchor = Some(letters),
            Fact::Sibling(axis, letters, is_there) => {
                let phases = match axis {
                    Axis::Preceding => BEFORE,
                    Axis::Following => AFTER,
                    _ => {
                        let neighbour = if *axis == Axis::Previous { Previous } else { Next };
                        self.neighbours |= 1 << neighbour as u8;
                        neighbour..=neighbour
                    }
                };
                if *is_there { self.at_least(letters, phases, 1)? } else { self.at_most(letters, phases, 0)? }
            }
            Fact::At(place) => {
                let (phases, count) = match *place {
                    Axis::Nth(before) => (BEFORE, before),
                    Axis::NthLast(after) => (AFTER, after),
                    _ => return None,
                };
                let elements = self.alphabet.of_sort(Sort::Child);
                self.at_least(elements, phases.clone(), count.into())?;
                self.at_most(elements, phases, count.into())?;
            }
        }
        Some(())
    }

    /// The next free place among the tallies of one sort.
    fn tally(&mut self, sort: usize, room: usize) -> Option<usize> {
        self.tallies[sort] += 1;
        Some(self.tallies[sort] - 1).filter(|&place| place < room)
    }

    fn at_least(&mut self, letters: &'a Letters, phases: RangeInclusive<Phase>, least: u64) -> Option<()> {
        if least == 1 {
            let bit = self.tally(0, u64::BITS as usize)? as u32;
            self.goal.met |= 1 << bit;
            self.effects.push((letters, phases, Effect::Meets(bit)));
        } else if least > 1 {
            let counter = self.tally(1, COUNTERS)?;
            self.goal.reached[counter] = least.try_into().ok()?;
            self.effects.push((letters, phases, Effect::Reaches(counter)));
        }
        Some(())
    }

    fn at_most(&mut self, letters: &'a Letters, phases: RangeInclusive<Phase>, most: u64) -> Option<()> {
        let mut effect = Effect::Refused;
        if most > 0 {
            let counter = self.tally(2, COUNTERS)?;
            // One less than the largest, so that a count which has stopped there is still too high.
            self.goal.used[counter] = u16::try_from(most).ok().filter(|&most| most < u16::MAX)?;
            effect = Effect::Uses(counter);
        }
        self.effects.push((letters, phases, effect));
        Some(())
    }

    /// The outcomes of one letter: one for each phase in which it may stand.
    pub fn of_letter(&self, letter: usize) -> impl Iterator<Item = Outcome> {
        let sort = self.alphabet.letters[letter].sort;
        let is_placed = self.anchor.is_some() && matches!(sort, Sort::Child | Sort::Text);
        let asks_for = |neighbour: Phase| self.neighbours >> neighbour as u8 & 1 == 1;
        let may_be_in = move |phase: &Phase| match *phase {
            Earlier => true,
            _ if !is_placed => false,
            Later => true,
            Anchor => self.anchor.is_some_and(|letters| letters[letter]),
            Previous | Next => sort == Sort::Child && asks_for(*phase),
            JustBefore => sort == Sort::Text && asks_for(Previous),
            JustAfter => sort == Sort::Text && asks_for(Next),
        };
        let phases = [Earlier, Previous, JustBefore, Anchor, JustAfter, Next, Later];
        phases.into_iter().filter(may_be_in).filter_map(move |phase| {
            let mut outcome = Outcome::EMPTY;
            if is_placed {
                (outcome.first, outcome.last) = (phase, phase);
                outcome.taken = u8::from(matches!(phase, Previous | Anchor | Next)) << phase as u8;
            }
            for (_, _, effect) in self.effects.iter().filter(|one| one.0[letter] && one.1.contains(&phase)) {
                match *effect {
                    Effect::Refused => return None,
                    Effect::Meets(bit) => outcome.met |= 1 << bit,
                    Effect::Reaches(counter) => outcome.reached[counter] = 1,
                    Effect::Uses(counter) => outcome.used[counter] = 1,
                    Effect::Flips(bit) => outcome.odd |= 1 << bit,
                }
            }
            Some(outcome)
        })
    }

    /// The outcome of two pieces together. `None` if no word that has them can match.
    pub fn joined(&self, ours: &Outcome, theirs: &Outcome, join: Join) -> Option<Outcome> {
        if ours.taken & theirs.taken != 0 || matches!(join, Join::InOrder) && ours.last > theirs.first {
            return None;
        }
        let used = std::array::from_fn(|n| ours.used[n].saturating_add(theirs.used[n]));
        (0..COUNTERS).all(|n| used[n] <= self.goal.used[n]).then(|| Outcome {
            met: ours.met | theirs.met,
            reached: std::array::from_fn(|n| {
                ours.reached[n].saturating_add(theirs.reached[n]).min(self.goal.reached[n])
            }),
            used,
            odd: ours.odd ^ theirs.odd,
            taken: ours.taken | theirs.taken,
            first: ours.first.min(theirs.first),
            last: ours.last.max(theirs.last),
        })
    }

    /// Whether a whole word with this outcome has all the facts.
    pub fn is_match(&self, outcome: &Outcome) -> bool {
        // Where a neighbour is asked about, nothing may stand beyond it unless there is one.
        let is_found = |neighbour: Phase, is_beyond: bool| {
            self.neighbours >> neighbour as u8 & 1 == 0 || outcome.has(neighbour) || !is_beyond
        };
        (outcome.met, outcome.reached, outcome.odd) == (self.goal.met, self.goal.reached, self.goal.odd)
            && outcome.has(Anchor) == self.anchor.is_some()
            && is_found(Previous, outcome.first == Earlier)
            && is_found(Next, outcome.last == Later)
    }

    /// The demands that one of these letters can meet.
    pub fn demands_met_by(&self, letters: &Letters) -> u64 {
        let of_effect = |effect: &(&Letters, _, Effect)| match effect.2 {
            Effect::Meets(bit) if !effect.0.is_disjoint(letters) => 1 << bit,
            _ => 0,
        };
        self.effects.iter().map(of_effect).fold(0, |all, one| all | one)
    }

    /// Whether the outcome meets all demands but these.
    pub fn lacks_only(&self, outcome: &Outcome, demands: u64) -> bool {
        outcome.met | demands == self.goal.met
    }

    /// Whether the word has all the facts.
    pub fn matches(&self, word: &[usize]) -> bool {
        let outcomes = word.iter().fold(vec![Outcome::EMPTY], |so_far, &letter| self.after(&so_far, letter));
        outcomes.iter().any(|outcome| self.is_match(outcome))
    }

    /// The outcomes of the start of a word, once it has one more letter.
    pub fn after(&self, so_far: &[Outcome], letter: usize) -> Vec<Outcome> {
        let mut best = Outcomes::new();
        for own in self.of_letter(letter) {
            let joined = so_far.iter().filter_map(|before| self.joined(before, &own, Join::InOrder));
            joined.for_each(|outcome| _ = outcome.add_to(&mut best));
        }
        best.sort_unstable();
        best.into_vec()
    }
}
