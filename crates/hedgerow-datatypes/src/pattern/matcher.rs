//! Matching by an automaton that is built as far as the input leads.

use std::sync::{Mutex, PoisonError};

use hedgerow_automata::{OrderedSet, TermId, Terms};

use super::{Alphabet, Regex};

/// Past this the automaton is built anew from the current state, so memory stays bounded.
const HEAVIEST: usize = 200_000;
/// A move that has not been computed.
const UNKNOWN: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Matcher(Mutex<Option<Automaton>>);

struct Automaton {
    alphabet: Alphabet,
    /// The class of each ASCII character, which spares most characters a search.
    ascii: Vec<Option<u32>>,
    terms: Terms,
    /// The first is the start.
    states: OrderedSet<TermId>,
    /// For each state, a row with its move on each class.
    table: Vec<u32>,
}

impl Matcher {
    pub fn matches(&self, regex: &Regex, text: &str) -> bool {
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let automaton = guard.get_or_insert_with(|| Automaton::new(regex));
        let end = text.chars().try_fold(0, |state, character| automaton.step(state, character));
        end.is_some_and(|state| automaton.terms.nullable(automaton.states[state]))
    }
}

impl Automaton {
    fn new(regex: &Regex) -> Self {
        let alphabet = Alphabet::new(regex.leaves().into_iter().cloned());
        let mut terms = Terms::default();
        let start = regex.term(&mut terms, &mut |terms, set| terms.one_of(alphabet.classes_in(set)));
        let ascii = ('\0'..='\x7f').map(|character| alphabet.class_of(character)).collect();
        let table = vec![UNKNOWN; alphabet.classes.len()];
        Self { alphabet, ascii, terms, states: OrderedSet::from_iter([start]), table }
    }

    /// The next state, or `None` if no text can match from here.
    fn step(&mut self, state: usize, character: char) -> Option<usize> {
        let class = self.ascii.get(character as usize).copied().unwrap_or_else(|| self.alphabet.class_of(character))?;
        let width = self.alphabet.classes.len();
        let slot = state * width + class as usize;
        if self.table[slot] != UNKNOWN {
            return Some(self.table[slot] as usize);
        }
        let letter = self.terms.one_of([class]);
        let mut next = self.terms.derive(self.states[state], letter);
        if next == TermId::FAIL {
            return None;
        }
        let renewed = self.terms.weight() > HEAVIEST;
        if renewed {
            let old = std::mem::take(&mut self.terms);
            let copies = &mut Default::default();
            self.states = OrderedSet::from_iter([self.terms.import(&old, self.states[0], copies)]);
            next = self.terms.import(&old, next, copies);
            self.table.clear();
        }
        let next = self.states.insert_full(next).0;
        self.table.resize(self.states.len() * width, UNKNOWN);
        // After a renewal, the old state and its slot are gone.
        if !renewed {
            self.table[slot] = next as u32;
        }
        Some(next)
    }
}
