//! The spelling of names, literals, external identifiers and namespace declarations.

use hedgerow_grammar::{Grammar, Name, OrderedMap, RuleId};
use hedgerow_rewrite::separate::Shape;
use hedgerow_xml::dtd::{AttributeDefinition, AttributeType, ExternalId, Outline, Presence};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The name with the prefix that was chosen for its namespace.
pub(crate) fn prefixed(grammar: &Grammar, name: &Name) -> String {
    let binding = grammar.origin.prefixes.iter().find(|binding| binding.1 == name.namespace);
    binding
        .filter(|binding| !binding.0.is_empty())
        .map_or_else(|| name.local.to_string(), |binding| format!("{}:{}", binding.0, name.local))
}

/// A default value. It may stand in a parameter entity, which escapes it once more.
pub(crate) fn attribute_literal(text: &str) -> String {
    let mut escaped = String::new();
    hedgerow_xml::escape_attribute(text, &mut escaped);
    format!("'{}'", escaped.replace('\'', "&apos;").replace('%', "&#37;"))
}

/// A namespace declaration as the source has it. A type that says nothing of a namespace, or is wrong, becomes `CDATA`.
fn as_declared(definition: &AttributeDefinition) -> String {
    let kind = match &definition.kind {
        AttributeType::Enumeration(listed)
            if definition.value().is_none_or(|value| listed.iter().any(|one| one == value)) =>
        {
            format!("({})", listed.iter().unique().join(" | "))
        }
        _ => "CDATA".into(),
    };
    let presence = match &definition.presence {
        Presence::Required => "#REQUIRED".into(),
        Presence::Implied => "#IMPLIED".into(),
        Presence::Default(value) => attribute_literal(value),
        Presence::Fixed(value) => format!("#FIXED {}", attribute_literal(value)),
    };
    format!("{} {kind} {presence}", definition.name)
}

/// The `xmlns` attributes that an element has in the source.
pub(crate) fn declared_namespaces(outline: &Outline, element: &str) -> Vec<String> {
    let declarations = outline.element(element).into_iter().flat_map(|element| element.declarations());
    declarations.map(|declaration| as_declared(declaration.1)).collect()
}

/// The sets of those that only one element has.
pub(crate) fn lone_declarations(grammar: &Grammar, shapes: &OrderedMap<RuleId, Shape>) -> FxHashSet<Vec<String>> {
    let Some(outline) = &grammar.origin.doctype.outline else { return FxHashSet::default() };
    let names = shapes.keys().flat_map(|&rule| grammar.label(rule).listed());
    let counts = names.map(|name| declared_namespaces(outline, &prefixed(grammar, name))).counts();
    counts.into_iter().filter(|entry| entry.1 == 1).map(|entry| entry.0).collect()
}

pub(crate) fn external(id: &ExternalId) -> String {
    let quoted = id
        .public
        .iter()
        .chain(&id.system)
        .map(|text| if text.contains('"') { format!("'{text}'") } else { format!("\"{text}\"") })
        .join(" ");
    format!("{} {quoted}", if id.public.is_some() { "PUBLIC" } else { "SYSTEM" })
}
