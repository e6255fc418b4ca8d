//! Names the components, in XSD's three symbol spaces.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, Namer, Span, Usage, Variant};
use rustc_hash::FxHashMap;

use super::builder::{Builder, Presence, Source};
use crate::edit::code_name;
use crate::model::{Item, XSD};
use crate::workarounds::xmlschema::names::without_marks;

/// Gives each component its final name. Of those that would like the same, the author's and then the earliest keeps it,
/// and the others add their mark.
pub(super) fn assign(builder: &mut Builder<'_>) {
    let grammar = builder.grammar;
    let usage = Usage::of(grammar);
    // Types become classes, so their names must also differ in what a code generator keeps of them.
    let mut types = (Namer::folding(code_name), Vec::<Variant<Item>>::new());
    let mut groups = (Namer::default(), Vec::new());
    let mut attribute_groups = (Namer::default(), Vec::new());
    if builder.components.values().any(|component| *component.home == *XSD) {
        // In XSD's own namespace, the names of the built-in types are taken.
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        builtins.chain(["anyType", "anySimpleType"]).for_each(|name| _ = types.0.claim(name));
    }
    for (source, component) in &builder.components {
        let mut variant = component.variant.clone();
        if builder.schema.is_xsd11() && !variant.name.is_ascii() {
            variant.name = without_marks(&variant.name).into();
        }
        match *source {
            // Documents spell this name, so it stays.
            Source::InstanceType(ref name) => {
                types.0.claim(&name.local);
                continue;
            }
            Source::GlobalAttribute(_) => continue,
            Source::Attributes(id, presence) | Source::ForeignAttribute(id, presence)
                if presence == Presence::Optional || grammar.nullable(id) =>
            {
                // The form that requires something keeps the plain name, so this one is put after it.
                variant.span = Span { end: u32::MAX, ..variant.span };
                variant.mark = if presence == Presence::AsWritten && grammar.size(id) > 1 {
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
        let (_, rivals) = match variant.key {
            Item::Group(_) => &mut groups,
            Item::AttributeGroup(_) => &mut attribute_groups,
            _ => &mut types,
        };
        rivals.push(variant);
    }
    let names: FxHashMap<_, _> = [types, groups, attribute_groups]
        .into_iter()
        .flat_map(|(mut namer, variants)| namer.assign(variants))
        .collect();
    for component in builder.components.values() {
        if let Some(local) = names.get(&component.variant.key) {
            builder.schema.rename(component.variant.key, Name::new(component.home.clone(), local.clone()));
        }
    }
}
