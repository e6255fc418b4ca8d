//! Conditions with their context.

use hedgerow_grammar::NameSet;

use crate::Condition;

/// Conditions on all elements of a context.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Which elements the rule is for. It asks only for the names of an element and of its ancestors.
    pub context: Condition,
    /// What those elements must meet.
    pub conditions: Vec<Condition>,
}

impl Rule {
    /// The names that its elements can have.
    pub fn names(&self) -> NameSet {
        NameSet::union_all(self.context.disjuncts().iter().map(|one| match one.conjuncts().first() {
            Some(Condition::Named(names)) => names.clone(),
            _ => NameSet::any(),
        }))
    }
}
