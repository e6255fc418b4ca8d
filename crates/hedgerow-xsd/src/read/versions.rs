//! Which version of XSD a document is in, and which of its parts count in that (XSD 1.1 part 1, section 4.2.2).

use std::cmp::Ordering;

use hedgerow_datatypes::{Builtin, Datatype, Detached, tokens};
use hedgerow_xml::Element;

use super::vocabulary::NEWER;
use crate::model::{Builtin11, FacetKind, Type, VERSIONING, Version, XSD};

/// How the version in an attribute stands to this one.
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
    order(element, "minVersion", version) == Some(Ordering::Greater)
        || order(element, "maxVersion", version).is_some_and(Ordering::is_le)
        || [are_all_known("typeAvailable", is_type), are_all_known("facetAvailable", is_facet)].contains(&Some(false))
        || [are_all_known("typeUnavailable", is_type), are_all_known("facetUnavailable", is_facet)]
            .contains(&Some(true))
}

fn uses_newer_words(element: &Element) -> bool {
    let own = element.attributes.iter().filter(|attribute| attribute.name.namespace.is_empty());
    let is_newer = |attribute: &hedgerow_xml::Attribute| match &*attribute.name.local {
        "type" | "base" | "itemType" | "memberTypes" => {
            built_in(element, &attribute.value).flatten().any(|local| Builtin11::named(local).is_some())
        }
        other => NEWER.contains(&other),
    };
    let is_marked = |child: &Element| child.attributes.iter().any(|attribute| *attribute.name.namespace == *VERSIONING);
    let mut parts =
        element.elements().filter(|child| *child.name.namespace == *XSD && *child.name.local != *"annotation");
    NEWER.contains(&&*element.name.local)
        || own.into_iter().any(is_newer)
        || parts.any(|part| !is_marked(part) && uses_newer_words(part))
}

/// Whether the root of a document says that it needs XSD 1.1, or uses that outside the parts that are marked.
pub(super) fn needs_xsd11(root: &Element) -> bool {
    order(root, "minVersion", Version::Xsd10) == Some(Ordering::Greater) || uses_newer_words(root)
}
