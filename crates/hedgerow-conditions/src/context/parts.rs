//! Divides the elements of a rule into parts that all contexts treat alike, and finds what is left to ask of each.
//!
//! An *ancestor test* is an atom of a context that looks upward, such as `parent::list[@of]`. It is passed on to the
//! children of an element that meets `self::list[@of]`. So a rule for `list` has two parts, with and without `@of`.

use std::rc::Rc;

use hedgerow_automata::{Budget, Exhausted, OrderedSet};
use hedgerow_grammar::{ExprId, Grammar, Name, NameSet, NamesId, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::rule::Rule;
use crate::{Axis, Condition, TypeSelector};

/// What it costs to divide a content by a test, in steps of the budget.
const DIVIDING_STEPS: usize = 500;

fn is_ancestor_test(atom: &Condition) -> bool {
    matches!(atom, Condition::Has(Axis::Parent | Axis::Ancestor, _) | Condition::Enclosed(_))
}

/// What must hold at an element for the ancestor test to hold at its children.
fn passed_on(ancestor_test: &Condition) -> Condition {
    match ancestor_test {
        Condition::Has(Axis::Parent, test) => (**test).clone(),
        // A child has such an ancestor if this element is one, or has one itself.
        Condition::Has(_, test) => Condition::Any(vec![(**test).clone(), ancestor_test.clone()]),
        Condition::Enclosed(tests) => {
            let [passed, wanted] = (**tests).clone();
            let here = Condition::All(vec![!passed.clone(), wanted]);
            Condition::Any(vec![here, Condition::All(vec![passed, ancestor_test.clone()])])
        }
        _ => Condition::FALSE,
    }
}

/// All the names that an element can have if it passes the test, and perhaps more.
fn possible_names(test: &Condition) -> NameSet {
    match test {
        Condition::Named(names) => names.clone(),
        Condition::Any(parts) => NameSet::union_all(parts.iter().map(possible_names)),
        Condition::All(parts) => {
            parts.iter().fold(NameSet::any(), |names, part| names.intersect(&possible_names(part)))
        }
        _ => NameSet::any(),
    }
}

/// What is asked at some elements, in terms of ancestor tests alone. Those go by their numbers.
#[derive(Default)]
pub(super) struct Questions {
    /// The contexts that such an element may match, by the numbers of their rules.
    contexts: FxHashMap<usize, Condition>,
    /// Those that match if no ancestor test holds.
    by_default: Vec<usize>,
    /// For each ancestor test, those that ask for it.
    pub asking: FxHashMap<usize, Vec<usize>>,
    /// The ancestor tests that may hold at the children, each with what must hold here for that.
    pub passed_on: FxHashMap<usize, Condition>,
}

/// Some elements of a rule.
pub(super) struct Part {
    pub names: NameSet,
    pub content: ExprId,
    pub questions: Rc<Questions>,
}

/// Tests by their numbers. First come the contexts of the rules, and then what passes on each ancestor test.
type Tests = Vec<(usize, Condition)>;

/// What is left of the tests for some names.
#[derive(Clone)]
enum Left {
    /// Nothing but ancestor tests, so all rules with these names share it.
    Questions(Rc<Questions>),
    /// Also tests of the element's attributes or children.
    Tests(Rc<Tests>),
}

pub(super) struct Divider {
    ancestor_tests: OrderedSet<Condition>,
    tests: Vec<Condition>,
    /// The numbers of the tests that only listed names can pass, by each of those, and the numbers of all others.
    by_name: FxHashMap<Name, Vec<usize>>,
    of_any_name: Vec<usize>,
    by_label: FxHashMap<NamesId, Vec<(NameSet, Left)>>,
    selector: TypeSelector,
}

/// The first atom of the tests that asks about the element's own attributes or children.
fn own_test(tests: &Tests) -> Option<&Condition> {
    tests.iter().flat_map(|test| test.1.atoms()).find(|atom| !is_ancestor_test(atom))
}

impl Divider {
    pub fn new(rules: &[Rule]) -> Self {
        let mut tests = rules.iter().map(|rule| rule.context.clone()).collect_vec();
        let mut ancestor_tests = OrderedSet::default();
        for next in 0.. {
            let Some(test) = tests.get(next) else { break };
            let is_new = |atom: &&Condition| is_ancestor_test(atom) && ancestor_tests.insert((*atom).clone());
            let further = test.atoms().into_iter().filter(is_new).map(passed_on).collect_vec();
            tests.extend(further);
        }
        let (mut by_name, mut of_any_name) = (FxHashMap::<Name, Vec<usize>>::default(), Vec::new());
        for (number, names) in tests.iter().map(possible_names).enumerate() {
            match names.is_wildcard() {
                true => of_any_name.push(number),
                false => names.listed().for_each(|name| by_name.entry(name.clone()).or_default().push(number)),
            }
        }
        let (by_label, selector) = Default::default();
        Self { ancestor_tests, tests, by_name, of_any_name, by_label, selector }
    }

    /// The numbers of the ancestor tests that a condition has.
    pub fn ancestor_tests_in(&self, condition: &Condition) -> Vec<usize> {
        condition.atoms().into_iter().filter_map(|atom| self.ancestor_tests.get_index_of(atom)).collect()
    }

    /// Whether the condition holds where just these ancestor tests do.
    pub fn holds(&self, condition: &Condition, holding: &[usize]) -> bool {
        condition.holds(&mut |atom| self.ancestor_tests.get_index_of(atom).is_some_and(|own| holding.contains(&own)))
    }

    /// The numbers of the rules whose contexts match where just these ancestor tests hold, sorted.
    pub fn matching(&self, questions: &Questions, holding: &[usize]) -> Vec<usize> {
        let affected = holding.iter().filter_map(|test| questions.asking.get(test)).flatten();
        let candidates = questions.by_default.iter().chain(affected).copied().sorted_unstable().dedup();
        candidates.filter(|number| self.holds(&questions.contexts[number], holding)).collect()
    }

    fn questions(&self, tests: Tests) -> Rc<Questions> {
        let mut questions = Questions::default();
        let contexts = self.tests.len() - self.ancestor_tests.len();
        for (number, test) in tests {
            if let Some(ancestor_test) = number.checked_sub(contexts) {
                questions.passed_on.insert(ancestor_test, test);
                continue;
            }
            questions.by_default.extend(self.holds(&test, &[]).then_some(number));
            self.ancestor_tests_in(&test)
                .into_iter()
                .for_each(|own| questions.asking.entry(own).or_default().push(number));
            questions.contexts.insert(number, test);
        }
        Rc::new(questions)
    }

    /// The sets into which the tests divide a label, each with what is left of them.
    fn by_names(&self, label: &NameSet, budget: &mut Budget) -> Result<Vec<(NameSet, Left)>, Exhausted> {
        let numbers = if label.is_wildcard() {
            (0..self.tests.len()).collect_vec()
        } else {
            let own = label.listed().filter_map(|name| self.by_name.get(name)).flatten();
            own.chain(&self.of_any_name).copied().sorted_unstable().dedup().collect()
        };
        let sets = match label.single() {
            Some(_) => vec![label.clone()],
            None => Condition::Any(numbers.iter().map(|&number| self.tests[number].clone()).collect()).partition(label),
        };
        budget.spend(sets.len() * (1 + numbers.len()))?;
        let left = |names: NameSet| {
            let tests = numbers.iter().map(|&number| (number, self.tests[number].for_names(&names)));
            let tests = tests.filter(|test| test.1 != Condition::FALSE).collect_vec();
            (
                names,
                if own_test(&tests).is_some() {
                    Left::Tests(Rc::new(tests))
                } else {
                    Left::Questions(self.questions(tests))
                },
            )
        };
        Ok(sets.into_iter().map(left).collect())
    }

    /// The parts of a rule.
    pub fn parts(&mut self, grammar: &mut Grammar, rule: RuleId, budget: &mut Budget) -> Result<Vec<Part>, Exhausted> {
        let (label, content) = (grammar[rule].label, grammar[rule].content);
        if !self.by_label.contains_key(&label) {
            let sets = self.by_names(&grammar[label], budget)?;
            self.by_label.insert(label, sets);
        }
        let mut parts = Vec::new();
        for (names, left) in self.by_label[&label].clone() {
            let mut pending = match left {
                Left::Questions(questions) => {
                    parts.push(Part { names, content, questions });
                    continue;
                }
                Left::Tests(tests) => vec![(content, Tests::clone(&tests))],
            };
            while let Some((content, tests)) = pending.pop() {
                let Some(atom) = own_test(&tests) else {
                    parts.push(Part { names: names.clone(), content, questions: self.questions(tests) });
                    continue;
                };
                budget.spend(DIVIDING_STEPS + tests.len())?;
                for (answer, said) in [(false, !atom.clone()), (true, atom.clone())] {
                    let given = |test: &Condition| test.map_atoms(&mut |own| (own == atom).then(|| answer.into()));
                    let left =
                        tests.iter().map(|test| (test.0, given(&test.1))).filter(|test| test.1 != Condition::FALSE);
                    let half = self.selector.restrict(grammar, content, &said)?;
                    pending.extend((half != ExprId::NOT_ALLOWED).then(|| (half, left.collect())));
                }
            }
        }
        Ok(parts)
    }
}
