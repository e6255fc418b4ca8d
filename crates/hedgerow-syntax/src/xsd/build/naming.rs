//! Names the components, in XSD's three symbol spaces.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Grammar, Namer, OrderedMap, Span, Usage, Variant};

use super::Source;
use crate::xsd::XSD;
use crate::xsd::model::{Body, Component, ComponentId, Home, code_name};

pub(super) fn assign(
    components: &mut [Component],
    wanted: OrderedMap<Source, (Home, Variant<ComponentId>)>,
    grammar: &Grammar,
    usage: &Usage,
) {
    let mut spaces: [(Namer, Vec<Variant<ComponentId>>); 3] =
        [(Namer::folding(code_name), Vec::new()), Default::default(), Default::default()];
    if components.iter().any(|component| *component.home == *XSD) {
        // In XSD's own namespace, the names of the built-in types are taken.
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        builtins.chain(["anyType", "anySimpleType"]).for_each(|name| _ = spaces[0].0.claim(name));
    }
    let mut fixed = Vec::new();
    for (source, (_, mut variant)) in wanted {
        let space = match components[variant.key].body {
            Body::Simple(_) | Body::Complex(..) => 0,
            Body::Group(_) => 1,
            Body::Attributes(_) => 2,
        };
        match source {
            Source::InstanceType(name) => {
                spaces[0].0.claim(&name.local);
                fixed.push((variant.key, name.local));
                continue;
            }
            Source::Attributes(id, is_required) | Source::ForeignAttribute(id, is_required)
                if !is_required || grammar.nullable(id) =>
            {
                // The form that requires something keeps the plain name.
                variant.span = Span { end: u32::MAX, ..variant.span };
                variant.mark = if is_required && grammar.size(id) > 1 {
                    usage.variant(grammar, id).mark
                } else {
                    ".optional".into()
                };
            }
            Source::Simple(id) | Source::Group(id) | Source::Attributes(id, _)
                if usage.owner(id).is_some() && variant.declared =>
            {
                // The form that the author wrote is older than any that a pass made.
                variant.span = Span { end: id.0, ..variant.span };
                variant.mark = usage.variant(grammar, id).mark;
            }
            _ => {}
        }
        spaces[space].1.push(variant);
    }
    for (id, name) in spaces.into_iter().flat_map(|(mut namer, variants)| namer.assign(variants)).chain(fixed) {
        components[id].name = name;
    }
}
