//! The facts that a word can have, such as "has an `a`" or "has no `b` before a `c`". Clauses are made of them.

use hedgerow_grammar::Occurs;

use super::alphabet::{Letters, NodeTests, SeenFrom};
use crate::{Amount, Axis, Condition};

/// Something that is true of a word. The last three variants are about one child, which is the same child for all the
/// facts of a set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    /// The word has at least so many of these letters.
    AtLeast(Letters, u64),
    /// The word has at most so many of these letters.
    AtMost(Letters, u64),
    /// Whether the word has an even number of these letters.
    Even(Letters, bool),
    /// The child is one of these letters.
    Is(Letters),
    /// Whether the child has one of these letters on a sibling axis.
    Sibling(Axis, Letters, bool),
    /// The child has this position, which is an [`Axis::Nth`] or an [`Axis::NthLast`].
    At(Axis),
}

/// Facts that a word may have all of. The learner looks for those that no exact word has all of.
pub(super) type Cube = Vec<Fact>;

impl Fact {
    pub fn letters(&self) -> Option<&Letters> {
        match self {
            Fact::AtLeast(letters, _) | Fact::AtMost(letters, _) | Fact::Even(letters, _) => Some(letters),
            Fact::Is(letters) | Fact::Sibling(_, letters, _) => Some(letters),
            Fact::At(_) => None,
        }
    }

    pub fn with_letters(&self, letters: Letters) -> Fact {
        match *self {
            Fact::AtLeast(_, count) => Fact::AtLeast(letters, count),
            Fact::AtMost(_, count) => Fact::AtMost(letters, count),
            Fact::Even(_, is_even) => Fact::Even(letters, is_even),
            Fact::Is(_) => Fact::Is(letters),
            Fact::Sibling(axis, _, is_there) => Fact::Sibling(axis, letters, is_there),
            Fact::At(axis) => Fact::At(axis),
        }
    }

    /// Whether any further child could make it false, just by standing in between.
    pub fn is_of_position(&self) -> bool {
        matches!(self, Fact::At(_) | Fact::Sibling(Axis::Next | Axis::Previous, ..))
    }

    /// Whether it asks for more than that letters are there or are not.
    pub fn is_of_number(&self) -> bool {
        matches!(self, Fact::AtLeast(_, 2..) | Fact::AtMost(_, 1..) | Fact::Even(..))
    }

    /// Whether it says that something is not there. Such a fact holds of more words the fewer letters it has.
    pub fn is_absence(&self) -> bool {
        matches!(self, Fact::AtMost(..) | Fact::Sibling(_, _, false))
    }
}

/// Whether the facts speak of where one child stands.
pub(super) fn is_of_order(facts: &[Fact]) -> bool {
    facts.iter().any(|fact| matches!(fact, Fact::Is(_)))
}

/// Whether the facts say more than one thing about order and numbers, which makes a clause hard to read.
pub(super) fn is_complex(facts: &[Fact]) -> bool {
    facts.iter().filter(|fact| !matches!(fact, Fact::AtLeast(_, 1) | Fact::AtMost(_, 0) | Fact::Is(_))).count() > 1
}

/// Conditions that all hold just if the facts do. `tests_for` gives the tests for a set of letters, either in the
/// abstract grammar or in documents.
pub(super) fn conditions(facts: &[Fact], tests_for: &dyn Fn(&Letters, SeenFrom) -> NodeTests) -> Vec<Condition> {
    let count = |letters, amount| {
        let NodeTests { attributes, children, own } = tests_for(letters, SeenFrom::Parent);
        Condition::any([Condition::count(attributes, children, amount), own])
    };
    let mut whole = Vec::new();
    let mut child = Vec::new();
    let mut place = Axis::Child;
    for fact in facts {
        match fact {
            Fact::AtLeast(letters, 1) => whole.push(count(letters, Amount::Within(Occurs::PLUS))),
            // A clause denies these conditions. Written as negations here, the counts come out plain there.
            Fact::AtLeast(letters, least) => {
                whole.push(!count(letters, Amount::Within(Occurs::new(0, Some(least - 1)))))
            }
            Fact::AtMost(letters, most) => {
                whole.insert(0, !count(letters, Amount::Within(Occurs::new(most + 1, None))))
            }
            Fact::Even(letters, true) => whole.push(count(letters, Amount::Even)),
            Fact::Even(letters, false) => whole.push(!count(letters, Amount::Even)),
            Fact::Is(letters) => child.insert(0, tests_for(letters, SeenFrom::Parent).children),
            Fact::Sibling(axis, letters, is_there) => {
                let has = Condition::has(*axis, tests_for(letters, SeenFrom::Sibling).children);
                child.push(if *is_there { has } else { !has });
            }
            Fact::At(axis) => place = *axis,
        }
    }
    whole.extend((!child.is_empty()).then(|| Condition::has(place, Condition::all(child))));
    whole
}
