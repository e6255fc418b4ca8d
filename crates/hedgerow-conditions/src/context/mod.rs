//! Conditions that find their elements by name and ancestors, as the rules of Schematron do, and not by type.

mod choose;
mod enforce;
mod graph;
mod rule;

pub use choose::rules;
pub use enforce::enforce;
pub use rule::Rule;
