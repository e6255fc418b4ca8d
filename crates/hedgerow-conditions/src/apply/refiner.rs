//! The state of the work while conditions are applied to one grammar.

use std::collections::VecDeque;
use std::rc::Rc;

use hedgerow_automata::{Budget, Exhausted, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, NamesId, NoteId, RuleId, Values};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::automaton::AtomAutomaton;
use super::formula::Formula;
use super::limits::Limits;
use super::name_filter::NameFilter;
use crate::Condition;

/// An atom, ready to use.
#[derive(Clone)]
pub(super) enum Atom {
    /// A question about attributes and children.
    Automaton(Rc<AtomAutomaton>),
    /// The content is one of these values.
    Value(ExprId),
}

/// For each state of an automaton, the words of a model that lead there.
pub(super) type WordsByState = Rc<OrderedMap<usize, ExprId>>;

/// A list of expressions, which most often is short.
pub(super) type Parts = SmallVec<[ExprId; 8]>;

/// The parts of a leaf, each with its class.
pub(super) type Classes = Rc<[(ExprId, usize)]>;

/// The number of an atom, or of a test of an element, and its answer.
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

/// Cuts models down to what meets a condition. It remembers ids, so it must always be given the same grammar.
pub(crate) struct Refiner {
    pub(super) budget: Budget,
    pub(super) limits: Limits,
    pub(super) values: Values,
    /// The atoms, numbered by their position. `None` for one that has no automaton within the limits.
    pub(super) atoms: OrderedMap<Condition, Option<Atom>>,
    /// The [`Condition::width`] of each atom.
    pub(super) widths: Vec<usize>,
    /// The tests by which rules have been cut, numbered by their position.
    pub(super) tests: OrderedSet<Condition>,
    pub(super) restricted: FxHashMap<(ExprId, Formula), ExprId>,
    /// By the atom and the leaf, the parts of that leaf.
    pub(super) classes: FxHashMap<(usize, ExprId), Classes>,
    pub(super) names: FxHashMap<ExprId, NameFilter>,
    /// By the atom and the model, whether anything in the model can change the atom's state.
    pub(super) relevant: FxHashMap<(usize, ExprId), bool>,
    /// By the atom, the answer that is wanted, the model and the first state.
    pub(super) paths: FxHashMap<(Answer, ExprId, usize), WordsByState>,
    /// `None` for a piece that has no elements.
    pub(super) pieces: FxHashMap<Piece, Option<RuleId>>,
    /// For each rule that is a piece, what it was cut from.
    pub(super) origins: FxHashMap<RuleId, Piece>,
    /// For each rule that was cut, into how many pieces.
    pub(super) piece_counts: FxHashMap<RuleId, usize>,
    /// The rules whose content is not yet what it will be.
    pub(super) unfinished: FxHashSet<RuleId>,
    pub(super) waiting: VecDeque<Waiting>,
    /// The conditions of each mark.
    pub(super) marks: FxHashMap<NoteId, Vec<Condition>>,
    /// The rules that may still have marks.
    pub(super) marked: FxHashSet<RuleId>,
    pub(super) unmarked: hedgerow_grammar::Memo,
    /// The mark and the number of the condition that is being applied.
    pub(super) cause: Option<(NoteId, usize)>,
    /// The conditions that could not be applied, or not in full.
    pub(super) failed: OrderedSet<(NoteId, usize)>,
    /// The same conditions by their meaning. One that cost too much at one mark is not tried at another.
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
            names: FxHashMap::default(),
            relevant: FxHashMap::default(),
            paths: FxHashMap::default(),
            pieces: FxHashMap::default(),
            origins: FxHashMap::default(),
            piece_counts: FxHashMap::default(),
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
        let mut of_parts = |parts: &[Condition]| {
            parts.iter().map(|part| self.formula(grammar, part, answer)).collect::<Result<Vec<_>, _>>()
        };
        match condition {
            Condition::All(parts) if answer => of_parts(parts).map(Formula::all),
            Condition::Any(parts) if answer => of_parts(parts).map(Formula::any),
            // De Morgan's laws.
            Condition::All(parts) => of_parts(parts).map(Formula::any),
            Condition::Any(parts) => of_parts(parts).map(Formula::all),
            Condition::Not(inner) => self.formula(grammar, inner, !answer),
            Condition::Kind(_, test) => self.formula(grammar, test, answer),
            atom => {
                let number = self.atoms.get_index_of(atom).unwrap_or_else(|| {
                    let ready = match atom {
                        Condition::Value(datatype) => Some(Atom::Value(grammar.data((**datatype).clone()))),
                        _ => self
                            .budget
                            .share(budgets::CONDITION_AUTOMATON, |budget| AtomAutomaton::new(atom, budget))
                            .ok()
                            .map(Rc::new)
                            .map(Atom::Automaton),
                    };
                    self.widths.push(atom.width());
                    self.atoms.insert_full(atom.clone(), ready).0
                });
                self.atoms[number].as_ref().map(|_| Formula::Literal(number, answer)).ok_or(Exhausted)
            }
        }
    }

    pub(super) fn automaton(&self, atom: usize) -> Result<Rc<AtomAutomaton>, Exhausted> {
        if let Some(Atom::Automaton(automaton)) = &self.atoms[atom] { Ok(automaton.clone()) } else { Err(Exhausted) }
    }
}
