//! The Schematron in a schema's annotations, as each family hands it over to be gathered.

use hedgerow_grammar::{NameSet, Span};
use hedgerow_xml::{Bindings, Element};

/// The namespace of ISO Schematron.
pub const ISO_SCHEMATRON: &str = "http://purl.oclc.org/dsdl/schematron";
/// That of Schematron 1.5, which DocBook and Atom embed.
const SCHEMATRON_1_5: &str = "http://www.ascc.net/xml/schematron";
/// That of XSLT, whose keys and functions rules may use.
pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// The note of a conversion that has no place for the rules in its source.
pub const DROPPED_RULES: &str = "embedded Schematron rules were dropped";

/// The rules that annotate one construct of a schema.
#[derive(Clone, Debug, Default)]
pub struct Embedded {
    /// Elements of Schematron and declarations of XSLT, in their order.
    pub markup: Vec<Element>,
    /// The prefixes of their file, beyond those that the elements know to be in scope.
    pub prefixes: Bindings,
    /// The nodes that the construct describes. A format may leave this empty if no markup [`needs_context`].
    pub subjects: Subjects,
}

/// The nodes of a document that a construct describes. They are the context of an assertion that has no rule around it.
#[derive(Clone, Debug, Default)]
pub struct Subjects {
    /// Each kind of them.
    pub all: Vec<Subject>,
    /// Why these may not be just the right nodes, as a clause of a warning.
    pub doubt: Option<&'static str>,
}

/// Some nodes of a document.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subject {
    /// The place of an element's pattern or declaration, which is also that of its rules in the grammar.
    pub element: Span,
    /// Which part of such elements is meant.
    pub part: Part,
}

/// A part of an element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The element itself.
    Whole,
    /// Its attributes with these names.
    Attributes(NameSet),
    /// Its children with these names.
    Children(NameSet),
}

impl Subjects {
    /// The doubt about a construct that stands in one branch of a choice, or in something optional.
    pub const OPTIONAL: &str = "it annotates content that may be absent, and is checked whether that is there or not";
}

/// Whether this is the namespace of some version of Schematron.
pub fn is_schematron(namespace: &str) -> bool {
    [ISO_SCHEMATRON, SCHEMATRON_1_5].contains(&namespace)
}

/// Whether a text names Schematron's namespace. That is far quicker to ask than whether a schema has rules.
pub fn mentions_schematron(text: &str) -> bool {
    // The compact syntax could spell the namespace in pieces, but hardly this word.
    text.contains("/schematron")
}

/// Whether the markup has assertions, and does not say what they are about. What is included may be such markup.
pub fn needs_context(markup: &Element) -> bool {
    match &*markup.name.local {
        _ if !is_schematron(&markup.name.namespace) => false,
        "assert" | "report" | "extends" | "include" => true,
        "rule" => markup.get("context").is_none() && markup.get("abstract") != Some("true"),
        "pattern" | "schema" => markup.elements().any(needs_context),
        _ => false,
    }
}

/// The markup for rules in an annotation: the annotation itself, or what it wraps.
pub fn rule_markup(annotation: &Element) -> Vec<&Element> {
    const DECLARATIONS: [&str; 6] = ["key", "function", "variable", "decimal-format", "include", "import"];
    let is_for_rules = |element: &&Element| match &*element.name.namespace {
        XSLT => DECLARATIONS.contains(&&*element.name.local),
        other => is_schematron(other),
    };
    if is_for_rules(&annotation) {
        vec![annotation]
    } else if *annotation.name.local == *"documentation" {
        // What lies deeper in documentation is an example.
        annotation.elements().filter(is_for_rules).collect()
    } else if *annotation.name.namespace == *XSLT {
        // A whole stylesheet serves some other purpose.
        Vec::new()
    } else {
        annotation.elements().flat_map(rule_markup).collect()
    }
}
