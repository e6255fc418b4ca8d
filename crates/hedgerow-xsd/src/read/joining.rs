//! Makes one XSD of the schemas that a WSDL has side by side.
//!
//! An XSD is what its main document leads to, and validators follow only one import for each namespace. So each namespace
//! gets a *head*, a document that includes all others of the namespace, and to which all imports of the namespace lead.
//! The main document is the head of its own namespace, and imports the heads that it would not reach otherwise.

use std::sync::Arc;

use hedgerow_grammar::{OrderedMap, OrderedSet};
use rustc_hash::FxHashSet;

use super::source::Source;
use crate::model::{DocumentId, Link, Relation, Schema};

/// For each namespace its head: the first source that no other includes, or the first if they all include each other.
fn heads(sources: &[Source]) -> OrderedMap<Arc<str>, usize> {
    let mut included = FxHashSet::<usize>::default();
    for (from, source) in sources.iter().enumerate() {
        included.extend(source.links.iter().flatten().filter(|&&to| to != from && sources[to].target == source.target));
    }
    let mut heads = OrderedMap::default();
    for (index, source) in sources.iter().enumerate() {
        let head = heads.entry(source.target.clone()).or_insert(index);
        if included.contains(head) && !included.contains(&index) {
            *head = index;
        }
    }
    heads
}

/// Moves the main document to the front. That is the head of the first of the WSDL files' own namespaces that has one, or
/// else of the first namespace with a global element, since those are what messages consist of. There must be a source.
pub(super) fn choose_main(sources: &mut [Source], own_namespaces: &[Arc<str>]) {
    let heads = heads(sources);
    let declares_element = |source: &&Source| source.xml.root.elements().any(|child| *child.name.local == *"element");
    let fallback = &sources.iter().find(declares_element).unwrap_or(&sources[0]).target;
    let main = own_namespaces.iter().find_map(|namespace| heads.get(namespace).copied()).unwrap_or(heads[fallback]);
    sources[..=main].rotate_right(1);
    for source in sources {
        for index in source.links.iter_mut().flatten().chain([&mut source.entry]) {
            *index = if *index == main { 0 } else { *index + usize::from(*index < main) };
        }
    }
}

/// Adds the links by which the main document leads to all others. The schema must have been read from these sources.
pub(super) fn join(schema: &mut Schema, sources: &[Source]) {
    let mut heads = heads(sources);
    heads.insert(sources[0].target.clone(), 0);
    for link in schema.documents.iter_mut().flat_map(|document| &mut document.links) {
        if let Some(&head) = link.imported().and_then(|namespace| heads.get(namespace)) {
            link.to = Some(DocumentId(head));
        }
    }
    let mut reached = OrderedSet::default();
    heads.values().for_each(|&head| reach_by_includes(schema, DocumentId(head), &mut reached));
    for (index, source) in sources.iter().enumerate() {
        if !reached.contains(&DocumentId(index)) {
            schema[DocumentId(heads[&source.target])].links.push(Link::new(Relation::Include, DocumentId(index)));
            reach_by_includes(schema, DocumentId(index), &mut reached);
        }
    }
    for (namespace, head) in heads {
        if !schema.live_documents().contains(&DocumentId(head)) {
            schema[Schema::MAIN].links.push(Link::new(Relation::Import(namespace), DocumentId(head)));
        }
    }
    debug_assert_eq!(schema.live_documents().len(), sources.len(), "the main document leads to all others");
}

/// Adds the document to `reached`, with all that it includes or redefines at any depth.
fn reach_by_includes(schema: &Schema, start: DocumentId, reached: &mut OrderedSet<DocumentId>) {
    let mut pending = vec![start];
    while let Some(document) = pending.pop() {
        if reached.insert(document) {
            let includes = schema[document].links.iter().filter(|link| link.imported().is_none());
            pending.extend(includes.filter_map(|link| link.to));
        }
    }
}
