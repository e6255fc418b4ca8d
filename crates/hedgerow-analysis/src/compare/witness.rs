//! From the failed questions of a search to whole counterexamples.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Atom, Name, RuleId};
use itertools::Itertools;

use super::front::{NODE_COST, Word};
use super::{Counterexample, Findings, Search, Undecided};
use crate::generate::{Piece, Routes, Tree, Value};

/// A link between two questions: the number of the one at its other end, and the rule and name of the child between.
type Link = (usize, RuleId, Atom);

/// The cheapest way in which a question is reached.
struct Context {
    /// How many elements and attributes a document needs around it.
    cost: u64,
    /// The question above, with the child that leads here. A root has none.
    above: Option<Link>,
}

impl Search<'_> {
    /// The questions about the children of one.
    fn below(&self, index: usize) -> impl Iterator<Item = Link> {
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
            // Many questions share a table, and so their children.
            if tables.insert(self.questions[index].table.as_ref().map(Rc::as_ptr)) {
                reached.extend(self.below(index).map(|child| child.0));
            }
        }
        reached
    }

    /// What the questions that were `reached` have found, with whole counterexamples for the `limit` smallest failures.
    pub(super) fn findings(&mut self, roots: &[usize], reached: &OrderedSet<usize>, limit: usize) -> Findings {
        let failed = reached.iter().copied().filter(|&index| self.questions[index].failure.is_some()).collect_vec();
        let undecided =
            reached.iter().find_map(|&index| Some((self.questions[index].undecided.clone()?, self.rule_of(index))));
        let owners = failed.iter().map(|&index| self.rule_of(index)).collect();
        let mut findings = Findings { counterexamples: Vec::new(), count: failed.len(), owners, undecided };
        let contexts = self.cheapest_contexts(roots, if limit == 0 { &[] } else { &failed });
        let total = |index: usize| {
            Some(
                contexts
                    .get(&index)?
                    .cost
                    .saturating_mul(NODE_COST)
                    .saturating_add(self.questions[index].failure.as_ref()?.cost),
            )
        };
        for (_, index) in
            failed.iter().filter_map(|&index| Some((total(index)?, index))).sorted().take(limit).collect_vec()
        {
            match self.counterexample(index, &contexts) {
                Some(counterexample) => findings.counterexamples.push(counterexample),
                None => {
                    // A failure for which no document can be built is not claimed, and leaves the answer open.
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
        let model = self.question(index).expr;
        self.routes
            .entry(model)
            .or_insert_with(|| Rc::new(Routes::within_model(self.left, &self.generator.costs, model)))
            .clone()
    }

    /// Dijkstra's algorithm over the questions, until all `targets` are settled.
    fn cheapest_contexts(&mut self, roots: &[usize], targets: &[usize]) -> OrderedMap<usize, Context> {
        let mut settled = OrderedMap::default();
        let mut queue = roots.iter().map(|&root| Reverse((0_u64, root, None))).collect::<BinaryHeap<_>>();
        let mut open = targets.len();
        let mut offered = rustc_hash::FxHashMap::<usize, u64>::default();
        while let Some(Reverse((cost, index, above))) = queue.pop().filter(|_| open > 0) {
            if settled.contains_key(&index) {
                continue;
            }
            settled.insert(index, Context { cost, above });
            open -= usize::from(self.questions[index].failure.is_some());
            // A child costs at least one more, so most models need no look at their routes.
            let improvable = self
                .below(index)
                .filter(|child| offered.get(&child.0).is_none_or(|&known| cost.saturating_add(1) < known));
            for (child, rule, atom) in improvable.filter(|_| open > 0).collect_vec() {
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

    /// The word of a failed question, wrapped in the smallest content of each question above it.
    fn counterexample(&mut self, index: usize, contexts: &OrderedMap<usize, Context>) -> Option<Counterexample> {
        let word = self.questions[index].failure.as_ref()?.word.clone();
        let mut pieces = Vec::new();
        let mut at = index;
        self.generator.begin();
        self.spell(&word, &mut pieces)?;
        while let Some((above, rule, atom)) = contexts[&at].above {
            let child = Piece::Element(Tree { name: self.engine.alphabet.example(atom, 0), pieces });
            let route = self.routes_in(above).route(self.generator.element_of(rule)?)?;
            (pieces, at) = (self.generator.along(&route, Some(child))?, above);
        }
        let element = contexts[&index].above.map(|(_, rule, atom)| (self.engine.alphabet.example(atom, 0), rule));
        let rivals = self.questions[index].about.as_ref().map(|about| about.1.to_vec()).unwrap_or_default();
        Some(Counterexample { pieces, element, rivals, deciding_child: deciding_child(&word) })
    }

    fn value(&mut self, from: &Strings, text: &Option<String>) -> Option<Value> {
        text.clone().map(|text| Value { text, from: from.clone() }).or_else(|| self.generator.example(from))
    }

    /// Writes out a word. It fails if the document grows too large, or if a set of values has no example.
    fn spell(&mut self, word: &Word, out: &mut Vec<Piece>) -> Option<()> {
        self.generator.spend(1)?;
        match word {
            Word::Empty => {}
            Word::Smallest(model) => out.extend(self.generator.smallest(*model)?),
            Word::Attribute(atom, from, text) => {
                // Two attributes from one wildcard need different names.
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

/// The first child whose content is not simply its smallest, and so was chosen for its profile.
fn deciding_child(word: &Word) -> Option<RuleId> {
    match word {
        Word::Child(_, rule, content) => (!matches!(**content, Word::Smallest(_))).then_some(*rule),
        Word::Both(first, second) => deciding_child(first).or_else(|| deciding_child(second)),
        Word::Times(once, _) => deciding_child(once),
        _ => None,
    }
}
