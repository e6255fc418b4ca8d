//! An XSD as components, ready to print.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Annotations, Name, Occurs, Span};

/// A namespace, and so a file.
pub(super) type Home = Arc<str>;
/// The position of a component in [`Model::components`].
pub(super) type ComponentId = usize;
pub(super) type Remarks = Vec<Arc<Annotations>>;

/// What code generators keep of a name: its letters and digits, in either case.
pub(super) fn code_name(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) struct Model {
    pub main: Home,
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    pub remarks: Remarks,
    pub roots: Vec<ElementDeclaration>,
    pub components: Vec<Component>,
}

/// A named type, group or attribute group.
pub(super) struct Component {
    pub home: Home,
    pub name: Arc<str>,
    pub span: Span,
    pub remarks: Remarks,
    pub body: Body,
}

pub(super) enum Body {
    Simple(Simple),
    Complex(Vec<AttributeItem>, Content),
    Group(Particle),
    Attributes(Vec<AttributeItem>),
}

pub(super) enum Content {
    Empty,
    /// Empty but for whitespace.
    Blank,
    Simple(TypeName),
    Elements {
        is_mixed: bool,
        particle: Particle,
    },
    /// That of another complex type.
    Inherited(ComponentId),
}

#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Builtin(Builtin),
    Component(ComponentId),
}

pub(super) struct ElementDeclaration {
    pub name: Name,
    pub kind: TypeName,
    pub is_nillable: bool,
    pub remarks: Remarks,
}

pub(super) struct Particle {
    pub term: Term,
    pub occurs: Occurs,
    pub remarks: Remarks,
}

pub(super) enum Term {
    Element(ElementDeclaration),
    Global(Name),
    Group(ComponentId),
    /// With the value of `namespace`.
    Any(String),
    /// `sequence`, `choice` or `all`.
    Model(&'static str, Vec<Particle>),
}

impl From<Term> for Particle {
    fn from(term: Term) -> Self {
        Self { term, occurs: Occurs::ONCE, remarks: Vec::new() }
    }
}

pub(super) enum AttributeItem {
    Attribute {
        name: Name,
        kind: Simple,
        is_required: bool,
        default: Option<String>,
        remarks: Remarks,
    },
    Group(ComponentId),
    /// With the value of `namespace`.
    Any(String),
}

pub(super) enum Simple {
    Named(TypeName),
    Restriction(Box<Simple>, Vec<Facet>),
    List(Box<Simple>),
    Union(Vec<Simple>),
}

pub(super) struct Facet {
    pub name: &'static str,
    pub value: String,
    /// The namespace, if the value is the local part of a qualified name.
    pub namespace: Option<Home>,
    pub remarks: Remarks,
}

impl Facet {
    pub fn new(name: &'static str, value: impl Into<String>) -> Self {
        Self { name, value: value.into(), namespace: None, remarks: Vec::new() }
    }
}
