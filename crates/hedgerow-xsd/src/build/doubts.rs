//! Finds the models that xmlschema refuses though they are correct.
//!
//! It stops at groups that nest too deep. And it does not build an automaton to check that a model is deterministic: it
//! takes each element with the last one of that name, and looks for something required that stands in the way from one
//! to the other. So it calls `((b, a?) | a)*` ambiguous, rightly, and `((b, (c, a)?) | a)*` too.

use hedgerow_grammar::{Name, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Compositor, Particle, Schema, Term};

/// It takes 15. A reference to a group counts twice, and an extension may add one.
const DEEPEST_NESTING: usize = 14;

/// From a group to one of its members.
#[derive(Clone, Copy)]
struct Step {
    index: usize,
    is_sequence: bool,
    /// Those of the group.
    occurs: Occurs,
    /// How many required members stand before this one, up to and with it, and in all. A choice has none.
    required: [usize; 3],
    /// Whether the group is a choice that another member lets be empty.
    has_way_out: bool,
}

/// An element or a wildcard, with the way down to it.
struct Place<'a> {
    steps: Vec<Step>,
    leaf: &'a Particle,
}

/// What stands around a leaf, within some of the groups above it.
struct Around {
    has_before: bool,
    has_after: bool,
    /// Whether each of those groups occurs a fixed number of times.
    is_rigid: bool,
    is_leaf_rigid: bool,
}

fn is_fixed(occurs: Occurs) -> bool {
    occurs.max == Some(occurs.min)
}

impl Around {
    fn of(steps: &[Step], leaf: &Particle) -> Self {
        Self {
            has_before: steps.iter().any(|step| step.required[0] > 0),
            has_after: steps.iter().any(|step| step.required[1] < step.required[2]),
            is_rigid: steps.iter().all(|step| is_fixed(step.occurs) && !step.has_way_out),
            is_leaf_rigid: is_fixed(leaf.occurs),
        }
    }

    /// Whether the next element cannot be this leaf once more.
    fn is_left_behind(&self) -> bool {
        (self.has_before || self.is_rigid) && (self.is_leaf_rigid || self.has_after)
    }
}

fn are_told_apart(earlier: &Place<'_>, later: &Place<'_>) -> bool {
    let Some(fork) = earlier.steps.iter().zip(&later.steps).position(|(one, other)| one.index != other.index) else {
        return true;
    };
    let [to_first, to_second] = [earlier.steps[fork], later.steps[fork]];
    let [mut first, mut second] = [earlier, later].map(|place| Around::of(&place.steps[fork + 1..], place.leaf));
    let repeats = to_first.occurs.max != Some(1);
    if !to_first.is_sequence {
        let ends = |one: &Around| !repeats || one.has_after || (one.is_rigid && one.is_leaf_rigid);
        return match (first.has_before, second.has_before) {
            (true, false) => ends(&first),
            (false, true) => ends(&second),
            (both, _) => both,
        };
    }
    let are_siblings = earlier.steps.len() == fork + 1 && later.steps.len() == fork + 1;
    let has_between = to_first.required[1] < to_second.required[0];
    first.has_before |= to_first.required[0] > 0;
    first.has_after |= has_between;
    second.has_before |= has_between;
    second.has_after |= to_second.required[1] < to_second.required[2];
    let is_clear_onward = second.has_before || first.is_left_behind();
    let is_clear_back = !repeats || first.has_before || second.is_left_behind();
    (are_siblings && first.is_leaf_rigid) || (is_clear_onward && is_clear_back)
}

struct Walk<'a> {
    schema: &'a Schema,
    steps: Vec<Step>,
    /// The last place of each name. Wildcards have none.
    last: FxHashMap<Option<&'a Name>, Place<'a>>,
}

impl<'a> Walk<'a> {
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
        let place = Place { steps: self.steps.clone(), leaf };
        let is_rival = |earlier: &&Place<'_>| match (&earlier.leaf.term, &leaf.term) {
            _ if std::ptr::eq(earlier.leaf, leaf) => false,
            (Term::Any(one), Term::Any(other)) => one.namespaces.names().overlaps(&other.namespaces.names()),
            _ => true,
        };
        let passes = self.last.get(&name).filter(is_rival).is_none_or(|earlier| are_told_apart(earlier, &place));
        self.last.insert(name, place);
        passes
    }

    fn passes(&mut self, particle: &'a Particle) -> bool {
        let Some((is_sequence, members)) = self.members(particle) else { return self.passes_leaf(particle) };
        if self.steps.len() > DEEPEST_NESTING {
            return false;
        }
        let are_empty = members.iter().map(|member| self.may_be_empty(member)).collect_vec();
        let empty = are_empty.iter().filter(|&&is_empty| is_empty).count();
        let all = if is_sequence { members.len() - empty } else { 0 };
        let mut before = 0;
        members.iter().zip(are_empty).enumerate().all(|(index, (member, is_empty))| {
            let with_it = before + usize::from(is_sequence && !is_empty);
            let required = [std::mem::replace(&mut before, with_it), with_it, all];
            let has_way_out = !is_sequence && empty > usize::from(is_empty);
            self.steps.push(Step { index, is_sequence, occurs: particle.occurs, required, has_way_out });
            let passes = self.passes(member);
            self.steps.pop();
            passes
        })
    }
}

/// Whether xmlschema would refuse a type with this model.
pub(super) fn is_doubted(schema: &Schema, model: &Particle) -> bool {
    !Walk { schema, steps: Vec::new(), last: FxHashMap::default() }.passes(model)
}
