//! The part of XPath that selectors and fields use (XSD 1.0 part 1, section 3.11.6).
//!
//! `.//p:item/@id | code` has two alternatives. The first starts at any depth, takes one step to a child, and ends at an
//! attribute.

use crate::name_set::NameSet;

/// One alternative of a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KeyRoute {
    /// Whether it starts with `.//`.
    pub is_deep: bool,
    /// The names of the children on the way. Steps that stay in place are left out.
    pub steps: Vec<NameSet>,
    /// The names of the attribute at its end, if it has one.
    pub attribute: Option<NameSet>,
}

/// A selector or a field.
#[derive(Clone, Debug)]
pub struct KeyPath {
    /// As it was written.
    pub text: String,
    /// Its alternatives.
    pub routes: Vec<KeyRoute>,
}
