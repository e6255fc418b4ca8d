//! From XSD 1.0 to 1.1. Nearly every schema means the same in both, and the few forms that 1.1 forbids are found by the
//! checker and mended by the repairs. This has what 1.1 allows, but reads more strictly.

use hedgerow_grammar::{LossKind, Name, NameSet};
use hedgerow_rewrite::Cause;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::editor::{Editing, Editor};
use crate::components::{Components, Variety};
use crate::model::{DerivationMethods, ElementId, Item, SimpleBody, Term, Type, Version, Wildcard};
use crate::options::ProcessContents;

pub(super) fn upgrade(editor: &mut Editor) -> Editing<()> {
    editor.new_version = Some(Version::Xsd11);
    editor.causes.push(Cause::general(LossKind::Datatype, "XSD 1.1 takes any string for an `anyURI`"));
    unrestrict_members(editor)?;
    skip_conflicting_wildcards(editor)?;
    editor.schema.version = Version::Xsd11;
    Ok(())
}

/// In XSD 1.0 the facets of a union do not follow it into another union, and in 1.1 they do. So such a member gives way
/// to the union that it restricts.
fn unrestrict_members(editor: &mut Editor) -> Editing<()> {
    let components = Components::of(&editor.schema)?;
    let mut replacements = Vec::new();
    for &item in &components.all {
        let Item::Simple(id) = item else { continue };
        let SimpleBody::Union(members) = &editor.schema[id].body else { continue };
        let unrestricted = |member: Type| match &components.space(member).variety {
            Variety::Union(union) => union.unrestricted.as_ref().map_or(member, |space| space.kind),
            _ => member,
        };
        let new = members.iter().copied().map(unrestricted).collect_vec();
        replacements.extend((new != *members).then_some((id, new)));
    }
    drop(components);
    for (id, members) in replacements {
        editor.schema[id].body = SimpleBody::Union(members);
        let warning = "the facets of a union did not hold inside this one, so it now has that union without them";
        editor.changed(editor.schema[id].step.span, warning);
    }
    Ok(())
}

/// In XSD 1.1 a wildcard cannot take an element whose global type conflicts with that of its namesake in the same content
/// model (part 1, section 3.4.4.2). One that skips looks up no type, and so still can.
fn skip_conflicting_wildcards(editor: &mut Editor) -> Editing<()> {
    let before = editor.schema.clone();
    let components = Components::of(&before)?;
    let globals: FxHashMap<&Name, ElementId> = components.global_elements().map(|id| (&before[id].name, id)).collect();
    let conflicts = |&local: &ElementId| {
        let derives = |&global| {
            components.derives(before.element_type(global), before.element_type(local), DerivationMethods::NONE)
        };
        globals.get(&before[local].name).is_some_and(|global| !derives(global))
    };
    for id in components.complex_types() {
        let leaves = components.leaves(Type::Complex(id));
        let conflicting = leaves.elements.iter().copied().filter(|_| !leaves.wildcards.is_empty()).filter(conflicts);
        let names: NameSet = conflicting.map(|local| before[local].name.clone()).collect();
        let checks_one = |wildcard: &Wildcard| {
            wildcard.mode != ProcessContents::Skip && wildcard.namespaces.names().overlaps(&names)
        };
        if !leaves.wildcards.iter().copied().any(checks_one) {
            continue;
        }
        // The bases go along, since a restriction cannot check less than its base does.
        let types = before.lineage(Type::Complex(id)).filter_map(Type::item);
        for owner in types.flat_map(|item| before.groups_below(item).into_iter().chain([item])) {
            let Some(mut particle) = editor.schema.particle_of(owner).cloned() else { continue };
            particle.each_mut(&mut |part| {
                if let Term::Any(wildcard) = &mut part.term && checks_one(wildcard) {
                    wildcard.mode = ProcessContents::Skip;
                    let message = format!("XSD 1.1 would not let this wildcard take `{names}`, which has another type beside it, so it skips");
                    editor.changed(part.meta.span, &message);
                    let user = if let Item::Complex(user) = owner { user } else { id };
                    editor.may_widen(LossKind::Wildcard, Type::Complex(user), part.meta.span, message);
                }
            });
            editor.schema.set_particle(owner, particle);
        }
    }
    Ok(())
}
