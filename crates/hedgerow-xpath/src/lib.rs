//! XPath as it is written: the syntax tree, and the parser for it.
//!
//! This crate is internal to Hedgerow and knows no schemas. Use the `hedgerow` crate for a stable API.

mod parse;
mod syntax;

pub use parse::parse;
pub use syntax::{Expr, Selection, Step, every_child};
