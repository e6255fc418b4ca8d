//! The attributes that any element of XSLT may have, and that change the meaning of all that is in it (XSLT 3.0, 3.4).
//!
//! None of them is supported. Passing over one would make tests mean something else without a word.

use hedgerow_grammar::{Diagnostic, Span};
use hedgerow_xml::{Attribute, Element};

use super::markup::{Outcome, Tag, XSLT, tag};
use crate::model::Binding;

const SETTINGS: [&str; 5] = ["xpath-default-namespace", "use-when", "expand-text", "default-collation", "version"];

/// Those of an element. On an element that is not XSLT's, they are in XSLT's namespace.
pub(super) fn settings(element: &Element) -> impl Iterator<Item = &Attribute> {
    let namespace = if matches!(tag(element), Tag::Xsl(_)) { "" } else { XSLT };
    let is_setting = move |attribute: &&Attribute| SETTINGS.iter().any(|local| attribute.name.is(namespace, local));
    // The `version` of `xsl:output` is that of XML.
    element.attributes.iter().filter(is_setting).filter(|_| tag(element) != Tag::Xsl("output"))
}

/// Refuses each setting, at any depth, that says something else than what holds anyway.
pub(super) fn refuse_settings(element: &Element, binding: Binding) -> Outcome<()> {
    let changes_meaning = |setting: &&Attribute| match (&*setting.name.local, setting.value.trim()) {
        ("version", version) => version.starts_with('1') && binding != Binding::Xslt,
        ("expand-text", value) => !matches!(value, "no" | "false" | "0"),
        ("xpath-default-namespace", namespace) => !namespace.is_empty(),
        _ => true,
    };
    if let Some(Attribute { name, value, range }) = settings(element).find(changes_meaning) {
        let message =
            format!("`{}=\"{value}\"` is not supported in rules of the binding `{}`", name.local, binding.name());
        return Err(Diagnostic::new(Span::new(element.file, range.clone()), message));
    }
    element.elements().try_for_each(|child| refuse_settings(child, binding))
}
