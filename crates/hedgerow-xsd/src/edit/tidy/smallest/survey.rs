//! Where each component stands, who refers to it, and which must keep their form.

use std::sync::Arc;

use hedgerow_format::rule_markup;
use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{DerivationMethods, DocumentId, Item, Meta, Schema, Term, Type, XSD};

pub(super) struct Survey {
    /// Every component that is part of the schema with its document, each after the one that it stands in.
    pub places: OrderedMap<Item, DocumentId>,
    /// For each global component, the global one around each reference to it.
    pub users: FxHashMap<Item, Vec<Item>>,
    /// The types and groups on either side of a restriction. Validators judge that by the shapes of the two models, and
    /// by the derivation of each type in them.
    pub restricted: FxHashSet<Item>,
}

impl Survey {
    pub fn of(schema: &Schema) -> Self {
        let mut places = OrderedMap::default();
        let mut users = FxHashMap::<Item, Vec<Item>>::default();
        for (document, global) in schema.globals() {
            let inside = schema.inside(global);
            places.extend(inside.declared.into_iter().map(|item| (item, document)));
            inside.referenced.into_iter().for_each(|used| users.entry(used).or_default().push(global));
        }
        let restrictions = places.keys().filter_map(|item| item.as_type()).filter(|&kind| {
            let base = schema.base(kind).filter(|base| base.1 == DerivationMethods::RESTRICTION);
            matches!(base, Some((Type::Complex(_), _)))
        });
        let types = restrictions.flat_map(|kind| schema.lineage(kind)).filter_map(Type::item).unique();
        let restricted = types.flat_map(|item| schema.groups_below(item).into_iter().chain([item])).collect();
        Self { places, users, restricted }
    }

    /// Whether the content model of a type or a group may take another shape. That of one with a repeated wildcard may
    /// not, since libxml2 reads only some shapes of it rightly.
    pub fn can_reshape(&self, schema: &Schema, owner: Item) -> bool {
        let Some(model) = schema.particle_of(owner) else { return false };
        let mut repeats_a_wildcard = false;
        model.each(&mut |part| repeats_a_wildcard |= matches!(part.term, Term::Any(_)) && part.occurs.repeats());
        !repeats_a_wildcard && !self.restricted.contains(&owner)
    }

    /// The components by the namespace of their document. A definition can serve only one, since the names that it
    /// declares and the meaning of `##other` are its document's.
    pub fn by_namespace(&self, schema: &Schema) -> OrderedMap<Arc<str>, Vec<Item>> {
        let mut all = OrderedMap::<_, Vec<_>>::default();
        for (&item, &document) in &self.places {
            all.entry(schema[document].target.clone()).or_default().push(item);
        }
        all
    }

    /// The document for a definition that these components use: of theirs, the one that most of the others include.
    pub fn home(&self, schema: &Schema, users: impl IntoIterator<Item = Item>) -> DocumentId {
        let documents: OrderedSet<DocumentId> = users.into_iter().map(|user| self.places[&user]).collect();
        let includers = documents.iter().flat_map(|&start| included(schema, start)).counts();
        let first_of_most = documents.into_iter().rev().max_by_key(|document| includers[document]);
        first_of_most.expect("a definition has users")
    }
}

/// The document and all that it includes.
fn included(schema: &Schema, start: DocumentId) -> OrderedSet<DocumentId> {
    let mut found = OrderedSet::from_iter([start]);
    for next in 0.. {
        let Some(&document) = found.get_index(next) else { break };
        found.extend(schema[document].links.iter().filter(|link| link.imported().is_none()).filter_map(|link| link.to));
    }
    found
}

/// Whether the list has a wildcard, or a group in it does.
pub(super) fn has_wildcard(schema: &Schema, owner: Item) -> bool {
    let mut owners = schema.groups_below(owner).into_iter().chain([owner]);
    owners.any(|item| schema.attributes_of(item).is_some_and(|list| list.wildcard.is_some()))
}

/// Whether a definition may get more users. What it says to other tools, such as a Schematron rule, is about its users.
pub(super) fn is_only_documented(meta: &Meta) -> bool {
    meta.foreign.is_empty()
        && meta.notes().all(|note| note.name.is(XSD, "documentation") && rule_markup(note).is_empty())
}
