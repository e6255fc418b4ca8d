//! The locations by name, and a quick context for a name that very many of them share.
//!
//! If 1,500 parents each have their own kind of `e`, then to hold each kind against all the others takes quadratic time.
//! So the path is extended upward to a name that is rare, such as `p7`. Going down from the few locations of that name
//! then shows all that `p7/e` matches.

use hedgerow_grammar::{Grammar, Name, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::choose::{MAX_PATH_LENGTH, MAX_PATHS};
use super::graph::{Location, ParentGraph};
use crate::{Axis, Condition};

/// A name with more locations than this is crowded.
pub(super) const MAX_RARE: usize = 64;

pub(super) struct Namesakes<'a> {
    graph: &'a ParentGraph<'a>,
    grammar: &'a Grammar,
    listed: FxHashMap<&'a Name, Vec<Location>>,
    wildcards: Vec<Location>,
    all: Vec<Location>,
    /// The children of a location that list a name. It is filled when a crowded name is first met.
    children: FxHashMap<(Location, &'a Name), Vec<Location>>,
}

impl<'a> Namesakes<'a> {
    /// `grammar` has the labels of the graph's locations. Those of the rules that are left out are not counted.
    pub fn new(graph: &'a ParentGraph<'a>, grammar: &'a Grammar, is_left_out: impl Fn(RuleId) -> bool) -> Self {
        let mut listed = FxHashMap::<_, Vec<_>>::default();
        let (mut wildcards, mut all) = (Vec::new(), Vec::new());
        for &location in graph.parents.keys() {
            let Some(rule) = location.rule().filter(|&rule| !is_left_out(rule)) else { continue };
            all.push(location);
            match grammar.label(rule) {
                label if label.is_wildcard() => wildcards.push(location),
                label => label.listed().for_each(|name| listed.entry(name).or_default().push(location)),
            }
        }
        Self { graph, grammar, listed, wildcards, all, children: FxHashMap::default() }
    }

    fn wildcards_for(&self, name: &Name) -> impl Iterator<Item = Location> {
        let covers = move |rule| self.grammar.label(rule).contains(name);
        self.wildcards.iter().copied().filter(move |location| location.rule().is_some_and(covers))
    }

    /// The locations whose elements can have this name.
    pub fn of(&self, name: &Name) -> Vec<Location> {
        self.listed.get(name).into_iter().flatten().copied().chain(self.wildcards_for(name)).collect()
    }

    /// The locations whose elements can have one of these names.
    pub fn overlapping(&self, names: &NameSet) -> Vec<Location> {
        let overlaps =
            |location: &Location| location.rule().is_some_and(|rule| self.grammar.label(rule).overlaps(names));
        self.all.iter().copied().filter(overlaps).collect()
    }

    /// How many locations a name has.
    pub fn count(&self, name: &Name) -> usize {
        self.listed.get(name).map_or(0, Vec::len) + self.wildcards_for(name).count()
    }

    /// The locations that a path matches. It has the element's own name first, and that of its top last.
    fn matched(&self, path: &[&'a Name]) -> Vec<Location> {
        let Some((top, below)) = path.split_last() else { return Vec::new() };
        below.iter().rev().fold(self.of(top), |parents, &name| {
            let listed = parents.iter().filter_map(|&parent| self.children.get(&(parent, name))).flatten().copied();
            let is_below = |child: &Location| parents.iter().any(|parent| self.graph.parents[child].contains(parent));
            listed.chain(self.wildcards_for(name).filter(is_below)).unique().collect()
        })
    }

    /// A context of a few paths that match the wanted locations of this name and no others, if there is one.
    pub fn by_rare_ancestors(&mut self, name: &Name, wanted: &[Location]) -> Option<Condition> {
        let name = *self.listed.get_key_value(name)?.0;
        if self.children.is_empty() {
            for (&name, locations) in &self.listed {
                let edges =
                    locations.iter().flat_map(|child| self.graph.parents[child].iter().map(move |own| (own, child)));
                edges.for_each(|(&parent, &child)| self.children.entry((parent, name)).or_default().push(child));
            }
        }
        let mut found = Vec::new();
        // Paths that are not yet enough, each with the locations at its top from which it leads to a wanted one.
        let mut pending = vec![(vec![name], wanted.to_vec())];
        while let Some((path, tops)) = pending.pop() {
            let parents = self.graph.parents(&tops);
            (path.len() <= MAX_PATH_LENGTH && found.len() + pending.len() + parents.len() <= MAX_PATHS).then_some(())?;
            let name_of = |location: &Location| self.grammar.label(location.rule()?).single();
            let names: Vec<&Name> = parents.iter().map(name_of).collect::<Option<_>>()?;
            for &name in names.iter().unique() {
                let path = [&path[..], &[name]].concat();
                if self.count(name) <= MAX_RARE && self.matched(&path).iter().all(|own| wanted.contains(own)) {
                    found.push(path);
                } else {
                    pending.push((path, parents.iter().copied().filter(|own| name_of(own) == Some(name)).collect()));
                }
            }
        }
        let context = |path: Vec<&Name>| {
            let steps = path.into_iter().rev().map(|name| Condition::named(name.clone().into()));
            steps.reduce(|above, own| Condition::all([own, Condition::has(Axis::Parent, above)]))
        };
        Some(Condition::any(found.into_iter().filter_map(context)))
    }
}
