//! Tells kinds of element apart by a descendant whose name one kind always has somewhere inside, and the others never.

use hedgerow_grammar::{NameSet, RuleId};
use itertools::Itertools;

use super::learner::Learner;
use crate::Condition;

/// What it costs to visit one rule, in steps of the budget.
const STEPS_FOR_A_RULE: usize = 20;

/// The names of the elements below some others. What is inside an element of a wildcard does not count.
struct Below {
    listed: NameSet,
    wildcards: NameSet,
}

impl Learner {
    fn below(&mut self, rules: &[RuleId]) -> Option<Below> {
        let grammar = &self.grammar;
        let contents = rules.iter().map(|&rule| grammar[rule].content);
        let found = grammar.rules_below(contents, |rule| !grammar.label(rule).is_wildcard());
        self.descendant_budget.spend(STEPS_FOR_A_RULE * found.len()).ok()?;
        let labels =
            found.into_iter().map(|rule| grammar[rule].label).sorted_unstable().dedup().map(|label| &grammar[label]);
        let (wildcards, named): (Vec<_>, Vec<_>) = labels.partition(|label| label.is_wildcard());
        Some(Below {
            listed: named.into_iter().flat_map(NameSet::listed).cloned().collect(),
            wildcards: NameSet::union_all(wildcards.into_iter().cloned()),
        })
    }

    /// A test that all elements of the kind pass, and no element of the other possible rules.
    pub(super) fn descendant_test(&mut self, kind: &[RuleId], possible: &[RuleId]) -> Option<Condition> {
        let theirs = self.below(&possible.iter().copied().filter(|rule| !kind.contains(rule)).collect_vec())?;
        let ours = self.below(kind)?;
        // Anything can be inside a wildcard, so the test must not look there.
        let passed = NameSet::any().minus(&ours.wildcards).minus(&theirs.wildcards);
        let not_theirs = passed.minus(&theirs.listed);
        // Either list our own names, or all names but theirs, whichever is shorter.
        let tests =
            [not_theirs.intersect(&ours.listed), not_theirs].map(|wanted| Condition::inside(passed.clone(), wanted));
        let test = tests.into_iter().min_by_key(Condition::length)?;
        // The others fail by construction. That each of ours must have such a descendant is still to prove.
        let breach = !test.clone();
        kind.iter().all(|&rule| !self.may_meet(self.grammar[rule].content, &breach)).then_some(test)
    }
}
