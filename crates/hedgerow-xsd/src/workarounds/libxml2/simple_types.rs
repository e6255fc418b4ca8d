//! libxml2 2.9.14 fails on three correct uses of simple types.
//!
//! - It refuses `anySimpleType` as a member of a union (`xsd/union-of-any-simple-type`).
//! - It refuses a restriction of simple content that is `anySimpleType` (`xsd/restriction-of-any-simple-content`).
//! - It hangs on a substitute whose type is a member of its head's union (`xsd/substitute-of-a-member-type`).

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::LossKind;
use hedgerow_rewrite::Cause;

use crate::components::Components;
use crate::edit::editor::Editor;
use crate::model::{ComplexId, Content, DerivationMethods, ElementId, SimpleBody, SimpleType, Type};

/// If the type is a union that has `anySimpleType`, gives it `string` instead, which takes the same texts.
pub(crate) fn replace_any_simple_member(editor: &mut Editor, kind: Type) {
    let Type::Simple(id) = kind else { return };
    let SimpleBody::Union(members) = &mut editor.schema[id].body else { return };
    if !members.contains(&Type::AnySimple) {
        return;
    }
    for member in members.iter_mut().filter(|member| **member == Type::AnySimple) {
        *member = Type::Builtin(Builtin::String);
    }
    let span = editor.schema[id].step.span;
    editor.repaired(span, "libxml2 takes no `anySimpleType` in a union, so that became `string`");
    editor.may_widen(LossKind::Datatype, kind, span, "`anySimpleType` became `string` in this union");
}

/// The types that restrict simple content that is `anySimpleType`, and have no simple type of their own to start from.
pub(crate) fn restrictions_of_any_content(components: &Components<'_>) -> Vec<ComplexId> {
    let is_one = |&id: &ComplexId| {
        let written = &components.schema[id];
        let (base, method) = written.base();
        method == DerivationMethods::RESTRICTION
            && matches!(written.content, Content::Simple(None, _))
            && components.complex(base).space().is_some_and(|space| space.kind == Type::AnySimple)
    };
    components.complex_types().filter(is_one).collect()
}

/// Gives each of those a simple type to start from.
pub(crate) fn start_from_string(editor: &mut Editor, restrictions: Vec<ComplexId>) {
    for id in restrictions {
        let string = SimpleBody::Restriction(Type::Builtin(Builtin::String), Vec::new());
        let string = editor.schema.add(SimpleType::from(string));
        if let Content::Simple(start, _) = &mut editor.schema[id].content {
            *start = Some(string);
        }
        let span = editor.schema[id].meta.span;
        editor.repaired(span, "libxml2 restricts no content of `anySimpleType`, so this starts from `string`");
    }
}

/// The elements whose type derives from a head's only as a member of a union, each with that union.
pub(crate) fn substitutes_of_member_types(components: &Components<'_>) -> Vec<(ElementId, Type)> {
    let schema = components.schema;
    let union_for = |id: ElementId| {
        let own = schema.element_type(id);
        let of_heads = schema.primary_heads(id).map(|head| schema.element_type(head));
        let has_as_member = |&union: &Type| {
            schema.lineage(own).all(|base| base != union) && components.derives(own, union, DerivationMethods::NONE)
        };
        // The outermost union serves for all the heads below it. One without a name cannot be used twice.
        of_heads.filter(has_as_member).last().filter(|&union| own.is_simple() && !schema.is_anonymous(union))
    };
    components.global_elements().filter_map(|id| Some((id, union_for(id)?))).collect()
}

/// Gives each of those its union, which widens it.
pub(crate) fn give_types_of_heads(editor: &mut Editor, substitutes: Vec<(ElementId, Type)>) {
    for (id, union) in substitutes {
        editor.schema[id].kind = Some(union);
        let span = editor.schema[id].meta.span;
        editor.repaired(
            span,
            "libxml2 hangs on a substitute whose type is a member of its head's union, so this has the union",
        );
        let message = "this substitute had to get the type of its head";
        editor.causes.push(Cause { span, elements: vec![span], ..Cause::general(LossKind::Datatype, message) });
    }
}
