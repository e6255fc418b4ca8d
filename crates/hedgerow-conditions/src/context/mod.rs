//! Conditions that find their elements by name and ancestors, as the rules of Schematron do, and not by type.

mod assign;
mod case_names;
mod choose;
mod declared;
mod enforce;
mod graph;
mod namesakes;
mod parts;
mod rule;

pub use assign::rules;
pub use declared::{Context, Contexts};
pub use enforce::enforce;
pub use rule::Rule;
