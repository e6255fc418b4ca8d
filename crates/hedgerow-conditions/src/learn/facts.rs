//! What can be said of one word.

use hedgerow_grammar::Occurs;

use super::puzzle::{Items, Spelled};
use crate::{Amount, Axis, Condition};

/// The last three are about one child, the same for all facts that stand together.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Fact {
    AtLeast(Items, u64),
    AtMost(Items, u64),
    /// Whether there is an even number of these.
    Even(Items, bool),
    /// The child is one of these.
    Is(Items),
    /// Whether one of these is on an axis from it.
    Beside(Axis, Items, bool),
    /// It has this place.
    At(Axis),
}

impl Fact {
    pub fn items(&self) -> Option<&Items> {
        match self {
            Fact::AtLeast(items, _) | Fact::AtMost(items, _) | Fact::Even(items, _) => Some(items),
            Fact::Is(items) | Fact::Beside(_, items, _) => Some(items),
            Fact::At(_) => None,
        }
    }

    pub fn with_items(&self, items: Items) -> Fact {
        match *self {
            Fact::AtLeast(_, count) => Fact::AtLeast(items, count),
            Fact::AtMost(_, count) => Fact::AtMost(items, count),
            Fact::Even(_, is_even) => Fact::Even(items, is_even),
            Fact::Is(_) => Fact::Is(items),
            Fact::Beside(axis, _, is_there) => Fact::Beside(axis, items, is_there),
            Fact::At(axis) => Fact::At(axis),
        }
    }

    /// Whether it says that something is not there, and so holds of more words the fewer items it has.
    pub fn is_denial(&self) -> bool {
        matches!(self, Fact::AtMost(..) | Fact::Beside(_, _, false))
    }
}

/// Whether the facts say more than one thing about order and numbers.
pub(super) fn is_intricate(facts: &[Fact]) -> bool {
    facts.iter().filter(|fact| !matches!(fact, Fact::AtLeast(_, 1) | Fact::AtMost(_, 0) | Fact::Is(_))).count() > 1
}

/// The conditions that the facts come to, denials first. `spell` is told whether the items are looked for from a child.
pub(super) fn conditions(facts: &[Fact], spell: &dyn Fn(&Items, bool) -> Spelled) -> Vec<Condition> {
    let count = |items, amount| {
        let Spelled { attributes, children, own } = spell(items, false);
        Condition::any([Condition::count(attributes, children, amount), own])
    };
    let mut whole = Vec::new();
    let mut child = Vec::new();
    let mut place = Axis::Child;
    for fact in facts {
        match fact {
            Fact::AtLeast(items, 1) => whole.push(count(items, Amount::Within(Occurs::PLUS))),
            Fact::AtLeast(items, least) => whole.push(!count(items, Amount::Within(Occurs::new(0, Some(least - 1))))),
            Fact::AtMost(items, most) => whole.insert(0, !count(items, Amount::Within(Occurs::new(most + 1, None)))),
            Fact::Even(items, true) => whole.push(count(items, Amount::Even)),
            Fact::Even(items, false) => whole.push(!count(items, Amount::Even)),
            Fact::Is(items) => child.insert(0, spell(items, false).children),
            Fact::Beside(axis, items, is_there) => {
                let has = Condition::has(*axis, spell(items, true).children);
                child.push(if *is_there { has } else { !has });
            }
            Fact::At(axis) => place = *axis,
        }
    }
    whole.extend((!child.is_empty()).then(|| Condition::has(place, Condition::all(child))));
    whole
}
