//! Finds the clauses for two abstract models, one counterexample at a time.
//!
//! A *cube* is a set of facts that no exact word has all of, and a *clause* is the negation of a cube. Say the exact
//! model is `@a | @b` and the wide one `@a?, @b?`. A shortest word that only the wide one has is the empty word. "Has
//! neither `a` nor `b`" is true of it and of no exact word, so that is a cube. The next word is `@a @b`, whose cube is
//! "has two of `a` and `b`". Then no word is left, and the two become the clause `count(@a | @b) = 1`.
//!
//! Each cube is made as general as the exact model allows before it is negated, so a few short clauses are enough.

use std::cmp::Reverse;

use hedgerow_analysis::compare::{Token, Words};
use hedgerow_grammar::{ExprId, Grammar, Occurs, budgets};
use itertools::Itertools;

use super::alphabet::{AbstractModels, Alphabet, Letters, SeenFrom, Sort, letter_named};
use super::bans::bans;
use super::candidates::Word;
use super::facts::{Fact, conditions, is_complex};
use super::length::LengthLimiter;
use super::presence::Presence;
use crate::apply::Refiner;
use crate::{Amount, Axis, Condition};

/// How many counterexamples may stay without a clause before the search gives up.
const MAX_FAILURES: usize = 6;
/// The most cubes for one pair of models. It ends the search where each clause rules out only a few words.
const MAX_CLAUSES: usize = 150;
/// The most cubes that say more than one thing about order and numbers.
const MAX_COMPLEX: usize = 10;
/// Among more kinds of child than this, clauses about order are kept only in a complete solution.
const MAX_ORDERED: usize = 24;

/// Facts that no exact word has all of.
type Cube = Vec<Fact>;

#[derive(Default)]
pub(super) struct Solution {
    pub clauses: Vec<Condition>,
    /// Whether the clauses leave only the exact words.
    pub is_complete: bool,
}

struct Solver<'a> {
    alphabet: &'a Alphabet,
    grammar: Grammar,
    refiner: &'a mut Refiner,
    exact: ExprId,
    wide: ExprId,
    /// The exact and the wide model without their order.
    presences: [Presence; 2],
}

/// Clauses that every exact word meets, and that leave as few other words of the wide model as can be.
pub(super) fn solve(mut models: AbstractModels, refiner: &mut Refiner, ruler: &mut LengthLimiter) -> Solution {
    let mut words = Words::new(&models.grammar);
    let mut clauses = bans(&mut models, refiner, ruler);
    let AbstractModels { alphabet, grammar, exact, wide } = models;
    let presences = [exact, wide].map(|model| Presence::of(&alphabet, &grammar, model));
    let mut solver = Solver { alphabet: &alphabet, grammar, refiner, exact, wide, presences };
    let mut cubes = Vec::<Cube>::new();
    let mut failures = 0;
    // The words of the wide model that no clause rules out yet.
    let mut remaining = wide;
    let mut is_solved = false;
    while failures <= MAX_FAILURES && cubes.len() < MAX_CLAUSES {
        let search = |budget: &mut _| words.difference(&solver.grammar, remaining, exact, budget);
        let Ok(found) = solver.refiner.budget().share(budgets::NEXT_COUNTEREXAMPLE, search) else {
            break;
        };
        let Some(tokens) = found else {
            is_solved = failures == 0;
            break;
        };
        let word =
            Word { alphabet: &alphabet, letters: tokens.iter().filter_map(|token| solver.letter(token)).collect() };
        // After a failure the solution cannot be complete, and complex cubes would be dropped below anyway.
        let may_be_complex = failures == 0 && cubes.iter().filter(|cube| is_complex(cube)).count() < MAX_COMPLEX;
        let cube = solver.generalized_cube(&word).filter(|cube| may_be_complex || !is_complex(cube));
        // A clause that is too long to write is a failure too.
        let cube = cube.filter(|cube| ruler.cut(solver.clause(cube)).is_some());
        // A word without a clause is set aside, with all that have its letters, so that the search can go on.
        let denial = solver.abstract_clause(&cube.clone().unwrap_or_else(|| word.positive_facts()));
        failures += usize::from(cube.is_none());
        cubes.extend(cube);
        let Ok(rest) = solver.refiner.restrict(&mut solver.grammar, remaining, &denial) else {
            break;
        };
        remaining = rest;
    }
    // A clause that is hard to read is worth having only if the model becomes exact.
    let is_of_order = |cube: &Cube| cube.iter().any(|fact| matches!(fact, Fact::Is(_)));
    let is_crowded = alphabet.of_sort(Sort::Child).count_ones(..) > MAX_ORDERED;
    cubes.retain(|cube| is_solved || !(is_complex(cube) || is_crowded && is_of_order(cube)));
    solver.drop_implied(&mut cubes);
    clauses.extend(solver.clauses(cubes).into_iter().filter_map(|clause| ruler.cut(clause)).flatten());
    Solution { clauses, is_complete: is_solved }
}

impl Solver<'_> {
    fn letter(&self, token: &Token) -> Option<usize> {
        let names = match token {
            Token::Attribute(names) => names,
            Token::Child(rule) => self.grammar.label(*rule),
            Token::Text => return self.alphabet.of_sort(Sort::Text).minimum(),
        };
        letter_named(names)
    }

    /// That a word of the abstract grammar has all the facts.
    fn abstract_condition(&self, cube: &[Fact]) -> Condition {
        Condition::all(conditions(cube, &|letters, _| self.alphabet.abstract_tests(letters)))
    }

    fn abstract_clause(&self, cube: &[Fact]) -> Condition {
        !self.abstract_condition(cube)
    }

    /// The negation of the cube, as a condition on documents. What is there goes first, as in "if it has this, it needs
    /// that".
    fn clause(&self, cube: &[Fact]) -> Condition {
        let denials = conditions(cube, &|letters, seen_from| self.alphabet.concrete_tests(letters, seen_from))
            .into_iter()
            .map(|one| !one);
        let (refusals, demands): (Vec<_>, Vec<_>) = denials.partition(|denial| matches!(denial, Condition::Not(_)));
        Condition::any(refusals.into_iter().chain(demands))
    }

    /// Whether some word of the exact or the wide model may have all the facts. Out of budget, the answer is yes, which
    /// is the safe one: a cube is accepted only on a no.
    fn may_have(&mut self, model: ExprId, cube: &[Fact]) -> bool {
        let presence = &self.presences[usize::from(model == self.wide)];
        if let Some(has) = presence.has(cube) {
            return self.refiner.budget().spend(1 + presence.cost()).is_err() || has;
        }
        let condition = self.abstract_condition(cube);
        self.refiner.budget().spend(10 + self.alphabet.letters.len() / 4).is_err()
            || self
                .refiner
                .sharing(budgets::CHECK_A_CANDIDATE, |refiner| refiner.may_meet(&mut self.grammar, model, &condition))
    }

    /// Whether it is proved that no exact word has all the facts.
    fn is_impossible(&mut self, cube: &[Fact]) -> bool {
        !self.may_have(self.exact, cube)
    }

    /// A cube that the counterexample has, made as general as the exact model allows.
    fn generalized_cube(&mut self, word: &Word<'_>) -> Option<Cube> {
        let mut cube = word.candidates().into_iter().find(|facts| self.is_impossible(facts))?;
        // Three steps make it hold of more words: fewer facts, fewer letters that must be absent, and more letters of
        // which one must be present. Each keeps it impossible for exact words.
        self.drop_facts(&mut cube);
        for index in (0..cube.len()).filter(|&index| cube[index].is_absence()).collect_vec() {
            // Children are taken out first, so that attributes stay, which are plainer to read.
            let letters = cube[index].letters().into_iter().flat_map(Letters::ones);
            let letters =
                letters.sorted_by_key(|&letter| self.alphabet.letters[letter].sort == Sort::Attribute).collect_vec();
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
            Fact::AtLeast(letters, 1) if letters.is_disjoint(&self.alphabet.of_sort(Sort::Attribute)) => 1,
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
        let sort = self.alphabet.letters[letter].sort;
        match fact {
            // Values of different attributes, or attributes mixed with children, are hard to take in at once.
            Fact::AtLeast(letters, 1) => letters.ones().all(|known| {
                self.alphabet.are_related(known, letter)
                    || self.alphabet.letters[known].sort == sort
                        && (sort == Sort::Child
                            || self.alphabet.is_whole(letters) && self.alphabet.is_whole(&self.alphabet.set([letter])))
            }),
            Fact::AtLeast(..) => {
                self.alphabet.is_countable(letter)
                    && (sort == Sort::Child || self.alphabet.is_whole(&self.alphabet.set([letter])))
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
        for letter in letters
            .zeroes()
            .filter(|letter| !self.alphabet.banned.contains(letter) && self.may_join(&fact, *letter))
            .collect_vec()
        {
            let mut more = letters.clone();
            more.insert(letter);
            // "Has one of these" can be checked for the new letter alone. A count is over all of them together.
            let is_counted = matches!(fact, Fact::AtLeast(_, 2..));
            let mut trial = cube.clone();
            trial[index] = fact.with_letters(if is_counted { more.clone() } else { self.alphabet.set([letter]) });
            if !self.is_impossible(&trial) {
                continue;
            }
            if is_counted {
                // The new letter is of use only if a wide word has it together with the old ones.
                trial.extend([Fact::AtLeast(self.alphabet.set([letter]), 1), Fact::AtLeast(letters.clone(), 1)]);
            }
            if letters.ones().any(|known| self.alphabet.are_related(known, letter)) || self.may_have(self.wide, &trial)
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
            && self.alphabet.is_whole(&all)
            && all.ones().all(|letter| self.alphabet.is_countable(letter))
            && self.is_impossible(&count))
        .then(|| {
            self.grow(&mut count, 0);
            count
        })
    }

    /// Drops each cube that other cubes about the same letters make needless, the longest first.
    fn drop_implied(&mut self, cubes: &mut Vec<Cube>) {
        // Each further cube makes the check dearer, and to keep a needless one does no harm.
        const MAX_OTHERS: usize = 16;
        let letters = |cube: &Cube| self.alphabet.set(cube.iter().filter_map(Fact::letters).flat_map(Letters::ones));
        let sets = cubes.iter().map(letters).collect_vec();
        let mut is_kept = vec![true; cubes.len()];
        for index in
            (0..cubes.len()).sorted_by_cached_key(|&index| Reverse(self.clause(&cubes[index]).length())).collect_vec()
        {
            let related = (0..cubes.len())
                .filter(|&other| other != index && is_kept[other] && !sets[other].is_disjoint(&sets[index]));
            let denials = related.take(MAX_OTHERS).map(|other| self.abstract_clause(&cubes[other])).collect_vec();
            if !denials.is_empty() {
                let only_here = Condition::all([self.abstract_condition(&cubes[index])].into_iter().chain(denials));
                let wide = self.wide;
                is_kept[index] = self.refiner.sharing(budgets::CHECK_A_CANDIDATE, |refiner| {
                    refiner.may_meet(&mut self.grammar, wide, &only_here)
                });
            }
        }

        let mut is_kept = is_kept.into_iter();
        cubes.retain(|_| is_kept.next() == Some(true));
    }

    /// The clauses of the cubes. "At least one" and "at most one" of the same letters become a single clause.
    fn clauses(&self, cubes: Vec<Cube>) -> Vec<Condition> {
        let has = |fact: Fact| cubes.contains(&vec![fact]);
        let clause = |cube: &Cube| match &cube[..] {
            [Fact::AtMost(letters, 0)] if has(Fact::AtLeast(letters.clone(), 2)) => None,
            [Fact::AtLeast(letters, 2)] if has(Fact::AtMost(letters.clone(), 0)) => {
                let tests = self.alphabet.concrete_tests(letters, SeenFrom::Parent);
                Some(Condition::count(tests.attributes, tests.children, Amount::Within(Occurs::ONCE)))
            }
            _ => Some(self.clause(cube)),
        };
        cubes.iter().filter_map(clause).collect()
    }
}
