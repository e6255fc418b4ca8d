//! The subset that saves most, among those with a given member.
//!
//! The lists that have the member have some others in common too. Asking for one more, the one that most of them have,
//! leaves fewer lists with more in common. The best subset on that way is taken.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lists::{Part, Search};
use crate::{Budget, Exhausted};

pub(super) fn best_with(search: &Search, seed: usize, budget: &mut Budget) -> Result<Option<Part>, Exhausted> {
    let mut holders = search.holders[seed].iter().copied().collect_vec();
    if holders.len() < 2 {
        return Ok(None);
    }
    // For each member, how many of the holders have it, and the last of them that was counted.
    let mut counts = FxHashMap::<usize, (usize, usize)>::default();
    for &list in &holders {
        budget.spend(search.lists[list].members.len())?;
        for &member in &search.lists[list].members {
            let count = counts.entry(member).or_insert((0, usize::MAX));
            *count = (count.0 + usize::from(count.1 != list), list);
        }
    }
    let mut open = counts.into_iter().map(|(member, count)| (member, count.0)).filter(|open| open.1 > 1).collect_vec();
    let mut common = FxHashSet::default();
    let mut weight = 0;
    let mut best: Option<Part> = None;
    loop {
        for (member, _) in open.extract_if(.., |open| open.1 == holders.len()) {
            common.insert(member);
            weight += search.weights[member];
        }
        let saving = search.saving(weight, holders.len());
        if best.as_ref().is_none_or(|best| saving > best.saving) {
            let members = search.lists[holders[0]].members.iter().filter(|member| common.contains(member));
            best = Some(Part { members: members.copied().unique().collect(), holders: holders.clone(), saving });
        }
        let next = open.iter().max_by_key(|&&(member, count)| (count, search.weights[member], Reverse(member)));
        let Some(&(next, _)) = next else { return Ok(best) };
        let mut gone = FxHashMap::<usize, usize>::default();
        for list in holders.extract_if(.., |list| !search.holders[next].contains(list)) {
            for &member in search.lists[list].members.iter().sorted_unstable().dedup() {
                *gone.entry(member).or_default() += 1;
            }
        }
        budget.spend(open.len() + holders.len())?;
        open.retain_mut(|(member, count)| {
            *count -= gone.get(member).unwrap_or(&0);
            *count > 1
        });
    }
}

/// Takes each member of the subset out once, and puts the reference where the first one stood.
pub(super) fn replace(members: &mut Vec<usize>, subset: &[usize], reference: usize) {
    let mut left: FxHashSet<usize> = subset.iter().copied().collect();
    let first = members.iter().position(|member| left.contains(member)).unwrap_or(0);
    members.retain(|member| !left.remove(member));
    members.insert(first, reference);
}
