//! The rules for elements and for simple types.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Diagnostic, Span};

use super::restriction::Restrictions;
use crate::components::{Components, Value, ValueSpace};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{
    Alternative, Builtin11, DerivationMethods, ElementId, Item, Meta, Schema, SimpleBody, SimpleId, Type,
    ValueConstraint,
};

/// Judges a `default` or a `fixed`. `remove` takes it out of the model.
pub(super) fn value(
    schema: &Schema,
    constraint: &ValueConstraint,
    space: &ValueSpace<'_>,
    remove: impl FnOnce(&mut Schema) + 'static,
    findings: &mut Findings,
) -> Read<()> {
    let ValueConstraint { is_fixed, value } = constraint;
    let word = if *is_fixed { "fixed" } else { "default" };
    let is_value =
        space.value(&value.text, value).is_some() || (schema.is_xsd11() && space.has_xsd11_value(&value.text));
    let problem = match (is_value, space.is_id() && !schema.is_xsd11()) {
        (true, false) => return Ok(()),
        (true, true) => Diagnostic::new(value.span, format!("an ID cannot have a {word} value")),
        (false, _) => Diagnostic::new(value.span, format!("the {word} value `{}` is not one of its type", value.text)),
    };
    // A wrong default can be ignored. A wrong fixed value would leave no valid document, which is hardly meant.
    match (is_fixed, is_value) {
        (false, _) => findings.ignored(problem, Remedy::mend(remove)),
        (true, true) => findings.repairable(problem, Remedy::DemoteId),
        (true, false) => return Err(problem),
    }
    Ok(())
}

/// `NOTATION` needs an enumeration before anything can have it as its type. XSD 1.1 has dropped that rule.
pub(super) fn usable(schema: &Schema, space: &ValueSpace<'_>, span: Span, findings: &mut Findings) {
    if !schema.is_xsd11()
        && space.enumeration.is_none()
        && space.datatype().is_some_and(|datatype| datatype.builtin() == Builtin::Notation)
    {
        let problem = Diagnostic::new(span, "`NOTATION` can be used only through a type that enumerates notations");
        findings.repairable(problem, Remedy::Anew);
    }
}

/// Judges a derivation by this method from a base that may be final.
pub(super) fn not_final(schema: &Schema, base: Type, method: DerivationMethods, span: Span, findings: &mut Findings) {
    let finals = match base {
        Type::Simple(id) => schema[id].finals,
        Type::Complex(id) => schema[id].finals,
        _ => DerivationMethods::NONE,
    };
    if finals.meets(method) {
        let problem =
            Diagnostic::new(span, format!("the type {} is final, and allows no {method}", schema.describe(base)));
        let open = Remedy::mend(move |schema| match base {
            Type::Simple(id) => schema[id].finals = schema[id].finals.without(method | DerivationMethods::EXTENSION),
            Type::Complex(id) => schema[id].finals = schema[id].finals.without(method),
            _ => {}
        });
        findings.breach(problem, "it is read, and written, as not final for that", open);
    }
}

/// Judges the value constraint, the alternatives and the heads of an element.
pub(super) fn element(
    components: &Components<'_>,
    id: ElementId,
    restrictions: &mut Restrictions<'_>,
    findings: &mut Findings,
) -> Read<()> {
    let schema = components.schema;
    let element = &schema[id];
    let kind = schema.element_type(id);
    let complex = components.complex(kind);
    complex.space().into_iter().for_each(|space| usable(components.schema, space, element.meta.span, findings));
    if let Some(constraint) = &element.constraint {
        let remove = move |schema: &mut Schema| schema[id].constraint = None;
        if let Some(space) = complex.space() {
            value(schema, constraint, space, remove, findings)?;
        } else if !(complex.is_mixed() && restrictions.is_emptiable(complex.parts())) {
            let message = "only an element that may hold text alone can have a default or a fixed value";
            let problem = Diagnostic::new(constraint.value.span, message);
            if constraint.is_fixed {
                return Err(problem);
            }
            findings.ignored(problem, Remedy::mend(remove));
        }
    }
    if schema.is_xsd11() {
        alternatives(components, id, findings);
    }
    element.heads.iter().copied().for_each(|head| substitution(components, id, head, findings));
    Ok(())
}

/// Each alternative must have a type that could stand for the declared one (XSD 1.1 part 1, section 3.3.6.1).
fn alternatives(components: &Components<'_>, id: ElementId, findings: &mut Findings) {
    let schema = components.schema;
    let declared = schema.element_type(id);
    let fits =
        |kind| kind == Type::Builtin11(Builtin11::Error) || components.derives(kind, declared, DerivationMethods::NONE);
    let Some(misfit) = schema[id].alternatives.iter().find(|alternative| !fits(alternative.kind)) else { return };
    let message =
        format!("the type of an alternative must derive from {}, the element's own", schema.describe(declared));
    // Every type derives from `anyType`. The declared one still applies where no test holds, as the last alternative.
    let untyped = Remedy::mend(move |schema| {
        let members = schema.element_ids().filter(|&member| schema[member].head() == Some(id));
        for member in members.collect::<Vec<_>>() {
            schema[member].kind.get_or_insert(declared);
        }
        let element = &mut schema[id];
        if element.alternatives.iter().all(|alternative| alternative.test.is_some()) {
            element.alternatives.push(Alternative { meta: Meta::default(), test: None, kind: declared });
        }
        element.kind = Some(Type::Any);
    });
    let reading = "the element is read, and written, as of `anyType`, with its own type as the last alternative";
    findings.breach(Diagnostic::new(misfit.meta.span, message), reading, untyped);
}

fn substitution(components: &Components<'_>, id: ElementId, head: ElementId, findings: &mut Findings) {
    let schema = components.schema;
    let element = &schema[id];
    let kind = schema.element_type(id);
    let wanted = schema.element_type(head);
    let problem = |why: String| {
        let message = format!("`{}` cannot substitute for `{}`: {why}", element.name.local, schema[head].name.local);
        Diagnostic::new(element.meta.span, message).related(schema[head].meta.span, "the head")
    };
    if !components.derives(kind, wanted, DerivationMethods::NONE) {
        findings.repairable(
            problem(format!("its type does not derive from {}", schema.describe(wanted))),
            Remedy::FitToHead { member: id, head },
        );
    } else if !components.derives(kind, wanted, schema[head].finals) {
        let open = Remedy::mend(move |schema| schema[head].finals = DerivationMethods::NONE);
        findings.breach(
            problem(format!("that is final for {}", schema[head].finals)),
            "it is read, and written, as not final",
            open,
        );
    }
}

/// Judges what a simple type is made from, and the notations that it enumerates.
pub(super) fn simple_type(components: &Components<'_>, id: SimpleId, findings: &mut Findings) {
    let schema = components.schema;
    let span = schema[id].step.span;
    let method = match schema[id].body {
        SimpleBody::Restriction(..) => DerivationMethods::RESTRICTION,
        SimpleBody::List(_) => DerivationMethods::LIST,
        SimpleBody::Union(_) => DerivationMethods::UNION,
    };
    schema[id].body.types().iter().for_each(|&part| not_final(schema, part, method, span, findings));
    if method != DerivationMethods::UNION && schema[id].body.types() == [Type::AnySimple] {
        let string = Remedy::mend(move |schema| schema[id].body.types_mut()[0] = Type::Builtin(Builtin::String));
        let problem = Diagnostic::new(span, format!("`anySimpleType` allows no {method}"));
        findings.breach(problem, "it is read, and written, as `string`", string);
    }
    let space = components.space(Type::Simple(id));
    for (facet, value) in space.enumeration.iter().filter(|_| space.same_as.is_none()).flat_map(|listed| &listed.values)
    {
        let Value::Atom(atom) = value else { continue };
        let Some((namespace, local)) = atom.literal().and_then(|literal| literal.qualified()) else { continue };
        let is_meant = |&item: &Item| {
            matches!(item, Item::Notation(_)) && schema.name(item).is_some_and(|name| name.is(namespace, local))
        };
        if atom.builtin() == Builtin::Notation && !components.globals.iter().any(is_meant) {
            findings.repairable(
                Diagnostic::new(facet.meta.span, format!("the notation `{local}` is not defined")),
                Remedy::Anew,
            );
        }
    }
}
