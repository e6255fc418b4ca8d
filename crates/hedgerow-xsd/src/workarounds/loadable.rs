//! Repairs what Xerces or libxml2 refuses or misreads in a schema that the specification allows.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Context};
use hedgerow_format::fitting::{holds_facet, holds_value};
use hedgerow_grammar::{LossKind, Occurs, Prefixes, Span};
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use super::{exposed_wildcards, repeated_groups};
use crate::components::{Components, Value, ValueSpace};
use crate::edit::editor::{Editing, Editor};
use crate::model::{
    ComplexId, Compositor, Content, DerivationMethods, ElementId, FacetKind, Item, Literal, Particle, Schema,
    SimpleBody, SimpleType, Term, Type, ValueConstraint,
};
use crate::workarounds::limits::{
    LARGEST_COUNT, LARGEST_LONE_COUNT, drop_idle_repeats, respelled, shield_wildcards, without_sign,
};

const NO_SIGN: &str = "libxml2 takes no sign on an unsigned number, so this has none now";

/// Says whether it changed anything that the checker should look at again.
///
/// libxml2 reads no XSD 1.1, so a schema of that version gets only what Xerces needs.
pub(crate) fn fit_validators(editor: &mut Editor) -> Editing<bool> {
    let serves_libxml2 = !editor.schema.is_xsd11();
    let components = Components::of(&editor.schema)?;
    let builtin_of = |kind| {
        components.complex(kind).space().map(|space| space.datatype().map_or(Builtin::String, |own| own.builtin()))
    };
    let types = components
        .all
        .iter()
        .filter_map(|item| item.as_type())
        .filter_map(|kind| Some((kind, builtin_of(kind)?)))
        .collect_vec();
    let defaults = refused_defaults(&components);
    if !serves_libxml2 {
        drop(components);
        let before = editor.causes.len();
        types.into_iter().for_each(|(kind, builtin)| facets(editor, kind, builtin));
        defaults.into_iter().for_each(|(span, instead)| replace_default(editor, span, instead));
        counts(editor);
        return Ok(editor.causes.len() > before);
    }
    let has_repeats = components.all.iter().any(|&owner| repeated_groups::has_repeats(&components, owner));
    let substitutes = substitutes_by_membership(&components);
    let untyped = components.complex_types().filter(|&id| restricts_anything(&components, id)).collect_vec();
    let exposed = exposed_wildcards::find(&components);
    drop(components);
    let before = editor.causes.len();
    for (kind, builtin) in types {
        facets(editor, kind, builtin);
        union_of_anything(editor, kind);
    }
    defaults.into_iter().for_each(|(span, instead)| replace_default(editor, span, instead));
    for (id, kind) in substitutes {
        editor.schema[id].kind = Some(kind);
        let span = editor.schema[id].meta.span;
        editor.repaired(
            span,
            "libxml2 hangs on a substitute whose type is a member of its head's union, so this has the union",
        );
        let message = "this substitute had to get the type of its head";
        editor.causes.push(Cause { span, elements: vec![span], ..Cause::general(LossKind::Datatype, message) });
    }
    for id in untyped {
        let string =
            editor.schema.add(SimpleType::from(SimpleBody::Restriction(Type::Builtin(Builtin::String), Vec::new())));
        if let Content::Simple(start, _) = &mut editor.schema[id].content {
            *start = Some(string);
        }
        editor.repaired(
            editor.schema[id].meta.span,
            "libxml2 restricts no content of `anySimpleType`, so this starts from `string`",
        );
    }
    counts(editor);
    let has_new_choices = choices(editor);
    let has_new_sequences = exposed_wildcards::shield(editor, &exposed);
    if has_repeats {
        repeated_groups::refer_once(editor)?;
    }
    Ok(has_new_choices || has_new_sequences || editor.causes.len() > before)
}

/// Says whether any had to change.
fn choices(editor: &mut Editor) -> bool {
    let mut repairs = Vec::new();
    editor.schema.change_particles(|particle| {
        let span = particle.meta.span;
        // Where the choice has no bound, going back to its start does no harm.
        if let Term::Model(Compositor::Choice, members) = &mut particle.term
            && particle.occurs.max.is_some()
            && shield_wildcards(Compositor::Choice, members)
        {
            repairs
                .push((span, "libxml2 misreads a wildcard that repeats in this choice, so a sequence repeats it now"));
        }
        if drop_idle_repeats(particle) {
            repairs
                .push((span, "libxml2 may refuse a group that repeats in this choice, so only the choice repeats now"));
        }
    });
    repairs.iter().for_each(|&(span, what)| editor.repaired(span, what));
    !repairs.is_empty()
}

fn facets(editor: &mut Editor, owner: Type, builtin: Builtin) {
    let serves_libxml2 = !editor.schema.is_xsd11();
    let Some(mut facets) = editor.schema.facets_mut(owner).map(std::mem::take) else { return };
    for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::Pattern) {
        if let Some(portable) = respelled(&facet.value.text) {
            editor.repaired(
                facet.value.span,
                "one of them refuses or misreads this pattern, so it is spelled another way",
            );
            facet.value.text = portable;
        }
    }
    for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::Enumeration && builtin == Builtin::Notation)
    {
        if serves_libxml2 && prefix_notation(&mut facet.value) {
            editor.repaired(facet.value.span, "libxml2 finds this notation only by a prefix, so it has one now");
        }
    }
    for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::Enumeration || facet.kind.is_bound()) {
        if serves_libxml2 && let Some(digits) = without_sign(builtin, &facet.value.text) {
            editor.repaired(facet.value.span, NO_SIGN);
            facet.value.text = digits;
        }
    }
    let too_large = facets.iter().filter(|facet| match facet.kind {
        FacetKind::Assertion | FacetKind::ExplicitTimezone | FacetKind::MinScale | FacetKind::MaxScale => false,
        // Only libxml2 limits the digits of a decimal.
        kind if !serves_libxml2
            && builtin.primitive() == Builtin::Decimal
            && (kind.is_bound() || kind == FacetKind::Enumeration) =>
        {
            false
        }
        FacetKind::Enumeration => !holds_value(builtin, &facet.value.text),
        kind => !holds_facet(builtin, kind.name(), &facet.value.text),
    });
    // Patterns and values of one restriction are alternatives, so they go together.
    let too_large = too_large.map(|facet| (facet.kind, facet.meta.span)).unique_by(|entry| entry.0).collect_vec();
    facets.retain(|facet| too_large.iter().all(|entry| entry.0 != facet.kind));
    editor.schema.facets_mut(owner).into_iter().for_each(|own| *own = std::mem::take(&mut facets));
    for (kind, span) in too_large {
        let message = format!("this `{}` is too large for validators, and was dropped", kind.name());
        editor.repaired(span, format!("this `{}` is too large for them, and was dropped", kind.name()));
        editor.may_widen(LossKind::Datatype, owner, span, message);
    }
}

fn union_of_anything(editor: &mut Editor, kind: Type) {
    let Type::Simple(id) = kind else { return };
    let SimpleBody::Union(members) = &mut editor.schema[id].body else { return };
    if members.contains(&Type::AnySimple) {
        members
            .iter_mut()
            .filter(|member| **member == Type::AnySimple)
            .for_each(|member| *member = Type::Builtin(Builtin::String));
        let span = editor.schema[id].step.span;
        editor.repaired(span, "libxml2 takes no `anySimpleType` in a union, so that became `string`");
        editor.may_widen(LossKind::Datatype, kind, span, "`anySimpleType` became `string` in this union");
    }
}

/// Whether the type restricts simple content that is `anySimpleType`.
fn restricts_anything(components: &Components<'_>, id: ComplexId) -> bool {
    let written = &components.schema[id];
    let (base, way) = written.base();
    way == DerivationMethods::RESTRICTION
        && matches!(written.content, Content::Simple(None, _))
        && components.complex(base).space().is_some_and(|space| space.kind == Type::AnySimple)
}

/// The elements whose type derives from a head's only as a member of a union, each with that union.
fn substitutes_by_membership(components: &Components<'_>) -> Vec<(ElementId, Type)> {
    let schema = components.schema;
    let union_for = |id: ElementId| {
        let own = schema.element_type(id);
        let wanted = schema.primary_heads(id).map(|head| schema.element_type(head));
        let by_membership = |&union: &Type| {
            schema.lineage(own).all(|base| base != union) && components.derives(own, union, DerivationMethods::NONE)
        };
        wanted.filter(by_membership).last().filter(|&union| own.is_simple() && !schema.is_anonymous(union))
    };
    components.global_elements().filter_map(|id| Some((id, union_for(id)?))).collect()
}

/// libxml2 looks for a notation without a prefix in no namespace, whatever the default is.
fn prefix_notation(value: &mut Literal) -> bool {
    let default = value.namespace("").filter(|namespace| !namespace.is_empty() && !value.text.contains(':'));
    let Some(namespace) = default.map(Arc::from) else { return false };
    let prefix = Prefixes::new(value.scope.iter().cloned()).get(&namespace);
    value.text = format!("{prefix}:{}", value.text.trim());
    value.scope = Arc::new([(prefix, namespace)]);
    true
}

fn canonical(value: &Value) -> String {
    match value {
        Value::Atom(atom) => atom.canonical(&value.text()).unwrap_or_else(|| value.text()),
        Value::List(items) => items.iter().map(canonical).join(" "),
    }
}

/// The places of the defaults that validators refuse, each with another spelling if there is one. Xerces demands that the
/// type takes the canonical form, and libxml2 takes no entity.
fn refused_defaults(components: &Components<'_>) -> Vec<(Span, Option<String>)> {
    let schema = components.schema;
    let serves_libxml2 = !schema.is_xsd11();
    let is_refused = |constraint: &ValueConstraint, space: &ValueSpace<'_>| {
        let value = space.value(&constraint.value.text, &constraint.value);
        let other = value.map(|value| (canonical(&value), value.text())).filter(|texts| texts.0 != texts.1);
        other.is_some_and(|texts| space.value(&texts.0, &constraint.value).is_none())
            || serves_libxml2
                && schema.rests_on(space.kind, |builtin| matches!(builtin, Builtin::Entity | Builtin::Entities))
    };
    let of_uses = schema.uses.iter().map(|usage| (&usage.constraint, schema[usage.attribute].kind));
    let of_declarations = components.all.iter().filter_map(|&item| match item {
        Item::Element(id) => Some((&schema[id].constraint, schema.element_type(id))),
        Item::Attribute(id) => Some((&schema[id].constraint, schema[id].kind)),
        _ => None,
    });
    let all = of_uses
        .chain(of_declarations)
        .filter_map(|(constraint, kind)| Some((constraint.as_ref()?, components.complex(kind).space()?)));
    all.filter_map(|(constraint, space)| {
        let Literal { span, text, .. } = &constraint.value;
        if is_refused(constraint, space) {
            return Some((*span, None));
        }
        Some((*span, Some(without_sign(space.datatype()?.builtin(), text).filter(|_| serves_libxml2)?)))
    })
    .collect()
}

fn replace_default(editor: &mut Editor, span: Span, instead: Option<String>) {
    let Schema { elements, attributes, uses, .. } = &mut editor.schema;
    let of_elements = elements.iter_mut().map(|element| &mut element.constraint);
    let of_attributes = attributes.iter_mut().map(|attribute| &mut attribute.constraint);
    for constraint in of_elements.chain(of_attributes).chain(uses.iter_mut().map(|usage| &mut usage.constraint)) {
        if let Some(ValueConstraint { is_fixed, value }) =
            constraint.take_if(|constraint| constraint.value.span == span)
        {
            *constraint = instead.clone().map(|text| ValueConstraint { is_fixed, value: Literal { text, ..value } });
        }
    }
    if instead.is_some() {
        return editor.repaired(span, NO_SIGN);
    }
    editor.repaired(span, "this value is an entity, or its pattern refuses its canonical form, so it was dropped");
    editor.causes.push(Cause {
        span,
        ..Cause::general(LossKind::Datatype, "validators refuse this fixed value, so it was dropped")
    });
}

/// Xerces takes a large count only on an element or a wildcard that is alone in a sequence.
fn counts(editor: &mut Editor) {
    let is_xsd11 = editor.schema.is_xsd11();
    let mut wrapped = Vec::new();
    let mut widened = Vec::new();
    editor.schema.change_particles(|particle| {
        let occurs = particle.occurs;
        let is_leaf = matches!(particle.term, Term::Element(_) | Term::Any(_));
        let most = if is_leaf { LARGEST_LONE_COUNT } else { LARGEST_COUNT };
        if occurs.max.is_some_and(|max| max > most) || occurs.min > LARGEST_LONE_COUNT {
            particle.occurs = Occurs::new(if occurs.min > most { 1 } else { occurs.min }, None);
            widened.push((particle.meta.span, occurs, particle.occurs));
        }
        if let Term::Model(compositor, parts) = &mut particle.term
            && (*compositor == Compositor::Choice || parts.len() > 1)
            // An `all` holds no sequence, and Xerces counts its members without writing them out.
            && !(is_xsd11 && *compositor == Compositor::All)
        {
            for part in parts.iter_mut().filter(|part| part.occurs.max > Some(LARGEST_COUNT)) {
                wrapped.push(part.meta.span);
                *part = Particle::sequence(vec![part.clone()]);
            }
        }
    });
    for span in wrapped {
        editor.repaired(
            span,
            format!("Xerces takes a count over {LARGEST_COUNT} only alone in a sequence, so this is in one now"),
        );
    }
    for (span, old, new) in widened {
        editor.repaired(span, "this count is too large for them, and has no upper limit now");
        let message = format!("the count {old} is too large for validators, and became {new}");
        editor.causes.push(Cause { span, ..Cause::general(LossKind::Counter, message) });
    }
}
