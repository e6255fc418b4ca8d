//! The declarations and the wildcards of a whole content model.

use hedgerow_grammar::OrderedSet;

use super::resolved::Components;
use crate::model::{ElementId, GroupId, Particle, Term, Type, Wildcard};

/// What can take a child. The substitutes of each head count, and open content does not.
#[derive(Default)]
pub(crate) struct Leaves<'a> {
    pub elements: OrderedSet<ElementId>,
    pub wildcards: Vec<&'a Wildcard>,
    entered_groups: OrderedSet<GroupId>,
}

impl<'a> Leaves<'a> {
    pub fn of(components: &Components<'a>, parts: &[&'a Particle]) -> Self {
        let mut leaves = Self::default();
        parts.iter().for_each(|part| leaves.add(components, part));
        leaves
    }

    fn add(&mut self, components: &Components<'a>, particle: &'a Particle) {
        match &particle.term {
            Term::Element(id) => self.elements.extend(components.substitution_group(*id)),
            Term::Any(wildcard) => self.wildcards.push(wildcard),
            Term::Group(id) if self.entered_groups.insert(*id) => self.add(components, &components.schema[*id].model),
            _ => particle.parts().for_each(|part| self.add(components, part)),
        }
    }
}

impl<'a> Components<'a> {
    /// Those of a type, with what it inherits.
    pub fn leaves(&self, kind: Type) -> Leaves<'a> {
        Leaves::of(self, self.complex(kind).parts())
    }
}
