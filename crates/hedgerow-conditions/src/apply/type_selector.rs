//! Conditions on attributes alone, such as those that select a type alternative in XSD 1.1.

use hedgerow_automata::{Budget, Exhausted};
use hedgerow_grammar::{ExprId, Grammar};

use super::limits::Limits;
use super::refiner::Refiner;
use crate::Condition;

/// Applies such conditions to the models of one grammar. Those share most of their parts, which it looks at only once.
pub struct TypeSelector(Refiner);

impl Default for TypeSelector {
    fn default() -> Self {
        Self(Refiner::new(0))
    }
}

impl TypeSelector {
    /// What matches the model and meets the condition. Each call has a budget of its own.
    pub fn restrict(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        condition: &Condition,
    ) -> Result<ExprId, Exhausted> {
        self.0.budget = Budget::new(Limits::WRITING.steps);
        self.0.restrict(grammar, model, condition)
    }
}
