//! Gives a name to each repeated type, in such a way that no document can use the name.
//!
//! `xsi:type` can name any type that derives from an element's own. So in a schema with an element of `xs:string`, a new
//! `yes.no.values` that restricts `xs:token` would make `<title xsi:type="yes.no.values">no</title>` valid. Hence:
//!
//! - An element never has the new type itself, but one without a name that derives from it and adds nothing.
//! - A new complex type is abstract.
//! - A new simple type that would derive from some element's type is a union of one member, which derives from
//!   `anySimpleType` alone. If an element has even that type or none, or a wildcard looks types up, no simple type is named.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shrinking::{Shrinking, TypeNames};
use super::size;
use super::survey::{Survey, is_only_documented};
use crate::components::{Components, named_by_tests};
use crate::edit::editor::Editing;
use crate::edit::subset::Occurring;
use crate::model::{
    Builtin11, ComplexType, Content, Derivation, DerivationMethods, Item, Schema, SimpleBody, SimpleType, Type,
};
use crate::print::{self, Piece};

/// The lines of a simple type, and of a complex type, that derive from another and add nothing.
const RESTRICTION_LINES: usize = 3;
const EXTENSION_LINES: usize = 5;
/// Those that a union adds around its one member.
pub(super) const UNION_LINES: usize = 4;

/// What documents and tests can see of the types.
pub(super) struct Visibility {
    /// The types that are named from outside the schema's own references.
    named: FxHashSet<Item>,
    /// Those from which a new type must not derive, since `xsi:type` could then name it.
    open: OrderedSet<Type>,
}

impl Visibility {
    pub fn of(schema: &Schema, type_names: TypeNames) -> Editing<Self> {
        let components = Components::of(schema)?;
        let globals = &components.globals;
        let mut named: FxHashSet<Item> = globals.iter().flat_map(|&it| named_by_tests(schema, it, globals)).collect();
        let mut open = OrderedSet::default();
        for id in components.elements().filter(|&id| !schema[id].alternatives.is_empty()) {
            named.extend(schema.selectable_types(id).chain([schema.element_type(id)]).filter_map(Type::item));
        }
        if type_names == TypeNames::Visible {
            let occurring = Occurring::below(&components, components.global_elements());
            let elements = occurring.items.iter().filter_map(|item| item.as_element());
            open.extend(elements.filter(|&id| !schema[id].is_abstract).flat_map(|id| schema.selectable_types(id)));
            let is_untyped = !occurring.looked_up.is_empty() || open.contains(&Type::Builtin11(Builtin11::AnyAtomic));
            open.extend(is_untyped.then_some(Type::Any));
            // What derives from a member of a union can stand for the union.
            for next in 0.. {
                let Some(&kind) = open.get_index(next) else { break };
                let members = schema.lineage(kind).take_while(|kind| kind.is_simple()).flat_map(|step| match step {
                    Type::Simple(id) if matches!(schema[id].body, SimpleBody::Union(_)) => schema[id].body.types(),
                    _ => &[],
                });
                open.extend(members);
            }
            named.extend(occurring.items);
            // No document names an abstract type, but it decides which types its elements can name.
            named.extend(open.iter().filter_map(|kind| kind.item()));
        }
        Ok(Self { named, open })
    }

    /// Whether nothing but the schema's own references needs the name of this type.
    pub fn can_go(&self, item: Item) -> bool {
        !self.named.contains(&item)
    }

    /// Whether `xsi:type` could name a new type that is this one, or restricts it.
    pub fn would_see(&self, schema: &Schema, kind: Type) -> bool {
        schema.lineage(kind).any(|base| self.open.contains(&base))
    }
}

/// An element or an attribute, and its type without a name.
type Declaration = (Item, Type);

/// The declarations whose type may come to be derived in another way.
pub(super) fn free_declarations(schema: &Schema, survey: &Survey) -> FxHashMap<Item, Type> {
    let mut bound: FxHashSet<Item> =
        schema.elements.iter().flat_map(|it| &it.heads).map(|&id| Item::Element(id)).collect();
    for &owner in &survey.restricted {
        let uses = schema.attributes_of(owner).into_iter().flat_map(|list| list.uses());
        bound.extend(uses.map(|id| Item::Attribute(schema[id].attribute)));
        if let Some(model) = schema.particle_of(owner) {
            model.each(&mut |part| bound.extend(part.term.element().map(Item::Element)));
        }
    }
    let declaration = |&item: &Item| {
        let kind = match item {
            Item::Element(id) if schema[id].heads.is_empty() && schema[id].alternatives.is_empty() => schema[id].kind?,
            Item::Attribute(id) => schema[id].kind,
            _ => return None,
        };
        (schema.is_anonymous(kind) && !bound.contains(&item)).then_some((item, kind))
    };
    survey.places.keys().filter_map(declaration).collect()
}

pub(super) fn share(work: &mut Shrinking) -> Editing<()> {
    let visibility = Visibility::of(&work.schema, work.type_names)?;
    merge_named(work, &visibility);
    let survey = Survey::of(&work.schema);
    let free = free_declarations(&work.schema, &survey);
    for (namespace, items) in survey.by_namespace(&work.schema) {
        let schema = &work.schema;
        let lines = |kind: Type| kind.item().map_or(0, |item| size::of_item(schema, item).lines);
        let markup = |item| print::piece(schema, &namespace, Piece::Type(item));
        let mut alike = OrderedMap::<String, Vec<Declaration>>::default();
        for (&item, &kind) in items.iter().filter_map(|item| free.get_key_value(item)) {
            kind.item().into_iter().for_each(|inner| alike.entry(markup(inner)).or_default().push((item, kind)));
        }
        let sizes: FxHashSet<usize> = alike.values().map(|users| lines(users[0].1)).collect();
        let could_serve = |item: &&Item| {
            item.as_type().is_some_and(|kind| schema.is_global(**item) && sizes.contains(&lines(kind)))
                && is_only_documented(schema.meta(**item))
        };
        let named: FxHashMap<String, Item> =
            items.iter().rev().filter(could_serve).map(|&it| (markup(it), it)).collect();
        // The largest go first, since the types inside their copies go with those.
        let sets =
            alike.into_iter().sorted_by_cached_key(|(_, users)| std::cmp::Reverse(lines(users[0].1))).collect_vec();
        let mut gone = FxHashSet::default();
        for (markup, mut users) in sets {
            users.retain(|user| !gone.contains(&user.0));
            let existing = named.get(&markup).and_then(|item| item.as_type());
            let copies = match existing {
                Some(kind) => use_named(work, &users, kind),
                None => name_first(work, &survey, &visibility, &users),
            };
            gone.extend(copies.into_iter().filter_map(Type::item).flat_map(|copy| work.schema.inside(copy).declared));
        }
    }
    Ok(())
}

/// Keeps the first of equal types whose names nothing but the schema needs.
fn merge_named(work: &mut Shrinking, visibility: &Visibility) {
    let schema = &mut work.schema;
    let mut firsts = FxHashMap::default();
    let mut twins = OrderedMap::<Type, Type>::default();
    for (document, item) in schema.globals() {
        let Some(kind) = item.as_type().filter(|_| visibility.can_go(item)) else { continue };
        let namespace = &schema[document].target;
        let first = *firsts.entry((namespace, print::piece(schema, namespace, Piece::Type(item)))).or_insert(kind);
        twins.extend((first != kind).then_some((kind, first)));
    }
    schema.change_types(|kind| *kind = *twins.get(kind).unwrap_or(kind));
    for document in &mut schema.documents {
        document.items.retain(|item| item.as_type().is_none_or(|kind| !twins.contains_key(&kind)));
    }
    // A conversion calls a complex type after its element, and a simple one without a name after the place where it
    // stands. That no longer fits one that has several users.
    let is_named_for_user = |item: &Item| {
        matches!(item, Item::Complex(_)) || schema.name(*item).is_some_and(|name| name.local.contains(".in."))
    };
    if work.type_names == TypeNames::Free {
        work.made.extend(twins.values().filter_map(|kind| kind.item()).filter(is_named_for_user));
    }
}

/// Whether validators treat the type otherwise in a union than alone.
pub(super) fn is_special_in_a_union(builtin: Builtin) -> bool {
    builtin.is_qualified() || builtin.is_entity() || [Builtin::Id, Builtin::IdRef, Builtin::IdRefs].contains(&builtin)
}

/// Whether a document could tell if this declaration had a type with a name.
pub(super) fn shows_its_type(work: &Shrinking, declaration: Item) -> bool {
    matches!(declaration, Item::Element(_)) && work.type_names == TypeNames::Visible
}

pub(super) fn set_type(schema: &mut Schema, declaration: Item, kind: Type) {
    match declaration {
        Item::Element(id) => schema[id].kind = Some(kind),
        Item::Attribute(id) => schema[id].kind = kind,
        _ => unreachable!("only declarations have types"),
    }
}

/// Gives the declarations a type of the source that is written like theirs. Returns the types that are no longer used.
fn use_named(work: &mut Shrinking, users: &[Declaration], named: Type) -> Vec<Type> {
    let users = users.iter().filter(|user| !shows_its_type(work, user.0)).collect_vec();
    users.iter().for_each(|user| set_type(&mut work.schema, user.0, named));
    users.into_iter().map(|user| user.1).collect()
}

/// Names the first of these equal types and has all use it, if that saves lines. Returns the others then.
fn name_first(work: &mut Shrinking, survey: &Survey, visibility: &Visibility, users: &[Declaration]) -> Vec<Type> {
    let schema = &work.schema;
    let [(_, first), _, ..] = *users else { return Vec::new() };
    let mut item = first.item().expect("it has no name, so it is not built in");
    let needs_union = first.is_simple() && visibility.would_see(schema, first);
    if needs_union && (visibility.would_see(schema, Type::AnySimple) || schema.rests_on(first, is_special_in_a_union)) {
        return Vec::new();
    }
    let lines = size::of_item(schema, item).lines;
    let derived_lines = if first.is_simple() { RESTRICTION_LINES } else { EXTENSION_LINES };
    let derived = users.iter().filter(|user| shows_its_type(work, user.0)).count();
    if (users.len() - 1) * lines <= derived * derived_lines + usize::from(needs_union) * UNION_LINES {
        return Vec::new();
    }
    let has_simple_content = matches!(item, Item::Complex(id) if matches!(schema[id].content, Content::Simple(..)));
    let home = survey.home(schema, users.iter().map(|user| user.0));
    if needs_union {
        item = Item::Simple(work.schema.add(SimpleType::from(SimpleBody::Union(vec![first]))));
    }
    match item {
        Item::Complex(id) => {
            let complex = &mut work.schema[id];
            (complex.is_abstract, complex.finals) = (derived > 0, DerivationMethods::NONE);
        }
        Item::Simple(id) => work.schema[id].finals = DerivationMethods::NONE,
        _ => {}
    }
    work.publish(item, home);
    let named = item.as_type().expect("it is a type");
    for &(user, _) in users {
        let kind = match named {
            _ if !shows_its_type(work, user) => named,
            Type::Simple(_) => {
                Type::Simple(work.schema.add(SimpleType::from(SimpleBody::Restriction(named, Vec::new()))))
            }
            _ => Type::Complex(work.schema.add(ComplexType {
                derivation: Some(Derivation::new(DerivationMethods::EXTENSION, named)),
                content: if has_simple_content { Content::Simple(None, Vec::new()) } else { Content::Elements(None) },
                ..ComplexType::default()
            })),
        };
        set_type(&mut work.schema, user, kind);
    }
    users[1..].iter().map(|user| user.1).collect()
}
