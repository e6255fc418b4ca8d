//! Cuts the values of an attribute, or of an element's content, into the cells that XPath can tell apart.

use std::rc::Rc;

use hedgerow_automata::{OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{Expr, ExprId, Has, Memo, Values};
use hedgerow_rewrite::values::{blank, divide, members, regions};
use itertools::Itertools;

use super::learner::{Cells, Learner};
use crate::xpath::{clues, value_test};
use crate::{Condition, Dialect};

/// The most tests of one value, and the most of those that are more than a list.
const MOST_TESTS: usize = 160;
const MOST_TYPES: usize = 40;
const LONGEST_PATTERN: usize = 200;

impl Learner {
    /// A test of just the strings of one datatype, list or exception.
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
            let patterned = (self.dialect == Dialect::XPath2)
                .then(|| Values::default().strings(grammar, member).as_patterned())??;
            value_test(&patterned, self.dialect).filter(|test| test.length() <= LONGEST_PATTERN)
        })
    }

    /// The cells of these values. With `tells_blank`, no cell has both blank strings and others.
    pub(super) fn cells(&mut self, values: &[ExprId], tells_blank: bool) -> Rc<Cells> {
        let memo = &mut Memo::default();
        let mut values = values.iter().map(|&value| self.grammar.bare(value, memo)).collect_vec();
        values.extend(tells_blank.then(|| [blank(&mut self.grammar), ExprId::CHARS]).into_iter().flatten());
        if let Some(known) = self.values.get(&values) {
            return known.clone();
        }
        let whole = || Cells { tests: Vec::new(), cells: vec![Vec::new()], of_value: vec![vec![0]; values.len()] };
        let cells = if values.iter().all_equal() { whole() } else { self.cut(&values).unwrap_or_else(whole) };
        self.values.entry(values).or_insert(Rc::new(cells)).clone()
    }

    fn cut(&mut self, values: &[ExprId]) -> Option<Cells> {
        let mut holders = OrderedMap::<ExprId, Vec<usize>>::default();
        for (index, &value) in values.iter().enumerate() {
            members(&mut self.grammar, value)
                .into_iter()
                .for_each(|member| holders.entry(member).or_default().push(index));
        }
        // Listed values that always stand together are one test.
        let mut groups = OrderedMap::<(Vec<usize>, Option<ExprId>), Vec<(ExprId, Condition)>>::default();
        let mut untested = Vec::new();
        for (member, holders) in holders {
            let is_listed = matches!(&self.grammar[member], Expr::Data(datatype) if datatype.literal().is_some());
            match self.test_of(member).filter(|test| test.constant().is_none()) {
                Some(test) => groups.entry((holders, (!is_listed).then_some(member))).or_default().push((member, test)),
                None => untested.push((member, holders)),
            }
        }
        for (member, _) in &untested {
            let Expr::Data(datatype) = &self.grammar[*member] else { continue };
            for clue in clues(datatype) {
                let Condition::Value(datatype) = &clue else { continue };
                let strings = self.grammar.data((**datatype).clone());
                groups.insert((Vec::new(), Some(strings)), vec![(strings, clue)]);
            }
        }
        if groups.len() > MOST_TESTS || groups.keys().filter(|key| key.1.is_some()).count() > MOST_TYPES {
            return None;
        }
        let grammar = &mut self.grammar;
        let mut sets = groups.values().map(|group| grammar.choice(group.iter().map(|member| member.0))).collect_vec();
        sets.push(grammar.choice(untested.iter().map(|member| member.0)));
        self.budget.share(budgets::LEARN_VALUE_CLASSES, |budget| {
            let mut cells = OrderedSet::default();
            let mut of_value = vec![Vec::new(); values.len()];
            let strings = &mut Values::default();
            for (inside, region) in regions(grammar, &sets, budget).ok()? {
                let cell = cells.insert_full((0..groups.len()).map(|test| inside.contains(&test)).collect_vec()).0;
                let tested = inside.iter().filter_map(|&test| groups.get_index(test)).flat_map(|group| &group.0.0);
                let mut reaches = |member| divide(grammar, strings, region, member, budget).0 != ExprId::NOT_ALLOWED;
                let others = untested
                    .iter()
                    .filter(|member| inside.contains(&groups.len()) && (untested.len() == 1 || reaches(member.0)));
                tested.chain(others.flat_map(|member| &member.1)).for_each(|&value| of_value[value].push(cell));
            }
            let tests =
                groups.values().map(|group| Condition::any(group.iter().map(|member| member.1.clone()))).collect();
            Some(Cells { tests, cells: cells.into_iter().collect(), of_value })
        })
    }
}
