//! XPath 2.0, with XPath 1.0's behaviour as a mode.
//!
//! ```text
//! text --parse--> syntax::Expr --compile--> Program --Evaluator, on a Tree--> Sequence
//! ```
//!
//! All expressions of one schema are compiled into one [`Program`], once. An [`Evaluator`] runs it on one document,
//! within a budget. Both recurse as deep as their limits allow, so they need a large stack.
//!
//! This crate is internal to Hedgerow and knows no schemas. Use the `hedgerow` crate for a stable API.

pub mod atomic;
mod compile;
mod document;
mod error;
mod evaluate;
mod functions;
mod program;
mod sequence;
pub mod syntax;
#[cfg(test)]
mod tests;
pub mod text;

pub use atomic::{Atomic, AtomicType};
pub use compile::{FUNCTIONS, Scope, XSD};
pub use document::{Annotation, NodeId, NodeKind, NodeName, SchemaType, Tree, TypedValue};
pub use error::Error;
pub use evaluate::{Documents, Evaluator};
pub use program::{ExprId, Extent, FunctionId, Host, PatternId, Program, VariableId, Version};
pub use sequence::{Item, Node, Sequence, TreeId};
