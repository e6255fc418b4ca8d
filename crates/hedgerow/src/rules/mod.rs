//! Schematron rules: which of them count for a schema, and running them on documents.

mod asked;
mod documents;
mod findings;
mod judge;
mod loading;
mod notes;
mod running;

pub(crate) use asked::{Asked, Use};
pub(crate) use judge::RuleJudge;
pub(crate) use loading::check_phase;
pub(crate) use notes::Opening;
pub(crate) use running::Running;
