//! Tells kinds of element apart by a name that one always has somewhere inside, and the others never.
//!
//! In `sum = element or { (sum | number)+ }` and `test = element or { (test | flag)+ }`, the two kinds of `or` may differ
//! only at the end of a chain of any length. But every `sum` has a `number` inside, and no `test` has.

use hedgerow_automata::OrderedSet;
use hedgerow_grammar::{NameSet, RuleId};
use itertools::Itertools;

use super::learner::Learner;
use crate::Condition;

/// The names of the elements below some others. What a wildcard holds does not count.
struct Below {
    listed: NameSet,
    wildcards: NameSet,
}

impl Learner {
    fn below(&mut self, rules: &[RuleId]) -> Option<Below> {
        let grammar = &self.grammar;
        let children = |rule: RuleId| grammar.children(grammar[rule].content);
        let mut found: OrderedSet<RuleId> = rules.iter().flat_map(|&rule| children(rule)).collect();
        for next in 0.. {
            let Some(&rule) = found.get_index(next) else { break };
            if !grammar.label(rule).is_wildcard() {
                let children = children(rule);
                self.telltale_budget.spend(1 + children.len()).ok()?;
                found.extend(children);
            }
        }
        let labels = found.into_iter().map(|rule| grammar.label(rule).clone());
        let (wildcards, listed): (Vec<_>, Vec<_>) = labels.partition(NameSet::is_wildcard);
        Some(Below { listed: NameSet::union_all(listed), wildcards: NameSet::union_all(wildcards) })
    }

    /// A test that all elements of the kind pass, and none of the other possible ones.
    pub(super) fn telltale(&mut self, kind: &[RuleId], possible: &[RuleId]) -> Option<Condition> {
        let theirs = self.below(&possible.iter().copied().filter(|rule| !kind.contains(rule)).collect_vec())?;
        let ours = self.below(kind)?;
        let passed = NameSet::any().minus(&ours.wildcards).minus(&theirs.wildcards);
        let not_theirs = passed.minus(&theirs.listed);
        let tests =
            [not_theirs.intersect(&ours.listed), not_theirs].map(|wanted| Condition::inside(passed.clone(), wanted));
        let test = tests.into_iter().min_by_key(Condition::length)?;
        let breach = !test.clone();
        kind.iter().all(|&rule| !self.may_meet(self.grammar[rule].content, &breach)).then_some(test)
    }
}
