//! Runs compiled expressions.
//!
//! Operands are evaluated from left to right, and only as far as the result needs them. So `a or b` is true without a
//! look at `b` if `a` is.

mod compare;
mod construct;
mod convert;
mod evaluator;
mod filters;
mod keys;
mod nodes;
mod operations;
mod patterns;
mod steps;
mod variables;

pub use evaluator::{Documents, Evaluator};
