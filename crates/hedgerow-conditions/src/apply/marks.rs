//! Conditions that are attached to parts of a grammar, and applied once all its rules are known.
//!
//! They must wait, because a condition may ask about the content of a child whose rule is not yet made.

use hedgerow_automata::Exhausted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Note, NoteId, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::limits::Limits;
use super::refiner::Refiner;
use crate::Condition;

/// The budget of a whole grammar is this many times that of one element.
const ELEMENTS_AT_THE_LIMIT: u64 = 4;

/// A place for conditions on the whole content of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(NoteId);

/// The conditions of one grammar.
#[derive(Default)]
pub struct Marks(FxHashMap<NoteId, Vec<Condition>>);

impl Marks {
    /// The model under a new mark. It must be all of an element's content, or one alternative of that.
    pub fn mark(&mut self, grammar: &mut Grammar, model: ExprId) -> (ExprId, Mark) {
        let note = grammar.add_note(Note::default());
        self.0.insert(note, Vec::new());
        // A note on the empty sequence would be dropped, so blank text, which says the same, is marked in its place.
        let model = if model == ExprId::EMPTY { hedgerow_rewrite::values::blank(grammar) } else { model };
        (grammar.noted(note, model), Mark(note))
    }

    /// Adds a condition to a mark.
    pub fn add_condition(&mut self, mark: Mark, condition: Condition) {
        self.0.entry(mark.0).or_default().push(condition);
    }

    /// Cuts each marked model down to what meets its conditions, and takes the marks out. Returns the conditions, by
    /// mark and number, that no grammar can say or that cost too much. The grammar may accept documents that break
    /// those.
    pub fn apply(self, grammar: &mut Grammar, limits: Limits) -> Vec<(Mark, usize)> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let rules = grammar.reachable();
        let mut refiner = Refiner::new(limits.steps * ELEMENTS_AT_THE_LIMIT);
        refiner.limits = limits;
        refiner.marks = self.0;
        refiner.marked = rules.iter().copied().collect();
        for rule in rules {
            refiner.apply_marks(grammar, rule);
            refiner.finish(grammar);
        }
        refiner.failed.into_iter().map(|(note, number)| (Mark(note), number)).collect()
    }
}

impl Refiner {
    /// Applies the conditions that are marked in the rule's content, if that is still to do.
    pub(super) fn apply_marks(&mut self, grammar: &mut Grammar, rule: RuleId) {
        if self.marked.remove(&rule) {
            // A condition may ask about a child of this very rule. Its pieces then wait until the content is known.
            self.unfinished.insert(rule);
            grammar[rule].content = self.without_marks(grammar, grammar[rule].content);
            self.unfinished.remove(&rule);
        }
    }

    /// The model with the conditions of each mark in it applied.
    fn without_marks(&mut self, grammar: &mut Grammar, model: ExprId) -> ExprId {
        if let Some(&known) = self.unmarked.get(&model) {
            return known;
        }
        let result = match grammar[model] {
            Expr::Noted(note, inner) if self.marks.contains_key(&note) => {
                let inner = self.without_marks(grammar, inner);
                self.with_conditions(grammar, inner, note)
            }
            _ if grammar.operands(model).is_empty() || !grammar.has(model, Has::CHILDREN | Has::ATTRIBUTES) => model,
            _ => grammar.map_parts(model, |grammar, part| self.without_marks(grammar, part)),
        };
        *self.unmarked.entry(model).or_insert(result)
    }

    /// The model under the conditions of one mark. One that fails is recorded, and the others are still applied.
    fn with_conditions(&mut self, grammar: &mut Grammar, mut model: ExprId, note: NoteId) -> ExprId {
        let blank = hedgerow_rewrite::values::blank(grammar);
        let outer = self.cause;
        let conditions = self.marks[&note].clone();
        // The cheapest parts go first, wherever they were written: they leave less of the model for those about order.
        // A condition on the value stays whole, as its parts may guard each other.
        let parts = conditions.iter().enumerate().flat_map(|(number, condition)| {
            let parts = if condition.is_of_value() { std::slice::from_ref(condition) } else { condition.conjuncts() };
            parts.iter().map(move |part| (number, part))
        });
        let conditions = parts.sorted_by_cached_key(|entry| entry.1.weight());
        let limits = self.limits;
        self.sharing(limits.steps, |refiner| {
            for (number, condition) in conditions {
                refiner.cause = Some((note, number));
                let result = refiner.attempt(|refiner| {
                    let result = refiner.where_condition_is(grammar, model, condition, true)?;
                    limits.allow(grammar, model, result).then_some(result).ok_or(Exhausted)
                });
                model = result.unwrap_or(model);
            }
        });
        self.cause = outer;
        if model == blank { ExprId::EMPTY } else { model }
    }

    /// Does some work for the condition that is being applied, unless that has failed before, and records a failure. It
    /// gets half the steps of an element, so that one condition cannot starve the others.
    pub(super) fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<ExprId, Exhausted>) -> Option<ExprId> {
        let Some((note, number)) = self.cause else { return work(self).ok() };
        let is_hopeless = self.given_up.contains(&self.marks[&note][number]);
        let result = if is_hopeless { None } else { self.sharing(self.limits.steps / 2, work).ok() };
        if result.is_none() {
            self.failed.insert((note, number));
            self.given_up.insert(self.marks[&note][number].clone());
        }
        result
    }

    /// Runs `work` on at most `steps` of the budget.
    pub fn sharing<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        // `work` needs all of `self`, so the share is moved into it, and what is left is moved back.
        let mut whole = self.budget.clone();
        let result = whole.share(steps, |part| {
            self.budget = part.clone();
            let result = work(self);
            *part = self.budget.clone();
            result
        });
        self.budget = whole;
        result
    }

    /// The words of the model for which the condition has this truth value. Pieces may be left waiting.
    pub(super) fn where_condition_is(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        condition: &Condition,
        answer: bool,
    ) -> Result<ExprId, Exhausted> {
        let formula = self.formula(grammar, condition, answer)?;
        self.within(grammar, model, &formula)
    }

    /// What matches the model and meets the condition. The grammar must have no marks.
    pub fn restrict(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        condition: &Condition,
    ) -> Result<ExprId, Exhausted> {
        let result = self.where_condition_is(grammar, model, condition, true);
        self.finish(grammar);
        result
    }

    /// Whether something may match the model and meet the condition. Only a "no" is proved.
    pub fn may_meet(&mut self, grammar: &mut Grammar, model: ExprId, condition: &Condition) -> bool {
        self.restrict(grammar, model, condition).ok().is_none_or(|result| self.is_possible(grammar, result))
    }
}
