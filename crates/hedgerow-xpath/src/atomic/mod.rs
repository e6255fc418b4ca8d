//! Atomic values, with the casts and operators of "XQuery 1.0 and XPath 2.0 Functions and Operators" (F&O).
//!
//! Where XSD 1.0 and 1.1 differ, values are those of 1.1, which has more: the year 0, `+INF`, and any text as a URI.
//! The implicit time zone is UTC.

mod arithmetic;
mod calendar;
mod cast;
mod compare;
pub(crate) mod decimal;
mod duration;
mod moment;
mod numbers;
mod parse;
#[cfg(test)]
mod tests;
mod types;
mod value;

pub use calendar::Component;
pub use duration::Duration;
pub use moment::Moment;
pub use numbers::Arithmetic;
pub use types::AtomicType;
pub use value::{Atomic, QualifiedName};
