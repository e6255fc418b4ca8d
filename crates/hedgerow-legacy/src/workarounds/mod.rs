//! What is done only for the sake of MSV 2009.1, the one validator of TREX and RELAX Core.
//!
//! Each step names its entries in the tables of `tests/outside/workarounds`, on which CI shows that it is still needed.
//! Neither syntax is ever copied: a schema in it is fitted like any other, so these steps hold for every result.

mod datatypes;
mod late_text;

pub(crate) use datatypes::fit_for_msv;
pub(crate) use late_text::LateText;
