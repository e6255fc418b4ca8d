//! From XSD 1.0 to 1.1. Nearly every schema means the same in both, and the few forms that 1.1 forbids are found by the
//! checker and mended by the repairs. This has what 1.1 allows, but reads more strictly.

use hedgerow_grammar::LossKind;
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use super::editor::{Editing, Editor};
use crate::components::{Components, Variety};
use crate::model::{Item, SimpleBody, Type, Version};

pub(super) fn upgrade(editor: &mut Editor) -> Editing<()> {
    editor.new_version = Some(Version::Xsd11);
    editor.causes.push(Cause::general(LossKind::Datatype, "XSD 1.1 takes any string for an `anyURI`"));
    unrestrict_members(editor)?;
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
