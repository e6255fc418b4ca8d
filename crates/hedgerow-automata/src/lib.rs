//! Regular expressions over numbered symbols, their automata, and their deterministic forms.
//!
//! This crate is internal to Hedgerow and knows nothing of XML. Use the `hedgerow` crate for a stable API.

mod budget;
pub mod budgets;
mod chain;
mod demands;
mod derive;
mod deterministic;
mod dfa;
mod eliminate;
mod factor;
mod inspect;
mod occurs;
mod symbols;
mod terms;

pub use budget::{Budget, Exhausted};
pub use deterministic::NoForm;
pub use dfa::{Dfa, State};
pub use inspect::{components, partition_by_membership};
pub use occurs::Occurs;
pub use symbols::Symbol;
pub use terms::{Term, TermId, Terms};

/// An insertion-ordered map with a fast hash, so that results never depend on hash order.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// An insertion-ordered set, which also serves as an interner.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
