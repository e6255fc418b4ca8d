//! Side tables for the expressions of one grammar.

use super::ExprId;

/// A map from expressions to values, kept as a vector. Ids are dense, so a look-up needs no hash.
///
/// It is as long as its highest id. So it suits a table that serves a whole pass, while a hash map suits one that is
/// made anew for each model.
#[derive(Clone, Debug)]
pub struct ExprMap<V>(Vec<Option<V>>);

impl<V> Default for ExprMap<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V> ExprMap<V> {
    /// The value for the expression, if it has one.
    pub fn get(&self, id: ExprId) -> Option<&V> {
        self.0.get(id.index())?.as_ref()
    }

    /// Gives the expression this value, in place of any that it had.
    pub fn insert(&mut self, id: ExprId, value: V) -> &mut V {
        if self.0.len() <= id.index() {
            self.0.resize_with(id.index() + 1, || None);
        }
        self.0[id.index()].insert(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_was_inserted_has_a_value() {
        let mut map = ExprMap::default();
        map.insert(ExprId(5), 'a');
        map.insert(ExprId(2), 'b');
        map.insert(ExprId(5), 'c');
        assert_eq!([2, 3, 5, 6].map(|id| map.get(ExprId(id)).copied()), [Some('b'), None, Some('c'), None]);
    }
}
