//! From schema documents to the model, in three steps:
//!
//! 1. `documents` finds all documents, in XSD files and inside WSDL files, and `markup` checks each against the schema
//!    for schemas.
//! 2. `reader` gives every global component an id, so that a reference may come before its definition.
//! 3. `declarations` and `types` read each component, with its references resolved.
//!
//! The rules that relate one component to another are checked later, on the model.

mod built_in;
mod declarations;
mod documents;
mod element;
mod joining;
mod key_paths;
mod markup;
mod names;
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
