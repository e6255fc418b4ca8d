//! The types of a program as they are written.

use std::sync::Arc;

use hedgerow_grammar::{Grammar, Name, Occurs, OrderedMap, Span};

/// The start of the comment that names the type of the roots.
pub(super) const ROOTS: &str = "roots:";

/// The types that need no definition.
pub(super) const BUILT_IN: [&str; 8] = ["String", "Int", "Float", "None", "Any", "AnyElm", "AnyElms", "AnyAttrs"];

/// The two kinds of node that have a label. Only an element's takes the default namespace, and has subtags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NodeKind {
    Element,
    Attribute,
}

/// A set of names.
pub(super) enum Label {
    Name(Name),
    Namespace(Arc<str>),
    Any,
    Union(Vec<Label>),
    Difference(Box<[Label; 2]>),
}

/// The name of a type, in a file that was imported with this prefix for its own.
#[derive(Clone)]
pub(super) struct Reference {
    pub prefix: Arc<str>,
    pub name: String,
}

impl Reference {
    pub fn prefixed(&self) -> String {
        format!("{}{}", self.prefix, self.name)
    }
}

pub(super) enum TypeKind {
    Choice(Vec<Type>),
    Sequence(Vec<Type>),
    Repeat(Box<Type>, Occurs),
    Element(Label, Box<Type>),
    Attribute(Label, Box<Type>),
    /// `@..`
    OtherAttributes,
    Text(String),
    Named(Reference),
    /// `ty X`, with its bound.
    Variable(Reference, Box<Type>),
    /// `T{{ X -> U }}`
    Substituted(Box<Type>, Vec<(Reference, Type)>),
}

pub(super) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub(super) struct Definition {
    pub body: Type,
    pub span: Span,
    pub comments: Vec<String>,
}

/// A DTD whose elements are types.
pub(super) struct ImportedDtd {
    pub grammar: Grammar,
    pub prefix: String,
    pub namespace: Option<String>,
}

#[derive(Default)]
pub(super) struct Program {
    pub definitions: OrderedMap<String, Definition>,
    /// Each tag, with one above it.
    pub subtags: Vec<(Name, Name)>,
    pub dtds: Vec<ImportedDtd>,
    /// Those of the first file.
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    /// The type that a comment in the first file names for the roots.
    pub roots: Option<Type>,
    /// The start of the first file.
    pub span: Span,
}
