//! The ways in which a search can end without an answer.

use hedgerow_datatypes::Strings;

/// Why a search has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// It could not tell whether the first set of values lies within the second.
    Datatype(Strings, Strings),
    /// The budget ran out.
    Budget,
    /// There is a counterexample, but it is too large to write, and so to check.
    TooLarge,
}
