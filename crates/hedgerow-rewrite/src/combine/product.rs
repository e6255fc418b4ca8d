//! The product construction: a rule for each pair of rules, accepting what both do.

use hedgerow_analysis::Engine;
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Memo, OrderedMap, Rule, RuleId, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Splitter;
use crate::lift::Lift;

/// What it costs to give a pair its content, beyond the product of the two models.
const PAIR_STEPS: usize = 200;

/// The intersections that have been asked for.
pub struct Product {
    engine: Engine,
    /// The rule for each pair. They are in the order in which they were made, and so sorted by that rule.
    pairs: OrderedMap<(RuleId, RuleId), RuleId>,
    /// The rules of the source whose intersection a pair is, sorted, and the way back.
    factors: FxHashMap<RuleId, Vec<RuleId>>,
    by_factors: FxHashMap<Vec<RuleId>, RuleId>,
    /// How many of the pairs have their content.
    completed: usize,
    /// The results of [`Product::meet`].
    models: FxHashMap<(ExprId, ExprId), ExprId>,
}

impl Product {
    /// An empty product, for this grammar and its extensions.
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            engine: Engine::new(&[grammar]),
            pairs: OrderedMap::default(),
            factors: FxHashMap::default(),
            by_factors: FxHashMap::default(),
            completed: 0,
            models: FxHashMap::default(),
        }
    }

    /// The two rules for which a rule of the product stands.
    pub(crate) fn pair_of(&self, rule: RuleId) -> Option<(RuleId, RuleId)> {
        self.pairs
            .binary_search_by(|_, made| made.cmp(&rule))
            .ok()
            .and_then(|index| self.pairs.get_index(index))
            .map(|entry| *entry.0)
    }

    /// The rule for what both rules accept. A new one has no content yet.
    fn pair(&mut self, grammar: &mut Grammar, a: RuleId, b: RuleId) -> RuleId {
        if a == b {
            return a;
        }
        if let Some(&known) = self.pairs.get(&(a, b)) {
            return known;
        }
        // Where a pair meets its own parts again, there would be no end to new ones.
        let of = |rule| self.factors.get(&rule).cloned().unwrap_or(vec![rule]);
        let factors = of(a).into_iter().merge(of(b)).dedup().collect_vec();
        let is_nested = self.factors.contains_key(&a) || self.factors.contains_key(&b);
        if let Some(&known) = self.by_factors.get(&factors).filter(|_| is_nested) {
            return known;
        }
        let label = grammar.names(grammar.label(a).intersect(grammar.label(b)));
        let pair = grammar.add_rule(Rule { label, content: ExprId::NOT_ALLOWED, ..grammar[a].clone() });
        self.pairs.insert((a, b), pair);
        self.factors.insert(pair, factors.clone());
        self.by_factors.insert(factors, pair);
        pair
    }

    /// What both models accept, over pairs whose content [`Product::complete`] fills in.
    pub fn meet(
        &mut self,
        grammar: &mut Grammar,
        a: ExprId,
        b: ExprId,
        budget: &mut Budget,
    ) -> Result<ExprId, Exhausted> {
        if let Some(&known) = self.models.get(&(a, b)) {
            return Ok(known);
        }
        // Most labels are one name and meet only their like, which saves trying every pair of children.
        let (singles, classes): (Vec<_>, Vec<_>) =
            grammar.children(b).into_iter().partition(|&rule| grammar.label(rule).single().is_some());
        let by_label = singles.iter().copied().into_group_map_by(|&rule| grammar[rule].label);
        let mut pairs: [FxHashMap<RuleId, Vec<RuleId>>; 2] = Default::default();
        for ours in grammar.children(a) {
            let same = if grammar.label(ours).single().is_some() {
                by_label.get(&grammar[ours].label).map_or(&[][..], Vec::as_slice)
            } else {
                &singles
            };
            budget.spend(1 + same.len() + classes.len())?;
            for theirs in same
                .iter()
                .chain(&classes)
                .copied()
                .filter(|&theirs| grammar.label(ours).overlaps(grammar.label(theirs)))
                .collect_vec()
            {
                let pair = self.pair(grammar, ours, theirs);
                pairs[0].entry(ours).or_default().push(pair);
                pairs[1].entry(theirs).or_default().push(pair);
            }
        }
        // With each rule replaced by the choice of its pairs, both models are over one alphabet, and what is left is an
        // intersection of words.
        let over_pairs = [(a, &pairs[0]), (b, &pairs[1])].map(|(model, pairs)| {
            grammar.map_elements(model, &mut Memo::default(), |grammar, rule| {
                Some(grammar.any_of(pairs.get(&rule).into_iter().flatten().copied()))
            })
        });
        let engine = &mut self.engine;
        let [left, right] = over_pairs;
        let terms = [engine.term(grammar, left), engine.term(grammar, right)];
        let both = budget.share(budgets::PRODUCT_OF_MODELS, |budget| {
            Splitter { grammar, engine, budget }.meet(terms[0], terms[1])
        })?;
        // If one side lies within the other, it is the result, and keeps its names.
        let result = match terms.iter().position(|&term| term == both) {
            Some(side) => over_pairs[side],
            None => Lift::new(engine, grammar, &over_pairs, |_| true).expr(engine, grammar, both),
        };
        self.models.insert((a, b), result);
        Ok(result)
    }

    /// Gives every pair its content. After an error the pair that cost too much accepts nothing, and a further call
    /// goes on with the rest.
    pub fn complete(&mut self, grammar: &mut Grammar, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some((&(a, b), &rule)) = self.pairs.get_index(self.completed) {
            self.completed += 1;
            budget.spend(PAIR_STEPS)?;
            grammar[rule].content = self.meet(grammar, grammar[a].content, grammar[b].content, budget)?;
        }
        Ok(())
    }
}
