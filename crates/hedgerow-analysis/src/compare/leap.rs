//! Counts as numbers.
//!
//! To tell `(a, b)*` from `(a, b){0,50000}`, a search would read 50,000 rounds of `a, b`, though each round leaves just
//! the same terms with the count one less. Where one round is seen to do only that, it leaps to where the first count
//! is about to run out. A long count that both sides share is skipped whole.

use std::rc::Rc;

use hedgerow_automata::{Term, TermId, Terms};
use hedgerow_grammar::Occurs;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::content::ModelSearch;
use super::front::{Word, both};

/// Fewer rounds than this are read one by one.
const SHORTEST_LEAP: u64 = 1000;
/// The rounds that are left to read one by one, so that the search sees each side of the bound.
const RUN_UP: u64 = 3;
/// The most children that are read in search of the end of one round.
const LONGEST_ROUND: usize = 100;

/// Many rounds at once.
pub(super) struct Leap {
    /// What is left of each term.
    pub terms: Vec<TermId>,
    pub cost: u64,
    pub word: Rc<Word>,
}

/// A repetition with a count: the term, and its two parts.
#[derive(Clone, Copy)]
struct Counter {
    term: TermId,
    body: TermId,
    occurs: Occurs,
}

impl Counter {
    /// The rounds to its next bound, less the run-up.
    fn room(&self) -> u64 {
        let bound = if self.occurs.min > 0 { Some(self.occurs.min) } else { self.occurs.max };
        bound.unwrap_or(0).saturating_sub(RUN_UP)
    }
}

/// The repetitions that a word can start with.
fn first_counters(terms: &Terms, roots: &[TermId]) -> Vec<Counter> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = roots.to_vec();
    while let Some(id) = pending.pop() {
        match terms[id] {
            _ if !terms.has_counter(id) || !seen.insert(id) => {}
            Term::Repeat(body, occurs) => found.push(Counter { term: id, body, occurs }),
            Term::Seq(first, _) if !terms.nullable(first) => pending.push(first),
            _ => pending.extend(terms.parts(id)),
        }
    }
    found
}

/// The terms, with these repetitions some rounds further on.
fn counted_down(terms: &mut Terms, roots: &[TermId], counters: &[Counter], rounds: u64) -> Vec<TermId> {
    let mut later = FxHashMap::default();
    for &Counter { term, body, occurs: Occurs { min, max } } in counters {
        later.insert(term, terms.repeat(body, Occurs::new(min.saturating_sub(rounds), max.map(|max| max - rounds))));
    }
    let keep = &mut |terms: &mut Terms, part| (!terms.has_counter(part)).then_some(part);
    roots.iter().map(|&root| terms.substitute(root, &mut later, keep)).collect()
}

/// Whether a word can start with a count that is too long to be read round by round.
pub(super) fn starts_with_long_count(terms: &Terms, term: TermId) -> bool {
    let is_long = |counter: &Counter| counter.occurs.max.unwrap_or(counter.occurs.min) >= SHORTEST_LEAP;
    first_counters(terms, &[term]).iter().any(is_long)
}

impl ModelSearch<'_> {
    /// What follows a long count at the start of the model, and of each rival, if theirs cover it. A rival that accepts
    /// the rest of a word then accepts all of it, whatever the count has read.
    pub(super) fn after_shared_count(&mut self, model: TermId, rivals: &[TermId]) -> Option<(TermId, Vec<TermId>)> {
        let terms = &self.engine.terms;
        let split = |term| if let Term::Seq(first, rest) = terms[term] { (first, rest) } else { (term, TermId::EMPTY) };
        let (count, rest) = split(model);
        starts_with_long_count(terms, count).then_some(())?;
        let rivals = rivals.iter().map(|&rival| split(rival)).collect_vec();
        let after = |(first, rest)| match first {
            TermId::FAIL => Some(TermId::FAIL),
            _ => self.covers(first, count).then_some(rest),
        };
        Some((rest, rivals.into_iter().map(after).collect::<Option<_>>()?))
    }

    /// The leaps from a model and its rivals, which are given and returned with the model first.
    pub(super) fn leaps(&mut self, state: &[TermId]) -> Vec<Leap> {
        let mut counters = first_counters(&self.engine.terms, state);
        counters.retain(|counter| counter.room() >= SHORTEST_LEAP);
        if counters.is_empty() {
            return Vec::new();
        }
        let starts = self.letters_in(&self.engine.terms.first_leaves(&state[..1]));
        starts.into_iter().filter_map(|start| self.leap(state, &counters, start)).collect()
    }

    /// The leap by rounds that begin with the letter `start`, if such a round is seen to change nothing but the counts.
    fn leap(&mut self, state: &[TermId], counters: &[Counter], start: usize) -> Option<Leap> {
        let letters = self.letters.clone();
        let terms = &mut self.engine.terms;
        // The counters that this letter advances, on either side.
        let read_as = terms.choice([letters[start].left, letters[start].right]);
        let running = counters.iter().copied().filter(|counter| terms.derive(counter.body, read_as) != TermId::FAIL);
        let running = running.collect_vec();
        let rounds = running.iter().map(Counter::room).min()?;
        let after_a_round = counted_down(terms, state, &running, 1);
        let mut now = state.to_vec();
        let mut letter = &letters[start];
        let mut cost = 0_u64;
        let mut round = Rc::new(Word::Empty);
        for _ in 0..LONGEST_ROUND {
            self.spend(state.len()).ok()?;
            for (index, term) in now.iter_mut().enumerate() {
                *term = self.engine.terms.derive(*term, if index == 0 { letter.left } else { letter.right });
            }
            cost = cost.saturating_add(letter.cost);
            round = both(&round, &letter.word);
            if now == after_a_round {
                return Some(Leap {
                    terms: counted_down(&mut self.engine.terms, state, &running, rounds),
                    cost: cost.saturating_mul(rounds),
                    word: Rc::new(Word::Times(round, rounds)),
                });
            }
            letter = &letters[self.next_letter(now[0])?];
        }
        None
    }

    /// The first letter of the model's cheapest word that is not empty.
    fn next_letter(&mut self, model: TermId) -> Option<usize> {
        let enabled = self.letters_in(&self.engine.terms.first_leaves(&[model]));
        self.spend(enabled.len()).ok()?;
        enabled.into_iter().min_by_key(|&letter| {
            let rest = self.engine.terms.derive(model, self.letters[letter].left);
            self.cheapest(rest).map_or(u64::MAX, |(cost, _)| cost.saturating_add(self.letters[letter].cost))
        })
    }
}
