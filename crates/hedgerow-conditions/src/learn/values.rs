//! Divides the values of an attribute, or of an element's content, into the classes that XPath can tell apart.
//!
//! If one declaration allows `"a" | "b"` and another `"b" | "c"`, the tests are "is `a`", "is `b`" and "is `c`".
//! Strings that give the same answers form a class, and each declaration is then a set of classes.

use std::rc::Rc;

use hedgerow_automata::{OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{Expr, ExprId, Has, Memo, Values};
use hedgerow_rewrite::values::{blank, divide, members, regions};
use itertools::Itertools;

use super::learner::{Learner, ValueClasses};
use crate::xpath::{prefix_tests, value_test};
use crate::{Condition, Dialect};

/// The most tests for one attribute. With more, all its values are left in one class.
const MAX_TESTS: usize = 160;
/// The most of those tests that ask for a datatype and not for listed values. Datatypes can overlap, so each may double
/// the classes.
const MAX_TYPES: usize = 40;
/// The longest test that is made by writing a set of strings as a pattern. Nobody could read a longer one.
const MAX_PATTERN_LENGTH: usize = 200;

impl Learner {
    /// A test that just the strings of one datatype, list or exception pass, if the dialect can write one.
    fn test_of(&self, member: ExprId) -> Option<Condition> {
        let grammar = &self.grammar;
        let of_all = |value| {
            let tests = grammar.leaves(value, Has::DATA).into_iter().map(|leaf| self.test_of(leaf));
            tests.collect::<Option<Vec<_>>>().map(Condition::any)
        };
        let as_written = match &grammar[member] {
            Expr::Data(datatype) => value_test(datatype, self.dialect),
            Expr::Except(base, except) => {
                of_all(*base).zip(of_all(*except)).map(|(base, except)| Condition::all([base, !except]))
            }
            _ => None,
        };
        as_written.or_else(|| {
            // XPath 2.0 has `matches`, so any regular set of strings will do there.
            let patterned = (self.dialect != Dialect::XPath1)
                .then(|| Values::default().strings(grammar, member).as_patterned())??;
            value_test(&patterned, self.dialect).filter(|test| test.length() <= MAX_PATTERN_LENGTH)
        })
    }

    /// The classes for the values of an element's content. Two more values follow the given ones in the result: the
    /// blank strings, and all others.
    pub(super) fn content_classes(&mut self, values: &[ExprId]) -> Rc<ValueClasses> {
        let mut values = self.without_notes(values);
        values.extend([blank(&mut self.grammar), ExprId::CHARS]);
        self.remembered_classes(values)
    }

    /// The classes for the values that the declarations of one attribute allow.
    pub(super) fn value_classes(&mut self, values: &[ExprId]) -> Rc<ValueClasses> {
        let values = self.without_notes(values);
        self.remembered_classes(values)
    }

    fn without_notes(&mut self, values: &[ExprId]) -> Vec<ExprId> {
        let memo = &mut Memo::default();
        values.iter().map(|&value| self.grammar.bare(value, memo)).collect()
    }

    fn remembered_classes(&mut self, values: Vec<ExprId>) -> Rc<ValueClasses> {
        if let Some(known) = self.values.get(&values) {
            return known.clone();
        }
        // One class for all strings is always sound. It only means that no condition looks at the value.
        let whole =
            || ValueClasses { tests: Vec::new(), classes: vec![Vec::new()], of_value: vec![vec![0]; values.len()] };
        let classes = if values.iter().all_equal() { Some(whole()) } else { self.classify(&values) };
        self.confuses_kinds |= classes.is_none();
        let classes = classes.unwrap_or_else(whole);
        self.values.entry(values).or_insert(Rc::new(classes)).clone()
    }

    /// `None` if there are too many tests, or the budget runs out.
    fn classify(&mut self, values: &[ExprId]) -> Option<ValueClasses> {
        // For each alternative of some value, the values that have it.
        let mut holders = OrderedMap::<ExprId, Vec<usize>>::default();
        for (index, &value) in values.iter().enumerate() {
            members(&mut self.grammar, value)
                .into_iter()
                .for_each(|member| holders.entry(member).or_default().push(index));
        }
        // Listed values that always stand together share one test. Each datatype has its own.
        let mut groups = OrderedMap::<(Vec<usize>, Option<ExprId>), Vec<(ExprId, Condition)>>::default();
        let mut untested = Vec::new();
        for (member, holders) in holders {
            let is_listed = matches!(&self.grammar[member], Expr::Data(datatype) if datatype.literal().is_some());
            match self.test_of(member).filter(|test| test.constant().is_none()) {
                Some(test) => groups.entry((holders, (!is_listed).then_some(member))).or_default().push((member, test)),
                None => untested.push((member, holders)),
            }
        }
        // A datatype that the dialect cannot test may still be told from others by how its strings start.
        for (member, _) in &untested {
            let Expr::Data(datatype) = &self.grammar[*member] else { continue };
            for test in prefix_tests(datatype) {
                let Condition::Value(datatype) = &test else { continue };
                let strings = self.grammar.data((**datatype).clone());
                groups.insert((Vec::new(), Some(strings)), vec![(strings, test)]);
            }
        }
        if groups.len() > MAX_TESTS || groups.keys().filter(|key| key.1.is_some()).count() > MAX_TYPES {
            return None;
        }
        let grammar = &mut self.grammar;
        let mut sets = groups.values().map(|group| grammar.choice(group.iter().map(|member| member.0))).collect_vec();
        // The last set has all that has no test. It gets no answer, but shows which values reach into a class.
        sets.push(grammar.choice(untested.iter().map(|member| member.0)));
        self.budget.share(budgets::LEARN_VALUE_CLASSES, |budget| {
            let mut classes = OrderedSet::default();
            let mut of_value = vec![Vec::new(); values.len()];
            let strings = &mut Values::default();
            // A region is the strings that are inside just these sets.
            for (inside, region) in regions(grammar, &sets, budget).ok()? {
                let class = classes.insert_full((0..groups.len()).map(|test| inside.contains(&test)).collect_vec()).0;
                let tested = inside.iter().filter_map(|&test| groups.get_index(test)).flat_map(|group| &group.0.0);
                let mut reaches = |member| divide(grammar, strings, region, member, budget).0 != ExprId::NOT_ALLOWED;
                let others = untested
                    .iter()
                    .filter(|member| inside.contains(&groups.len()) && (untested.len() == 1 || reaches(member.0)));
                tested.chain(others.flat_map(|member| &member.1)).for_each(|&value| of_value[value].push(class));
            }
            let tests =
                groups.values().map(|group| Condition::any(group.iter().map(|member| member.1.clone()))).collect();
            Some(ValueClasses { tests, classes: classes.into_iter().collect(), of_value })
        })
    }
}
