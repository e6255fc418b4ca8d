//! Each element's types. Validation finds those that fit its content; this keeps those that also fit its place.

use hedgerow_automata::{TermId, Terms};
use hedgerow_xml::parser::Position;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, StateId};
use super::outcome::Typed;
use crate::engine::{Engine, Side};

/// One element of the document.
struct Record {
    typed: Typed,
    after_attributes: StateId,
    /// The letter of each child and each run of text, with the child's record.
    word: Vec<(TermId, Option<usize>)>,
}

/// The record of a whole document, from which the types are worked out at its end.
#[derive(Default)]
pub(super) struct Typing {
    records: Vec<Record>,
    open: Vec<usize>,
    root: Option<TermId>,
}

impl Typing {
    pub fn open(&mut self, name: &str, position: Position, after_attributes: StateId) {
        let typed = Typed { name: name.into(), position, depth: self.open.len(), rules: Vec::new() };
        self.open.push(self.records.len());
        self.records.push(Record { typed, after_attributes, word: Vec::new() });
    }

    pub fn text(&mut self, letter: TermId) {
        self.open.last().into_iter().for_each(|&parent| self.records[parent].word.push((letter, None)));
    }

    pub fn close(&mut self, letter: TermId) {
        match (self.open.pop(), self.open.last()) {
            (child, Some(&parent)) => self.records[parent].word.push((letter, child)),
            _ => self.root = Some(letter),
        }
    }

    /// The types of all elements. They are found from the root down, since a child's depend on its parent's.
    pub fn finish(mut self, automaton: &mut Automaton<'_>) -> Vec<Typed> {
        if let Some(letter) = self.root {
            self.records[0].typed.rules =
                automaton.engine.terms.symbols_of(letter).iter().copied().filter_map(Engine::rule).collect();
        }
        for index in 0..self.records.len() {
            let threads = automaton.threads(self.records[index].after_attributes);
            let word = std::mem::take(&mut self.records[index].word);
            let terms = &mut automaton.engine.terms;
            let own = threads
                .iter()
                .filter(|thread| thread.0.is_some_and(|rule| self.records[index].typed.rules.contains(&rule)));
            let mut left = terms.choice(own.map(|thread| thread.1));
            let finishes = &mut FxHashMap::default();
            for (at, &(letter, child)) in word.iter().enumerate() {
                let by_content = terms.symbols_of(letter).iter().copied().filter_map(Engine::rule).collect_vec();
                // A rule fits if, with the child read as that rule alone, the later children can still finish the
                // model.
                let fits = |rule: &_| {
                    let letter = terms.one_of([Engine::symbol(Side::Left, *rule)]);
                    let after = terms.derive(left, letter);
                    can_finish(terms, after, &word[at + 1..], finishes)
                };
                let in_place = by_content.iter().copied().filter(fits).collect_vec();
                if let Some(child) = child {
                    // In an invalid document nothing may fit; the content is then the best guide.
                    self.records[child].typed.rules = if in_place.is_empty() { by_content } else { in_place };
                }
                left = terms.derive(left, letter);
            }
        }
        self.records.into_iter().map(|record| record.typed).collect()
    }
}

/// Whether the term accepts the rest of a word. `known` keeps a parent with many children from taking quadratic time.
fn can_finish(
    terms: &mut Terms,
    mut left: TermId,
    mut rest: &[(TermId, Option<usize>)],
    known: &mut FxHashMap<(TermId, usize), bool>,
) -> bool {
    let mut visited = Vec::new();
    let result = loop {
        match (known.get(&(left, rest.len())), rest) {
            (Some(&result), _) => break result,
            (None, [(letter, _), later @ ..]) if left != TermId::FAIL => {
                visited.push((left, rest.len()));
                (left, rest) = (terms.derive(left, *letter), later);
            }
            _ => break terms.nullable(left),
        }
    };
    known.extend(visited.into_iter().map(|key| (key, result)));
    result
}
