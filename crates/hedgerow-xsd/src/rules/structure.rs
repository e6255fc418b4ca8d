//! Which types each element declaration can have, and which declarations each type can hold.

use hedgerow_format::rules::Types;
use hedgerow_grammar::{NameSet, OrderedMap, OrderedSet};
use itertools::Itertools;

use crate::components::Components;
use crate::model::{AttributeUse, ElementId, Literal, Schema, Type, Usage, UseId};
use crate::options::ProcessContents;

/// What can take the children of an element of one type.
#[derive(Default)]
pub(super) struct Children {
    /// The declarations, with the global ones that a wildcard looks up.
    pub declared: OrderedSet<ElementId>,
    /// The names of the children that may be skipped with all that they hold.
    pub skipped: NameSet,
    /// The names of those that a wildcard takes without a declaration, and whose own children are looked up again.
    pub undeclared: NameSet,
}

pub(super) struct Structure<'a> {
    pub components: &'a Components<'a>,
    pub schema: &'a Schema,
    /// The types that the elements of each declaration can have. An abstract declaration has no elements.
    pub types: OrderedMap<ElementId, Vec<Type>>,
    /// For `anyType` and each complex type.
    pub children: OrderedMap<Type, Children>,
    /// The names of the global declarations.
    pub globals: NameSet,
}

impl<'a> Structure<'a> {
    /// Documents name [authored](Types::Authored) types with `xsi:type`, and no others.
    pub fn of(components: &'a Components<'a>, kind: Types) -> Self {
        let schema = components.schema;
        let types_of = |id: ElementId| {
            let selectable = schema.selectable_types(id).collect_vec();
            let nameable = selectable.iter().filter(|_| kind == Types::Authored);
            let nameable = nameable.flat_map(|&own| components.substitutable_types(own, schema[id].blocked));
            (
                id,
                selectable
                    .iter()
                    .copied()
                    .chain(nameable)
                    .unique()
                    .filter(|&own| !components.is_abstract(own))
                    .collect(),
            )
        };
        let types: OrderedMap<_, _> =
            components.elements().filter(|&id| !schema[id].is_abstract).map(types_of).collect();
        let globals: NameSet = components.global_elements().map(|id| schema[id].name.clone()).collect();
        let children_of = |kind: Type| {
            let leaves = components.leaves(kind);
            let mut children = Children { declared: leaves.elements, ..Children::default() };
            let open = components.complex(kind).open.iter().map(|open| (open.names.clone(), open.mode));
            for (names, mode) in leaves.wildcards.iter().map(|own| (own.namespaces.names(), own.mode)).chain(open) {
                if mode == ProcessContents::Skip {
                    children.skipped = children.skipped.union(&names);
                } else {
                    children
                        .declared
                        .extend(components.global_elements().filter(|&id| names.contains(&schema[id].name)));
                    // A strict wildcard takes an element without a declaration too, if that names its type.
                    children.undeclared = children.undeclared.union(&names.minus(&globals));
                }
            }
            children.declared.retain(|id| types.contains_key(id));
            (kind, children)
        };
        let children = [Type::Any].into_iter().chain(components.complex_types().map(Type::Complex)).map(children_of);
        Self { components, schema, children: children.collect(), types, globals }
    }

    /// The declarations with one of these names.
    pub fn named<'s>(&'s self, names: &'s NameSet) -> impl Iterator<Item = ElementId> + 's {
        self.types.keys().copied().filter(|&id| names.contains(&self.schema[id].name))
    }

    /// The types that can have a child of this declaration.
    pub fn holders(&self, element: ElementId) -> impl Iterator<Item = Type> {
        self.children.iter().filter(move |entry| entry.1.declared.contains(&element)).map(|entry| *entry.0)
    }

    /// The declarations that can have this type.
    pub fn users(&self, kind: Type) -> impl Iterator<Item = ElementId> {
        self.types.iter().filter(move |entry| entry.1.contains(&kind)).map(|entry| *entry.0)
    }

    /// These types, and those of all elements that can stand below theirs.
    pub fn with_types_below(&self, types: impl IntoIterator<Item = Type>) -> OrderedSet<Type> {
        let mut found: OrderedSet<Type> = types.into_iter().collect();
        for next in 0.. {
            let Some(kind) = found.get_index(next) else { break };
            let Some(children) = self.children.get(kind) else { continue };
            found.extend(children.declared.iter().flat_map(|id| &self.types[id]));
            found.extend((!children.undeclared.is_empty()).then_some(Type::Any));
        }
        found
    }

    /// The value that validation gives an attribute which the document leaves out.
    pub fn default_of(&self, id: UseId) -> Option<&'a Literal> {
        let AttributeUse { usage, constraint, attribute, .. } = &self.schema[id];
        let constraint = constraint.as_ref().or(self.schema[*attribute].constraint.as_ref());
        constraint.filter(|_| *usage == Usage::Optional).map(|constraint| &constraint.value)
    }
}
