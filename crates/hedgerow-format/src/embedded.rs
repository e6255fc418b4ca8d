//! Foreign markup in a schema's annotations, of which Schematron is the kind that matters.

use hedgerow_grammar::Name;
use hedgerow_xml::Element;

/// The namespace of ISO Schematron.
pub const ISO_SCHEMATRON: &str = "http://purl.oclc.org/dsdl/schematron";
/// That of Schematron 1.5, which DocBook and Atom embed.
const SCHEMATRON_1_5: &str = "http://www.ascc.net/xml/schematron";

/// The note of a conversion that has no place for the rules in its source.
pub const DROPPED_RULES: &str = "embedded Schematron rules were dropped";

/// Foreign markup in a schema.
pub struct Embedded {
    /// The markup.
    pub markup: Element,
    /// The element whose definition it stands in, if that has one name.
    pub owner: Option<Name>,
}

/// Whether this is the namespace of some version of Schematron.
pub fn is_schematron(namespace: &str) -> bool {
    [ISO_SCHEMATRON, SCHEMATRON_1_5].contains(&namespace)
}
