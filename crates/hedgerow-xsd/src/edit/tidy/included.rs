//! Drops the values and the members of a simple type that another of them includes.
//!
//! In a union, the first member that matches gives a value its type. So a member that an earlier one includes never
//! counts. One that a later one includes, as in `"a" | token`, counts only where values are compared or tested.

use hedgerow_datatypes::{Builtin, Strings};
use hedgerow_grammar::{Budget, OrderedSet, Values, budgets};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::components::Components;
use crate::edit::editor::Editing;
use crate::lower::{Extent, lower_types};
use crate::model::{DerivationMethods, Facet, FacetKind, Item, Schema, SimpleBody, SimpleId, Type, ValueConstraint};

/// Says whether anything was dropped.
pub(super) fn drop_included(schema: &mut Schema) -> Editing<bool> {
    let components = Components::of(schema)?;
    let types = components.all.iter().filter_map(|item| item.as_type()).collect_vec();
    let unions = shorter_unions(&components);
    drop(components);
    let mut has_changed = !unions.is_empty();
    for (id, members) in unions {
        schema[id].body = SimpleBody::Union(members);
        unwrap_lone_member(schema, id);
    }
    for kind in types {
        // Equal texts can be different names, since each has its own prefixes.
        if schema.facets(kind).len() > 1 && !schema.rests_on(kind, Builtin::is_qualified) {
            has_changed |= schema.facets_mut(kind).is_some_and(drop_repeated_values);
        }
    }
    Ok(has_changed)
}

/// Keeps the first of equal enumeration values, with what was said of the others.
fn drop_repeated_values(facets: &mut Vec<Facet>) -> bool {
    let count = facets.len();
    let mut firsts = FxHashMap::default();
    for facet in std::mem::take(facets) {
        let is_value = facet.kind == FacetKind::Enumeration && facet.meta.id.is_none() && facet.meta.foreign.is_empty();
        let first = if is_value { *firsts.entry(facet.value.text.clone()).or_insert(facets.len()) } else { count };
        match facets.get_mut(first) {
            Some(first) => first.meta.absorb(facet.meta),
            None => facets.push(facet),
        }
    }
    facets.len() < count
}

/// Gives an attribute the one member that its nameless union has left.
fn unwrap_lone_member(schema: &mut Schema, id: SimpleId) {
    let union = &schema[id];
    if let &[only] = union.body.types()
        && union.name.is_none()
        && union.meta.is_bare()
        && union.step.is_bare()
    {
        schema.attributes.iter_mut().filter(|one| one.kind == Type::Simple(id)).for_each(|one| one.kind = only);
    }
}

/// These types, and all that they are made from.
fn with_parts(schema: &Schema, types: impl IntoIterator<Item = Type>) -> OrderedSet<Type> {
    let mut found: OrderedSet<Type> = types.into_iter().collect();
    for next in 0.. {
        let Some(&kind) = found.get_index(next) else { break };
        found.extend(schema.types_within(kind));
    }
    found
}

/// The unions that can do with fewer members, each with those.
fn shorter_unions(components: &Components<'_>) -> Vec<(SimpleId, Vec<Type>)> {
    let schema = components.schema;
    let unions = components.all.iter().filter_map(|item| match *item {
        Item::Simple(id) if matches!(&schema[id].body, SimpleBody::Union(members) if members.len() > 1) => Some(id),
        _ => None,
    });
    let unions = unions.collect_vec();
    if unions.is_empty() {
        return Vec::new();
    }
    let strings = strings_of(components, unions.iter().flat_map(|&id| schema[id].body.types()).copied());
    let (nameable, compared) = (with_nameable_members(components), with_compared_values(components));
    let mut budget = Budget::new(budgets::UNION_MEMBERS);
    let shorter = |id: SimpleId| {
        let union = Type::Simple(id);
        let mut members = schema[id].body.types().iter().copied().unique().collect_vec();
        let order_counts = compared.as_ref().is_none_or(|compared| compared.contains(&union))
            || schema.rests_on(union, |builtin| builtin.is_entity() || is_id_or_reference(builtin));
        for index in (0..members.len()).rev() {
            let member = members[index];
            let Some(ours) = strings.get(&member) else { continue };
            let rivals = members.iter().take(if order_counts { index } else { members.len() });
            let mut rivals = rivals.filter(|&&other| other != member).filter_map(|other| strings.get(other));
            if can_go(schema, member, nameable.contains(&union))
                && rivals.any(|theirs| budget.spend(1).is_ok() && theirs.includes(ours))
            {
                members.remove(index);
            }
        }
        (members.len() < schema[id].body.types().len()).then_some((id, members))
    };
    unions.into_iter().filter_map(shorter).collect()
}

fn is_id_or_reference(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs)
}

/// Whether a member says nothing but its strings. One that is documented tells people which values are usual.
fn can_go(schema: &Schema, member: Type, are_members_nameable: bool) -> bool {
    let is_silent = |kind: Type| match kind {
        Type::Simple(id) => {
            let facets = schema.facets(kind).iter().map(|facet| &facet.meta);
            [&schema[id].meta, &schema[id].step].into_iter().chain(facets).all(|meta| meta.is_bare())
        }
        _ => true,
    };
    let is_union = |kind| matches!(kind, Type::Simple(id) if matches!(schema[id].body, SimpleBody::Union(_)));
    let parts = with_parts(schema, [member]);
    let has_a_name = !schema.is_anonymous(member) || parts.iter().copied().any(is_union);
    !(are_members_nameable && has_a_name) && parts.into_iter().all(is_silent)
}

/// The strings of each type that the grammar knows all about.
fn strings_of(components: &Components<'_>, types: impl Iterator<Item = Type>) -> FxHashMap<Type, Strings> {
    let schema = components.schema;
    let is_of_xsd11 = |kind: Type| {
        matches!(kind, Type::Builtin11(_))
            || schema.facets(kind).iter().any(|facet| facet.kind as usize >= FacetKind::ExplicitTimezone as usize)
    };
    let is_known = |&kind: &Type| {
        !schema.rests_on(kind, |builtin| builtin.is_qualified() || builtin.is_entity())
            && !with_parts(schema, [kind]).into_iter().any(is_of_xsd11)
    };
    let types = types.unique().filter(is_known).map(|kind| (kind, Extent::Whole)).collect_vec();
    let (grammar, rules) = lower_types(components, &types);
    let mut values = Values::default();
    types.iter().zip(rules).map(|(kind, rule)| (kind.0, values.strings(&grammar, grammar[rule].content))).collect()
}

/// The types whose members other types can stand for: by `xsi:type`, in a substitution group, or in a restriction.
fn with_nameable_members(components: &Components<'_>) -> OrderedSet<Type> {
    let schema = components.schema;
    let restricted = components.complex_types().map(|id| schema[id].base());
    let restricted = restricted.filter(|base| base.1 == DerivationMethods::RESTRICTION).map(|base| base.0).unique();
    let of_bases = restricted.flat_map(|base| {
        let uses = components.complex(base).attributes.uses.values();
        uses.map(|&id| schema[schema[id].attribute].kind).chain([base])
    });
    let of_elements = components.elements().map(|id| schema.element_type(id)).filter(|kind| kind.is_simple());
    with_parts(schema, of_elements.chain(of_bases))
}

/// The types whose values are held against others. With keys or tests in the schema that may be any, which is `None`.
fn with_compared_values(components: &Components<'_>) -> Option<OrderedSet<Type>> {
    let schema = components.schema;
    if components.keys().next().is_some() || crate::rules::has_tests(schema) {
        return None;
    }
    let is_fixed = |constraint: &Option<ValueConstraint>| constraint.as_ref().is_some_and(|one| one.is_fixed);
    let mut compared = FxHashSet::default();
    for &item in &components.all {
        compared.extend(item.as_type().filter(|&kind| !schema.facets(kind).is_empty()));
        let uses = schema.attributes_of(item).into_iter().flat_map(|list| list.uses()).map(|id| &schema[id]);
        compared.extend(uses.filter(|usage| is_fixed(&usage.constraint)).map(|usage| schema[usage.attribute].kind));
        match item {
            // `xsi:type` can give an element with a fixed value a type that is not its own.
            Item::Element(id) if is_fixed(&schema[id].constraint) => {
                let declared = schema.element_type(id);
                compared.extend(components.substitutable_types(declared, DerivationMethods::NONE));
                compared.insert(declared);
            }
            Item::Attribute(id) if is_fixed(&schema[id].constraint) => _ = compared.insert(schema[id].kind),
            _ => {}
        }
    }
    Some(with_parts(schema, compared))
}
