//! Keeps what some roots need, and drops the rest.
//!
//! First comes what can *occur* in a document: the elements below the roots, their substitutes, the types that `xsi:type`
//! can give them, and every global declaration that a wildcard holds its matches against. Then comes what those *refer*
//! to, such as bases, without which the schema would not load.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{NameSet, OrderedSet, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::editor::{Editing, Editor, owners};
use crate::components::Components;
use crate::components::named_by_tests;
use crate::model::{DerivationMethods, ElementId, Item, Particle, Schema, Term, Type, Wildcard};
use crate::options::ProcessContents;

/// What can occur in documents.
#[derive(Default)]
pub(super) struct Occurring {
    /// In the order in which they are reached.
    pub items: OrderedSet<Item>,
    /// The elements that some particle refers to.
    pub referenced: FxHashSet<ElementId>,
    /// The names that some wildcard looks up among the global elements.
    pub looked_up: NameSet,
    /// The place of the lax wildcard that is nearest to a root.
    pub first_lax: Option<Span>,
}

struct Search<'a> {
    components: &'a Components<'a>,
    found: Occurring,
    /// Each declared type that has been followed, with what is blocked.
    declared: FxHashSet<(Type, DerivationMethods)>,
    attribute_wildcards: FxHashSet<NameSet>,
}

impl Occurring {
    pub fn below(components: &Components<'_>, roots: impl IntoIterator<Item = ElementId>) -> Self {
        let found = Self { items: roots.into_iter().map(Item::Element).collect(), ..Self::default() };
        let mut search =
            Search { components, found, declared: FxHashSet::default(), attribute_wildcards: FxHashSet::default() };
        let schema = components.schema;
        for next in 0.. {
            match search.found.items.get_index(next).copied() {
                None => break,
                Some(Item::Element(id)) if !schema[id].is_abstract => {
                    schema.selectable_types(id).for_each(|kind| search.declared(kind, schema[id].blocked))
                }
                Some(Item::Complex(id)) => search.content(Type::Complex(id)),
                Some(Item::Group(id)) => search.particle(&schema[id].model),
                Some(_) => {}
            }
        }
        search.found
    }
}

impl Search<'_> {
    fn declared(&mut self, kind: Type, blocked: DerivationMethods) {
        if !self.declared.insert((kind, blocked)) {
            return;
        }
        let own = Some(kind).filter(|&kind| !self.components.is_abstract(kind));
        self.found
            .items
            .extend(own.into_iter().chain(self.components.substitutable_types(kind, blocked)).filter_map(Type::item));
        if kind == Type::Any {
            self.content(kind);
        }
    }

    fn content(&mut self, kind: Type) {
        let components = self.components;
        let complex = components.complex(kind);
        complex.parts().iter().for_each(|part| self.particle(part));
        if let (Some(open), Type::Complex(id)) = (&complex.open, kind) {
            self.wildcard(&open.wildcard(), components.schema[id].meta.span);
        }
        if let Some((names, mode)) = &complex.attributes.wildcard
            && *mode != ProcessContents::Skip
            && self.attribute_wildcards.insert(names.clone())
        {
            let matching = components.global_attributes().filter(|&id| names.contains(&components.schema[id].name));
            self.found.items.extend(matching.map(Item::Attribute));
        }
    }

    fn particle(&mut self, particle: &Particle) {
        let components = self.components;
        match &particle.term {
            Term::Element(id) if self.found.referenced.insert(*id) => {
                self.found.items.extend(components.substitution_group(*id).into_iter().map(Item::Element));
            }
            Term::Group(id) => _ = self.found.items.insert(Item::Group(*id)),
            Term::Any(wildcard) => self.wildcard(wildcard, particle.meta.span),
            _ => particle.parts().for_each(|part| self.particle(part)),
        }
    }

    fn wildcard(&mut self, wildcard: &Wildcard, span: Span) {
        let components = self.components;
        if wildcard.mode == ProcessContents::Skip {
            return;
        }
        // That of `anyType` has no place.
        let is_written_lax = wildcard.mode == ProcessContents::Lax && span != Span::NONE;
        self.found.first_lax = self.found.first_lax.or(is_written_lax.then_some(span));
        let names = wildcard.namespaces.names();
        if !names.minus(&self.found.looked_up).is_empty() {
            let matching = components.global_elements().filter(|&id| names.contains(&components.schema[id].name));
            self.found.items.extend(matching.map(Item::Element));
            self.found.looked_up = self.found.looked_up.union(&names);
        }
        // An element without a declaration can name any type with `xsi:type`.
        self.declared(Type::Any, DerivationMethods::NONE);
    }
}

/// What a global component refers to, less the heads that it could do without.
fn referenced_but_for_heads(schema: &Schema, global: Item) -> Vec<Item> {
    let mut referenced = schema.inside(global).referenced;
    let Item::Element(id) = global else { return referenced };
    let kind = schema.element_type(id);
    // A type without a name can be had only from the head.
    let needs_first_head = schema[id].kind.is_none() && schema.is_anonymous(kind);
    for &head in schema[id].heads.iter().skip(usize::from(needs_first_head)) {
        // Only one mention goes: the element's content may refer to its head too.
        let mention = referenced.iter().position(|&other| other == Item::Element(head));
        referenced.remove(mention.expect("an element refers to its heads"));
    }
    referenced.extend(kind.item().filter(|_| schema[id].kind.is_none() && !needs_first_head));
    referenced
}

/// Drops what the roots do not need. With no `roots`, every global element is one, and global attributes stay too.
pub(super) fn trim(editor: &mut Editor, roots: Option<&[ElementId]>) -> Editing<Occurring> {
    let schema = &mut editor.schema;
    let components = Components::of(schema)?;
    let mut occurring =
        Occurring::below(&components, roots.map_or_else(|| components.global_elements().collect(), <[_]>::to_vec));
    // What can occur is needed, and so is all that the global components around it refer to.
    let mut needed = occurring.items.clone();
    needed.extend(components.global_attributes().filter(|_| roots.is_none()).map(Item::Attribute));
    let globals = components.globals.clone();
    let notations = components.globals.iter().copied().filter(|item| matches!(item, Item::Notation(_))).collect_vec();
    let owners = owners(schema);
    let mut referenced = FxHashSet::default();
    let mut done = FxHashSet::default();
    let mut heads_to_keep = true;
    // A head is needed only if a particle refers to it or to one above it, and that shows late.
    while std::mem::take(&mut heads_to_keep) {
        for next in 0.. {
            let Some(item) = needed.get_index(next) else { break };
            let Some(&(global, _)) = owners.get(item).filter(|place| done.insert(place.0)) else { continue };
            needed.insert(global);
            let mut others = referenced_but_for_heads(schema, global);
            for item in named_by_tests(schema, global, &globals) {
                // An element that a test looks up must stay global, like one that a wildcard does.
                if let Item::Element(id) = item {
                    occurring.looked_up = occurring.looked_up.union(&schema[id].name.clone().into());
                }
                others.push(item);
            }
            referenced.extend(others.iter().copied());
            needed.extend(others);
        }
        let before = needed.len();
        for member in needed.iter().filter_map(|item| item.as_element()).collect_vec() {
            // The heads between the member and one that is needed carry the substitution.
            let is_wanted = |head: &ElementId| roots.is_none() || referenced.contains(&Item::Element(*head));
            let leads_to_wanted =
                |head: &ElementId| is_wanted(head) || schema.transitive_heads(*head).iter().any(is_wanted);
            needed.extend(schema.transitive_heads(member).into_iter().filter(leads_to_wanted).map(Item::Element));
        }
        heads_to_keep = needed.len() > before;
    }
    // A value names a notation, so there is no reference to follow.
    let is_notation = |builtin| builtin == Builtin::Notation;
    let declared = done.iter().flat_map(|&global| schema.inside(global).declared);
    if !notations.is_empty() && declared.filter_map(Item::as_type).any(|kind| schema.rests_on(kind, is_notation)) {
        needed.extend(notations);
    }
    let is_gone = |head: &ElementId| !needed.contains(&Item::Element(*head));
    for id in needed.iter().filter_map(|item| item.as_element()) {
        if schema[id].head().is_some_and(|head| is_gone(&head)) {
            schema[id].kind = Some(schema.element_type(id));
        }
        schema[id].heads.retain(|head| !is_gone(head));
    }
    let stays = |item: &Item| needed.contains(item) || matches!(item, Item::Annotation(_));
    schema.documents.iter_mut().for_each(|document| document.items.retain(stays));
    Ok(occurring)
}
