//! Runs a [`RuleSet`](crate::model::RuleSet) on documents.
//!
//! A [`Checker`] has the rules of one phase, compiled once for all documents and threads. It makes a [`Report`] of each
//! [`Document`], and [`svrl`] writes that in the standard's own language.

mod compile;
mod document;
mod evaluate;
mod nodes;
mod report;
mod svrl;

pub use compile::Checker;
pub use document::{Document, Library};
pub use evaluate::Copies;
pub use report::{Finding, Outcome, Report, Text};
pub use svrl::svrl;
