//! Elements, attributes, and the groups that hold them.

use std::sync::Arc;

use hedgerow_grammar::{KeyPath, Name, NameSet, Occurs, Span};

use super::ids::{AttributeGroupId, AttributeId, ElementId, GroupId, KeyId, Type, UseId};
use super::meta::{DerivationMethods, Literal, Meta};
use super::xsd11::{Alternative, NameConstraint, Version};
use crate::options::ProcessContents;

/// A `default` or a `fixed`.
#[derive(Clone, Debug)]
pub(crate) struct ValueConstraint {
    pub is_fixed: bool,
    pub value: Literal,
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub meta: Meta,
    pub name: Name,
    pub is_global: bool,
    /// With none, it has that of its head, or else `anyType`.
    pub kind: Option<Type>,
    /// The elements that it may substitute for. XSD 1.0 allows only one.
    pub heads: Vec<ElementId>,
    pub alternatives: Vec<Alternative>,
    pub constraint: Option<ValueConstraint>,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub blocked: DerivationMethods,
    pub finals: DerivationMethods,
    pub keys: Vec<KeyId>,
    /// In XSD 1.1, the keys of other elements that it has too.
    pub referenced_keys: Vec<KeyId>,
}

impl Element {
    /// A local element of any type.
    pub fn new(name: Name) -> Self {
        Self {
            meta: Meta::default(),
            name,
            is_global: false,
            kind: None,
            heads: Vec::new(),
            alternatives: Vec::new(),
            constraint: None,
            is_nillable: false,
            is_abstract: false,
            blocked: DerivationMethods::NONE,
            finals: DerivationMethods::NONE,
            keys: Vec::new(),
            referenced_keys: Vec::new(),
        }
    }

    /// The first head, from which it takes its type if it has none.
    pub fn head(&self) -> Option<ElementId> {
        self.heads.first().copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyCategory {
    Unique,
    Key,
    Reference(KeyId),
}

/// A `unique`, a `key` or a `keyref`.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub meta: Meta,
    pub name: Name,
    pub role: KeyCategory,
    /// The selector, and then the fields.
    pub paths: Vec<(Meta, Literal, KeyPath)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Notation {
    pub meta: Meta,
    pub name: Name,
    pub public: Option<String>,
    pub system: Option<String>,
}

/// The namespaces of a wildcard. The empty one stands for none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespaces {
    Any,
    /// All but this one and the empty one. Only a document for this one can say so.
    Other(Arc<str>),
    Listed(Vec<Arc<str>>),
    Xsd11(Box<NameConstraint>),
}

impl Namespaces {
    pub fn names(&self) -> NameSet {
        let all = |namespaces: &[Arc<str>]| NameSet::union_all(namespaces.iter().cloned().map(NameSet::namespace));
        match self {
            Namespaces::Any => NameSet::any(),
            Namespaces::Other(own) => NameSet::any().minus(&all(&[own.clone(), Arc::default()])),
            Namespaces::Listed(listed) => all(listed),
            Namespaces::Xsd11(names) => names.written.minus(names.defined.as_ref().unwrap_or(&NameSet::default())),
        }
    }

    /// Just these names, which must be whole namespaces less some names, as XSD 1.1 can say them.
    pub fn exactly(names: &NameSet) -> Self {
        match Self::around(names) {
            plain @ (Namespaces::Any | Namespaces::Listed(_)) if plain.names() == *names => plain,
            _ => Namespaces::Xsd11(Box::new(NameConstraint {
                written: names.clone(),
                defined: None,
                excludes_siblings: false,
            })),
        }
    }

    /// The least that one wildcard of this version can say of these names.
    pub fn covering(names: &NameSet, version: Version) -> Self {
        match version {
            Version::Xsd10 => Self::around(names),
            Version::Xsd11 => Self::exactly(names),
        }
    }

    pub fn excludes_siblings(&self) -> bool {
        matches!(self, Namespaces::Xsd11(names) if names.excludes_siblings)
    }

    /// The least that one wildcard can say of these names, or a little more.
    pub fn around(names: &NameSet) -> Self {
        match (names.is_open(), names.namespaces()) {
            (true, [first, .., last]) if first.is_empty() => Namespaces::Other(last.clone()),
            (true, [only]) if only.is_empty() => Namespaces::Other(only.clone()),
            (true, _) => Namespaces::Any,
            (false, listed) => Namespaces::Listed(listed.to_vec()),
        }
    }
}

/// What a wildcard matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WildcardKind {
    Element,
    Attribute,
}

/// An `any` or an `anyAttribute`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wildcard {
    pub namespaces: Namespaces,
    pub mode: ProcessContents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compositor {
    Sequence,
    Choice,
    All,
}

impl Compositor {
    pub fn name(self) -> &'static str {
        match self {
            Compositor::Sequence => "sequence",
            Compositor::Choice => "choice",
            Compositor::All => "all",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// A reference if the element is global, and otherwise its declaration.
    Element(ElementId),
    Group(GroupId),
    Any(Wildcard),
    Model(Compositor, Vec<Particle>),
}

impl Term {
    pub fn element(&self) -> Option<ElementId> {
        if let Term::Element(id) = self { Some(*id) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Particle {
    /// For a local element only the place; the rest is the declaration's.
    pub meta: Meta,
    pub occurs: Occurs,
    pub term: Term,
}

impl From<Term> for Particle {
    fn from(term: Term) -> Self {
        Self { meta: Meta::default(), occurs: Occurs::ONCE, term }
    }
}

impl Particle {
    pub fn sequence(parts: Vec<Particle>) -> Self {
        Term::Model(Compositor::Sequence, parts).into()
    }

    /// A sequence of these, in which a plain sequence gives way to its members.
    pub fn flat_sequence(parts: Vec<Particle>) -> Self {
        let members = |part: Particle| match part.term {
            Term::Model(Compositor::Sequence, members) if part.occurs == Occurs::ONCE && part.meta.is_bare() => members,
            _ => vec![part],
        };
        Self::sequence(parts.into_iter().flat_map(members).collect())
    }

    /// Whether it is an `all` that is written in place.
    pub fn is_all(&self) -> bool {
        matches!(self.term, Term::Model(Compositor::All, _))
    }

    /// The particles of its model. One that may occur no times is not there at all, not even as an empty alternative.
    pub fn parts(&self) -> impl Iterator<Item = &Particle> {
        let parts = if let Term::Model(_, parts) = &self.term { &parts[..] } else { &[] };
        parts.iter().filter(|part| part.occurs.max != Some(0))
    }

    /// It and all that are written inside it.
    pub fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Particle)) {
        visit(self);
        if let Term::Model(_, parts) = &self.term {
            parts.iter().for_each(|part| part.each(visit));
        }
    }

    /// The same to change, inner ones first.
    pub fn each_mut(&mut self, change: &mut impl FnMut(&mut Particle)) {
        if let Term::Model(_, parts) = &mut self.term {
            parts.iter_mut().for_each(|part| part.each_mut(change));
        }
        change(self);
    }

    /// The particle as the body of a type, which is a model or a reference to a group.
    pub fn into_type_body(self) -> Particle {
        if matches!(self.term, Term::Model(..) | Term::Group(_)) { self } else { Particle::sequence(vec![self]) }
    }

    /// The particle as the body of a group, which is a model without a count.
    pub fn into_group_body(self) -> Particle {
        let stands_alone = matches!(self.term, Term::Model(..)) && self.occurs == Occurs::ONCE;
        if stands_alone { self } else { Particle::sequence(vec![self]) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub meta: Meta,
    pub name: Name,
    /// A model that occurs once.
    pub model: Particle,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub meta: Meta,
    pub name: Name,
    pub is_global: bool,
    pub kind: Type,
    /// That of a local attribute is on its use.
    pub constraint: Option<ValueConstraint>,
    /// Whether the alternatives of its element's descendants see it, unless a use says otherwise.
    pub is_inheritable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Optional,
    Required,
    Prohibited,
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeUse {
    pub meta: Meta,
    /// A reference if the attribute is global, and otherwise its declaration.
    pub attribute: AttributeId,
    pub usage: Usage,
    pub constraint: Option<ValueConstraint>,
    /// With none, the declaration decides.
    pub is_inheritable: Option<bool>,
}

#[derive(Clone, Debug)]
pub(crate) enum AttributeItem {
    Use(UseId),
    Group(Box<Meta>, AttributeGroupId),
}

/// The attributes that stand in a type or a group.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    pub items: Vec<AttributeItem>,
    pub wildcard: Option<(Meta, Wildcard)>,
    /// The `xsi:` attributes that it requires, by their local names. Only validation minds them.
    pub required_xsi: Vec<(&'static str, Span)>,
}

impl Attributes {
    pub fn uses(&self) -> impl Iterator<Item = UseId> {
        self.items.iter().filter_map(|item| if let AttributeItem::Use(id) = item { Some(*id) } else { None })
    }

    pub fn groups(&self) -> impl Iterator<Item = AttributeGroupId> {
        self.items.iter().filter_map(|item| if let AttributeItem::Group(_, id) = item { Some(*id) } else { None })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeGroup {
    pub meta: Meta,
    pub name: Name,
    pub attributes: Attributes,
}
