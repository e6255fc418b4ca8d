//! The books that one round of a repair keeps.

use std::rc::Rc;

use hedgerow_datatypes::Comparable;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::keys::row::Row;

/// What one round knows, and what it has done.
#[derive(Default)]
pub(super) struct Round {
    /// The rows by constraint.
    pub rows: FxHashMap<usize, Vec<Rc<Row>>>,
    /// How many rows of a constraint have some values in the scope of an element.
    taken: FxHashMap<(usize, usize, Comparable), usize>,
    /// The elements whose rows are out of date.
    pub changed: FxHashSet<usize>,
    /// The keys that were given a new row, each with the element from which it was sought.
    pub grown: FxHashSet<(usize, usize)>,
}

impl Round {
    /// A round that starts from these rows.
    pub fn new(log: Vec<Rc<Row>>) -> Self {
        let mut round = Round::default();
        for row in log {
            row.values().into_iter().for_each(|values| round.take(&row, &values));
            round.rows.entry(row.constraint).or_default().push(row);
        }
        round
    }

    /// Counts the values as used in each scope of the row.
    pub fn take(&mut self, row: &Row, values: &Comparable) {
        for scope in &row.scopes {
            *self.taken.entry((row.constraint, scope.element, values.clone())).or_default() += 1;
        }
    }

    /// How many rows beside this one, in its scopes, have the values.
    pub fn uses(&self, row: &Row, values: &Comparable) -> usize {
        row.scopes.iter().filter_map(|scope| self.taken.get(&(row.constraint, scope.element, values.clone()))).sum()
    }

    /// Whether this round has changed the row's element, or that of one of its fields.
    pub fn is_stale(&self, row: &Row) -> bool {
        self.changed.contains(&row.element) || row.matched().any(|field| self.changed.contains(&field.0.element))
    }
}
