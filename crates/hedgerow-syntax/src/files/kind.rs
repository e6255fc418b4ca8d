//! Names a file for what it is, when that is not what its extension says.

use hedgerow_grammar::{Diagnostic, Span};
use hedgerow_xml::Element;

use crate::relaxng::RELAX_NG;
use crate::xsd::XSD;

pub(super) fn binary(bytes: &[u8]) -> Option<&'static str> {
    let signatures: [(&[u8], _); 4] = [
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b", "a gzip file"),
        (b"%PDF-", "a PDF document"),
        (b"\x89PNG", "a PNG image"),
    ];
    signatures.into_iter().find(|signature| bytes.starts_with(signature.0)).map(|signature| signature.1)
}

fn named(span: Span, kind: &str, syntax: Option<&str>) -> Diagnostic {
    let diagnostic = Diagnostic::new(span, format!("this file is {kind}"));
    match syntax {
        Some(syntax) => diagnostic.help(format!("read it with `--from {syntax}`")),
        None if kind.starts_with("an HTML") => {
            diagnostic.help("if it was saved from a browser, download the raw file instead")
        }
        None => diagnostic,
    }
}

/// What a file that failed to parse seems to be, if that is something else than was expected.
pub(crate) fn misnamed(text: &str, file: u32, expected_xml: bool) -> Option<Diagnostic> {
    let start = text.len() - text.trim_start().len();
    let mut body = text.trim_start();
    while let Some((_, end)) = [("<?", "?>"), ("<!--", "-->")].into_iter().find(|ends| body.starts_with(ends.0)) {
        body = body.split_once(end)?.1.trim_start();
    }
    let head: String = body.chars().take(1000).flat_map(char::to_lowercase).collect();
    let is_tag = head.starts_with('<') && !head.starts_with("<!");
    let (kind, syntax) = match () {
        _ if text.trim().is_empty() => ("empty", None),
        _ if head.starts_with("<!doctype html") || head.starts_with("<html") => ("an HTML page, not a schema", None),
        _ if head.starts_with("version https://git-lfs") => ("a Git LFS pointer, not the schema itself", None),
        _ if head.starts_with('{') => ("JSON, not an XML schema", None),
        _ if ["<!element", "<!entity", "<!attlist"].iter().any(|start| head.starts_with(start)) => {
            ("a DTD", Some("dtd"))
        }
        _ if expected_xml && !head.starts_with('<') && (text.contains("element ") || text.contains("include \"")) => {
            ("in RELAX NG's compact syntax", Some("rnc"))
        }
        _ if expected_xml || !is_tag => return None,
        _ if body.contains(RELAX_NG) => ("in RELAX NG's XML syntax", Some("rng")),
        _ if head.contains(&format!("{}\"", XSD.to_lowercase())) => ("an XSD", Some("xsd")),
        _ => ("an XML document, not a schema", None),
    };
    Some(named(Span::new(file, start..start), kind, syntax))
}

/// What a well-formed file is, given a root that is not the `expected` one.
pub(crate) fn wrong_root(root: &Element, file: u32, expected: &str) -> Diagnostic {
    let span = Span::new(file, root.range.clone());
    match (&*root.name.namespace, &*root.name.local.to_lowercase()) {
        (XSD, "schema") => named(span, "an XSD", Some("xsd")),
        (RELAX_NG, _) => named(span, "in RELAX NG's XML syntax", Some("rng")),
        (_, "html") => named(span, "an HTML page, not a schema", None),
        (namespace, _) if namespace.contains("schematron") => {
            named(span, "a Schematron schema, which is no grammar", None)
        }
        _ => named(span, &format!("an XML document with the root `{}`, not {expected}", root.name.local), None),
    }
}
