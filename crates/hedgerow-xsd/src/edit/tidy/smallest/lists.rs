//! Gives a group to each repeated model, run of a sequence and part of a choice, and an attribute group to each repeated
//! part of an attribute list.

use std::sync::Arc;

use hedgerow_grammar::sharing::{Costs, Order};
use hedgerow_grammar::{Budget, Name};
use itertools::Itertools;

use super::members::{Exchange, Member, Written};
use super::shrinking::Shrinking;
use super::survey::{Survey, has_wildcard, is_only_documented};
use crate::model::{AttributeGroup, AttributeItem, Compositor, Group, Item, Meta, Particle, Schema, Term};
use crate::print::Piece;

/// What counts as a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lists {
    /// Each sequence, choice and `all`, as a list of itself alone. Its count stays behind on the reference.
    Models,
    /// The members of each sequence, or those of each choice.
    Members(Compositor),
    Attributes,
}

impl Lists {
    fn order_and_costs(self) -> (Order, Costs) {
        let order = if self == Lists::Members(Compositor::Sequence) { Order::Kept } else { Order::Free };
        // Two lines for the definition, and two more where it needs a sequence or a choice of its own.
        let definition = if matches!(self, Lists::Members(_)) { 4 } else { 2 };
        (order, Costs { definition, reference: 1 })
    }

    /// Whether the particle is such a list. An `all` that is a group's model cannot become a reference in a sequence.
    fn has(self, particle: &Particle, is_model_of_group: bool) -> bool {
        match (self, &particle.term) {
            (Lists::Models, _) => {
                particle.occurs.max != Some(0)
                    && particle.parts().next().is_some()
                    && !(is_model_of_group && particle.is_all())
            }
            (Lists::Members(wanted), Term::Model(compositor, _)) => wanted == *compositor,
            _ => false,
        }
    }
}

pub(super) fn share(work: &mut Shrinking, which: Lists, budget: &mut Budget) {
    let survey = Survey::of(&work.schema);
    for (namespace, mut owners) in survey.by_namespace(&work.schema) {
        if which == Lists::Attributes {
            owners.retain(|&owner| work.schema.attributes_of(owner).is_some());
            share_attributes(work, &survey, &namespace, &owners, budget);
        } else {
            owners.retain(|&owner| survey.can_reshape(&work.schema, owner));
            share_particles(work, &survey, &namespace, (&owners, which), budget);
        }
    }
}

fn share_attributes(work: &mut Shrinking, survey: &Survey, namespace: &Arc<str>, owners: &[Item], budget: &mut Budget) {
    let schema = &work.schema;
    let written = owners.iter().filter_map(|&owner| {
        let list = schema.attributes_of(owner)?;
        let is_plain_group = matches!(owner, Item::AttributeGroup(_))
            && is_only_documented(schema.meta(owner))
            && list.required_xsi.is_empty()
            && !has_wildcard(schema, owner);
        Some(Written {
            members: list.items.iter().map(Member::piece).collect(),
            group: is_plain_group.then_some(owner),
        })
    });
    let how = Lists::Attributes.order_and_costs();
    let mut exchange = Exchange::<AttributeItem>::new(schema, namespace, &written.collect_vec(), how, budget);
    let empty = AttributeGroup { meta: Meta::default(), name: Name::new("", ""), attributes: Default::default() };
    let groups =
        add_groups(work, survey, &mut exchange, owners, |schema| Item::AttributeGroup(schema.add(empty.clone())));
    for (index, &owner) in owners.iter().enumerate() {
        let list = work.schema.attributes_of_mut(owner).expect("only owners of attributes were given");
        list.items = exchange.members(index, std::mem::take(&mut list.items));
    }
    for (index, group) in groups.into_iter().enumerate() {
        work.schema.attributes_of_mut(group).expect("it is an attribute group").items = exchange.definition(index);
    }
}

/// Adds an empty group for each new definition. `owners` has the owner of each list.
fn add_groups<T: Member>(
    work: &mut Shrinking,
    survey: &Survey,
    exchange: &mut Exchange<T>,
    owners: &[Item],
    add: impl Fn(&mut Schema) -> Item,
) -> Vec<Item> {
    let users = exchange.shared.users();
    let group = |(index, lists): (usize, Vec<usize>)| {
        let group = add(&mut work.schema);
        work.publish(group, survey.home(&work.schema, lists.into_iter().map(|list| owners[list])));
        exchange.define(index, group);
        group
    };
    users.into_iter().enumerate().map(group).collect()
}

/// The lists in a particle, inner ones first.
fn find_lists<'a>(particle: &'a Particle, which: Lists, is_model_of_group: bool, found: &mut Vec<&'a Particle>) {
    if let Term::Model(_, parts) = &particle.term {
        parts.iter().for_each(|part| find_lists(part, which, false, found));
    }
    found.extend(which.has(particle, is_model_of_group).then_some(particle));
}

/// The same to change, in the same order.
fn change_lists(
    particle: &mut Particle,
    which: Lists,
    is_model_of_group: bool,
    change: &mut impl FnMut(&mut Particle),
) {
    let is_list = which.has(particle, is_model_of_group);
    if let Term::Model(_, parts) = &mut particle.term {
        parts.iter_mut().for_each(|part| change_lists(part, which, false, change));
    }
    if is_list {
        change(particle);
    }
}

fn share_particles(
    work: &mut Shrinking,
    survey: &Survey,
    namespace: &Arc<str>,
    (owners, which): (&[Item], Lists),
    budget: &mut Budget,
) {
    let schema = &work.schema;
    let is_group = |owner| matches!(owner, Item::Group(_));
    let mut written = Vec::new();
    let mut owners_of_lists = Vec::new();
    for (&owner, model) in owners.iter().filter_map(|owner| Some((owner, schema.particle_of(*owner)?))) {
        let is_plain_group = is_group(owner) && [schema.meta(owner), &model.meta].into_iter().all(is_only_documented);
        let mut found = Vec::new();
        find_lists(model, which, is_group(owner), &mut found);
        for list in found {
            let members = match &list.term {
                Term::Model(_, parts) if which != Lists::Models => parts.iter().map(Member::piece).collect(),
                _ => vec![Piece::Term(list)],
            };
            written.push(Written { members, group: (is_plain_group && std::ptr::eq(list, model)).then_some(owner) });
            owners_of_lists.push(owner);
        }
    }
    let mut exchange = Exchange::<Particle>::new(schema, namespace, &written, which.order_and_costs(), budget);
    let empty = Group { meta: Meta::default(), name: Name::new("", ""), model: Particle::sequence(Vec::new()) };
    let groups = add_groups(work, survey, &mut exchange, &owners_of_lists, |it| Item::Group(it.add(empty.clone())));
    for (owner, lists) in &(0..owners_of_lists.len()).chunk_by(|&list| owners_of_lists[list]) {
        let lists = lists.collect_vec();
        if !lists.iter().any(|&list| exchange.changes(list)) {
            continue;
        }
        let mut lists = lists.into_iter();
        let mut model = work.schema.particle_of(owner).expect("it has lists").clone();
        change_lists(&mut model, which, is_group(owner), &mut |particle| {
            let list = lists.next().expect("the lists come as they were found");
            match &mut particle.term {
                Term::Model(_, parts) if which != Lists::Models => {
                    *parts = exchange.members(list, std::mem::take(parts))
                }
                term => {
                    let old = std::mem::replace(term, Term::Model(Compositor::Sequence, Vec::new()));
                    *term = exchange.members(list, vec![old.into()]).remove(0).term;
                }
            }
        });
        work.schema.set_particle(owner, if is_group(owner) { model.into_group_body() } else { model });
    }
    for (index, group) in groups.into_iter().enumerate() {
        let mut members = exchange.definition(index);
        let model = match which {
            Lists::Members(compositor) => Term::Model(compositor, members).into(),
            _ => members.remove(0).into_group_body(),
        };
        work.schema.set_particle(group, model);
    }
}
