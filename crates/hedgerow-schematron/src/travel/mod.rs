//! Rules that travel between Schematron and the assertions of XSD 1.1.
//!
//! ```text
//! RuleSet --variables--> --explicit--> --bans, reach--> IncomingRule        (`to_assertions`)
//! OutgoingTest --xpath1, unless the binding is xslt2--> patterns            (`from_assertions`)
//! those patterns, our conditions and the source's rules --> one file        (`joining`)
//! ```

mod bans;
mod explicit;
mod from_assertions;
mod joining;
mod reach;
mod signatures;
mod to_assertions;
mod values;
mod variables;
mod xpath1;
mod xpath1_values;

pub use from_assertions::{Carried, Departure};
pub use joining::{in_phase, joined, without};
pub use to_assertions::{Candidate, candidates};
