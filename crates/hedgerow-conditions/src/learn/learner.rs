//! The state of the learner: its budgets, and what it remembers from one element to the next.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::Engine;
use hedgerow_automata::{OrderedMap, TermId, budgets};
use hedgerow_grammar::{Budget, ExprId, Grammar, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::length::LengthLimiter;
use super::solve::Solution;
use crate::apply::Refiner;
use crate::{Condition, Dialect};

/// Some sets of strings, divided into classes by tests.
pub(super) struct ValueClasses {
    pub tests: Vec<Condition>,
    /// For each class, the answer of its strings to each test.
    pub classes: Vec<Vec<bool>>,
    /// For each of the sets, the classes that it reaches into.
    pub of_value: Vec<Vec<usize>>,
}

pub(super) struct Learner {
    /// The source and the result together.
    pub grammar: Grammar,
    pub dialect: Dialect,
    pub ruler: LengthLimiter,
    pub engine: Engine,
    /// Answers questions about that grammar, on a budget of its own.
    pub refiner: Refiner,
    pub budget: Budget,
    pub descendant_budget: Budget,
    /// The independent parts of each pair of an exact and a wide model.
    pub parts: FxHashMap<[TermId; 2], Vec<[TermId; 2]>>,
    /// The clauses for each such part.
    pub solved: FxHashMap<[TermId; 2], Vec<Condition>>,
    /// The pairs whose clauses leave more than the exact words.
    pub unsolved: FxHashSet<[TermId; 2]>,
    /// The pairs that were solved before their turn, each with whether it came up again further down.
    pub ahead: FxHashMap<[TermId; 2], (Solution, bool)>,
    /// Whether some limit was met, so that tests which look down may take one kind of element for another.
    pub confuses_kinds: bool,
    /// The stack of pairs that wait for tests of their children, each with whether it has come up again further down.
    pub open: OrderedMap<[TermId; 2], bool>,
    pub values: FxHashMap<Vec<ExprId>, Rc<ValueClasses>>,
    /// The source's names for choices of rules, once one is needed.
    pub choices: OnceCell<FxHashMap<Vec<RuleId>, Arc<str>>>,
    /// The answers that the elements of a rule can give to some tests.
    pub answers: FxHashMap<(RuleId, Vec<Condition>), Vec<Vec<bool>>>,
}

impl Learner {
    pub fn new(grammar: Grammar, dialect: Dialect) -> Self {
        Self {
            engine: Engine::new(&[&grammar]),
            ruler: LengthLimiter::new(&grammar, dialect),
            grammar,
            dialect,
            refiner: Refiner::new(budgets::CHECK_KINDS),
            budget: Budget::new(budgets::LEARN),
            descendant_budget: Budget::new(budgets::DISTINGUISHING_DESCENDANTS),
            parts: FxHashMap::default(),
            solved: FxHashMap::default(),
            unsolved: FxHashSet::default(),
            ahead: FxHashMap::default(),
            confuses_kinds: false,
            open: OrderedMap::default(),
            values: FxHashMap::default(),
            choices: OnceCell::new(),
            answers: FxHashMap::default(),
        }
    }
}
