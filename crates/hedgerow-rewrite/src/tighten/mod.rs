//! Tightening: turns a grammar into the least one of a class that includes it.
//!
//! An XSD or a DTD cannot choose between two rules for one name by looking into the element. It must know the type from
//! the element's *context*. So, going down from the start, each context gets one rule: the union of the old rules that
//! can stand there. The content of a union is the choice of its members' contents, in which further competitors may
//! meet, and so the construction goes on below it, like a subset construction. The class only decides what a context
//! is.
//!
//! # Example
//!
//! ```text
//! shop = shop[gift, ((book, author) | (disc, artist))]
//! gift = item[]      book = item[isbn]      disc = item[track]
//! ```
//!
//! | Class | The context of an `item` | The model of `shop` becomes |
//! |---|---|---|
//! | LTG | its name | as for STG, and an `item` under any other parent would join the union too |
//! | STG | and its parent's type | `U, ((U, author) \| (U, artist))`, where `U` is `gift-or-book-or-disc` |
//! | RCG | and the names to its left | `gift, book-or-disc, (author \| artist)` |
//! | URCG | and the names to its right | what it was, since `author` or `artist` tells the type |
//!
//! For RCG, the first `item` can only be a `gift`. The second can be a `book` or a `disc`, so it gets the new rule
//! `book-or-disc = item[isbn | track]`. A book may now be followed by an artist. Tightening does not decide whether
//! such a union is a loss: it records a suspect (`suspects`), and the proof looks for a witness.
//!
//! LTG and STG only replace leaves, here. RCG and URCG need the automaton of a model (`siblings`). GRCG can define
//! every language, and so never widens (`boxes`).

mod boxes;
mod class;
mod letters;
mod siblings;
mod suspects;
mod unions;

use std::collections::hash_map::Entry;

use fixedbitset::FixedBitSet;
use hedgerow_analysis::Engine;
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, LossKind, Memo, NamesId, OrderedMap, RuleId, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use class::Class;
pub(crate) use unions::Unions;

use crate::Rewriting;
use crate::competition::{by_label, competing_groups, every_rule, map_units};

/// What a new rule costs, beyond its children. It bounds how many there can be, and so the size of the output.
const RULE_STEPS: usize = 4_000;

/// One run of the construction on one grammar.
pub(crate) struct Tightener {
    class: Class,
    /// Which rules may be merged. The others stay as they are, and for any class but LTG so does all below them.
    takes_part: fn(&Grammar, RuleId) -> bool,
    unions: Unions,
    engine: Engine,
    budget: Budget,
    /// Whether a unit that costs too much is left as it is. If not, the whole run fails.
    skips_costly_units: bool,
    /// The budget for one unit of a model, in the sense of [`map_units`].
    unit_steps: u64,
    /// Whether some unit has cost too much.
    pub has_skipped: bool,
    /// Whether the run has made a union.
    pub has_merged: bool,
    /// Each model that changed: its first owner, what it was, what it became, and the rules in that.
    changed: Vec<(Option<RuleId>, ExprId, ExprId, Vec<RuleId>)>,
    /// For some groups of rules, what each expression becomes when they are merged. Many models have the same groups, in
    /// a part that they share.
    merged: FxHashMap<Vec<Vec<RuleId>>, Memo>,
}

/// Cuts a model into parts that accept the same between them, and that a validator tells apart before it reads a child.
/// Gives none to leave it whole.
pub type Cut<'a> = &'a mut dyn FnMut(&mut Grammar, ExprId) -> Vec<ExprId>;

/// For each rule whose model was cut: that model, and what its parts became.
pub type Parts = OrderedMap<RuleId, (ExprId, Vec<ExprId>)>;

impl Tightener {
    pub fn new(grammar: &Grammar, class: Class, takes_part: fn(&Grammar, RuleId) -> bool) -> Self {
        let unions = Unions::new(grammar);
        let engine = Engine::new(&[grammar]);
        let budget = Budget::new(budgets::TIGHTEN + (RULE_STEPS * grammar.rule_count()) as u64);
        Self {
            class,
            takes_part,
            unions,
            engine,
            budget,
            skips_costly_units: false,
            unit_steps: budgets::TIGHTEN_A_MODEL,
            has_skipped: false,
            has_merged: false,
            changed: Vec::new(),
            merged: FxHashMap::default(),
        }
    }

    /// Leaves a unit that costs too much as it is. The result may then be outside the class, but is no wider than the
    /// true one.
    pub fn skipping_costly_units(self) -> Self {
        Self { skips_costly_units: true, ..self }
    }

    pub fn with_unit_steps(self, unit_steps: u64) -> Self {
        Self { unit_steps, ..self }
    }

    /// Tightens the grammar in place. After an error it is half done, and must be thrown away.
    pub fn run(&mut self, grammar: &mut Grammar) -> Result<(), Exhausted> {
        self.run_by_parts(grammar, &mut |_, _| Vec::new()).map(drop)
    }

    fn run_by_parts(&mut self, grammar: &mut Grammar, cut: Cut<'_>) -> Result<Parts, Exhausted> {
        let mut parts_of_model = FxHashMap::<ExprId, Vec<ExprId>>::default();
        let mut parts = Parts::default();
        let everywhere = if self.class == Class::Ltg { self.by_label_alone(grammar) } else { FxHashMap::default() };
        // The work list grows as models name further rules. Rules with one content are tightened once.
        let mut owners = vec![None];
        let mut met = FixedBitSet::new();
        let mut done = Memo::default();
        let memo = &mut Memo::default();
        for next in 0.. {
            let Some(&owner) = owners.get(next) else { break };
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
                // New rules are what can explode, so they are what costs most.
                self.budget.spend(children.len() / 8 + RULE_STEPS * (grammar.rule_count() - rules))?;
                // A local grammar has one rule for each label, also below the rules that take no part.
                let is_entered = |rule: &RuleId| self.class == Class::Ltg || (self.takes_part)(grammar, *rule);
                let is_new = |rule: &RuleId| !met.contains(rule.index());
                let entered = children.iter().copied().filter(is_new).filter(is_entered).collect_vec();
                met.extend(entered.iter().map(|rule| rule.index()));
                owners.extend(entered.into_iter().map(Some));
                self.changed.extend((new != model).then_some((owner, model, new, children)));
                slot.insert(new);
            }
            grammar.set_model(owner, done[&model]);
            parts.extend(owner.zip(parts_of_model.get(&model)).map(|(rule, own)| (rule, (model, own.clone()))));
        }
        self.has_merged = !self.unions.is_empty();
        Ok(parts)
    }

    /// For LTG: what replaces each rule, wherever it stands. A wildcard becomes a choice of the unions for its names.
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

    /// The model with the rules of each group replaced by their union.
    fn merge_groups(&mut self, grammar: &mut Grammar, model: ExprId, groups: Vec<Vec<RuleId>>) -> ExprId {
        let mut unions = FxHashMap::default();
        for group in &groups {
            let union = self.unions.of(grammar, group);
            unions.extend(group.iter().map(|&rule| (rule, union)));
        }
        if unions.is_empty() {
            return model;
        }
        grammar.map_elements(model, self.merged.entry(groups).or_default(), |grammar, rule| {
            unions.get(&rule).map(|&union| grammar.element(union))
        })
    }

    /// The tightened form of one model. The contents of the unions that it makes are tightened later.
    fn model(&mut self, grammar: &mut Grammar, model: ExprId) -> Result<ExprId, Exhausted> {
        let mut models = [model];
        let rules = self.unions.labels.separate(grammar, &mut models, self.takes_part);
        let groups = competing_groups(grammar, rules);
        if self.class == Class::Stg || groups.is_empty() {
            return Ok(self.merge_groups(grammar, models[0], groups));
        }
        // Competitors that stand in just the same places share every context. Merging them first takes no automaton,
        // and often leaves nothing to do.
        let alike = interchangeable(&mut self.engine, grammar, &models);
        let model = self.merge_groups(grammar, models[0], alike);
        map_units(grammar, model, &mut |grammar, unit| {
            let Self { class, engine, unions, budget, unit_steps, .. } = self;
            let result = budget.share(*unit_steps, |budget| match class {
                Class::Grcg => boxes::maximal_boxes(grammar, engine, unions, unit, budget),
                _ => siblings::restrain(grammar, engine, unions, unit, *class, budget),
            });
            self.has_skipped |= result.is_err();
            if self.skips_costly_units { result.or(Ok(unit)) } else { result }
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

/// Tightens a copy, so that a failure changes nothing, and records what may have widened as a loss of this `kind`.
fn apply(
    work: &mut Rewriting,
    class: Class,
    takes_part: fn(&Grammar, RuleId) -> bool,
    kind: LossKind,
    cut: Cut<'_>,
) -> Result<Parts, Exhausted> {
    work.seal();
    let mut output = work.grammar.clone();
    let mut tightener = Tightener::new(&output, class, takes_part);
    let parts = tightener.run_by_parts(&mut output, cut)?;
    // Maximal boxes are exact by construction.
    if tightener.has_merged && class != Class::Grcg {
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

/// Cuts each model into parts, and makes each part single-type by itself. Past the budget, nothing is changed.
pub fn tighten_by_parts(
    work: &mut Rewriting,
    takes_part: fn(&Grammar, RuleId) -> bool,
    cut: Cut<'_>,
) -> Result<Parts, Exhausted> {
    apply(work, Class::Stg, takes_part, LossKind::CompetingTypes, cut)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{grammar, rule, show};

    const SHOP: &str =
        "shop[gift, ((book, author) | (disc, artist))]; gift = item[]; book = item[isbn]; disc = item[track]";

    fn tightened(text: &str, class: Class) -> Rewriting {
        let mut work = Rewriting::new(grammar(text));
        tighten(&mut work, class).unwrap();
        work
    }

    fn content(work: &mut Rewriting, name: &str) -> String {
        let rule = rule(&mut work.grammar, name);
        show(&work.grammar, work.grammar[rule].content)
    }

    #[test]
    fn a_single_type_grammar_has_one_item_in_the_example() {
        for class in [Class::Ltg, Class::Stg] {
            let model = content(&mut tightened(SHOP, class), "shop");
            assert_eq!(model.replace("gift-or-book-or-disc", "U"), "U, ((U, author) | (U, artist))");
        }
    }

    #[test]
    fn the_names_to_the_left_set_the_gift_apart() {
        let work = &mut tightened(SHOP, Class::Rcg);
        assert_eq!(content(work, "shop"), "gift, book-or-disc, (author | artist)");
        assert_eq!(content(work, "book-or-disc"), "isbn | track");
        assert_eq!(work.stages[0].changes[0].suspects.len(), 1);
    }

    #[test]
    fn the_names_to_the_right_tell_all_three_apart() {
        let work = &mut tightened(SHOP, Class::Urcg);
        assert_eq!(content(work, "shop"), "gift, ((book, author) | (disc, artist))");
        assert!(work.stages.is_empty());
    }

    #[test]
    fn only_a_local_grammar_merges_under_different_parents() {
        let text = "shop[books, discs]; books[book]; discs[disc]; book = item[isbn]; disc = item[track]";
        assert_eq!(content(&mut tightened(text, Class::Stg), "books"), "book");
        assert_eq!(content(&mut tightened(text, Class::Ltg), "books"), "book-or-disc");
    }

    #[test]
    fn competitors_that_meet_in_a_union_are_merged_in_turn() {
        let text = "shop[book, disc]; book = item[isbn]; disc = item[ean]; isbn = code[x]; ean = code[y]";
        assert_eq!(content(&mut tightened(text, Class::Stg), "book-or-disc"), "isbn-or-ean");
    }

    #[test]
    fn competitors_in_the_same_places_are_merged_without_a_suspect() {
        let work = &mut tightened("shop[(book | disc)*]; book = item[isbn]; disc = item[track]", Class::Stg);
        assert_eq!(content(work, "shop"), "book-or-disc*");
        assert!(work.stages.is_empty());
    }

    #[test]
    fn maximal_boxes_overlap_and_lose_nothing() {
        let work = &mut tightened("r[(a, a) | (a, b) | (b, a)]; a = x[p]; b = x[q]", Class::Grcg);
        assert_eq!(content(work, "r"), "(a, a-or-b) | (a-or-b, a)");
        assert!(work.stages.is_empty());
    }
}
