//! What every format is told about its output.

use hedgerow_grammar::{Namer, Style};
use hedgerow_xml::Layout;

use crate::alteration::Alteration;
use crate::modules::Modules;
use crate::settings::Settings;
use crate::simplification::Simplification;

/// How to write a schema.
#[derive(Clone, Debug)]
pub struct Target {
    /// The name of the main file.
    pub file_name: String,
    /// The folder of the source's first file as seen from the main file: a URI reference that is empty or ends in `/`.
    pub source_folder: String,
    /// Indentation and line width.
    pub layout: Layout,
    /// Whether modules become one file.
    pub flatten: bool,
    /// The modules that a fitted grammar or a simplified schema is divided into.
    pub modules: Modules,
    /// Whether every element and every content model gets a definition.
    pub is_nf1: bool,
    /// How far to simplify, if that is the job.
    pub simplification: Option<Simplification>,
    /// Whether Schematron beside it will say what it cannot.
    pub has_rules: bool,
    /// What the schema must not have a parser do, since those rules would notice it.
    pub noticed: Vec<Alteration>,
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
    fn file_namer(&self) -> Namer {
        let mut namer = Namer::folding(str::to_lowercase);
        namer.claim_file(self.stem());
        namer
    }

    /// The names of the main file and of further ones with these stems.
    pub fn file_names(&self, stems: impl IntoIterator<Item = impl AsRef<str>>, extension: &str) -> Vec<String> {
        let mut namer = self.file_namer();
        let further = stems.into_iter().map(|stem| format!("{}.{extension}", namer.claim_file(stem.as_ref())));
        [self.file_name.clone()].into_iter().chain(further).collect()
    }

    /// Whether the job is to simplify.
    pub fn is_simplified(&self) -> bool {
        self.simplification.is_some()
    }

    /// Whether a definition may be added only to make the text shorter.
    pub(crate) fn adds_definitions(&self) -> bool {
        !(self.is_nf1 || self.is_simplified())
    }

    /// The name of the main file without its extension.
    pub fn stem(&self) -> &str {
        self.file_name.rsplit_once('.').map_or(&self.file_name, |parts| parts.0)
    }

    /// The main file, with this text.
    pub fn main_file(&self, text: String) -> OutputFile {
        OutputFile { name: self.file_name.clone(), text }
    }

    /// What gets a definition of its own, in a syntax that leaves the choice.
    pub fn style(&self) -> Style {
        let base = if self.adds_definitions() { Style::READABLE } else { Style::LEAN };
        Style { every_element: self.is_nf1, ..base }
    }
}
