//! Gives a type to the values that several enumerations have among others. Each of those becomes a union of that type and
//! of its own values. A union takes several lines, so this is only for long lists, such as codes of countries.

use hedgerow_grammar::sharing::{self, Costs, List, Order};
use hedgerow_grammar::{Budget, OrderedSet};
use itertools::Itertools;

use super::shrinking::Shrinking;
use super::survey::Survey;
use super::types::{UNION_LINES, Visibility, free_declarations, is_special_in_a_union, set_type, shows_its_type};
use crate::edit::editor::Editing;
use crate::model::{Facet, FacetKind, Item, Literal, Schema, SimpleBody, SimpleId, SimpleType, Type};

/// Those of a simple type and its restriction, without the values.
const ENUMERATION_LINES: usize = 4;

/// The built-in base of a type that lists values and says nothing else.
fn base_of_enumeration(schema: &Schema, id: SimpleId) -> Option<Type> {
    let SimpleBody::Restriction(base @ Type::Builtin(builtin), facets) = &schema[id].body else { return None };
    let is_value = |facet: &Facet| facet.kind == FacetKind::Enumeration && facet.meta.is_bare();
    let is_bare = schema[id].meta.is_bare() && schema[id].step.is_bare();
    (is_bare && !is_special_in_a_union(*builtin) && facets.len() > 1 && facets.iter().all(is_value)).then_some(*base)
}

pub(super) fn share(work: &mut Shrinking, budget: &mut Budget) -> Editing<()> {
    let visibility = Visibility::of(&work.schema, work.type_names)?;
    if visibility.would_see(&work.schema, Type::AnySimple) {
        return Ok(());
    }
    let survey = Survey::of(&work.schema);
    let free = free_declarations(&work.schema, &survey);
    for items in survey.by_namespace(&work.schema).into_values() {
        // `xsi:type` can name the members of an element's union.
        let enumerations = items.into_iter().filter(|&item| !shows_its_type(work, item)).filter_map(|item| {
            let &Type::Simple(id) = free.get(&item)? else { return None };
            Some((base_of_enumeration(&work.schema, id)?, (item, id)))
        });
        for (base, users) in enumerations.into_group_map().into_iter().sorted() {
            let needs_union = visibility.would_see(&work.schema, base);
            share_values(work, &survey, (base, needs_union), &users, budget);
        }
    }
    Ok(())
}

/// `users` are the declarations with an enumeration of this base. If `xsi:type` could name a new restriction of it, each
/// new type is a union.
fn share_values(
    work: &mut Shrinking,
    survey: &Survey,
    (base, needs_union): (Type, bool),
    users: &[(Item, SimpleId)],
    budget: &mut Budget,
) {
    let mut texts = OrderedSet::<String>::default();
    let list = |user: &(Item, SimpleId)| {
        let facets = work.schema.facets(Type::Simple(user.1));
        List { members: facets.iter().map(|it| texts.insert_full(it.value.text.clone()).0).collect(), reference: None }
    };
    let lists = users.iter().map(list).collect_vec();
    let costs =
        Costs { definition: ENUMERATION_LINES + usize::from(needs_union) * UNION_LINES, reference: UNION_LINES };
    let shared = sharing::share(lists.clone(), &vec![1; texts.len()], Order::Free, costs, budget);
    let blank = || SimpleType::from(SimpleBody::List(base));
    let types = shared.definitions.iter().map(|_| work.schema.add(blank())).collect_vec();
    let body = |schema: &mut Schema, members: &[usize], needs_union: bool| {
        let mut parts =
            members.iter().filter_map(|&it| Some(Type::Simple(types[shared.definition(it)?]))).collect_vec();
        let values = members.iter().filter_map(|&member| texts.get_index(member));
        let facets = values.map(|text| Facet::new(FacetKind::Enumeration, Literal::new(text))).collect_vec();
        if parts.is_empty() && !needs_union {
            return SimpleBody::Restriction(base, facets);
        } else if !facets.is_empty() {
            parts.push(Type::Simple(schema.add(SimpleType::from(SimpleBody::Restriction(base, facets)))));
        }
        SimpleBody::Union(parts)
    };
    for ((&id, members), lists) in types.iter().zip(&shared.definitions).zip(shared.users()) {
        work.schema[id].body = body(&mut work.schema, members, needs_union);
        work.publish(Item::Simple(id), survey.home(&work.schema, lists.into_iter().map(|list| users[list].0)));
    }
    for ((&(user, id), old), new) in users.iter().zip(&lists).zip(&shared.lists) {
        if old.members != *new {
            match body(&mut work.schema, new, false) {
                SimpleBody::Union(parts) if parts.len() == 1 => set_type(&mut work.schema, user, parts[0]),
                body => work.schema[id].body = body,
            }
        }
    }
}
