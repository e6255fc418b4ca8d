//! The content models of a schema as [`Models`], with the way back from each part to what it stands for.

use hedgerow_format::subset::{Leaf, LeafKind, Models, Part, PartId};
use hedgerow_grammar::{NameSet, Span};
use rustc_hash::FxHashMap;

use crate::components::Components;
use crate::model::{Compositor, ElementId, Item, Particle, Term, Type, Wildcard};

/// What a leaf stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Element(ElementId),
    Wildcard(&'a Wildcard),
}

/// The two parts for one particle.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    /// With its count, so that it may be optional.
    pub whole: PartId,
    /// Its term.
    pub term: PartId,
}

pub(super) struct Particles<'a> {
    components: &'a Components<'a>,
    /// The names that are to go.
    dropped: &'a NameSet,
    pub models: Models,
    /// Each leaf, with the type or the group in which it is written.
    pub leaves: FxHashMap<PartId, (Meaning<'a>, Option<Item>)>,
    /// By address, since a particle has no number.
    parts: FxHashMap<*const Particle, Parts>,
    types: FxHashMap<Type, PartId>,
    /// The choice of each head and its substitutes.
    heads: FxHashMap<ElementId, PartId>,
}

impl<'a> Particles<'a> {
    pub fn of(components: &'a Components<'a>, dropped: &'a NameSet) -> Self {
        let (mut models, leaves, parts, heads) = <(Models, _, _, _)>::default();
        let all = || components.complex_types().map(Type::Complex).chain([Type::Any]);
        let types = all().map(|kind| (kind, models.reserve())).collect();
        let mut this = Self { components, dropped, models, leaves, parts, types, heads };
        for kind in all() {
            // An inherited particle is written in the base that has it.
            let schema = components.schema;
            let holder = |particle: &Particle| {
                let holds = |item: &Item| schema.particle_of(*item).is_some_and(|own| std::ptr::eq(own, particle));
                schema.lineage(kind).filter_map(Type::item).find(holds)
            };
            let parts = components.complex(kind).parts().iter().map(|part| this.particle(part, holder(part))).collect();
            this.models.set(this.types[&kind], Part::All(parts));
        }
        this
    }

    /// The whole content of a type, with what it inherits.
    pub fn model(&self, kind: Type) -> PartId {
        self.types.get(&kind).copied().unwrap_or(Models::FREE)
    }

    /// The parts for a particle, unless it can never occur.
    pub fn parts(&self, particle: &Particle) -> Option<Parts> {
        self.parts.get(&std::ptr::from_ref(particle)).copied()
    }

    /// The leaves of a type that are kept so far.
    pub fn kept(&self, kind: Type) -> Vec<(PartId, Meaning<'a>)> {
        let leaves = self.models.leaves(self.model(kind), |part| self.models.is_kept(part));
        leaves.into_iter().map(|leaf| (leaf, self.leaves[&leaf].0)).collect()
    }

    fn particle(&mut self, particle: &'a Particle, holder: Option<Item>) -> PartId {
        if let Some(known) = self.parts(particle) {
            return known.whole;
        }
        let span = particle.meta.span;
        let term = match &particle.term {
            Term::Element(id) => Part::All(vec![self.substitutable(*id, span, holder)]),
            Term::Group(id) => {
                Part::All(vec![self.particle(&self.components.schema[*id].model, Some(Item::Group(*id)))])
            }
            Term::Any(wildcard) => {
                Part::Leaf(Leaf { kind: LeafKind::Element(Models::FREE), names: wildcard.namespaces.names(), span })
            }
            Term::Model(compositor, _) => {
                let parts = particle.parts().map(|part| self.particle(part, holder)).collect();
                if *compositor == Compositor::Choice { Part::Any(parts) } else { Part::All(parts) }
            }
        };
        let term = self.models.add(term);
        if let Term::Any(wildcard) = &particle.term {
            self.leaves.insert(term, (Meaning::Wildcard(wildcard), holder));
        }
        let whole = if particle.occurs.min == 0 { self.models.add(Part::Any(vec![term, Models::FREE])) } else { term };
        self.parts.insert(particle, Parts { whole, term });
        whole
    }

    /// A choice of an element and its substitutes.
    fn substitutable(&mut self, head: ElementId, span: Span, holder: Option<Item>) -> PartId {
        if let Some(&known) = self.heads.get(&head) {
            return known;
        }
        let schema = self.components.schema;
        let mut members = self.components.substitution_group(head);
        members.retain(|&member| !schema[member].is_abstract);
        let leaves = members.iter().map(|&member| self.element(member, span, holder)).collect();
        let any = self.models.add(Part::Any(leaves));
        // A large group is made only once, unless each place must be known in which one of its members stays.
        if members.len() > 1 && !members.iter().any(|&member| self.dropped.contains(&schema[member].name)) {
            self.heads.insert(head, any);
        }
        any
    }

    fn element(&mut self, id: ElementId, span: Span, holder: Option<Item>) -> PartId {
        let schema = self.components.schema;
        let kind = schema.element_type(id);
        let has_other_content =
            schema[id].is_nillable || !schema[id].alternatives.is_empty() || self.components.is_abstract(kind);
        let content = if has_other_content { Models::FREE } else { self.model(kind) };
        let leaf = Leaf { kind: LeafKind::Element(content), names: schema[id].name.clone().into(), span };
        let leaf = self.models.add(Part::Leaf(leaf));
        self.leaves.insert(leaf, (Meaning::Element(id), holder));
        leaf
    }
}
