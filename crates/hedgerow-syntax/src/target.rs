//! What every format is told about its output.

use hedgerow_grammar::{Namer, Style};
use hedgerow_xml::Layout;

use crate::settings::Settings;

/// How to write a schema.
#[derive(Clone, Debug)]
pub struct Target {
    /// The name of the main file.
    pub file_name: String,
    /// The folder of the source's first file as seen from the main file: a URI reference that is empty or ends in `/`.
    pub way_to_source: String,
    /// Indentation and line width.
    pub layout: Layout,
    /// Whether modules become one file.
    pub flatten: bool,
    /// Whether every element and every content model gets a definition.
    pub is_nf1: bool,
    /// Whether to add as few definitions as possible.
    pub is_simplified: bool,
    /// Whether Schematron beside it will say what it cannot.
    pub has_rules: bool,
    /// The options that only one format has.
    pub settings: Settings,
}

/// One file of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// Its name, with no folder.
    pub name: String,
    /// Its text.
    pub text: String,
}

impl Target {
    /// Names the files beside the main one. Some file systems ignore case, so the names differ by more.
    pub(crate) fn file_namer(&self) -> Namer {
        let mut namer = Namer::folding(str::to_lowercase);
        namer.claim_file(self.stem());
        namer
    }

    pub(crate) fn stem(&self) -> &str {
        self.file_name.rsplit_once('.').map_or(&self.file_name, |parts| parts.0)
    }

    pub(crate) fn main_file(&self, text: String) -> OutputFile {
        OutputFile { name: self.file_name.clone(), text }
    }

    /// What gets a definition of its own, in a syntax that leaves the choice.
    pub(crate) fn style(&self) -> Style {
        let base = if self.is_nf1 || self.is_simplified { Style::LEAN } else { Style::READABLE };
        Style { every_element: self.is_nf1, ..base }
    }
}
