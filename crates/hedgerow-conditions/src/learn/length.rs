//! Keeps conditions short enough to read. One that is too long is cut into several, or left out. Where a validator
//! needs there to be few, short ones are joined.

use std::sync::Arc;

use hedgerow_grammar::{Grammar, Prefixes};

use crate::{Condition, Definitions, Dialect, Printer, Variables};

/// The most characters in one test. A longer one that cannot be cut is not written, and its loss stays.
const MAX_LENGTH: usize = 2_000;
/// A test of more characters than this is cut, if it can be.
const PREFERRED_LENGTH: usize = 300;
/// A test of up to this many characters is plain.
const PLAIN_LENGTH: usize = 260;
/// The most tests that one clause is cut into.
const MAX_PIECES: usize = 8;

/// Measures conditions as they will be written.
#[derive(Clone)]
pub struct LengthLimiter {
    dialect: Dialect,
    prefixes: Prefixes,
    default_namespace: Arc<str>,
}

/// Splits a test into cases, so that it holds just if one of them does: `a[@x or @y]` gives `a[@x]` and `a[@y]`.
fn cases(test: &Condition) -> Vec<Condition> {
    match test {
        Condition::Any(parts) => parts.clone(),
        Condition::Has(axis, inner) => cases(inner).into_iter().map(|case| Condition::has(*axis, case)).collect(),
        Condition::All(parts) => {
            // Distribute over one conjunct only, the longest that splits. All of them would multiply the cases.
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

impl LengthLimiter {
    /// A ruler for conditions on the elements of this grammar.
    pub fn new(grammar: &Grammar, dialect: Dialect) -> Self {
        let prefixes = Prefixes::new(grammar.origin.prefixes.iter().cloned());
        Self { dialect, prefixes, default_namespace: dialect.default_namespace(grammar) }
    }

    fn length(&mut self, clause: &Condition) -> usize {
        let definitions = Definitions::default();
        self.length_with(clause, (self.dialect != Dialect::XPath2).then(|| Variables::new(&definitions)))
    }

    fn length_with(&mut self, clause: &Condition, variables: Option<Variables<'_>>) -> usize {
        let mut prefixes = std::mem::take(&mut self.prefixes);
        let mut printer = Printer::new(self.dialect, &mut prefixes);
        printer.default_namespace = self.default_namespace.clone();
        printer.variables = variables;
        let length = printer.test(clause).chars().count();
        self.prefixes = prefixes;
        length
    }

    /// Whether a reader can take the clause in at once. A long list counts as one word, whatever the dialect.
    pub(super) fn is_plain(&mut self, clause: &Condition) -> bool {
        let definitions = Definitions::default();
        self.length_with(&clause.without_kinds(), Some(Variables::new(&definitions))) <= PLAIN_LENGTH
    }

    /// Joins neighbouring clauses with `and`, as far as each result stays short enough.
    pub fn join(&mut self, clauses: impl IntoIterator<Item = Condition>) -> Vec<Condition> {
        // Those about the element's own value stay alone: their parts must be read in order, as one may guard the next.
        let (alone, others): (Vec<_>, Vec<_>) = clauses.into_iter().partition(Condition::is_of_value);
        let mut groups = Vec::<Vec<Condition>>::new();
        let mut room = 0;
        for clause in others {
            let length = self.length(&clause) + "() and ".len();
            match groups.last_mut().filter(|_| length <= room) {
                Some(group) => group.push(clause),
                None => {
                    groups.push(vec![clause]);
                    room = MAX_LENGTH;
                }
            }
            room = room.saturating_sub(length);
        }
        groups.into_iter().map(Condition::all).chain(alone).collect()
    }

    /// Cuts a clause into a few short ones that together say the same: `p or not(q or r)` gives `p or not(q)` and `p or
    /// not(r)`. `None` if a piece stays too long.
    pub(super) fn cut(&mut self, clause: Condition) -> Option<Vec<Condition>> {
        // The name of a kind hides how much there is to read, and keeps a clause from being cut.
        let written_out = Some(&clause).filter(|clause| clause.has_kinds()).map(Condition::without_kinds);
        let mut pending = vec![written_out.filter(|whole| self.length(whole) > MAX_LENGTH).unwrap_or(clause)];
        let mut done = Vec::new();
        while let Some(clause) = pending.pop() {
            let length = self.length(&clause);
            let parts = clause.disjuncts();
            // The ways in which one disjunct can be false. Each gives a piece.
            let failures = |part: &Condition| {
                if let Condition::Not(inner) = part {
                    cases(inner)
                } else {
                    part.conjuncts().iter().map(|one| !one.clone()).collect()
                }
            };
            let longest = (0..parts.len())
                .filter(|&index| failures(&parts[index]).len() > 1)
                .max_by_key(|&index| parts[index].length());
            let pieces = longest.filter(|_| length > PREFERRED_LENGTH).map(|index| {
                let with = |case: Condition| {
                    Condition::any(
                        parts[..index].iter().cloned().chain([!case]).chain(parts[index + 1..].iter().cloned()),
                    )
                };
                // Reversed, because `pending` is a stack.
                failures(&parts[index]).into_iter().rev().map(with).collect::<Vec<_>>()
            });
            // Each piece repeats the other disjuncts. Unless the clause must be cut, the total may grow by half at
            // most.
            let is_worth_it = |pieces: &Vec<Condition>| {
                length > MAX_LENGTH || pieces.iter().map(Condition::length).sum::<usize>() < clause.length() * 3 / 2
            };
            match pieces.filter(|pieces| is_worth_it(pieces) && done.len() + pending.len() + pieces.len() <= MAX_PIECES)
            {
                Some(pieces) => pending.extend(pieces),
                None if length <= MAX_LENGTH => done.push(clause),
                None => return None,
            }
        }
        Some(done)
    }
}
