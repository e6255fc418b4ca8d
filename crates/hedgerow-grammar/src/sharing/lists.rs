//! The lists that are searched, and what a part of them is worth.

use std::collections::BTreeSet;

/// Whether the order of a list's members matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// As in a sequence: only a run of neighbours can be shared.
    Kept,
    /// As in a choice or an attribute list: any subset can. Its reference stands where its first member stood.
    Free,
}

/// What sharing costs, in the unit of the members' weights.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// A new definition, without its members.
    pub definition: usize,
    /// One reference to a definition.
    pub reference: usize,
}

/// Members that one operator joins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct List {
    /// Equal members have the same number.
    pub members: Vec<usize>,
    /// If the list is all of a definition, the member that refers to it. Other lists may then come to use that member.
    pub reference: Option<usize>,
}

/// Members that several lists have.
pub(super) struct Part {
    pub members: Vec<usize>,
    /// The lists that have them.
    pub holders: Vec<usize>,
    pub saving: usize,
}

pub(super) struct Search {
    pub lists: Vec<List>,
    pub weights: Vec<usize>,
    /// For each member, the lists that have it.
    pub holders: Vec<BTreeSet<usize>>,
    pub order: Order,
    pub costs: Costs,
}

impl Search {
    pub fn add(&mut self, list: List) {
        for &member in &list.members {
            self.holders[member].insert(self.lists.len());
        }
        self.lists.push(list);
    }

    pub fn weight(&self, members: &[usize]) -> usize {
        members.iter().map(|&member| self.weights[member]).sum()
    }

    /// What a new definition saves, if members of this weight stand in so many places.
    pub fn saving(&self, weight: usize, places: usize) -> usize {
        (places * weight).saturating_sub(places * self.costs.reference + weight + self.costs.definition)
    }
}
