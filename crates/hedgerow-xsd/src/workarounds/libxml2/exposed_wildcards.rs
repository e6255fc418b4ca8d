//! libxml2 2.14.6 takes `a+, any+, a?` for ambiguous (`xsd/wildcard-repeated-after-a-repeat`).
//!
//! The loop of the wildcard [leads back](super::repeated_wildcards) to the state in which it starts. That is the end of
//! `a+`, from which another `a` can be read, and so there seem to be two ways to read an `a`.
//!
//! An author's model is changed only where that can happen. It takes a wildcard that is *exposed*, which means that it
//! repeats and shares its first state with other transitions, and a name that two particles of the model can match.

use hedgerow_grammar::{NameSet, Occurs, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::repeated_wildcards::{has_no_loop_at_end, repeat_by_sequence};
use crate::components::Components;
use crate::edit::editor::Editor;
use crate::model::{Compositor, ElementId, GroupId, Particle, Schema, Term, Type};

/// The leaves of one content model, as far as it has been walked.
struct ModelSurvey<'a> {
    schema: &'a Schema,
    elements: Vec<ElementId>,
    wildcards: Vec<NameSet>,
    /// The places of its exposed wildcards.
    exposed: Vec<Span>,
    /// How often each group was entered with a shared first state, and how often without. Two visits show each of its
    /// names twice, so a third could add nothing.
    visits: FxHashMap<(GroupId, bool), usize>,
}

impl<'a> ModelSurvey<'a> {
    fn sequence(&mut self, members: impl Iterator<Item = &'a Particle>, mut shares_start: bool) {
        for member in members {
            self.particle(member, shares_start);
            shares_start = !has_no_loop_at_end(member);
        }
    }

    /// `shares_start` says whether other transitions leave the state in which the particle starts.
    fn particle(&mut self, particle: &'a Particle, shares_start: bool) {
        // Where a group is optional or repeats, the way past it starts where its first member does.
        let shares_inner_start = shares_start || particle.occurs != Occurs::ONCE;
        match &particle.term {
            Term::Element(id) => self.elements.push(*id),
            Term::Any(wildcard) => {
                self.wildcards.push(wildcard.namespaces.names());
                self.exposed.extend((shares_start && particle.occurs.repeats()).then_some(particle.meta.span));
            }
            Term::Group(id) => {
                let visits = self.visits.entry((*id, shares_inner_start)).or_default();
                *visits += 1;
                if *visits <= 2 {
                    self.particle(&self.schema[*id].model, shares_inner_start);
                }
            }
            Term::Model(Compositor::Sequence, _) => self.sequence(particle.parts(), shares_inner_start),
            Term::Model(..) => particle.parts().for_each(|member| self.particle(member, true)),
        }
    }

    /// Whether some name is matched by two leaves.
    fn has_name_twice(&self, components: &Components<'_>) -> bool {
        let mut covered = NameSet::default();
        for wildcard in &self.wildcards {
            if covered.overlaps(wildcard) {
                return true;
            }
            covered = covered.union(wildcard);
        }
        let with_substitutes = self.elements.iter().flat_map(|&head| components.substitution_group(head));
        let names = with_substitutes.map(|id| &self.schema[id].name).collect_vec();
        !names.iter().all_unique() || names.iter().any(|name| covered.contains(name))
    }
}

fn has_repeated_wildcard(schema: &Schema) -> bool {
    let of_types = schema.complex_types.iter().filter_map(|kind| kind.particle());
    let mut is_found = false;
    for model in of_types.chain(schema.groups.iter().map(|group| &group.model)) {
        model.each(&mut |part| is_found |= matches!(part.term, Term::Any(_)) && part.occurs.repeats());
    }
    is_found
}

/// The places of the exposed wildcards in the models that have a name twice.
pub(crate) fn find(components: &Components<'_>) -> FxHashSet<Span> {
    let mut found = FxHashSet::default();
    // Most schemas have none that repeats, and are spared a walk through all groups for each type.
    if !has_repeated_wildcard(components.schema) {
        return found;
    }
    for id in components.complex_types() {
        let mut survey = ModelSurvey {
            schema: components.schema,
            elements: Vec::new(),
            wildcards: Vec::new(),
            exposed: Vec::new(),
            visits: FxHashMap::default(),
        };
        survey.sequence(components.complex(Type::Complex(id)).parts().iter().copied(), false);
        if !survey.exposed.is_empty() && survey.has_name_twice(components) {
            found.extend(survey.exposed);
        }
    }
    found
}

/// Shields the wildcards at these places, unless that has been done. Says whether there was any.
pub(crate) fn shield(editor: &mut Editor, exposed: &FxHashSet<Span>) -> bool {
    let mut shielded = Vec::new();
    editor.schema.change_particles(|particle| {
        if matches!(particle.term, Term::Any(_)) && particle.occurs.repeats() && exposed.contains(&particle.meta.span) {
            repeat_by_sequence(particle);
            shielded.push(particle.meta.span);
        }
    });
    for &span in &shielded {
        editor.repaired(span, "libxml2 may refuse a wildcard that repeats here, so a sequence repeats it now");
    }
    !shielded.is_empty()
}
