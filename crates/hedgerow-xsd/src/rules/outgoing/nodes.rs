//! What a schema says of the nodes that a path leads to.

use std::rc::Rc;

use hedgerow_format::rules::Reason;
use hedgerow_format::rules::names::names_of;
use hedgerow_grammar::{NameSet, OrderedSet};
use hedgerow_xpath::syntax::{Axis, KindTest, NameTest, NodeTest};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::values::Reading;
use crate::model::{AttributeId, Compositor, ElementId, GroupId, Literal, Particle, Term, Type, UseId};
use crate::options::ProcessContents;
use crate::rules::structure::Structure;

/// One sort of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// The element that is asserted of. Its own value has no type.
    Top(Type),
    Element(ElementId, Type),
    /// An attribute that is declared for its element.
    Attribute(UseId),
    /// An attribute that a wildcard takes, with the type of its global declaration.
    Global(Type),
    /// An element or an attribute without a declaration.
    Undeclared,
    /// A text node.
    Text,
}

/// The nodes of a path.
#[derive(Clone, Debug, Default)]
pub(super) struct Nodes {
    pub sorts: OrderedSet<Sort>,
    /// Their parents, if those are known to be inside the assertion's element.
    pub parents: Option<Rc<Nodes>>,
    /// Whether a valid element has at most one.
    pub is_single: bool,
    /// If they are attributes that each of their owners has by default, that default.
    pub default: Option<String>,
}

impl Nodes {
    pub fn top(kind: Type) -> Self {
        Self { sorts: OrderedSet::from_iter([Sort::Top(kind)]), is_single: true, ..Self::default() }
    }

    pub fn is_top(&self) -> bool {
        !self.sorts.is_empty() && self.sorts.iter().all(|sort| matches!(sort, Sort::Top(_)))
    }

    /// The types of the elements among them.
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.sorts.iter().filter_map(|sort| match *sort {
            Sort::Top(kind) | Sort::Element(_, kind) => Some(kind),
            Sort::Undeclared => Some(Type::Any),
            _ => None,
        })
    }

    pub fn union(mut self, other: Nodes) -> Nodes {
        self.sorts.extend(other.sorts);
        Nodes { sorts: self.sorts, ..Nodes::default() }
    }

    /// The nodes after a step. With no sorts, there are none.
    pub fn along(&self, structure: &Structure<'_>, axis: Axis, test: &NodeTest) -> Result<Nodes, Reason> {
        let outside = || Reason::from("a step of it might leave the element");
        let names = &names_of(test);
        let is_named = |sort: &Sort| match *sort {
            Sort::Element(id, _) => names.contains(&structure.schema[id].name),
            _ => true,
        };
        let filtered =
            |nodes: &Nodes| Nodes { sorts: nodes.sorts.iter().copied().filter(is_named).collect(), ..nodes.clone() };
        let parents = Some(Rc::new(self.clone()));
        Ok(match (axis, test) {
            (_, NodeTest::Name(NameTest::Local(_))) if axis == Axis::Attribute => return Err("it has `@*:`".into()),
            (Axis::Attribute, NodeTest::Name(_)) => Nodes { parents, ..self.attributes(structure, names)? },
            (Axis::Child | Axis::Descendant, NodeTest::Kind(KindTest::Text)) => {
                Nodes { sorts: OrderedSet::from_iter([Sort::Text]), ..Nodes::default() }
            }
            (Axis::Itself | Axis::Parent | Axis::DescendantOrSelf, NodeTest::Kind(KindTest::Node))
            | (_, NodeTest::Name(_)) => {
                match axis {
                    Axis::Itself => filtered(self),
                    // An assertion's element has neither a parent nor siblings.
                    Axis::Parent | Axis::Ancestor | Axis::FollowingSibling | Axis::PrecedingSibling
                        if self.is_top() =>
                    {
                        Nodes::default()
                    }
                    Axis::Child => {
                        let is_one = |kind| names.single().is_some() && has_at_most_one(structure, kind, names);
                        let is_single = self.is_single && self.types().all(is_one);
                        Nodes { sorts: children(structure, self.types(), names), parents, is_single, default: None }
                    }
                    Axis::Descendant | Axis::DescendantOrSelf => {
                        let sorts = children(structure, structure.with_types_below(self.types()).into_iter(), names);
                        let below = Nodes { sorts, ..Nodes::default() };
                        if axis == Axis::Descendant { below } else { filtered(self).union(below) }
                    }
                    Axis::Parent => {
                        let parents = self.parents.as_ref().ok_or_else(outside)?;
                        filtered(parents)
                    }
                    Axis::FollowingSibling | Axis::PrecedingSibling => {
                        let parents = self.parents.as_ref().ok_or_else(outside)?;
                        Nodes { is_single: false, ..parents.along(structure, Axis::Child, test)? }
                    }
                    _ => return Err(outside()),
                }
            }
            _ => return Err("it tests the kind or the type of a node".into()),
        })
    }

    fn attributes(&self, structure: &Structure<'_>, names: &NameSet) -> Result<Nodes, Reason> {
        let Structure { schema, components, .. } = *structure;
        let mut sorts = OrderedSet::default();
        let mut defaults = Vec::new();
        for kind in self.types().unique() {
            let attributes = &components.complex(kind).attributes;
            let uses =
                attributes.uses.iter().filter(|entry| names.contains(entry.0)).map(|entry| *entry.1).collect_vec();
            defaults.extend(uses.iter().map(|&id| structure.default_of(id).map(|value: &Literal| &value.text)));
            defaults.extend(uses.is_empty().then_some(None));
            let is_taken = names.single().is_some() && !uses.is_empty();
            sorts.extend(uses.into_iter().map(Sort::Attribute));
            if let Some((open, mode)) = attributes.wildcard.as_ref().filter(|own| !is_taken && own.0.overlaps(names)) {
                let is_looked_up = |&id: &AttributeId| {
                    let name = &schema[id].name;
                    *mode != ProcessContents::Skip && open.contains(name) && names.contains(name)
                };
                let globals = components.global_attributes().filter(is_looked_up).collect_vec();
                sorts.extend((globals.is_empty() || names.single().is_none()).then_some(Sort::Undeclared));
                sorts.extend(globals.into_iter().map(|id| Sort::Global(schema[id].kind)));
            }
        }
        let default = match defaults.iter().all_equal_value() {
            _ if defaults.iter().all(Option::is_none) => None,
            Ok(&default) if names.single().is_some() => default.cloned(),
            _ => return Err("only some of the attributes that it reads have a default".into()),
        };
        Ok(Nodes { sorts, parents: None, is_single: self.is_single && names.single().is_some(), default })
    }

    /// How their values are read.
    pub fn reading(&self, structure: &Structure<'_>) -> Result<Reading, Reason> {
        let Structure { schema, components, .. } = *structure;
        let of_sort = |sort: &Sort| match *sort {
            Sort::Attribute(id) => Reading::of(schema, components.space(schema[schema[id].attribute].kind)),
            Sort::Global(kind) => Reading::of(schema, components.space(kind)),
            Sort::Element(_, kind) => {
                components.complex(kind).space().map_or(Ok(Reading::Untyped), |space| Reading::of(schema, space))
            }
            Sort::Top(_) | Sort::Undeclared | Sort::Text => Ok(Reading::Untyped),
        };
        // What `xsi:type` makes of an element without a type is left to an escape.
        let is_open =
            |id| [Type::Any, Type::AnySimple].contains(&schema.element_type(id)) && schema[id].alternatives.is_empty();
        let sorts = self.sorts.iter().filter(
            |sort| !matches!(**sort, Sort::Element(id, kind) if is_open(id) && kind != schema.element_type(id)),
        );
        let readings: Vec<Reading> = sorts.map(of_sort).try_collect()?;
        let Some((first, others)) = readings.split_first() else { return Ok(Reading::Untyped) };
        others
            .iter()
            .try_fold(first.clone(), Reading::common)
            .ok_or_else(|| "it reads nodes of different types at once".into())
    }
}

fn children(structure: &Structure<'_>, parents: impl Iterator<Item = Type>, names: &NameSet) -> OrderedSet<Sort> {
    let mut sorts = OrderedSet::default();
    for children in parents.unique().filter_map(|kind| structure.children.get(&kind)) {
        for &id in children.declared.iter().filter(|&&id| names.contains(&structure.schema[id].name)) {
            sorts.extend(structure.types[&id].iter().map(|&kind| Sort::Element(id, kind)));
        }
        sorts.extend(
            (children.skipped.overlaps(names) || children.undeclared.overlaps(names)).then_some(Sort::Undeclared),
        );
    }
    sorts
}

/// Whether an element of the type has at most one child with one of the names.
fn has_at_most_one(structure: &Structure<'_>, kind: Type, names: &NameSet) -> bool {
    /// The most that a particle can take, counting no further than two. `groups` has the result for each group so far.
    fn most(
        structure: &Structure<'_>,
        particle: &Particle,
        names: &NameSet,
        groups: &mut FxHashMap<GroupId, u32>,
    ) -> u32 {
        let once = match &particle.term {
            Term::Element(id) => {
                let members = structure.components.substitution_group(*id);
                members.iter().any(|&member| names.contains(&structure.schema[member].name)).into()
            }
            Term::Any(wildcard) => wildcard.namespaces.names().overlaps(names).into(),
            Term::Group(id) => groups.get(id).copied().unwrap_or_else(|| {
                let count = most(structure, &structure.schema[*id].model, names, groups);
                *groups.entry(*id).or_insert(count)
            }),
            Term::Model(compositor, _) => {
                let parts = particle.parts().map(|part| most(structure, part, names, groups));
                if *compositor == Compositor::Choice { parts.max().unwrap_or(0) } else { parts.sum::<u32>() }
            }
        };
        if particle.occurs.max == Some(1) { once.min(2) } else { once.min(1) * 2 }
    }
    let complex = structure.components.complex(kind);
    let groups = &mut FxHashMap::default();
    !complex.open.as_ref().is_some_and(|open| open.names.overlaps(names))
        && complex.parts().iter().map(|part| most(structure, part, names, groups)).sum::<u32>() <= 1
}
