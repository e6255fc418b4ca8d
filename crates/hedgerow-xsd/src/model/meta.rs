//! What every construct has beside its meaning, and the small values that many share.

use std::sync::{Arc, LazyLock};

use hedgerow_datatypes::Context;
use hedgerow_grammar::{Name, Span};
use hedgerow_xml::{Attribute, Bindings, Element, Node, namespace_in};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// An empty element of XSD's own namespace.
pub(crate) fn xs(local: &str) -> Element {
    static NAMESPACE: LazyLock<Arc<str>> = LazyLock::new(|| XSD.into());
    Element::new(Name::new(NAMESPACE.clone(), local))
}

/// Where a construct stands, and what it says to people and to other tools.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meta {
    pub span: Span,
    pub id: Option<String>,
    /// Attributes of other namespaces.
    pub foreign: Vec<Attribute>,
    /// The prefixes that their values may use.
    pub scope: Option<Bindings>,
    /// The comments before it.
    pub comments: Vec<String>,
    /// Why it has an odd form. Each becomes a comment, but only at its first place in a document.
    pub remarks: Vec<&'static str>,
    /// The comments before its end tag.
    pub trailing: Vec<String>,
    pub annotation: Option<Box<Annotation>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    pub meta: Meta,
    /// `documentation` and `appinfo`, which may hold any markup, and comments.
    pub parts: Vec<Node>,
}

impl Meta {
    pub fn at(span: Span) -> Self {
        Self { span, ..Self::default() }
    }

    /// Whether it has nothing but a place.
    pub fn is_bare(&self) -> bool {
        self.id.is_none()
            && self.foreign.is_empty()
            && self.comments.is_empty()
            && self.trailing.is_empty()
            && self.annotation.is_none()
    }

    /// The `documentation` and `appinfo` elements.
    pub fn notes(&self) -> impl Iterator<Item = &Element> {
        self.annotation.iter().flat_map(|annotation| &annotation.parts).filter_map(Node::element)
    }

    /// Takes over what another says. Where only one of the two can stand, that is the other's.
    pub fn absorb(&mut self, other: Meta) {
        other.annotation.into_iter().flat_map(|annotation| annotation.parts).for_each(|part| self.annotate(part));
        self.foreign.retain(|own| other.foreign.iter().all(|attribute| attribute.name != own.name));
        self.foreign.extend(other.foreign);
        self.scope = other.scope.or(self.scope.take());
        self.id = other.id.or(self.id.take());
        self.comments.extend(other.comments);
        self.trailing.extend(other.trailing);
    }

    /// Takes over the documentation and the comments of a construct that goes, but not its identity.
    pub fn absorb_notes(&mut self, other: &Meta) {
        other.notes().for_each(|note| self.annotate(note.clone()));
        self.comments.extend(other.comments.iter().cloned());
    }

    pub fn annotate(&mut self, part: impl Into<Node>) {
        self.annotation.get_or_insert_default().parts.push(part.into());
    }
}

/// A value that the schema spells out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Literal {
    pub text: String,
    /// The prefixes that it may use.
    pub scope: Bindings,
    pub span: Span,
}

impl Literal {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Context for Literal {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        namespace_in(&self.scope, prefix)
    }
}

/// A set of the methods by which one type or element can stand for another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct DerivationMethods(u8);

impl DerivationMethods {
    pub const NONE: DerivationMethods = DerivationMethods(0);
    pub const EXTENSION: DerivationMethods = DerivationMethods(1);
    pub const RESTRICTION: DerivationMethods = DerivationMethods(2);
    pub const SUBSTITUTION: DerivationMethods = DerivationMethods(4);
    pub const LIST: DerivationMethods = DerivationMethods(8);
    pub const UNION: DerivationMethods = DerivationMethods(16);

    /// What a complex type can block or be final for, and an element be final for.
    pub const OF_COMPLEX: DerivationMethods = DerivationMethods(1 | 2);
    /// What an element can block.
    pub const OF_ELEMENT: DerivationMethods = DerivationMethods(1 | 2 | 4);
    /// What a simple type can name as final.
    pub const OF_SIMPLE: DerivationMethods = DerivationMethods(2 | 8 | 16);
    /// What a document can name as final.
    pub const OF_TYPES: DerivationMethods = DerivationMethods(1 | 2 | 8 | 16);

    const WORDS: [&str; 5] = ["extension", "restriction", "substitution", "list", "union"];

    /// Each method with its word.
    pub fn each(self) -> impl Iterator<Item = (DerivationMethods, &'static str)> {
        (0..).map(|bit| DerivationMethods(1 << bit)).zip(Self::WORDS).filter(move |entry| self.meets(entry.0))
    }

    pub fn meets(self, other: DerivationMethods) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: DerivationMethods) -> DerivationMethods {
        DerivationMethods(self.0 & !other.0)
    }
}

impl std::ops::BitOr for DerivationMethods {
    type Output = DerivationMethods;

    fn bitor(self, other: DerivationMethods) -> DerivationMethods {
        DerivationMethods(self.0 | other.0)
    }
}

impl std::ops::BitAnd for DerivationMethods {
    type Output = DerivationMethods;

    fn bitand(self, other: DerivationMethods) -> DerivationMethods {
        DerivationMethods(self.0 & other.0)
    }
}

impl std::fmt::Display for DerivationMethods {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", itertools::join(self.each().map(|entry| entry.1), " "))
    }
}
