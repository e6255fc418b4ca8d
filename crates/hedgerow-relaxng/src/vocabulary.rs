//! The fixed names of RELAX NG.

use hedgerow_xml::markup::Vocabulary;

/// The namespace of the XML syntax.
pub(crate) const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";

/// The keywords of the compact syntax.
pub(crate) const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

/// Where white space counts in the XML syntax.
pub(crate) const MARKUP: Vocabulary = Vocabulary { namespace: RELAX_NG, text: &["value", "param", "name"], open: &[] };
