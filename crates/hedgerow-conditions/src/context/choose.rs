//! Finds a context for each condition. The context must match the elements that the condition was learned for, and no
//! valid element that could break it.
//!
//! Most often the name is enough. If a `title` in a `book` has a condition that one in an `article` may break, the
//! context grows upward until it separates the two: `book/title`. Where no short path does, the context may rule out
//! some ancestors: `title[not(ancestor::article)]`. Elements that neither can separate go without the condition.

use hedgerow_automata::Budget;
use hedgerow_grammar::NameSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Location, ParentGraph};
use crate::{Axis, Condition};

/// The most parents that a context names above its element.
pub(super) const MAX_PATH_LENGTH: usize = 6;
/// The most paths in the context for one name. Their number can grow with each further parent.
pub(super) const MAX_PATHS: usize = 60;
/// The most names in a test that rules out ancestors at the top of a path.
const MAX_EXCLUDED: usize = 4;
/// The most names on each side of a test of the nearest ancestor.
const MAX_ENCLOSING: usize = 12;

pub(super) struct Chooser<'a> {
    pub graph: &'a ParentGraph<'a>,
    /// For the search along paths of parents.
    pub budget: Budget,
    /// For the searches among all ancestors, each of which walks the whole graph.
    pub ancestor_budget: Budget,
    /// The tests of parents that have been found. Many paths lead up to the same locations.
    known: FxHashMap<Question, (Vec<Condition>, bool)>,
}

/// The wanted locations, the others, the names that are ruled out above, and the number of steps.
type Question = (Vec<Location>, Vec<Location>, NameSet, usize);

impl<'a> Chooser<'a> {
    pub fn new(graph: &'a ParentGraph<'a>, [budget, ancestor_budget]: [Budget; 2]) -> Self {
        Self { graph, budget, ancestor_budget, known: FxHashMap::default() }
    }

    /// Tests of the parents, up to `steps` of them, that no element at the `others` passes. Also says whether each
    /// wanted element passes one of the tests. Paths through an `excluded` name are already ruled out.
    fn parent_tests(
        &mut self,
        wanted: &[Location],
        others: &[Location],
        excluded: &NameSet,
        steps: usize,
    ) -> (Vec<Condition>, bool) {
        if others.is_empty() {
            return (vec![Condition::TRUE], true);
        }
        let question = (wanted.to_vec(), others.to_vec(), excluded.clone(), steps);
        if let Some(known) = self.known.get(&question) {
            return known.clone();
        }
        let found = self.new_parent_tests(wanted, others, excluded, steps);
        self.known.entry(question).or_insert(found).clone()
    }

    fn new_parent_tests(
        &mut self,
        wanted: &[Location],
        others: &[Location],
        excluded: &NameSet,
        steps: usize,
    ) -> (Vec<Condition>, bool) {
        let graph = self.graph;
        let is_excluded = |label: &NameSet| {
            label.single().map_or_else(|| label.minus(excluded).is_empty(), |name| excluded.contains(name))
        };
        let is_open = |location: &Location| !graph.label(*location).is_some_and(is_excluded);
        let wanted = self.graph.parents(wanted);
        let others = self.graph.parents(others).into_iter().filter(is_open).collect_vec();
        // To be the root separates an element, unless one of the others can be the root too.
        let is_root = wanted.contains(&Location::Document);
        let mut is_complete = !(is_root && others.contains(&Location::Document));
        let mut tests =
            Vec::from_iter((is_root && is_complete).then(|| !Condition::has(Axis::Parent, Condition::any_name())));
        let names = wanted.iter().filter_map(|&location| self.graph.label(location)).flat_map(NameSet::listed).unique();
        let mut names = names.collect_vec();
        // Below a lax wildcard, a parent can have any of its names.
        let labels = wanted.iter().filter_map(|&location| graph.label(location));
        let wildcards = labels.filter(|label| label.is_wildcard()).unique().collect_vec();
        // Where the others have fewer parents, it is shorter to say which parents are not meant.
        let labels = others.iter().filter(|_| steps > 0).filter_map(|&location| graph.label(location));
        let theirs = NameSet::union_all(labels.cloned());
        let free = names.iter().filter(|name| !theirs.contains(name)).count();
        if steps > 0 && !theirs.is_wildcard() && theirs.mentioned().len() + 1 < free {
            tests.push(Condition::has(Axis::Parent, Condition::named(NameSet::any().minus(&theirs))));
            names.retain(|name| theirs.contains(name));
        }
        if steps == 0 && !(names.is_empty() && wildcards.is_empty()) {
            return (tests, false);
        }
        let [wanted_named, others_named] = [&wanted, &others].map(|locations| graph.by_name(locations));
        // Under each remaining name of a parent, the question is the same one level up.
        let of_names = names.into_iter().map(|name| (name.clone().into(), wanted_named(name), others_named(name)));
        let of_wildcards = wildcards.into_iter().map(|label| {
            let [wanted, others] = [&wanted, &others].map(|locations| graph.overlapping(locations, label));
            (label.clone(), wanted, others)
        });
        let cost = wanted.len() + others.len();
        for (label, wanted, others) in of_names.chain(of_wildcards) {
            if tests.len() > MAX_PATHS || self.budget.spend(cost).is_err() {
                return (tests, false);
            }
            let (mut further, mut are_all) = self.parent_tests(&wanted, &others, excluded, steps - 1);
            // The path may grow no longer, so try the ancestors above it as a whole.
            if !are_all
                && steps == 1
                && let Some(test) = self.ancestor_test(&wanted, &others, excluded)
            {
                further = vec![test];
                are_all = true;
            }
            is_complete &= are_all;
            tests.extend(
                further
                    .into_iter()
                    .map(|test| Condition::has(Axis::Parent, Condition::all([Condition::named(label.clone()), test]))),
            );
        }
        (tests, is_complete)
    }

    /// The shortest paths that separate the wanted locations from the others, or else the longest that are not too
    /// many. Also says whether they cover all that are wanted.
    fn paths(&mut self, wanted: &[Location], others: &[Location], excluded: &NameSet) -> (Vec<Condition>, bool) {
        let mut best = (Vec::new(), false);
        for steps in 0..=MAX_PATH_LENGTH {
            let found = self.parent_tests(wanted, others, excluded, steps);
            if found.0.len() > MAX_PATHS {
                break;
            }
            best = found;
            if best.1 {
                break;
            }
        }
        best
    }

    /// A test that no ancestor has certain names, if together with the excluded names that rules out all the others.
    fn ancestor_test(&mut self, wanted: &[Location], others: &[Location], excluded: &NameSet) -> Option<Condition> {
        self.ancestor_budget.spend(self.graph.size).ok()?;
        let more = self.graph.separating_ancestors(wanted, others).minus(excluded);
        (more.mentioned().len() <= MAX_EXCLUDED && !self.graph.is_reached(others, &more.union(excluded)))
            .then(|| !Condition::has(Axis::Ancestor, Condition::named(more)))
            .or_else(|| self.nearest_ancestor_test(wanted, others, excluded))
    }

    /// A test of the nearest ancestor beyond those that both sides can have, such as sections that nest to any depth.
    fn nearest_ancestor_test(&self, wanted: &[Location], others: &[Location], excluded: &NameSet) -> Option<Condition> {
        let mut shared = NameSet::default();
        // Each round moves the names that both sides meet next into `shared`, until they meet none in common.
        loop {
            let is_shared = |location| self.graph.label(location).is_some_and(|label| label.overlaps(&shared));
            let exits = |locations: &[Location]| self.graph.above(locations, is_shared);
            let names = |locations: &[Location]| {
                NameSet::union_all(locations.iter().filter_map(|&location| self.graph.label(location).cloned()))
                    .minus(&shared)
            };
            let mut theirs = exits(others);
            theirs.retain(|&location| location == Location::Document || self.graph.is_reached(&[location], excluded));
            let refused = names(&theirs).minus(excluded);
            let ours = exits(wanted);
            let common = refused.intersect(&names(&ours));
            let is_short = |names: &NameSet| names.mentioned().len() <= MAX_ENCLOSING;
            if !is_short(&shared) {
                return None;
            } else if common.is_empty() {
                // The test names the ancestors of one side. Each of its elements must have one, and not end at the root.
                let enclosed = |names: NameSet, side: &[Location]| {
                    (!shared.is_empty() && is_short(&names) && !side.contains(&Location::Document))
                        .then(|| Condition::Enclosed(Box::new([shared.clone(), names].map(Condition::named))))
                };
                return enclosed(refused, &theirs).map(|test| !test).or_else(|| enclosed(names(&ours), &ours));
            }
            shared = shared.union(&common);
        }
    }

    /// The context for the elements of one name: by paths alone, or with some ancestors ruled out, whichever is better.
    /// Also says whether it covers all that are wanted.
    pub fn context(&mut self, names: &NameSet, wanted: &[Location], others: &[Location]) -> (Condition, bool) {
        let named = Condition::named(names.clone());
        let context = |tests: Vec<Condition>, excluded: NameSet| {
            let outside = !Condition::has(Axis::Ancestor, Condition::named(excluded));
            Condition::any(tests.into_iter().map(|test| Condition::all([named.clone(), outside.clone(), test])))
        };
        let (tests, is_complete) = self.paths(wanted, others, &NameSet::default());
        let by_paths = context(tests, NameSet::default());
        if is_complete && by_paths.disjuncts().len() == 1 {
            return (by_paths, true);
        }
        // Paths that end in a test of the nearest ancestor can often do without the path.
        let is_nearest = |atom: &Condition| matches!(atom, Condition::Enclosed(_));
        if (!is_complete || by_paths.steps().iter().any(|step| step.1.atoms().into_iter().any(is_nearest)))
            && self.ancestor_budget.spend(self.graph.size).is_ok()
            && let Some(test) = self.nearest_ancestor_test(wanted, others, &NameSet::default())
        {
            return (Condition::all([named, test]), true);
        }
        let excluded = self.graph.separating_ancestors(wanted, others);
        let reached =
            others.iter().copied().filter(|&location| self.graph.is_reached(&[location], &excluded)).collect_vec();
        let (tests, is_separated) = self.paths(wanted, &reached, &excluded);
        let by_ancestors = context(tests, excluded);
        if !is_complete || is_separated && by_ancestors.length() < by_paths.length() {
            (by_ancestors, is_separated)
        } else {
            (by_paths, true)
        }
    }
}
