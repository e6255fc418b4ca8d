//! Solves a puzzle, one counterexample at a time.
//!
//! Say the exact model is `@a | @b` and the wide one `@a?, @b?`. A shortest word of only the wide one is the empty
//! word. Of its facts, "has neither `a` nor `b`" is true of no exact word, so its denial is a clause. The next word is
//! `@a @b`, and gives "at most one of `a` and `b`". Then no word is left. Each set of facts is made as general as the
//! exact model allows before it is denied, so a few short clauses are enough.

use hedgerow_analysis::compare::{Token, Words};
use hedgerow_grammar::{ExprId, Grammar, Occurs, budgets};
use itertools::Itertools;

use super::bans::bans;
use super::brevity::Ruler;
use super::facts::{Fact, conditions, is_intricate};
use super::presence::Presence;
use super::puzzle::{Alphabet, Items, Puzzle, Sort, item_named};
use super::suspects::Word;
use crate::apply::Refiner;
use crate::{Amount, Axis, Condition};

/// How many words may go unexplained before the rest is left alone.
const MOST_FAILURES: usize = 6;
const MOST_CLAUSES: usize = 150;
const MOST_INTRICATE: usize = 10;
/// Among more kinds of child than this, it is too dear to put only some in order.
const MOST_ORDERED: usize = 24;

/// Facts that no exact word has all of.
type Cube = Vec<Fact>;

#[derive(Default)]
pub(super) struct Solution {
    pub clauses: Vec<Condition>,
    /// Whether they leave only the exact words.
    pub is_complete: bool,
}

struct Solver<'a> {
    alphabet: &'a Alphabet,
    grammar: Grammar,
    refiner: &'a mut Refiner,
    exact: ExprId,
    wide: ExprId,
    /// Those of the two models.
    presences: [Presence; 2],
}

/// Clauses that every exact word meets, and that leave as few other words of the wide model as can be.
pub(super) fn solve(mut puzzle: Puzzle, refiner: &mut Refiner, ruler: &mut Ruler) -> Solution {
    let mut words = Words::new(&puzzle.grammar);
    let mut clauses = bans(&mut puzzle, refiner, ruler);
    let Puzzle { alphabet, grammar, exact, wide } = puzzle;
    let presences = [exact, wide].map(|model| Presence::of(&alphabet, &grammar, model));
    let mut solver = Solver { alphabet: &alphabet, grammar, refiner, exact, wide, presences };
    let mut cubes = Vec::<Cube>::new();
    let mut failures = 0;
    let mut left = wide;
    let mut is_solved = false;
    while failures <= MOST_FAILURES && cubes.len() < MOST_CLAUSES {
        let search = |budget: &mut _| words.difference(&solver.grammar, left, exact, budget);
        let Ok(found) = solver.refiner.budget().share(budgets::NEXT_COUNTEREXAMPLE, search) else {
            break;
        };
        let Some(tokens) = found else {
            is_solved = failures == 0;
            break;
        };
        let word = Word { alphabet: &alphabet, items: tokens.iter().filter_map(|token| solver.item(token)).collect() };
        let may_be_intricate = failures == 0 && cubes.iter().filter(|cube| is_intricate(cube)).count() < MOST_INTRICATE;
        let cube = solver.explained(&word).filter(|cube| may_be_intricate || !is_intricate(cube));
        let cube = cube.filter(|cube| ruler.cut(solver.clause(cube)).is_some());
        // A word that stays is set aside with its like, so that the search can go on.
        let denial = solver.denial(&cube.clone().unwrap_or_else(|| word.positive_facts()));
        failures += usize::from(cube.is_none());
        cubes.extend(cube);
        let Ok(rest) = solver.refiner.restrict(&mut solver.grammar, left, &denial) else {
            break;
        };
        left = rest;
    }
    // What is hard to read is worth it only if it makes the model exact.
    let is_of_order = |cube: &Cube| cube.iter().any(|fact| matches!(fact, Fact::Is(_)));
    let is_crowded = alphabet.of_sort(Sort::Child).count_ones(..) > MOST_ORDERED;
    cubes.retain(|cube| is_solved || !(is_intricate(cube) || is_crowded && is_of_order(cube)));
    solver.drop_implied(&mut cubes);
    clauses.extend(solver.clauses(cubes).into_iter().filter_map(|clause| ruler.cut(clause)).flatten());
    Solution { clauses, is_complete: is_solved }
}

impl Solver<'_> {
    fn item(&self, token: &Token) -> Option<usize> {
        let names = match token {
            Token::Attribute(names) => names,
            Token::Child(rule) => self.grammar.label(*rule),
            Token::Text => return self.alphabet.of_sort(Sort::Text).minimum(),
        };
        item_named(names)
    }

    fn numbered(&self, cube: &[Fact]) -> Condition {
        Condition::all(conditions(cube, &|items, _| self.alphabet.numbered(items)))
    }

    fn denial(&self, cube: &[Fact]) -> Condition {
        !self.numbered(cube)
    }

    /// What is there goes first, as in "if it has this, it needs that".
    fn clause(&self, cube: &[Fact]) -> Condition {
        let denials =
            conditions(cube, &|items, is_beside| self.alphabet.real(items, is_beside)).into_iter().map(|one| !one);
        let (refusals, demands): (Vec<_>, Vec<_>) = denials.partition(|denial| matches!(denial, Condition::Not(_)));
        Condition::any(refusals.into_iter().chain(demands))
    }

    fn may_have(&mut self, model: ExprId, cube: &[Fact]) -> bool {
        let presence = &self.presences[usize::from(model == self.wide)];
        if let Some(has) = presence.has(cube) {
            return self.refiner.budget().spend(1 + presence.cost()).is_err() || has;
        }
        let condition = self.numbered(cube);
        self.refiner.budget().spend(10 + self.alphabet.items.len() / 4).is_err()
            || self
                .refiner
                .sharing(budgets::CHECK_A_CANDIDATE, |refiner| refiner.may_meet(&mut self.grammar, model, &condition))
    }

    fn is_impossible(&mut self, cube: &[Fact]) -> bool {
        !self.may_have(self.exact, cube)
    }

    fn explained(&mut self, word: &Word<'_>) -> Option<Cube> {
        let mut cube = word.suspects().into_iter().find(|facts| self.is_impossible(facts))?;
        self.drop_facts(&mut cube);
        for index in (0..cube.len()).filter(|&index| cube[index].is_denial()).collect_vec() {
            // Children are let go first, since an attribute is the plainer mark.
            let items = cube[index].items().into_iter().flat_map(Items::ones);
            let items = items.sorted_by_key(|&item| self.alphabet.items[item].sort == Sort::Attribute).collect_vec();
            self.shrink(&mut cube, index, &items);
        }
        cube.retain(|fact| !(fact.is_denial() && fact.items().is_some_and(Items::is_clear)));
        for index in (0..cube.len()).filter(|&index| !cube[index].is_denial()).collect_vec() {
            self.grow(&mut cube, index);
        }
        Some(self.as_count(&cube).unwrap_or(cube))
    }

    fn drop_facts(&mut self, cube: &mut Cube) {
        let rank = |fact: &Fact| match fact {
            Fact::Even(..) | Fact::AtMost(_, 1..) => 0,
            Fact::AtLeast(items, 1) if items.is_disjoint(&self.alphabet.of_sort(Sort::Attribute)) => 1,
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

    /// Takes as many of these items out of a denial as can go.
    fn shrink(&mut self, cube: &mut Cube, index: usize, items: &[usize]) {
        let Some(before) = cube[index].items().cloned().filter(|_| !items.is_empty()) else { return };
        let mut fewer = before.clone();
        items.iter().for_each(|&item| fewer.remove(item));
        cube[index] = cube[index].with_items(fewer);
        if !self.is_impossible(cube) {
            cube[index] = cube[index].with_items(before);
            if items.len() > 1 {
                items.chunks(items.len().div_ceil(2)).for_each(|half| self.shrink(cube, index, half));
            }
        }
    }

    fn may_join(&self, fact: &Fact, item: usize) -> bool {
        let sort = self.alphabet.items[item].sort;
        match fact {
            // Values of several attributes, or attributes and children, are hard to take in at once.
            Fact::AtLeast(items, 1) => items.ones().all(|known| {
                self.alphabet.are_related(known, item)
                    || self.alphabet.items[known].sort == sort
                        && (sort == Sort::Child
                            || self.alphabet.is_whole(items) && self.alphabet.is_whole(&self.alphabet.set([item])))
            }),
            Fact::AtLeast(..) => {
                self.alphabet.is_countable(item)
                    && (sort == Sort::Child || self.alphabet.is_whole(&self.alphabet.set([item])))
            }
            Fact::Beside(Axis::Following | Axis::Preceding, ..) => matches!(sort, Sort::Child | Sort::Text),
            Fact::Is(_) | Fact::Beside(..) => sort == Sort::Child,
            _ => false,
        }
    }

    /// Adds each item to a fact that is as wrong in its place, if that rules out more or completes a name.
    fn grow(&mut self, cube: &mut Cube, index: usize) {
        let Some(mut items) = cube[index].items().cloned() else { return };
        let fact = cube[index].clone();
        for item in items
            .zeroes()
            .filter(|item| !self.alphabet.banned.contains(item) && self.may_join(&fact, *item))
            .collect_vec()
        {
            let mut more = items.clone();
            more.insert(item);
            let is_counted = matches!(fact, Fact::AtLeast(_, 2..));
            let mut trial = cube.clone();
            trial[index] = fact.with_items(if is_counted { more.clone() } else { self.alphabet.set([item]) });
            if !self.is_impossible(&trial) {
                continue;
            }
            if is_counted {
                trial.extend([Fact::AtLeast(self.alphabet.set([item]), 1), Fact::AtLeast(items.clone(), 1)]);
            }
            if items.ones().any(|known| self.alphabet.are_related(known, item)) || self.may_have(self.wide, &trial) {
                items = more;
                cube[index] = fact.with_items(items.clone());
            }
        }
    }

    /// "Not both of these and of those" as "at most one of them all", if that holds too.
    fn as_count(&mut self, cube: &[Fact]) -> Option<Cube> {
        let [Fact::AtLeast(ours, 1), Fact::AtLeast(theirs, 1)] = cube else { return None };
        let all = ours | theirs;
        let mut count = vec![Fact::AtLeast(all.clone(), 2)];
        (ours.is_disjoint(theirs)
            && self.alphabet.is_whole(&all)
            && all.ones().all(|item| self.alphabet.is_countable(item))
            && self.is_impossible(&count))
        .then(|| {
            self.grow(&mut count, 0);
            count
        })
    }

    /// Drops each cube that those about the same items make needless, the longest first.
    fn drop_implied(&mut self, cubes: &mut Vec<Cube>) {
        const MOST_OTHERS: usize = 16;
        let items = |cube: &Cube| self.alphabet.set(cube.iter().filter_map(Fact::items).flat_map(Items::ones));
        let sets = cubes.iter().map(items).collect_vec();
        let mut is_kept = vec![true; cubes.len()];
        for index in (0..cubes.len())
            .sorted_by_cached_key(|&index| usize::MAX - self.clause(&cubes[index]).length())
            .collect_vec()
        {
            let related = (0..cubes.len())
                .filter(|&other| other != index && is_kept[other] && !sets[other].is_disjoint(&sets[index]));
            let denials = related.take(MOST_OTHERS).map(|other| self.denial(&cubes[other])).collect_vec();
            if !denials.is_empty() {
                let only_here = Condition::all([self.numbered(&cubes[index])].into_iter().chain(denials));
                let wide = self.wide;
                is_kept[index] = self.refiner.sharing(budgets::CHECK_A_CANDIDATE, |refiner| {
                    refiner.may_meet(&mut self.grammar, wide, &only_here)
                });
            }
        }

        let mut is_kept = is_kept.into_iter();
        cubes.retain(|_| is_kept.next() == Some(true));
    }

    /// "At least one" and "at most one" of the same items become one clause.
    fn clauses(&self, cubes: Vec<Cube>) -> Vec<Condition> {
        let has = |fact: Fact| cubes.contains(&vec![fact]);
        let clause = |cube: &Cube| match &cube[..] {
            [Fact::AtMost(items, 0)] if has(Fact::AtLeast(items.clone(), 2)) => None,
            [Fact::AtLeast(items, 2)] if has(Fact::AtMost(items.clone(), 0)) => {
                let spelled = self.alphabet.real(items, false);
                Some(Condition::count(spelled.attributes, spelled.children, Amount::Within(Occurs::ONCE)))
            }
            _ => Some(self.clause(cube)),
        };
        cubes.iter().filter_map(clause).collect()
    }
}
