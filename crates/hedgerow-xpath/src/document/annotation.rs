//! What validation adds to an element or an attribute: a type and a typed value.

use hedgerow_datatypes::Builtin;

use crate::atomic::{Atomic, AtomicType};

/// A built-in type that a node can have. An expression can name no other types, so a type of a schema is represented
/// by the nearest built-in type that it derives from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SchemaType {
    /// `xs:anyType`
    Any,
    /// `xs:untyped`, which an element has unless it was validated.
    Untyped,
    /// `xs:anySimpleType`
    AnySimple,
    /// An atomic type.
    Atomic(AtomicType),
    /// `xs:NMTOKENS`, `xs:IDREFS` or `xs:ENTITIES`.
    List(Builtin),
}

impl SchemaType {
    /// The type with this name in XSD's namespace.
    pub fn named(local: &str) -> Option<Self> {
        match local {
            "anyType" => Some(Self::Any),
            "untyped" => Some(Self::Untyped),
            "anySimpleType" => Some(Self::AnySimple),
            _ => AtomicType::named(local).map(Self::Atomic).or_else(|| Builtin::named(local).map(Self::List)),
        }
    }

    pub(crate) fn derives_from(self, ancestor: Self) -> bool {
        match (self, ancestor) {
            (_, Self::Any) | (Self::Atomic(_) | Self::List(_), Self::AnySimple) => true,
            (Self::Atomic(own), Self::Atomic(ancestor)) => own.derives_from(ancestor),
            _ => self == ancestor,
        }
    }
}

/// What a validated node gives when it is atomized.
#[derive(Clone, Debug)]
pub enum TypedValue {
    /// These values: one for an atomic type, any number for a list, and none for empty content.
    Values(Vec<Atomic>),
    /// Its text, untyped, as for mixed content.
    Untyped,
    /// No value, because of `xsi:nil`.
    Nilled,
    /// An error, because its type allows only elements in it.
    ElementOnly,
}

/// The type and the value of a validated node.
#[derive(Clone, Debug)]
pub struct Annotation {
    /// Its type.
    pub kind: SchemaType,
    /// Its value.
    pub value: TypedValue,
}
