//! What validators refuse or misread although the specification allows it, and what is written instead.

pub(crate) mod exposed_wildcards;
pub(crate) mod limits;
pub(crate) mod loadable;
mod repeated_groups;
