//! The types of atomic values, and their hierarchy.

use std::fmt::{self, Display, Formatter};

use hedgerow_datatypes::Builtin;

/// A built-in atomic type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicType {
    /// `xs:anyAtomicType`, from which all others derive. No value has it as its own type.
    Any,
    /// `xs:untypedAtomic`
    Untyped,
    /// A type of XSD 1.0 that is no list.
    Xsd(Builtin),
    /// `xs:yearMonthDuration`
    YearMonthDuration,
    /// `xs:dayTimeDuration`
    DayTimeDuration,
    /// `xs:dateTimeStamp`
    DateTimeStamp,
}

impl AtomicType {
    /// The type with this name in the XSD namespace.
    pub fn named(local: &str) -> Option<Self> {
        let added = [Self::Any, Self::Untyped, Self::YearMonthDuration, Self::DayTimeDuration, Self::DateTimeStamp];
        let of_xsd = Builtin::named(local).filter(|builtin| builtin.item().is_none()).map(Self::Xsd);
        of_xsd.or_else(|| added.into_iter().find(|kind| kind.name() == local))
    }

    /// Its name in the XSD namespace.
    pub fn name(self) -> &'static str {
        match self {
            Self::Any => "anyAtomicType",
            Self::Untyped => "untypedAtomic",
            Self::Xsd(builtin) => builtin.name(),
            Self::YearMonthDuration => "yearMonthDuration",
            Self::DayTimeDuration => "dayTimeDuration",
            Self::DateTimeStamp => "dateTimeStamp",
        }
    }

    /// The nearest type of XSD 1.0 that it is or restricts.
    pub fn builtin(self) -> Option<Builtin> {
        match self {
            Self::Any | Self::Untyped => None,
            Self::Xsd(builtin) => Some(builtin),
            Self::YearMonthDuration | Self::DayTimeDuration => Some(Builtin::Duration),
            Self::DateTimeStamp => Some(Builtin::DateTime),
        }
    }

    /// Whether this is `other`, or restricts it.
    pub fn derives_from(self, other: Self) -> bool {
        match other {
            Self::Any => true,
            Self::Xsd(ancestor) => self.builtin().is_some_and(|builtin| builtin.derives_from(ancestor)),
            _ => self == other,
        }
    }

    /// Whether its values are numbers.
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Xsd(builtin) if (Builtin::Decimal..=Builtin::Double).contains(&builtin))
    }
}

impl From<Builtin> for AtomicType {
    fn from(builtin: Builtin) -> Self {
        Self::Xsd(builtin)
    }
}

impl Display for AtomicType {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "xs:{}", self.name())
    }
}
