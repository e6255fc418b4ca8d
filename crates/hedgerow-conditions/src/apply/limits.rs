//! The budgets for making a grammar of conditions.

use hedgerow_grammar::{ExprId, Grammar, budgets};

/// What the conditions of one element may cost.
#[derive(Clone, Copy)]
pub struct Limits {
    pub(super) steps: u64,
    /// The most leaves that its model may then have, written out, and how deep that may nest.
    size: usize,
    depth: usize,
    /// The most pieces that one rule may be cut into. A rule that holds itself then holds all of them, so the work grows
    /// with their square.
    pub(super) pieces: usize,
}

impl Limits {
    /// For conditions that are to be written. They leave room, so that what is written can be read.
    pub const WRITING: Self = Self { steps: budgets::WRITE_CONDITIONS, size: 100_000, depth: 300, pieces: 800 };
    /// For those of a schema that is read.
    pub const READING: Self = Self { steps: budgets::READ_CONDITIONS, size: 4_000_000, depth: 600, pieces: 1_200 };

    /// Whether a model may become the other. One that was too large already may keep its size.
    pub(super) fn allow(self, grammar: &Grammar, before: ExprId, after: ExprId) -> bool {
        grammar.size(after) <= self.size.max(grammar.size(before)) && grammar.depth(after) <= self.depth
    }
}
