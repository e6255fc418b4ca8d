//! What a subset is asked to keep, and what it answers where it cannot.

use hedgerow_grammar::{Grammar, Name, NameSet, Span};

use super::usage::Usage;

/// What a subset is to keep.
#[derive(Clone, Copy)]
pub struct Subset<'a> {
    /// The meaning of the schema.
    pub grammar: &'a Grammar,
    /// Whether the user chose that grammar's roots. They then all stay.
    pub has_chosen_roots: bool,
    /// What the examples use. Without any, all stays that is not dropped.
    pub examples: Option<&'a Usage>,
    /// What is to go wherever it can.
    pub dropped: &'a Dropped,
    /// Whether global declarations stay global.
    pub keeps_global: bool,
    /// Whether to add the annotations without which a code generator would refuse it.
    pub is_for_code: bool,
    /// What becomes of the wildcards that the examples use.
    pub wildcards: UsedWildcards,
}

/// What becomes of a wildcard that looks up declarations, if the examples use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UsedWildcards {
    /// It gives way to the elements that they have there, where that is possible.
    Replace,
    /// It stays.
    Keep,
}

/// The names that are to go.
#[derive(Clone, Debug, Default)]
pub struct Dropped {
    /// Those of elements.
    pub elements: NameSet,
    /// Those of attributes.
    pub attributes: NameSet,
}

/// One place in which a dropped name stays.
#[derive(Clone, Debug)]
pub struct Stay {
    /// The name.
    pub name: Name,
    /// Whether it is that of an attribute.
    pub is_attribute: bool,
    /// The element, type or group that has it, or `None` if it stays as a root.
    pub owner: Option<String>,
    /// The place of the owner, or of the name in it.
    pub span: Span,
    /// Why it stays.
    pub reason: Reason,
}

/// Why a dropped name stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// The content cannot do without it, or without another name that is dropped.
    Required,
    /// Without its declaration, a wildcard would take it with any content.
    Wildcard,
    /// A type must stay a valid restriction of another.
    Restriction,
    /// It stays in another place, and here another member of its substitution group does.
    Substitution,
    /// It has a key that another refers to, or a default that a key or a test reads.
    Constraint,
}
