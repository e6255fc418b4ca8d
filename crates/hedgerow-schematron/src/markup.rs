//! Schematron's elements.

use hedgerow_format::ISO_SCHEMATRON;
use hedgerow_grammar::Name;
use hedgerow_xml::{Document, Element, Layout, Node};

pub(super) fn element(local: &str) -> Element {
    Element::new(Name::new(ISO_SCHEMATRON, local))
}

/// An element that holds this text.
pub(super) fn text_element(local: &str, text: String) -> Element {
    element(local).holding([Node::Text(text)])
}

/// The `ns` that binds a prefix for the XPath of the schema.
pub(super) fn declaration(prefix: &str, namespace: &str) -> Element {
    element("ns").with("prefix", prefix).with("uri", namespace)
}

/// The text of a schema with these parts, and with an empty pattern if it has none.
pub(super) fn document(mut root: Element, layout: Layout) -> String {
    if root.elements().all(|part| *part.name.local != *"pattern") {
        root.children.push(element("pattern").into());
    }
    root.bindings = [("".into(), ISO_SCHEMATRON.into())].into();
    Document { before: Vec::new(), root, after: Vec::new() }.write(layout)
}
