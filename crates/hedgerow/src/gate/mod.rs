//! Whether a new version meets a requirement, apart from the changes that a baseline accepts.

mod baseline;
mod coverage;
mod judging;
mod unversioned;
mod verdict;

pub use baseline::Baseline;
pub(crate) use baseline::VERSION;
pub(crate) use coverage::Coverage;
pub use verdict::{Gate, Requirement};
