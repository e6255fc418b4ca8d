//! Results.

use std::path::{Path, PathBuf};

use crate::disk::write_files;
use crate::{Class, Diagnostic, Error, LossKind, Report, Syntax};

/// One file of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its name, with no folder.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// A schema that was made from another.
#[derive(Clone, Debug)]
pub struct Output {
    pub(crate) syntax: Syntax,
    pub(crate) files: Vec<OutputFile>,
    pub(crate) schematron: Option<OutputFile>,
    pub(crate) embedded_schematron: Option<OutputFile>,
    pub(crate) report: Report,
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) trace: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) is_empty: bool,
    pub(crate) unexamined: Vec<LossKind>,
    /// The files as the read-back loaded them, until the witnesses have been held against their tests.
    pub(crate) as_read_back: Option<std::sync::Arc<crate::Schema>>,
}

/// The size and the class of a schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Its named definitions.
    pub definitions: usize,
    /// Its kinds of element.
    pub elements: usize,
    /// Its patterns, counted as in RELAX NG. For an XSD they are its particles, attributes and facets.
    pub patterns: usize,
    /// The length of all its files, in UTF-8.
    pub bytes: usize,
    /// The tightest class that it is known to be in as written.
    pub class: Class,
}

/// The result of [`Schema::simplify`](crate::Schema::simplify).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplified {
    /// The simpler schema.
    pub output: Output,
    /// The source.
    pub before: Summary,
    /// The result.
    pub after: Summary,
}

impl Output {
    /// The syntax that it is in.
    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// The text of the main file.
    pub fn text(&self) -> &str {
        self.files.first().map_or("", |file| &file.text)
    }

    /// All files, the main one first. They refer to each other by name, so they belong in one folder.
    pub fn files(&self) -> &[OutputFile] {
        &self.files
    }

    /// The rules that [`OutputOptions::schematron`](crate::OutputOptions::schematron) asked for.
    ///
    /// ```
    /// use hedgerow::{Fidelity, OutputOptions, Schema, Syntax};
    ///
    /// let schema = Schema::parse("element price { attribute net { text } | attribute gross { text } }", Syntax::Rnc)?;
    /// let mut options = OutputOptions::from(Syntax::Xsd);
    /// options.schematron = Some("price.sch".into());
    /// let output = schema.convert(options)?;
    /// assert_eq!(output.report().fidelity, Fidelity::Exact);
    /// assert!(output.schematron().unwrap().text.contains("count(@gross | @net) = 1"));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn schematron(&self) -> Option<&OutputFile> {
        self.schematron.as_ref()
    }

    /// The source's own rules, if [`OutputOptions::embedded_schematron`](crate::OutputOptions::embedded_schematron) asked
    /// for them.
    pub fn embedded_schematron(&self) -> Option<&OutputFile> {
        self.embedded_schematron.as_ref()
    }

    /// The verdict, the losses and the notes.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// What was repaired so that validators take the result, and what no repair could help.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How many suspected losses of this kind the report leaves out, because of
    /// [`losses_per_kind`](crate::OutputOptions::losses_per_kind).
    pub fn unexamined(&self, kind: LossKind) -> usize {
        self.unexamined.iter().filter(|&&other| other == kind).count()
    }

    /// Every file that was read to make it.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// What each pass changed, a line each.
    pub fn trace(&self) -> &[String] {
        &self.trace
    }

    /// Whether it accepts no document at all.
    pub fn accepts_nothing(&self) -> bool {
        self.is_empty
    }

    /// Writes all files, those of Schematron too, into a folder, as [`write_files`] does.
    pub fn write_to(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let files = self.files.iter().chain(&self.schematron).chain(&self.embedded_schematron);
        write_files(files.map(|file| (folder.as_ref().join(&file.name), file.text.as_str())), &self.inputs)
    }
}
