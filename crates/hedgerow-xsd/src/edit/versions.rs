//! From one version of XSD to the other, where that takes no more than small edits.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{LossKind, is_portable_name};
use hedgerow_rewrite::Cause;

use super::editor::Editor;
use crate::check::check;
use crate::components::{Components, zone_pattern};
use crate::findings::Findings;
use crate::model::{Facet, FacetKind, Literal, Namespaces, Schema, SimpleBody, SimpleId, Type, Version};

pub(super) fn upgrade(editor: &mut Editor) {
    editor.schema.version = Version::Xsd11;
    editor.causes.push(Cause::general(LossKind::Datatype, "XSD 1.1 takes any string for an `anyURI`"));
}

/// Whether the schema has more of XSD 1.1 than assertions and facets.
fn has_newer_structure(schema: &mut Schema) -> bool {
    let has_wildcards = schema.has_wildcard(|namespaces| matches!(namespaces, Namespaces::Xsd11(_)));
    let in_documents = schema
        .globals()
        .into_iter()
        .flat_map(|(document, global)| schema.inside(global).declared.into_iter().map(move |item| (document, item)));
    let mut names =
        in_documents.filter_map(|(document, item)| Some((&schema[document].target, &schema.name(item)?.namespace)));
    // Xerces holds a union to the old limits on IDs if any of its members is one.
    let is_union_of_ids = |id: SimpleId| {
        matches!(schema[id].body, SimpleBody::Union(_))
            && schema.rests_on(Type::Simple(id), |builtin| builtin == Builtin::Id)
    };
    has_wildcards
        || (0..schema.simple_types.len()).map(SimpleId).any(is_union_of_ids)
        || names.any(|(target, namespace)| !namespace.is_empty() && namespace != target)
        || schema.complex_types.iter().any(|kind| kind.open_content.is_some())
        || schema.elements.iter().any(|element| {
            !(element.alternatives.is_empty() && element.heads.len() <= 1 && element.referenced_keys.is_empty())
        })
}

/// Every place where the schema names a type.
fn types(schema: &mut Schema) -> impl Iterator<Item = &mut Type> {
    let of_elements = schema.elements.iter_mut().filter_map(|element| element.kind.as_mut());
    let of_simple = schema.simple_types.iter_mut().flat_map(|kind| kind.body.types_mut());
    let of_complex = schema.complex_types.iter_mut().filter_map(|kind| Some(&mut kind.derivation.as_mut()?.base));
    of_elements
        .chain(schema.attributes.iter_mut().map(|attribute| &mut attribute.kind))
        .chain(of_simple)
        .chain(of_complex)
}

/// `explicitTimezone` as a pattern, if it stands in a restriction that has no other.
fn spell_zones(schema: &mut Schema) -> Option<()> {
    let components = Components::of(schema).ok()?;
    let kinds = components.all.iter().filter_map(|item| item.as_type());
    let builtins: Vec<_> =
        kinds.filter_map(|kind| Some((kind, components.complex(kind).space()?.datatype()?.builtin()))).collect();
    drop(components);
    for (kind, builtin) in builtins {
        let Some(facets) = schema.facets_mut(kind) else { continue };
        facets.retain(|facet| facet.kind != FacetKind::ExplicitTimezone || facet.value.text.trim() != "optional");
        let has_pattern = facets.iter().any(|facet| facet.kind == FacetKind::Pattern);
        for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::ExplicitTimezone) {
            let is_required = facet.value.text.trim() == "required";
            let pattern = (!has_pattern).then(|| zone_pattern(builtin, is_required))?;
            facet.meta.comments.push(format!(" {} a time zone ", if is_required { "with" } else { "without" }));
            *facet = Facet { meta: facet.meta.clone(), ..Facet::new(FacetKind::Pattern, Literal::new(pattern)) };
        }
    }
    Some(())
}

/// Whether the validators of XSD 1.0 would load it as it is.
fn is_correct(schema: &Schema) -> bool {
    let findings = &mut Findings::default();
    let Ok(components) = Components::new(schema, findings) else { return false };
    let mut names = components.all.iter().filter_map(|&item| schema.name(item));
    names.all(|name| is_portable_name(&name.local))
        && check(&components, findings).is_ok()
        && findings.breaches.is_empty()
}

/// `None` if only a schema made anew will do.
pub(super) fn downgrade(editor: &mut Editor) -> Option<()> {
    let schema = &mut editor.schema;
    if has_newer_structure(schema) || types(schema).any(|kind| matches!(kind, Type::Builtin11(_))) {
        return None;
    }
    spell_zones(schema)?;
    types(schema)
        .filter(|kind| **kind == Type::Builtin(Builtin::AnyUri))
        .for_each(|kind| *kind = Type::Builtin(Builtin::Token));
    schema.inheritable.clear();
    schema.version = Version::Xsd10;
    let mut dropped = Vec::new();
    for kind in schema
        .globals()
        .into_iter()
        .flat_map(|global| schema.inside(global.1).declared)
        .filter_map(|item| item.as_type())
        .collect::<Vec<_>>()
    {
        let facets = schema
            .facets_mut(kind)
            .into_iter()
            .flat_map(|facets| facets.extract_if(.., |facet| facet.kind == FacetKind::Assertion));
        dropped.extend(facets.map(|facet| (kind, facet.meta.span)));
        if let Type::Complex(id) = kind {
            dropped.extend(schema[id].assertions.drain(..).map(|assertion| (kind, assertion.meta.span)));
        }
    }
    for (kind, span) in dropped {
        editor.may_widen(LossKind::Assertion, kind, span, "XSD 1.0 has no assertions");
    }
    editor.causes.push(Cause::general(LossKind::Datatype, "XSD 1.0 reads this otherwise than XSD 1.1"));
    is_correct(&editor.schema).then_some(())
}
