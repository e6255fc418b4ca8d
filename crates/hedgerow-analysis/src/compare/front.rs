//! Words with their profiles, of which only the best are kept: a Pareto front of cost against profile.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Atom, ExprId, RuleId};

/// The cost of an element or an attribute. Short text costs 1, so that it only breaks ties.
pub(super) const NODE_COST: u64 = 16;
/// So much text is as long to read as an element.
const BYTES_FOR_A_NODE: usize = 64;

/// The cost of a string: nothing if it is empty, and more than 1 only if it is long.
pub(super) fn cost_of_text(text: &str) -> u64 {
    u64::from(!text.is_empty()) + NODE_COST * (text.len() / BYTES_FOR_A_NODE) as u64
}

/// Attributes and content, built lazily and shared.
#[derive(Debug)]
pub(super) enum Word {
    Empty,
    /// The smallest match of the expression.
    Smallest(ExprId),
    /// An attribute, with this value or else any from the set.
    Attribute(Atom, Strings, Option<String>),
    /// Text: this, or else any from the set.
    Text(Strings, Option<String>),
    /// An element with a name in the atom, which follows this left rule and has this content.
    Child(Atom, RuleId, Rc<Word>),
    /// One word after the other.
    Both(Rc<Word>, Rc<Word>),
    /// A word repeated.
    Times(Rc<Word>, u64),
}

/// One word after the other.
pub(super) fn both(first: &Rc<Word>, second: &Rc<Word>) -> Rc<Word> {
    match (&**first, &**second) {
        (Word::Empty, _) => second.clone(),
        (_, Word::Empty) => first.clone(),
        _ => Rc::new(Word::Both(first.clone(), second.clone())),
    }
}

/// The profile that has these of `size` rivals.
pub(super) fn profile(size: usize, members: impl IntoIterator<Item = usize>) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(size);
    set.extend(members);
    set
}

/// The profile that has all of `size` rivals.
pub(super) fn full(size: usize) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(size);
    set.insert_range(..);
    set
}

/// A word, and a set that includes the rivals that accept it. The set may be too large while the search goes on.
#[derive(Clone, Debug)]
pub(super) struct Outcome {
    pub profile: FixedBitSet,
    pub cost: u64,
    pub word: Rc<Word>,
}

/// Outcomes of which none beats another, by costing no more and being accepted by no other rival.
#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    pub outcomes: Vec<Outcome>,
}

impl Front {
    /// Adds the outcome, unless one as good is known. Says whether it did.
    pub fn add(&mut self, new: Outcome) -> bool {
        let beats = |a: &Outcome, b: &Outcome| a.cost <= b.cost && a.profile.is_subset(&b.profile);
        if self.outcomes.iter().any(|old| beats(old, &new)) {
            return false;
        }
        self.outcomes.retain(|old| !beats(&new, old));
        self.outcomes.push(new);
        true
    }
}
