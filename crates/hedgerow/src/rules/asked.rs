//! The rules that count for a schema.

use hedgerow_schematron::model::RuleSet;

/// The rules that were asked for when a schema was loaded.
#[derive(Default)]
pub(crate) struct Asked {
    /// The schema's own, if they count, and then those of further files.
    pub sets: Vec<RuleSet>,
    /// The phase that was chosen.
    pub phase: Option<String>,
}
