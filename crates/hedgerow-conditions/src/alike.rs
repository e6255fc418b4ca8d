//! Whether two conditions are the same boolean function of the same questions, as one is with its reading after it was
//! printed.
//!
//! `not(@a) or not(b)` and `not(b and @a)` are alike. If there is an `@a`, what is left of each is `not(b)`, and if there is
//! none, both hold.

use hedgerow_automata::{Budget, budgets};
use hedgerow_grammar::NameSet;
use itertools::Itertools;

use crate::Condition;

impl Condition {
    /// Whether the two plainly hold of the same nodes, in any grammar. A "no" proves nothing.
    pub fn is_alike(&self, other: &Condition) -> bool {
        are_alike(self, other, &mut Budget::new(budgets::LIKE_CONDITIONS))
    }

    /// The condition or its negation, with no kinds, and with `not` only at the atoms.
    fn with_negations_inside(&self, answer: bool) -> Condition {
        let of_parts = |parts: &[Condition]| parts.iter().map(|part| part.with_negations_inside(answer)).collect();
        match self {
            Condition::All(parts) if answer => Condition::All(of_parts(parts)),
            Condition::Any(parts) if answer => Condition::Any(of_parts(parts)),
            // De Morgan's laws.
            Condition::All(parts) => Condition::Any(of_parts(parts)),
            Condition::Any(parts) => Condition::All(of_parts(parts)),
            Condition::Not(inner) => inner.with_negations_inside(!answer),
            Condition::Kind(_, test) => test.with_negations_inside(answer),
            atom if answer => atom.clone(),
            atom => Condition::Not(Box::new(atom.clone())),
        }
    }
}

/// Compares the two for each set of names that they treat alike, and for text.
fn are_alike(ours: &Condition, theirs: &Condition, budget: &mut Budget) -> bool {
    if ours == theirs {
        return true;
    }
    let both = [ours, theirs].map(|condition| condition.with_negations_inside(true));
    let of_text = |condition: &Condition| {
        condition.map_atoms(&mut |atom| match atom {
            Condition::Named(_) => Some(Condition::FALSE),
            Condition::IsText => Some(Condition::TRUE),
            _ => None,
        })
    };
    let whole = Condition::Any(both.to_vec());
    if !whole.atoms().into_iter().any(|atom| matches!(atom, Condition::Named(_) | Condition::IsText)) {
        return agree(both, budget);
    }
    let sets = whole.partition(&NameSet::any());
    sets.iter().all(|names| agree(both.each_ref().map(|condition| condition.for_names(names)), budget))
        && agree(both.each_ref().map(of_text), budget)
}

/// Whether the two have the same value, whatever the answers to their atoms are.
fn agree(both: [Condition; 2], budget: &mut Budget) -> bool {
    both[0] == both[1] || have_like_parts(&both[0], &both[1], budget) || agree_by_cases(both, budget)
}

/// Whether the two combine like atoms in the same way, perhaps in another order. That spares trying each answer.
fn have_like_parts(ours: &Condition, theirs: &Condition, budget: &mut Budget) -> bool {
    match (ours, theirs) {
        (Condition::All(ours), Condition::All(theirs)) | (Condition::Any(ours), Condition::Any(theirs)) => {
            let mut spare = theirs.iter().collect_vec();
            let takes_one = |part: &Condition| {
                let like = spare.iter().position(|&other| part == other);
                let like = like.or_else(|| spare.iter().position(|other| have_like_parts(part, other, budget)));
                like.map(|index| spare.remove(index)).is_some()
            };
            ours.len() == theirs.len() && ours.iter().all(takes_one)
        }
        (Condition::Not(ours), Condition::Not(theirs)) => have_like_parts(ours, theirs, budget),
        _ => budget.spend(1).is_ok() && ask_the_same(ours, theirs, budget),
    }
}

/// The same as [`agree`], by trying both answers to one atom after the other.
fn agree_by_cases(both: [Condition; 2], budget: &mut Budget) -> bool {
    if both[0] == both[1] {
        return true;
    }
    let atoms = [both[0].atoms(), both[1].atoms()].concat();
    let Some(&first) = atoms.first() else { return both[0].holds(&mut |_| false) == both[1].holds(&mut |_| false) };
    if budget.spend(atoms.len()).is_err() {
        return false;
    }
    let same: Vec<_> = atoms.into_iter().filter(|atom| ask_the_same(first, atom, budget)).collect();
    [true, false].into_iter().all(|answer| {
        let given =
            |condition: &Condition| condition.map_atoms(&mut |atom| same.contains(&atom).then(|| answer.into()));
        agree_by_cases(both.each_ref().map(given), budget)
    })
}

fn ask_the_same(ours: &Condition, theirs: &Condition, budget: &mut Budget) -> bool {
    match (ours, theirs) {
        (Condition::Has(axis, ours), Condition::Has(same, theirs)) => match (&**ours, &**theirs) {
            (Condition::Named(ours), Condition::Named(theirs)) => axis == same && ours == theirs,
            _ => axis == same && are_alike(ours, theirs, budget),
        },
        (Condition::Count(ours), Condition::Count(theirs)) => {
            ours.amount == theirs.amount
                && are_alike(&ours.attributes, &theirs.attributes, budget)
                && are_alike(&ours.children, &theirs.children, budget)
        }
        _ => ours == theirs,
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;

    use super::*;
    use crate::Axis;

    fn name(local: &str) -> NameSet {
        Name::new("", local).into()
    }

    fn child(test: Condition) -> Condition {
        Condition::has(Axis::Child, test)
    }

    #[test]
    fn the_example_is_alike_and_its_near_misses_are_not() {
        let a = Condition::has(Axis::Attribute, Condition::named(name("a")));
        let b = child(Condition::named(name("b")));
        let written = Condition::any([!a.clone(), !b.clone()]);
        assert!(written.is_alike(&!Condition::all([b.clone(), a.clone()])));
        assert!(!written.is_alike(&!Condition::any([b, a.clone()])));
        assert!(!written.is_alike(&!Condition::all([child(Condition::named(name("a"))), a.clone()])));
        assert!(!written.is_alike(&!a));
    }

    #[test]
    fn names_are_compared_as_sets_and_text_has_none() {
        let others = child(Condition::named(NameSet::any().minus(&name("a"))));
        let is_no_a = || !Condition::named(name("a"));
        assert!(others.is_alike(&child(Condition::All(vec![Condition::any_name(), is_no_a()]))));
        assert!(!others.is_alike(&child(is_no_a())));
    }
}
