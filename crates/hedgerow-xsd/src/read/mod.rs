//! From schema documents to the model: find the documents, check their markup, give every global component an id, and
//! then read each with its references resolved.

mod declarations;
mod documents;
mod markup;
mod names;
mod node;
mod overrides;
mod reader;
mod types;
mod versions;
mod vocabulary;
mod xsd11;

use hedgerow_format::Files;
use hedgerow_grammar::{Diagnostic, FileId};

pub(crate) use documents::SIGNATURE;

use super::findings::Findings;
use super::model::{Schema, Version};

pub(crate) fn read(
    files: &mut Files<'_>,
    file: FileId,
    version: Version,
    findings: &mut Findings,
) -> Result<Schema, Diagnostic> {
    let (sources, version) = documents::load(files, file, version, findings)?;
    reader::Reader::new(&sources, version, findings).schema()
}
