//! Lets lax wildcards skip, so that a subset need not keep all that they look up. An untyped element is such a wildcard.
//!
//! Lax wildcards need no declaration, unlike strict ones. But were they to stay lax, `xsi:type` below them could no longer
//! name a type that is dropped, and the children of a dropped element would be held against global ones of their names.

use hedgerow_grammar::{LossKind, Name};
use hedgerow_rewrite::Cause;
use rustc_hash::FxHashSet;

use super::editor::{Editing, Editor};
use super::repair::breaches;
use super::subset::Occurring;
use super::untyped::{spelled_out, untyped_elements};
use crate::components::Components;
use crate::model::{ComplexId, ElementId, Item, Schema, Type, WildcardKind};
use crate::options::ProcessContents;

/// Makes the lax wildcards skip, if they alone keep anything in. Gives the type that untyped elements now have, if any.
pub(super) fn skip_lax_wildcards(editor: &mut Editor, roots: &[ElementId]) -> Editing<Option<ComplexId>> {
    let below = |schema: &Schema| Components::of(schema).map(|all| Occurring::below(&all, roots.iter().copied()));
    let before = below(&editor.schema)?;
    // An assertion sees the types of all that lies below its element, and what a wildcard skips has none.
    let has_assertions = |kind| matches!(kind, Type::Complex(id) if !editor.schema[id].assertions.is_empty());
    let asserts = |item: &Item| item.as_type().is_some_and(|kind| editor.schema.lineage(kind).any(has_assertions));
    if before.looked_up.is_empty() || before.items.iter().any(asserts) {
        return Ok(None);
    }
    let mut skipping = editor.schema.clone();
    skipping.change_wildcards(|kind, wildcard| {
        if (kind, wildcard.mode) == (WildcardKind::Element, ProcessContents::Lax) {
            wildcard.mode = ProcessContents::Skip;
        }
    });
    let mut after = below(&skipping)?;
    let mut typed = None;
    if let Some((schema, id)) = with_skipping_type(&skipping, &after)? {
        let with_type = below(&schema)?;
        // The new type is one more item.
        if with_type.items.len() <= after.items.len() {
            let is_typed = |element: &ElementId| schema[*element].kind == Some(Type::Complex(id));
            let first = with_type.items.iter().filter_map(|item| item.as_element()).find(is_typed);
            typed = first.map(|first| (id, schema[first].meta.span));
            (skipping, after) = (schema, with_type);
        }
    }
    if typed.is_none() && after.items.len() >= before.items.len() {
        return Ok(None);
    }
    if Components::of(&skipping)?.has_references() {
        editor.note("IDs and keys are not seen below a wildcard that skips, so nothing can refer to one there".into());
    }
    editor.schema = skipping;
    let message = match typed {
        None => "lax wildcards now skip what they match, so that what only they looked up could go",
        Some(_) => "what only lax wildcards and untyped elements looked up is gone, and is no longer checked there",
    };
    let span = typed.map(|typed| typed.1).or(before.first_lax).unwrap_or_default();
    editor.causes.push(Cause { span, ..Cause::general(LossKind::Wildcard, message) });
    let message = "an untyped element can no longer name every type with `xsi:type`";
    editor.causes.extend(typed.map(|(_, span)| Cause { span, ..Cause::general(LossKind::XsiType, message) }));
    Ok(typed.map(|typed| typed.0))
}

/// The schema with one new type, which skips all, for the untyped elements that can occur.
fn with_skipping_type(schema: &Schema, occurring: &Occurring) -> Editing<Option<(Schema, ComplexId)>> {
    let mut untyped = untyped_elements(&Components::of(schema)?);
    untyped.retain(|&id| occurring.items.contains(&Item::Element(id)));
    if untyped.is_empty() {
        return Ok(None);
    }
    let mut editor = Editor::new(schema.clone());
    let id = editor.schema.add(spelled_out(ProcessContents::Skip, schema[untyped[0]].meta.span));
    editor.publish(Item::Complex(id), Schema::MAIN, "anyContent");
    untyped.iter().for_each(|&element| editor.schema[element].kind = Some(Type::Complex(id)));
    // A restriction may give such an element a type, which derives from `anyType` but not from the new one.
    let fits = breaches(&editor.schema)?.len() <= breaches(schema)?.len();
    Ok(fits.then_some((editor.schema, id)))
}

/// Takes that type off the elements again, where `anyType` does as well now that the rest is gone. It is shorter, and
/// lets `xsi:type` name the built-in types.
///
/// `anyType` holds whatever it finds against the global declarations. So none that is left may have the name of a local
/// one of the source, and the source must have skipped nothing.
pub(super) fn untype(schema: &mut Schema, skipping: ComplexId, source: &Schema) {
    let of_elements = source.elements.iter().filter(|one| !one.is_global).map(|one| ("element", &one.name));
    let of_attributes = source.attributes.iter().filter(|one| !one.is_global).map(|one| ("attribute", &one.name));
    let locals: FxHashSet<(&str, &Name)> = of_elements.chain(of_attributes).collect();
    let has_local_namesake = |item: Item| schema.name(item).is_some_and(|name| locals.contains(&(item.space(), name)));
    let mut has_skipped = false;
    source.clone().change_wildcards(|_, wildcard| has_skipped |= wildcard.mode == ProcessContents::Skip);
    if has_skipped || schema.globals().into_iter().any(|global| has_local_namesake(global.1)) {
        return;
    }
    for element in schema.elements.iter_mut().filter(|element| element.kind == Some(Type::Complex(skipping))) {
        element.kind = (!element.heads.is_empty()).then_some(Type::Any);
    }
    schema.documents.iter_mut().for_each(|document| document.items.retain(|&item| item != Item::Complex(skipping)));
}
