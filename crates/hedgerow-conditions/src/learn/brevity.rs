//! A condition that is too long to read is cut into several, or left out. Where there are too many, they are joined.

use std::sync::Arc;

use hedgerow_grammar::{Grammar, Prefixes};

use crate::{Condition, Dialect, Printer};

/// The most characters in one test, and the most in one that could be cut.
const LONGEST: usize = 2_000;
const LONGEST_UNCUT: usize = 400;
const MOST_PIECES: usize = 8;

/// Measures conditions as they will be written.
pub struct Ruler {
    dialect: Dialect,
    prefixes: Prefixes,
    default_namespace: Arc<str>,
}

/// Tests of which one holds just where this one does.
fn cases(test: &Condition) -> Vec<Condition> {
    match test {
        Condition::Any(parts) => parts.clone(),
        Condition::Has(axis, inner) => cases(inner).into_iter().map(|case| Condition::has(*axis, case)).collect(),
        Condition::All(parts) => {
            let longest = (0..parts.len())
                .filter(|&index| cases(&parts[index]).len() > 1)
                .max_by_key(|&index| parts[index].length());
            let Some(index) = longest else { return vec![test.clone()] };
            let with = |case| {
                Condition::all(parts[..index].iter().cloned().chain([case]).chain(parts[index + 1..].iter().cloned()))
            };
            cases(&parts[index]).into_iter().map(with).collect()
        }
        _ => vec![test.clone()],
    }
}

impl Ruler {
    /// A ruler for conditions on the elements of this grammar.
    pub fn new(grammar: &Grammar, dialect: Dialect) -> Self {
        let prefixes = Prefixes::new(grammar.origin.prefixes.iter().cloned());
        Self { dialect, prefixes, default_namespace: dialect.default_namespace(grammar) }
    }

    fn length(&mut self, clause: &Condition) -> usize {
        let mut printer = Printer::new(self.dialect, &mut self.prefixes);
        printer.default_namespace = self.default_namespace.clone();
        printer.test(clause).chars().count()
    }

    /// As few conditions as say what these do, in their order, and are short enough.
    pub fn join(&mut self, clauses: impl IntoIterator<Item = Condition>) -> Vec<Condition> {
        // Those about the element's value stay alone, as a reader must take their parts in order.
        let (alone, others): (Vec<_>, Vec<_>) = clauses.into_iter().partition(Condition::is_of_value);
        let mut groups = Vec::<Vec<Condition>>::new();
        let mut room = 0;
        for clause in others {
            let length = self.length(&clause) + "() and ".len();
            match groups.last_mut().filter(|_| length <= room) {
                Some(group) => group.push(clause),
                None => {
                    groups.push(vec![clause]);
                    room = LONGEST;
                }
            }
            room = room.saturating_sub(length);
        }
        groups.into_iter().map(Condition::all).chain(alone).collect()
    }

    /// Clauses that say what this one does and are short enough, if there are a few such.
    pub(super) fn cut(&mut self, clause: Condition) -> Option<Vec<Condition>> {
        let mut done = Vec::new();
        let mut pending = vec![clause];
        while let Some(clause) = pending.pop() {
            let length = self.length(&clause);
            let parts = clause.disjuncts();
            let breach = |part: &Condition| {
                if let Condition::Not(inner) = part {
                    cases(inner)
                } else {
                    part.conjuncts().iter().map(|one| !one.clone()).collect()
                }
            };
            let longest = (0..parts.len())
                .filter(|&index| breach(&parts[index]).len() > 1)
                .max_by_key(|&index| parts[index].length());
            let pieces = longest.filter(|_| length > LONGEST_UNCUT).map(|index| {
                let with = |case: Condition| {
                    Condition::any(
                        parts[..index].iter().cloned().chain([!case]).chain(parts[index + 1..].iter().cloned()),
                    )
                };
                breach(&parts[index]).into_iter().rev().map(with).collect::<Vec<_>>()
            });
            // What each piece repeats must not outweigh what is cut.
            let is_worth_it = |pieces: &Vec<Condition>| {
                length > LONGEST || pieces.iter().map(Condition::length).sum::<usize>() < clause.length() * 3 / 2
            };
            match pieces
                .filter(|pieces| is_worth_it(pieces) && done.len() + pending.len() + pieces.len() <= MOST_PIECES)
            {
                Some(pieces) => pending.extend(pieces),
                None if length <= LONGEST => done.push(clause),
                None => return None,
            }
        }
        Some(done)
    }
}
