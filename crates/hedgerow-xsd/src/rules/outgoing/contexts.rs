//! Finds a pattern that matches only the elements with certain declarations and types.
//!
//! Most often a name is enough. If a namesake has another type, the pattern grows upward until it separates the two, as
//! in `book/title`. If attributes choose the type, a predicate does, as in `gauge[@mode = 'band']`. And since a skipping
//! wildcard takes any names in any order, the pattern says that its element is below none. Elements that none of this
//! sets apart are left out, since a rule on a wrong element would reject valid documents.

use hedgerow_automata::{Budget, budgets};
use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{all, any, constant, filtered, not, steps};
use hedgerow_format::rules::names::{step_to, test_for};
use hedgerow_grammar::{Name, NameSet, OrderedMap, OrderedSet};
use hedgerow_xpath::syntax::{Axis, Expr, Selection, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::selection::{Selected, names_type};
use super::untyped::instance_attribute;
use crate::model::{ElementId, Type};
use crate::rules::structure::Structure;

/// The elements of one declaration that have one type.
pub(super) type Place = (ElementId, Type);

/// The most parents that a pattern names above its element.
const MOST_PARENTS: usize = 6;
/// The most paths in one pattern.
const MOST_PATHS: usize = 200;

/// A pattern for some elements.
#[derive(Default)]
pub(super) struct Found {
    pub pattern: Option<Expr>,
    /// Why it misses some of them, if it does.
    pub gap: Option<Reason>,
}

/// Some elements, and perhaps other places in a document.
#[derive(Default)]
struct Region {
    places: OrderedSet<Place>,
    /// Whether it has the document node.
    has_document: bool,
    /// Whether it has the elements without a declaration.
    has_undeclared: bool,
}

pub(super) struct Contexts<'a> {
    structure: &'a Structure<'a>,
    /// The places at which an element can have a child of each declaration.
    parents: FxHashMap<ElementId, Vec<Place>>,
    /// The declarations that can stand in an element that has none, since that may name any type.
    below_undeclared: OrderedSet<ElementId>,
    /// For each kind of wildcard, the names of the children that it takes under the names of their parents.
    skipping: OrderedMap<NameSet, NameSet>,
    undeclared: OrderedMap<NameSet, NameSet>,
}

/// One search for a pattern.
struct Search<'a> {
    contexts: &'a Contexts<'a>,
    /// Whether elements without a declaration have been ruled out, with all that they hold.
    is_outside_wildcards: bool,
    budget: Budget,
    gap: Option<Reason>,
}

impl<'a> Contexts<'a> {
    pub fn new(structure: &'a Structure<'a>) -> Self {
        let schema = structure.schema;
        let mut parents = FxHashMap::<ElementId, Vec<Place>>::default();
        let (mut skipping, mut undeclared) = (OrderedMap::default(), OrderedMap::default());
        for (&id, &kind) in structure.types.iter().flat_map(|(id, types)| types.iter().map(move |kind| (id, kind))) {
            let Some(children) = structure.children.get(&kind) else { continue };
            children.declared.iter().for_each(|&child| parents.entry(child).or_default().push((id, kind)));
            for (table, names) in [(&mut skipping, &children.skipped), (&mut undeclared, &children.undeclared)] {
                if !names.is_empty() {
                    let holders: &mut NameSet = table.entry(names.clone()).or_default();
                    *holders = holders.union(&schema[id].name.clone().into());
                }
            }
        }
        // An element without a declaration may name a type that has a wildcard.
        let nameable = structure.children.iter().filter(|entry| !schema.is_anonymous(*entry.0));
        for (_, children) in nameable.clone().filter(|entry| !undeclared.is_empty() && !entry.1.skipped.is_empty()) {
            let holders: &mut NameSet = skipping.entry(children.skipped.clone()).or_default();
            *holders = holders.union(&NameSet::any().minus(&structure.globals));
        }
        let below_undeclared = nameable.flat_map(|entry| entry.1.declared.iter().copied()).collect();
        Self { structure, parents, below_undeclared, skipping, undeclared }
    }

    /// The test that the element in focus is not taken by one of these wildcards, nor below one that is.
    fn outside(wildcards: &OrderedMap<NameSet, NameSet>) -> Expr {
        not(any(wildcards.iter().map(|(names, holders)| {
            let is_held = Expr::Path(vec![step_to(Axis::Parent, holders)]);
            filtered(Expr::Path(vec![step_to(Axis::AncestorOrSelf, names)]), is_held)
        })))
    }

    /// Whether that test could fail for one of the wanted elements.
    fn hides_some(&self, wildcards: &OrderedMap<NameSet, NameSet>, wanted: &OrderedSet<Place>) -> bool {
        let name = |id: ElementId| &self.structure.schema[id].name;
        let mut seen: OrderedSet<ElementId> = wanted.iter().map(|place| place.0).collect();
        for next in 0.. {
            let Some(&id) = seen.get_index(next) else { break };
            for &(parent, _) in self.parents.get(&id).into_iter().flatten() {
                if wildcards.iter().any(|(names, holders)| names.contains(name(id)) && holders.contains(name(parent))) {
                    return true;
                }
                seen.insert(parent);
            }
        }
        false
    }

    /// A pattern for the elements at these places.
    pub fn of(&self, wanted: &OrderedSet<Place>) -> Found {
        let found = self.search(wanted, false);
        if found.gap.is_none() || self.undeclared.is_empty() {
            return found;
        }
        let outside = self.search(wanted, true);
        if outside.pattern.is_some() { outside } else { found }
    }

    fn search(&self, wanted: &OrderedSet<Place>, is_outside_wildcards: bool) -> Found {
        let all_places = self.structure.types.iter().flat_map(|(&id, types)| types.iter().map(move |&kind| (id, kind)));
        let others = Region {
            places: all_places.filter(|place| !wanted.contains(place)).collect(),
            has_document: false,
            has_undeclared: !is_outside_wildcards,
        };
        let budget = Budget::new(budgets::CONTEXTS_OF_A_TYPE);
        let mut search = Search { contexts: self, is_outside_wildcards, budget, gap: None };
        let mut paths = search.paths(wanted, &others, 0);
        if paths.len() > MOST_PATHS {
            paths.truncate(MOST_PATHS);
            search.gap = Some("its elements stand in too many places".into());
        }
        let wildcards = [&self.skipping, &self.undeclared];
        let wildcards = &wildcards[..1 + usize::from(is_outside_wildcards)];
        if wildcards.iter().any(|wildcards| self.hides_some(wildcards, wanted)) {
            search.gap.get_or_insert_with(|| "a wildcard may take its elements without checking them".into());
        }
        let is_checked = all(wildcards.iter().map(|wildcards| Self::outside(wildcards)));
        let mut patterns = paths.into_iter().map(|path| filtered(Expr::Path(path), is_checked.clone())).collect_vec();
        Found {
            pattern: if patterns.len() > 1 { Some(Expr::Union(patterns)) } else { patterns.pop() },
            gap: search.gap,
        }
    }

    fn parents_of(&self, elements: impl IntoIterator<Item = ElementId>) -> Region {
        let mut region = Region::default();
        for id in elements {
            region.places.extend(self.parents.get(&id).into_iter().flatten());
            region.has_document |= self.structure.schema[id].is_global;
            region.has_undeclared |= self.below_undeclared.contains(&id);
        }
        region
    }
}

impl Search<'_> {
    /// Paths that end at the wanted places, and never in the other region.
    fn paths(&mut self, wanted: &OrderedSet<Place>, others: &Region, height: usize) -> Vec<Vec<Step>> {
        let structure = self.contexts.structure;
        let name = |id: ElementId| &structure.schema[id].name;
        let rivals_of: FxHashMap<&Name, Vec<ElementId>> = others
            .places
            .iter()
            .map(|place| place.0)
            .unique()
            .map(|id| (name(id), id))
            .into_group_map()
            .into_iter()
            .collect();
        let mut groups = OrderedMap::<(&Name, Expr), Vec<ElementId>>::default();
        for id in wanted.iter().map(|place| place.0).unique() {
            let selector = self.selector(id, wanted, others);
            if selector != constant(false) {
                groups.entry((name(id), selector)).or_default().push(id);
            }
        }
        let mut paths = Vec::new();
        for ((name, selector), group) in groups {
            let last = steps(filtered(Expr::step(Axis::Child, test_for(name)), selector));
            let rivals =
                rivals_of.get(name).into_iter().flatten().copied().filter(|id| !group.contains(id)).collect_vec();
            // With a wildcard that looks names up, an element can have any name that no global declaration has.
            let is_undeclared_rival =
                others.has_undeclared && !self.contexts.undeclared.is_empty() && !structure.globals.contains(name);
            if rivals.is_empty() && !is_undeclared_rival {
                paths.push(last);
                continue;
            }
            let mut above = self.contexts.parents_of(rivals);
            above.has_undeclared = !self.is_outside_wildcards && (above.has_undeclared || is_undeclared_rival);
            if is_undeclared_rival {
                let holds_it = |kind| structure.children.get(kind).is_some_and(|own| own.undeclared.contains(name));
                let holders = structure.types.iter().flat_map(|(&id, types)| types.iter().map(move |kind| (id, kind)));
                above.places.extend(holders.filter(|place| holds_it(place.1)).map(|(id, &kind)| (id, kind)));
            }
            let own = self.contexts.parents_of(group);
            let apart: OrderedSet<Place> = own.places.difference(&above.places).copied().collect();
            let is_spent =
                height == MOST_PARENTS || self.budget.spend(structure.types.len() + above.places.len()).is_err();
            if apart.len() < own.places.len() || (is_spent && !apart.is_empty()) {
                let reason = || format!("no path tells each `{}` of its type from those of another", name.local);
                self.gap.get_or_insert_with(reason);
            }
            // Only one declaration of a name is global.
            paths.extend(own.has_document.then(|| [vec![Selection::Document.into()], last.clone()].concat()));
            if !is_spent {
                paths.extend(
                    self.paths(&apart, &above, height + 1).into_iter().map(|path| [path, last.clone()].concat()),
                );
            }
        }
        paths
    }

    /// The test of its attributes that an element of the declaration has a wanted type, and none of the other region.
    fn selector(&mut self, id: ElementId, wanted: &OrderedSet<Place>, others: &Region) -> Expr {
        let structure = self.contexts.structure;
        let schema = structure.schema;
        let types = &structure.types[&id];
        let unwanted = types.iter().copied().filter(|&kind| others.places.contains(&(id, kind))).collect_vec();
        if unwanted.is_empty() {
            return constant(true);
        }
        let selected = Selected::of(schema, id);
        self.gap = self.gap.take().or(selected.gap);
        let chosen = selected.types.into_iter().filter(|own| wanted.contains(&(id, own.0))).map(|own| own.1);
        let local = |kind: Type| schema.type_name(kind).map(|name| name.local);
        let taken = unwanted.into_iter().filter_map(local).collect_vec();
        let named = types.iter().copied().filter(|&kind| wanted.contains(&(id, kind))).filter_map(local);
        let (clashing, named): (Vec<_>, Vec<_>) = named.partition(|own| taken.contains(own));
        if let Some(name) = clashing.first() {
            self.gap.get_or_insert_with(|| format!("two types that `xsi:type` can name are called `{name}`"));
        }
        any([all([not(instance_attribute("type")), any(chosen)]), names_type(named.iter().map(|own| &**own))])
    }
}
