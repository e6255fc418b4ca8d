//! The context of the elements that follow certain rules of a grammar, and not of their namesakes.
//!
//! Namesakes are told apart by their ancestors, as in `head/title`. If they can stand in the same places, their own
//! attributes and children may tell, as in `link[@kind = 'web']`.

use hedgerow_automata::{Budget, budgets};
use hedgerow_grammar::{Grammar, NameSet, RuleId};
use itertools::Itertools;

use super::choose::Chooser;
use super::graph::{Location, ParentGraph};
use crate::Condition;
use crate::apply::Refiner;
use crate::features::features;

/// Which elements follow certain rules.
pub struct Context {
    /// Of the elements in a valid document, only those that can follow one of the rules meet this.
    pub condition: Condition,
    /// Whether all of them do.
    pub is_complete: bool,
}

/// Finds contexts in one grammar.
pub struct Contexts<'a> {
    grammar: &'a Grammar,
    graph: ParentGraph<'a>,
    /// A copy, since checking a condition adds expressions.
    scratch: Grammar,
    refiner: Refiner,
    budgets: [Budget; 2],
}

impl<'a> Contexts<'a> {
    /// Ready for the rules of this grammar.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            graph: ParentGraph::of(grammar),
            scratch: grammar.clone(),
            refiner: Refiner::new(budgets::CHOOSE_CONTEXTS),
            budgets: [(); 2].map(|()| Budget::new(budgets::CHOOSE_CONTEXTS)),
        }
    }

    /// The context of the elements that follow one of these rules, which the start must reach.
    pub fn of(&mut self, rules: &[RuleId]) -> Context {
        let grammar = self.grammar;
        let mut found = Vec::new();
        for label in rules.iter().map(|&rule| grammar.label(rule)).unique() {
            let own = rules.iter().copied().filter(|&rule| grammar.label(rule) == label).collect_vec();
            let others = self.graph.parents.keys().filter_map(|&location| match location {
                Location::Named(rule) if !rules.contains(&rule) && grammar.label(rule).overlaps(label) => Some(rule),
                _ => None,
            });
            let mut others = others.collect_vec();
            let mut context = self.by_ancestors(label, &own, &others);
            if !context.is_complete {
                let mut tests = Vec::new();
                others.retain(|&other| self.telling_test(&own, other).map(|test| tests.push(test)).is_none());
                let rest = self.by_ancestors(label, &own, &others);
                let alternatives = rest.condition.disjuncts().iter();
                let tested = alternatives.map(|one| Condition::all([one.clone()].into_iter().chain(tests.clone())));
                context = Context { condition: Condition::any(tested), ..rest };
            }
            found.push(context);
        }
        Context {
            is_complete: found.iter().all(|context| context.is_complete),
            condition: Condition::any(found.into_iter().map(|context| context.condition)),
        }
    }

    fn by_ancestors(&mut self, label: &NameSet, own: &[RuleId], others: &[RuleId]) -> Context {
        let [own, others] = [own, others].map(|rules| rules.iter().copied().map(Location::Named).collect_vec());
        let mut chooser = Chooser::new(&self.graph, self.budgets.clone());
        let (condition, is_complete) = chooser.context(label, &own, &others);
        self.budgets = [chooser.budget, chooser.ancestor_budget];
        Context { condition, is_complete }
    }

    /// A test that every element of the `own` rules passes, and none of the `other`.
    fn telling_test(&mut self, own: &[RuleId], other: RuleId) -> Option<Condition> {
        let grammar = self.grammar;
        let ours = self.scratch.choice(own.iter().map(|&rule| grammar[rule].content));
        let theirs = grammar[other].content;
        let mut is_ruled_out = |model, test: &Condition| {
            !self.refiner.sharing(budgets::CHECK_A_CONTEXT, |refiner| refiner.may_meet(&mut self.scratch, model, test))
        };
        let absent = features(grammar, theirs).into_iter().map(|feature| !feature);
        let mut tests = own.iter().flat_map(|&rule| features(grammar, grammar[rule].content)).chain(absent).unique();
        tests.find(|test| is_ruled_out(theirs, test) && is_ruled_out(ours, &!test.clone()))
    }
}
