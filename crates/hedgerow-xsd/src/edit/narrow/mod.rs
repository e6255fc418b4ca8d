//! Narrows a schema to what some examples use, or takes names out of it.
//!
//! ```text
//! examples --instances--> what each type holds --marks--> what stays --cut--> the subset --> check
//! ```
//!
//! To take a declaration out of an XSD can also let documents in, or make the schema incorrect:
//!
//! | What goes | What would happen | What is done |
//! |---|---|---|
//! | A global element that a wildcard looks up | The wildcard would take it with any content | It stays as an abstract element |
//! | An attribute, or in XSD 1.1 an element, that a wildcard beside it matches | The same | It stays |
//! | One of several attribute wildcards of a type | Their intersection would grow | They go or stay together |
//! | An attribute of a restriction | The base's would be inherited | They go or stay together |
//! | An attribute with a default | Keys and tests would miss its value | It stays if they may read it |
//! | A particle of a base | A restriction that has it would no longer fit | It stays |
//! | An element with a key | A `keyref` would have nothing to refer to | It stays |
//!
//! Some rules of XSD are about the shape of a model, and not about its language. So the subset is checked, and a type
//! that has come to break one keeps its whole content in the next attempt.

mod attribute_marks;
mod attributes;
mod cut;
mod instances;
mod marks;
mod particles;
mod stays;
mod untyped;

use hedgerow_format::subset::{Stay, Subset, UsedWildcards};
use hedgerow_grammar::OrderedSet;
use itertools::Itertools;

use super::editor::{Editing, Editor};
use super::jaxb::add_hints;
use super::repair::breaches;
use super::{defined_names, documents, scope, subset};
use crate::components::Components;
use crate::findings::Remedy;
use crate::model::{ComplexId, ElementId, Item, Schema, Type};
use instances::Instances;
use marks::Marks;

/// The subset, the places in which a dropped name stays, and notes. A flawed source gives a subset with the same flaws.
pub(crate) fn narrow(
    source: &Schema,
    is_flawed: bool,
    asked: &Subset<'_>,
) -> Editing<(Schema, Vec<Stay>, Vec<String>)> {
    let mut editor = Editor::new(source.clone());
    documents::dissolve_redefinitions(&mut editor);
    let chosen = asked.has_chosen_roots.then(|| scope::roots(&mut editor, asked.grammar)).transpose()?;
    if let Some(usage) = asked.examples.filter(|_| asked.wildcards == UsedWildcards::Replace) {
        untyped::give_types(&mut editor.schema, usage)?;
    }
    let whole = editor.schema;
    let components = Components::of(&whole)?;
    let instances = asked.examples.map(|usage| Instances::of(&components, usage));
    let known_flaws = if is_flawed { misfits(source)? } else { Vec::new() };
    let mut marks = Marks::new(&components, asked, instances.as_ref(), chosen.as_deref());
    loop {
        marks.settle();
        let mut editor = cut::cut(&marks)?;
        let broken = misfits(&editor.schema)?.into_iter().filter(|id| !known_flaws.contains(id));
        // The breach may lie with the type or with one of its bases.
        let lineages: OrderedSet<Type> = broken.flat_map(|id| whole.lineage(Type::Complex(id))).collect();
        if marks.keep_whole(lineages) {
            continue;
        } else if let Some(breach) = breaches(&editor.schema)?.into_iter().next().filter(|_| !is_flawed) {
            return Err(breach.diagnostic);
        }
        if (asked.examples.is_some() || asked.has_chosen_roots) && !asked.keeps_global {
            let occurring = subset::trim(&mut editor, Some(&marks.roots))?;
            scope::make_local_within(&mut editor.schema, &marks.roots, &occurring, source);
        }
        defined_names::keep_meaning(&mut editor.schema);
        // Wildcards that give way to elements can make a small schema larger.
        if asked.wildcards == UsedWildcards::Replace && scope::is_larger(&editor.schema, source) {
            return narrow(source, is_flawed, &Subset { wildcards: UsedWildcards::Keep, ..*asked });
        }
        let mut notes = note_on_placeholders(&editor.schema, &marks).into_iter().collect_vec();
        if let Some(hinted) = asked.is_for_code.then(|| with_needed_hints(&editor.schema)).flatten()
            && !scope::is_larger(&hinted, source)
        {
            editor.schema = hinted;
            notes.push("JAXB annotations were added where xjc would give two things one Java name".into());
        }
        return Ok((editor.schema, marks.stays(), notes));
    }
}

/// The schema with hints for xjc, if that would refuse it without.
fn with_needed_hints(schema: &Schema) -> Option<Schema> {
    let mut hinted = schema.clone();
    add_hints(&mut hinted).then_some(hinted)
}

/// The types that break a rule.
fn misfits(schema: &Schema) -> Editing<Vec<ComplexId>> {
    let remedies = breaches(schema)?.into_iter().map(|breach| breach.remedy);
    Ok(remedies.filter_map(|remedy| if let Remedy::Rebuild(id) = remedy { Some(id) } else { None }).collect())
}

/// Tells of the global elements that are left only so that a wildcard rejects them.
fn note_on_placeholders(schema: &Schema, marks: &Marks<'_>) -> Option<String> {
    let is_placeholder = |id: &ElementId| !marks.declared.contains(&Item::Element(*id));
    let globals = schema.globals().into_iter().filter_map(|global| global.1.as_element());
    let all = globals.filter(is_placeholder).collect_vec();
    let first = &schema[*all.first()?].name.local;
    let more = if all.len() > 1 { format!(" and {} more stay", all.len() - 1) } else { " stays".into() };
    Some(format!(
        "the global element `{first}`{more}, abstract and without a type: a wildcard or an untyped element would take \
         an undeclared one with any content"
    ))
}
