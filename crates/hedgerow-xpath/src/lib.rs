//! XPath as it is written: the syntax tree, and the parser for it.
//!
//! This crate is internal to Hedgerow and knows no schemas. Use the `hedgerow` crate for a stable API.

pub mod atomic;
mod error;
pub mod syntax;
pub mod text;

pub use error::Error;
