//! Rules that travel: those of Schematron come in as assertions, and assertions and alternatives go out to Schematron.
//!
//! Both ways must bridge one gap. A rule finds its nodes by their names, and an assertion by their types.

mod incoming;
mod outgoing;
mod structure;

pub(crate) use incoming::add_rules;
pub(crate) use outgoing::{has_tests, outgoing_tests};
