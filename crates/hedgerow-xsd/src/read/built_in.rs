//! The schemas that others use without bringing them along. A file that a location or a catalog leads to comes first.

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_format::Files;
use hedgerow_grammar::{FileId, Span};
use hedgerow_xml::Element;

/// The namespace of the SOAP 1.1 encoding, whose `Array` is the base of every array of an RPC/encoded service.
pub(super) const SOAP_ENCODING: &str = "http://schemas.xmlsoap.org/soap/encoding/";

/// Adds the file that declares the attributes of the XML namespace.
pub(super) fn add_xml_attributes(files: &mut Files<'_>) -> FileId {
    files.sources.add("xml.xsd".into(), include_str!("xml.xsd").into(), Span::NONE)
}

/// Whether the markup refers to `xml:lang` or the like. No other prefix can stand for that namespace.
pub(super) fn refers_to_xml(element: &Element) -> bool {
    element.get("ref").is_some_and(|name| name.trim().starts_with("xml:"))
        || (*element.name.local != *"annotation" && element.elements().any(refers_to_xml))
}

/// Adds the file that defines the types and attributes of the SOAP encoding. It declares no elements, which would all
/// become roots.
pub(super) fn add_soap_encoding(files: &mut Files<'_>) -> FileId {
    // For each built-in type there is one of the same name that can also have `id` and `href`.
    let namesakes = Builtin::ALL.iter().filter(|&&builtin| builtin != Builtin::Notation).map(|builtin| {
        format!(
            r#"  <xs:complexType name="{0}">
    <xs:simpleContent>
      <xs:extension base="xs:{0}">
        <xs:attributeGroup ref="soapenc:commonAttributes"/>
      </xs:extension>
    </xs:simpleContent>
  </xs:complexType>
"#,
            builtin.name()
        )
    });
    let end = namesakes.collect::<String>() + "</xs:schema>";
    let text = include_str!("soap-encoding.xsd").replace("</xs:schema>", &end);
    files.sources.add("soap-encoding.xsd".into(), text.into(), Span::NONE)
}

/// Whether the markup refers to a component of the SOAP encoding.
pub(super) fn refers_to_soap_encoding(element: &Element) -> bool {
    let references =
        ["ref", "type", "base", "itemType", "memberTypes"].into_iter().filter_map(|name| element.get(name));
    let mut prefixes = references.flat_map(tokens).map(|name| name.split_once(':').map_or("", |parts| parts.0));
    prefixes.any(|prefix| element.namespace(prefix) == Some(SOAP_ENCODING))
        || (*element.name.local != *"annotation" && element.elements().any(refers_to_soap_encoding))
}
