//! The classes of grammars, by what it takes to know the type of an element.

/// A class of grammars. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// Local: the label gives the type.
    Ltg,
    /// Single-type: the label and the parent's type do.
    Stg,
    /// Restrained competition: those and the labels to the left.
    Rcg,
    /// Unambiguous restrained competition: those and the labels to the right.
    Urcg,
    /// Generalized restrained competition, which every language has a grammar in.
    Grcg,
}
