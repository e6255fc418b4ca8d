//! The faults of libxml2, which is behind `xmllint` and lxml. It reads only XSD 1.0.

pub(super) mod attribute_groups;
pub(crate) mod exposed_wildcards;
pub(crate) mod literals;
pub(crate) mod repeated_choices;
pub(crate) mod repeated_wildcards;
pub(super) mod simple_types;

use crate::model::{Schema, Term};

/// Gives the content models of a schema that was built from a grammar an equal form that libxml2 reads rightly.
///
/// No author's form is lost here, so this changes every model that could be at fault, and reports nothing.
pub(crate) fn respell_models(schema: &mut Schema) {
    let shields = !schema.is_xsd11();
    if shields {
        schema.groups.iter_mut().for_each(|group| repeated_wildcards::shield_lone_wildcard(&mut group.model));
    }
    schema.change_particles(|particle| {
        if shields && let Term::Model(compositor, members) = &mut particle.term {
            repeated_wildcards::shield_wildcards(*compositor, members);
        }
        // This comes second, as a shielded wildcard is a group that repeats. It is done in XSD 1.1 too, where it only
        // makes the model plainer.
        repeated_choices::drop_idle_repeats(particle);
    });
    if shields {
        schema.change_particles(repeated_wildcards::explain_shield);
    }
}
