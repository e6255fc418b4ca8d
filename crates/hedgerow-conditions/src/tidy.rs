//! Shortens a combination of the tests of several kinds, which were learned apart and so repeat each other.
//!
//! In `not(@a) and (@a or @b)`, the first part says that there is no `@a`, so the second is just `@b`. And "has `@k`
//! among `x` and `y`, but not among `y` and `z`" is "has `@k` set to `x`".

use hedgerow_grammar::NameSet;
use itertools::Itertools;

use crate::xpath::text_of;
use crate::{Axis, Condition};

/// The condition as it is for an element of which the fact is known.
fn given(condition: &Condition, fact: &Condition) -> Condition {
    let (atom, answer) = if let Condition::Not(inner) = fact { (&**inner, false) } else { (fact, true) };
    match (condition, atom) {
        _ if condition == atom => answer.into(),
        (Condition::All(parts), _) => Condition::all(parts.iter().map(|part| given(part, fact))),
        (Condition::Any(parts), _) => Condition::any(parts.iter().map(|part| given(part, fact))),
        (Condition::Not(inner), _) => !given(inner, fact),
        (Condition::Has(axis, test), Condition::Has(same, known)) if axis == same && !answer => {
            Condition::has(*axis, Condition::any(test.disjuncts().iter().map(|node| without(node, known, *axis))))
        }
        (Condition::Has(axis, test), Condition::Has(same, known)) if axis == same => {
            let has_all = |names: NameSet| known.as_names().is_some_and(|known| known.minus(&names).is_empty());
            match (known.conjuncts(), test.conjuncts()) {
                _ if test.as_names().is_some_and(has_all) => Condition::TRUE,
                // An element has one attribute of a name, so that cannot have a value of two lists that share none.
                ([Condition::Named(name), ours], [Condition::Named(same), theirs])
                    if *axis == Axis::Attribute
                        && name == same
                        && name.single().is_some()
                        && are_apart(ours, theirs) =>
                {
                    Condition::FALSE
                }
                _ => condition.clone(),
            }
        }
        _ => condition.clone(),
    }
}

/// Whether both are lists of values of one type, and share none.
fn are_apart(ours: &Condition, theirs: &Condition) -> bool {
    let all: Option<Vec<_>> = ours.disjuncts().iter().chain(theirs.disjuncts()).map(text_of).collect();
    all.is_some_and(|all| all.iter().map(|value| value.0).all_equal() && all.iter().map(|value| value.1).all_unique())
}

/// The test of a node, for an element that has no node which passes `absent`.
fn without(node: &Condition, absent: &Condition, axis: Axis) -> Condition {
    absent.disjuncts().iter().fold(node.clone(), |node, absent| match (node.conjuncts(), absent.conjuncts()) {
        ([Condition::Named(ours), rest @ ..], [Condition::Named(theirs)]) if !ours.is_wildcard() => {
            Condition::all([Condition::named(ours.minus(theirs))].into_iter().chain(rest.iter().cloned()))
        }
        ([name @ Condition::Named(_), ours], [same, theirs]) if axis == Axis::Attribute && name == same => {
            let is_left = |one: &&Condition| text_of(one).is_none() || !theirs.disjuncts().contains(one);
            Condition::all([name.clone(), Condition::any(ours.disjuncts().iter().filter(is_left).cloned())])
        }
        _ => node,
    })
}

/// The same condition, with what one part says taken out of the others.
pub(crate) fn tidied(condition: Condition) -> Condition {
    let (mut parts, is_conjunction) = match condition {
        // A test of the node's own value must stay behind what guards it.
        _ if condition.is_of_value() => return condition,
        Condition::All(parts) => (parts, true),
        Condition::Any(parts) => (parts, false),
        Condition::Not(inner) => return !tidied(*inner),
        other => return other,
    };
    // Refusals are used first, so that a demand gets shorter and may then make a refusal needless.
    for index in (0..parts.len()).sorted_by_key(|&index| parts[index].has_negation() != is_conjunction) {
        // A part of a disjunction matters only where the others fail.
        let fact = if is_conjunction { parts[index].clone() } else { !parts[index].clone() };
        for (other, fact) in (0..parts.len()).filter(|&other| other != index).cartesian_product(fact.conjuncts()) {
            parts[other] = given(&parts[other], fact);
        }
    }
    let parts = parts.into_iter().map(tidied);
    if is_conjunction { Condition::all(parts) } else { Condition::any(parts) }
}

impl Condition {
    /// Whether it calls a test by the name of a kind, at any depth.
    pub(crate) fn has_kinds(&self) -> bool {
        match self {
            Condition::Kind(..) => true,
            Condition::All(parts) | Condition::Any(parts) => parts.iter().any(Self::has_kinds),
            Condition::Not(inner) | Condition::Has(_, inner) => inner.has_kinds(),
            Condition::Inside(inside) => inside.1.has_kinds(),
            Condition::Count(count) => count.children.has_kinds(),
            _ => false,
        }
    }

    /// The same with each kind written out.
    pub fn without_kinds(&self) -> Condition {
        if !self.has_kinds() {
            return self.clone();
        }
        tidied(self.map_atoms(&mut |atom| match atom {
            Condition::Has(axis, test) => Some(Self::has(*axis, test.without_kinds())),
            Condition::Inside(inside) => Some(Self::inside(inside.0.clone(), inside.1.without_kinds())),
            Condition::Count(count) => {
                Some(Self::count(count.attributes.clone(), count.children.without_kinds(), count.amount))
            }
            _ => None,
        }))
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;

    use super::*;

    fn attribute(name: &str, values: &[&str]) -> Condition {
        let value = if values.is_empty() {
            Condition::TRUE
        } else {
            Condition::any(values.iter().map(|one| Condition::token(one)))
        };
        Condition::has(Axis::Attribute, Condition::all([Condition::named(Name::new("", name).into()), value]))
    }

    #[test]
    fn what_one_part_says_goes_from_the_others() {
        let [a, b] = ["a", "b"].map(|name| attribute(name, &[]));
        let either = Condition::any([a.clone(), b.clone()]);
        assert_eq!(tidied(Condition::all([!a.clone(), either])), Condition::all([!a, b]));
    }

    #[test]
    fn two_lists_for_one_attribute_become_one() {
        let [ours, theirs] = [["x", "y"], ["y", "z"]].map(|values| attribute("k", &values));
        assert_eq!(tidied(Condition::all([ours, !theirs])), attribute("k", &["x"]));
    }
}
