//! Tells kinds of element apart by a name that one always has somewhere inside, and the others never.
//!
//! In `sum = element or { (sum | number)+ }` and `test = element or { (test | flag)+ }`, the two kinds of `or` may differ
//! only at the end of a chain of any length. But every `sum` has a `number` inside, and no `test` has.

use hedgerow_grammar::{NameSet, RuleId};
use itertools::Itertools;

use super::learner::Learner;
use crate::Condition;

const STEPS_FOR_A_RULE: usize = 20;

/// The names of the elements below some others. What a wildcard holds does not count.
struct Below {
    listed: NameSet,
    wildcards: NameSet,
}

impl Learner {
    fn below(&mut self, rules: &[RuleId]) -> Option<Below> {
        let grammar = &self.grammar;
        let contents = rules.iter().map(|&rule| grammar[rule].content);
        let found = grammar.rules_below(contents, |rule| !grammar.label(rule).is_wildcard());
        self.telltale_budget.spend(STEPS_FOR_A_RULE * found.len()).ok()?;
        let labels =
            found.into_iter().map(|rule| grammar[rule].label).sorted_unstable().dedup().map(|label| &grammar[label]);
        let (wildcards, named): (Vec<_>, Vec<_>) = labels.partition(|label| label.is_wildcard());
        Some(Below {
            listed: named.into_iter().flat_map(NameSet::listed).cloned().collect(),
            wildcards: NameSet::union_all(wildcards.into_iter().cloned()),
        })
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
