//! One type in the place of an element's alternatives, which XSD 1.0 lacks.
//!
//! The old types stay as they are, since other elements may have them. But a document may also name them with
//! `xsi:type`, so they must come to derive from the new one. Say `gate` is a `Gate`, or by an alternative a `WideGate`,
//! which extends `Gate` by the attribute `span`. Then the new type goes above both:
//!
//! ```text
//! Gate.base        what Gate was; abstract
//!   gate.united    extends that by an optional `span`
//!     Gate         restricts that, and prohibits `span`
//!       WideGate   extends Gate, as before
//! ```
//!
//! That will not do where restriction is blocked, nor for xjc, which takes no extension that brings back what a
//! restriction has prohibited. There `Gate` itself gets the optional `span`, and `WideGate` adds nothing to it.
//!
//! Types without a common base each restrict the new type. If one is no valid restriction of it, it is the new type that
//! gives way: first to its elements in any order, and then to a wildcard.

use hedgerow_grammar::{LossKind, Occurs, OrderedSet};
use itertools::Itertools;

use crate::components::Components;
use crate::edit::documents::dissolve_redefinitions;
use crate::edit::editor::{Editing, Editor};
use crate::edit::rebuild::{Looseness, Memory, Round};
use crate::model::{
    AttributeUse, Attributes, ComplexId, ComplexType, Compositor, Content, Derivation, DerivationMethods, ElementId,
    Item, Meta, Namespaces, Particle, Term, Type, Usage, Wildcard,
};
use crate::options::ProcessContents;

/// Gives each element that has alternatives one type.
pub(super) fn merge_all(editor: &mut Editor, memory: &mut Memory) -> Editing<()> {
    let waiting = |components: &Components<'_>| {
        components.elements().filter(|&id| !components.schema[id].alternatives.is_empty()).collect_vec()
    };
    // A copy that a round makes of such an element finds its type in the memory, and so makes no further copies.
    while !waiting(&Components::of(&editor.schema)?).is_empty() {
        dissolve_redefinitions(editor);
        let before = editor.schema.clone();
        let components = Components::of(&before)?;
        let mut round = Round::new(&components, editor, memory);
        for id in waiting(&components) {
            let span = before[id].alternatives[0].meta.span;
            let name = &before[id].name.local;
            let message =
                format!("XSD 1.0 has no alternatives, so `{name}` has one type that takes the content of all");
            if let Some(united) = round.give_one_type(&[id], span, message) {
                let united = round.editor.schema.describe(united);
                round.editor.changed(span, format!("in the place of its alternatives, `{name}` has {united}"));
            }
        }
    }
    Ok(())
}

impl Round<'_> {
    /// A new type that takes all that these do, put in between their common base and the base of that. `None` if they
    /// have none but `anyType` or a simple type, or if one extension cannot cover them all.
    pub(super) fn above_common_base(&mut self, types: &[Type], wanted: &str) -> Option<ComplexId> {
        let components = self.components;
        let schema = components.schema;
        let Type::Complex(common) = schema.common_base(types) else { return None };
        let complex = components.complex(Type::Complex(common));
        let all = types.iter().map(|&kind| components.complex(kind)).collect_vec();
        // An `all` cannot stand beside other particles, and an extension cannot change the kind of content.
        let has_all = all.iter().any(|own| own.parts().len() > complex.parts().len() && schema.is_all(own.parts()[0]));
        if has_all || all.iter().any(|own| own.is_mixed() != complex.is_mixed() || own.open != complex.open) {
            return None;
        }
        let document = self.document_of(Item::Complex(common));
        if self.editor.is_for_xjc || self.blocks_restriction(types, common) {
            self.widen_common_base(types, common);
            return Some(common);
        }
        let content =
            if complex.space().is_some() { Content::Simple(None, Vec::new()) } else { Content::Elements(None) };
        let bare = ComplexType { is_mixed: complex.is_mixed(), content, ..ComplexType::default() };

        // The old definition moves up unchanged, under another name. No element can have it as its type.
        let old = self.editor.schema[common].clone();
        let none = DerivationMethods::NONE;
        let original =
            ComplexType { meta: Meta::at(old.meta.span), is_abstract: true, blocked: none, finals: none, ..old };
        self.replace_body(common, bare.clone());
        let original = self.editor.schema.add(original);
        let name = self.owner_name(Item::Complex(common));
        self.editor.publish(Item::Complex(original), document, &format!("{name}.base"));

        // The new type extends that by all that the others add, as options.
        let derivation = Some(Derivation::new(DerivationMethods::EXTENSION, Type::Complex(original)));
        let (attributes, ending) = self.additions(types, common);
        let added = attributes.uses().map(|id| self.editor.schema[id].attribute).collect_vec();
        let united = self.editor.schema.add(ComplexType { derivation, attributes, ..bare });
        ending.into_iter().for_each(|ending| self.editor.schema.set_particle(Item::Complex(united), ending));
        self.editor.publish(Item::Complex(united), document, wanted);

        // The common base restricts it to just what it had.
        self.editor.schema[common].derivation =
            Some(Derivation::new(DerivationMethods::RESTRICTION, Type::Complex(united)));
        self.editor.schema[common].open_content = Self::united_open_content(&[complex]);
        if let Some(particle) = self.particles_of(complex, document) {
            self.editor.schema.set_particle(Item::Complex(common), particle);
        }
        self.restate_attribute_wildcard(common, complex);
        self.prohibit_others(common, added);
        Some(united)
    }

    /// The attributes and the children that any of these types adds to their common base, all optional.
    fn additions(&mut self, types: &[Type], common: ComplexId) -> (Attributes, Option<Particle>) {
        let components = self.components;
        let document = self.document_of(Item::Complex(common));
        let inherited = &components.complex(Type::Complex(common)).attributes.uses;
        let all = types.iter().map(|&kind| components.complex(kind)).collect_vec();
        let names: OrderedSet<_> = all.iter().flat_map(|own| own.attributes.uses.keys()).collect();
        let mut attributes = Attributes::default();
        for name in names.into_iter().filter(|&name| !inherited.contains_key(name)) {
            let usage = self.united_attribute(name, &all).expect("one of the types has it");
            attributes.items.push(self.attribute(AttributeUse { usage: Usage::Optional, ..usage }, document));
        }
        if let Some(wildcard) = self.united_wildcard(&all) {
            self.add_attribute_wildcard(wildcard, document, &mut attributes);
        }
        let endings = types.iter().filter_map(|&kind| self.added_since(common, kind)).collect_vec();
        let any_ending =
            |endings| Particle { occurs: Occurs::OPTIONAL, ..Term::Model(Compositor::Choice, endings).into() };
        (attributes, (!endings.is_empty()).then(|| any_ending(endings)))
    }

    /// Whether a restriction just above the common base would keep these types from standing where they now can.
    fn blocks_restriction(&self, types: &[Type], common: ComplexId) -> bool {
        let schema = self.components.schema;
        let blocks = |methods: DerivationMethods| methods.meets(DerivationMethods::RESTRICTION);
        let above = schema.lineage(Type::Complex(common)).skip(1).filter(|&kind| kind != Type::Any).collect_vec();
        let mut lines = types.iter().flat_map(|&kind| schema.lineage(kind));
        lines.any(|kind| matches!(kind, Type::Complex(id) if blocks(schema[id].blocked)))
            || self
                .components
                .elements()
                .any(|id| blocks(schema[id].blocked) && above.contains(&schema.element_type(id)))
    }

    /// Moves all that these types add up into their common base, which then takes the content of each.
    fn widen_common_base(&mut self, types: &[Type], common: ComplexId) {
        let components = self.components;
        let schema = components.schema;
        let (attributes, ending) = self.additions(types, common);
        let below_common = |&kind: &Type| schema.lineage(kind).take_while(|&step| step != Type::Complex(common));
        for step in types.iter().flat_map(below_common).unique().collect_vec() {
            let Type::Complex(id) = step else { continue };
            if schema[id].base().1 == DerivationMethods::EXTENSION {
                let extension = &mut self.editor.schema[id];
                extension.attributes = Attributes::default();
                if let Content::Elements(particle) = &mut extension.content {
                    *particle = None;
                }
                self.touched.insert(Item::Complex(id));
            }
        }
        let base = &mut self.editor.schema[common];
        base.attributes.items.extend(attributes.items);
        base.attributes.wildcard = attributes.wildcard.or(base.attributes.wildcard.take());
        // An alternative could select one of the types without `xsi:type`, whatever their base blocks.
        base.is_abstract = false;
        base.blocked = base.blocked.without(DerivationMethods::EXTENSION);
        if let Some(ending) = ending {
            let parts = base.particle().cloned().into_iter().chain([ending]).collect();
            self.editor.schema.set_particle(Item::Complex(common), Particle::flat_sequence(parts));
        }
        self.touched.insert(Item::Complex(common));
        let message = format!(
            "{} had to take all that its extensions add, so that it can stand for them",
            schema.describe(Type::Complex(common))
        );
        self.editor.changed(self.span(common), &message);
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(common), self.span(common), message);
    }

    /// The particles that the extensions between a base and a type add, in their order, for the document of the base.
    fn added_since(&mut self, base: ComplexId, kind: Type) -> Option<Particle> {
        let schema = self.components.schema;
        let document = self.document_of(Item::Complex(base));
        let steps = schema.lineage(kind).take_while(|&step| step != Type::Complex(base)).collect_vec();
        let own = |step: &Type| match *step {
            Type::Complex(id) if schema[id].base().1 == DerivationMethods::EXTENSION => schema[id].particle(),
            _ => None,
        };
        let mut parts = steps.iter().rev().filter_map(own).map(|part| self.particle(part, document)).collect_vec();
        if parts.len() > 1 { Some(Particle::sequence(parts)) } else { parts.pop() }
    }

    /// If `base` stands in for several types, widens it by one degree, so that `derived` may restrict it as it is. Says
    /// whether it did.
    pub(super) fn loosen_stand_in(&mut self, base: ComplexId, derived: ComplexId) -> bool {
        let schema = self.components.schema;
        let (Some(old), Some(&was)) = (schema[base].particle(), self.memory.stand_ins.get(&base)) else { return false };
        let mut elements: Vec<ElementId> = Vec::new();
        let mut has_wildcard = false;
        let groups = schema.groups_below(Item::Complex(base));
        for model in [old].into_iter().chain(groups.iter().filter_map(|&group| schema.particle_of(group))) {
            model.each(&mut |part| match part.term {
                Term::Element(id) => elements.push(id),
                Term::Any(_) => has_wildcard = true,
                _ => {}
            });
        }
        let looseness = match was {
            Looseness::Union if !has_wildcard => Looseness::AnyOrder,
            Looseness::Union | Looseness::AnyOrder => Looseness::AnyElements,
            Looseness::AnyElements => return false,
        };
        self.memory.stand_ins.insert(base, looseness);
        self.editor.schema[base].content = Content::Elements(None);
        let any_number = |term: Term| Particle { occurs: Occurs::STAR, ..term.into() };
        let particle = if looseness == Looseness::AnyOrder {
            // Each member repeats too, since an element of a restriction must keep within the counts of its namesake.
            let document = self.document_of(Item::Complex(base));
            let distinct = elements.into_iter().unique_by(|&id| &schema[id].name);
            let members = distinct.map(|id| any_number(self.element_term(id, document))).collect();
            any_number(Term::Model(Compositor::Choice, members))
        } else {
            self.editor.absorbed.extend(elements);
            let wildcard = Wildcard { namespaces: Namespaces::Any, mode: ProcessContents::Skip };
            Particle::sequence(vec![any_number(Term::Any(wildcard))])
        };
        self.editor.schema.set_particle(Item::Complex(base), particle);
        self.touched.insert(Item::Complex(base));
        let [united, member] = [base, derived].map(|id| schema.describe(Type::Complex(id)));
        let message = format!("{united} had to take more children, so that {member} can derive from it");
        self.editor.may_widen(LossKind::CompetingTypes, Type::Complex(base), self.span(derived), message);
        true
    }
}
