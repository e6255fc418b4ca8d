//! What all steps of solving two abstract models share.

use hedgerow_grammar::{ExprId, Grammar, budgets};

use super::alphabet::{Alphabet, Letters};
use super::facts::Fact;
use super::matcher::Matcher;
use super::outline::Outline;
use crate::apply::Refiner;

/// An exact model, and a wide one that has all its words.
pub(super) struct Pair {
    pub exact: ExprId,
    pub wide: ExprId,
    /// The letters about which they tell. The others have been left out of their words.
    pub letters: Letters,
}

/// An abstract grammar, and the means to ask about its models.
pub(super) struct Problem<'a> {
    pub alphabet: Alphabet,
    pub grammar: Grammar,
    /// It holds the budget too.
    pub refiner: &'a mut Refiner,
    outline: Outline,
}

impl<'a> Problem<'a> {
    pub fn new(alphabet: Alphabet, grammar: Grammar, refiner: &'a mut Refiner) -> Self {
        Self { alphabet, grammar, refiner, outline: Outline::default() }
    }

    /// The letters that occur in the model.
    pub fn letters(&mut self, model: ExprId) -> Letters {
        self.outline.letters(&self.alphabet, &self.grammar, model).clone()
    }

    /// Whether some word of the model may have all the facts. Out of budget, the answer is yes, which is the safe one: a
    /// cube is accepted only on a no.
    pub fn may_have(&mut self, model: ExprId, cube: &[Fact]) -> bool {
        let matcher = Matcher::new(&self.alphabet, cube);
        let ask = |budget: &mut _| self.outline.has_match(&self.grammar, model, &matcher, budget);
        let budget = self.refiner.budget();
        budget.spend(4).is_err() || budget.share(budgets::CHECK_A_CANDIDATE, ask).unwrap_or(true)
    }
}
