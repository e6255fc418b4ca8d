//! Lays out the markup of a schema as it is written. Nothing is expanded or respelled: only white space changes, and only
//! where it means nothing.

mod content;
mod print;
mod scan;
#[cfg(test)]
mod tests;

pub use content::Vocabulary;
pub use scan::{Malformed, Markup};
