//! Tests that look down to any depth, for kinds of element that recur.
//!
//! There are two. One tells kinds apart by a name that one kind always has somewhere inside, and the others never. The
//! other extends a clause that was learned for one level to all levels. With `foreign = element * - m:* { (foreign |
//! sum)* }`, the clause is `not(@*)`. It holds of each `foreign` further down, but not of a `sum`, nor of what is inside
//! one. So it is extended to the descendants that are reached through foreign names alone.

use hedgerow_automata::OrderedSet;
use hedgerow_grammar::{ExprId, Has, NameSet, RuleId};
use itertools::Itertools;

use super::learner::Learner;
use crate::{Axis, Condition};

/// What it costs to visit one rule, in steps of the budget.
const STEPS_FOR_A_RULE: usize = 20;
/// Against a wildcard, the test for a kind must restate what the wildcard does not check. This is the most attributes,
/// values and children for which that is tried.
pub(super) const MAX_RESTATED_LEAVES: usize = 24;
/// The longest clause, by [`Condition::length`], that is extended to some descendants and not to all.
const MAX_EXTENDED_LENGTH: usize = 300;

/// The names of the elements below some others. What is inside an element of a wildcard does not count.
struct Below {
    listed: NameSet,
    wildcards: NameSet,
}

/// Whether it looks at descendants of any depth.
pub(super) fn looks_deep(test: &Condition) -> bool {
    let tests = test.steps().into_iter().map(|step| step.1).chain([test]);
    tests
        .flat_map(Condition::atoms)
        .any(|atom| matches!(atom, Condition::Has(Axis::Descendant, _) | Condition::Inside(_)))
}

/// Whether the test, if asked of a child, is about that element alone: not about text, nor about its siblings.
fn is_of_one_element(test: &Condition) -> bool {
    let looks_aside = |atom: &Condition| matches!(atom, Condition::Has(axis, _) if axis.is_sideways());
    !test.atoms().into_iter().any(|atom| looks_aside(atom) || *atom == Condition::IsText)
}

impl Learner {
    /// Whether the exact model has too much that the wide one, which is that of a wildcard, leaves unchecked.
    pub(super) fn is_too_large_to_restate(&self, exact: ExprId, wide: ExprId) -> bool {
        let grammar = &self.grammar;
        let checked = grammar.children(wide);
        let leaves = grammar.leaves(exact, Has::ATTRIBUTES | Has::CHILDREN);
        // A lax wildcard checks its global elements. Without any, even a repeated name makes the test longer.
        match checked.iter().all(|&rule| grammar.label(rule).is_wildcard()) {
            true => grammar.size(exact) > MAX_RESTATED_LEAVES,
            false => {
                let is_checked = |leaf| grammar.rule_of(leaf).is_some_and(|rule| checked.contains(&rule));
                leaves.into_iter().filter(|&leaf| !is_checked(leaf)).count() > MAX_RESTATED_LEAVES
            }
        }
    }

    /// The clause for an exact and a wide model, extended to as many descendants as valid content allows.
    pub(super) fn at_every_depth(&mut self, [exact, wide]: [ExprId; 2], clause: Condition) -> Condition {
        let breach = !clause.clone();
        // The clause for all that is reached through some names. `subjects` are the names of which it is asked.
        let extended = |passed: NameSet, subjects: NameSet| match &breach {
            // "No child passes the test" becomes "no descendant does", which is shorter than the general form.
            Condition::Has(Axis::Child, test) if is_of_one_element(test) && passed == subjects => {
                !Condition::inside(passed, (**test).clone())
            }
            Condition::Has(Axis::Child, test) if **test == Condition::IsText && subjects == NameSet::any() => {
                !Condition::has(Axis::Descendant, Condition::IsText)
            }
            _ => {
                let below = Condition::inside(passed, Condition::all([Condition::named(subjects), breach.clone()]));
                Condition::all([clause.clone(), !below])
            }
        };
        let everywhere = extended(NameSet::any(), NameSet::any());
        if !self.may_meet(exact, &!everywhere.clone()) {
            return everywhere;
        }
        // A test that repeats a long one, or one that goes down by itself, could not be read.
        let is_plain = clause.length() <= MAX_EXTENDED_LENGTH && !looks_deep(&clause);
        let names = is_plain.then(|| self.recurring_names([exact, wide], &breach)).flatten().unwrap_or_default();
        if names.is_empty() {
            return clause;
        }
        let deep = [extended(NameSet::any(), names.clone()), extended(names.clone(), names)];
        let mut writable = deep.into_iter().filter(|deep| self.ruler.cut(deep.clone()).is_some()).collect_vec();
        writable.sort_by_key(Condition::length);
        writable.into_iter().find(|deep| !self.may_meet(exact, &!deep.clone())).unwrap_or(clause)
    }

    /// The names under which the two models go on to differ, and whose valid elements never show the breach there.
    fn recurring_names(&mut self, [exact, wide]: [ExprId; 2], breach: &Condition) -> Option<NameSet> {
        let (mut passed, mut barred) = (NameSet::default(), NameSet::default());
        // Breadth first, so that a name is barred before the elements inside it can bar others.
        let mut pairs = OrderedSet::from_iter([[exact, wide]]);
        for next in 0.. {
            let Some(pair) = pairs.get_index(next) else { break };
            let [ours, theirs] = pair.map(|model| self.grammar.children(model));
            self.descendant_budget.spend(STEPS_FOR_A_RULE * ours.len() + ours.len() * theirs.len() / 16).ok()?;
            for &rule in &ours {
                let label = self.grammar.label(rule).clone();
                let rivals = theirs.iter().copied().filter(|&rival| self.grammar.label(rival).overlaps(&label));
                let rivals = rivals.collect_vec();
                if rivals.iter().all(|rival| ours.contains(rival)) || label.minus(&barred).is_empty() {
                    continue;
                }
                let content = self.grammar[rule].content;
                if self.may_meet(content, breach) {
                    barred = barred.union(&label);
                } else {
                    passed = passed.union(&label);
                    let contents = rivals.iter().map(|&rival| self.grammar[rival].content).collect_vec();
                    pairs.insert([content, self.grammar.choice(contents)]);
                }
            }
        }
        Some(passed.minus(&barred))
    }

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
        let tests = [not_theirs.intersect(&ours.listed), not_theirs]
            .map(|wanted| Condition::inside(passed.clone(), Condition::named(wanted)));
        let test = tests.into_iter().min_by_key(Condition::length)?;
        // The others fail by construction. That each of ours must have such a descendant is still to prove.
        let breach = !test.clone();
        kind.iter().all(|&rule| !self.may_meet(self.grammar[rule].content, &breach)).then_some(test)
    }
}
