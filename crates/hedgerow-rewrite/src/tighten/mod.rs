//! Tightening: one construction for every class.
//!
//! Going down from the start, each context gets one rule: the union of the old rules that can stand there. The class
//! only decides what a context is. The result is the least language of the class that includes the original.

mod boxes;
mod letters;
mod siblings;
mod suspects;
mod unions;

use std::collections::hash_map::Entry;

use hedgerow_analysis::Engine;
use hedgerow_grammar::{
    Budget, Exhausted, ExprId, Grammar, LossKind, Memo, NamesId, OrderedMap, OrderedSet, RuleId, budgets,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(crate) use unions::Unions;

use crate::Rewriting;
use crate::competition::{by_label, every_rule, map_units, namesakes};

/// What a new rule costs, beyond its children. It bounds how many there can be, and so the size of the output.
const RULE_STEPS: usize = 4_000;

/// A class of grammars. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// Local: the label gives the type.
    Ltg,
    /// Single-type: the label and the parent's type do.
    Stg,
    /// Restrained competition: those and the labels to the left.
    Rcg,
    /// Unambiguous restrained competition: those and the labels to the right.
    Urcg,
    /// Generalized restrained competition, which every language has a grammar in.
    Grcg,
}

pub(crate) struct Tightener {
    class: Class,
    takes_part: fn(&Grammar, RuleId) -> bool,
    unions: Unions,
    engine: Engine,
    budget: Budget,
    /// Whether a unit that costs too much is left as it is. The result is then no wider than the true one.
    lenient: bool,
    unit_steps: u64,
    pub skipped: bool,
    pub merged: bool,
    /// Each model that changed: its first owner, what it was, and what it became.
    changed: Vec<(Option<RuleId>, ExprId, ExprId)>,
}

/// Cuts a model into parts that accept the same between them, and that a validator tells apart before it reads a child.
/// Gives none to leave it whole.
pub type Cut<'a> = &'a mut dyn FnMut(&mut Grammar, ExprId) -> Vec<ExprId>;

/// For each rule whose model was cut: that model, and what its parts became.
pub type Parts = OrderedMap<RuleId, (ExprId, Vec<ExprId>)>;

impl Tightener {
    pub fn new(grammar: &Grammar, class: Class, takes_part: fn(&Grammar, RuleId) -> bool, lenient: bool) -> Self {
        let unions = Unions::new(grammar);
        let engine = Engine::new(&[grammar]);
        let budget = Budget::new(budgets::TIGHTEN + (RULE_STEPS * grammar.rule_count()) as u64);
        Self {
            class,
            takes_part,
            unions,
            engine,
            budget,
            lenient,
            unit_steps: budgets::TIGHTEN_A_MODEL,
            skipped: false,
            merged: false,
            changed: Vec::new(),
        }
    }

    pub fn with_unit_steps(self, unit_steps: u64) -> Self {
        Self { unit_steps, ..self }
    }

    pub fn run(&mut self, grammar: &mut Grammar) -> Result<(), Exhausted> {
        self.run_by_parts(grammar, &mut |_, _| Vec::new()).map(drop)
    }

    fn run_by_parts(&mut self, grammar: &mut Grammar, cut: Cut<'_>) -> Result<Parts, Exhausted> {
        let mut parts_of_model = FxHashMap::<ExprId, Vec<ExprId>>::default();
        let mut parts = Parts::default();
        let everywhere = if self.class == Class::Ltg { self.by_label_alone(grammar) } else { FxHashMap::default() };
        let mut owners = OrderedSet::from_iter([None]);
        let mut done = Memo::default();
        let memo = &mut Memo::default();
        for next in 0.. {
            let Some(&owner) = owners.get_index(next) else { break };
            let model = owner.map_or(grammar.start, |rule| self.unions.content(grammar, rule));
            if let Entry::Vacant(slot) = done.entry(model) {
                let rules = grammar.rule_count();
                let new = match self.class {
                    Class::Ltg => grammar.map_elements(model, memo, |_, rule| everywhere.get(&rule).copied()),
                    _ => match owner.map(|_| cut(grammar, model)).filter(|parts| !parts.is_empty()) {
                        None => self.model(grammar, model)?,
                        Some(parts) => {
                            let parts: Vec<_> =
                                parts.into_iter().map(|part| self.model(grammar, part)).try_collect()?;
                            grammar.choice(parts_of_model.entry(model).or_insert(parts).iter().copied())
                        }
                    },
                };
                let children = grammar.children(new);
                self.budget.spend(children.len() / 8 + RULE_STEPS * (grammar.rule_count() - rules))?;
                // A local grammar has one rule for each label, also below the rules that take no part.
                let is_entered = |rule: &RuleId| self.class == Class::Ltg || (self.takes_part)(grammar, *rule);
                owners.extend(children.into_iter().filter(is_entered).map(Some));
                self.changed.extend((new != model).then_some((owner, model, new)));
                slot.insert(new);
            }
            grammar.set_model(owner, done[&model]);
            parts.extend(owner.zip(parts_of_model.get(&model)).map(|(rule, own)| (rule, (model, own.clone()))));
        }
        self.merged = !self.unions.is_empty();
        Ok(parts)
    }

    fn by_label_alone(&mut self, grammar: &mut Grammar) -> FxHashMap<RuleId, ExprId> {
        let rules = grammar.reachable().into_iter().filter(|&rule| (self.takes_part)(grammar, rule)).collect_vec();
        let split = self.unions.labels.split(grammar, &rules);
        let pieces = |rule: &RuleId| split.get(rule).cloned().unwrap_or_else(|| vec![*rule]);
        let groups = by_label(grammar, rules.iter().flat_map(pieces));
        let unions: FxHashMap<NamesId, RuleId> =
            groups.iter().map(|group| (grammar[group[0]].label, self.unions.of(grammar, group))).collect();
        let replacement = |rule: &RuleId| {
            let merged = pieces(rule).into_iter().map(|piece| unions[&grammar[piece].label]).collect_vec();
            (*rule, grammar.any_of(merged))
        };
        rules.iter().map(replacement).collect()
    }

    fn merge_groups(&mut self, grammar: &mut Grammar, model: ExprId, groups: Vec<Vec<RuleId>>) -> ExprId {
        let mut unions = FxHashMap::default();
        for group in groups {
            let union = self.unions.of(grammar, &group);
            unions.extend(group.into_iter().map(|rule| (rule, union)));
        }
        if unions.is_empty() {
            return model;
        }
        grammar.map_elements(model, &mut Memo::default(), |grammar, rule| {
            unions.get(&rule).map(|&union| grammar.element(union))
        })
    }

    fn model(&mut self, grammar: &mut Grammar, model: ExprId) -> Result<ExprId, Exhausted> {
        let mut models = [model];
        let rules = self.unions.labels.separate(grammar, &mut models, self.takes_part);
        let groups = namesakes(grammar, rules);
        if self.class == Class::Stg || groups.is_empty() {
            return Ok(self.merge_groups(grammar, models[0], groups));
        }
        let alike = interchangeable(&mut self.engine, grammar, &models);
        let model = self.merge_groups(grammar, models[0], alike);
        map_units(grammar, model, &mut |grammar, unit| {
            let Self { class, engine, unions, budget, unit_steps, .. } = self;
            let result = budget.share(*unit_steps, |budget| match class {
                Class::Grcg => boxes::maximal_boxes(grammar, engine, unions, unit, budget),
                _ => siblings::restrain(grammar, engine, unions, unit, *class == Class::Urcg, budget),
            });
            self.skipped |= result.is_err();
            if self.lenient { result.or(Ok(unit)) } else { result }
        })
    }
}

/// The groups of competitors that stand in just the same places of all the models, as in `(A | B)*`.
pub(crate) fn interchangeable(engine: &mut Engine, grammar: &Grammar, models: &[ExprId]) -> Vec<Vec<RuleId>> {
    let terms = models.iter().map(|&model| engine.term(grammar, model)).collect_vec();
    let classes = engine.terms.classes(&terms).into_iter();
    classes
        .flat_map(|class| by_label(grammar, class.into_iter().filter_map(Engine::rule)))
        .filter(|group| group.len() > 1)
        .collect()
}

fn apply(
    work: &mut Rewriting,
    class: Class,
    takes_part: fn(&Grammar, RuleId) -> bool,
    kind: LossKind,
    cut: Cut<'_>,
) -> Result<Parts, Exhausted> {
    work.seal();
    let mut output = work.grammar.clone();
    let mut tightener = Tightener::new(&output, class, takes_part, false);
    let parts = tightener.run_by_parts(&mut output, cut)?;
    if tightener.merged && class != Class::Grcg {
        work.stages.extend(tightener.stage(&output, kind));
    }
    work.grammar = output;
    Ok(parts)
}

/// Makes the grammar the least one of the class that includes it.
pub fn tighten(work: &mut Rewriting, class: Class) -> Result<(), Exhausted> {
    apply(work, class, every_rule, LossKind::CompetingTypes, &mut |_, _| Vec::new()).map(drop)
}

/// As [`tighten`], among the rules that `takes_part` accepts. Past the budget it settles for a local grammar, which is
/// in every class and has at most one rule for each label.
pub fn tighten_or_coarsen(
    work: &mut Rewriting,
    class: Class,
    takes_part: fn(&Grammar, RuleId) -> bool,
) -> Result<(), Exhausted> {
    let whole: Cut<'_> = &mut |_, _| Vec::new();
    let tightest = apply(work, class, takes_part, LossKind::CompetingTypes, whole);
    tightest.or_else(|_| apply(work, Class::Ltg, takes_part, LossKind::Budget, whole)).map(drop)
}

/// Makes each part of a model single-type by itself. Past the budget, nothing is changed.
pub fn tighten_by_parts(
    work: &mut Rewriting,
    takes_part: fn(&Grammar, RuleId) -> bool,
    cut: Cut<'_>,
) -> Result<Parts, Exhausted> {
    apply(work, Class::Stg, takes_part, LossKind::CompetingTypes, cut)
}
