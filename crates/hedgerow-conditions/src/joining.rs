//! `and` and `or` of conditions, simplified so that equal statements are mostly equal values.

use hedgerow_grammar::NameSet;

use crate::Condition;

/// The most alternatives that are merged one by one.
const MERGED_AT_ONCE: usize = 32;

impl Condition {
    /// All of these hold. What they say of the node's name becomes one set, and goes first.
    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Self {
        let mut parts =
            Self::flattened(parts, |part| if let Condition::All(inner) = part { Ok(inner) } else { Err(part) });
        if parts.iter().any(|part| matches!(part, Condition::Named(_))) {
            // The name goes first because it may guard what follows: only some names have a value that can be tested.
            let mut names = NameSet::any();
            parts.retain(|part| part.as_names().map(|set| names = names.intersect(&set)).is_none());
            parts.insert(0, Self::named(names));
        }
        if parts.contains(&Self::FALSE) { Self::FALSE } else { Self::joined(parts, Condition::All) }
    }

    /// One of these holds. Parts that look down or aside along one axis are merged: `a or b` becomes `(a | b)`.
    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Self {
        let parts = Self::flattened(parts, |part| if let Condition::Any(inner) = part { Ok(inner) } else { Err(part) });
        let merged = Self::merged(parts);
        if merged.contains(&Self::TRUE) { Self::TRUE } else { Self::joined(merged, Condition::Any) }
    }

    /// The parts, with those of each that `inside` opens in its place.
    fn flattened(
        parts: impl IntoIterator<Item = Condition>,
        inside: impl Fn(Condition) -> Result<Vec<Condition>, Condition>,
    ) -> Vec<Condition> {
        let mut all = Vec::new();
        for part in parts {
            match inside(part) {
                Ok(inner) => all.extend(inner),
                Err(part) => all.push(part),
            }
        }
        all
    }

    /// Some alternatives, each merged into the first before it that can take it.
    fn merged(mut parts: Vec<Condition>) -> Vec<Condition> {
        // To add a name to a set copies the set, so a long list is merged by halves.
        if parts.len() > MERGED_AT_ONCE {
            let later = parts.split_off(parts.len() / 2);
            parts = Self::merged(parts);
            parts.extend(Self::merged(later));
        }
        let mut merged = Vec::<Condition>::with_capacity(parts.len());
        for part in parts {
            let is_absorbed = merged.iter_mut().any(|known| match (known, &part) {
                (Condition::Named(ours), Condition::Named(theirs)) => {
                    *ours = ours.union(theirs);
                    true
                }
                (Condition::Has(axis, ours), Condition::Has(same, theirs)) if axis == same && !same.is_upward() => {
                    **ours = Self::any([std::mem::replace(&mut **ours, Self::FALSE), (**theirs).clone()]);
                    true
                }
                // Two sets of names with the same further tests become one set.
                (Condition::All(ours), Condition::All(theirs)) => match (&mut ours[..], &theirs[..]) {
                    ([Condition::Named(ours), rest @ ..], [Condition::Named(theirs), same @ ..]) if rest == same => {
                        *ours = ours.union(theirs);
                        true
                    }
                    // And two lists of values for the same names become one list.
                    ([names @ Condition::Named(_), ours], [same, theirs])
                        if names == same && ours.lists_values() && theirs.lists_values() =>
                    {
                        *ours = Self::any([ours.clone(), theirs.clone()]);
                        true
                    }
                    _ => false,
                },
                _ => false,
            });
            merged.extend((!is_absorbed).then_some(part));
        }
        merged
    }

    /// The parts without repeats, under the operator unless only one is left.
    fn joined(mut parts: Vec<Condition>, join: fn(Vec<Condition>) -> Condition) -> Self {
        for index in (1..parts.len()).rev() {
            if parts[..index].contains(&parts[index]) {
                parts.remove(index);
            }
        }
        if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
    }

    fn lists_values(&self) -> bool {
        self.disjuncts().iter().all(|part| matches!(part, Condition::Value(_)))
    }
}
