//! Functions on the names of nodes, on qualified names, and on namespaces (F&O 2, 11 and 14).

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_xml::{Name, is_nc_name};

use super::call::{Call, Outcome, optional, string};
use super::definition::{Function, Implicit, define};
use crate::atomic::{Atomic, QualifiedName};
use crate::document::{NodeKind, NodeName};
use crate::error::{Error, quoted};
use crate::evaluate::Evaluator;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("name(node?) -> string", |evaluator, call| string(part(evaluator, &call, |name| &name.written)))
            .or(Implicit::Item),
        define("local-name(node?) -> string", |evaluator, call| {
            string(part(evaluator, &call, |name| &name.expanded.local))
        })
        .or(Implicit::Item),
        define("namespace-uri(node?) -> anyURI", |evaluator, call| {
            Ok(Atomic::AnyUri(part(evaluator, &call, |name| &name.expanded.namespace)).into())
        })
        .or(Implicit::Item),
        define("node-name(node?) -> QName?", |evaluator, call| {
            let name = call.node(0).and_then(|node| evaluator.name(node));
            optional(name.map(|name| qualified(name.prefix(), name.expanded.clone())))
        })
        .or(Implicit::Item),
        define("nilled(node?) -> boolean?", |evaluator, call| {
            let element = call.node(0).filter(|&node| evaluator.kind(node) == NodeKind::Element);
            optional(element.map(|element| evaluator.is_nilled(element)))
        })
        .or(Implicit::Item),
        define("lang(string?, node) -> boolean", lang).or(Implicit::Item),
        define("generate-id(node?) -> string", |_, call| {
            string(call.node(0).map(|node| format!("d{}n{}", node.tree.0, node.id.index())).unwrap_or_default())
        })
        .or(Implicit::Item)
        .only_in_xslt(),
        define("QName(string?, string) -> QName", make_name),
        define("resolve-QName(string?, element) -> QName?", |evaluator, call| {
            let bindings = call.node(1).map(|element| evaluator.in_scope(element)).unwrap_or_default();
            call.values(0).map(|_| Atomic::parse(Builtin::QName.into(), call.text(0), &bindings)).collect()
        }),
        define("prefix-from-QName(QName?) -> NCName?", |_, call| {
            let prefix = name_in(&call).map(|name| name.prefix.clone()).filter(|prefix| !prefix.is_empty());
            optional(prefix.map(|prefix| Atomic::String(prefix, Builtin::NcName)))
        }),
        define("local-name-from-QName(QName?) -> NCName?", |_, call| {
            optional(name_in(&call).map(|name| Atomic::String(name.name.local.clone(), Builtin::NcName)))
        }),
        define("namespace-uri-from-QName(QName?) -> anyURI?", |_, call| {
            optional(name_in(&call).map(|name| Atomic::AnyUri(name.name.namespace.clone())))
        }),
        define("in-scope-prefixes(element) -> string*", |evaluator, call| {
            let bindings = call.node(0).map(|element| evaluator.in_scope(element)).unwrap_or_default();
            Ok(bindings.into_iter().map(|binding| Atomic::string(binding.0)).collect())
        }),
        define("namespace-uri-for-prefix(string?, element) -> anyURI?", |evaluator, call| {
            let bindings = call.node(1).map(|element| evaluator.in_scope(element)).unwrap_or_default();
            let binding = bindings.into_iter().find(|binding| *binding.0 == *call.text(0));
            optional(binding.map(|binding| Atomic::AnyUri(binding.1)))
        }),
    ]
}

/// A part of the name of the node in the first argument, or the empty string.
fn part(evaluator: &Evaluator<'_>, call: &Call<'_>, part: fn(&NodeName) -> &Arc<str>) -> Arc<str> {
    call.node(0).and_then(|node| evaluator.name(node)).map(part).cloned().unwrap_or_default()
}

fn qualified(prefix: &str, name: Name) -> Atomic {
    Atomic::QName(QualifiedName::new(prefix, name).into())
}

fn name_in<'a>(call: &'a Call<'_>) -> Option<&'a QualifiedName> {
    if let Some(Atomic::QName(name)) = call.value(0) { Some(name) } else { None }
}

fn make_name(_: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let (namespace, written) = (call.text(0), call.text(1));
    let (prefix, local) = written.split_once(':').map_or((None, written), |(prefix, local)| (Some(prefix), local));
    if !is_nc_name(local) || prefix.is_some_and(|prefix| !is_nc_name(prefix) || namespace.is_empty()) {
        return Err(Error::new("FOCA0002", format!("{} is not a name in this namespace", quoted(written))));
    }
    Ok(qualified(prefix.unwrap_or_default(), Name::new(namespace, local)).into())
}

/// Whether the nearest `xml:lang` is the language, or a variety of it.
fn lang(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let lineage: Vec<_> = call.node(1).into_iter().flat_map(|node| evaluator.lineage(node)).collect();
    evaluator.spend(lineage.len())?;
    let own = lineage.iter().find_map(|node| evaluator.tree(node.tree).xml_attribute(node.id, "lang"));
    let wanted = call.text(0).to_lowercase();
    let is_wanted = |own: &str| own.strip_prefix(&wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'));
    Ok(own.is_some_and(|own| is_wanted(&own.to_lowercase())).into())
}
