//! XPath as it is written: the syntax tree, and the parser for it.
//!
//! This crate is internal to Hedgerow and knows no schemas. Use the `hedgerow` crate for a stable API.

pub mod atomic;
mod error;
mod old_syntax;
mod parse;
pub mod syntax;
pub mod text;

pub use error::Error;
pub use old_syntax::{Expr, Selection, Step, every_child};
pub use parse::parse;
