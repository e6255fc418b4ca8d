//! One example document, read as the schema that is inferred from it.

use hedgerow_format::{Entities, Files, Format, Mark, Read, ReadOptions, Signature};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_inference::{Examples, learn};
use hedgerow_xml::parser::Options;

/// The [`Format`] of [`Syntax::Xml`](crate::Syntax::Xml).
pub(crate) struct Example;

impl Format for Example {
    fn signature(&self) -> Signature {
        // It has no mark. Any XML would have it, and a misnamed file is better recognized as the schema that it is.
        Signature { name: "xml", description: "an example document", mark: Mark::Text(|_, _| false) }
    }

    fn is_known_by_extension(&self) -> bool {
        false
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        // The mark says that it is UTF-8 now, whatever it declares.
        let text = format!("\u{FEFF}{}", files.text(file));
        let mut examples = Examples::default();
        let added =
            examples.add(text.as_bytes(), Options { file, ..Options::default() }, &mut Entities::optional(files));
        added.map_err(|error| {
            Diagnostic::new(Span::new(file, error.position.offset..error.position.offset), error.message)
        })?;
        Ok(learn(&examples).into())
    }
}
