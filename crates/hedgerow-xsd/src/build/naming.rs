//! Names the components, in XSD's three symbol spaces.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, Namer, Span, Usage, Variant};
use rustc_hash::FxHashMap;

use super::builder::{Builder, Source};
use crate::edit::code_name;
use crate::model::{Item, XSD};
use crate::workarounds::xmlschema::names::without_marks;

pub(super) fn assign(builder: &mut Builder<'_>) {
    let grammar = builder.grammar;
    let usage = Usage::of(grammar);
    let mut spaces: [(Namer, Vec<Variant<Item>>); 3] =
        [(Namer::folding(code_name), Vec::new()), Default::default(), Default::default()];
    if builder.wanted.values().any(|wanted| *wanted.home == *XSD) {
        // In XSD's own namespace, the names of the built-in types are taken.
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
        builtins.chain(["anyType", "anySimpleType"]).for_each(|name| _ = spaces[0].0.claim(name));
    }
    for (source, wanted) in &builder.wanted {
        let mut variant = wanted.variant.clone();
        if builder.schema.is_xsd11() && !variant.name.is_ascii() {
            variant.name = without_marks(&variant.name).into();
        }
        let space = match variant.key {
            Item::Group(_) => 1,
            Item::AttributeGroup(_) => 2,
            _ => 0,
        };
        match *source {
            // Documents spell this name, so it stays.
            Source::InstanceType(ref name) => {
                spaces[0].0.claim(&name.local);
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
    let names: FxHashMap<_, _> = spaces.into_iter().flat_map(|(mut namer, variants)| namer.assign(variants)).collect();
    for wanted in builder.wanted.values() {
        if let Some(local) = names.get(&wanted.variant.key) {
            builder.schema.rename(wanted.variant.key, Name::new(wanted.home.clone(), local.clone()));
        }
    }
}
