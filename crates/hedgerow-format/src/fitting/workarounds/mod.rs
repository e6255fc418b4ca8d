//! The steps that several targets take only for a validator's sake.
//!
//! Each names the validator, its version, and its entries in the tables of `tests/outside/workarounds`, on which CI
//! shows that it is still needed. Those for the spelling of patterns are in `hedgerow-datatypes`.

pub(super) mod counts;
pub(super) mod entities;
pub(super) mod ids;
pub(super) mod literals;
pub(super) mod size;
