//! One document for each namespace, with its imports and its prefixes.

use std::sync::Arc;

use hedgerow_grammar::{OrderedMap, OrderedSet};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::builder::{Builder, Home, document};
use crate::text::padded;
use crate::xsd::model::{Document, DocumentId, Item, Link, Relation, Schema, XSD};

pub(super) fn arrange(builder: Builder<'_>, stem: &str) -> Schema {
    let Builder { mut schema, grammar, main, globals, wanted, mut prefixes, in_tests, .. } = builder;
    let components = wanted.values().map(|wanted| (wanted.variant.span, wanted.variant.key));
    let components = components.sorted_by_key(|&(span, item)| (span, schema.name(item).map(|name| &name.local)));
    let mut homes = OrderedMap::<Home, Vec<Item>>::default();
    for item in globals.values().copied().map(Item::Element).chain(components.map(|entry| entry.1)) {
        homes.entry(schema.name(item).map(|name| name.namespace.clone()).unwrap_or_default()).or_default().push(item);
    }
    homes.entry(main.clone()).or_default();
    homes.sort_by_cached_key(|home, _| (*home != main, home.clone()));
    let stems = homes.keys().skip(1).map(|home| format!("{stem}.{}", prefixes.get(home))).collect_vec();
    // xmlschema reads the names that a wildcard excludes with the default namespace of the root.
    let excludes_plain_names =
        schema.has_wildcard(|namespaces| namespaces.names().mentioned().iter().any(|name| name.namespace.is_empty()));
    for ((home, items), stem) in homes.iter().zip([stem.to_owned()].into_iter().chain(stems)) {
        let referenced = items.iter().flat_map(|&item| schema.inside(item).referenced);
        let used: OrderedSet<&Home> = referenced.filter_map(|item| Some(&schema.name(item)?.namespace)).collect();
        let imported =
            homes.keys().enumerate().filter(|(_, other)| *other != home && (*home == main || used.contains(other)));
        let links =
            imported.map(|(index, other)| Link::new(Relation::Import(other.clone()), DocumentId(index))).collect();
        // A name in no namespace can only be written where there is no default one.
        let has_default =
            !matches!(&**home, "" | XML | XSD) && !used.contains(&Home::default()) && !excludes_plain_names;
        let prefixed =
            used.into_iter().filter(|other| !matches!(&***other, "" | XML | XSD) && (*other != home || !has_default));
        // Xerces reads the tests of an element's descendants with the prefixes of its own.
        let prefixed =
            prefixed.chain(&in_tests).sorted().dedup().map(|namespace| (prefixes.get(namespace), namespace.clone()));
        let default = has_default.then(|| (Arc::default(), home.clone()));
        let prefixes = [("xs".into(), XSD.into())].into_iter().chain(default).chain(prefixed).collect();
        let qualifies_elements = !home.is_empty();
        schema.add(Document {
            stem,
            target: home.clone(),
            prefixes,
            qualifies_elements,
            links,
            items: items.clone(),
            ..Document::default()
        });
    }
    schema.spare_prefixes = grammar.origin.prefixes.clone();
    let meta = &mut schema[Schema::MAIN].meta;
    meta.comments = grammar.origin.annotations.comments.iter().map(|comment| padded(comment)).collect();
    document(meta, &grammar.origin.annotations);
    schema
}
