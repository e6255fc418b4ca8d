//! Repairs a generated document until it passes tests in XPath: an XSD's assertions, or rules from outside.

mod clues;
mod edits;
mod fault;
mod goal;
pub(super) mod repair;
mod values;

pub use fault::{Assertions, Demands, Fault, Judge};
