//! Functions that find nodes and documents (F&O 15.5, and XSLT 2.0, 16.1 and 16.3).

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_xml::{Name, namespace_in};

use super::call::{Call, Outcome, optional};
use super::definition::{Function, Implicit, Needs, define};
use crate::atomic::Atomic;
use crate::document::{Identity, NodeKind};
use crate::error::{Error, quoted};
use crate::evaluate::Evaluator;
use crate::sequence::{Item, Node, Sequence};
use crate::text::resolve_uri;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("root(node?) -> node*", |evaluator, call| optional(call.node(0).map(|node| evaluator.root(node))))
            .or(Implicit::Item),
        define("id(string*, node) -> node*", |evaluator, call| by_id(evaluator, &call, Holder::Itself))
            .or(Implicit::Root),
        define("element-with-id(string*, node) -> node*", |evaluator, call| by_id(evaluator, &call, Holder::Parent))
            .or(Implicit::Root),
        define("idref(string*, node) -> node*", idref).or(Implicit::Root),
        define("key(string, atomic*, node) -> node*", key).or(Implicit::Root).needing(Needs::Scope).only_in_xslt(),
        define("doc(string?) -> node*", |evaluator, call| {
            call.values(0).map(|_| evaluator.document(&call.shared_text(0), &call.scope().base_uri)).collect()
        })
        .needing(Needs::Scope),
        define("doc-available(string?) -> boolean", doc_available).needing(Needs::Scope),
        define("document(item*; node) -> node*", document).needing(Needs::Scope).only_in_xslt(),
        define("collection(; string?) -> node*", |_, _| Err(Error::new("FODC0002", "there are no collections"))),
        define("document-uri(node?) -> anyURI?", |evaluator, call| {
            let document = call.node(0).filter(|&node| evaluator.kind(node) == NodeKind::Document);
            address(document.map_or("", |node| &evaluator.tree(node.tree).uri).into())
        })
        .or(Implicit::Item),
        define("base-uri(node?) -> anyURI?", |evaluator, call| {
            address(call.node(0).map(|node| base_uri(evaluator, node)).transpose()?.unwrap_or_default())
        })
        .or(Implicit::Item),
        define("static-base-uri() -> anyURI?", |_, call| address(call.scope().base_uri.clone())).needing(Needs::Scope),
        define("resolve-uri(string?; string) -> anyURI?", |_, call| {
            let base = if call.arguments.len() == 2 { call.text(1) } else { &call.scope().base_uri };
            call.values(0).map(|_| Ok(Atomic::AnyUri(resolve_uri(call.text(0), base)?.into()))).collect()
        })
        .needing(Needs::Scope),
    ]
}

/// A URI, unless it is not known.
fn address(uri: Arc<str>) -> Outcome {
    optional((!uri.is_empty()).then_some(Atomic::AnyUri(uri)))
}

/// The address of the document, changed by each `xml:base` down to the node.
fn base_uri(evaluator: &mut Evaluator<'_>, node: Node) -> Result<Arc<str>, Error> {
    let lineage: Vec<Node> = evaluator.lineage(node).collect();
    evaluator.spend(lineage.len())?;
    let bases = lineage.iter().rev().filter_map(|node| evaluator.tree(node.tree).xml_attribute(node.id, "base"));
    let document: Arc<str> = evaluator.tree(evaluator.root(node).tree).uri.as_str().into();
    Ok(bases.fold(document, |outer, inner| resolve_uri(&inner, &outer).map_or(inner, Arc::from)))
}

fn doc_available(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    match call.value(0).map(|_| evaluator.document(&call.shared_text(0), &call.scope().base_uri)) {
        Some(Err(error)) if error.is_exhausted() => Err(error),
        document => Ok(matches!(document, Some(Ok(_))).into()),
    }
}

/// An address from a node is relative to that node, and any other to the expression, unless a second argument says.
fn document(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let mut documents = Sequence::EMPTY;
    for item in call.items(0) {
        let base = call.node(1).or(item.node()).map(|node| base_uri(evaluator, node)).transpose()?;
        let base = base.unwrap_or_else(|| call.scope().base_uri.clone());
        for value in evaluator.atomized(item.clone().into())?.iter().filter_map(Item::atomic) {
            let href = value.cast(Builtin::AnyUri.into())?.to_text();
            let (file, fragment) = href.split_once('#').unwrap_or((&href, ""));
            let document = evaluator.document(&file.into(), &base)?;
            documents.append(match fragment {
                "" => document.into(),
                _ => identified(evaluator, [fragment].into_iter(), document, Holder::Itself)?,
            });
        }
    }
    Ok(documents.in_document_order())
}

/// Which element has the ID that is the content of an element. An attribute's is always that of its parent.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Itself,
    Parent,
}

/// The elements with these IDs. Of several with one ID, the first counts.
fn identified<'a>(
    evaluator: &mut Evaluator<'_>,
    ids: impl Iterator<Item = &'a str>,
    within: Node,
    holder: Holder,
) -> Outcome {
    let index = evaluator.by_identity(Identity::Id, within)?;
    let element = |&id: &Node| match (evaluator.kind(id), holder) {
        (NodeKind::Element, Holder::Itself) => Some(id),
        _ => evaluator.parent(id),
    };
    Ok(ids.filter_map(|id| index.get(id)?.first()).filter_map(element).collect::<Sequence>().in_document_order())
}

fn by_id(evaluator: &mut Evaluator<'_>, call: &Call<'_>, holder: Holder) -> Outcome {
    let ids = call.values(0).filter_map(Atomic::as_text).flat_map(|list| tokens(list));
    call.node(1).map_or(Ok(Sequence::EMPTY), |within| identified(evaluator, ids, within, holder))
}

fn idref(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let Some(within) = call.node(1) else { return Ok(Sequence::EMPTY) };
    let (index, mut found) = (evaluator.by_identity(Identity::Reference, within)?, Sequence::EMPTY);
    for references in call.values(0).filter_map(|id| index.get(id.as_text()?.trim())) {
        evaluator.spend_on_items(found.len(), references.len())?;
        references.iter().for_each(|&node| found.push(node));
    }
    Ok(found.in_document_order())
}

fn key(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let written = call.text(0).trim();
    let name = match written.split_once(':') {
        Some((prefix, local)) => {
            namespace_in(&call.scope().namespaces, prefix).map(|namespace| Name::new(namespace, local))
        }
        None => Some(Name::new("", written)),
    };
    let key = name.and_then(|name| evaluator.program.keys.get_index_of(&name));
    let key = key.ok_or_else(|| Error::new("XTDE1260", format!("there is no key {}", quoted(written))))?;
    call.node(2).map_or(Ok(Sequence::EMPTY), |top| evaluator.by_key(key, call.items(1), top))
}
