//! Subsets: a schema with only what some examples use, or without some names.
//!
//! Each family narrows its own written model, so that names, types and documentation stay. They all decide what goes in
//! the same way, on [`Models`]. A format proves nothing here either: the caller checks the result.

mod grammar;
mod models;
mod request;
mod selection;
mod usage;

pub use grammar::narrow_grammar;
pub use models::{Leaf, LeafKind, Models, Part, PartId, Wish};
pub use request::{Dropped, Reason, Stay, Subset, UsedWildcards};
pub use selection::Selection;
pub use usage::{Place, Usage, Use};
