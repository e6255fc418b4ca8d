//! What a test comes to: true, false or an error. XSD takes a test with an error for false, but only as a whole.
//!
//! On `<r n="many" k=""/>`, the untyped `@n > 3` is an error. So `not(@n > 3)` is not true, and neither is
//! `@n > 3 or @k`, while `@k or @n > 3` is: the evaluator goes from left to right, and stops once it has its answer.

use hedgerow_datatypes::{Builtin, Datatype};
use itertools::Itertools;

use crate::{Axis, Condition};

/// The longest that the two conditions of an outcome may be together, if there is an error. Each operator then copies
/// them.
const MAX_LENGTH: usize = 100_000;
/// The most atoms for which all truth values are tried.
const MAX_ATOMS: usize = 10;

/// When a test is true, and when it is an error. The two exclude each other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    pub holds: Condition,
    pub error: Condition,
}

impl From<Condition> for Outcome {
    fn from(holds: Condition) -> Self {
        Self { holds, error: Condition::FALSE }
    }
}

impl From<bool> for Outcome {
    fn from(holds: bool) -> Self {
        Condition::from(holds).into()
    }
}

impl std::ops::Not for Outcome {
    type Output = Outcome;

    fn not(self) -> Outcome {
        Self { holds: both(!self.error.clone(), !self.holds), error: self.error }
    }
}

impl Outcome {
    pub const ERROR: Self = Self { holds: Condition::FALSE, error: Condition::TRUE };

    /// `self and other`
    pub fn and(self, other: Outcome) -> Self {
        let error = Condition::any([self.error, reached(&self.holds, other.error)]);
        Self { holds: both(self.holds, other.holds), error }
    }

    /// `self or other`
    pub fn or(self, other: Outcome) -> Self {
        let further = if other.is_safe() { other.error } else { reached(&!self.holds.clone(), other.error) };
        let holds = Condition::any([self.holds, Condition::all([!self.error.clone(), other.holds])]);
        Self { holds, error: Condition::any([self.error, further]) }
    }

    /// `a or b or ...`. `None` if it grows too long.
    pub fn any(parts: Vec<Outcome>) -> Option<Self> {
        if parts.iter().all(Self::is_safe) {
            // One by one, a long list would be merged again for each of its members.
            return Some(Condition::any(parts.into_iter().map(|part| Condition::all([part.holds]))).into());
        }
        parts.into_iter().try_fold(Self::from(false), |so_far, part| so_far.or(part).bounded())
    }

    /// `if (self) then yes else no`
    pub fn choose(self, yes: Outcome, no: Outcome) -> Self {
        if yes == no && self.is_safe() {
            return yes;
        }
        self.clone().and(yes).either((!self).and(no))
    }

    /// Joins the outcomes of two cases that exclude each other. Each must be false outside its case.
    pub fn either(self, other: Outcome) -> Self {
        Self { holds: Condition::any([self.holds, other.holds]), error: Condition::any([self.error, other.error]) }
    }

    /// The same, but an error unless the condition holds.
    pub fn provided(self, condition: Condition) -> Self {
        Self { holds: both(condition.clone(), self.holds), error: Condition::any([!condition, self.error]) }
    }

    /// The outcome for one string. It must be about nothing but its node's string.
    pub fn of_text(&self, text: &str) -> Self {
        Self { holds: self.holds.holds_of(text).into(), error: self.error.holds_of(text).into() }
    }

    pub fn is_safe(&self) -> bool {
        self.error == Condition::FALSE
    }

    /// When the test is true, if it is never an error.
    pub fn safe(self) -> Option<Condition> {
        self.is_safe().then_some(self.holds)
    }

    /// `None` if it has grown too long to go on with.
    pub fn bounded(self) -> Option<Self> {
        (self.is_safe() || self.holds.length() + self.error.length() <= MAX_LENGTH).then_some(self)
    }
}

/// The error of an operand that is evaluated only where `guard` holds. A guard such as `castable as` rules it out.
fn reached(guard: &Condition, error: Condition) -> Condition {
    if error == Condition::FALSE {
        return error;
    }
    let error = Condition::all([guard.clone(), error]);
    if is_contradictory(&error) { Condition::FALSE } else { error }
}

/// Whether the condition plainly never holds. Only a "yes" is proved.
fn is_contradictory(condition: &Condition) -> bool {
    let atoms = condition.atoms().into_iter().unique().collect_vec();
    if atoms.len() > MAX_ATOMS {
        return false;
    }
    // An attribute is there only once, so two tests of it that contradict each other cannot both hold.
    let of_one_attribute = |atom: &Condition| match atom {
        Condition::Has(Axis::Attribute, test) => match test.conjuncts() {
            [Condition::Named(names), ..] => Some((names.single()?.clone(), (**test).clone())),
            _ => None,
        },
        _ => None,
    };
    let excludes = |&[one, other]: &[usize; 2]| match of_one_attribute(atoms[one]).zip(of_one_attribute(atoms[other])) {
        Some((one, other)) => one.0 == other.0 && is_contradictory(&Condition::all([one.1, other.1])),
        None => false,
    };
    let exclusive = (0..atoms.len()).array_combinations().filter(excludes).collect_vec();
    // Each bit of a case is the truth value of an atom.
    let mut cases =
        (0..1_usize << atoms.len()).filter(|case| exclusive.iter().all(|[a, b]| case >> a & case >> b & 1 == 0));
    !cases.any(|case| {
        condition
            .holds(&mut |atom| atoms.iter().position(|&known| known == atom).is_some_and(|bit| case >> bit & 1 == 1))
    })
}

/// That both hold. Neighbouring tests of one value are made one datatype, where that can be done.
fn both(first: Condition, second: Condition) -> Condition {
    let mut parts = if let Condition::All(parts) = first { parts } else { vec![first] };
    for part in second.conjuncts() {
        match parts.last_mut().and_then(|last| Some((merged(last, part)?, last))) {
            Some((merged, last)) => *last = merged,
            None => parts.push(part.clone()),
        }
    }
    Condition::all(parts)
}

/// Two tests of one value as a single datatype, if the first can take all facets of the second. That puts together
/// again what the printer wrote as a cast and its bounds.
fn merged(first: &Condition, second: &Condition) -> Option<Condition> {
    let (Condition::Value(ours), Condition::Value(theirs)) = (first, second) else { return None };
    let is_same = ours.builtin() == theirs.builtin();
    if ours.literal().is_some() || theirs.literal().is_some() {
        return (is_same && ours.is_plain()).then(|| second.clone());
    }
    let is_text = ours.builtin().derives_from(Builtin::Token);
    let fits = |facet: &str| {
        is_same
            || theirs.builtin() == Builtin::Token && ours.builtin() > Builtin::Token && (is_text || facet == "pattern")
    };
    let mut both = Datatype::clone(ours);
    let facets = theirs.facets();
    let is_taken = (is_same || !facets.is_empty())
        && facets.iter().all(|(facet, value)| fits(facet) && both.restrict(facet, value).is_ok());
    is_taken.then(|| both.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_counts_only_where_it_is_reached() {
        assert_eq!(Outcome::from(true).or(Outcome::ERROR), true.into());
        assert_eq!(Outcome::from(false).and(Outcome::ERROR), false.into());
        assert_eq!(Outcome::ERROR.or(true.into()), Outcome::ERROR);
        assert_eq!(!Outcome::ERROR, Outcome::ERROR);
    }

    #[test]
    fn a_guard_rules_an_error_out() {
        let is_int = Condition::from(Datatype::from(Builtin::Int));
        let cast = Outcome::from(Condition::token("1")).provided(is_int.clone());
        assert!(!cast.is_safe());
        assert!(Outcome::from(is_int).and(cast).is_safe());
    }
}
