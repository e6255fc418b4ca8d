//! Learns the clauses for two models, and tells apart the kinds of child that share a name.
//!
//! The two jobs call each other. If the exact model wants one kind of `item` first and another kind after it, a clause
//! must test which kind a child is. That test is learned in the same way as any clause, with the content of the one
//! kind as the exact model, and the content of all `item`s as the wide one.

use hedgerow_automata::{OrderedMap, OrderedSet, TermId, budgets};
use hedgerow_grammar::{ExprId, NameSet, RuleId};
use itertools::Itertools;

use super::alphabet::{Detail, Partition};
use super::descendants::looks_deep;
use super::learner::Learner;
use super::solve::{Solution, solve};
use crate::Condition;

/// How many levels of children a test may go down through. A test of all descendants is not limited by this.
const MAX_TEST_DEPTH: usize = 3;
/// The most kinds of one name that get a test.
const MAX_TESTS: usize = 12;
/// The most classes for one name. Each becomes a letter, and every test may double them.
const MAX_CLASSES: usize = 48;
/// The most that the clauses in the test for one kind may measure together, by [`Condition::length`].
const MAX_TEST_LENGTH: usize = 2_500;

/// For each rule, the classes that its elements may be in.
type ClassesOfRules = Vec<(RuleId, Vec<usize>)>;

/// Whether it asks only for the values of attributes.
fn is_of_attribute_values(clause: &Condition) -> bool {
    clause.is_of_attributes() && clause.steps().iter().all(|step| step.1.is_of_value())
}

impl Learner {
    /// Clauses that all content of the exact model meets, and as little other content of the wide model as can be.
    pub(super) fn clauses(&mut self, exact: ExprId, wide: ExprId) -> Vec<Condition> {
        self.parts_of([exact, wide]).into_iter().flat_map(|part| self.clauses_of_part([exact, wide], part)).collect()
    }

    /// The independent parts in which an exact and a wide model differ.
    pub(super) fn parts_of(&mut self, pair: [ExprId; 2]) -> Vec<[TermId; 2]> {
        let both = pair.map(|model| self.engine.term(&self.grammar, model));
        self.parts.entry(both).or_insert_with(|| super::common::differing_parts(&mut self.engine, both)).clone()
    }

    /// Whether the clauses that were learned for two models leave no word that XPath could tell from the exact ones.
    pub(super) fn is_solved(&mut self, exact: ExprId, wide: ExprId) -> bool {
        self.unsolved.is_empty() || self.parts_of([exact, wide]).iter().all(|part| !self.unsolved.contains(part))
    }

    /// The clauses for one of the independent parts of two models. `whole` has those, the exact one first.
    fn clauses_of_part(&mut self, whole: [ExprId; 2], both: [TermId; 2]) -> Vec<Condition> {
        if let Some(known) = self.solved.get(&both) {
            return known.clone();
        } else if let Some(is_recursive) = self.open.get_mut(&both) {
            // These very models are being solved further up, so the kinds recur. That level deals with it.
            *is_recursive = true;
            return Vec::new();
        } else if both[0] == both[1] || self.open.len() > MAX_TEST_DEPTH {
            self.confuses_kinds |= both[0] != both[1];
            return Vec::new();
        }
        let (ahead, is_recursive) = self.ahead.remove(&both).unzip();
        self.open.insert(both, is_recursive == Some(true));
        let Solution { mut clauses, is_complete } = ahead.unwrap_or_else(|| self.solution(both, Detail::Content));
        self.unsolved.extend((!is_complete).then_some(both));
        // Where kinds of child are too hard to tell apart in full, their attributes often tell enough.
        if !is_complete && self.open.len() == 1 && !clauses.iter().all(|clause| self.ruler.is_plain(clause)) {
            clauses = self.solution(both, Detail::Attributes).clauses.into_iter().chain(clauses).unique().collect();
            // The loss stays anyway, so no clause is worth having that is hard to read.
            clauses.retain(|clause| self.ruler.is_plain(clause));
        }
        let (innermost, is_recursive) = self.open.pop().expect("these models were opened above");
        assert_eq!(innermost, both, "models are closed in the reverse order of their opening");
        self.confuses_kinds |= !is_complete || is_recursive && !clauses.is_empty();
        if is_recursive {
            clauses = clauses.into_iter().map(|clause| self.at_every_depth(whole, clause)).collect();
        }
        self.solved.entry(both).or_insert(clauses).clone()
    }

    fn solution(&mut self, both: [TermId; 2], detail: Detail) -> Solution {
        let Some(models) = self.abstract_models(both, detail) else { return Solution::default() };
        self.budget.share(budgets::LEARN_A_MODEL, |budget| solve(models, detail, budget, &mut self.ruler))
    }

    /// Whether some content of the model may meet the condition. Only a "no" is proved.
    pub(super) fn may_meet(&mut self, model: ExprId, condition: &Condition) -> bool {
        self.refiner.sharing(budgets::CHECK_A_KIND, |refiner| refiner.may_meet(&mut self.grammar, model, condition))
    }

    /// Divides the children that have these names into classes, and gives the classes of each rule. Each of `kinds` is
    /// a set of rules that the exact model treats alike. `possible` has the rules that the wide model allows.
    pub(super) fn classify_children(
        &mut self,
        names: NameSet,
        kinds: &[Vec<RuleId>],
        possible: &[RuleId],
        detail: Detail,
    ) -> (Partition, ClassesOfRules) {
        let content = |learner: &mut Self, rules: &[RuleId]| {
            let contents = rules.iter().map(|&rule| learner.grammar[rule].content).collect_vec();
            learner.grammar.choice(contents)
        };
        let has_wildcard = possible.iter().any(|&rule| self.grammar.label(rule).is_wildcard());
        // A kind that has every possible rule needs no test.
        let needs_test = |kind: &&Vec<RuleId>| !possible.iter().all(|rule| kind.contains(rule));
        let tested_kinds = kinds.iter().filter(needs_test).take(MAX_TESTS).collect_vec();
        self.confuses_kinds |= tested_kinds.len() == MAX_TESTS;
        let mut tests = OrderedMap::default();
        for &kind in &tested_kinds {
            let exact = content(self, kind);
            let wide = content(self, possible);
            if has_wildcard && self.is_too_large_to_restate(exact, wide) {
                self.confuses_kinds = true;
                continue;
            }
            let mut length = 0;
            let mut clauses = self.clauses(exact, wide);
            clauses.retain(|clause| detail == Detail::Content || is_of_attribute_values(clause));
            // Leaving out long clauses is sound: all elements of the kind still pass, if with more others.
            let clauses = clauses.into_iter().sorted_by_key(Condition::length);
            let test = Condition::all(clauses.take_while(|clause| {
                length += clause.length();
                length <= MAX_TEST_LENGTH
            }));
            self.confuses_kinds |= length > MAX_TEST_LENGTH;
            if test.constant().is_none() {
                tests.entry(test).or_insert(kind);
            }
        }
        // A context can find the elements of a wildcard one by one, which a test in their parent can only do in part.
        self.confuses_kinds |= has_wildcard && !tests.is_empty();
        let rules = kinds.iter().flatten().chain(possible).copied().unique().collect_vec();
        let (tests, owners): (Vec<_>, Vec<_>) = tests.into_iter().unzip();
        let mut by_content = self.classify_rules(names.clone(), &rules, tests);
        self.name_tests(&mut by_content.0, &owners, &by_content.1);
        // Whether no class has elements both of a tested kind and of another.
        let separates_kinds = |of_rule: &ClassesOfRules| {
            tested_kinds.iter().all(|kind| {
                let (ours, theirs): (Vec<_>, Vec<_>) = of_rule.iter().partition(|entry| kind.contains(&entry.0));
                ours.iter().flat_map(|entry| &entry.1).all(|class| theirs.iter().all(|entry| !entry.1.contains(class)))
            })
        };
        let length = |partition: &Partition| partition.tests.iter().map(Condition::length).sum::<usize>();
        let needs_more = !separates_kinds(&by_content.1);
        if has_wildcard || detail == Detail::Attributes || !(needs_more || by_content.0.tests.iter().any(looks_deep)) {
            return by_content;
        }
        // Tests of content do not separate the kinds, or look at all descendants anyway. A name inside may do better.
        let tests = tested_kinds.iter().filter_map(|&kind| Some((self.descendant_test(kind, possible)?, kind)));
        let (tests, owners): (Vec<_>, Vec<_>) = tests.unzip();
        let mut by_descendants = self.classify_rules(names, &rules, tests);
        self.name_tests(&mut by_descendants.0, &owners, &by_descendants.1);
        let is_better =
            separates_kinds(&by_descendants.1) && (needs_more || length(&by_descendants.0) < length(&by_content.0));
        if is_better { by_descendants } else { by_content }
    }

    /// Classifies the elements of the rules by their answers to the tests. The last tests are dropped until the classes
    /// are few enough, which at the latest they are with none.
    fn classify_rules(
        &mut self,
        names: NameSet,
        rules: &[RuleId],
        mut tests: Vec<Condition>,
    ) -> (Partition, ClassesOfRules) {
        loop {
            let mut classes = OrderedSet::default();
            let mut classes_of =
                |rule| self.answers(rule, &tests).into_iter().map(|class| classes.insert_full(class).0).collect();
            let of_rule = rules.iter().map(|&rule| (rule, classes_of(rule))).collect();
            if classes.len() <= MAX_CLASSES {
                return (Partition { names, tests, classes: classes.into_iter().collect() }, of_rule);
            }
            tests.pop();
            self.confuses_kinds = true;
        }
    }

    /// The lists of answers that elements of the rule may give. There may be some that none gives, but none is missing.
    fn answers(&mut self, rule: RuleId, tests: &[Condition]) -> Vec<Vec<bool>> {
        let Some((last, earlier)) = tests.split_last() else { return vec![Vec::new()] };
        let key = (rule, tests.to_vec());
        if let Some(known) = self.answers.get(&key) {
            return known.clone();
        }
        let mut found = Vec::new();
        // Only the lists that are possible for the earlier tests are extended, so most of the 2^n are never tried.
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
