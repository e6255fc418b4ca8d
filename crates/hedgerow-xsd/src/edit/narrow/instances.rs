//! What the examples use, in terms of a schema's components.

use hedgerow_format::subset::{Place, Usage, Use};
use hedgerow_grammar::{Name, OrderedMap, OrderedSet, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::components::Components;
use crate::model::{ElementId, Item, Schema, Type, XSD};

/// The children in the elements of one type, and of the types that derive from it.
#[derive(Default)]
pub(super) struct Children {
    /// The names of those that have a declaration.
    pub declared: FxHashSet<Name>,
    /// The global elements for which the type has no particle, so that a wildcard has looked them up.
    pub looked_up: OrderedSet<ElementId>,
    /// The global elements for which it has one. A wildcard may have taken some of those too.
    pub referenced: OrderedSet<ElementId>,
    /// The names of those that a wildcard has taken without a declaration.
    pub undeclared: OrderedSet<Name>,
}

#[derive(Default)]
pub(super) struct Instances {
    pub roots: Vec<ElementId>,
    /// The declarations that the examples follow.
    pub elements: OrderedSet<ElementId>,
    /// The types that their elements have, each with what those hold.
    pub types: OrderedMap<Type, Use>,
    pub children: FxHashMap<Type, Children>,
}

/// Finds declarations by their place. A document that is included in two namespaces has two at each.
pub(super) struct Declarations<'a>(FxHashMap<(Span, &'a Name), Vec<ElementId>>);

impl<'a> Declarations<'a> {
    pub fn of(schema: &'a Schema) -> Self {
        let mut all = FxHashMap::<_, Vec<_>>::default();
        schema.element_ids().for_each(|id| all.entry((schema[id].meta.span, &schema[id].name)).or_default().push(id));
        Self(all)
    }

    pub fn at(&self, span: Span, name: &Name) -> Vec<ElementId> {
        self.0.get(&(span, name)).cloned().unwrap_or_default()
    }
}

impl Instances {
    pub fn of(components: &Components<'_>, usage: &Usage) -> Self {
        let schema = components.schema;
        let declarations = Declarations::of(schema);
        let is_type = |item: &Item| Some((schema.name(*item)?, item.as_type()?));
        let named_types: FxHashMap<&Name, Type> = components.globals.iter().filter_map(is_type).collect();
        let named_type = |name: &Name| match &*name.namespace {
            XSD if !named_types.contains_key(name) => Type::builtin(&name.local),
            _ => named_types.get(name).copied(),
        };
        let roots = usage.documents.children.iter().flat_map(|root| declarations.at(root.span, &root.name));
        let mut this = Self { roots: roots.collect(), ..Self::default() };
        for span in usage.spans() {
            for (name, named, used) in usage.at(span) {
                let elements = declarations.at(span, name);
                // Which alternative an element has taken is not known here, so it counts for each.
                let types = match named {
                    Some(named) => named_type(named).into_iter().collect(),
                    None => elements.iter().flat_map(|&id| schema.selectable_types(id)).collect_vec(),
                };
                types.into_iter().for_each(|kind| this.types.entry(kind).or_default().absorb(used));
                this.elements.extend(elements);
            }
        }
        for (&kind, used) in &mut this.types {
            used.attributes.retain(|name| *name.namespace != *XSI || !is_built_in(&name.local));
            let explicit = components.leaves(kind).elements;
            // A base has to allow all that the type does. `anyType` does so as it is.
            for step in schema.lineage(kind).filter(|&step| step == kind || step != Type::Any) {
                let children = this.children.entry(step).or_default();
                for Place { span, name } in &used.children {
                    let elements = declarations.at(*span, name);
                    if elements.is_empty() {
                        children.undeclared.insert(name.clone());
                    } else {
                        children.declared.insert(name.clone());
                    }
                    for id in elements.into_iter().filter(|&id| schema[id].is_global) {
                        if explicit.contains(&id) { &mut children.referenced } else { &mut children.looked_up }
                            .insert(id);
                    }
                }
            }
        }
        this
    }
}

/// Whether an `xsi:` attribute of this name needs neither a declaration nor a wildcard.
pub(super) fn is_built_in(local: &str) -> bool {
    matches!(local, "type" | "nil" | "schemaLocation" | "noNamespaceSchemaLocation")
}
