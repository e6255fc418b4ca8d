//! What the usual schemas for the XML and XLink namespaces declare: the W3C's `xml.xsd` and `xlink.xsd`.

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::Name;
use hedgerow_xml::XML;

const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The namespaces that have a usual schema.
pub(super) const NAMESPACES: [&str; 2] = [XML, XLINK];

pub(crate) fn has_usual_schema(namespace: &str) -> bool {
    NAMESPACES.contains(&namespace)
}

/// The type of a global attribute there.
enum UsualType {
    Builtin(Builtin),
    OneOf(&'static [&'static str]),
}

const ATTRIBUTES: [(&str, &str, UsualType); 14] = [
    (XML, "base", UsualType::Builtin(Builtin::AnyUri)),
    (XML, "id", UsualType::Builtin(Builtin::Id)),
    (XML, "lang", UsualType::Builtin(Builtin::Language)),
    (XML, "space", UsualType::OneOf(&["default", "preserve"])),
    (XLINK, "actuate", UsualType::OneOf(&["onLoad", "onRequest", "other", "none"])),
    (XLINK, "arcrole", UsualType::Builtin(Builtin::AnyUri)),
    (XLINK, "from", UsualType::Builtin(Builtin::NcName)),
    (XLINK, "href", UsualType::Builtin(Builtin::AnyUri)),
    (XLINK, "label", UsualType::Builtin(Builtin::NcName)),
    (XLINK, "role", UsualType::Builtin(Builtin::AnyUri)),
    (XLINK, "show", UsualType::OneOf(&["new", "replace", "embed", "other", "none"])),
    (XLINK, "title", UsualType::Builtin(Builtin::String)),
    (XLINK, "to", UsualType::Builtin(Builtin::NcName)),
    (XLINK, "type", UsualType::OneOf(&["simple", "extended", "title", "resource", "locator", "arc"])),
];

/// The global attributes of a namespace.
pub(crate) fn names(namespace: &str) -> impl Iterator<Item = Name> {
    ATTRIBUTES.iter().filter(move |entry| entry.0 == namespace).map(|entry| Name::new(entry.0, entry.1))
}

fn type_of(name: &Name) -> Option<&'static UsualType> {
    ATTRIBUTES.iter().find(|entry| name.is(entry.0, entry.1)).map(|entry| &entry.2)
}

pub(super) fn declares(name: &Name) -> bool {
    type_of(name).is_some()
}

/// Whether the attribute takes one of a few tokens there.
pub(super) fn is_enumerated(name: &Name) -> bool {
    matches!(type_of(name), Some(UsualType::OneOf(_)))
}

/// The name with its usual prefix, for a message.
pub(crate) fn shown(name: &Name) -> String {
    format!("{}:{}", if *name.namespace == *XML { "xml" } else { "xlink" }, name.local)
}

/// Whether a reference to the attribute can have this default or fixed value. With any other, it would not load.
pub(super) fn takes_as_constraint(name: &Name, text: &str) -> bool {
    match type_of(name) {
        None | Some(UsualType::Builtin(Builtin::Id)) => false,
        Some(UsualType::Builtin(Builtin::String)) => true,
        // The schemas differ on whether a role or a language may be empty.
        Some(UsualType::Builtin(builtin)) => {
            !text.trim().is_empty() && Datatype::from(*builtin).accepts(text, &Detached)
        }
        Some(UsualType::OneOf(values)) => values.contains(&text),
    }
}
