//! Regular expressions over numbered symbols, their automata, and their deterministic forms.
//!
//! An expression is a [`Term`] in an arena of [`Terms`]. Besides the usual operators it has counters, interleave, and
//! *unordered* symbols, which may stand anywhere in a word, as attributes do. Terms are read by derivatives. What is
//! read is a *letter*: a set of symbols, since one input may match several at once. A [`Dfa`] is built from the
//! derivatives, and can be turned back into a term, which is deterministic if it can be.
//!
//! This crate is internal to Hedgerow and knows nothing of XML. Use the `hedgerow` crate for a stable API.

mod budget;
pub mod budgets;
mod chain;
mod derive;
mod deterministic;
mod dfa;
mod eliminate;
mod factor;
mod inspect;
mod occurs;
mod requirements;
mod symbols;
mod terms;

pub use budget::{Budget, Exhausted};
pub use deterministic::NoForm;
pub use dfa::{Dfa, State};
pub use inspect::{components, partition_by_membership};
pub use occurs::Occurs;
pub use symbols::Symbol;
pub use terms::{Term, TermId, TermList, Terms};

/// An insertion-ordered map with a fast hash, so that results never depend on hash order.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// An insertion-ordered set, which also serves as an interner.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
