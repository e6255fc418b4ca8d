//! A local search for a document that passes its tests.
//!
//! Let `order` assert `@total = sum(line/@price)`, and `line` assert `@price gt 0`. The search takes the innermost fault
//! first, so it starts at a `line`. It tries one random change after another there, and keeps each that leaves the
//! element no further from its [goal](super::goal). Then it goes on to `order`, where one of its guesses for `@total`
//! is the sum. An element that resists is taken out, if its parent can do without it.

use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Has, budgets};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xpath::syntax;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clues::Clues;
use super::edits::Editor;
use super::fault::{Fault, Judge};
use super::goal::{Goal, Snapshot};
use super::values::pick;
use crate::generate::generator::Generator;
use crate::generate::places::{Place, places};
use crate::generate::spelling::Spelling;
use crate::generate::tree::{Piece, Tree};
use crate::validate::automaton::Automaton;
use crate::validate::{Checks, Validator};

/// How many changes in a row may bring an element no nearer before it is given up.
const PATIENCE: u32 = 300;
/// A test that has been given up this often, and never passed, gets only a few tries from then on.
const HOPELESS: u32 = 12;
const PATIENCE_IF_HOPELESS: u32 = 10;
/// How many more cures one document may take than a few for each of its first faults.
const SPARE_TURNS: usize = 60;

/// How often the budget for one document is halved at most.
const MOST_HALVINGS: u32 = 8;

/// What is known of one test.
struct Guide {
    clues: Clues,
    goal: Goal,
}

/// A document that the grammar accepts, with what is wrong with it.
struct Draft {
    root: Tree,
    text: String,
    places: Vec<Place>,
    faults: Vec<Fault>,
}

/// Repairs the documents of one grammar.
pub(crate) struct RuleRepairer<'a> {
    grammar: &'a Grammar,
    pub judges: Vec<Box<dyn Judge + 'a>>,
    validator: Validator<'a>,
    automaton: Automaton<'a>,
    spelling: Spelling,
    guides: FxHashMap<Arc<syntax::Expr>, Rc<Guide>>,
    /// By its label, how often a test has been given up. One that has been passed has `None`.
    defeats: FxHashMap<String, Option<u32>>,
    /// How many repairs in a row have failed.
    failures: u32,
    failed_series: u32,
    /// The faults that have been given up, for the caller to take.
    pub given_up: Vec<Fault>,
}

impl<'a> RuleRepairer<'a> {
    pub fn new(grammar: &'a Grammar, spelling: Spelling) -> Self {
        Self {
            grammar,
            judges: Vec::new(),
            validator: Validator::new(grammar),
            automaton: Automaton::new(grammar),
            spelling,
            guides: FxHashMap::default(),
            defeats: FxHashMap::default(),
            failures: 0,
            failed_series: 0,
            given_up: Vec::new(),
        }
    }

    /// Whether no judge objects.
    pub fn passes(&mut self, text: &str) -> bool {
        self.judges.iter_mut().all(|judge| judge.faults(text).is_some_and(|faults| faults.is_empty()))
    }

    fn draft(&mut self, root: Tree) -> Option<Draft> {
        let text = self.spelling.indented(&root);
        if !self.validator.matches_grammar(&text) {
            return None;
        }
        let places = places(&root);
        let mut faults = Vec::new();
        for judge in &mut self.judges {
            faults.extend(judge.faults(&text)?);
        }
        // An element ends after those inside it.
        let ends: Vec<_> = faults.iter().map(|fault| Some(places.get(fault.element)?.end)).collect::<Option<_>>()?;
        let order = |(fault, end): &(Fault, usize)| (*end, std::cmp::Reverse(fault.element));
        let faults = faults.into_iter().zip(ends).sorted_by_key(order).map(|pair| pair.0).collect();
        Some(Draft { root, text, places, faults })
    }

    /// The draft with the rule of each element. That takes longer than a verdict, so it is done only for one that is kept.
    fn typed(&mut self, mut draft: Draft) -> Draft {
        let checks = Checks { types: true, ..Checks::default() };
        let types = self.validator.validate(draft.text.as_bytes(), &mut NoLoader, checks).types;
        draft.places.iter_mut().zip(types).for_each(|(place, typed)| place.rule = typed.rules.first().copied());
        draft
    }

    fn guide(&mut self, test: &Arc<syntax::Expr>) -> Rc<Guide> {
        let make = || Rc::new(Guide { clues: Clues::of(test), goal: Goal::of(test) });
        self.guides.entry(test.clone()).or_insert_with(make).clone()
    }

    /// How bad a draft is for the work on one element. What is inside it or around it has its own turn, so faults there
    /// count for next to nothing.
    fn cost(&mut self, draft: &Draft, at: usize) -> f64 {
        let snapshot = draft.faults.iter().any(|fault| fault.element == at).then(|| Snapshot::of(&draft.root));
        let holds =
            |outer: usize, inner| draft.places.get(outer).is_some_and(|place| (outer..place.end).contains(&inner));
        let each = draft.faults.iter().map(|fault| match &snapshot {
            Some(snapshot) if fault.element == at => 1.0 + self.guide(&fault.test).goal.read(snapshot, at).distance,
            _ if holds(at, fault.element) || holds(fault.element, at) => 1e-4,
            _ => 2.0,
        });
        each.sum()
    }

    /// The document, changed until it passes all tests. IDs and keys may suffer from that.
    pub fn repair(&mut self, root: Tree, generator: &mut Generator<'a>, rng: &mut Rng) -> Option<Tree> {
        // What has failed several times in a row will hardly work now, so the budget halves with every second failure.
        let budget = &mut Budget::new(budgets::SAMPLE_REPAIR >> (self.failures / 2).min(MOST_HALVINGS));
        let repaired = self.repair_within(budget, root, generator, rng);
        self.failures = if repaired.is_some() { 0 } else { self.failures + 1 };
        repaired
    }

    /// Gives the next repair the whole budget, for a single try on which earlier failures have no bearing.
    pub fn restore_budget(&mut self) {
        self.failures = 0;
    }

    /// Notes that the last series of attempts failed. The next has another aim, so it gets back some of the budget, but
    /// less each time.
    pub fn start_afresh(&mut self) {
        self.failed_series += 1;
        self.failures = self.failures.min(2 * self.failed_series + 2);
    }

    fn repair_within(
        &mut self,
        budget: &mut Budget,
        root: Tree,
        generator: &mut Generator<'a>,
        rng: &mut Rng,
    ) -> Option<Tree> {
        let draft = self.draft(root)?;
        let mut draft = self.typed(draft);
        // The cure of an element can spoil those inside it and around it, and theirs can spoil it again.
        let mut turns = SPARE_TURNS + 3 * draft.faults.len();
        let mut cured = Vec::new();
        while let Some(first) = draft.faults.first().cloned() {
            let at = first.element;
            if turns > 0 && self.cure(&mut draft, at, generator, rng, budget) {
                turns -= 1;
                cured.push(first.label);
                continue;
            }
            for fault in draft.faults.iter().filter(|fault| fault.element == at) {
                cured.retain(|label| *label != fault.label);
                self.defeats.entry(fault.label.clone()).or_insert(Some(0)).iter_mut().for_each(|count| *count += 1);
                self.given_up.push(fault.clone());
            }
            budget.spend(draft.places.len()).ok()?;
            draft = self.without(&draft, at, generator, rng)?;
        }
        self.defeats.extend(cured.into_iter().map(|label| (label, None)));
        Some(draft.root)
    }

    /// Changes the draft until its first fault is no longer at this element. Says `false` if that was not managed.
    fn cure(
        &mut self,
        draft: &mut Draft,
        at: usize,
        generator: &mut Generator<'a>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> bool {
        let is_hopeless = |fault: &Fault| self.defeats.get(&fault.label).is_some_and(|&count| count >= Some(HOPELESS));
        let patience = if draft.faults.first().is_some_and(is_hopeless) { PATIENCE_IF_HOPELESS } else { PATIENCE };
        let mut cost = self.cost(draft, at);
        let mut best = cost;
        let mut leads = self.leads(draft, at);
        let mut idle = 0;
        while idle < patience && budget.spend(10 + draft.places.len()).is_ok() {
            idle += 1;
            if self.automaton.is_heavy() {
                self.automaton.renew(&mut []);
            }
            let Some((guide, operands)) = pick(&leads, rng) else { break };
            let automaton = &mut self.automaton;
            let mut editor = Editor { root: draft.root.clone(), places: &draft.places, generator, automaton, rng };
            let changed = editor.change(at, &guide.clues, operands).map(|()| editor.root);
            let Some(changed) = changed.and_then(|root| self.draft(root)) else { continue };
            let new_cost = self.cost(&changed, at);
            // A change that gains nothing may open the way to one that does, but the document must not swell for it.
            let is_level = new_cost == cost && (changed.places.len() <= draft.places.len() || rng.u32(..4) == 0);
            let is_escape = idle > patience / 3 && new_cost < best + 2.0 && rng.u32(..8) == 0;
            if !(new_cost < cost || is_level || is_escape) {
                continue;
            }
            *draft = self.typed(changed);
            cost = new_cost;
            if draft.faults.first().is_none_or(|first| first.element != at) {
                return true;
            }
            leads = self.leads(draft, at);
            // Numbers can creep towards each other without end, which is no progress to wait for.
            if cost < best - 1e-3 {
                (best, idle) = (cost, 0);
            }
        }
        false
    }

    /// The guide of each test that the element fails, with the operands of its false comparisons.
    fn leads(&mut self, draft: &Draft, at: usize) -> Vec<(Rc<Guide>, Vec<[String; 2]>)> {
        let snapshot = Snapshot::of(&draft.root);
        let guides = draft.faults.iter().filter(|fault| fault.element == at).map(|fault| self.guide(&fault.test));
        guides.map(|guide| (guide.clone(), guide.goal.read(&snapshot, at).operands)).collect()
    }

    /// The draft without the element, or without the nearest one around it that can go.
    fn without(&mut self, draft: &Draft, at: usize, generator: &mut Generator<'a>, rng: &mut Rng) -> Option<Draft> {
        std::iter::successors(Some(at), |&inner| draft.places[inner].parent).find_map(|outer| {
            let automaton = &mut self.automaton;
            let mut editor = Editor { root: draft.root.clone(), places: &draft.places, generator, automaton, rng };
            editor.drop_element(outer)?;
            let root = editor.root;
            let smaller = self.draft(root)?;
            Some(self.typed(smaller))
        })
    }

    /// The elements and attributes of the grammar that the document uses.
    pub fn survivors(&mut self, root: &Tree, generator: &Generator<'_>) -> FxHashSet<ExprId> {
        let grammar = self.grammar;
        let checks = Checks { types: true, ..Checks::default() };
        let types = self.validator.validate(self.spelling.indented(root).as_bytes(), &mut NoLoader, checks).types;
        let mut survivors = FxHashSet::default();
        let mut pending = vec![root];
        for typed in types {
            let Some(element) = pending.pop() else { break };
            let has = |leaf: &ExprId| {
                let Expr::Attribute(names, _) = grammar[*leaf] else { return false };
                element
                    .pieces
                    .iter()
                    .any(|piece| matches!(piece, Piece::Attribute(name, _) if grammar[names].contains(name)))
            };
            for rule in typed.rules {
                survivors.extend(grammar.leaves(grammar[rule].content, Has::ATTRIBUTES).into_iter().filter(has));
                survivors.extend(generator.element_of(rule));
            }
            let children = element
                .pieces
                .iter()
                .filter_map(|piece| if let Piece::Element(child) = piece { Some(child) } else { None });
            pending.extend(children.rev());
        }
        survivors
    }
}
