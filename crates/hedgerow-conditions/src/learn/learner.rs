//! What is remembered from one element to the next.

use std::rc::Rc;

use hedgerow_analysis::Engine;
use hedgerow_automata::{OrderedMap, TermId, budgets};
use hedgerow_grammar::{Budget, ExprId, Grammar, RuleId};
use rustc_hash::FxHashMap;

use super::brevity::Ruler;
use crate::apply::Refiner;
use crate::{Condition, Dialect};

/// Some values cut into cells.
pub(super) struct Cells {
    pub tests: Vec<Condition>,
    pub cells: Vec<Vec<bool>>,
    /// For each of the values, the cells that it reaches into.
    pub of_value: Vec<Vec<usize>>,
}

pub(super) struct Learner {
    /// The source and the result together.
    pub grammar: Grammar,
    pub dialect: Dialect,
    pub ruler: Ruler,
    pub engine: Engine,
    /// Answers questions about that grammar.
    pub refiner: Refiner,
    pub budget: Budget,
    pub telltale_budget: Budget,
    pub solved: FxHashMap<[TermId; 2], Vec<Condition>>,
    /// The puzzles that wait for one about their children, each with whether it has come up again there.
    pub open: OrderedMap<[TermId; 2], bool>,
    pub values: FxHashMap<Vec<ExprId>, Rc<Cells>>,
    /// The answers that the elements of a rule can give to some tests.
    pub answers: FxHashMap<(RuleId, Vec<Condition>), Vec<Vec<bool>>>,
}

impl Learner {
    pub fn new(grammar: Grammar, dialect: Dialect) -> Self {
        Self {
            engine: Engine::new(&[&grammar]),
            ruler: Ruler::new(&grammar, dialect),
            grammar,
            dialect,
            refiner: Refiner::new(budgets::CHECK_KINDS),
            budget: Budget::new(budgets::LEARN),
            telltale_budget: Budget::new(budgets::DISTINGUISHING_DESCENDANTS),
            solved: FxHashMap::default(),
            open: OrderedMap::default(),
            values: FxHashMap::default(),
            answers: FxHashMap::default(),
        }
    }
}
