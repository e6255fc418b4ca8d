//! Looks at the elements of a schema, and words what is wrong with them.

use std::sync::Arc;

use hedgerow_format::is_schematron;
use hedgerow_grammar::{Diagnostic, Span};
use hedgerow_xml::{Element, is_nc_name};
use hedgerow_xpath::syntax::QName;

pub(super) type Outcome<T> = Result<T, Diagnostic>;

pub(super) const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// An element, by its vocabulary and its local name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tag<'a> {
    /// Of ISO Schematron, or of Schematron 1.5.
    Sch(&'a str),
    Xsl(&'a str),
    /// It would bring in markup, so it cannot be passed over as other foreign elements are.
    XInclude,
    Foreign,
}

pub(super) fn tag(element: &Element) -> Tag<'_> {
    match &*element.name.namespace {
        XSLT => Tag::Xsl(&element.name.local),
        XINCLUDE => Tag::XInclude,
        namespace if is_schematron(namespace) => Tag::Sch(&element.name.local),
        _ => Tag::Foreign,
    }
}

/// The children that are this element of Schematron.
pub(super) fn children<'a>(parent: &'a Element, local: &'a str) -> impl Iterator<Item = &'a Element> {
    parent.elements().filter(move |child| tag(child) == Tag::Sch(local))
}

/// The prefixes that are declared at the element, outermost first.
pub(super) fn prefixes(element: &Element) -> impl DoubleEndedIterator<Item = &(Arc<str>, Arc<str>)> {
    element.bindings.iter().filter(|binding| !binding.0.is_empty())
}

pub(super) fn span(element: &Element) -> Span {
    Span::new(element.file, element.range.clone())
}

/// The place of an attribute, or that of its element if it has none.
pub(super) fn span_of(element: &Element, attribute: &str) -> Span {
    let range = element.attribute("", attribute).map(|found| found.range.clone()).filter(|range| !range.is_empty());
    range.map_or_else(|| span(element), |range| Span::new(element.file, range))
}

pub(super) fn required<'a>(element: &'a Element, attribute: &str) -> Outcome<&'a str> {
    let missing = || Diagnostic::new(span(element), format!("`{}` needs `{attribute}`", element.name.local));
    element.get(attribute).ok_or_else(missing)
}

/// The value of an attribute without the white space around it.
pub(super) fn token(element: &Element, attribute: &str) -> Option<String> {
    element.get(attribute).map(|value| value.trim().to_owned())
}

pub(super) fn is_abstract(element: &Element) -> bool {
    element.get("abstract").is_some_and(|value| value.trim() == "true")
}

/// The `name` of a variable, a key or a function.
pub(super) fn name(element: &Element) -> Outcome<QName> {
    let written = required(element, "name")?.trim();
    let (prefix, local) = written.split_once(':').map_or((None, written), |(prefix, local)| (Some(prefix), local));
    if !is_nc_name(local) || !prefix.is_none_or(is_nc_name) {
        return Err(Diagnostic::new(span_of(element, "name"), format!("`{written}` is not a name")));
    }
    Ok(QName { prefix: prefix.unwrap_or_default().into(), local: local.into() })
}

/// The error for a child that has no meaning where it stands, or none that is supported.
pub(super) fn unexpected(child: &Element, parent: &Element) -> Diagnostic {
    let (local, around) = (&child.name.local, &parent.name.local);
    let at = span(child);
    match tag(child) {
        Tag::Xsl(_) => Diagnostic::new(at, format!("`xsl:{local}` is not supported in `{around}`")),
        Tag::XInclude => Diagnostic::new(at, "XInclude is not supported in rules").help("use Schematron's `include`"),
        Tag::Sch("group" | "rules") => Diagnostic::new(at, format!("`{local}` of Schematron 2025 is not supported")),
        _ => Diagnostic::new(at, format!("`{local}` cannot stand in `{around}`")),
    }
}

/// Refuses the attributes that would change the meaning of the element if they were passed over.
pub(super) fn refuse(element: &Element, attributes: &[&str]) -> Outcome<()> {
    attributes.iter().find(|attribute| element.get(attribute).is_some()).map_or(Ok(()), |attribute| {
        let message = format!("`{attribute}` is not supported on `{}`", element.name.local);
        Err(Diagnostic::new(span_of(element, attribute), message))
    })
}
