//! Merges equal groups, writes groups out, and drops nesting that says nothing.

use hedgerow_grammar::Occurs;
use rustc_hash::FxHashMap;

use crate::edit::editor::owners;
use crate::model::{AttributeItem, Compositor, Content, GroupId, Item, Particle, Schema, Term};
use crate::print;
use crate::workarounds::counts::LARGEST_COUNT;

/// The most particles that one group may come to when it is written out.
const LARGEST_WRITTEN_OUT: usize = 1_000;

/// Whether a copy of the component means the same. A type declared in place, or a key, is one of a kind.
fn can_be_copied(schema: &Schema, item: Item) -> bool {
    !schema.inside(item).declared.iter().any(|inner| matches!(inner, Item::Simple(_) | Item::Complex(_) | Item::Key(_)))
}

/// Points the references to a group at an earlier one of its document that says the same, in its annotations too. That
/// one gets the comments which stood before the other.
pub(in crate::edit) fn merge_equal_groups(schema: &mut Schema) {
    let mut firsts = FxHashMap::default();
    let mut twins = FxHashMap::default();
    for (document, item) in schema.globals() {
        if matches!(item, Item::Group(_) | Item::AttributeGroup(_)) && can_be_copied(schema, item) {
            let markup = print::component(schema, document, item).map(|element| element.with("name", "").write());
            let first = *firsts.entry((document, markup)).or_insert(item);
            twins.insert(item, first);
            let mut comments = schema.meta(item).comments.clone();
            comments.retain(|comment| !schema.meta(first).comments.contains(comment));
            schema.meta_mut(first).comments.append(&mut comments);
        }
    }
    schema.change_particles(|particle| {
        if let Term::Group(id) = &mut particle.term
            && let Some(Item::Group(first)) = twins.get(&Item::Group(*id))
        {
            *id = *first;
        }
    });
    let of_types = schema.complex_types.iter_mut().map(|kind| &mut kind.attributes);
    for item in of_types
        .chain(schema.attribute_groups.iter_mut().map(|group| &mut group.attributes))
        .flat_map(|list| &mut list.items)
    {
        if let AttributeItem::Group(_, id) = item
            && let Some(Item::AttributeGroup(first)) = twins.get(&Item::AttributeGroup(*id))
        {
            *id = *first;
        }
    }
}

/// A sequence in a sequence, or a choice in a choice, says nothing. An empty one does, and so does one that
/// Xerces needs around a large count.
pub(super) fn drop_idle_nesting(schema: &mut Schema) {
    schema.change_particles(|particle| {
        let Term::Model(outer, parts) = &mut particle.term else { return };
        for part in std::mem::take(parts) {
            match part.term {
                Term::Model(inner, members)
                    if inner == *outer
                        && part.occurs == Occurs::ONCE
                        && part.meta.is_bare()
                        && members.first().is_some_and(|first| first.occurs.max <= Some(LARGEST_COUNT)) =>
                {
                    parts.extend(members);
                }
                term => parts.push(Particle { term, ..part }),
            }
        }
    });
}

/// The model of a group with the groups in it written out, unless a copy would mean something else or be too large.
fn written_out(schema: &Schema, id: GroupId, known: &mut FxHashMap<GroupId, Option<Particle>>) -> Option<Particle> {
    if let Some(known) = known.get(&id) {
        return known.clone();
    }
    let mut model = Some(schema[id].model.clone()).filter(|_| can_be_copied(schema, Item::Group(id)));
    let mut size = 0;
    if let Some(model) = &mut model {
        model.each_mut(&mut |part| replace_reference(schema, part, &schema[id].name.namespace, known));
        model.each(&mut |_| size += 1);
    }
    known.entry(id).or_insert(model.filter(|_| size <= LARGEST_WRITTEN_OUT)).clone()
}

fn replace_reference(
    schema: &Schema,
    particle: &mut Particle,
    namespace: &str,
    known: &mut FxHashMap<GroupId, Option<Particle>>,
) {
    if let Term::Group(id) = particle.term
        && *schema[id].name.namespace == *namespace
        && let Some(model) = written_out(schema, id, known)
        && (particle.occurs.max != Some(0) || !matches!(model.term, Term::Model(Compositor::All, _)))
    {
        particle.term = model.term;
    }
    // In XSD 1.1 an `all` may refer to another, but may not hold one. Its parts have had their turn by now.
    if let Term::Model(Compositor::All, members) = &mut particle.term {
        let spliced = |member: Particle| match member.term {
            Term::Model(Compositor::All, inner) => inner,
            _ => vec![member],
        };
        *members = std::mem::take(members).into_iter().flat_map(spliced).collect();
    }
}

/// Puts the model of each group in the place of the references to it from types of its namespace.
pub(in crate::edit) fn write_groups_out(schema: &mut Schema) {
    let before = schema.clone();
    let known = &mut FxHashMap::default();
    for (item, (_, document)) in owners(&before) {
        if let Item::Complex(id) = item
            && let Content::Elements(Some(particle)) = &mut schema[id].content
        {
            particle.each_mut(&mut |part| replace_reference(&before, part, &before[document].target, known));
        }
    }
}
