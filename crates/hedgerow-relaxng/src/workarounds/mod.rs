//! What is done only for the sake of Jing 20220510, the usual validator of RELAX NG.
//!
//! Each step names its entries in `tests/outside/workarounds/relaxng`, on which CI shows that it is still needed. Each
//! holds for a fitted grammar and for a copy, though on other data:
//!
//! | Jing's fault | In a grammar | In a copy |
//! |---|---|---|
//! | Patterns, dates, entities, the order of facets | [`literals`] | [`parameters`] |
//! | Its stack overflows on long lists | [`long_lists`] | The same, and [`combined`] |
//! | Names of XML's fifth edition | An error, or a new name | [`names`] |
//! | IDs that conflict | They become plain names | A warning |
//!
//! Two more are mere choices of a printer: `div { }` for an empty module, and the choice of the default namespace.

mod calendar;
mod combined;
mod jing_depth;
mod literals;
mod long_lists;
mod names;
mod parameters;
mod repair;

pub(crate) use literals::fit_datatypes;
pub(crate) use long_lists::Nesting;
pub(crate) use repair::repair;
