//! From schema documents to the model: find the documents, check their markup, give every global component an id, and
//! then read each with its references resolved.

mod built_in;
mod declarations;
mod documents;
mod joining;
mod markup;
mod names;
mod node;
mod overrides;
mod reader;
mod source;
mod types;
mod versions;
mod vocabulary;
mod wsdl;
mod xsd11;

use hedgerow_format::Files;
use hedgerow_grammar::{Diagnostic, FileId};

pub(crate) use documents::SIGNATURE;
pub(crate) use wsdl::WSDL_11_SIGNATURE;

use super::findings::Findings;
use super::model::{Schema, Version};

/// Reads an XSD file, or the schemas of a WSDL file, with all that it refers to. The schema is of this `version`,
/// unless one of its documents needs XSD 1.1.
pub(crate) fn read(
    files: &mut Files<'_>,
    file: FileId,
    version: Version,
    findings: &mut Findings,
) -> Result<Schema, Diagnostic> {
    let documents::Loaded { sources, version, has_wsdl } = documents::load(files, file, version, findings)?;
    let mut schema = reader::Reader::new(&sources, version, findings).schema()?;
    if has_wsdl {
        joining::join(&mut schema, &sources);
    }
    Ok(schema)
}
