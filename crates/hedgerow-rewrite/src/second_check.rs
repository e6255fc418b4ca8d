//! The search for a valid document that conditions reject. There is none unless Hedgerow has a bug.

use std::sync::OnceLock;

use hedgerow_grammar::{Direction, Grammar};

use crate::Rewriting;
use crate::differences::lost_document;

/// That search, which runs once, on the first thread that has time to ask.
pub struct SecondCheck<'a> {
    source: &'a Grammar,
    conditioned: &'a Grammar,
    lost: OnceLock<Option<String>>,
}

impl<'a> SecondCheck<'a> {
    /// The check of a result that `work` has made from the source, and that accepts what `conditioned` does. `None` if
    /// it could blame the conditions for what they did not do.
    pub fn new(source: &'a Grammar, work: &mut Rewriting, conditioned: &'a Grammar) -> Option<Self> {
        work.seal();
        let mut changes = work.stages.iter().flat_map(|stage| &stage.changes);
        let has_narrowed = changes.any(|change| change.direction == Direction::Narrower);
        // As plain attributes, `xsi:type` and `xsi:nil` are outside the verdict, and fitting drops them.
        let declares_xsi = !source.origin.interprets_xsi && source.name_sets().any(|names| names.has_type_or_nil());
        let is_comparable =
            !has_narrowed && !declares_xsi && source.origin.interprets_xsi == conditioned.origin.interprets_xsi;
        is_comparable.then(|| Self { source, conditioned, lost: OnceLock::new() })
    }

    /// Such a document, if one can be found. To find none proves nothing.
    pub fn lost_document(&self) -> Option<&str> {
        self.lost.get_or_init(|| lost_document(self.source, self.conditioned)).as_deref()
    }
}
