//! The alphabet of one question. Children that both models treat alike are one letter.

use std::rc::Rc;

use hedgerow_automata::{OrderedMap, Symbol, TermId};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Atom, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Search;
use super::front::{NODE_COST, Word};
use super::table::{Child, ChildTable, Letter};
use crate::{Engine, Side, TEXT};

impl Search<'_> {
    /// The children of a question. Questions with the same leaves share them.
    pub(super) fn table_of(&mut self, index: usize, model: TermId, rivals: &[TermId]) -> Rc<ChildTable> {
        if let Some(table) = &self.questions[index].table {
            return table.clone();
        }
        let is_thorough = self.questions[index].is_thorough;
        let key = (self.engine.terms.leaves(&[model]), self.engine.terms.leaves(rivals), is_thorough);
        let table = self.tables.get(&key).cloned();
        let table = table.unwrap_or_else(|| Rc::new(self.new_table(&key.0, &key.1, is_thorough)));
        self.tables.insert(key, table.clone());
        self.questions[index].table = Some(table.clone());
        self.subscribe(index, &table);
        table
    }

    /// Has the question asked again whenever a child's answer changes, and puts those children in line.
    fn subscribe(&mut self, index: usize, table: &ChildTable) {
        for question in table.children.iter().filter_map(|child| child.question) {
            let answer = &mut self.questions[question];
            // A question is queued by the first that asks it.
            self.queue.extend(answer.askers.is_empty().then_some(question));
            answer.askers.push(index);
        }
    }

    /// Each symbol of the leaves, with the first rule that no leaf tells from it. Text and values stand for themselves.
    fn classes(&self, leaves: &[TermId]) -> Vec<(Symbol, Symbol)> {
        let mut members = Vec::new();
        for class in self.engine.terms.classes(leaves) {
            let first_rule = class.iter().copied().find(|&symbol| Engine::rule(symbol).is_some());
            members.extend(
                class
                    .iter()
                    .map(|&symbol| (symbol, first_rule.filter(|_| Engine::rule(symbol).is_some()).unwrap_or(symbol))),
            );
        }
        members
    }

    /// Finds the rivals of each child of the left model, and makes the questions about them.
    fn new_table(&mut self, left_leaves: &[TermId], right_leaves: &[TermId], is_thorough: bool) -> ChildTable {
        let left_classes = self.classes(left_leaves);
        let right_classes = self.classes(right_leaves);
        // The right rules by name, and under each name by class. One class is one group of rivals.
        let mut by_atom = Vec::new();
        for &(symbol, class) in &right_classes {
            let Some(rule) = Engine::rule(symbol) else { continue };
            let atoms = self.engine.atoms(self.right, self.right_side, self.right[rule].label);
            by_atom.extend(atoms.iter().map(|&atom| (atom, class, rule)));
        }
        by_atom.sort_unstable();
        let mut children = Vec::with_capacity(left_classes.len());
        let mut assumed = FxHashSet::default();
        for &(symbol, left) in &left_classes {
            let Some(rule) = Engine::rule(symbol) else { continue };
            let named = |atom| {
                let from = &by_atom[by_atom.partition_point(|entry| entry.0 < atom)..];
                &from[..from.iter().take_while(|entry| entry.0 == atom).count()]
            };
            let mut atoms = self.engine.atoms(self.left, Side::Left, self.left[rule].label);
            // Of the names of a wildcard, one serves for all that meet the same right rules.
            if atoms.len() > 1 {
                let ordinary_first =
                    atoms.iter().copied().sorted_by_key(|&atom| !self.engine.alphabet.is_ordinary(atom));
                let mut met = FxHashSet::<SmallVec<[RuleId; 4]>>::default();
                let is_new = |&atom: &Atom| met.insert(named(atom).iter().map(|entry| entry.2).collect());
                atoms = ordinary_first.filter(is_new).collect();
            }
            for &atom in atoms.iter() {
                let groups = || named(atom).chunk_by(|a, b| a.1 == b.1);
                let rivals: SmallVec<_> = groups().map(|group| group[0].1).collect();
                let known_to_accept: SmallVec<_> =
                    groups().positions(|group| group.iter().any(|rival| self.are_equivalent(rule, rival.2))).collect();
                // No question is needed if every group has an equal rule, or if there is no rival at all. If only some
                // have, it is put off until it proves to matter.
                if known_to_accept.len() == rivals.len() || !(known_to_accept.is_empty() || is_thorough) {
                    assumed.extend((known_to_accept.len() < rivals.len()).then_some(rule));
                    children.push(Child { rule, atom, question: None, known_to_accept, left, rivals });
                    continue;
                }
                let child = |&question: &usize| Child {
                    rule,
                    atom,
                    question: Some(question),
                    known_to_accept: known_to_accept.clone(),
                    left,
                    rivals: rivals.clone(),
                };
                let groups = groups().map(|group| group.iter().map(|rival| rival.2).collect()).collect_vec();
                children.extend(self.ask_about(rule, &groups).iter().map(child));
            }
        }
        // Running out shows in the answer.
        _ = self.budget.spend(children.len() + by_atom.len() / 4);
        ChildTable {
            children,
            assumed,
            left_class: left_classes.into_iter().collect(),
            right_class: right_classes.into_iter().collect(),
        }
    }

    /// The letters: the cheapest child for each class on the left and each profile on the right, by the answers so far.
    pub(super) fn letters(&mut self, table: &ChildTable) -> Vec<Letter> {
        let mut best = OrderedMap::<Vec<Symbol>, (u64, &Child, Rc<Word>)>::default();
        let mut key = Vec::new();
        // Running out shows in the answer.
        _ = self.budget.spend(table.children.len() / 2);
        for child in &table.children {
            let mut offer = |accepting: &mut dyn Iterator<Item = usize>, cost: u64, word: &dyn Fn() -> Rc<Word>| {
                key.clear();
                key.push(child.left);
                key.extend(accepting.map(|rival| child.rivals[rival]));
                if best.get(&key).is_none_or(|known| cost < known.0) {
                    best.insert(key.clone(), (cost, child, word()));
                }
            };
            if let Some(question) = child.question {
                for outcome in &self.questions[question].front.outcomes {
                    offer(&mut outcome.profile.ones(), outcome.cost, &|| outcome.word.clone());
                }
            } else {
                let content = self.left[child.rule].content;
                let word = || Rc::new(Word::Smallest(content));
                offer(&mut child.known_to_accept.iter().copied(), self.least_cost(content), &word);
            }
        }
        let terms = &mut self.engine.terms;
        let mut letter = |key: &[Symbol], cost, word| Letter {
            symbol: key[0],
            left: terms.one_of([key[0]]),
            right: terms.one_of(key[1..].iter().copied()),
            cost,
            word: Rc::new(word),
        };
        let text = table
            .left_class
            .contains_key(&TEXT)
            .then(|| letter(&[TEXT, TEXT], 1, Word::Text(Strings::any(), Some("x".into()))));
        let children = best.into_iter().map(|(key, (cost, child, word))| {
            letter(&key, cost.saturating_add(NODE_COST), Word::Child(child.atom, child.rule, word))
        });
        children.chain(text).collect()
    }
}
