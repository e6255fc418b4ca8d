//! Conditions as grammars: a model and a condition together become a plain model.
//!
//! A condition is a boolean formula over *atoms*, each a question that an automaton answers by reading an element's
//! attributes and children (`scan`). The part of the model that the formula is about (`window`) is split by the answers
//! (`paths`). Where an atom asks about a child's own content, that child's rule is cut in two first (`pieces`).

mod formula;
mod limits;
mod marks;
mod paths;
mod pieces;
mod refiner;
mod scan;
mod sets;
mod shuffle;
mod type_selector;
mod values;
mod window;

pub use limits::Limits;
pub use marks::{Mark, Marks};
pub(crate) use refiner::Refiner;
pub(crate) use sets::product;
pub use type_selector::TypeSelector;
pub use values::restrict_value;
