//! The run that saves most, among those that start with a given member.

use itertools::Itertools;

use super::lists::{Part, Search};
use crate::{Budget, Exhausted};

/// A list, and the position in it at which a run starts.
type Start = (usize, usize);

/// Lengthens the run by each member that follows it in two places or more.
pub(super) fn best_from(search: &Search, seed: usize, budget: &mut Budget) -> Result<Option<Part>, Exhausted> {
    let members = |list: usize| &search.lists[list].members;
    let mut starts: Vec<Start> = Vec::new();
    for &list in &search.holders[seed] {
        budget.spend(members(list).len())?;
        starts.extend(members(list).iter().positions(|&member| member == seed).map(|position| (list, position)));
    }
    let mut best: Option<(usize, usize, Vec<Start>)> = None;
    let mut pending = vec![(starts, 1, search.weights[seed])];
    while let Some((starts, length, weight)) = pending.pop() {
        budget.spend(starts.len())?;
        // In `a a a`, the run `a a` starts twice, but only one of the two can be taken out.
        let overlaps = |one: Start, next: Start| one.0 == next.0 && next.1 < one.1 + length;
        let apart = starts.iter().copied().coalesce(|one, next| overlaps(one, next).then_some(one).ok_or((one, next)));
        let places = apart.count();
        if places < 2 {
            continue;
        }
        let following = |&(list, position): &Start| members(list).get(position + length).copied();
        for (next, longer) in &starts.iter().copied().sorted_by_key(following).chunk_by(following) {
            pending.extend(next.map(|next| (longer.collect(), length + 1, weight + search.weights[next])));
        }
        let saving = search.saving(weight, places);
        if best.as_ref().is_none_or(|best| saving > best.0) {
            best = Some((saving, length, starts));
        }
    }
    Ok(best.map(|(saving, length, starts)| Part {
        members: members(starts[0].0)[starts[0].1..][..length].to_vec(),
        holders: starts.iter().map(|start| start.0).dedup().collect(),
        saving,
    }))
}

/// The positions at which the run stands, from left to right and without overlap.
pub(super) fn places(members: &[usize], run: &[usize]) -> Vec<usize> {
    let starts = members.windows(run.len()).positions(|window| window == run);
    starts.coalesce(|one, next| (next < one + run.len()).then_some(one).ok_or((one, next))).collect()
}

pub(super) fn replace(members: &mut Vec<usize>, run: &[usize], reference: usize) {
    for position in places(members, run).into_iter().rev() {
        members.splice(position..position + run.len(), [reference]);
    }
}
