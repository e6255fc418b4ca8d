//! The passes, the set operations, and the proof of what they changed.
//!
//! A pass works on a [`Rewriting`], which holds the grammar and a record of every step that may have changed its
//! language. [`prove`] then turns that record into a verdict, with losses and their witnesses.
//!
//! Some words recur in this crate:
//!
//! - A *rule* is one type of element. It has a *label*, which is a set of names, and a *model*, which is its content.
//! - The *owner* of a model is its rule, or `None` for the start of the grammar.
//! - Two rules *compete* if their labels overlap, so that an element's name does not tell which of them it follows.
//! - A *suspect* is a loss that a step may have caused, and a *witness* is a document that shows a loss.
//!
//! The three hardest modules each open with a worked example: `determinize`, `tighten` and `proof`.
//!
//! This crate is internal to Hedgerow and knows no syntax. Use the `hedgerow` crate for a stable API.

pub mod classify;
mod combine;
mod competition;
mod definitions;
mod determinize;
mod differences;
pub mod ids;
mod lift;
mod merge;
mod proof;
pub mod references;
mod rewriting;
mod second_check;
pub mod separate;
mod simplify;
#[cfg(test)]
mod testing;
mod tighten;
mod verdict;
mod whole;

pub use combine::{Product, disambiguate, intersect, subtract, union, values, without_interleave};
pub use determinize::{Determinizer, any_order, determinize, is_choice_of_elements};
pub use differences::{Difference, differences, differences_with_owners};
pub use merge::{merge, merge_duplicates};
pub use proof::{Effort, prove, prove_conditioned};
pub use rewriting::{Rewriting, Suspect};
pub use second_check::SecondCheck;
pub use simplify::{EqualDefinitions, Size, normalize, prune, simplify};
pub use tighten::{Class, tighten, tighten_by_parts, tighten_or_coarsen};
pub use verdict::{Fidelity, Loss, Proof};
pub use whole::{Cause, Equality, equality, prove_whole};
