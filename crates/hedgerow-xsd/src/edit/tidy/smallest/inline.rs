//! Writes out aliases, and the groups and attribute groups that are used once.
//!
//! A type with one user keeps its name: inside that user it would take one line more, and all its lines would be indented.

use hedgerow_grammar::Occurs;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shrinking::Shrinking;
use super::size;
use super::survey::{Survey, has_wildcard};
use super::types::Visibility;
use crate::edit::editor::Editing;
use crate::edit::tidy::groups::drop_idle_nesting;
use crate::model::{
    AttributeGroupId, AttributeItem, Attributes, Compositor, DerivationMethods, GroupId, Item, Meta, Particle, Schema,
    SimpleBody, Term, Type, Usage,
};
use crate::workarounds::counts::LARGEST_COUNT;

/// How deep the markup of one global component may come to nest. Parsers take more, but people do not.
const DEEPEST_NESTING: usize = 32;

pub(super) fn inline(work: &mut Shrinking) -> Editing<()> {
    let visibility = Visibility::of(&work.schema, work.type_names)?;
    let schema = &mut work.schema;
    let survey = Survey::of(schema);
    resolve_type_aliases(schema, &survey, &visibility);
    resolve_group_aliases(schema, &survey);
    drop_unused_groups(schema);

    let survey = Survey::of(schema);
    let chosen = used_once(schema, &survey);
    for &owner in survey.places.keys() {
        if let Some(mut model) = schema.particle_of(owner).filter(|_| survey.can_reshape(schema, owner)).cloned() {
            write_out_groups(schema, &mut model, &chosen, matches!(owner, Item::Complex(_)));
            model.each_mut(&mut unwrap_lone_member);
            let is_group = matches!(owner, Item::Group(_));
            schema.set_particle(owner, if is_group { model.into_group_body() } else { model.into_type_body() });
        }
        write_out_attribute_groups(schema, owner, &chosen);
    }
    drop_unused_groups(schema);
    drop_idle_nesting(schema);
    Ok(())
}

fn drop_globals(schema: &mut Schema, goes: impl Fn(&Item) -> bool) {
    schema.documents.iter_mut().for_each(|document| document.items.retain(|item| !goes(item)));
}

/// Drops the groups and attribute groups that no element, attribute or type leads to.
fn drop_unused_groups(schema: &mut Schema) {
    let is_group = |item: &Item| matches!(item, Item::Group(_) | Item::AttributeGroup(_));
    let mut pending = schema.globals().into_iter().map(|global| global.1).filter(|item| !is_group(item)).collect_vec();
    let mut used = FxHashSet::default();
    while let Some(item) = pending.pop() {
        pending.extend(schema.inside(item).referenced.into_iter().filter(|item| is_group(item) && used.insert(*item)));
    }
    drop_globals(schema, |item| is_group(item) && !used.contains(item));
}

/// Replaces each simple type that only gives another a second name, if no document can use that name.
fn resolve_type_aliases(schema: &mut Schema, survey: &Survey, visibility: &Visibility) {
    let meaning = |&item: &Item| {
        let Item::Simple(id) = item else { return None };
        let SimpleBody::Restriction(base, facets) = &schema[id].body else { return None };
        let is_final = matches!(*base, Type::Simple(base) if schema[base].finals != DerivationMethods::NONE);
        let is_alias = facets.is_empty() && schema[id].meta.is_bare() && schema[id].step.is_bare();
        (is_alias && !is_final && schema.is_global(item) && !schema.is_anonymous(*base) && visibility.can_go(item))
            .then_some((Type::Simple(id), *base))
    };
    let aliases: FxHashMap<Type, Type> = survey.places.keys().filter_map(meaning).collect();
    schema.change_types(|kind| {
        while let Some(&base) = aliases.get(kind) {
            *kind = base;
        }
    });
    drop_globals(schema, |item| item.as_type().is_some_and(|kind| aliases.contains_key(&kind)));
}

/// The one reference that a group consists of, if it says nothing else.
fn group_alias(schema: &Schema, id: GroupId) -> Option<&Particle> {
    let mut particle = &schema[id].model;
    while let Term::Model(Compositor::Sequence | Compositor::Choice, parts) = &particle.term {
        let ([only], Occurs::ONCE, true) = (&parts[..], particle.occurs, particle.meta.is_bare()) else { return None };
        particle = only;
    }
    let is_reference = match particle.term {
        Term::Element(element) => schema[element].is_global,
        ref other => matches!(other, Term::Group(_)),
    };
    (is_reference && particle.occurs == Occurs::ONCE && particle.meta.is_bare() && schema[id].meta.is_bare())
        .then_some(particle)
}

/// The one reference that an attribute group consists of, or none if it is empty.
fn attribute_group_alias(schema: &Schema, id: AttributeGroupId) -> Option<Option<AttributeGroupId>> {
    let Attributes { items, wildcard, required_xsi } = &schema[id].attributes;
    match &items[..] {
        _ if !schema[id].meta.is_bare() || wildcard.is_some() || !required_xsi.is_empty() => None,
        [] => Some(None),
        [AttributeItem::Group(meta, only)] if meta.is_bare() => Some(Some(*only)),
        _ => None,
    }
}

fn resolve_group_aliases(schema: &mut Schema, survey: &Survey) {
    let heads: FxHashSet<_> = schema.elements.iter().flat_map(|element| element.heads.iter().copied()).collect();
    for &owner in survey.places.keys() {
        if let Some(mut model) = schema.particle_of(owner).filter(|_| survey.can_reshape(schema, owner)).cloned() {
            model.each_mut(&mut |part| {
                while let Term::Group(id) = part.term
                    && let Some(only) = group_alias(schema, id)
                    // libxml2 misreads a head that repeats, like a wildcard, unless a group repeats it.
                    && !(part.occurs.repeats() && only.term.element().is_some_and(|element| heads.contains(&element)))
                {
                    part.term = only.term.clone();
                }
            });
            schema.set_particle(owner, model.into_type_body());
        }
        let Some(mut items) = schema.attributes_of_mut(owner).map(|list| std::mem::take(&mut list.items)) else {
            continue;
        };
        items.retain_mut(|item| {
            while let AttributeItem::Group(meta, id) = item {
                match attribute_group_alias(schema, *id).filter(|_| Item::AttributeGroup(*id) != owner) {
                    Some(Some(only)) => *id = only,
                    Some(None) => return !meta.is_bare(),
                    None => break,
                }
            }
            true
        });
        schema.attributes_of_mut(owner).expect("the items were taken from there").items = items;
    }
}

/// The groups that have one user, in their own namespace, and that do not make it nest too deep.
fn used_once(schema: &Schema, survey: &Survey) -> FxHashSet<Item> {
    let own_levels = |item| size::of_item(schema, item).levels;
    // For each that is chosen, its user. For each user, how deep it goes with what is written out in it so far.
    let mut hosts = FxHashMap::<Item, Item>::default();
    let mut levels = FxHashMap::<Item, usize>::default();
    for (document, item) in schema.globals() {
        let Some(&[user]) = survey.users.get(&item).map(Vec::as_slice) else { continue };
        let can_move = match item {
            Item::Group(_) => survey.can_reshape(schema, item),
            Item::AttributeGroup(_) => true,
            _ => false,
        };
        if !can_move || schema[survey.places[&user]].target != schema[document].target {
            continue;
        }
        // Where in its user a reference stands is not known, so it is taken to be at the bottom.
        let mut depth = levels.get(&item).copied().unwrap_or_else(|| own_levels(item));
        let around = std::iter::successors(Some(user), |user| hosts.get(user).copied()).map(|host| {
            depth += own_levels(host);
            (host, depth)
        });
        let around = around.collect_vec();
        if around.iter().all(|&(host, depth)| host != item && depth <= DEEPEST_NESTING) {
            hosts.insert(item, user);
            for (host, depth) in around {
                let known = levels.entry(host).or_default();
                *known = depth.max(*known);
            }
        }
    }
    hosts.into_keys().collect()
}

/// All that these say, on one construct. It cannot have two `id`s, or the attributes of two.
fn joined<const N: usize>(metas: [&Meta; N]) -> Option<Meta> {
    let has_attributes = |meta: &Meta| meta.id.is_some() || !meta.foreign.is_empty();
    let mut whole = Meta::at(metas[0].span);
    for mut meta in metas.map(Meta::clone) {
        if has_attributes(&whole) && has_attributes(&meta) {
            return None;
        } else if whole.annotation.is_none() {
            whole.annotation = meta.annotation.take();
        } else if meta.annotation.as_ref().is_some_and(|annotation| !annotation.meta.is_bare()) {
            return None;
        }
        if !has_attributes(&meta) {
            meta.scope = None;
        }
        whole.absorb(meta);
    }
    Some(whole)
}

/// Moves the model of each chosen group to its reference, with the group's annotation.
fn write_out_groups(schema: &mut Schema, particle: &mut Particle, chosen: &FxHashSet<Item>, is_content: bool) {
    if let Term::Group(id) = particle.term
        && chosen.contains(&Item::Group(id))
        && match is_content {
            // A type with an empty model has no content, not even blanks.
            true => particle.occurs.max != Some(0) && schema[id].model.parts().next().is_some(),
            false => !schema[id].model.is_all(),
        }
        && let Some(meta) = joined([&particle.meta, &schema[id].meta, &schema[id].model.meta])
    {
        let model = std::mem::replace(&mut schema[id].model, Particle::sequence(Vec::new()));
        (particle.meta, particle.term) = (meta, model.term);
    }
    if let Term::Model(_, parts) = &mut particle.term {
        parts.iter_mut().for_each(|part| write_out_groups(schema, part, chosen, false));
    }
}

/// Replaces a sequence or a choice of one member by that member, if one of the two has no count.
fn unwrap_lone_member(particle: &mut Particle) {
    let Term::Model(Compositor::Sequence | Compositor::Choice, parts) = &mut particle.term else { return };
    let [only] = &mut parts[..] else { return };
    let is_group = match &only.term {
        Term::Model(_, inner) if inner.is_empty() => return,
        term => matches!(term, Term::Model(..) | Term::Group(_)),
    };
    // Around an element or a wildcard that repeats, validators may need the group. See the workarounds.
    let occurs = match (particle.occurs, only.occurs) {
        (Occurs::ONCE, count) | (count, Occurs::ONCE) if is_group || !count.repeats() => count,
        _ => return,
    };
    // A local declaration has no annotation but its own.
    if occurs.max != Some(0)
        && occurs.max <= Some(LARGEST_COUNT)
        && (is_group || particle.meta.is_bare())
        && let Some(meta) = joined([&only.meta, &particle.meta])
    {
        let term = std::mem::replace(&mut only.term, Term::Model(Compositor::Sequence, Vec::new()));
        *particle = Particle { meta, occurs, term };
    }
}

/// Moves the attributes of each chosen group to its reference. Its comments go with them, but a list has no place for
/// an annotation.
fn write_out_attribute_groups(schema: &mut Schema, owner: Item, chosen: &FxHashSet<Item>) {
    let mut next = 0;
    while let Some((list, item)) = schema.attributes_of(owner).and_then(|list| Some((list, list.items.get(next)?))) {
        next += 1;
        let AttributeItem::Group(meta, id) = item else { continue };
        let (id, group) = (*id, &schema[*id]);
        let is_wild = |other| other != id && has_wildcard(schema, Item::AttributeGroup(other));
        let has_only_comments = |meta: &Meta| meta.annotation.is_none() && meta.foreign.is_empty();
        if !chosen.contains(&Item::AttributeGroup(id))
            || !has_only_comments(meta)
            || !has_only_comments(&group.meta)
            || group.attributes.items.is_empty() && group.attributes.wildcard.is_none()
            || !group.attributes.required_xsi.is_empty()
            // A list has one wildcard, and the first of several says how to treat what they all match.
            || group.attributes.wildcard.is_some() && (list.wildcard.is_some() || list.groups().any(is_wild))
            // In a group, a prohibition has no effect.
            || group.attributes.uses().any(|usage| schema[usage].usage == Usage::Prohibited)
        {
            continue;
        }
        let comments = [meta, &group.meta].map(|meta| [&meta.comments[..], &meta.trailing].concat()).concat();
        let Attributes { mut items, mut wildcard, .. } = std::mem::take(&mut schema[id].attributes);
        let first = match (items.first_mut(), &mut wildcard) {
            (Some(AttributeItem::Use(usage)), _) => &mut schema[*usage].meta,
            (Some(AttributeItem::Group(meta, _)), _) => meta,
            (None, wildcard) => &mut wildcard.as_mut().expect("the group is not empty").0,
        };
        first.comments.splice(..0, comments);
        let list = schema.attributes_of_mut(owner).expect("the reference stands there");
        next -= 1;
        list.items.splice(next..=next, items);
        list.wildcard = list.wildcard.take().or(wildcard);
    }
}
