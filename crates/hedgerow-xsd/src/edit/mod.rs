//! XSD to XSD, as edits of the model. Each touches only the components that it must, so derivations, keys and
//! annotations stay.

pub(crate) mod documents;
pub(crate) mod editor;
mod jaxb;
mod references;
mod repair;
mod scope;
mod subset;
mod tidy;
mod versions;

use hedgerow_format::{Edit, Edited};

pub(crate) use jaxb::{add_hints, code_name};

use super::components::Components;
use super::lower::{Instances, lower};
use super::model::{Schema, Version};
use super::options::XsdOptions;
use super::print::print;
use crate::workarounds::{exposed_wildcards, loadable};
use editor::Editor;

fn make_loadable(editor: &mut Editor, needs_repair: bool, localizes: bool) -> Option<()> {
    let before = editor.schema.clone();
    let is_changed = loadable::fit_validators(editor).ok()?;
    if needs_repair || is_changed || localizes {
        repair::repair(editor, localizes)?;
        // A model that was rewritten may expose other wildcards, and one that is shielded may no longer fit its base.
        let exposed = exposed_wildcards::find(&Components::of(&editor.schema).ok()?);
        if exposed_wildcards::shield(editor, &exposed) {
            repair::repair(editor, localizes)?;
        }
        references::drop_disturbed(editor, &before)?;
    }
    Some(())
}

/// `None` if only a schema made anew from the grammar will do.
pub(crate) fn edit(source: &Schema, needs_repair: bool, version: Version, edit: &Edit<'_>) -> Option<Edited> {
    let Edit { target, rewrites, has_chosen_roots, .. } = *edit;
    let options: XsdOptions = target.settings.get();
    let mut editor = Editor::new(source.clone());
    let trims = rewrites.reduces || has_chosen_roots;
    let reshapes = trims || rewrites.merges || rewrites.localizes || target.is_nf1 || options.global_elements;
    if !source.unchecked.is_empty() {
        return None;
    } else if source.is_xsd11() && version == Version::Xsd10 {
        versions::downgrade(&mut editor)?;
    }
    // The edits that reshape and repair know the rules of XSD 1.0 alone.
    if editor.schema.is_xsd11() && (reshapes || needs_repair) {
        return None;
    }
    if reshapes || target.flatten {
        documents::dissolve_redefinitions(&mut editor);
    }
    let roots = match edit.grammar.filter(|_| has_chosen_roots) {
        Some(grammar) => Some(scope::roots(&mut editor, grammar)?),
        None => None,
    };
    if trims {
        subset::trim(&mut editor, roots.as_deref())?;
    }
    if let Some(roots) = roots.as_ref().filter(|_| target.is_simplified && !options.keep_lax_wildcards) {
        subset::skip_lax_wildcards(&mut editor, roots)?;
        subset::trim(&mut editor, Some(roots))?;
    }
    if !editor.schema.is_xsd11() {
        make_loadable(&mut editor, needs_repair, rewrites.localizes)?;
    }
    if rewrites.merges {
        tidy::merge_twins(&mut editor.schema);
    }
    if target.is_nf1 {
        tidy::write_groups_out(&mut editor.schema);
    }
    if target.is_simplified {
        tidy::drop_idle_nesting(&mut editor.schema);
    }
    if trims {
        let occurring = subset::trim(&mut editor, roots.as_deref())?;
        if let Some(roots) = &roots {
            scope::confine(&mut editor, roots, &occurring, !options.global_elements);
        }
    }
    if options.global_elements {
        scope::make_global(&mut editor)?;
    }
    if target.flatten {
        documents::flatten(&mut editor.schema);
    }
    documents::connect(&mut editor, trims);
    if reshapes && !repair::is_sound(&editor.schema) {
        return None;
    }
    if options.jaxb {
        add_hints(&mut editor.schema);
    }
    if editor.schema.version != version {
        versions::upgrade(&mut editor);
    }
    let Editor { schema, causes, warnings, notes, .. } = editor;
    let grammar =
        if causes.is_empty() { None } else { Some(lower(&Components::of(&schema).ok()?, Instances::InVerdict)) };
    Some(Edited { files: print(&schema, target), grammar, causes, warnings, notes })
}
