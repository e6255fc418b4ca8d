//! An element without a type is a lax wildcard, and would keep every global declaration in. This gives it a type that has
//! only what the examples use.

use hedgerow_datatypes::Builtin;
use hedgerow_format::subset::Usage;
use hedgerow_grammar::Span;
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::instances::is_built_in;
use crate::components::Components;
use crate::edit::editor::Editing;
use crate::edit::untyped::{spelled_out, untyped_elements};
use crate::model::{Schema, Type, XSD};
use crate::options::ProcessContents;

pub(super) fn give_types(schema: &mut Schema, usage: &Usage) -> Editing<()> {
    // Keys and tests read typed values, and would read others.
    let has_tests = schema.complex_types.iter().any(|kind| !kind.assertions.is_empty());
    if has_tests || !schema.keys.is_empty() || schema.element_ids().all(|id| schema.element_type(id) != Type::Any) {
        return Ok(());
    }
    let untyped = untyped_elements(&Components::of(schema)?);
    // Elements of one name in one model must have one type.
    for namesakes in untyped.into_iter().into_group_map_by(|&id| schema[id].name.clone()).into_values().sorted() {
        let instances = namesakes.iter().flat_map(|&id| usage.at(schema[id].meta.span)).collect_vec();
        let children = || instances.iter().flat_map(|instance| &instance.2.children);
        let mut attributes = instances.iter().flat_map(|instance| &instance.2.attributes);
        let is_text =
            children().next().is_none() && attributes.all(|name| *name.namespace == *XSI && is_built_in(&name.local));
        let named_types = instances.iter().filter_map(|instance| instance.1).collect_vec();
        let names_builtins = named_types.iter().all(|name| *name.namespace == *XSD && *name.local != *"anyType");
        let has_undeclared_children = children().any(|child| child.span == Span::NONE);
        for id in namesakes {
            schema[id].kind = Some(match () {
                _ if is_text && named_types.is_empty() => Type::Builtin(Builtin::String),
                _ if is_text && names_builtins => Type::AnySimple,
                _ if !named_types.is_empty() || has_undeclared_children => continue,
                // Its wildcards are then narrowed like any other.
                _ => Type::Complex(schema.add(spelled_out(ProcessContents::Lax, schema[id].meta.span))),
            });
        }
    }
    Ok(())
}
