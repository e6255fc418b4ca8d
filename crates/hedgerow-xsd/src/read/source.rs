//! One schema document, as the loader hands it to the reader.

use std::sync::Arc;

use hedgerow_grammar::FileId;
use hedgerow_xml::{Document, Element};

/// One schema document in one target namespace. Its index among the sources becomes its `DocumentId`.
///
/// A document without a `targetNamespace` is a source once for each namespace that it is included in.
pub(super) struct Source {
    /// The file that holds it. The schemas inside one WSDL share theirs.
    pub file: FileId,
    /// What its file is to be called when it is written, less the extension.
    pub stem: String,
    /// Its markup, whose root is the `schema` element.
    pub xml: Arc<Document>,
    pub target: Arc<str>,
    /// Whether it has no `targetNamespace` of its own.
    pub is_chameleon: bool,
    /// The source at the top of the chain of includes that first led here: an imported one, or the main one.
    pub entry: usize,
    /// The source that each of its links leads to, in document order. A link that was skipped leads nowhere.
    pub links: Vec<Option<usize>>,
}

/// The elements by which a schema document refers to another.
pub(super) const LINKS: &[&str] = &["include", "import", "redefine", "override"];

pub(super) fn is_link(element: &Element) -> bool {
    LINKS.contains(&&*element.name.local)
}
