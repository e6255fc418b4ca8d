//! What validators refuse or misread although the specification allows it, and what is written instead.
//!
//! A file in a validator's folder serves that validator alone; the files here serve several. Each names the versions
//! in which the fault was seen, and its entries, such as `xsd/count-on-a-group`, in the tables of
//! `tests/outside/workarounds`. There CI shows on a small schema that the fault is still there, and that our result
//! avoids it.
//!
//! They are used on both ways to an XSD: [`loadable`] applies them to a schema that is edited, and `fit` and `build`
//! call them for one that is made from a grammar. A few are only a choice between two correct ways to build
//! something. Those stand where the choice is made, and name their entries there.

pub(crate) mod counts;
pub(crate) mod defaults;
mod large_values;
pub(crate) mod libxml2;
pub(crate) mod loadable;
mod patterns;
pub(crate) mod test_prefixes;
pub(crate) mod xerces;
pub(crate) mod xmlschema;
