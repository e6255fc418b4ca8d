//! The pieces that a schema is gathered from.

use hedgerow_format::{ISO_SCHEMATRON, Subjects, XSLT};
use hedgerow_grammar::Span;
use hedgerow_xml::{Attribute, Bindings, Element};

/// The attribute of a `schema` that names its binding.
pub(super) const BINDING: &str = "queryBinding";

/// Rules that were written together: those of one construct, or a whole `schema`.
pub(super) struct Unit {
    pub parts: Vec<Element>,
    pub prefixes: Bindings,
    pub subjects: Subjects,
    /// The `schema` that it was, less its children.
    pub head: Option<Element>,
}

impl Unit {
    pub fn binding(&self) -> Option<&Attribute> {
        self.head.as_ref()?.attribute("", BINDING)
    }

    /// The children of its phase with this id, if it has that phase.
    pub fn active(&self, phase: &str) -> Option<Vec<Element>> {
        let phase = self.parts.iter().find(|part| is(part, "phase") && part.get("id") == Some(phase))?;
        Some(phase.elements().cloned().collect())
    }
}

pub(super) fn span(markup: &Element) -> Span {
    Span::new(markup.file, markup.range.clone())
}

/// Whether it is this element of Schematron.
pub(super) fn is(markup: &Element, local: &str) -> bool {
    markup.name.is(ISO_SCHEMATRON, local)
}

pub(super) fn is_xslt(markup: &Element) -> bool {
    *markup.name.namespace == *XSLT
}
