//! Edits of whole documents and of the links between them.

use std::sync::Arc;

use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;

use super::editor::Editor;
use crate::model::{Annotation, DerivationMethods, DocumentId, Item, Link, Meta, Relation, Schema};

/// Turns each `redefine` into an `include`. What it replaced is dropped, or stays under another name where it is built on.
pub(crate) fn dissolve_redefinitions(editor: &mut Editor) {
    let mut pairs = Vec::new();
    for id in editor.schema.live_documents() {
        let document = &mut editor.schema[id];
        let own = document.links.iter().flat_map(Link::redefinitions).copied().collect_vec();
        document.items.splice(..0, own.iter().map(|pair| pair.0));
        document
            .links
            .iter_mut()
            .filter(|link| link.imported().is_none())
            .for_each(|link| link.relation = Relation::Include);
        pairs.extend(own);
    }
    let replaced: OrderedSet<Item> = pairs.iter().map(|pair| pair.1).collect();
    // Only a redefinition can use what it replaces, so the outermost go first.
    let older: OrderedMap<Item, Item> = pairs.into_iter().collect();
    let mut kept = OrderedSet::default();
    for &newest in older.keys().filter(|&new| !replaced.contains(new)) {
        let is_used =
            |new: &Item| older.get(new).copied().filter(|old| editor.schema.inside(*new).referenced.contains(old));
        kept.extend(std::iter::successors(is_used(&newest), is_used));
    }
    for &old in &kept {
        let Some(name) = editor.schema.name(old).cloned() else { continue };
        let fresh = editor.fresh_name(old.space(), &name.namespace, &format!("{}.original", name.local));
        editor.schema.rename(old, fresh);
        // Documents could not name the old type before, and must not be able to now.
        match old {
            Item::Complex(id) => editor.schema[id].is_abstract = true,
            Item::Simple(id) => {
                editor.schema[id].name = None;
                editor.schema[id].finals = DerivationMethods::NONE;
            }
            _ => {}
        }
    }
    let stays = |item: &Item| !replaced.contains(item) || (kept.contains(item) && !matches!(item, Item::Simple(_)));
    editor.schema.documents.iter_mut().for_each(|document| document.items.retain(stays));
}

/// The documents by namespace, in the order in which a validator meets them.
fn by_namespace(schema: &Schema, documents: &[DocumentId]) -> OrderedMap<Arc<str>, Vec<DocumentId>> {
    let mut all = OrderedMap::<_, Vec<_>>::default();
    documents.iter().for_each(|&id| all.entry(schema[id].target.clone()).or_default().push(id));
    all
}

/// Moves all components of each namespace into its first document. There must be no redefinition.
pub(super) fn flatten(schema: &mut Schema) {
    for documents in by_namespace(schema, &schema.live_documents()).into_values() {
        let first = documents[0];
        for &other in &documents[1..] {
            let mut gone = std::mem::take(&mut schema[other]);
            // What a document says of itself, such as its licence, goes before its components.
            let mut heading = gone.meta.annotation.map(|annotation| *annotation);
            if !gone.meta.comments.is_empty() {
                heading.get_or_insert_with(Annotation::default).meta.comments.splice(..0, gone.meta.comments);
            }
            gone.items.splice(..0, heading.map(|heading| Item::Annotation(schema.add(heading))));
            let closing = [gone.meta.trailing, gone.after].concat();
            if !closing.is_empty() {
                let meta = Meta { comments: closing, ..Meta::default() };
                gone.items.push(Item::Annotation(schema.add(Annotation { meta, parts: Vec::new() })));
            }
            schema[other].target = gone.target;
            let document = &mut schema[first];
            document.items.append(&mut gone.items);
            document.links.append(&mut gone.links);
            for binding in gone.prefixes.into_iter().filter(|binding| !binding.0.is_empty()) {
                if document.prefixes.iter().all(|known| known.0 != binding.0) {
                    document.prefixes.push(binding);
                }
            }
        }
        // One import of each namespace stays. The other links are gone, but not what they said.
        let mut imported = OrderedSet::default();
        for link in std::mem::take(&mut schema[first].links) {
            if link.imported().is_some_and(|namespace| imported.insert(namespace.clone())) {
                schema[first].links.push(link);
            } else {
                link.meta.notes().for_each(|note| schema[first].meta.annotate(note.clone()));
            }
        }
        let links = schema.documents.iter_mut().flat_map(|document| &mut document.links);
        links
            .filter(|link| link.imported().is_some() && link.to.is_some_and(|to| documents.contains(&to)))
            .for_each(|link| link.to = Some(first));
    }
}

/// The document and all that it includes.
fn included(schema: &Schema, start: DocumentId, passes: impl Fn(DocumentId) -> bool) -> OrderedSet<DocumentId> {
    let mut found = OrderedSet::from_iter([start]);
    for next in 0.. {
        let Some(&document) = found.get_index(next) else { break };
        let links =
            schema[document].links.iter().filter(|link| link.imported().is_none() && (next == 0 || passes(document)));
        found.extend(links.filter_map(|link| link.to));
    }
    found
}

/// What becomes of documents without components, and of imports that nothing uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unused {
    Keep,
    Drop,
}

/// Makes the links fit the components: every document has the imports that it needs, and all imports of one namespace
/// lead to one document that includes the others, since validators follow only the first.
pub(super) fn connect(editor: &mut Editor, unused: Unused) {
    // A document cannot include one that redefines it.
    let is_scattered = |documents: &Vec<_>| included(&editor.schema, documents[0], |_| true).len() < documents.len();
    if by_namespace(&editor.schema, &editor.schema.live_documents()).values().any(is_scattered) {
        dissolve_redefinitions(editor);
    }
    let schema = &mut editor.schema;
    let is_kept = |id: DocumentId| {
        id == Schema::MAIN
            || unused == Unused::Keep
            || schema[id].globals().any(|item| !matches!(item, Item::Annotation(_)))
    };
    let kept: OrderedSet<DocumentId> = schema.live_documents().into_iter().filter(|&id| is_kept(id)).collect();
    let namespaces = by_namespace(schema, &kept.iter().copied().collect_vec());
    let links = kept.iter().map(|&id| links_of(schema, id, &kept, &namespaces, unused)).collect_vec();
    for (&id, links) in kept.iter().zip(links) {
        // In a chameleon, a name without a namespace would mean one of its includer's.
        schema[id].is_chameleon &= !links.iter().filter_map(Link::imported).any(|namespace| namespace.is_empty());
        schema[id].links = links;
    }
    // The first document of each namespace must include all the others.
    let mut joined = Vec::new();
    for (namespace, documents) in &namespaces {
        let entry = documents[0];
        // One that takes its namespace from its includer cannot be imported.
        schema[entry].is_chameleon = false;
        let mut reached = included(schema, entry, |_| true);
        for &other in documents {
            if !reached.contains(&other) {
                reached.extend(included(schema, other, |_| true));
                schema[entry].links.push(Link::new(Relation::Include, other));
                joined.push((schema[other].meta.span, namespace));
            }
        }
    }
    for (namespace, documents) in &namespaces {
        // Dropping imports may have cut a namespace off.
        if !schema.live_documents().contains(&documents[0]) {
            let import = Link::new(Relation::Import(namespace.clone()), documents[0]);
            schema[Schema::MAIN].links.push(import);
        }
    }
    for (span, namespace) in joined.into_iter().filter(|_| unused == Unused::Keep) {
        let what = format!("they follow one import of `{namespace}` only, so that document now includes this one");
        editor.repaired(span, what);
    }
}

/// The links that a document is to have. An include of a document that goes leads on to what that included.
fn links_of(
    schema: &Schema,
    id: DocumentId,
    kept: &OrderedSet<DocumentId>,
    namespaces: &OrderedMap<Arc<str>, Vec<DocumentId>>,
    unused: Unused,
) -> Vec<Link> {
    let document = &schema[id];
    let referenced = document.globals().flat_map(|item| schema.inside(item).referenced);
    let used = referenced
        .filter_map(|item| Some(&schema.name(item)?.namespace))
        .filter(|&namespace| *namespace != document.target);
    let used: OrderedSet<&Arc<str>> = used.collect();
    let entry = |namespace: &Arc<str>| namespaces.get(namespace).map(|documents| documents[0]);
    let mut links = Vec::new();
    for link in &document.links {
        match (link.imported(), link.to) {
            (Some(namespace), _) if unused == Unused::Drop && !used.contains(namespace) => {}
            (Some(namespace), _) => links.push(Link { to: entry(namespace), ..link.clone() }),
            (None, Some(to)) if to == id => {}
            (None, Some(to)) if !kept.contains(&to) => {
                let beyond = included(schema, to, |passed| !kept.contains(&passed)).into_iter();
                links.extend(
                    beyond
                        .filter(|next| *next != id && kept.contains(next))
                        .map(|next| Link::new(Relation::Include, next)),
                );
            }
            (None, _) => links.push(link.clone()),
        }
    }
    let needed = used
        .into_iter()
        .filter_map(|namespace| Some(Link::new(Relation::Import(namespace.clone()), entry(namespace)?)));
    let all = links.into_iter().chain(needed).enumerate();
    // Each redefinition is a link of its own.
    let distinct = all.unique_by(|(index, link)| {
        (link.imported().cloned(), link.to, (!link.redefinitions().is_empty()).then_some(*index))
    });
    distinct.map(|entry| entry.1).collect()
}
