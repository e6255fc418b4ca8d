//! Gives tests the names that the source has for their kinds.
//!
//! DocBook's `table` is a `db.cals.table` or a `db.html.table`, and many of its clauses end in `tbody or tr`. Every
//! HTML table passes that test and no CALS table does, so the clauses can call it `db.html.table`.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::alphabet::Partition;
use super::learner::Learner;
use crate::{Condition, Fit, Kind};

/// A test of a child that looks at fewer things than this is plainer than the name of its kind.
const FEWEST_STEPS: usize = 2;
/// So is a shorter one than this, by [`Condition::length`].
const SHORTEST_TEST: usize = 50;
/// The kinds of the element itself are named only if so many of its clauses demand one.
const FEWEST_USES: usize = 2;
/// A kind of more definitions than this has no name that would help.
const MAX_DEFINITIONS: usize = 3;
/// The most rules in a choice that may give its name to a kind.
const MAX_CHOICE: usize = 12;
/// Longer documentation than this is left out of a message.
const MAX_SUMMARY: usize = 60;

fn is_choice_of_elements(grammar: &Grammar, pattern: ExprId) -> bool {
    match grammar[pattern] {
        Expr::Choice(_) | Expr::Noted(..) => {
            grammar.operands(pattern).iter().all(|&part| is_choice_of_elements(grammar, part))
        }
        ref other => matches!(other, Expr::Element(_)),
    }
}

impl Learner {
    /// The names of the patterns that are a choice of a few rules, by those rules.
    fn choices(&self) -> &FxHashMap<Vec<RuleId>, Arc<str>> {
        self.choices.get_or_init(|| {
            let grammar = &self.grammar;
            let mut choices = FxHashMap::default();
            for (id, expr) in grammar.exprs().filter(|entry| grammar.size(entry.0) <= MAX_CHOICE) {
                if let Expr::Noted(note, inner) = *expr
                    && let (Some(name), Expr::Choice(_)) = (&grammar[note].name, &grammar[inner])
                    && is_choice_of_elements(grammar, id)
                {
                    choices.entry(grammar.children(id).into_iter().sorted().collect()).or_insert(name.clone());
                }
            }
            choices
        })
    }

    /// `None` if the rules have no names that tell them from the others.
    fn kind_of(&self, rules: &[RuleId], others: &[RuleId], fit: Fit) -> Option<Kind> {
        let name = |&rule: &RuleId| self.grammar[rule].name.clone();
        let names = match self.choices().get(&rules.iter().copied().sorted().collect_vec()) {
            Some(definition) if rules.len() > 1 => vec![definition.clone()],
            _ => rules.iter().map(name).unique().collect_vec(),
        };
        let is_telling = !names.iter().any(|own| own.is_empty() || others.iter().map(name).contains(own));
        // A made-up name says nothing where any element could stand.
        let has_wildcard = rules.iter().chain(others).any(|&rule| self.grammar.label(rule).is_wildcard());
        let is_telling = is_telling && (!has_wildcard || rules.iter().all(|&rule| self.grammar[rule].declared));
        let documentation =
            rules.iter().exactly_one().ok().and_then(|&only| self.grammar[only].annotations.documentation().next());
        let summary =
            documentation.map(|element| element.text().split_whitespace().join(" ").trim_end_matches('.').to_owned());
        let summary = summary.filter(|text| (1..=MAX_SUMMARY).contains(&text.len()));
        (is_telling && names.len() <= MAX_DEFINITIONS).then_some(Kind { names, summary, fit })
    }

    /// Names each test of a partition of children for the kind that it was learned for. `of_rule` has the classes of
    /// each rule.
    pub(super) fn name_tests(
        &self,
        partition: &mut Partition,
        kinds: &[&Vec<RuleId>],
        of_rule: &[(RuleId, Vec<usize>)],
    ) {
        for (number, (test, kind)) in partition.tests.iter_mut().zip(kinds).enumerate() {
            let others = of_rule.iter().filter(|entry| !kind.contains(&entry.0)).collect_vec();
            let is_loose = others.iter().flat_map(|entry| &entry.1).any(|&class| partition.classes[class][number]);
            let others = others.into_iter().map(|entry| entry.0).collect_vec();
            let named = self.kind_of(kind, &others, if is_loose { Fit::Loose } else { Fit::Exact });
            if let Some(named) = named.filter(|_| test.steps().len() >= FEWEST_STEPS && test.length() >= SHORTEST_TEST)
            {
                *test = Condition::kind(named, test.without_kinds());
            }
        }
    }

    /// The test by the name of a kind, if all elements of some of the rules pass it and none of the others.
    fn as_own_kind(&mut self, rules: &[RuleId], test: &Condition) -> Option<Condition> {
        // The value of an attribute says what kind is meant better than a name would.
        let is_of_names = test.constant().is_none() && test.steps().iter().all(|step| step.1.as_names().is_some());
        is_of_names.then_some(())?;
        let (passing, failing): (Vec<RuleId>, Vec<RuleId>) =
            rules.iter().partition(|&&rule| self.may_meet(self.grammar[rule].content, test));
        let breach = !test.clone();
        let is_sure =
            !failing.is_empty() && passing.iter().all(|&rule| !self.may_meet(self.grammar[rule].content, &breach));
        let kind =
            self.kind_of(Some(&passing).filter(|passing| is_sure && !passing.is_empty())?, &failing, Fit::Exact)?;
        Some(Condition::kind(kind, test.clone()))
    }

    /// The clauses for an element that has these rules in the source. Where several demand just what tells one of the
    /// rules from the others, they demand it by the rule's name.
    pub(super) fn with_own_kinds(&mut self, rules: &[RuleId], clauses: Vec<Condition>) -> Vec<Condition> {
        if rules.len() < 2 || clauses.len() < FEWEST_USES {
            return clauses;
        }
        let mut kinds = FxHashMap::default();
        let mut named = |clause: &Condition| {
            let (refusals, demands) = clause.refusals_and_demands();
            let kind = kinds.entry(Condition::any(demands)).or_insert_with_key(|test| self.as_own_kind(rules, test));
            Some(Condition::any(refusals.into_iter().chain([kind.clone()?])))
        };
        let named = clauses.iter().map(&mut named).collect_vec();
        if named.iter().flatten().count() < FEWEST_USES {
            return clauses;
        }
        named.into_iter().zip(clauses).map(|(named, plain)| named.unwrap_or(plain)).collect()
    }
}
