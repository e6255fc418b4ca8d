//! Solves the models of many elements side by side, before the learner asks for them one by one.
//!
//! To abstract two models needs the learner, but to solve the abstract ones does not. Each solution depends only on
//! its models and on a share of the budget that is fixed beforehand, so it does not matter which thread finds it.

use hedgerow_automata::{Budget, TermId, budgets};
use hedgerow_grammar::{ExprId, stack};
use rustc_hash::FxHashSet;

use super::alphabet::{AbstractModels, Detail};
use super::learner::Learner;
use super::solve::solve;

/// So many pairs are abstracted, and then solved. Each gets an equal part of the budget that is left.
const BATCH: usize = 64;
/// For fewer pairs than this, a second thread costs more than it saves.
const FEW: usize = 8;

/// A pair of an exact and a wide model, ready to be solved.
struct Task {
    both: [TermId; 2],
    models: AbstractModels,
    /// Whether the pair came up again in the tests for its children.
    is_recursive: bool,
}

impl Learner {
    /// Fills `ahead` for the independent parts of these pairs of an exact and a wide model.
    pub(super) fn solve_ahead(&mut self, pairs: impl Iterator<Item = [ExprId; 2]>) {
        let mut batch = Vec::new();
        let mut seen = FxHashSet::default();
        for pair in pairs {
            for both in self.parts_of(pair) {
                if both[0] != both[1] && !self.solved.contains_key(&both) && seen.insert(both) {
                    batch.extend(self.task(both));
                }
                if batch.len() == BATCH {
                    self.solve_batch(std::mem::take(&mut batch));
                }
            }
        }
        self.solve_batch(batch);
    }

    fn task(&mut self, both: [TermId; 2]) -> Option<Task> {
        self.open.insert(both, false);
        let models = self.abstract_models(both, Detail::Content);
        let (_, is_recursive) = self.open.pop().expect("these models were opened above");
        Some(Task { both, models: models?, is_recursive })
    }

    fn solve_batch(&mut self, batch: Vec<Task>) {
        let share = budgets::LEARN_A_MODEL.min(self.budget.left() / batch.len().max(1) as u64);
        let ruler = &self.ruler;
        let run = |Task { both, models, is_recursive }| {
            let budget = &mut Budget::new(share);
            let solution = solve(models, Detail::Content, budget, &mut ruler.clone());
            (both, (solution, is_recursive), budget.left())
        };
        let solutions =
            if batch.len() < FEW { batch.into_iter().map(run).collect() } else { stack::map_side_by_side(batch, run) };
        for (both, solved, left) in solutions {
            _ = self.budget.spend((share - left) as usize);
            // A pair that ran out of steps, with fewer than a model may take, is solved again in its turn.
            self.ahead.extend((left > 0 || share == budgets::LEARN_A_MODEL).then_some((both, solved)));
        }
    }
}
