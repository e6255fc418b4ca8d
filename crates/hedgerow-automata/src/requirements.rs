//! Gives a widened language back what its source required: something at all, a first symbol, a last one, or one
//! anywhere.
//!
//! `(a | b)*, (b | c+)` has no deterministic form, and the nearest that the orbit construction finds is `(a | b)*, c*`.
//! That may be empty, and the source may not. With that requirement it is `((a | b)+, c*) | c+`, and still
//! deterministic.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Budget, Dfa, Exhausted, Symbol, Term, TermId, Terms};

/// Each requirement can double a form, so only this many parts are required one by one.
const MOST_REQUIRED_PARTS: usize = 6;

/// Where in a word a symbol is required.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    First,
    Last,
    Anywhere,
}

/// One of these sorted symbols must stand at this position. The empty word has no first or last symbol, and so passes
/// those.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Requirement(Position, Vec<Symbol>);

/// The term for the same words read backwards.
fn reversed(terms: &mut Terms, id: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
    if let Some(&known) = done.get(&id) {
        return known;
    }
    let parts = terms.parts(id).into_iter().rev().map(|part| reversed(terms, part, done)).collect::<Vec<_>>();
    let result = terms.rebuild(&terms[id].clone(), parts);
    *done.entry(id).or_insert(result)
}

/// The smallest parts of which every word has a match.
fn required_parts(terms: &Terms, id: TermId, found: &mut Vec<TermId>) {
    match terms[id] {
        _ if terms.nullable(id) || found.len() >= MOST_REQUIRED_PARTS => {}
        Term::OneOf(_) | Term::Choice(_) => found.push(id),
        _ => terms.parts(id).into_iter().for_each(|part| required_parts(terms, part, found)),
    }
}

/// What every word of the term has, with what matters most first.
fn requirements(terms: &mut Terms, source: TermId) -> Vec<Requirement> {
    let backwards = reversed(terms, source, &mut FxHashMap::default());
    let mut required = Vec::new();
    required_parts(terms, source, &mut required);
    let something = (!terms.nullable(source)).then(|| Requirement(Position::Anywhere, terms.symbols(&[source])));
    let ends = [(Position::First, source), (Position::Last, backwards)];
    let ends = ends.map(|(position, term)| Requirement(position, terms.first_symbols(&[term])));
    let parts = required.into_iter().map(|part| Requirement(Position::Anywhere, terms.symbols(&[part])));
    something.into_iter().chain(ends).chain(parts).unique().collect()
}

impl Dfa {
    /// The minimal automaton of its words that meet the requirement.
    fn meeting(&self, Requirement(position, symbols): &Requirement, budget: &mut Budget) -> Result<Dfa, Exhausted> {
        let is_required = |class: &Vec<Symbol>| class.iter().any(|symbol| symbols.binary_search(symbol).is_ok());
        let required = self.classes.iter().map(is_required).collect_vec();
        // A state remembers whether the word so far meets it. That is `None` while the word is empty.
        let expand = |&(state, is_met): &(usize, Option<bool>), _: &mut Budget| {
            let after = |class: usize| match position {
                Position::First => is_met.unwrap_or(required[class]),
                Position::Last => required[class],
                Position::Anywhere => is_met == Some(true) || required[class],
            };
            let state = &self.states[state];
            let moves = state.edges.iter().map(|&(class, target)| (class, (target, Some(after(class)))));
            Ok((state.accepting && is_met.unwrap_or(*position != Position::Anywhere), moves.collect()))
        };
        Dfa::explore(self.classes.clone(), (0, None), budget, expand)?.0.minimize(budget)
    }
}

impl Terms {
    /// Deterministic terms between `wide`, which is one, and its subset `source`. Each meets one more requirement of
    /// `source` than the one before. There may be none.
    pub fn with_requirements(
        &mut self,
        wide: TermId,
        source: TermId,
        max_size: usize,
        budget: &mut Budget,
    ) -> Vec<TermId> {
        let mut forms = Vec::new();
        let requirements = requirements(self, source);
        // The sets take part in the product only so that its classes tell the required symbols from the others.
        let sets = requirements.iter().map(|requirement| self.one_of(requirement.1.iter().copied())).collect_vec();
        let automaton = Dfa::product(self, &[&[wide], &sets[..]].concat(), budget).and_then(|(product, rests)| {
            product.accepting_where(|state| self.nullable(rests[state][0])).minimize(budget)
        });
        let Ok(mut kept) = automaton else { return forms };
        for requirement in requirements {
            let Ok(tighter) = kept.meeting(&requirement, budget) else { break };
            // A requirement that holds already, or that leaves no deterministic form, is passed over.
            if tighter != kept
                && let Ok(form) = tighter.deterministic_term(self, max_size, budget)
            {
                forms.push(form);
                kept = tighter;
            }
        }
        forms
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Occurs;

    #[test]
    fn a_free_choice_gets_back_its_first_and_last_symbols() {
        let mut terms = Terms::default();
        let [a, b, c] = [0, 1, 2].map(|symbol| terms.one_of([symbol]));
        let any = terms.one_of([0, 1, 2]);
        let wide = terms.repeat(any, Occurs::STAR);
        let source = terms.seq_all([a, b, c]);
        let forms = terms.with_requirements(wide, source, 100, &mut Budget::new(100_000));
        let mut accepts = |word: &[TermId]| {
            let rest = word.iter().fold(forms[forms.len() - 1], |rest, &letter| terms.derive(rest, letter));
            terms.nullable(rest)
        };
        assert!(accepts(&[a, b, c]) && accepts(&[a, c, b, a, c]));
        for word in [&[][..], &[b, c], &[a, b], &[a, c]] {
            assert!(!accepts(word));
        }
    }
}
