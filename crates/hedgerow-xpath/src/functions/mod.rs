//! The function library: all of F&O 1.0, and what rules use of XSLT and of XPath 3.
//!
//! `position`, `last`, `current`, `true`, `false`, `not`, `boolean`, `exists`, `empty` and `concat` are not here, since
//! the compiler makes operations of them.

mod calendar;
mod call;
mod deep_equal;
mod definition;
mod documents;
mod names;
mod numbers;
mod regex;
mod sequences;
mod strings;
mod table;

pub(crate) use call::Call;
pub(crate) use definition::{Implicit, MAX_ARITY, Needs};
pub(crate) use table::library;
