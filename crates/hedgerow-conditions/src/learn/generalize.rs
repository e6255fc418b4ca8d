//! Makes a cube of a counterexample: finds facts of it that no exact word has, and makes them hold of as many other
//! words as the exact model allows. So a few short clauses are enough.

use itertools::Itertools;

use super::alphabet::{Letters, Sort};
use super::facts::{Cube, Fact};
use super::problem::{Pair, Problem};
use crate::Axis;

pub(super) struct Generalizer<'a, 'p> {
    pub problem: &'a mut Problem<'p>,
    pub models: &'a Pair,
}

impl Generalizer<'_, '_> {
    /// Whether it is proved that no exact word has all the facts.
    fn is_impossible(&mut self, cube: &[Fact]) -> bool {
        !self.problem.may_have(self.models.exact, cube)
    }

    /// The first of the candidates that no exact word has, made as general as the exact model allows.
    pub fn cube(&mut self, candidates: impl IntoIterator<Item = Cube>) -> Option<Cube> {
        let mut cube = candidates.into_iter().find(|facts| self.is_impossible(facts))?;
        // Three steps make it hold of more words: fewer facts, fewer letters that must be absent, and more letters of
        // which one must be present. Each keeps it impossible for exact words.
        self.drop_facts(&mut cube);
        for index in (0..cube.len()).filter(|&index| cube[index].is_absence()).collect_vec() {
            // Children are taken out first, so that attributes stay, which are plainer to read.
            let letters = cube[index].letters().into_iter().flat_map(Letters::ones);
            let letters = letters
                .sorted_by_key(|&letter| self.problem.alphabet.letters[letter].sort == Sort::Attribute)
                .collect_vec();
            self.shrink(&mut cube, index, &letters);
        }
        cube.retain(|fact| !(fact.is_absence() && fact.letters().is_some_and(Letters::is_clear)));
        for index in (0..cube.len()).filter(|&index| !cube[index].is_absence()).collect_vec() {
            self.grow(&mut cube, index);
        }
        Some(self.as_count(&cube).unwrap_or(cube))
    }

    /// Drops each fact without which the cube is still impossible.
    fn drop_facts(&mut self, cube: &mut Cube) {
        // Of two facts that would each do, the later stays. So parity and upper bounds are tried first.
        let rank = |fact: &Fact| match fact {
            Fact::Even(..) | Fact::AtMost(_, 1..) => 0,
            Fact::AtLeast(letters, 1) if letters.is_disjoint(self.problem.alphabet.of_sort(Sort::Attribute)) => 1,
            Fact::AtLeast(..) => 2,
            _ => 3,
        };
        for fact in cube.iter().filter(|fact| !matches!(fact, Fact::Is(_))).cloned().sorted_by_key(rank).collect_vec() {
            let fewer = cube.iter().filter(|&other| *other != fact).cloned().collect_vec();
            if self.is_impossible(&fewer) {
                *cube = fewer;
            }
        }
    }

    /// Takes as many of these letters out of a fact of absence as can go. It tries all at once and then each half,
    /// since most can.
    fn shrink(&mut self, cube: &mut Cube, index: usize, letters: &[usize]) {
        let Some(before) = cube[index].letters().cloned().filter(|_| !letters.is_empty()) else { return };
        let mut fewer = before.clone();
        letters.iter().for_each(|&letter| fewer.remove(letter));
        cube[index] = cube[index].with_letters(fewer);
        if !self.is_impossible(cube) {
            cube[index] = cube[index].with_letters(before);
            if letters.len() > 1 {
                letters.chunks(letters.len().div_ceil(2)).for_each(|half| self.shrink(cube, index, half));
            }
        }
    }

    /// Whether the fact would still be easy to read with this letter added.
    fn may_join(&self, fact: &Fact, letter: usize) -> bool {
        let sort = self.problem.alphabet.letters[letter].sort;
        match fact {
            // Values of different attributes, or attributes mixed with children, are hard to take in at once.
            Fact::AtLeast(letters, 1) => letters.ones().all(|known| {
                self.problem.alphabet.are_related(known, letter)
                    || self.problem.alphabet.letters[known].sort == sort
                        && (sort == Sort::Child
                            || self.problem.alphabet.is_whole(letters)
                                && self.problem.alphabet.is_whole(&self.problem.alphabet.set([letter])))
            }),
            Fact::AtLeast(..) => {
                self.problem.alphabet.is_countable(letter)
                    && (sort == Sort::Child || self.problem.alphabet.is_whole(&self.problem.alphabet.set([letter])))
            }
            Fact::Sibling(Axis::Following | Axis::Preceding, ..) => matches!(sort, Sort::Child | Sort::Text),
            Fact::Is(_) | Fact::Sibling(..) => sort == Sort::Child,
            _ => false,
        }
    }

    /// Adds to a fact each letter that is just as impossible in its place, if that rules out more wide words, or if the
    /// fact has another class of the same name.
    fn grow(&mut self, cube: &mut Cube, index: usize) {
        let Some(mut letters) = cube[index].letters().cloned() else { return };
        let fact = cube[index].clone();
        for letter in self
            .models
            .letters
            .difference(&letters)
            .filter(|letter| !self.problem.alphabet.banned.contains(letter) && self.may_join(&fact, *letter))
            .collect_vec()
        {
            let mut more = letters.clone();
            more.insert(letter);
            // "Has one of these" can be checked for the new letter alone. A count is over all of them together.
            let is_counted = matches!(fact, Fact::AtLeast(_, 2..));
            let mut trial = cube.clone();
            trial[index] =
                fact.with_letters(if is_counted { more.clone() } else { self.problem.alphabet.set([letter]) });
            if !self.is_impossible(&trial) {
                continue;
            }
            if is_counted {
                // The new letter is of use only if a wide word has it together with the old ones.
                trial
                    .extend([Fact::AtLeast(self.problem.alphabet.set([letter]), 1), Fact::AtLeast(letters.clone(), 1)]);
            }
            if letters.ones().any(|known| self.problem.alphabet.are_related(known, letter))
                || self.problem.may_have(self.models.wide, &trial)
            {
                letters = more;
                cube[index] = fact.with_letters(letters.clone());
            }
        }
    }

    /// Turns "not both one of these and one of those" into "at most one of them all", if that holds too.
    fn as_count(&mut self, cube: &[Fact]) -> Option<Cube> {
        let [Fact::AtLeast(ours, 1), Fact::AtLeast(theirs, 1)] = cube else { return None };
        let all = ours | theirs;
        let mut count = vec![Fact::AtLeast(all.clone(), 2)];
        (ours.is_disjoint(theirs)
            && self.problem.alphabet.is_whole(&all)
            && all.ones().all(|letter| self.problem.alphabet.is_countable(letter))
            && self.is_impossible(&count))
        .then(|| {
            self.grow(&mut count, 0);
            count
        })
    }

    /// Speaks of the values that an attribute has rather than of those that it has not, where it is sure to be there.
    /// "Has no `@style` other than `x`" is then "has a `@style` that is `x`".
    pub fn without_negated_values(&mut self, mut cube: Cube) -> Cube {
        for classes in self.problem.alphabet.attributes_with_classes() {
            let is_about_it = |fact: &Fact| match fact {
                Fact::AtLeast(letters, 1) => letters.is_subset(&classes),
                Fact::AtMost(letters, 0) => !letters.is_disjoint(&classes),
                _ => false,
            };
            let Ok(index) = cube.iter().positions(is_about_it).exactly_one() else { continue };
            let Some(letters) = cube[index].letters() else { continue };
            let own = letters & &classes;
            let others = &own ^ &classes;
            let alphabet = &self.problem.alphabet;
            if !alphabet.is_negated(&own) || alphabet.is_negated(&others) {
                continue;
            }
            let mut rest = cube.clone();
            rest[index] = rest[index].with_letters(letters ^ &own);
            rest.retain(|fact| !fact.letters().is_some_and(Letters::is_clear));
            let flipped = if cube[index].is_absence() { Fact::AtLeast(others, 1) } else { Fact::AtMost(others, 0) };
            let [lacking, flipped] =
                [Fact::AtMost(classes, 0), flipped].map(|fact| [vec![fact], rest.clone()].concat());
            if !self.problem.may_have(self.models.wide, &lacking) && self.is_impossible(&flipped) {
                cube = flipped;
            }
        }
        cube
    }
}
