//! How components refer to each other.

use hedgerow_datatypes::Builtin;

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub usize);
    )*};
}

ids!(DocumentId ElementId AttributeId UseId SimpleId ComplexId GroupId AttributeGroupId KeyId NotationId AnnotationId);

/// The built-in types that XSD 1.1 adds, and one of its drafts that Xerces has kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Builtin11 {
    AnyAtomic,
    Error,
    DateTimeStamp,
    DayTimeDuration,
    YearMonthDuration,
    PrecisionDecimal,
}

impl Builtin11 {
    pub const ALL: [(Builtin11, &str); 6] = [
        (Builtin11::AnyAtomic, "anyAtomicType"),
        (Builtin11::Error, "error"),
        (Builtin11::DateTimeStamp, "dateTimeStamp"),
        (Builtin11::DayTimeDuration, "dayTimeDuration"),
        (Builtin11::YearMonthDuration, "yearMonthDuration"),
        (Builtin11::PrecisionDecimal, "precisionDecimal"),
    ];

    pub fn named(local: &str) -> Option<Builtin11> {
        Self::ALL.iter().find(|entry| entry.1 == local).map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn base(self) -> Type {
        match self {
            Builtin11::DateTimeStamp => Type::Builtin(Builtin::DateTime),
            Builtin11::DayTimeDuration | Builtin11::YearMonthDuration => Type::Builtin(Builtin::Duration),
            _ => Type::AnySimple,
        }
    }
}

/// Any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Type {
    Any,
    AnySimple,
    Builtin(Builtin),
    Builtin11(Builtin11),
    Simple(SimpleId),
    Complex(ComplexId),
}

/// Any component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    Element(ElementId),
    Attribute(AttributeId),
    Simple(SimpleId),
    Complex(ComplexId),
    Group(GroupId),
    AttributeGroup(AttributeGroupId),
    Key(KeyId),
    Notation(NotationId),
    Annotation(AnnotationId),
}

impl Type {
    /// The built-in type with this name.
    pub fn builtin(local: &str) -> Option<Type> {
        match local {
            "anyType" => Some(Type::Any),
            "anySimpleType" => Some(Type::AnySimple),
            _ => Builtin::named(local).map(Type::Builtin),
        }
    }

    /// Its component, unless it is built in.
    pub fn item(self) -> Option<Item> {
        match self {
            Type::Simple(id) => Some(Item::Simple(id)),
            Type::Complex(id) => Some(Item::Complex(id)),
            _ => None,
        }
    }

    pub fn is_simple(self) -> bool {
        !matches!(self, Type::Any | Type::Complex(_))
    }
}

impl Item {
    pub fn as_element(self) -> Option<ElementId> {
        if let Item::Element(id) = self { Some(id) } else { None }
    }

    pub fn as_type(self) -> Option<Type> {
        match self {
            Item::Simple(id) => Some(Type::Simple(id)),
            Item::Complex(id) => Some(Type::Complex(id)),
            _ => None,
        }
    }

    /// The symbol space in which its name must be the only one, as a word for messages.
    pub fn space(self) -> &'static str {
        match self {
            Item::Element(_) => "element",
            Item::Attribute(_) => "attribute",
            Item::Simple(_) | Item::Complex(_) => "type",
            Item::Group(_) => "group",
            Item::AttributeGroup(_) => "attribute group",
            Item::Key(_) => "key",
            Item::Notation(_) => "notation",
            Item::Annotation(_) => "annotation",
        }
    }
}
