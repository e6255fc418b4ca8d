//! XSD 1.0 allows an element one ID attribute, and an ID no default or fixed value. The IDs beyond that become `NCName`s,
//! which are spelled the same. Xerces holds a list or a union to these limits too, if it can hold an ID.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{LossKind, OrderedSet};
use hedgerow_rewrite::Cause;
use rustc_hash::FxHashMap;

use crate::components::Components;
use crate::edit::editor::{Editing, Editor};
use crate::model::{Content, DerivationMethods, Item, Meta, Schema, SimpleType, Type};

fn is_id(builtin: Builtin) -> bool {
    builtin == Builtin::Id
}

/// The declarations whose type must not be an ID.
fn excess(components: &Components<'_>) -> OrderedSet<Item> {
    let schema = components.schema;
    let can_be_id = |kind| schema.rests_on(kind, is_id);
    let mut found = OrderedSet::default();
    for &item in &components.all {
        let uses = match item {
            Item::Complex(id) => &components.complex(Type::Complex(id)).attributes.uses,
            Item::AttributeGroup(id) => &components.attribute_group(id).uses,
            Item::Element(id) if schema[id].constraint.is_some() && can_be_id(schema.element_type(id)) => {
                found.insert(item);
                continue;
            }
            Item::Attribute(id) if schema[id].constraint.is_some() && can_be_id(schema[id].kind) => {
                found.insert(item);
                continue;
            }
            _ => continue,
        };
        // Inherited attributes come first, so it is the base that keeps its ID.
        let mut has_id = false;
        for usage in uses.values().map(|&id| &schema[id]).filter(|usage| can_be_id(schema[usage.attribute].kind)) {
            let attribute = Item::Attribute(usage.attribute);
            if has_id || usage.constraint.is_some() || schema[usage.attribute].constraint.is_some() {
                found.insert(attribute);
            }
            has_id |= !found.contains(&attribute);
        }
    }
    found
}

/// The type with `NCName` wherever it has `ID`. Others may use the type itself, so its parts are copied.
fn without_id(schema: &mut Schema, kind: Type, copies: &mut FxHashMap<Type, Type>) -> Type {
    if let Some(&copy) = copies.get(&kind) {
        return copy;
    }
    let copy = match kind {
        _ if !schema.rests_on(kind, is_id) => kind,
        Type::Simple(id) => {
            let mut body = schema[id].body.clone();
            body.types_mut().iter_mut().for_each(|part| *part = without_id(schema, *part, copies));
            let meta = Meta::at(schema[id].meta.span);
            let copy = SimpleType { meta, name: None, finals: DerivationMethods::NONE, body, ..schema[id].clone() };
            Type::Simple(schema.add(copy))
        }
        Type::Builtin(_) => Type::Builtin(Builtin::NcName),
        _ => kind,
    };
    *copies.entry(kind).or_insert(copy)
}

/// The same for the type of an element. That is changed in place, since `xsi:type` may name it, and what derives from it.
fn drop_id_in_place(schema: &mut Schema, kind: Type) -> Type {
    match kind {
        _ if !schema.rests_on(kind, is_id) => {}
        Type::Builtin(_) => return Type::Builtin(Builtin::NcName),
        Type::Simple(id) => {
            let mut body = schema[id].body.clone();
            body.types_mut().iter_mut().for_each(|part| *part = drop_id_in_place(schema, *part));
            schema[id].body = body;
        }
        Type::Complex(id) => {
            if let Content::Simple(Some(start), _) = schema[id].content {
                drop_id_in_place(schema, Type::Simple(start));
            }
            let base = drop_id_in_place(schema, schema[id].base().0);
            schema[id].derivation.iter_mut().for_each(|derivation| derivation.base = base);
        }
        _ => {}
    }
    kind
}

pub(super) fn demote_excess(editor: &mut Editor) -> Editing<()> {
    let excess = excess(&Components::of(&editor.schema)?);
    let copies = &mut FxHashMap::default();
    for item in excess {
        let schema = &mut editor.schema;
        match item {
            Item::Attribute(id) => schema[id].kind = without_id(schema, schema[id].kind, copies),
            Item::Element(id) => schema[id].kind = Some(drop_id_in_place(schema, schema.element_type(id))),
            _ => unreachable!("only declarations have types"),
        }
        let span = schema.meta(item).span;
        let name = &schema.name(item).expect("a declaration has a name").local;
        let note = format!(
            "`{name}` is no longer an ID: XSD 1.0 allows one on an element, and none with a default or fixed value"
        );
        editor.changed(span, "this is now an `NCName`, and no ID");
        editor.causes.push(Cause { span, ..Cause::general(LossKind::Datatype, note.clone()) });
        editor.note(note);
    }
    Ok(())
}
