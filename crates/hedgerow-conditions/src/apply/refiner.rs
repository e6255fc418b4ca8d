//! What is remembered while conditions are applied to one grammar.

use std::collections::VecDeque;
use std::rc::Rc;

use hedgerow_automata::{Budget, Exhausted, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, NamesId, NoteId, RuleId, Values};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Formula;
use super::limits::Limits;
use super::scan::Scan;
use crate::Condition;

/// An atom, ready to use.
#[derive(Clone)]
pub(super) enum Atom {
    Scanned(Rc<Scan>),
    /// The content is one of these values.
    Value(ExprId),
}

/// For each state of an automaton, the words of a model that lead there.
pub(super) type Paths = Rc<OrderedMap<usize, ExprId>>;

/// The parts of a leaf, each with its class.
pub(super) type Classes = Rc<[(ExprId, usize)]>;

/// A test of an element by its number, and the answer.
pub(super) type Answer = (usize, bool);

/// The elements of a rule that have some of its names, and give these answers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    pub whole: RuleId,
    pub label: NamesId,
    pub answers: Vec<Answer>,
}

/// A piece whose content must wait for that of the rule which it is cut from.
pub(super) struct Waiting {
    pub piece: RuleId,
    pub from: RuleId,
    pub answer: Option<Answer>,
    pub cause: Option<(NoteId, usize)>,
}

/// Cuts models down to what meets a condition.
pub(crate) struct Refiner {
    pub(super) budget: Budget,
    pub(super) limits: Limits,
    pub(super) values: Values,
    pub(super) atoms: OrderedMap<Condition, Option<Atom>>,
    pub(super) widths: Vec<usize>,
    pub(super) tests: OrderedSet<Condition>,
    pub(super) restricted: FxHashMap<(ExprId, Formula), ExprId>,
    /// By the atom and the leaf.
    pub(super) classes: FxHashMap<(usize, ExprId), Classes>,
    pub(super) relevant: FxHashMap<(usize, ExprId), bool>,
    /// By the atom, the answer that is wanted, the model and the first state.
    pub(super) paths: FxHashMap<(Answer, ExprId, usize), Paths>,
    /// `None` for a piece that has no elements.
    pub(super) pieces: FxHashMap<Piece, Option<RuleId>>,
    pub(super) origins: FxHashMap<RuleId, Piece>,
    /// The rules whose content is not yet what it will be.
    pub(super) unfinished: FxHashSet<RuleId>,
    pub(super) waiting: VecDeque<Waiting>,
    /// The conditions that stand at some notes, and the rules in which those may still be.
    pub(super) marks: FxHashMap<NoteId, Vec<Condition>>,
    pub(super) marked: FxHashSet<RuleId>,
    pub(super) unmarked: hedgerow_grammar::Memo,
    /// The mark and the number of the condition that is being applied.
    pub(super) cause: Option<(NoteId, usize)>,
    /// Those that could not be applied, or not in full.
    pub(super) failed: OrderedSet<(NoteId, usize)>,
    /// The same as conditions. One that was too dear at one mark is not tried at another.
    pub(super) given_up: FxHashSet<Condition>,
}

impl Refiner {
    pub fn new(steps: u64) -> Self {
        Self {
            budget: Budget::new(steps),
            limits: Limits::WRITING,
            values: Values::default(),
            atoms: OrderedMap::default(),
            widths: Vec::new(),
            tests: OrderedSet::default(),
            restricted: FxHashMap::default(),
            classes: FxHashMap::default(),
            relevant: FxHashMap::default(),
            paths: FxHashMap::default(),
            pieces: FxHashMap::default(),
            origins: FxHashMap::default(),
            unfinished: FxHashSet::default(),
            waiting: VecDeque::new(),
            marks: FxHashMap::default(),
            marked: FxHashSet::default(),
            unmarked: Default::default(),
            cause: None,
            failed: OrderedSet::default(),
            given_up: FxHashSet::default(),
        }
    }

    /// The budget, which the caller may spend from too.
    pub fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    /// The formula that says that the condition has this answer.
    pub(super) fn formula(
        &mut self,
        grammar: &mut Grammar,
        condition: &Condition,
        answer: bool,
    ) -> Result<Formula, Exhausted> {
        let mut of_parts =
            |parts: &[Condition]| parts.iter().map(|part| self.formula(grammar, part, answer)).try_collect();
        match condition {
            Condition::All(parts) => of_parts(parts).map(|parts: Vec<_>| Formula::join(answer, parts)),
            Condition::Any(parts) => of_parts(parts).map(|parts: Vec<_>| Formula::join(!answer, parts)),
            Condition::Not(inner) => self.formula(grammar, inner, !answer),
            atom => {
                let number = self.atoms.get_index_of(atom).unwrap_or_else(|| {
                    let ready = match atom {
                        Condition::Value(datatype) => Some(Atom::Value(grammar.data((**datatype).clone()))),
                        _ => self
                            .budget
                            .share(budgets::CONDITION_AUTOMATON, |budget| Scan::new(atom, budget))
                            .ok()
                            .map(Rc::new)
                            .map(Atom::Scanned),
                    };
                    self.widths.push(atom.width());
                    self.atoms.insert_full(atom.clone(), ready).0
                });
                self.atoms[number].as_ref().map(|_| Formula::Literal(number, answer)).ok_or(Exhausted)
            }
        }
    }

    pub(super) fn scan(&self, atom: usize) -> Result<Rc<Scan>, Exhausted> {
        if let Some(Atom::Scanned(scan)) = &self.atoms[atom] { Ok(scan.clone()) } else { Err(Exhausted) }
    }
}
