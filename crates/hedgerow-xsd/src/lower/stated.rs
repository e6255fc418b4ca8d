//! The fixed values and the attribute wildcards as the schema states them, so that a change log can name them.

use std::sync::Arc;

use hedgerow_grammar::{OrderedMap, Span, Stated};
use rustc_hash::FxHashMap;

use crate::components::{AttributeSet, Components};
use crate::model::{Item, Schema};

fn of_attributes(schema: &Schema, set: &AttributeSet) -> Stated {
    let fixed = set.uses.iter().filter_map(|(name, &id)| {
        let constraint = schema[id].constraint.as_ref().or(schema[schema[id].attribute].constraint.as_ref())?;
        constraint.is_fixed.then(|| (Some(name.clone()), constraint.value.text.as_str().into()))
    });
    let wildcard = set.wildcard.as_ref();
    Stated {
        fixed: fixed.collect(),
        attribute_wildcard: wildcard
            .map(|(names, mode)| (names.minus(&set.uses.keys().cloned().collect()), mode.name())),
    }
}

/// By the place of each element, complex type and attribute group that states anything.
pub(super) fn stated(components: &Components<'_>) -> OrderedMap<Span, Arc<Stated>> {
    let schema = components.schema;
    let mut of_types = FxHashMap::default();
    let mut of_type = |kind| {
        let make = || Arc::new(of_attributes(schema, &components.complex(kind).attributes));
        Arc::clone(of_types.entry(kind).or_insert_with(make))
    };
    let of_item = |&item: &Item| {
        let stated = match item {
            Item::Complex(_) => of_type(item.as_type()?),
            // The wildcard of a group is lowered with each type that uses it.
            Item::AttributeGroup(id) => {
                Arc::new(Stated { attribute_wildcard: None, ..of_attributes(schema, components.attribute_group(id)) })
            }
            Item::Element(id) => {
                // With alternatives, no one type says what the attributes are.
                let has_one_type = schema[id].alternatives.is_empty();
                let mut stated = if has_one_type { of_type(schema.element_type(id)) } else { Arc::default() };
                if let Some(constraint) = schema[id].constraint.as_ref().filter(|constraint| constraint.is_fixed) {
                    Arc::make_mut(&mut stated).fixed.insert(None, constraint.value.text.as_str().into());
                }
                stated
            }
            _ => return None,
        };
        let span = schema.meta(item).span;
        let is_idle = stated.fixed.is_empty() && stated.attribute_wildcard.is_none();
        (span != Span::NONE && !is_idle).then_some((span, stated))
    };
    components.all.iter().filter_map(of_item).collect()
}
