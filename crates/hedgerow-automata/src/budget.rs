//! Step budgets. They count work, never seconds, so a result is the same on any machine.

/// The budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the step budget ran out")]
pub struct Exhausted;

/// The steps that a construction may still take.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
}

impl Budget {
    /// A budget of this many steps.
    pub fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// Takes `steps` from the budget. If it has too few, it is left with none, so a caller may ignore the error and see
    /// it at the next call.
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let left = self.left.checked_sub(steps as u64);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(Exhausted)
    }

    /// Adds steps, for work that may grow with a streamed input.
    pub fn grant(&mut self, steps: u64) {
        self.left = self.left.saturating_add(steps);
    }

    /// The steps that it still has.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Runs `work` on at most `steps` of this budget, so that one hard part cannot starve the others.
    pub fn share<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let granted = steps.min(self.left);
        let mut part = Budget::new(granted);
        let result = work(&mut part);
        self.left -= granted - part.left;
        result
    }
}
