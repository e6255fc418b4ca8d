//! What the value of an expression depends on, which tells for how long it can be kept.
//!
//! Take a rule for each line of an invoice:
//!
//! ```text
//! price <= sum(../line/price) and currency = //default-currency
//! ```
//!
//! Evaluated as it stands, it takes time quadratic in the number of lines. But `//default-currency` depends only on the
//! document, and `sum(../line/price)` only on the parent of the line. That is their [`Reach`]. The compiler marks each
//! largest part that reaches higher than what is around it, and the evaluator keeps its value for as long as that
//! ancestor stays the same.

/// The one node that decides all that an expression takes from the context item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// The node this many levels above the context item, which is itself at level 0.
    Ancestor(u32),
    /// The root of its document.
    Root,
    /// None: it does not use the context item.
    Nothing,
}

impl Reach {
    pub const ITEM: Reach = Reach::Ancestor(0);
}

/// What is known of a value before it is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yield {
    /// One boolean.
    Boolean,
    /// Nodes.
    Nodes,
    /// Anything but numbers. As a predicate, it cannot stand for a position.
    NoNumbers,
    /// Anything, so perhaps a number.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dependence {
    pub reach: Reach,
    /// Whether it uses `position()` or `last()` of its own focus.
    pub is_positional: bool,
    /// Whether it uses `last()` of its own focus.
    pub needs_size: bool,
    /// Whether it uses `current()` or a variable that changes with that, or may make nodes, which are new each time.
    pub is_volatile: bool,
    /// The first local variable that it uses and does not bind itself.
    pub first_local: Option<u32>,
}

impl Dependence {
    pub const NONE: Dependence = Dependence {
        reach: Reach::Nothing,
        is_positional: false,
        needs_size: false,
        is_volatile: false,
        first_local: None,
    };

    pub fn reaching(reach: Reach) -> Dependence {
        Dependence { reach, ..Self::NONE }
    }

    /// That of an expression which depends on both.
    pub fn and(self, other: Dependence) -> Dependence {
        Dependence {
            reach: self.reach.min(other.reach),
            is_positional: self.is_positional || other.is_positional,
            needs_size: self.needs_size || other.needs_size,
            is_volatile: self.is_volatile || other.is_volatile,
            first_local: self.first_local.into_iter().chain(other.first_local).min(),
        }
    }

    /// What is left when the expression gets its focus from the one around it.
    pub fn refocused(self) -> Dependence {
        Dependence { is_volatile: self.is_volatile, first_local: self.first_local, ..Self::NONE }
    }

    /// Whether nothing but the context item decides the value.
    pub fn is_pure(self) -> bool {
        !self.is_positional && !self.is_volatile && self.first_local.is_none()
    }

    /// Whether the value is the same for many context items.
    pub fn is_lasting(self) -> bool {
        self.is_pure() && self.reach > Reach::ITEM
    }
}
