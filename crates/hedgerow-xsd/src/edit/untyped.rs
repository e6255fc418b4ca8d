//! Elements of `anyType`. That type is a lax wildcard for children and another for attributes.

use hedgerow_grammar::{Occurs, Span};

use crate::components::Components;
use crate::model::{Attributes, ComplexType, Content, ElementId, Meta, Namespaces, Particle, Term, Type, Wildcard};
use crate::options::ProcessContents;

/// The elements of `anyType` that can be given another type. That of a head is the base of its substitutes' types.
pub(super) fn untyped_elements(components: &Components<'_>) -> Vec<ElementId> {
    let schema = components.schema;
    let is_free =
        |id: ElementId| !components.is_head(id) && !schema[id].is_abstract && schema[id].alternatives.is_empty();
    components.elements().filter(|&id| schema.element_type(id) == Type::Any && is_free(id)).collect()
}

/// A type with the content of `anyType`, whose wildcards treat what they match in this way.
pub(super) fn spelled_out(mode: ProcessContents, span: Span) -> ComplexType {
    let wildcard = Wildcard { namespaces: Namespaces::Any, mode };
    let children = Particle { meta: Meta::at(span), occurs: Occurs::STAR, term: Term::Any(wildcard.clone()) };
    ComplexType {
        meta: Meta::at(span),
        is_mixed: true,
        content: Content::Elements(Some(Particle::sequence(vec![children]))),
        attributes: Attributes { wildcard: Some((Meta::at(span), wildcard)), ..Attributes::default() },
        ..ComplexType::default()
    }
}
