//! Applies the workarounds to a schema that is being edited. Each change gets a warning, and a cause if it may widen.

use hedgerow_datatypes::{Builtin, Datatype};
use itertools::Itertools;

use super::libxml2::{
    attribute_groups, exposed_wildcards, literals, repeated_choices, repeated_wildcards, simple_types,
};
use super::{counts, defaults, large_values, patterns};
use crate::components::Components;
use crate::edit::editor::{Editing, Editor};
use crate::model::{Compositor, Term, Type};

/// Repairs what Xerces or libxml2 would refuse or misread. Says whether the checker should look at the schema again.
///
/// libxml2 reads no XSD 1.1, so a schema of that version gets only what Xerces needs.
pub(crate) fn fit_validators(editor: &mut Editor) -> Editing<bool> {
    let earlier_causes = editor.causes.len();
    // The components borrow the schema, so all that needs them is looked up before the first change.
    let components = Components::of(&editor.schema)?;
    let types = types_with_values(&components);
    let refused_defaults = defaults::find_refused(&components);
    if editor.schema.is_xsd11() {
        drop(components);
        types.into_iter().for_each(|(kind, builtin)| repair_facets(editor, kind, builtin));
        defaults::replace(editor, refused_defaults);
        counts::repair(editor);
        return Ok(editor.causes.len() > earlier_causes);
    }
    let substitutes = simple_types::substitutes_of_member_types(&components);
    let restrictions = simple_types::restrictions_of_any_content(&components);
    let exposed = exposed_wildcards::find(&components);
    let repeats_attributes = components.all.iter().any(|&owner| attribute_groups::has_repeats(&components, owner));
    drop(components);

    for (kind, builtin) in types {
        repair_facets(editor, kind, builtin);
        simple_types::replace_any_simple_member(editor, kind);
    }
    defaults::replace(editor, refused_defaults);
    simple_types::give_types_of_heads(editor, substitutes);
    simple_types::start_from_string(editor, restrictions);
    counts::repair(editor);
    let has_new_choices = repair_choices(editor);
    let has_new_sequences = exposed_wildcards::shield(editor, &exposed);
    if repeats_attributes {
        attribute_groups::refer_once(editor)?;
    }
    // A model of another shape may no longer restrict its base, even where it means the same.
    Ok(has_new_choices || has_new_sequences || editor.causes.len() > earlier_causes)
}

/// The simple types and those with simple content, each with the built-in type of its values. For a list or a union
/// that is `string`, whose values have no sign and no limit.
fn types_with_values(components: &Components<'_>) -> Vec<(Type, Builtin)> {
    let with_builtin = |kind| {
        let space = components.complex(kind).space()?;
        Some((kind, space.datatype().map_or(Builtin::String, Datatype::builtin)))
    };
    components.all.iter().filter_map(|item| item.as_type()).filter_map(with_builtin).collect_vec()
}

fn repair_facets(editor: &mut Editor, owner: Type, builtin: Builtin) {
    // The facets are taken out meanwhile, since each repair also needs the editor to report.
    let Some(mut facets) = editor.schema.facets_mut(owner).map(std::mem::take) else { return };
    patterns::respell(editor, &mut facets);
    if !editor.schema.is_xsd11() {
        literals::respell(editor, &mut facets, builtin);
    }
    large_values::drop_facets(editor, &mut facets, owner, builtin);
    *editor.schema.facets_mut(owner).expect("they were taken from there") = facets;
}

/// Gives the choices that libxml2 would refuse or misread an equal form. Says whether there was any.
fn repair_choices(editor: &mut Editor) -> bool {
    let mut repairs = Vec::new();
    editor.schema.change_particles(|particle| {
        let span = particle.meta.span;
        // Where the choice has no bound, going back to its start does no harm.
        if let Term::Model(Compositor::Choice, members) = &mut particle.term
            && particle.occurs.max.is_some()
            && repeated_wildcards::shield_wildcards(Compositor::Choice, members)
        {
            repairs
                .push((span, "libxml2 misreads a wildcard that repeats in this choice, so a sequence repeats it now"));
        }
        if repeated_choices::drop_idle_repeats(particle) {
            repairs
                .push((span, "libxml2 may refuse a group that repeats in this choice, so only the choice repeats now"));
        }
    });
    repairs.iter().for_each(|&(span, what)| editor.repaired(span, what));
    !repairs.is_empty()
}
