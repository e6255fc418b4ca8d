//! Conditions that find their elements by name and ancestors, as the rules of Schematron do, and not by type.

mod choose;
mod declared;
mod enforce;
mod graph;
mod rule;

pub use choose::rules;
pub use declared::{Context, Contexts};
pub use enforce::enforce;
pub use rule::Rule;
