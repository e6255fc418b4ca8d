//! What goes into the check of keys, and what comes out.

use std::rc::Rc;

use hedgerow_datatypes::{Comparable, Context, Strings};
use hedgerow_grammar::{KeyKind, Name, Supplied};
use hedgerow_xml::parser::Position;
use hedgerow_xml::{XSI, namespace_in};

/// An attribute that a document spells out.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub namespace: &'a str,
    pub local: &'a str,
    pub text: &'a str,
}

/// What an element holds.
pub(crate) enum Content<'a> {
    /// Text, with the values of its simple type.
    Simple(&'a str, Strings),
    /// Nothing, by `xsi:nil`.
    Nil,
    /// Content that has no simple type.
    Complex,
}

/// The part of an element that a field matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Content,
    /// The attribute at this place among the written ones.
    Attribute(usize),
    /// An attribute that the schema supplies.
    Supplied(Name),
}

/// A node that a field matched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldNode {
    /// The caller's number for the element.
    pub element: usize,
    pub part: Part,
}

/// What a field found at its place.
#[derive(Clone, Debug)]
pub(crate) enum Found {
    /// A value, with its text.
    Value(Comparable, Box<str>),
    Nil,
    /// Text that is not of its type, which is not the fault of a key.
    Invalid,
    Complex,
    /// A nillable element, in the field of a key.
    Nillable,
    /// A second node.
    Several,
}

/// The prefixes of a default value are those of the schema, not of the document.
struct InSchema<'a>(&'a Supplied);

impl Context for InSchema<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        namespace_in(&self.0.scope, prefix)
    }
}

impl Found {
    pub fn written(text: &str, strings: &Strings, context: &dyn Context) -> Self {
        strings.comparable(text, context).map_or(Found::Invalid, |value| Found::Value(value, text.into()))
    }

    pub fn supplied(supplied: &Supplied, strings: &Strings) -> Self {
        Self::written(&supplied.text, strings, &InSchema(supplied))
    }

    pub fn value(&self) -> Option<&Comparable> {
        if let Found::Value(value, _) = self { Some(value) } else { None }
    }

    pub fn text(&self) -> &str {
        if let Found::Value(_, text) = self { text } else { "" }
    }
}

/// An open element that declares a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Scope {
    /// How many scopes of the same constraint are around it.
    pub level: usize,
    pub element: usize,
}

/// An element that a constraint selected, with its fields.
#[derive(Debug)]
pub(crate) struct Row {
    pub constraint: usize,
    pub element: usize,
    pub position: Position,
    /// The scopes in which it must be checked, outermost first.
    pub scopes: Vec<Scope>,
    /// What each field has matched, if anything.
    pub fields: Vec<Option<(FieldNode, Found)>>,
}

impl Row {
    /// The fields that matched a node.
    pub fn matched(&self) -> impl Iterator<Item = &(FieldNode, Found)> + Clone {
        self.fields.iter().flatten()
    }

    /// The values as one, if each field has one.
    pub fn values(&self) -> Option<Comparable> {
        let values = self.matched().filter_map(|field| field.1.value());
        (values.clone().count() == self.fields.len()).then(|| Comparable::sequence(values))
    }
}

/// What is wrong with a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The field at this place found nothing, or nothing that it may have.
    Field(usize),
    /// The row on this line has the same values.
    Duplicate { line: usize },
    /// The table of this element has no row with the values.
    Dangling { scope: usize },
    /// Several scopes below this element have the values, so its table has none of them.
    Ambiguous { scope: usize },
}

/// A row that breaks its constraint.
#[derive(Debug)]
pub(crate) struct Breach {
    pub row: Rc<Row>,
    pub fault: Fault,
}

/// Whether the attribute is an `xsi:nil` that is true.
pub(crate) fn says_nil(namespace: &str, local: &str, text: &str) -> bool {
    local == "nil" && namespace == XSI && matches!(text.trim(), "true" | "1")
}

/// The element of XSD that declares such a constraint.
pub fn keyword(kind: KeyKind) -> &'static str {
    match kind {
        KeyKind::Unique => "unique",
        KeyKind::Key => "key",
        KeyKind::Reference(_) => "keyref",
    }
}
