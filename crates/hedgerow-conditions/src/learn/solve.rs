//! Finds the clauses for two abstract models, one counterexample at a time.
//!
//! A *cube* is a set of facts that no exact word has all of, and a *clause* is the negation of a cube. Say the exact
//! model is `@a | @b` and the wide one `@a?, @b?`. A shortest word that only the wide one has is the empty word. "Has
//! neither `a` nor `b`" is true of it and of no exact word, so that is a cube. The next word is `@a @b`, whose cube is
//! "has two of `a` and `b`". Then no word is left, and the two become the clause `count(@a | @b) = 1`.

use std::cmp::Reverse;

use hedgerow_grammar::{Budget, Occurs, budgets};
use itertools::Itertools;

use super::alphabet::{AbstractModels, Alphabet, Detail, SeenFrom, Sort};
use super::bans::bans;
use super::candidates::Word;
use super::counterexamples::Counterexamples;
use super::diagram::Keep;
use super::facts::{Cube, Fact, conditions, is_complex, is_of_order};
use super::generalize::Generalizer;
use super::length::LengthLimiter;
use super::matcher::Matcher;
use super::problem::{Pair, Problem};
use crate::apply::Refiner;
use crate::{Amount, Condition};

/// How many counterexamples may stay without a clause before the search gives up.
const MAX_FAILURES: usize = 6;
/// The most cubes for one pair of models. It ends the search where each clause rules out only a few words.
const MAX_CLAUSES: usize = 150;
/// The most cubes that say more than one thing about order and numbers.
const MAX_COMPLEX: usize = 10;
/// Among more kinds of child than this, clauses about order are kept only in a complete solution.
const MAX_ORDERED: usize = 24;

#[derive(Default)]
pub(super) struct Solution {
    pub clauses: Vec<Condition>,
    /// Whether the clauses leave only the exact words.
    pub is_complete: bool,
}

/// How much of the words a search sees.
#[derive(Clone, Copy, PartialEq, Eq)]
enum View {
    /// The letters of one independent part. Other children may stand between them, so their positions are not known.
    Part,
    /// All children.
    Whole,
}

struct Solver<'a> {
    problem: Problem<'a>,
    ruler: &'a mut LengthLimiter,
    max_complex: usize,
}

/// Clauses that every exact word meets, and that leave as few other words of the wide model as can be.
pub(super) fn solve(
    models: AbstractModels,
    detail: Detail,
    budget: &mut Budget,
    ruler: &mut LengthLimiter,
) -> Solution {
    // A refiner remembers ids of one grammar, so each abstract grammar needs a new one. It borrows the budget.
    let mut refiner = Refiner::new(budget.left());
    let solution = solve_with(models, detail, &mut refiner, ruler);
    *budget = refiner.budget().clone();
    solution
}

fn solve_with(models: AbstractModels, detail: Detail, refiner: &mut Refiner, ruler: &mut LengthLimiter) -> Solution {
    let AbstractModels { alphabet, grammar, exact, wide } = models;
    let mut whole = Pair { exact, wide, letters: alphabet.set(0..alphabet.letters.len()) };
    let mut problem = Problem::new(alphabet, grammar, refiner);
    let mut clauses = bans(&mut problem, &mut whole, ruler);
    // Attributes alone are tried only where the loss stays anyway, and then no complex clause is worth having.
    let mut solver = Solver { problem, ruler, max_complex: if detail == Detail::Content { MAX_COMPLEX } else { 0 } };
    let (cubes, is_complete) = solver.cubes(&whole);
    let learned = clauses_of(&solver.problem.alphabet, &cubes);
    clauses.extend(learned.into_iter().filter_map(|clause| ruler.cut(clause)).flatten());
    Solution { clauses, is_complete }
}

impl Solver<'_> {
    /// Cubes for the whole of two models, and whether they rule out all counterexamples.
    fn cubes(&mut self, whole: &Pair) -> (Vec<Cube>, bool) {
        // The wide model may tie parts together, so that fewer clauses do for the whole than for its parts.
        if let Some(few) = Counterexamples::in_diagram(&mut self.problem, whole, budgets::SMALL_DIAGRAM) {
            return self.search(whole, few, View::Whole);
        }
        let mut cubes = Vec::new();
        let mut parts = self.problem.parts(whole);
        // A part that cannot be solved by itself stays in the whole.
        parts.retain(|part| {
            let models = self.problem.of_part(whole, part);
            let counterexamples = Counterexamples::of(&mut self.problem, &models);
            let (found, is_solved) = self.search(&models, counterexamples, View::Part);
            cubes.extend(found.into_iter().filter(|_| is_solved));
            is_solved
        });
        let rest = self.problem.without_parts(whole, &parts);
        let counterexamples = Counterexamples::of(&mut self.problem, &rest);
        let (found, is_solved) = self.search(&rest, counterexamples, View::Whole);
        ([cubes, found].concat(), is_solved)
    }

    /// Cubes for the counterexamples of two models, and whether they rule out all of them.
    fn search(&mut self, models: &Pair, mut counterexamples: Counterexamples, view: View) -> (Vec<Cube>, bool) {
        // Each cube with the word for which it was found.
        let mut found = Vec::<(Cube, Vec<usize>)>::new();
        let mut failures = 0;
        let mut remaining = counterexamples.all;
        let mut is_solved = false;
        while failures <= MAX_FAILURES && found.len() < MAX_CLAUSES {
            let Ok(shortest) = counterexamples.shortest(&mut self.problem, remaining) else { break };
            let Some(letters) = shortest else {
                is_solved = failures == 0;
                break;
            };
            let word = Word { alphabet: &self.problem.alphabet, letters };
            let mut candidates = word.candidates(&models.letters);
            if view == View::Part {
                // The candidates after the first of position are harder to read than one of position in the whole.
                let count = candidates.iter().take_while(|facts| !facts.iter().any(Fact::is_of_position)).count();
                candidates.truncate(count);
            }
            let (own_letters, letters) = (word.positive_facts(), word.letters);
            // After a failure the solution cannot be complete, and complex cubes would be dropped below anyway.
            let complex = found.iter().filter(|entry| is_complex(&entry.0)).count();
            let may_be_complex = view == View::Whole && failures == 0 && complex < self.max_complex;
            if !may_be_complex {
                // A position together with numbers is complex whatever is dropped from it, and dear to check.
                candidates.retain(|facts| !(is_of_order(facts) && facts.iter().any(Fact::is_of_number)));
            }
            let cube = Generalizer { problem: &mut self.problem, models }.cube(candidates);
            let cube = cube.filter(|cube| (may_be_complex || !is_complex(cube)) && self.can_be_written(cube));
            if cube.is_none() && view == View::Part {
                return (Vec::new(), false);
            }
            // A word without a clause is set aside, with all that have its letters, so that the search can go on.
            let facts = cube.as_ref().unwrap_or(&own_letters);
            let rest = counterexamples.filtered(&mut self.problem, remaining, facts, Keep::Others);
            failures += usize::from(cube.is_none());
            found.extend(cube.map(|cube| (cube, letters)));
            let Ok(rest) = rest else { break };
            remaining = rest;
        }
        // A clause that is hard to read is worth having only if the model becomes exact.
        let is_crowded = self.problem.alphabet.of_sort(Sort::Child).count_ones(..) > MAX_ORDERED;
        found.retain(|(cube, _)| is_solved || !(is_complex(cube) || is_crowded && is_of_order(cube)));
        let needed = self.needed(&mut counterexamples, found);
        let mut generalizer = Generalizer { problem: &mut self.problem, models };
        (needed.into_iter().map(|cube| generalizer.without_negated_values(cube)).collect(), is_solved)
    }

    fn can_be_written(&mut self, cube: &[Fact]) -> bool {
        let alphabet = &self.problem.alphabet;
        Matcher::new(alphabet, cube).is_exact && self.ruler.cut(clause(alphabet, cube)).is_some()
    }

    /// The cubes without each that the others make needless. The longest are dropped first.
    fn needed(&mut self, counterexamples: &mut Counterexamples, found: Vec<(Cube, Vec<usize>)>) -> Vec<Cube> {
        let lengths = found.iter().map(|entry| clause(&self.problem.alphabet, &entry.0).length()).collect_vec();
        let mut is_kept = vec![true; found.len()];
        let reserve = self.problem.refiner.budget().left().saturating_sub(budgets::NEEDLESS_CLAUSES);
        for index in (0..found.len()).sorted_by_key(|&index| Reverse(lengths[index])) {
            if self.problem.refiner.budget().left() <= reserve {
                break;
            }
            let others = (0..found.len()).filter(|&other| other != index && is_kept[other]);
            let others = others.map(|other| &found[other].0).collect_vec();
            is_kept[index] = !counterexamples.are_covered(&mut self.problem, &found[index], &others);
        }
        found.into_iter().zip(is_kept).filter_map(|(entry, is_kept)| is_kept.then_some(entry.0)).collect()
    }
}

/// The negation of the cube, as a condition on documents. What is there goes first, as in "if it has this, it needs
/// that".
fn clause(alphabet: &Alphabet, cube: &[Fact]) -> Condition {
    let facts = conditions(cube, &|letters, seen_from| alphabet.concrete_tests(letters, seen_from));
    let (refusals, demands): (Vec<_>, Vec<_>) =
        facts.into_iter().map(|one| !one).partition(|denial| matches!(denial, Condition::Not(_)));
    Condition::any(refusals.into_iter().chain(demands))
}

/// The clauses of the cubes. "At least one" and "at most one" of the same letters become a single clause.
fn clauses_of(alphabet: &Alphabet, cubes: &[Cube]) -> Vec<Condition> {
    let has = |fact: Fact| cubes.contains(&vec![fact]);
    let of_cube = |cube: &Cube| match &cube[..] {
        [Fact::AtMost(letters, 0)] if has(Fact::AtLeast(letters.clone(), 2)) => None,
        [Fact::AtLeast(letters, 2)] if has(Fact::AtMost(letters.clone(), 0)) => {
            let tests = alphabet.concrete_tests(letters, SeenFrom::Parent);
            Some(Condition::count(tests.attributes, tests.children, Amount::Within(Occurs::ONCE)))
        }
        _ => Some(clause(alphabet, cube)),
    };
    cubes.iter().filter_map(of_cube).collect()
}
