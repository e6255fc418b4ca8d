//! Learns a grammar from example documents.
//!
//! Documents are streamed into one summary for each name under each parent's name. So memory grows with the vocabulary,
//! and not with the input. The summaries of a name are then merged unless they plainly differ, and each type gets
//! attributes, and a value or a deterministic model of its children. Whatever is generalized, every example stays
//! valid.
//!
//! This crate is internal to Hedgerow and knows no syntax. Use the `hedgerow` crate for a stable API.

mod children;
mod examples;
mod learn;
mod summary;
mod types;
mod values;

pub use examples::Examples;
pub use learn::learn;
