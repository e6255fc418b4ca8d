//! A test of XSD 1.1, as far as a comparison needs to know it.

use hedgerow_grammar::Span;

/// What a test decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TestRole {
    /// Whether an element is valid.
    Assertion,
    /// Whether a value is valid.
    Facet,
    /// Whether an element has a type.
    Alternative,
}

impl std::fmt::Display for TestRole {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == TestRole::Alternative { "alternative" } else { "assertion" })
    }
}

/// One test where it is written.
#[derive(Clone, Debug)]
pub struct XPathTest {
    /// What it decides.
    pub role: TestRole,
    /// The name of the global definition around it.
    pub definition: String,
    /// Its text, on one line.
    pub text: String,
    /// A form of it that does not depend on prefixes or layout.
    pub canonical: String,
    /// The place of its text, by which a grammar lists it as unchecked.
    pub span: Span,
    /// The place of the construct that has it, which a problem names.
    pub place: Span,
}
