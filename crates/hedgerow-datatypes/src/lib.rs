//! The datatypes of XSD 1.0, and sets of strings built from them.
//!
//! A [`Datatype`] is a built-in type with facets. [`Strings`] adds unions, exceptions and lists, and answers the
//! questions that a schema tool has: is this string in the set, does one set include another, what is an example.
//!
//! This crate is internal to Hedgerow and knows nothing of grammars. Use the `hedgerow` crate for a stable API.

mod builtin;
mod comparable;
mod datatype;
mod decimal_forms;
mod difference;
mod entities;
mod formula;
mod machine;
mod meaning;
mod pattern;
mod ranges;
mod regular;
mod sample;
mod spell;
mod strings;
mod time;
mod translate;
mod value;

pub use builtin::{Builtin, Whitespace, is_blank, is_space, tokens};
pub use comparable::Comparable;
pub use datatype::{Bound, Datatype};
pub use difference::Difference;
pub use entities::Undeclared;
pub use pattern::{Case, Pattern, case_variants, counts, leading_set, may_only_follow_in_name};
pub use regular::Regular;
pub use strings::Strings;
pub use time::{DAY, Duration, Fields, days_before, month_and_day};
pub use value::{Context, Detached, Literal, significant_digits, stable_hash, standard_prefix};
