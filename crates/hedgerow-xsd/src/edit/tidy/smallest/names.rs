//! Names the definitions that were added, by what is in them and by who uses them.

use std::sync::Arc;

use hedgerow_grammar::sharing::name_from_content;
use hedgerow_grammar::{Name, OrderedSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Survey;
use crate::edit::jaxb::code_name;
use crate::model::{Compositor, FacetKind, Item, Schema, Term, Type};
use crate::workarounds::xmlschema::names::without_marks;

pub(super) fn name(schema: &mut Schema, made: &[Item]) {
    let survey = Survey::of(schema);
    let made: OrderedSet<Item> =
        made.iter().copied().filter(|&it| survey.places.contains_key(&it) && schema.is_global(it)).collect();
    // Types become classes, so their names must also differ in what a code generator keeps of them.
    let key = |item: Item, name: &Name| {
        let local = if item.as_type().is_some() { code_name(&name.local) } else { name.local.to_string() };
        (item.space(), name.namespace.clone(), local)
    };
    let mut taken: FxHashSet<_> = survey.places.keys().filter_map(|&it| Some(key(it, schema.name(it)?))).collect();
    let mut users = FxHashMap::<Item, Vec<Item>>::default();
    for &item in survey.places.keys() {
        parts(schema, item).into_iter().for_each(|part| users.entry(part).or_default().push(item));
    }
    let mut names = Vec::new();
    for &item in &made {
        let values = values(schema, item);
        let kind = match item {
            Item::AttributeGroup(_) => "attributes",
            Item::Group(id) if matches!(schema[id].model.term, Term::Model(Compositor::Choice, _)) => "choice",
            Item::Group(id) if schema[id].model.is_all() => "elements",
            Item::Group(_) => "sequence",
            _ if values.is_empty() => "type",
            _ => "values",
        };
        let owners = nearest_names(schema, &made, item, |item| users.get(&item).cloned().unwrap_or_default());
        let members = match item {
            // What such a type is for says more than its base does.
            Item::Simple(_) | Item::Complex(_) if values.is_empty() => owners.clone(),
            Item::Simple(_) => values,
            _ => nearest_names(schema, &made, item, |item| parts(schema, item)),
        };
        let namespace = &schema[survey.places[&item]].target;
        let named = |local: &str| {
            Name::new(namespace.clone(), if schema.is_xsd11() { without_marks(local) } else { local.into() })
        };
        let local = name_from_content(&members, &owners, kind, |local| taken.insert(key(item, &named(local))));
        names.push((item, named(&local)));
    }
    names.into_iter().for_each(|(item, name)| schema.rename(item, name));
}

/// The components that one holds or refers to directly.
fn parts(schema: &Schema, item: Item) -> Vec<Item> {
    let mut found = Vec::new();
    schema.mentions(item, &mut found);
    found
}

/// The author's names that are reached from a component, through those that have none.
fn nearest_names(
    schema: &Schema,
    made: &OrderedSet<Item>,
    start: Item,
    next: impl Fn(Item) -> Vec<Item>,
) -> Vec<Arc<str>> {
    let mut reached = OrderedSet::from_iter([start]);
    let mut names = Vec::new();
    for index in 0.. {
        let Some(&item) = reached.get_index(index) else { break };
        match schema.name(item).filter(|_| !made.contains(&item)) {
            Some(name) => names.push(name.local.clone()),
            None => reached.extend(next(item)),
        }
    }
    names
}

/// The values that a simple type lists, itself or in its members.
fn values(schema: &Schema, item: Item) -> Vec<Arc<str>> {
    let Item::Simple(id) = item else { return Vec::new() };
    let members = schema[id].body.types().iter().copied().filter(|&member| schema.is_anonymous(member));
    let facets = [Type::Simple(id)].into_iter().chain(members).flat_map(|kind| schema.facets(kind));
    facets
        .filter(|facet| facet.kind == FacetKind::Enumeration)
        .map(|facet| facet.value.text.as_str().into())
        .collect_vec()
}
