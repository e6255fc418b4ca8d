//! The name that a source has for the elements which pass a test.

use std::sync::Arc;

/// How well a test tells the elements of a kind from their namesakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    /// Of the namesakes that can stand in its place and are valid by any definition, just those of the kind pass.
    Exact,
    /// All elements of the kind pass, and some namesakes may too.
    Loose,
}

/// One of several definitions for elements of the same name, such as `db.cals.table` beside `db.html.table`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    /// The names of its definitions. There are several where their parent treats them all alike.
    pub names: Vec<Arc<str>>,
    /// What the source says about it, if that is short.
    pub summary: Option<String>,
    /// How well the test tells it from the others.
    pub fit: Fit,
}
