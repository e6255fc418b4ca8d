//! Finds the correct models that xmlschema 4.3.2 refuses.
//!
//! It gives up on groups that nest too deep (`xsd11/groups-nested-deep`). And it does not build an automaton to check
//! that a model is deterministic. It pairs each leaf with the last earlier one of the same name, and looks for
//! something required that stands between the two. So it calls `((b, a?) | a)*` ambiguous, rightly, but also `((b, (c,
//! a)?) | a)*` (`xsd11/model-taken-for-ambiguous`).
//!
//! This file predicts that check, flaws included. It is not a test of determinism.

use hedgerow_grammar::{Name, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Compositor, Particle, Schema, Term};

/// xmlschema takes 15 levels, and an extension may add one. A reference to a group counts as a level of its own.
const DEEPEST_NESTING: usize = 14;

/// One step on the path to a leaf: from a model group to one of its members.
#[derive(Clone, Copy)]
struct Descent {
    /// The position of the member.
    index: usize,
    is_sequence: bool,
    /// The counts of the group.
    occurs: Occurs,
    /// How many required members stand before this one. In a choice, none is required.
    required_before: usize,
    /// The same, with this one.
    required_through: usize,
    /// How many the whole group has.
    required_in_all: usize,
    /// Whether the group is a choice that another member lets be empty.
    may_be_skipped: bool,
}

/// An element or a wildcard, with the path down to it from the top of the model.
struct LeafPath<'a> {
    steps: Vec<Descent>,
    leaf: &'a Particle,
}

/// What stands around a leaf, within some of the groups above it.
struct Surroundings {
    /// Whether something required comes before it.
    has_before: bool,
    /// Whether something required comes after it.
    has_after: bool,
    /// Whether each of those groups occurs a fixed number of times.
    is_rigid: bool,
    /// Whether the leaf itself does.
    is_leaf_rigid: bool,
}

fn is_fixed(occurs: Occurs) -> bool {
    occurs.max == Some(occurs.min)
}

impl Surroundings {
    fn of(steps: &[Descent], leaf: &Particle) -> Self {
        Self {
            has_before: steps.iter().any(|step| step.required_before > 0),
            has_after: steps.iter().any(|step| step.required_through < step.required_in_all),
            is_rigid: steps.iter().all(|step| is_fixed(step.occurs) && !step.may_be_skipped),
            is_leaf_rigid: is_fixed(leaf.occurs),
        }
    }

    /// Whether the next element cannot be this leaf once more.
    fn cannot_recur_at_once(&self) -> bool {
        (self.has_before || self.is_rigid) && (self.is_leaf_rigid || self.has_after)
    }
}

/// Whether xmlschema sees that two leaves of one name never compete.
fn are_told_apart(earlier: &LeafPath<'_>, later: &LeafPath<'_>) -> bool {
    // Only the innermost group that holds both counts, and what lies below it.
    let Some(fork) = earlier.steps.iter().zip(&later.steps).position(|(one, other)| one.index != other.index) else {
        return true;
    };
    let [to_first, to_second] = [earlier.steps[fork], later.steps[fork]];
    let [mut first, mut second] = [earlier, later].map(|place| Surroundings::of(&place.steps[fork + 1..], place.leaf));
    let repeats = to_first.occurs.max != Some(1);
    if !to_first.is_sequence {
        // In a choice, one of them must have something before it. If only one has, and the choice repeats, its branch
        // must have a clear end, or the other could be the next.
        let ends = |one: &Surroundings| !repeats || one.has_after || (one.is_rigid && one.is_leaf_rigid);
        return match (first.has_before, second.has_before) {
            (true, false) => ends(&first),
            (false, true) => ends(&second),
            (both, _) => both,
        };
    }
    let are_siblings = earlier.steps.len() == fork + 1 && later.steps.len() == fork + 1;
    let has_between = to_first.required_through < to_second.required_before;
    first.has_before |= to_first.required_before > 0;
    first.has_after |= has_between;
    second.has_before |= has_between;
    second.has_after |= to_second.required_through < to_second.required_in_all;
    // In a sequence, the second must not compete with the first on the way forward, nor the first with the second when
    // the sequence starts again.
    let is_clear_onward = second.has_before || first.cannot_recur_at_once();
    let is_clear_back = !repeats || first.has_before || second.cannot_recur_at_once();
    (are_siblings && first.is_leaf_rigid) || (is_clear_onward && is_clear_back)
}

struct ModelCheck<'a> {
    schema: &'a Schema,
    /// The path to the particle that is being checked.
    steps: Vec<Descent>,
    /// The last leaf of each name. Wildcards count as having none.
    last: FxHashMap<Option<&'a Name>, LeafPath<'a>>,
}

impl<'a> ModelCheck<'a> {
    /// For a model group, whether it is a sequence, and its members. A reference has its group as its only member.
    fn members(&self, particle: &'a Particle) -> Option<(bool, &'a [Particle])> {
        match &particle.term {
            Term::Model(compositor, parts) => Some((*compositor == Compositor::Sequence, parts)),
            Term::Group(id) => {
                let model = &self.schema[*id].model;
                Some((self.members(model)?.0, std::slice::from_ref(model)))
            }
            _ => None,
        }
    }

    fn may_be_empty(&self, particle: &'a Particle) -> bool {
        particle.occurs.min == 0
            || match (&particle.term, self.members(particle)) {
                (Term::Model(Compositor::Choice, parts), _) => parts.iter().any(|part| self.may_be_empty(part)),
                (_, members) => members.is_some_and(|members| members.1.iter().all(|part| self.may_be_empty(part))),
            }
    }

    fn passes_leaf(&mut self, leaf: &'a Particle) -> bool {
        let name = if let Term::Element(id) = leaf.term { Some(&self.schema[id].name) } else { None };
        let place = LeafPath { steps: self.steps.clone(), leaf };
        let is_rival = |earlier: &&LeafPath<'_>| match (&earlier.leaf.term, &leaf.term) {
            // A group that is used twice has the same leaves, which xmlschema does not compare with themselves.
            _ if std::ptr::eq(earlier.leaf, leaf) => false,
            (Term::Any(one), Term::Any(other)) => one.namespaces.names().overlaps(&other.namespaces.names()),
            _ => true,
        };
        let passes = self.last.get(&name).filter(is_rival).is_none_or(|earlier| are_told_apart(earlier, &place));
        self.last.insert(name, place);
        passes
    }

    /// Whether xmlschema finds no fault in this part of the model.
    fn passes(&mut self, particle: &'a Particle) -> bool {
        let Some((is_sequence, members)) = self.members(particle) else { return self.passes_leaf(particle) };
        if self.steps.len() > DEEPEST_NESTING {
            return false;
        }
        let are_empty = members.iter().map(|member| self.may_be_empty(member)).collect_vec();
        let empty = are_empty.iter().filter(|&&is_empty| is_empty).count();
        let required_in_all = if is_sequence { members.len() - empty } else { 0 };
        let mut required_through = 0;
        members.iter().zip(are_empty).enumerate().all(|(index, (member, is_empty))| {
            let required_before = required_through;
            required_through += usize::from(is_sequence && !is_empty);
            let may_be_skipped = !is_sequence && empty > usize::from(is_empty);
            self.steps.push(Descent {
                index,
                is_sequence,
                occurs: particle.occurs,
                required_before,
                required_through,
                required_in_all,
                may_be_skipped,
            });
            let passes = self.passes(member);
            self.steps.pop();
            passes
        })
    }
}

/// Whether xmlschema would refuse a type with this model.
pub(crate) fn is_refused(schema: &Schema, model: &Particle) -> bool {
    !ModelCheck { schema, steps: Vec::new(), last: FxHashMap::default() }.passes(model)
}
