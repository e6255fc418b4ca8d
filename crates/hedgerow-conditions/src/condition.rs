//! Conditions as formulas about one node: a small part of XPath, which a grammar can also say.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{Name, NameSet, Occurs};
use itertools::Itertools;

use crate::kind::Kind;

/// Where a condition looks from its node. Text that is only white space does not count as a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// The attributes.
    Attribute,
    /// The children.
    Child,
    /// The child element that has this many before it.
    Nth(u8),
    /// The child element that has this many after it.
    NthLast(u8),
    /// The children, their children, and so on.
    Descendant,
    /// The later siblings.
    Following,
    /// The earlier siblings.
    Preceding,
    /// The nearest later sibling that is an element.
    Next,
    /// The nearest earlier sibling that is an element.
    Previous,
    /// The parent element.
    Parent,
    /// The parent, its parent, and so on.
    Ancestor,
}

/// Whether a name is that of an element or of an attribute. The two are written and resolved differently.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Element,
    Attribute,
}

impl Axis {
    /// What a name on this axis names.
    pub(crate) fn node_kind(self) -> NodeKind {
        if self == Axis::Attribute { NodeKind::Attribute } else { NodeKind::Element }
    }

    /// Whether it leads to siblings.
    pub(crate) fn is_sideways(self) -> bool {
        matches!(self, Axis::Following | Axis::Preceding | Axis::Next | Axis::Previous)
    }

    pub(crate) fn is_upward(self) -> bool {
        matches!(self, Axis::Parent | Axis::Ancestor)
    }
}

/// The numbers that a count may come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Amount {
    /// Any number in a range.
    Within(Occurs),
    /// Any even number.
    Even,
}

/// How many attributes and child elements, together, pass their tests.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    /// The test of an attribute.
    pub attributes: Condition,
    /// The test of a child.
    pub children: Condition,
    /// What their number must be.
    pub amount: Amount,
}

/// A statement about one node. Build it with the constructors, which simplify it, so that equal statements are mostly
/// equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// All of these hold. They are tried in order.
    All(Vec<Condition>),
    /// One of these holds. They are tried in order.
    Any(Vec<Condition>),
    /// This does not hold.
    Not(Box<Condition>),
    /// The node is an element or an attribute with one of these names.
    Named(NameSet),
    /// The node is text.
    IsText,
    /// The node's string is of this type. That may be asked only of a node without child elements.
    Value(Arc<Datatype>),
    /// Some node on the axis passes the test.
    Has(Axis, Box<Condition>),
    /// The number of attributes and children that pass their tests is right.
    Count(Box<Count>),
    /// The nearest ancestor that fails the first test passes the second. With `section` and `book`, the node
    /// is in a `book`, perhaps with `section`s between.
    Enclosed(Box<[Condition; 2]>),
    /// Some element further down passes the test, and each element on the way down to it has one of the names.
    Inside(Box<(NameSet, Condition)>),
    /// The test holds. The kind adds nothing to its meaning: it is the name by which tests and messages may call it.
    Kind(Arc<Kind>, Box<Condition>),
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        match self {
            Condition::Not(inner) => *inner,
            // De Morgan's laws, where they save a double negation.
            Condition::All(parts) if parts.iter().any(Condition::has_negation) => {
                Condition::any(parts.into_iter().map(Self::not))
            }
            Condition::Any(parts) if parts.iter().any(Condition::has_negation) => {
                Condition::all(parts.into_iter().map(Self::not))
            }
            _ => self.constant().map_or_else(|| Condition::Not(Box::new(self)), |value| (!value).into()),
        }
    }
}

impl From<bool> for Condition {
    fn from(value: bool) -> Self {
        if value { Condition::TRUE } else { Condition::FALSE }
    }
}

impl From<Datatype> for Condition {
    fn from(datatype: Datatype) -> Self {
        if datatype.is_universal() { Condition::TRUE } else { Condition::Value(Arc::new(datatype)) }
    }
}

impl Condition {
    /// Always holds.
    pub const TRUE: Self = Condition::All(Vec::new());
    /// Never holds.
    pub const FALSE: Self = Condition::Any(Vec::new());

    /// Its value, if that is plainly the same for every node.
    pub fn constant(&self) -> Option<bool> {
        match self {
            Condition::All(parts) if parts.is_empty() => Some(true),
            Condition::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    /// The node has one of these names.
    pub fn named(names: NameSet) -> Self {
        if names.is_empty() { Self::FALSE } else { Condition::Named(names) }
    }

    /// The node is an element or an attribute.
    pub fn any_name() -> Self {
        Condition::Named(NameSet::any())
    }

    /// The node's string is this one, once its white space is collapsed.
    pub fn token(text: &str) -> Self {
        Datatype::value(Builtin::Token, text, &Detached).map_or(Self::FALSE, Self::from)
    }

    /// Some node on the axis passes the test.
    pub fn has(axis: Axis, test: Condition) -> Self {
        if test == Self::FALSE { test } else { Condition::Has(axis, Box::new(test)) }
    }

    /// The test, under the name of a kind.
    pub fn kind(kind: Kind, test: Condition) -> Self {
        if test.constant().is_some() { test } else { Condition::Kind(Arc::new(kind), Box::new(test)) }
    }

    /// Some element further down passes the test, and is reached through elements with the names that may be passed.
    pub(crate) fn inside(passed: NameSet, wanted: Condition) -> Self {
        if passed == NameSet::any() || wanted == Self::FALSE {
            return Self::has(Axis::Descendant, wanted);
        }
        Condition::Inside(Box::new((passed, wanted)))
    }

    /// The number of attributes and children that pass their tests is right.
    pub fn count(attributes: Condition, children: Condition, amount: Amount) -> Self {
        let some =
            || Self::any([Self::has(Axis::Attribute, attributes.clone()), Self::has(Axis::Child, children.clone())]);
        match amount {
            Amount::Within(Occurs::STAR) => Self::TRUE,
            Amount::Within(Occurs::PLUS) => some(),
            Amount::Within(Occurs { min: 0, max: Some(0) }) => !some(),
            Amount::Within(Occurs { min, max: Some(max) }) if max < min => Self::FALSE,
            Amount::Within(occurs) if some() == Self::FALSE => (occurs.min == 0).into(),
            Amount::Even if some() == Self::FALSE => Self::TRUE,
            _ => Condition::Count(Box::new(Count { attributes, children, amount })),
        }
    }

    /// Whether it is a negation, or combines one with other conditions.
    pub(crate) fn has_negation(&self) -> bool {
        match self {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().any(Self::has_negation),
            other => matches!(other, Condition::Not(_)),
        }
    }

    /// The names for which it holds, if it asks an element or an attribute for nothing but its name.
    pub(crate) fn as_names(&self) -> Option<NameSet> {
        match self {
            Condition::Named(names) => Some(names.clone()),
            Condition::Not(inner) => Some(NameSet::any().minus(&inner.as_names()?)),
            _ => None,
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Condition] {
        if let Condition::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The parts of which one must hold.
    pub fn disjuncts(&self) -> &[Condition] {
        if let Condition::Any(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The names that a test of a node asks for first, and its further parts.
    pub(crate) fn names_and_rest(&self) -> (NameSet, &[Condition]) {
        match self.conjuncts() {
            [Condition::Named(names), rest @ ..] => (names.clone(), rest),
            all => (NameSet::any(), all),
        }
    }

    /// The disjuncts of a clause that are negations, and the others. `not(@a) or @b` refuses `@a` or demands `@b`.
    pub(crate) fn refusals_and_demands(&self) -> (Vec<Condition>, Vec<Condition>) {
        self.disjuncts().iter().cloned().partition(|part| matches!(part, Condition::Not(_)))
    }

    /// The conditions that it is a boolean combination of.
    pub(crate) fn atoms(&self) -> Vec<&Condition> {
        match self {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Condition::Not(inner) | Condition::Kind(_, inner) => inner.atoms(),
            atom => vec![atom],
        }
    }

    /// The same boolean combination with each atom replaced. Where `change` gives `None`, the atom stays.
    pub(crate) fn map_atoms(&self, change: &mut impl FnMut(&Condition) -> Option<Condition>) -> Condition {
        match self {
            Condition::All(parts) => Self::all(parts.iter().map(|part| part.map_atoms(change))),
            Condition::Any(parts) => Self::any(parts.iter().map(|part| part.map_atoms(change))),
            Condition::Not(inner) => !inner.map_atoms(change),
            Condition::Kind(_, test) => test.map_atoms(change),
            atom => change(atom).unwrap_or_else(|| atom.clone()),
        }
    }

    /// Whether it holds, given which of its atoms do.
    pub(crate) fn holds(&self, atom: &mut impl FnMut(&Condition) -> bool) -> bool {
        match self {
            Condition::All(parts) => parts.iter().all(|part| part.holds(atom)),
            Condition::Any(parts) => parts.iter().any(|part| part.holds(atom)),
            Condition::Not(inner) => !inner.holds(atom),
            Condition::Kind(_, test) => test.holds(atom),
            other => atom(other),
        }
    }

    /// What is left to ask of a node that is known to have one of these names. The condition must treat them all alike,
    /// as it does each set of [`Self::partition`].
    pub(crate) fn for_names(&self, names: &NameSet) -> Condition {
        // Most names settle the matter, and then nothing need be built.
        if let Some(answer) = self.answer_for_names(names) {
            return answer.into();
        }
        self.map_atoms(&mut |atom| match atom {
            Condition::Named(set) => Some(set.overlaps(names).into()),
            Condition::IsText => Some(Self::FALSE),
            _ => None,
        })
    }

    /// Whether it holds of a node with one of these names, if the names alone decide that.
    fn answer_for_names(&self, names: &NameSet) -> Option<bool> {
        // One part with the `deciding` answer gives it to the whole, even beside parts that are open.
        let of_parts = |parts: &[Condition], deciding: bool| {
            let mut is_open = false;
            let answers = parts.iter().map(|part| part.answer_for_names(names));
            let is_decided = answers.inspect(|answer| is_open |= answer.is_none()).contains(&Some(deciding));
            if is_decided { Some(deciding) } else { (!is_open).then_some(!deciding) }
        };
        match self {
            Condition::All(parts) => of_parts(parts, false),
            Condition::Any(parts) => of_parts(parts, true),
            Condition::Not(inner) => inner.answer_for_names(names).map(|answer| !answer),
            Condition::Named(set) => Some(set.overlaps(names)),
            Condition::IsText => Some(false),
            _ => None,
        }
    }

    /// Divides the names into sets, such that the condition treats all names of one set alike.
    pub(crate) fn partition(&self, names: &NameSet) -> Vec<NameSet> {
        let mut parts = vec![names.clone()];
        for atom in if names.single().is_some() { Vec::new() } else { self.atoms() } {
            if let Condition::Named(set) = atom {
                let halves = parts.iter().flat_map(|part| [part.intersect(set), part.minus(set)]);
                parts = halves.filter(|part| !part.is_empty()).collect();
            }
        }
        parts
    }

    /// Every test of another node that it has, at any depth, each with the axis that leads there.
    pub(crate) fn steps(&self) -> Vec<(Axis, &Condition)> {
        let own = self.atoms().into_iter().flat_map(|atom| match atom {
            Condition::Has(axis, test) => vec![(*axis, &**test)],
            Condition::Inside(inside) => vec![(Axis::Descendant, &inside.1)],
            Condition::Count(count) => vec![(Axis::Attribute, &count.attributes), (Axis::Child, &count.children)],
            _ => Vec::new(),
        });
        own.flat_map(|step| [step].into_iter().chain(step.1.steps())).collect()
    }

    /// Whether it asks only about its element's attributes.
    pub fn is_of_attributes(&self) -> bool {
        self.atoms().into_iter().all(|atom| match atom {
            Condition::Count(count) => count.children == Self::FALSE,
            other => matches!(other, Condition::Has(Axis::Attribute, _)),
        })
    }

    /// Whether it asks about its node's own string.
    pub fn is_of_value(&self) -> bool {
        self.atoms().into_iter().any(|atom| matches!(atom, Condition::Value(_)))
    }

    /// The names that it asks attributes, children and other nodes for.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let tests = self.steps().into_iter().flat_map(|step| step.1.atoms());
        tests.filter_map(|atom| if let Condition::Named(names) = atom { Some(names.listed()) } else { None }).flatten()
    }

    /// Whether it asks for an attribute of this name.
    pub fn mentions_attribute(&self, name: &NameSet) -> bool {
        self.steps().into_iter().any(|(axis, test)| axis == Axis::Attribute && test.for_names(name) != Self::FALSE)
    }

    /// Whether the condition, which must be about nothing but its node's string, holds of this string.
    pub(crate) fn holds_of(&self, value: &str) -> bool {
        self.holds(&mut |atom| matches!(atom, Condition::Value(datatype) if datatype.accepts(value, &Detached)))
    }

    /// Whether it may tell an attribute with this name and this value from one that is absent, at any depth.
    pub fn notices(&self, name: &NameSet, value: &str) -> bool {
        self.steps().into_iter().any(|(axis, test)| axis == Axis::Attribute && test.for_names(name).holds_of(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(local: &str) -> Condition {
        Condition::named(Name::new("", local).into())
    }

    #[test]
    fn what_is_said_of_a_name_becomes_one_set() {
        assert_eq!(Condition::all([named("a"), named("b")]), Condition::FALSE);
        assert_eq!(Condition::all([Condition::any([named("a"), named("b")]), !named("b")]), named("a"));
    }

    #[test]
    fn a_count_from_one_is_a_test_for_any() {
        let count = Condition::count(Condition::FALSE, named("a"), Amount::Within(Occurs::PLUS));
        assert_eq!(count, Condition::has(Axis::Child, named("a")));
    }
}
