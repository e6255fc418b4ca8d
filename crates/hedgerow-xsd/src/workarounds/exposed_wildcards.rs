//! The wildcards that may make libxml2 take a model for ambiguous.
//!
//! After a wildcard that repeats, it goes back to where that started. In `a+, any+, a?` that is the end of `a+`, from which
//! another `a` leads on, and so it finds two ways to read an `a`. That takes both a start that other ways share, and a name
//! that two particles can match.

use hedgerow_grammar::{NameSet, Occurs, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::components::Components;
use crate::edit::editor::Editor;
use crate::model::{Compositor, ElementId, GroupId, Particle, Schema, Term, Type};
use crate::workarounds::limits::{ends_for_good, repeat_by_sequence};

/// What one content model has.
struct Walk<'a> {
    schema: &'a Schema,
    elements: Vec<ElementId>,
    wildcards: Vec<NameSet>,
    /// The wildcards that repeat, and start where other ways do.
    exposed: Vec<Span>,
    /// How often each group was entered with a shared start, and without. Twice shows all that more would.
    visits: FxHashMap<(GroupId, bool), usize>,
}

impl<'a> Walk<'a> {
    fn sequence(&mut self, members: impl Iterator<Item = &'a Particle>, mut shares_start: bool) {
        for member in members {
            self.particle(member, shares_start);
            shares_start = !ends_for_good(member);
        }
    }

    fn particle(&mut self, particle: &'a Particle, shares_start: bool) {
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

/// Their places.
pub(crate) fn find(components: &Components<'_>) -> FxHashSet<Span> {
    let mut found = FxHashSet::default();
    for id in components.complex_types() {
        let mut walk = Walk {
            schema: components.schema,
            elements: Vec::new(),
            wildcards: Vec::new(),
            exposed: Vec::new(),
            visits: FxHashMap::default(),
        };
        walk.sequence(components.complex(Type::Complex(id)).parts().iter().copied(), false);
        if !walk.exposed.is_empty() && walk.has_name_twice(components) {
            found.extend(walk.exposed);
        }
    }
    found
}

/// Has a sequence repeat each of them, where none does yet. Says whether there was any.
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
