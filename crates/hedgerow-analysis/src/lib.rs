//! Questions about grammars: is a document valid, does one grammar include another, what does a document look like.
//!
//! All of them work on the derivatives of content models, which an [`Engine`] compiles. Names are handled as *atoms*:
//! the classes of names that no set in the grammars tells apart, so that a wildcard is a finite set.
//!
//! This crate is internal to Hedgerow and knows no schema syntax. Use the `hedgerow` crate for a stable API.

pub mod compare;
mod determinism;
mod engine;
mod equivalence;
pub mod generate;
mod graph;
mod identity_notes;
mod keys;
mod positions;
pub mod validate;

pub use determinism::Determinism;
pub use engine::{AttributePhase, Engine, Leaf, Side, TEXT};
pub use equivalence::equivalent_by_shape;
pub use graph::{containment_graph, model_graph};
pub use identity_notes::{demand as key_demand, identity_notes};
pub use keys::row::keyword as key_keyword;
pub use positions::Positions;
