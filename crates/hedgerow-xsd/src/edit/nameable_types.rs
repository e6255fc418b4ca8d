//! The two versions differ in which simple types `xsi:type` may name in the place of a union: 1.1 also takes a member that
//! is itself a union, and 1.0 also takes the members of a union that has facets. Where a change of version would lose one,
//! the element gets the nearest base of its type that still takes them all, which may be `anySimpleType`.

use hedgerow_grammar::LossKind;
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use super::editor::{Editing, Editor};
use super::rebuild::Round;
use crate::components::Components;
use crate::model::{DerivationMethods, ElementId, Schema, Type};

/// Says whether any element had to change. `before` is the schema in its old version.
pub(super) fn keep_nameable(editor: &mut Editor, before: &Schema) -> Editing<bool> {
    let (old, new) = (Components::of(before)?, Components::of(&editor.schema)?);
    let mut changes: Vec<(ElementId, Type, Type)> = Vec::new();
    for id in old.elements().filter(|&id| !before[id].is_abstract) {
        let kind = editor.schema.element_type(id);
        if !matches!(kind, Type::Simple(_)) {
            continue;
        }
        let with_substitutes = |own| [own].into_iter().chain(old.substitutable_types(own, before[id].blocked));
        let nameable = before.selectable_types(id).flat_map(with_substitutes);
        let nameable = nameable.filter(|&named| named.item().is_some() && !before.is_anonymous(named)).collect_vec();
        let is_lost = |named: Type, base: Type| !new.derives(named, base, DerivationMethods::NONE);
        if let Some(&lost) = nameable.iter().find(|&&named| is_lost(named, kind)) {
            let takes_all = |&base: &Type| !nameable.iter().any(|&named| is_lost(named, base));
            changes.push((id, lost, editor.schema.lineage(kind).find(takes_all).unwrap_or(Type::Any)));
        }
    }
    drop(new);
    if changes.is_empty() {
        return Ok(false);
    }
    Round::run(editor, |round| {
        for (id, lost, base) in changes {
            round.retype(id, base);
            let editor = &mut *round.editor;
            let span = before[id].meta.span;
            let [lost, base] = [lost, base].map(|kind| editor.schema.describe(kind));
            let why = format!("`xsi:type` could no longer name {lost} here, so this element now has the type {base}");
            editor.changed(span, &why);
            editor.causes.push(Cause { kind: LossKind::Datatype, span, message: why, elements: vec![span] });
        }
        true
    })
}
