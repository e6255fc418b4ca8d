//! Finding what lists have in common, and naming it. No syntax is known here: a member is a number with a weight.
//!
//! Three attribute lists, in which order does not matter, share a part, and two of them a little more:
//!
//! ```text
//! id lang dir href rel title       A            A = B href rel title
//! id lang dir href rel title  -->  A            B = id lang dir
//! id lang dir src                  B src
//! ```
//!
//! The search is greedy. It takes the part that saves most, gives it a definition, and goes on with that definition as one
//! more list and its reference as one more member, which is how parts come to nest. The best choice of parts is the
//! smallest grammar problem, which is NP-hard.

mod lists;
mod names;
mod runs;
mod subsets;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use itertools::Itertools;

use crate::{Budget, Exhausted};
pub use lists::{Costs, List, Order};
use lists::{Part, Search};
pub use names::name_from_content;

/// Lists with their common parts taken out.
#[derive(Clone, Debug)]
pub struct Shared {
    /// The lists that were given, in their order.
    pub lists: Vec<Vec<usize>>,
    /// The new definitions, those that saved most first. Member `weights.len() + index` refers to the one at `index`.
    pub definitions: Vec<Vec<usize>>,
    first_new: usize,
}

impl Shared {
    /// The index of the new definition that a member refers to, or nothing for a member that was given.
    pub fn definition(&self, member: usize) -> Option<usize> {
        member.checked_sub(self.first_new)
    }

    /// The given members that a new definition stands for: its own first, then those of the definitions inside it.
    pub fn contents(&self, definition: usize) -> Vec<usize> {
        let mut members = self.definitions[definition].clone();
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            members.extend(self.definition(member).into_iter().flat_map(|inner| &self.definitions[inner]));
            next += 1;
        }
        members.retain(|&member| member < self.first_new);
        members
    }

    /// For each new definition, the given lists that use it, directly or through another.
    pub fn users(&self) -> Vec<Vec<usize>> {
        let mut users = vec![Vec::new(); self.definitions.len()];
        for (index, list) in self.lists.iter().enumerate() {
            let mut pending = list.clone();
            while let Some(member) = pending.pop() {
                if let Some(inner) = self.definition(member).filter(|&inner| users[inner].last() != Some(&index)) {
                    users[inner].push(index);
                    pending.extend(&self.definitions[inner]);
                }
            }
        }
        users
    }
}

/// Gives a definition to each part of the lists for which that is a saving. `weights` has the size of each member.
///
/// All lists must be of one operator. If the budget runs out, what was found until then is shared.
pub fn share(lists: Vec<List>, weights: &[usize], order: Order, costs: Costs, budget: &mut Budget) -> Shared {
    let given = lists.len();
    let holders = vec![BTreeSet::new(); weights.len()];
    let mut search = Search { lists: Vec::new(), weights: weights.to_vec(), holders, order, costs };
    lists.into_iter().for_each(|list| search.add(list));
    // A part can become worth sharing after its seed was dropped, so the search ends only with a round that finds none.
    while search.round(budget) == Ok(true) {}
    search.finish(given, weights.len())
}

/// Where the search for a part starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seed {
    /// The part is all of this list, which has a name already.
    Definition(usize),
    /// The part holds this member, and a run starts with it.
    Member(usize),
}

impl Search {
    /// Tries every seed, and says whether anything was shared.
    fn round(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let named = self.lists.iter().positions(|list| list.reference.is_some()).map(Seed::Definition);
        let mut members = (0..self.weights.len()).collect_vec();
        if self.order == Order::Free {
            // Members that stand in the very same lists lead to the same subset.
            members = members.into_iter().unique_by(|&member| &self.holders[member]).collect();
        }
        let members = members.into_iter().map(Seed::Member);
        let mut queue: BinaryHeap<_> = named.chain(members).map(|seed| (usize::MAX, Reverse(seed))).collect();
        let mut has_shared = false;
        // Sharing one part seldom makes another worth more. So an old saving is taken as a bound, and only the seed at
        // the top is tried again.
        while let Some((_, Reverse(seed))) = queue.pop() {
            let Some(part) = self.best(seed, budget)?.filter(|part| part.saving > 0) else { continue };
            let is_best = queue.peek().is_none_or(|next| part.saving >= next.0);
            queue.push((part.saving, Reverse(seed)));
            if is_best {
                let home = self.take_out(&part, seed);
                let reference = self.lists[home].reference.map(Seed::Member);
                queue.extend(reference.map(|seed| (usize::MAX, Reverse(seed))));
                has_shared = true;
            }
        }
        Ok(has_shared)
    }

    fn best(&self, seed: Seed, budget: &mut Budget) -> Result<Option<Part>, Exhausted> {
        match (seed, self.order) {
            (Seed::Member(member), Order::Free) => subsets::best_with(self, member, budget),
            (Seed::Member(member), Order::Kept) => runs::best_from(self, member, budget),
            (Seed::Definition(list), _) => self.uses_of(list, budget),
        }
    }

    /// All of a definition, as a part of the other lists.
    fn uses_of(&self, home: usize, budget: &mut Budget) -> Result<Option<Part>, Exhausted> {
        let List { members, reference: Some(reference) } = &self.lists[home] else { return Ok(None) };
        let Some(rarest) = members.iter().map(|&member| &self.holders[member]).min_by_key(|holders| holders.len())
        else {
            return Ok(None);
        };
        budget.spend(rarest.len() * members.len())?;
        let places = |&list: &usize| match self.order {
            Order::Kept => runs::places(&self.lists[list].members, members).len(),
            Order::Free => members.iter().all(|&member| self.holders[member].contains(&list)).into(),
        };
        if self.order == Order::Free && !members.iter().all_unique() {
            return Ok(None);
        }
        let found = rarest.iter().filter(|&&list| list != home).map(|list| (*list, places(list)));
        let (holders, places): (Vec<_>, Vec<_>) = found.filter(|found| found.1 > 0).unzip();
        let each = self.weight(members).saturating_sub(self.weights[*reference]);
        Ok(Some(Part { members: members.clone(), holders, saving: each * places.iter().sum::<usize>() }))
    }

    /// Puts a reference in each place of the part, and returns the list that defines it.
    fn take_out(&mut self, part: &Part, seed: Seed) -> usize {
        let is_home = |list: &&usize| {
            let List { members, reference } = &self.lists[**list];
            members.len() == part.members.len()
                && reference.is_some_and(|reference| self.weights[reference] < self.weight(members))
        };
        let home = match seed {
            Seed::Definition(list) => Some(list),
            Seed::Member(_) => part.holders.iter().find(is_home).copied(),
        };
        let home = home.unwrap_or_else(|| {
            self.weights.push(self.costs.reference);
            self.holders.push(BTreeSet::new());
            self.add(List { members: part.members.clone(), reference: Some(self.weights.len() - 1) });
            self.lists.len() - 1
        });
        let reference = self.lists[home].reference.expect("a part's home has a name");
        for &list in part.holders.iter().filter(|&&list| list != home) {
            let members = &mut self.lists[list].members;
            match self.order {
                Order::Kept => runs::replace(members, &part.members, reference),
                Order::Free => subsets::replace(members, &part.members, reference),
            }
            for &member in &part.members {
                self.holders[member].remove(&list);
            }
            for &member in members.iter() {
                self.holders[member].insert(list);
            }
        }
        home
    }

    /// Writes out each new definition that later ones have left with too few uses, and numbers the others.
    fn finish(mut self, given: usize, first_new: usize) -> Shared {
        let mut numbers = (0..first_new).collect_vec();
        let mut kept = Vec::new();
        for home in given..self.lists.len() {
            let reference = numbers.len();
            numbers.push(first_new + kept.len());
            let holders = self.holders[reference].clone();
            let uses = holders.iter().flat_map(|&list| &self.lists[list].members).filter(|&&used| used == reference);
            if self.saving(self.weight(&self.lists[home].members), uses.count()) > 0 {
                kept.push(home);
                continue;
            }
            let body = std::mem::take(&mut self.lists[home].members);
            for list in holders {
                let members = self.lists[list].members.iter();
                let written = members.flat_map(|old| if *old == reference { &body } else { std::slice::from_ref(old) });
                self.lists[list].members = written.copied().collect();
                for &member in &body {
                    self.holders[member].insert(list);
                }
            }
        }
        let numbered = |list: usize| self.lists[list].members.iter().map(|&member| numbers[member]).collect();
        Shared {
            lists: (0..given).map(numbered).collect(),
            definitions: kept.into_iter().map(numbered).collect(),
            first_new,
        }
    }
}

#[cfg(test)]
mod tests;
