//! XSD to XSD, in either version, as edits of the model. Each touches only the components that it must, so derivations,
//! keys and annotations stay.
//!
//! ```text
//! choose roots --> go down to 1.0 --> make loadable --> go up to 1.1 --> tidy --> arrange the documents --> print
//! ```
//!
//! An edit proves nothing. It records the [causes](editor::Editor::causes) of any difference, and the caller compares.

mod defined_names;
pub(crate) mod documents;
mod downgrade;
pub(crate) mod editor;
mod jaxb;
mod nameable_types;
mod narrow;
mod orphans;
mod outcome;
mod rebuild;
mod references;
mod repair;
mod scope;
mod skipping;
mod subset;
mod tidy;
mod untyped;
mod upgrade;

use hedgerow_format::{Edit, Edited, Strip, Target};
use hedgerow_grammar::{Grammar, LossKind};
use hedgerow_rewrite::Cause;

pub(crate) use jaxb::{add_hints, code_name};
pub(crate) use narrow::narrow;

use crate::components::Components;
use crate::model::{ElementId, Schema, Version};
use crate::options::XsdOptions;
use crate::print::print;
use crate::workarounds::libxml2::exposed_wildcards;
use crate::workarounds::{loadable, test_prefixes, xerces};
use documents::Unused;
use editor::{Editing, Editor};
use repair::Namesakes;
use tidy::TypeNames;

/// A schema that was read, with the small mends made.
pub(crate) struct Checked {
    pub schema: Schema,
    /// Whether it still breaks a rule.
    pub needs_repair: bool,
}

/// Writes the source in this version. `grammar` is its meaning, with the roots that the user chose.
pub(crate) fn edit(source: &Checked, grammar: &Grammar, version: Version, edit: &Edit<'_>) -> Editing<Edited> {
    let Edit { target, rewrites, has_chosen_roots, .. } = *edit;
    let options: XsdOptions = target.settings.get();
    let mut editor = Editor::new(source.schema.clone());
    editor.is_for_xjc = options.jaxb;
    let trims = rewrites.reduces || has_chosen_roots;
    let reshapes = trims || rewrites.merges || rewrites.localizes || target.is_nf1 || options.global_elements;
    if reshapes || target.flatten {
        documents::dissolve_redefinitions(&mut editor);
    }
    if !source.schema.unchecked.is_empty() {
        editor.causes.push(Cause::general(LossKind::Assertion, "a demand on an `xsi:` attribute was dropped"));
    }

    // What the roots do not need goes first, so that it is not repaired, and brings no warning and no loss.
    let roots = has_chosen_roots.then(|| scope::roots(&mut editor, grammar)).transpose()?;
    if trims {
        subset::trim(&mut editor, roots.as_deref())?;
    }
    let mut skipping_type = None;
    if let Some(roots) = roots.as_ref().filter(|_| target.is_simplified() && !options.keep_lax_wildcards) {
        skipping_type = skipping::skip_lax_wildcards(&mut editor, roots)?;
        subset::trim(&mut editor, Some(roots))?;
    }

    let namesakes = if rewrites.localizes { Namesakes::Everywhere } else { Namesakes::InOneModel };
    let wanted_repair = (source.needs_repair || rewrites.localizes).then_some(namesakes);
    match (source.schema.version, version) {
        (Version::Xsd11, Version::Xsd10) => {
            let before = editor.schema.clone();
            downgrade::downgrade(&mut editor, grammar)?;
            settle_new_version(&mut editor, &before)?;
            make_loadable(&mut editor, Some(namesakes))?;
            // The type that a repair gives to several elements may be a union of unions.
            settle_new_version(&mut editor, &before)?;
        }
        (Version::Xsd10, Version::Xsd11) => {
            // A flawed source has its meaning by the rules of its own version, so it is repaired by those.
            make_loadable(&mut editor, wanted_repair)?;
            let before = editor.schema.clone();
            upgrade::upgrade(&mut editor)?;
            repair::repair(&mut editor, Namesakes::InOneModel)?;
            references::drop_disturbed(&mut editor, &before)?;
            settle_new_version(&mut editor, &before)?;
        }
        _ => make_loadable(&mut editor, wanted_repair)?,
    }

    if let Some(what) = target.simplification.and_then(|how| how.strip) {
        tidy::strip(&mut editor.schema, what);
    }
    if rewrites.merges {
        tidy::merge_equal_groups(&mut editor.schema);
    }
    if target.is_nf1 {
        tidy::write_groups_out(&mut editor.schema);
    }
    if let Some(how) = target.simplification {
        let type_names = if grammar.origin.interprets_xsi { TypeNames::Visible } else { TypeNames::Free };
        if how.is_smallest && trims {
            // A reference from what is about to go must not count as a use.
            subset::trim(&mut editor, roots.as_deref())?;
        }
        if tidy::simplify(&mut editor, how, type_names)? {
            make_loadable(&mut editor, None)?;
        }
    }
    if trims {
        trim_again(&mut editor, roots.as_deref(), &source.schema, target)?;
    }
    if let Some(id) = skipping_type {
        skipping::untype(&mut editor.schema, id, &source.schema);
    }
    if options.global_elements {
        scope::make_global(&mut editor)?;
    }
    if target.flatten {
        documents::flatten(&mut editor.schema);
    }
    documents::connect(&mut editor, if trims { Unused::Drop } else { Unused::Keep });
    if trims && target.simplification.is_none_or(|how| how.strip != Some(Strip::Annotations)) {
        orphans::keep_rules(&mut editor.schema, &source.schema, grammar);
    }
    if reshapes {
        defined_names::keep_meaning(&mut editor.schema);
        repair::ensure_correct(&editor.schema)?;
    }
    test_prefixes::declare_everywhere(&mut editor.schema)?;
    if editor.schema.is_xsd11() {
        xerces::alternatives::respell_or_warn(&mut editor);
    }
    if options.jaxb {
        add_hints(&mut editor.schema);
    }
    let files = print(&editor.schema, target);
    Ok(Edited { files, ..outcome::outcome(editor, &source.schema, grammar, roots.as_deref())? })
}

/// Works around the faults of validators, and repairs what that breaks. With `wanted`, it repairs in any case.
fn make_loadable(editor: &mut Editor, wanted: Option<Namesakes>) -> Editing<()> {
    let before = editor.schema.clone();
    let is_changed = loadable::fit_validators(editor)?;
    let Some(namesakes) = wanted.or(is_changed.then_some(Namesakes::InOneModel)) else { return Ok(()) };
    repair::repair(editor, namesakes)?;
    // A model that was rewritten may expose other wildcards, and one that is shielded may no longer fit its base.
    if !editor.schema.is_xsd11() {
        let exposed = exposed_wildcards::find(&Components::of(&editor.schema)?);
        if exposed_wildcards::shield(editor, &exposed) {
            repair::repair(editor, namesakes)?;
        }
    }
    references::drop_disturbed(editor, &before)
}

/// Makes up for the types that `xsi:type` could name in the old version, and cannot in the new.
fn settle_new_version(editor: &mut Editor, in_old_version: &Schema) -> Editing<()> {
    let before = editor.schema.clone();
    if nameable_types::keep_nameable(editor, in_old_version)? {
        repair::repair(editor, Namesakes::InOneModel)?;
        references::drop_disturbed(editor, &before)?;
    }
    Ok(())
}

/// Drops what the repairs and the tidying have left unused, and has as few elements besides the roots be global as can be.
fn trim_again(editor: &mut Editor, roots: Option<&[ElementId]>, source: &Schema, target: &Target) -> Editing<()> {
    let options: XsdOptions = target.settings.get();
    let occurring = subset::trim(editor, roots)?;
    let Some(roots) = roots else { return Ok(()) };
    let keeps_global = options.global_elements || target.simplification.is_some_and(|how| how.keeps_global);
    match () {
        _ if keeps_global => {}
        // One who wants an exact result wants that more than a small one.
        _ if target.is_simplified() && !options.keep_lax_wildcards => {
            scope::make_local_within(&mut editor.schema, roots, &occurring, source);
        }
        _ => scope::make_local(&mut editor.schema, roots, &occurring, scope::Copies::Allowed),
    }
    scope::report_further_roots(editor, roots, &occurring);
    Ok(())
}
