//! Simple and complex types.

use hedgerow_grammar::Name;

use super::declarations::{Attributes, Particle, Wildcard};
use super::ids::{SimpleId, Type};
use super::meta::{DerivationMethods, Literal, Meta};
use super::xsd11::Assertion;

macro_rules! facet_kinds {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum FacetKind { $($variant,)* }

        impl FacetKind {
            pub const NAMES: &[&str] = &[$($name,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

facet_kinds! {
    Length "length",
    MinLength "minLength",
    MaxLength "maxLength",
    Pattern "pattern",
    Enumeration "enumeration",
    WhiteSpace "whiteSpace",
    MinInclusive "minInclusive",
    MinExclusive "minExclusive",
    MaxInclusive "maxInclusive",
    MaxExclusive "maxExclusive",
    TotalDigits "totalDigits",
    FractionDigits "fractionDigits",
    ExplicitTimezone "explicitTimezone",
    Assertion "assertion",
    MinScale "minScale",
    MaxScale "maxScale",
}

impl FacetKind {
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn is_length(self) -> bool {
        matches!(self, Self::Length | Self::MinLength | Self::MaxLength)
    }

    /// Whether both are lower bounds, or both upper ones.
    pub fn bounds_same_end_as(self, other: Self) -> bool {
        let is_lower = |kind| matches!(kind, Self::MinInclusive | Self::MinExclusive);
        self.is_bound() && other.is_bound() && is_lower(self) == is_lower(other)
    }

    pub fn is_bound(self) -> bool {
        matches!(self, Self::MinInclusive | Self::MinExclusive | Self::MaxInclusive | Self::MaxExclusive)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Facet {
    pub meta: Meta,
    pub kind: FacetKind,
    pub value: Literal,
    pub is_fixed: bool,
}

impl Facet {
    pub fn new(kind: FacetKind, value: Literal) -> Self {
        Self { meta: Meta::default(), kind, value, is_fixed: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum SimpleBody {
    Restriction(Type, Vec<Facet>),
    List(Type),
    Union(Vec<Type>),
}

impl SimpleBody {
    /// The type that it restricts.
    pub fn base(&self) -> Option<Type> {
        if let SimpleBody::Restriction(base, _) = self { Some(*base) } else { None }
    }

    /// The types that it is made from.
    pub fn types(&self) -> &[Type] {
        match self {
            SimpleBody::Restriction(only, _) | SimpleBody::List(only) => std::slice::from_ref(only),
            SimpleBody::Union(members) => members,
        }
    }

    pub fn facets_mut(&mut self) -> Option<&mut Vec<Facet>> {
        if let SimpleBody::Restriction(_, facets) = self { Some(facets) } else { None }
    }

    pub fn types_mut(&mut self) -> &mut [Type] {
        match self {
            SimpleBody::Restriction(only, _) | SimpleBody::List(only) => std::slice::from_mut(only),
            SimpleBody::Union(members) => members,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SimpleType {
    pub meta: Meta,
    pub name: Option<Name>,
    pub finals: DerivationMethods,
    /// That of the `restriction`, `list` or `union`.
    pub step: Meta,
    pub body: SimpleBody,
}

impl From<SimpleBody> for SimpleType {
    fn from(body: SimpleBody) -> Self {
        Self { meta: Meta::default(), name: None, finals: DerivationMethods::NONE, step: Meta::default(), body }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    /// That of the `simpleContent` or `complexContent`.
    pub wrapper: Meta,
    /// That of the `extension` or `restriction`.
    pub step: Meta,
    pub method: DerivationMethods,
    pub base: Type,
}

impl Derivation {
    pub fn new(method: DerivationMethods, base: Type) -> Box<Self> {
        Box::new(Self { wrapper: Meta::default(), step: Meta::default(), method, base })
    }
}

/// The content that a type itself spells out.
#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// A restriction may narrow its base's values, starting from a type of its own.
    Simple(Option<SimpleId>, Vec<Facet>),
    Elements(Option<Particle>),
}

impl Content {
    pub fn facets_mut(&mut self) -> Option<&mut Vec<Facet>> {
        if let Content::Simple(_, facets) = self { Some(facets) } else { None }
    }
}

/// Elements that may stand among those of a type's particle, or after them.
#[derive(Clone, Debug)]
pub(crate) struct OpenContent {
    pub meta: Meta,
    pub is_suffix: bool,
    /// With none, its mode is `none`.
    pub wildcard: Option<(Meta, Wildcard)>,
}

#[derive(Clone, Debug)]
pub(crate) struct ComplexType {
    pub meta: Meta,
    pub name: Option<Name>,
    pub is_abstract: bool,
    pub is_mixed: bool,
    pub blocked: DerivationMethods,
    pub finals: DerivationMethods,
    /// With none, it restricts `anyType`.
    pub derivation: Option<Box<Derivation>>,
    pub content: Content,
    /// Its own, or else that of its document where that applies.
    pub open_content: Option<Box<OpenContent>>,
    pub attributes: Attributes,
    pub assertions: Vec<Assertion>,
}

impl Default for ComplexType {
    fn default() -> Self {
        Self {
            meta: Meta::default(),
            name: None,
            is_abstract: false,
            is_mixed: false,
            blocked: DerivationMethods::NONE,
            finals: DerivationMethods::NONE,
            derivation: None,
            content: Content::Elements(None),
            open_content: None,
            attributes: Attributes::default(),
            assertions: Vec::new(),
        }
    }
}

impl ComplexType {
    /// Its base, and the method by which it derives from that.
    pub fn base(&self) -> (Type, DerivationMethods) {
        self.derivation.as_ref().map_or((Type::Any, DerivationMethods::RESTRICTION), |step| (step.base, step.method))
    }

    pub fn particle_mut(&mut self) -> Option<&mut Particle> {
        if let Content::Elements(particle) = &mut self.content { particle.as_mut() } else { None }
    }

    /// The particle that it spells out itself, without that of a base which it extends.
    pub fn particle(&self) -> Option<&Particle> {
        if let Content::Elements(particle) = &self.content { particle.as_ref() } else { None }
    }
}
