//! The two forms of a schema, and the ways between them.
//!
//! A [`Schema`](schema::Schema) is what the author wrote. A [`Grammar`] is what it means, in NF1. [`lower`] goes from
//! the first to the second and [`raise`] goes back.
//!
//! This crate is internal to Hedgerow and knows no files and no syntax. Use the `hedgerow` crate for a stable API.

mod alphabet;
mod annotations;
pub mod assessment;
mod diagnostic;
mod grammar;
mod key_path;
mod keys;
mod loss;
mod lower;
mod name_set;
mod namespace_map;
mod naming;
mod quoting;
mod raise;
pub mod schema;
pub mod sharing;
mod source;
pub mod stack;

pub use alphabet::{Alphabet, Atom};
pub use annotations::{ANNOTATIONS, Annotations};
pub use diagnostic::{Advice, Diagnostic, closest};
pub use grammar::{
    Doctype, Expr, ExprId, ExprMap, Gaps, Grammar, Has, Memo, NameMatching, NamesId, Note, NoteId, Origin, Role, Rule,
    RuleId, Stated, Values,
};
pub use hedgerow_automata::{Budget, Exhausted, Occurs, OrderedMap, OrderedSet, budgets, components};
pub use hedgerow_xml::{FileId, Name};
pub use key_path::{KeyPath, KeyRoute};
pub use keys::{Declaration, Key, KeyKind, Keys, Supplied, SuppliedAttributes};
pub use loss::{Direction, LossKind};
pub use lower::{DEEPEST, check_restrictions, datatype_of, lower, within_limits};
pub use name_set::NameSet;
pub use namespace_map::NamespaceMap;
pub use naming::{Namer, Prefixes, Usage, Variant, identifier, is_portable_name};
pub use quoting::{MessagePart, message_parts, quoted};
pub use raise::{Style, definitions, name_class, raise};
pub use source::{Location, SourceFile, Sources, Span};
