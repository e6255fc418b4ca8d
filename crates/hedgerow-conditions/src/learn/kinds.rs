//! Tells apart the kinds of element that share a name. The test for a kind is the answer to a puzzle of its own: that
//! between its content and the content of all its namesakes.

use hedgerow_automata::{OrderedSet, TermId, budgets};
use hedgerow_grammar::{ExprId, NameSet, RuleId};
use itertools::Itertools;

use super::learner::Learner;
use super::puzzle::{Detail, Family};
use super::solve::{Solution, solve};
use crate::apply::Refiner;
use crate::{Axis, Condition};

/// How far below an element its conditions look, other than at all its descendants.
const DEEPEST_TEST: usize = 3;
/// Under a wildcard, a test must say all that a model does. This is the most leaves for which that is tried.
const LARGEST_RETOLD: usize = 24;
const MOST_TESTS: usize = 12;
const MOST_CELLS: usize = 48;
const LONGEST_TEST: usize = 2_500;
/// The longest clause that is kept beside those that tell children by their attributes alone.
const LONGEST_BESIDE_ROUGH: usize = 400;

type CellsOfRules = Vec<(RuleId, Vec<usize>)>;

/// Whether it asks only for the values of attributes.
fn is_of_attribute_values(clause: &Condition) -> bool {
    clause.is_of_attributes() && clause.steps().iter().all(|step| step.1.is_of_value())
}

/// Whether it looks at descendants of any depth.
fn looks_deep(test: &Condition) -> bool {
    let tests = test.steps().into_iter().map(|step| step.1).chain([test]);
    tests
        .flat_map(Condition::atoms)
        .any(|atom| matches!(atom, Condition::Has(Axis::Descendant, _) | Condition::Inside(_)))
}

impl Learner {
    /// Clauses that all content of the exact model meets, and as little other content of the wide one as can be.
    pub(super) fn clauses(&mut self, exact: ExprId, wide: ExprId) -> Vec<Condition> {
        let both = [exact, wide].map(|model| self.engine.term(&self.grammar, model));
        let parts = super::common::differing_parts(&mut self.engine, both);
        parts.into_iter().flat_map(|part| self.clauses_of_part(exact, part)).collect()
    }

    fn clauses_of_part(&mut self, exact: ExprId, both: [TermId; 2]) -> Vec<Condition> {
        if let Some(known) = self.solved.get(&both) {
            return known.clone();
        } else if let Some(is_recursive) = self.open.get_mut(&both) {
            *is_recursive = true;
            return Vec::new();
        } else if both[0] == both[1] || self.open.len() > DEEPEST_TEST {
            return Vec::new();
        }
        self.open.insert(both, false);
        let Solution { mut clauses, is_complete } = self.solution(both, Detail::Content);
        // Where kinds of child are too hard to tell apart in full, their attributes often tell enough.
        if !is_complete && self.open.len() == 1 && clauses.iter().any(|clause| clause.length() > LONGEST_BESIDE_ROUGH) {
            clauses.retain(|clause| clause.length() <= LONGEST_BESIDE_ROUGH);
            clauses = self.solution(both, Detail::Attributes).clauses.into_iter().chain(clauses).unique().collect();
        }
        let is_recursive = self.open.pop().is_some_and(|entry| entry.1);
        if is_recursive {
            clauses = clauses.into_iter().map(|clause| self.at_every_depth(exact, clause)).collect();
        }
        self.solved.entry(both).or_insert(clauses).clone()
    }

    fn solution(&mut self, both: [TermId; 2], detail: Detail) -> Solution {
        let Some(puzzle) = self.puzzle(both, detail) else { return Solution::default() };
        self.budget.share(budgets::LEARN_A_KIND, |budget| {
            let mut refiner = Refiner::new(0);
            std::mem::swap(refiner.budget(), budget);
            let solution = solve(puzzle, &mut refiner, &mut self.ruler);
            std::mem::swap(refiner.budget(), budget);
            solution
        })
    }

    pub(super) fn may_meet(&mut self, model: ExprId, condition: &Condition) -> bool {
        self.refiner.sharing(budgets::CHECK_A_KIND, |refiner| refiner.may_meet(&mut self.grammar, model, condition))
    }

    /// The clause, said of all descendants too if it holds of them.
    fn at_every_depth(&mut self, exact: ExprId, clause: Condition) -> Condition {
        let deep = match !clause.clone() {
            Condition::Has(Axis::Child, test)
                if !test.atoms().iter().any(|atom| matches!(atom, Condition::Has(axis, _) if axis.is_sideways())) =>
            {
                !Condition::has(Axis::Descendant, *test)
            }
            breach => {
                let below = Condition::has(Axis::Descendant, Condition::all([Condition::any_name(), breach]));
                Condition::all([clause.clone(), !below])
            }
        };
        if self.may_meet(exact, &!deep.clone()) { clause } else { deep }
    }

    /// The family of some names. `kinds` are the rules that the exact model treats alike, and `possible` those that the
    /// wide one has. Gives the cells of each rule too.
    pub(super) fn family(
        &mut self,
        names: NameSet,
        kinds: &[Vec<RuleId>],
        possible: &[RuleId],
        detail: Detail,
    ) -> (Family, CellsOfRules) {
        let content = |learner: &mut Self, rules: &[RuleId]| {
            let contents = rules.iter().map(|&rule| learner.grammar[rule].content).collect_vec();
            learner.grammar.choice(contents)
        };
        let is_skipped = possible.iter().any(|&rule| self.grammar.label(rule).is_wildcard());
        let is_some = |kind: &&Vec<RuleId>| !possible.iter().all(|rule| kind.contains(rule));
        let parted = kinds.iter().filter(is_some).take(MOST_TESTS).collect_vec();
        let mut tests = Vec::new();
        for &kind in &parted {
            let exact = content(self, kind);
            let wide = content(self, possible);
            if is_skipped && self.grammar.size(exact) > LARGEST_RETOLD {
                continue;
            }
            let mut length = 0;
            let mut clauses = self.clauses(exact, wide);
            clauses.retain(|clause| detail == Detail::Content || is_of_attribute_values(clause));
            let clauses = clauses.into_iter().sorted_by_key(Condition::length);
            let test = Condition::all(clauses.take_while(|clause| {
                length += clause.length();
                length <= LONGEST_TEST
            }));
            tests.extend((test.constant().is_none() && !tests.contains(&test)).then_some(test));
        }
        let rules = kinds.iter().flatten().chain(possible).copied().unique().collect_vec();
        let by_content = self.sorted(names.clone(), &rules, tests);
        let is_clear = |of_rule: &CellsOfRules| {
            parted.iter().all(|kind| {
                let (ours, theirs): (Vec<_>, Vec<_>) = of_rule.iter().partition(|entry| kind.contains(&entry.0));
                ours.iter().flat_map(|entry| &entry.1).all(|cell| theirs.iter().all(|entry| !entry.1.contains(cell)))
            })
        };
        let length = |family: &Family| family.tests.iter().map(Condition::length).sum::<usize>();
        let needs_more = !is_clear(&by_content.1);
        if is_skipped || detail == Detail::Attributes || !(needs_more || by_content.0.tests.iter().any(looks_deep)) {
            return by_content;
        }
        let telltales = parted.iter().filter_map(|kind| self.telltale(kind, possible)).collect();
        let by_telltales = self.sorted(names, &rules, telltales);
        let is_better = is_clear(&by_telltales.1) && (needs_more || length(&by_telltales.0) < length(&by_content.0));
        if is_better { by_telltales } else { by_content }
    }

    /// Sorts the elements of the rules by as many of the tests as give few enough cells.
    fn sorted(&mut self, names: NameSet, rules: &[RuleId], mut tests: Vec<Condition>) -> (Family, CellsOfRules) {
        loop {
            let mut cells = OrderedSet::default();
            let mut cells_of =
                |rule| self.answers(rule, &tests).into_iter().map(|cell| cells.insert_full(cell).0).collect();
            let of_rule = rules.iter().map(|&rule| (rule, cells_of(rule))).collect();
            if cells.len() <= MOST_CELLS {
                return (Family { names, tests, cells: cells.into_iter().collect() }, of_rule);
            }
            tests.pop();
        }
    }

    /// The answers that elements of the rule may give. There may be some that none gives, but none is missing.
    fn answers(&mut self, rule: RuleId, tests: &[Condition]) -> Vec<Vec<bool>> {
        let Some((last, earlier)) = tests.split_last() else { return vec![Vec::new()] };
        let key = (rule, tests.to_vec());
        if let Some(known) = self.answers.get(&key) {
            return known.clone();
        }
        let mut found = Vec::new();
        for (so_far, answer) in self.answers(rule, earlier).into_iter().cartesian_product([true, false]) {
            let answers = [so_far, vec![answer]].concat();
            let said = earlier
                .iter()
                .chain([last])
                .zip(&answers)
                .map(|(test, &answer)| if answer { test.clone() } else { !test.clone() });
            if self.may_meet(self.grammar[rule].content, &Condition::All(said.collect())) {
                found.push(answers);
            }
        }
        self.answers.entry(key).or_insert(found).clone()
    }
}
