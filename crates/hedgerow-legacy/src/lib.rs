//! The older schema languages: TREX, RELAX Core, the types of XDuce, and DSD.
//!
//! This crate is internal to Hedgerow and knows no command line. Use the `hedgerow` crate for a stable API.

mod dsd;
mod relaxcore;
mod trex;
mod workarounds;
mod xduce;

pub use dsd::Dsd;
pub use relaxcore::{RelaxCore, RelaxCoreOptions};
pub use trex::Trex;
pub use xduce::Xduce;
