//! Laying out one file as it is written: why that can fail, and how it goes for the syntaxes that are XML.

use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::Layout;
use hedgerow_xml::markup::{Markup, Vocabulary};

use crate::files::{Files, Signature};

/// Why a file was not laid out.
#[derive(Debug)]
pub enum NotLaidOut {
    /// Its syntax has no layout.
    Unsupported,
    /// It is not written in its syntax.
    Malformed(Diagnostic),
    /// The result differed from it in more than layout, which is a bug.
    Changed,
}

impl From<Diagnostic> for NotLaidOut {
    fn from(problem: Diagnostic) -> Self {
        NotLaidOut::Malformed(problem)
    }
}

/// Lays out a file of an XML syntax. It need only be well-formed and have the right root.
pub fn lay_out_xml(
    files: &mut Files<'_>,
    file: FileId,
    signature: &Signature,
    vocabulary: Vocabulary,
    layout: Layout,
) -> Result<String, NotLaidOut> {
    files.check_xml_alone(file, signature)?;
    let text = files.text(file);
    let markup = Markup::scan(&text)
        .map_err(|error| Diagnostic::new(Span::new(file, error.offset..error.offset), error.message))?;
    let result = markup.print(vocabulary, layout);
    let is_same = Markup::scan(&result).is_ok_and(|again| markup.is_same_as(&again, vocabulary));
    if is_same { Ok(result) } else { Err(NotLaidOut::Changed) }
}
