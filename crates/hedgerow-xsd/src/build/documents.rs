//! One document for each namespace, with its imports and its prefixes. It includes one for each module that has
//! something in that namespace.

use std::iter::successors;
use std::sync::Arc;

use hedgerow_format::text::padded;
use hedgerow_format::{NOTHING_LEFT, Target};
use hedgerow_grammar::{OrderedMap, OrderedSet, Prefixes};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::builder::{Builder, Home, add_documentation};
use crate::model::{Document, DocumentId, Item, Link, Meta, Relation, Schema, XSD};
use crate::workarounds::xmlschema::many_assertions::WHY_JOINED;

/// The comment on the document for the XML or the XLink namespace.
const REPLACEABLE: &str =
    "Only these global attributes are needed, so the usual schema for this namespace can be loaded instead.";

/// The components of each document, which is known by its module and its namespace. The main one is the first.
type Homes = OrderedMap<(usize, Home), Vec<Item>>;

/// Sorts the components into documents: the roots first, and then the rest in the order of the source.
fn homes(builder: &Builder<'_>, target: &Target) -> Homes {
    let Builder { schema, grammar, main, globals, components, roots, .. } = builder;
    let places: OrderedMap<_, _> = roots
        .iter()
        .flat_map(|&rule| grammar.label(rule).listed().map(move |name| (name, grammar[rule].span)))
        .collect();
    let elements = globals.iter().map(|(name, &id)| (places[name], Item::Element(id)));
    let components = components.values().map(|component| (component.variant.span, component.variant.key));
    let components = components.sorted_by_cached_key(|&(span, item)| (span, schema.name(item).map(|name| &name.local)));
    let mut homes = Homes::from_iter([((0, main.clone()), Vec::new())]);
    for (span, item) in elements.chain(components) {
        let home = schema.name(item).map(|name| name.namespace.clone()).unwrap_or_default();
        // Each namespace has a document in the main module, which is the one that others import.
        homes.entry((0, home.clone())).or_default();
        homes.entry((target.modules.at(span), home)).or_default().push(item);
    }
    // A module with nothing left is still written, so that the files follow those of the source.
    let filled: OrderedSet<usize> = homes.keys().map(|key| key.0).collect();
    let empty = (0..target.modules.count()).filter(|module| !filled.contains(module));
    homes.extend(empty.map(|module| ((module, main.clone()), Vec::new())));
    homes.sort_by_cached_key(|(module, home), _| (*module, home != main, home.clone()));
    homes
}

/// The first document of a module has its name, and the others add their prefix.
fn stems(homes: &Homes, prefixes: &mut Prefixes, target: &Target) -> Vec<String> {
    let of_modules = [vec![target.stem()], target.modules.stems()].concat();
    let mut previous = None;
    let stem = |(module, home): &(usize, Home)| match previous.replace(*module) == Some(*module) {
        true => format!("{}.{}", of_modules[*module], prefixes.get(home)),
        false => of_modules[*module].to_owned(),
    };
    homes.keys().map(stem).collect()
}

/// What each document includes. A module is included by the nearest above it that has a document in its namespace.
fn includes(homes: &Homes, target: &Target) -> Vec<Vec<Link>> {
    let mut links = vec![Vec::new(); homes.len()];
    for (index, (module, home)) in homes.keys().enumerate() {
        let mut above = successors(target.modules.parent(*module), |&module| target.modules.parent(module));
        if let Some(includer) = above.find_map(|module| homes.get_index_of(&(module, home.clone()))) {
            links[includer].push(Link::new(Relation::Include, DocumentId(index)));
        }
    }
    links
}

/// Puts the components into documents.
pub(super) fn arrange(builder: Builder<'_>, target: &Target) -> Schema {
    let homes = homes(&builder, target);
    let Builder { mut schema, grammar, plan, main, mut prefixes, in_tests, .. } = builder;
    let stems = stems(&homes, &mut prefixes, target);
    let heads = homes.keys().take_while(|key| key.0 == 0).map(|key| &key.1).collect_vec();
    // xmlschema 4.3.2 reads the names that a wildcard excludes with the default namespace of the root, whatever the
    // wildcard declares (`xsd11/excluded-name-in-no-namespace`).
    let excludes_plain_names =
        schema.has_wildcard(|namespaces| namespaces.names().mentioned().iter().any(|name| name.namespace.is_empty()));
    for ((((module, home), items), stem), includes) in homes.iter().zip(stems).zip(includes(&homes, target)) {
        let referenced = items.iter().flat_map(|&item| schema.inside(item).referenced);
        let used: OrderedSet<&Home> =
            referenced.filter_map(|item| Some(&schema.name(item)?.namespace)).dedup().collect();
        let is_main = *module == 0 && *home == main;
        // The main document imports every namespace, so that a validator finds all roots from it.
        let imported =
            heads.iter().enumerate().filter(|&(_, &other)| other != home && (is_main || used.contains(other)));
        let imports = imported.map(|(index, &other)| Link::new(Relation::Import(other.clone()), DocumentId(index)));
        let links = imports.chain(includes).collect_vec();
        let mut comments = Vec::from_iter((items.is_empty() && links.is_empty()).then(|| padded(NOTHING_LEFT)));
        comments.extend(plan.standard_attributes.covers(home).then(|| padded(REPLACEABLE)));
        // A name in no namespace can only be written where there is no default one.
        let has_default =
            !matches!(&**home, "" | XML | XSD) && !used.contains(&Home::default()) && !excludes_plain_names;
        let prefixed =
            used.into_iter().filter(|other| !matches!(&***other, "" | XML | XSD) && (*other != home || !has_default));
        // Every document declares the prefixes of all tests. Xerces 2.12.2 reads the tests of an element's descendants
        // with the prefixes of its own (`xsd11/prefixes-of-a-descendant`).
        let prefixed =
            prefixed.chain(&in_tests).sorted().dedup().map(|namespace| (prefixes.get(namespace), namespace.clone()));
        let default = has_default.then(|| (Arc::default(), home.clone()));
        let prefixes = [("xs".into(), XSD.into())].into_iter().chain(default).chain(prefixed).collect();
        let qualifies_elements = !home.is_empty();
        schema.add(Document {
            meta: Meta { comments, ..Meta::default() },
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
    meta.comments.extend(plan.assertions.are_joined.then(|| padded(WHY_JOINED)));
    add_documentation(meta, &grammar.origin.annotations);
    schema
}
