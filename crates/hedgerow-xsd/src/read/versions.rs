//! Which version of XSD a document is in, and which of its parts count in that (XSD 1.1 part 1, section 4.2.2).

use std::cmp::Ordering;

use hedgerow_datatypes::{Builtin, Datatype, Detached, tokens};
use hedgerow_xml::Element;

use super::vocabulary::XSD11_WORDS;
use crate::model::{Builtin11, FacetKind, Type, VERSIONING, Version, XSD};

/// How the version in `vc:minVersion` or `vc:maxVersion` compares with `version`, if the element has a number there.
fn order(element: &Element, attribute: &str, version: Version) -> Option<Ordering> {
    let number = |text| Datatype::value(Builtin::Decimal, text, &Detached).ok();
    let named = number(&element.attribute(VERSIONING, attribute)?.value)?;
    named.literal()?.compare(number(if version == Version::Xsd10 { "1.0" } else { "1.1" })?.literal()?)
}

/// The local part of each name in a list, if it is in XSD's namespace.
fn built_in<'a>(element: &'a Element, list: &'a str) -> impl Iterator<Item = Option<&'a str>> {
    tokens(list).map(|name| {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        (element.namespace(prefix) == Some(XSD)).then_some(local)
    })
}

/// Whether its `vc:` attributes rule the element out. Those about types and facets mean nothing to XSD 1.0.
pub(super) fn is_for_another_version(element: &Element, version: Version) -> bool {
    let are_all_known = |attribute, is_known: fn(&str) -> bool| {
        let list = element.attribute(VERSIONING, attribute).filter(|_| version == Version::Xsd11)?;
        Some(built_in(element, &list.value).all(|local| local.is_some_and(is_known)))
    };
    let is_type = |local: &str| Type::builtin(local).is_some() || Builtin11::named(local).is_some();
    let is_facet = |local: &str| FacetKind::named(local).is_some();
    // The minimum is inclusive, and the maximum exclusive.
    order(element, "minVersion", version) == Some(Ordering::Greater)
        || order(element, "maxVersion", version).is_some_and(Ordering::is_le)
        || are_all_known("typeAvailable", is_type) == Some(false)
        || are_all_known("facetAvailable", is_facet) == Some(false)
        || are_all_known("typeUnavailable", is_type) == Some(true)
        || are_all_known("facetUnavailable", is_facet) == Some(true)
}

/// Whether the markup has an element, an attribute or a built-in type that only XSD 1.1 has. A part with `vc:`
/// attributes does not count: its author has provided for XSD 1.0.
fn uses_xsd11(element: &Element) -> bool {
    let own = element.attributes.iter().filter(|attribute| attribute.name.namespace.is_empty());
    let is_of_xsd11 = |attribute: &hedgerow_xml::Attribute| match &*attribute.name.local {
        "type" | "base" | "itemType" | "memberTypes" => {
            built_in(element, &attribute.value).flatten().any(|local| Builtin11::named(local).is_some())
        }
        other => XSD11_WORDS.contains(&other),
    };
    let is_marked = |child: &Element| child.attributes.iter().any(|attribute| *attribute.name.namespace == *VERSIONING);
    let mut parts =
        element.elements().filter(|child| *child.name.namespace == *XSD && *child.name.local != *"annotation");
    XSD11_WORDS.contains(&&*element.name.local)
        || own.into_iter().any(is_of_xsd11)
        || parts.any(|part| !is_marked(part) && uses_xsd11(part))
}

/// Whether the root of a document says that it needs XSD 1.1, or uses that outside the parts that are marked.
pub(super) fn needs_xsd11(root: &Element) -> bool {
    order(root, "minVersion", Version::Xsd10) == Some(Ordering::Greater) || uses_xsd11(root)
}
