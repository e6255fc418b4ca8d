//! The rules that count for a schema.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use hedgerow_schematron::run::Checker;

use super::documents::Fetched;

/// The rules that were asked for when a schema was loaded.
#[derive(Clone, Default)]
pub(crate) struct Asked {
    /// The schema's own, if they count, and then those of further files.
    pub sets: Vec<Arc<Loaded>>,
    /// The phase that was chosen.
    pub phase: Option<String>,
    /// What becomes of the rules that the schema embeds or that a document names.
    pub use_of_own: Use,
    /// Whether the schema came from local files, so that its rules may read others.
    pub is_local: bool,
    /// The note about the embedded rules that are not run, if there are any.
    pub note: OnceLock<Option<String>>,
}

/// What becomes of the rules that a schema embeds or that a document names.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Use {
    /// A note says that they are there.
    #[default]
    Noted,
    /// They are run. Those that a document names are loaded when it is validated.
    Run,
    /// They are run, and the schema was found through a document, whose rules it has already.
    RunAsNamed,
}

/// One rule set, ready to run.
pub(crate) struct Loaded {
    pub checker: Checker,
    /// The documents that it names by a literal address, such as code lists.
    pub documents: Fetched,
}

impl Loaded {
    /// The file that it is, or is embedded in.
    pub fn path(&self) -> &Path {
        &self.checker.rules().sources.files[0].path
    }

    /// Whether it comes from this file, which may be spelled in another way.
    pub fn is_from(&self, path: &Path) -> bool {
        let is_same = |own: &Path| path.canonicalize().is_ok_and(|other| own == other);
        let are_spelled_alike = hedgerow_format::normalize(self.path()) == hedgerow_format::normalize(path);
        are_spelled_alike || self.path().canonicalize().is_ok_and(|own| is_same(&own))
    }
}
