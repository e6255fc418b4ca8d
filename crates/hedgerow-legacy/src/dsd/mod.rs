//! DSD 1.0, which is only read.
//!
//! What an element may hold depends on its attributes and on the path from the root. So there is a rule for each element
//! definition and each state of the context patterns, with an alternative for each case of the tests on its attributes.

mod cases;
mod eager;
mod lower;
mod model;
mod read;
mod strings;
mod symbols;
#[cfg(test)]
mod tests;

use hedgerow_format::reading::Documents;
use hedgerow_format::{Files, Format, Mark, Read, ReadOptions, Signature};
use hedgerow_grammar::{Diagnostic, FileId};
use hedgerow_xml::Document;

/// Document Structure Description 1.0, in `.dsd` files. It is only read.
pub struct Dsd;

impl Format for Dsd {
    fn signature(&self) -> Signature {
        Signature { name: "dsd", description: "a DSD", mark: Mark::Root("", Some("DSD")) }
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        let parse = |files: &mut Files<'_>, next| {
            // An included file may hold a single definition.
            let signature = if next == file {
                self.signature()
            } else {
                Signature { mark: Mark::Root("", None), ..self.signature() }
            };
            files.xml_by(Document::parse_with_instructions, next, &signature)
        };
        let documents = Documents::load(files, file, &parse, symbols::included_address)?;
        let (description, grammar) = read::read(&documents, &mut files.warnings)?;
        lower::lower(&description, grammar).map(Read::from)
    }
}
