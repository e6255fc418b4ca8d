//! Validators refuse some correct `default` and `fixed` values.
//!
//! - Xerces 2.12.2 also checks the canonical form of the value against the type. For a decimal with the pattern `\d+` it
//!   refuses the default `1`, because `1.0` does not match (`xsd/canonical-form-of-a-default`).
//! - libxml2 2.9.14 refuses any value of `ENTITY` (`xsd/entity-as-a-default`), and [a sign](without_sign) on an
//!   unsigned number.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings, tokens};
use hedgerow_format::fitting::holds_value;
use hedgerow_grammar::{LossKind, Span};
use hedgerow_rewrite::Cause;
use itertools::Itertools;

use super::libxml2::literals::{NO_SIGN, without_sign};
use crate::components::{Components, Value, ValueSpace};
use crate::edit::editor::Editor;
use crate::model::{ElementId, Item, Literal, Schema, Type, ValueConstraint};

/// Whether validators take this valid default for a type that is made from these strings of a grammar.
pub(crate) fn is_loadable(strings: &Strings, text: &str) -> bool {
    let words = tokens(text).collect_vec();
    // Which member or item a word belongs to is the validator's choice, so each that could take it counts.
    let suits = |datatype: &Datatype| {
        let is_held = |word| holds_value(datatype.builtin(), word) && without_sign(datatype.builtin(), word).is_none();
        let canonical = words.iter().map(|&word| datatype.canonical(word).unwrap_or_else(|| word.into())).collect_vec();
        words.iter().all(|word| is_held(word) || !datatype.accepts(word, &Detached))
            && datatype.canonical(text).is_none_or(|whole| strings.contains(&whole, &Detached))
            && (canonical == words || strings.contains(&canonical.join(" "), &Detached))
    };
    // An enumeration compares values, so it takes the canonical form of each of its own.
    let datatypes = strings.datatypes();
    datatypes
        .iter()
        .all(|datatype| !datatype.builtin().is_entity() && (datatype.literal().is_some() || suits(datatype)))
}

/// A `default` or a `fixed` of a schema that a validator refuses.
pub(super) struct Refused {
    /// The place of its value, by which it is found again.
    span: Span,
    /// Another spelling of the value that does load, if there is one.
    instead: Option<String>,
    /// For that of an element, the nearest base of its type that takes it. An empty element is valid only by its default,
    /// so that must stay.
    looser: Option<(ElementId, Type)>,
}

fn canonical(value: &Value) -> String {
    match value {
        Value::Atom(atom) => atom.canonical(&value.text()).unwrap_or_else(|| value.text()),
        Value::List(items) => items.iter().map(canonical).join(" "),
    }
}

fn refuses_canonical_form(space: &ValueSpace<'_>, literal: &Literal) -> bool {
    space.value(&literal.text, literal).is_some_and(|value| {
        let canonical = canonical(&value);
        canonical != value.text() && space.value(&canonical, literal).is_none()
    })
}

pub(super) fn find_refused(components: &Components<'_>) -> Vec<Refused> {
    let schema = components.schema;
    let of_uses = schema.uses.iter().map(|usage| (&usage.constraint, schema[usage.attribute].kind));
    let of_declarations = components.all.iter().filter_map(|&item| match item {
        Item::Element(id) => Some((&schema[id].constraint, schema.element_type(id))),
        Item::Attribute(id) => Some((&schema[id].constraint, schema[id].kind)),
        _ => None,
    });
    let refused = |(constraint, kind): (&Option<ValueConstraint>, Type)| {
        let literal = &constraint.as_ref()?.value;
        let space = components.complex(kind).space()?;
        let instead = if refuses_canonical_form(space, literal) {
            None
        } else if schema.is_xsd11() {
            // The other faults are those of libxml2, which reads no XSD 1.1.
            return None;
        } else if schema.rests_on(space.kind, |builtin| matches!(builtin, Builtin::Entity | Builtin::Entities)) {
            None
        } else {
            Some(without_sign(space.datatype()?.builtin(), &literal.text)?)
        };
        let takes_it = |&base: &Type| base.is_simple() && !refuses_canonical_form(components.space(base), literal);
        let element = components
            .elements()
            .find(|&id| schema[id].constraint.as_ref().is_some_and(|own| std::ptr::eq(&own.value, literal)));
        let element = element.filter(|_| kind.is_simple() && refuses_canonical_form(space, literal));
        Some(Refused { span: literal.span, instead, looser: element.zip(schema.lineage(kind).find(takes_it)) })
    };
    of_uses.chain(of_declarations).filter_map(refused).collect()
}

/// Gives each of them its other spelling, or else drops it.
pub(super) fn replace(editor: &mut Editor, refused: Vec<Refused>) {
    for Refused { span, instead, looser } in refused {
        if let Some((id, base)) = looser {
            editor.schema[id].kind = Some(base);
            let base = editor.schema.describe(base);
            let message =
                format!("Xerces refuses the canonical form of this value, so its element now has the type {base}");
            editor.repaired(span, &message);
            editor.causes.push(Cause {
                kind: LossKind::Datatype,
                span,
                message,
                elements: vec![editor.schema[id].meta.span],
            });
            continue;
        }
        let Schema { elements, attributes, uses, .. } = &mut editor.schema;
        let of_elements = elements.iter_mut().map(|element| &mut element.constraint);
        let of_attributes = attributes.iter_mut().map(|attribute| &mut attribute.constraint);
        // Several may have one place: a chameleon is there once for each namespace.
        for constraint in of_elements.chain(of_attributes).chain(uses.iter_mut().map(|usage| &mut usage.constraint)) {
            if let Some(ValueConstraint { is_fixed, value }) = constraint.take_if(|old| old.value.span == span) {
                *constraint =
                    instead.clone().map(|text| ValueConstraint { is_fixed, value: Literal { text, ..value } });
            }
        }
        if instead.is_some() {
            editor.repaired(span, NO_SIGN);
            continue;
        }
        editor.repaired(span, "this value is an entity, or its pattern refuses its canonical form, so it was dropped");
        let message = "validators refuse this fixed value, so it was dropped";
        editor.causes.push(Cause { span, ..Cause::general(LossKind::Datatype, message) });
    }
}
