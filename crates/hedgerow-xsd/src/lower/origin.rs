//! What a grammar remembers of an XSD beside its language.

use std::sync::Arc;

use hedgerow_format::text::dedent;
use hedgerow_format::{DROPPED_RULES, is_schematron, rule_markup};
use hedgerow_grammar::{Annotations, Gaps, Keys, Origin};
use hedgerow_xml::Element;
use itertools::Itertools;

use super::lowering::{Instances, annotations};
use super::stated::stated;
use crate::components::Components;
use crate::model::{ElementId, Item, Schema, XSD};

pub(super) fn origin(components: &Components<'_>, instances: Instances, keys: Arc<Keys>, gaps: Gaps) -> Origin {
    let schema = components.schema;
    let main = &schema[Schema::MAIN];
    let declared = schema.documents.iter().flat_map(|document| &document.prefixes);
    let declared = declared.filter(|binding| !binding.0.is_empty() && *binding.1 != *XSD).cloned().unique();
    let metas = components.all.iter().map(|&item| schema.meta(item)).chain(schema.uses.iter().map(|usage| &usage.meta));
    let loose_notes =
        schema.annotations.iter().flat_map(|annotation| &annotation.parts).filter_map(|part| part.element());
    let notes = metas
        .chain(schema.documents.iter().map(|document| &document.meta))
        .flat_map(|meta| meta.notes())
        .chain(loose_notes)
        .collect_vec();
    let has_only_rules = |note: &Element| {
        let mut parts = note.elements().peekable();
        parts.peek().is_some() && parts.all(|part| is_schematron(&part.name.namespace))
    };
    let is_for_tools = |note: &&Element| *note.name.local == *"appinfo" && !has_only_rules(note);
    let has_default = |id: ElementId| schema[id].constraint.as_ref().is_some_and(|constraint| !constraint.is_fixed);
    let unmodelled = [
        (!keys.constraints.is_empty(), "the XSD's `key`, `keyref` and `unique` constraints were dropped"),
        (
            components.elements().any(has_default),
            "the default values of elements were dropped; such elements may still be empty",
        ),
        (notes.iter().any(is_for_tools), "the XSD's `appinfo` annotations were dropped"),
        (
            notes.iter().copied().flat_map(rule_markup).any(|markup| is_schematron(&markup.name.namespace)),
            DROPPED_RULES,
        ),
    ];
    let mut whole = main.meta.clone();
    for &item in &main.items {
        if let Item::Annotation(id) = item {
            schema[id].parts.iter().for_each(|part| whole.annotate(part.clone()));
        }
    }
    let default = |id: ElementId| Some((schema[id].meta.span, schema[id].constraint.as_ref()?.value.text.clone()));
    let mut own_prefixes = main.prefixes.iter().filter(|binding| binding.1 == main.target).peekable();
    let types = components.globals.iter().filter(|item| item.as_type().is_some());
    let abstract_elements = components.global_elements().filter(|&id| schema[id].is_abstract);
    Origin {
        prefixes_default_namespace: own_prefixes.peek().is_some() && own_prefixes.all(|binding| !binding.0.is_empty()),
        type_names: Arc::new(types.filter_map(|&item| schema.name(item).cloned()).collect()),
        abstract_elements: Arc::new(abstract_elements.map(|id| schema[id].name.clone()).collect()),
        element_defaults: Arc::new(components.elements().filter(|&id| has_default(id)).filter_map(default).collect()),
        stated: Arc::new(stated(components)),
        prefixes: [(Arc::default(), main.target.clone())]
            .into_iter()
            .chain(declared)
            .chain([("xs".into(), XSD.into())])
            .collect(),
        annotations: Annotations {
            comments: whole.comments.iter().map(|comment| dedent(comment)).collect(),
            ..annotations(&whole)
        },
        interprets_xsi: instances != Instances::Ignored,
        has_implied_roots: true,
        gaps: Gaps {
            unmodelled: unmodelled.into_iter().filter(|entry| entry.0).map(|entry| entry.1.into()).collect(),
            ..gaps
        },
        keys,
        ..Origin::default()
    }
}
