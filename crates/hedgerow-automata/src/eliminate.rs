//! An expression for any automaton, by eliminating states.

use std::collections::{BTreeMap, BTreeSet};

use crate::factor::finish;
use crate::{Budget, Dfa, Exhausted, Occurs, TermId, Terms};

impl Dfa {
    /// An expression of at most `max_size` leaves for this minimal automaton: a deterministic one if there is one.
    pub fn term(&self, terms: &mut Terms, max_size: usize, budget: &mut Budget) -> Result<TermId, Exhausted> {
        match self.deterministic_term(terms, max_size, budget) {
            Ok(term) => Ok(term),
            Err(_) => self.eliminate_states(terms, max_size, budget),
        }
    }

    /// An expression that need not be deterministic. Each state in turn is replaced by edges that go around it.
    fn eliminate_states(&self, terms: &mut Terms, max_size: usize, budget: &mut Budget) -> Result<TermId, Exhausted> {
        let count = self.states.len();
        // Two new states, with edges for the empty word. In the end, the edge between them is the answer.
        let entry = count;
        let exit = count + 1;
        let mut out = vec![BTreeMap::<usize, TermId>::new(); count + 2];
        let mut sources = vec![BTreeSet::<usize>::new(); count + 2];
        for (id, state) in self.states.iter().enumerate() {
            out[id].extend(self.leaves_by_target(terms, &state.edges).into_iter().map(|(leaf, target)| (target, leaf)));
            out[id].extend(state.accepting.then_some((exit, TermId::EMPTY)));
        }
        out[entry].insert(0, TermId::EMPTY);
        for (source, edges) in out.iter().enumerate() {
            edges.keys().for_each(|&target| _ = sources[target].insert(source));
        }
        let mut left: BTreeSet<usize> = (0..count).collect();
        // The state that makes the fewest new edges goes first, which keeps the expression short.
        while let Some(state) = left.iter().rev().copied().min_by_key(|&id| sources[id].len() * out[id].len()) {
            budget.spend(left.len() / 4 + sources[state].len() * out[state].len())?;
            left.remove(&state);
            let mut onward = std::mem::take(&mut out[state]);
            let stay = terms.repeat(onward.remove(&state).unwrap_or(TermId::FAIL), Occurs::STAR);
            onward.keys().for_each(|&target| _ = sources[target].remove(&state));
            for source in std::mem::take(&mut sources[state]) {
                let Some(arrive) = out[source].remove(&state) else { continue };
                for (&target, &leave) in &onward {
                    let through = finish(terms, &[arrive, stay, leave]);
                    let edge = out[source].entry(target).or_insert(TermId::FAIL);
                    *edge = terms.choice([*edge, through]);
                    sources[target].insert(source);
                    if terms.size(*edge) > max_size {
                        return Err(Exhausted);
                    }
                }
            }
        }
        Ok(out[entry].get(&exit).copied().unwrap_or(TermId::FAIL))
    }
}
