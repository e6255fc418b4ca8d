//! The syntaxes: for each a reader, a fitter that holds its limits, and a printer that decides nothing.
//!
//! This crate is internal to Hedgerow and knows no command line. Use the `hedgerow` crate for a stable API.

mod dtd;
mod files;
mod fitting;
mod references;
mod relaxng;
mod rtg;
mod syntax;
mod text;
mod xsd;

use std::path::Path;
use std::sync::Arc;

use hedgerow_grammar::{Diagnostic, Exhausted, Grammar, Sources, Style, lower, within_limits};
use hedgerow_rewrite::{Effort, Rewriting};
use hedgerow_xml::Layout;

pub use files::{Access, Entities, Files, LARGEST_FILE, MOST_FILES, Resolver};
pub(crate) use fitting::{Fitted, each_part, note_foreign_annotations, without_ids};
pub use syntax::{ProcessContents, Syntax};

/// A schema as it was written, where its syntax has more to say than its grammar.
#[derive(Debug)]
pub struct Written(Form);

#[derive(Debug)]
enum Form {
    RelaxNg(hedgerow_grammar::schema::Schema),
    Xsd(xsd::Documents),
    GrammarOnly,
}

/// A schema that has been read.
#[derive(Debug)]
pub struct Read {
    /// What was written.
    pub written: Written,
    /// What it means, not yet reduced. A lone module of RELAX NG can be well written and still mean nothing.
    pub grammar: Result<Grammar, Diagnostic>,
}

/// Reads a schema and all that it refers to. `dtd_namespace` is for a DTD's elements that have no other.
pub fn read(
    files: &mut Files<'_>,
    path: &Path,
    syntax: Syntax,
    dtd_namespace: Option<&str>,
) -> Result<Read, Diagnostic> {
    let file = files.open_first(path)?;
    let (form, grammar) = match syntax {
        Syntax::Rnc | Syntax::Rng => {
            let schema = relaxng::read(files, file, syntax)?;
            let grammar = lower(&schema);
            (Form::RelaxNg(schema), grammar)
        }
        Syntax::Rtg => (Form::GrammarOnly, Ok(lower(&rtg::parse(&files.text(file), file)?)?)),
        Syntax::Dtd => (Form::GrammarOnly, Ok(dtd::read(files, file, dtd_namespace)?)),
        Syntax::Xsd => xsd::read(files, file).map(|(documents, grammar)| (Form::Xsd(documents), Ok(grammar)))?,
    };
    grammar.iter().try_for_each(within_limits)?;
    Ok(Read { written: Written(form), grammar })
}

/// What to write, and how.
#[derive(Clone, Debug)]
pub struct Target {
    /// The syntax.
    pub syntax: Syntax,
    /// The name of the main file.
    pub file_name: String,
    /// Indentation and line width.
    pub layout: Layout,
    /// Whether modules become one file.
    pub flatten: bool,
    /// Whether every element and every content model gets a definition.
    pub is_nf1: bool,
    /// Whether to add as few definitions as possible.
    pub is_simplified: bool,
    /// Whether an XSD declares globally every element that it can.
    pub global_elements: bool,
    /// Whether an XSD has hints for xjc.
    pub jaxb: bool,
    /// How an XSD's wildcards treat what they match.
    pub process_contents: ProcessContents,
    /// How many losses of one kind are enough.
    pub losses_per_kind: Option<std::num::NonZeroUsize>,
}

impl Target {
    fn stem(&self) -> &str {
        self.file_name.rsplit_once('.').map_or(&self.file_name, |parts| parts.0)
    }

    fn main_file(&self, text: String) -> OutputFile {
        OutputFile { name: self.file_name.clone(), text }
    }

    /// What gets a definition of its own.
    pub fn style(&self) -> Style {
        let base = if self.is_nf1 || self.is_simplified { Style::LEAN } else { Style::READABLE };
        Style { every_element: self.is_nf1 || matches!(self.syntax, Syntax::Rtg | Syntax::Dtd), ..base }
    }

    /// What a proof about this target may give out.
    pub fn effort(&self, source: &Grammar) -> Effort {
        let effort = Effort { enough: self.losses_per_kind, ..Effort::default() };
        if self.syntax == Syntax::Dtd || source.origin.fixes_prefixes {
            Effort { is_portable: dtd::is_portable, ..effort }
        } else {
            effort
        }
    }
}

/// One file of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// Its name, with no folder.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// A schema that was written out as it was read.
#[derive(Debug)]
pub struct Transcript {
    /// The files, the main one first.
    pub files: Vec<OutputFile>,
    /// Whether a model had to be repaired, so that the language may have changed.
    pub is_repaired: bool,
}

impl Written {
    /// The schema as written, if the target can say it so. `grammar` is its meaning, if it has one.
    pub fn transcribe(
        &self,
        sources: &Sources,
        grammar: Option<&Grammar>,
        target: &Target,
    ) -> Result<Option<Transcript>, Diagnostic> {
        Ok(match (&self.0, grammar) {
            (Form::RelaxNg(schema), _) if target.syntax.is_relax_ng() && !target.is_simplified && !target.is_nf1 => {
                Some(Transcript { files: relaxng::transcribe(schema, sources, target)?, is_repaired: false })
            }
            (Form::Xsd(documents), Some(grammar))
                if target.syntax == Syntax::Xsd && !target.global_elements && !target.jaxb =>
            {
                xsd::transcribe(documents, sources, grammar, target)
            }
            _ => None,
        })
    }

    /// How many definitions the source has, if that is not plain from its grammar.
    pub fn definitions(&self) -> Option<usize> {
        match &self.0 {
            Form::RelaxNg(schema) => Some(relaxng::count_definitions(schema)),
            Form::Xsd(documents) => Some(documents.count_definitions()),
            Form::GrammarOnly => None,
        }
    }
}

/// Fits the grammar to the target, recording what that changes, and prints it. The main file comes first.
/// `judge` gets the fitted grammar, and may run while the files are printed.
pub fn write<T>(
    work: &mut Rewriting,
    target: &Target,
    judge: impl FnOnce(&mut Rewriting) -> T,
) -> Result<(Vec<OutputFile>, T), Exhausted> {
    work.notes.extend(Arc::clone(&work.grammar.origin).unmodelled.iter().cloned());
    let origin = &work.grammar.origin;
    if target.syntax != Syntax::Dtd && !(origin.entities.is_empty() && origin.notations.is_empty()) {
        work.notes.insert("the DTD's general entities and notations were dropped: only a DTD can declare them".into());
    }
    let files = match target.syntax {
        Syntax::Rnc | Syntax::Rng => relaxng::write(work, target),
        Syntax::Rtg => rtg::write(work, target),
        Syntax::Xsd => return xsd::write(work, target, judge),
        Syntax::Dtd => dtd::write(work, target)?,
    };
    Ok((files, judge(work)))
}
