//! The faults that only Xerces has.

pub(crate) mod alternatives;
pub(crate) mod assertions;
pub(crate) mod namespaces;
pub(crate) mod xpath;
