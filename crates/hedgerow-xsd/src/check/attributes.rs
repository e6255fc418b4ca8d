//! The rules for attributes: alone, side by side, and against those of a base.

use hedgerow_grammar::{Diagnostic, Span};
use itertools::Itertools;

use super::declarations::{usable, value};
use crate::components::{AttributeSet, Components, Value};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{
    AttributeGroupId, AttributeId, AttributeItem, Attributes, ComplexId, DerivationMethods, Item, Namespaces, Schema,
    Type, Usage, UseId, ValueConstraint,
};

pub(super) fn declaration(components: &Components<'_>, id: AttributeId, findings: &mut Findings) -> Read<()> {
    let attribute = &components.schema[id];
    let space = components.space(attribute.kind);
    usable(components.schema, space, attribute.meta.span, findings);
    let remove = move |schema: &mut Schema| schema[id].constraint = None;
    attribute
        .constraint
        .as_ref()
        .map_or(Ok(()), |constraint| value(components.schema, constraint, space, remove, findings))
}

/// The value that a constraint fixes, if it fixes one.
fn fixed(components: &Components<'_>, attribute: AttributeId, constraint: Option<&ValueConstraint>) -> Option<Value> {
    let ValueConstraint { value, .. } = constraint.filter(|constraint| constraint.is_fixed)?;
    components.space(components.schema[attribute].kind).value(&value.text, value)
}

fn written_uses(components: &Components<'_>, written: &Attributes, findings: &mut Findings) -> Read<()> {
    let schema = components.schema;
    for (id, constraint) in written.uses().filter_map(|id| Some((id, schema[id].constraint.as_ref()?))) {
        let attribute = schema[id].attribute;
        let remove = move |schema: &mut Schema| schema[id].constraint = None;
        if schema.is_xsd11() && schema[id].usage == Usage::Prohibited && constraint.is_fixed {
            let problem = Diagnostic::new(constraint.value.span, "a prohibited attribute cannot have a fixed value");
            findings.ignored(problem, Remedy::mend(remove));
            continue;
        }
        value(schema, constraint, components.space(schema[attribute].kind), remove, findings)?;
        if let Some(declared) = fixed(components, attribute, schema[attribute].constraint.as_ref())
            && !fixed(components, attribute, Some(constraint)).is_some_and(|own| own.equals(&declared))
        {
            let problem = Diagnostic::new(
                constraint.value.span,
                format!("the attribute is declared as fixed to `{}`", declared.text()),
            );
            if constraint.is_fixed {
                return Err(problem);
            }
            findings.ignored(problem, Remedy::mend(remove));
        }
    }
    Ok(())
}

/// The rules for the attributes of one type or group. `remedy` is what mends a repeated one.
fn side_by_side(
    components: &Components<'_>,
    set: &AttributeSet,
    owner: Item,
    remedy: impl Fn() -> Remedy,
    findings: &mut Findings,
) -> Read<()> {
    let schema = components.schema;
    let span = schema.meta(owner).span;
    for &again in &set.repeated {
        let attribute = &schema[schema[again].attribute];
        let first = &schema[set.uses[&attribute.name]];
        let problem = Diagnostic::new(span, format!("the attribute `{}` is declared twice here", attribute.name.local));
        let problem = problem.related(first.meta.span, "once").related(schema[again].meta.span, "and again");
        // If the two differ, nobody can tell which is meant.
        if schema[first.attribute].kind != attribute.kind || first.usage != schema[again].usage {
            return Err(problem);
        }
        if schema.attributes_of(owner).is_some_and(|written| written.uses().contains(&again)) {
            let remove = move |schema: &mut Schema| {
                let is_other = |item: &AttributeItem| !matches!(item, AttributeItem::Use(id) if *id == again);
                schema.attributes_of_mut(owner).into_iter().for_each(|written| written.items.retain(is_other));
            };
            findings.breach(
                problem,
                "the second is ignored, and left out of any XSD that is written",
                Remedy::mend(remove),
            );
        } else {
            findings.repairable(problem, remedy());
        }
    }
    // XSD 1.1 has dropped the two rules that follow.
    if schema.is_xsd11() {
        return Ok(());
    }
    let ids = set.uses.iter().filter(|&(_, &id)| components.space(schema[schema[id].attribute].kind).is_id());
    if let Some((first, second)) = ids.map(|entry| &entry.0.local).next_tuple() {
        let message = format!("an element can have only one ID attribute, but this has `{first}` and `{second}`");
        findings.repairable(Diagnostic::new(span, message), Remedy::DemoteId);
    }
    if set.wildcard.as_ref().is_some_and(|(names, _)| Namespaces::around(names).names() != *names) {
        let message = "the attribute wildcards here add up to a set of namespaces that XSD 1.0 cannot express";
        findings.repairable(Diagnostic::new(span, message), remedy());
    }
    Ok(())
}

pub(super) fn group(components: &Components<'_>, id: AttributeGroupId, findings: &mut Findings) -> Read<()> {
    let group = &components.schema[id];
    written_uses(components, &group.attributes, findings)?;
    side_by_side(components, components.attribute_group(id), Item::AttributeGroup(id), || Remedy::Anew, findings)
}

pub(super) fn of_type(components: &Components<'_>, id: ComplexId, findings: &mut Findings) -> Read<()> {
    let schema = components.schema;
    let complex = components.complex(Type::Complex(id));
    written_uses(components, &schema[id].attributes, findings)?;
    side_by_side(components, &complex.attributes, Item::Complex(id), || Remedy::Rebuild(id), findings)?;
    objection_of_base(components, id).into_iter().for_each(|problem| findings.repairable(problem, Remedy::Rebuild(id)));
    Ok(())
}

/// Why the attributes of a type do not extend or restrict those of its base, if they do not.
pub(crate) fn objection_of_base(components: &Components<'_>, id: ComplexId) -> Option<Diagnostic> {
    let schema = components.schema;
    let complex = components.complex(Type::Complex(id));
    let (base, method) = schema[id].base();
    let inherited = &components.complex(base).attributes;
    if method == DerivationMethods::EXTENSION {
        let again = complex.own.uses.iter().find(|(name, id)| inherited.uses.get(*name).is_some_and(|old| old != *id));
        again.map(|(name, &id)| {
            Diagnostic::new(schema[id].meta.span, format!("the base already has the attribute `{}`", name.local))
        })
    } else if base == Type::Any {
        None
    } else {
        widening(components, &complex.attributes, inherited, schema[id].meta.span)
    }
}

fn fixed_in_use(components: &Components<'_>, id: UseId) -> Option<Value> {
    let usage = &components.schema[id];
    let declared = components.schema[usage.attribute].constraint.as_ref();
    fixed(components, usage.attribute, usage.constraint.as_ref().or(declared))
}

/// The first way in which attributes that should restrict those of a base allow more.
pub(super) fn widening(
    components: &Components<'_>,
    ours: &AttributeSet,
    base: &AttributeSet,
    span: Span,
) -> Option<Diagnostic> {
    let schema = components.schema;
    let is_required = |id: UseId| schema[id].usage == Usage::Required;
    let kind = |id: UseId| schema[schema[id].attribute].kind;
    for (name, &own) in &ours.uses {
        let why = match base.uses.get(name) {
            Some(&old) if old == own => continue,
            None if base.wildcard.as_ref().is_some_and(|wildcard| wildcard.0.contains(name)) => continue,
            None => "is not in the base, and a restriction cannot add one".into(),
            Some(&old) if is_required(old) && !is_required(own) => "is required in the base, and must stay so".into(),
            Some(&old) if !components.derives(kind(own), kind(old), DerivationMethods::NONE) => {
                format!("must have a type that derives from {}, as in the base", schema.describe(kind(old)))
            }
            Some(&old) => match fixed_in_use(components, old) {
                Some(value) if !fixed_in_use(components, own).is_some_and(|own| own.equals(&value)) => {
                    format!("is fixed to `{}` in the base, and must stay so", value.text())
                }
                _ => continue,
            },
        };
        return Some(Diagnostic::new(schema[own].meta.span.or(span), format!("the attribute `{}` {why}", name.local)));
    }
    let lost = base.uses.iter().find(|&(name, &old)| is_required(old) && !ours.uses.contains_key(name));
    let message = match (lost, &ours.wildcard, &base.wildcard) {
        (Some((name, _)), ..) => format!("the attribute `{}` is required in the base, and must stay so", name.local),
        (_, Some(_), None) => "a restriction cannot add an attribute wildcard".into(),
        (_, Some(own), Some(old)) if !own.0.minus(&old.0).is_empty() => {
            "the attribute wildcard allows more than the base's".into()
        }
        (_, Some(own), Some(old)) if own.1.is_weaker_than(old.1) => {
            format!("the attribute wildcard is {}, which checks less than the base's {}", own.1.name(), old.1.name())
        }
        _ => return None,
    };
    Some(Diagnostic::new(span, message))
}
