//! What example documents use of a schema.

use hedgerow_grammar::{Name, OrderedMap, OrderedSet, Span};

/// An element of an example, as a schema knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// Where the declaration stands that it follows. What only a wildcard of an XSD matches has none.
    pub span: Span,
    /// Its name.
    pub name: Name,
}

/// What some elements of the examples hold, taken together.
#[derive(Clone, Debug, Default)]
pub struct Use {
    /// Their children.
    pub children: OrderedSet<Place>,
    /// Their attributes.
    pub attributes: OrderedSet<Name>,
    /// Whether one has no child, and yet something between its tags: text, if only blanks, or a comment.
    pub is_filled_without_children: bool,
}

impl Use {
    /// Adds what other elements hold.
    pub fn absorb(&mut self, other: &Use) {
        self.children.extend(other.children.iter().cloned());
        self.attributes.extend(other.attributes.iter().cloned());
        self.is_filled_without_children |= other.is_filled_without_children;
    }
}

/// The elements of one declaration, by their name and by the type that they name with `xsi:type`.
type Instances = OrderedMap<(Name, Option<Name>), Use>;

/// What all examples use.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// The documents themselves, whose children are the roots.
    pub documents: Use,
    elements: OrderedMap<Span, Instances>,
}

impl Usage {
    /// The record of the elements at this place that name this type.
    pub fn entry(&mut self, place: Place, named_type: Option<Name>) -> &mut Use {
        self.elements.entry(place.span).or_default().entry((place.name, named_type)).or_default()
    }

    /// The records of one declaration, each with the name of its elements and the type that they name.
    pub fn at(&self, span: Span) -> impl Iterator<Item = (&Name, Option<&Name>, &Use)> {
        self.elements.get(&span).into_iter().flatten().map(|((name, kind), used)| (name, kind.as_ref(), used))
    }

    /// The places of all declarations that are used.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.elements.keys().copied()
    }
}
