//! From the failed questions of a search to whole counterexamples.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Atom, Name, RuleId};
use itertools::Itertools;

use super::front::{NODE, Word};
use super::{Counterexample, Findings, Search, Undecided};
use crate::generate::{Piece, Routes, Tree, Value};

/// How a question is reached: the cost around it, the question above, and the child that leads here.
type Step = (u64, Option<(usize, RuleId, Atom)>);

impl Search<'_> {
    fn below(&self, index: usize) -> impl Iterator<Item = (usize, RuleId, Atom)> {
        let children = self.questions[index].table.iter().flat_map(|table| &table.children);
        children.filter_map(|child| Some((child.question?, child.rule, child.atom)))
    }

    fn rule_of(&self, index: usize) -> Option<RuleId> {
        self.questions[index].about.as_ref().map(|about| about.0)
    }

    /// The questions and all below them.
    pub(super) fn reached(&self, roots: &[usize]) -> OrderedSet<usize> {
        let mut reached = OrderedSet::from_iter(roots.iter().copied());
        let mut tables = rustc_hash::FxHashSet::default();
        for next in 0.. {
            let Some(&index) = reached.get_index(next) else { break };
            if tables.insert(self.questions[index].table.as_ref().map(Rc::as_ptr)) {
                reached.extend(self.below(index).map(|child| child.0));
            }
        }
        reached
    }

    pub(super) fn findings(&mut self, roots: &[usize], reached: &OrderedSet<usize>, limit: usize) -> Findings {
        let failed = reached.iter().copied().filter(|&index| self.questions[index].failure.is_some()).collect_vec();
        let undecided =
            reached.iter().find_map(|&index| Some((self.questions[index].undecided.clone()?, self.rule_of(index))));
        let mut findings = Findings { counterexamples: Vec::new(), count: failed.len(), undecided };
        let steps = self.cheapest_contexts(roots, if limit == 0 { &[] } else { &failed });
        let total = |index: usize| {
            Some(steps.get(&index)?.0.saturating_mul(NODE).saturating_add(self.questions[index].failure.as_ref()?.cost))
        };
        for (_, index) in
            failed.iter().filter_map(|&index| Some((total(index)?, index))).sorted().take(limit).collect_vec()
        {
            match self.counterexample(index, &steps) {
                Some(counterexample) => findings.counterexamples.push(counterexample),
                None => {
                    findings.count -= 1;
                    if self.generator.is_out_of_room() {
                        findings.undecided = Some((Undecided::TooLarge, self.rule_of(index)));
                    }
                    findings.undecided.get_or_insert((Undecided::Budget, self.rule_of(index)));
                }
            }
        }
        findings
    }

    fn routes_in(&mut self, index: usize) -> Rc<Routes> {
        let model = self.left_model(index);
        self.routes
            .entry(model)
            .or_insert_with(|| Rc::new(Routes::new(self.left, &self.generator.costs, model, false)))
            .clone()
    }

    /// Dijkstra's algorithm over the questions, until all `targets` are settled.
    fn cheapest_contexts(&mut self, roots: &[usize], targets: &[usize]) -> OrderedMap<usize, Step> {
        let mut settled = OrderedMap::default();
        let mut queue = roots.iter().map(|&root| Reverse((0_u64, root, None))).collect::<BinaryHeap<_>>();
        let mut open = targets.len();
        let mut offered = rustc_hash::FxHashMap::<usize, u64>::default();
        while let Some(Reverse((cost, index, above))) = queue.pop().filter(|_| open > 0) {
            if settled.contains_key(&index) {
                continue;
            }
            settled.insert(index, (cost, above));
            open -= usize::from(self.questions[index].failure.is_some());
            // A child costs at least one more, so most models need no look at their routes.
            let hopeful = self
                .below(index)
                .filter(|child| offered.get(&child.0).is_none_or(|&known| cost.saturating_add(1) < known));
            for (child, rule, atom) in hopeful.filter(|_| open > 0).collect_vec() {
                let Some(extra) =
                    self.generator.element_of(rule).and_then(|element| self.routes_in(index).extra(element))
                else {
                    continue;
                };
                let total = cost.saturating_add(extra).saturating_add(1);
                offered.entry(child).and_modify(|known| *known = total.min(*known)).or_insert(total);
                queue.push(Reverse((total, child, Some((index, rule, atom)))));
            }
        }
        settled
    }

    fn counterexample(&mut self, index: usize, steps: &OrderedMap<usize, Step>) -> Option<Counterexample> {
        let word = self.questions[index].failure.as_ref()?.word.clone();
        let mut pieces = Vec::new();
        let mut at = index;
        self.generator.begin();
        self.spell(&word, &mut pieces)?;
        while let Some((above, rule, atom)) = steps[&at].1 {
            let child = Piece::Element(Tree { name: self.engine.alphabet.example(atom, 0), pieces });
            let route = self.routes_in(above).route(self.generator.element_of(rule)?)?;
            (pieces, at) = (self.generator.along(&route, Some(child))?, above);
        }
        let element = steps[&index].1.map(|(_, rule, atom)| (self.engine.alphabet.example(atom, 0), rule));
        let rivals = self.questions[index].about.as_ref().map(|about| about.1.to_vec()).unwrap_or_default();
        Some(Counterexample { pieces, element, rivals, telling_child: telling_child(&word) })
    }

    fn value(&mut self, from: &Strings, text: &Option<String>) -> Option<Value> {
        text.clone().map(|text| Value { text, from: from.clone() }).or_else(|| self.generator.example(from))
    }

    fn spell(&mut self, word: &Word, out: &mut Vec<Piece>) -> Option<()> {
        self.generator.spend(1)?;
        match word {
            Word::Empty => {}
            Word::Smallest(model) => out.extend(self.generator.smallest(*model)?),
            Word::Attribute(atom, from, text) => {
                let is_taken =
                    |name: &Name| out.iter().any(|piece| matches!(piece, Piece::Attribute(taken, _) if taken == name));
                let name = (0..=out.len())
                    .map(|serial| self.engine.alphabet.example(*atom, serial))
                    .find(|name| !is_taken(name))?;
                out.push(Piece::Attribute(name, self.value(from, text)?));
            }
            Word::Text(from, text) => out.push(Piece::Text(self.value(from, text)?)),
            Word::Child(atom, _, content) => {
                let mut pieces = Vec::new();
                self.spell(content, &mut pieces)?;
                out.push(Piece::Element(Tree { name: self.engine.alphabet.example(*atom, 0), pieces }));
            }
            Word::Both(first, second) => [first, second].into_iter().try_for_each(|part| self.spell(part, out))?,
            Word::Times(once, count) => (0..*count).try_for_each(|_| self.spell(once, out))?,
        }
        Some(())
    }
}

fn telling_child(word: &Word) -> Option<RuleId> {
    match word {
        Word::Child(_, rule, content) => (!matches!(**content, Word::Smallest(_))).then_some(*rule),
        Word::Both(first, second) => telling_child(first).or_else(|| telling_child(second)),
        Word::Times(once, _) => telling_child(once),
        _ => None,
    }
}
