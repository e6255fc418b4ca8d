//! Documents in XPath's data model.

mod annotation;
mod axes;
mod build;
mod names;
mod tree;

pub use annotation::{Annotation, SchemaType, TypedValue};
pub(crate) use axes::Cursor;
pub(crate) use names::NameId;
pub use names::{NodeKind, NodeName};
pub(crate) use tree::Identity;
pub use tree::{NodeId, Tree};
