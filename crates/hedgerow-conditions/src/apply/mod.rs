//! Conditions as grammars: a model and a condition together become a plain model.
//!
//! A condition is a boolean formula over *atoms*. An atom is a question that an `automaton` answers by reading an
//! element's attributes and children, such as "has a `b`". `restrict` finds the part of the model that the formula is
//! about, and `paths` splits that part by the answers. Where an atom asks about a child's own content, `pieces` first
//! cuts that child's rule in two: the elements that pass, and those that fail.

mod automaton;
mod formula;
mod limits;
mod marks;
mod name_filter;
mod paths;
mod pieces;
mod refiner;
mod restrict;
mod sets;
mod shuffle;
mod type_selector;
mod values;

pub use limits::Limits;
pub use marks::{Mark, Marks};
pub(crate) use refiner::Refiner;
pub(crate) use sets::product;
pub use type_selector::TypeSelector;
pub use values::restrict_value;
