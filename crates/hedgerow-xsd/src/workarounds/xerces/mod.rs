//! The faults that only Xerces has.

pub(crate) mod assertions;
pub(crate) mod namespaces;
