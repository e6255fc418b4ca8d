//! What is done only for the sake of a parser of DTDs.
//!
//! A workaround names the validator, its version, and its entry in `tests/outside/workarounds/dtd`, on which CI shows
//! that it is still needed. A DTD is never copied: it is fitted like any other schema, so these hold for every result.

mod depth;
mod expansion;

pub(crate) use depth::models_too_deep;
pub(crate) use expansion::Expansion;
