//! The places where elements of valid documents stand, as a graph from each place to its parents.

use std::cell::RefCell;

use fixedbitset::FixedBitSet;
use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_grammar::{Grammar, Name, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::learn::Correspondence;

/// A place where elements of valid documents stand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Location {
    /// Above the root.
    Document,
    /// The elements of a rule of the result that can have conditions, as any with names of its own can.
    Named(RuleId),
    /// The elements of a rule of the source that the result leaves to a wildcard, or that are inside such an element.
    UnderWildcard(RuleId),
}

impl Location {
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Location::Document => None,
            Location::Named(rule) | Location::UnderWildcard(rule) => Some(rule),
        }
    }

    /// A small number that no other location has.
    fn number(self) -> usize {
        match self {
            Location::Document => 0,
            Location::Named(rule) => 2 * rule.index() + 1,
            Location::UnderWildcard(rule) => 2 * rule.index() + 2,
        }
    }
}

/// The locations that a search has met, each once and in that order. A search goes along every edge of a dense graph,
/// for which a hash set is too slow.
#[derive(Default)]
struct Met {
    locations: Vec<Location>,
    numbers: FixedBitSet,
}

impl Met {
    fn contains(&self, location: Location) -> bool {
        self.numbers.contains(location.number())
    }

    fn add<'l>(&mut self, locations: impl IntoIterator<Item = &'l Location>) {
        for &location in locations {
            if !self.contains(location) {
                self.numbers.grow_and_insert(location.number());
                self.locations.push(location);
            }
        }
    }
}

pub(super) struct ParentGraph<'a> {
    grammar: &'a Grammar,
    pub parents: OrderedMap<Location, OrderedSet<Location>>,
    children: FxHashMap<Location, Vec<Location>>,
    /// The number of its edges.
    pub size: usize,
    /// A cache: for some names, the locations that can be reached without one of those names above.
    reached: RefCell<FxHashMap<NameSet, Met>>,
}

impl<'a> ParentGraph<'a> {
    pub fn new(grammar: &'a Grammar, correspondences: &OrderedMap<RuleId, Correspondence>) -> Self {
        let mut parents = OrderedMap::<Location, OrderedSet<Location>>::default();
        let is_named = |rule: &RuleId| correspondences[rule].takes_conditions;
        // The result may not look inside a wildcard, but a context does. So there the source's rules are the locations.
        let mut children = FxHashMap::default();
        let mut holds = |holder: RuleId, held: &[RuleId]| {
            let own: &FxHashSet<RuleId> = children
                .entry(holder)
                .or_insert_with(|| grammar.children(grammar[holder].content).into_iter().collect());
            held.iter().any(|rule| own.contains(rule))
        };
        for (&rule, correspondence) in correspondences {
            let sources = correspondence.source_rules.iter().copied();
            let locations = match is_named(&rule) {
                true => vec![(Location::Named(rule), sources.collect_vec())],
                false => sources.map(|source| (Location::UnderWildcard(source), vec![source])).collect(),
            };
            for (location, sources) in locations {
                let above = parents.entry(location).or_default();
                for &parent in &correspondence.parents {
                    let Some(parent) = parent else {
                        above.insert(Location::Document);
                        continue;
                    };
                    let holders = correspondences[&parent].source_rules.iter().copied();
                    let mut holders = holders.filter(|&holder| holds(holder, &sources));
                    if !is_named(&parent) {
                        above.extend(holders.map(Location::UnderWildcard));
                    } else if is_named(&rule) || holders.next().is_some() {
                        above.insert(Location::Named(parent));
                    }
                }
            }
        }
        Self::with_parents(grammar, parents)
    }

    /// The graph of a grammar's own rules.
    pub fn of(grammar: &'a Grammar) -> Self {
        let mut parents = OrderedMap::<Location, OrderedSet<Location>>::default();
        for owner in grammar.owners() {
            for child in grammar.children(grammar.model(owner)) {
                parents
                    .entry(Location::Named(child))
                    .or_default()
                    .insert(owner.map_or(Location::Document, Location::Named));
            }
        }
        Self::with_parents(grammar, parents)
    }

    fn with_parents(grammar: &'a Grammar, parents: OrderedMap<Location, OrderedSet<Location>>) -> Self {
        let edges = parents.iter().flat_map(|(&child, above)| above.iter().map(move |&parent| (parent, child)));
        let children = edges.into_group_map().into_iter().collect();
        let size = parents.values().map(OrderedSet::len).sum();
        Self { grammar, parents, children, size, reached: RefCell::default() }
    }

    pub fn label(&self, location: Location) -> Option<&'a NameSet> {
        location.rule().map(|rule| self.grammar.label(rule))
    }

    pub fn parents(&self, locations: &[Location]) -> Vec<Location> {
        self.above(locations, |_| false)
    }

    /// A function that finds those of the locations whose elements can have a given name.
    pub fn by_name<'n>(&self, locations: &'n [Location]) -> impl Fn(&Name) -> Vec<Location> + use<'a, 'n> {
        let mut singles = FxHashMap::<&Name, Vec<Location>>::default();
        let mut others = Vec::new();
        for (location, label) in locations.iter().filter_map(|&location| Some((location, self.label(location)?))) {
            match label.single() {
                Some(name) => singles.entry(name).or_default().push(location),
                None => others.push((location, label)),
            }
        }
        move |name| {
            let others = others.iter().filter(|other| other.1.contains(name)).map(|other| other.0);
            singles.get(name).into_iter().flatten().copied().chain(others).collect()
        }
    }

    /// Those of the locations whose elements can have one of these names.
    pub fn overlapping(&self, locations: &[Location], names: &NameSet) -> Vec<Location> {
        let overlaps = |location: &Location| self.label(*location).is_some_and(|label| label.overlaps(names));
        locations.iter().copied().filter(overlaps).collect()
    }

    /// The parents of the locations, and in turn those of each that is passed, breadth first.
    pub fn above(&self, locations: &[Location], is_passed: impl Fn(Location) -> bool) -> Vec<Location> {
        let parents_of = |location: &Location| self.parents.get(location).into_iter();
        let mut met = Met::default();
        locations.iter().flat_map(parents_of).for_each(|parents| met.add(parents));
        for next in 0.. {
            let Some(&location) = met.locations.get(next) else { break };
            if is_passed(location) {
                parents_of(&location).for_each(|parents| met.add(parents));
            }
        }
        met.locations
    }

    /// The names that no ancestor of the wanted locations has, and that are the first such names above the others.
    pub fn separating_ancestors(&self, wanted: &[Location], others: &[Location]) -> NameSet {
        let labels = |locations: Vec<Location>| locations.into_iter().filter_map(|location| self.label(location));
        let own = NameSet::union_all(labels(self.above(wanted, |_| true)).cloned());
        let first = self.above(others, |location| self.label(location).is_none_or(|label| label.overlaps(&own)));
        NameSet::union_all(labels(first).filter(|label| !label.overlaps(&own)).cloned())
    }

    /// Whether one of the locations can be reached from the document without an ancestor that has an excluded name.
    pub fn is_reached(&self, locations: &[Location], excluded: &NameSet) -> bool {
        let mut known = self.reached.borrow_mut();
        let reached = known.entry(excluded.clone()).or_insert_with(|| {
            let mut reached = Met::default();
            reached.add(&[Location::Document]);
            for next in 0.. {
                let Some(&location) = reached.locations.get(next) else { break };
                if self.label(location).is_none_or(|label| !label.minus(excluded).is_empty()) {
                    reached.add(self.children.get(&location).into_iter().flatten());
                }
            }
            reached
        });
        locations.iter().any(|&location| reached.contains(location))
    }
}
