//! Conditions: what a schema language cannot say in its structure, said as small formulas about an element.
//!
//! A [`Condition`] has three readings. As a grammar ([`Marks`]), it lets the proof show that a model and its conditions
//! together equal their source. As XPath ([`Printer`], [`Reader`]), it is an assertion of XSD 1.1 or of Schematron. And
//! as a [`sentence()`], it tells the author of a document what is wrong. [`learn()`] finds the conditions for a
//! conversion.
//!
//! This crate is internal to Hedgerow and knows no schema syntax. Use the `hedgerow` crate for a stable API.

mod alike;
mod apply;
mod condition;
pub mod context;
mod definitions;
mod features;
mod identifiers;
mod joining;
mod kind;
mod learn;
mod measures;
#[cfg(test)]
mod properties;
mod sentence;
mod tidy;
mod words;
mod xpath;

pub use apply::{Limits, Mark, Marks, TypeSelector, restrict_value};
pub use condition::{Amount, Axis, Condition, Count};
pub use definitions::Definitions;
pub use identifiers::Identifiers;
pub use kind::{Fit, Kind};
pub use learn::{Learned, LengthLimiter, Variants, learn, learn_by_ancestors};
pub use sentence::{Piece, Subject, message, sentence};
pub use xpath::{
    AttributeTyping, ContentTyping, Depth, Dialect, END_MARK, ElementTyping, Member, Printer, Reader, Reading, Scope,
    Sight, SimpleTyping, Typed, Typings, Variable, Variables, can_test, exception_test, members_test, regex_for_xerces,
    remarks_on, tests_of_blanks, with_end_mark,
};
