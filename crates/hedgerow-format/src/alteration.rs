//! What a validating parser does to attributes before Schematron sees them.

use hedgerow_grammar::NameSet;

/// One thing that a schema has the parser do. Rules must not be able to notice it, since some processors read the schema
/// and others do not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Alteration {
    /// It supplies this value where the attribute is absent (XML 1.0, 3.3.2).
    Default(NameSet, String),
    /// It trims the attribute's value, and joins runs of spaces (XML 1.0, 3.3.3).
    Trimming(NameSet),
}
