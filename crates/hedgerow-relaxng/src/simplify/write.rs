//! From a model back to the members of a grammar.

use hedgerow_grammar::Span;
use hedgerow_grammar::schema::{Component, ComponentKind, Definition, Pattern, PatternKind};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::leaves::{LabelId, NotesId};
use super::model::{DefinitionId, Kind, Member, Model, PatternId};
use super::usage::Usage;

/// The definitions in use, in the author's order and divisions. New ones come last. All must have their names.
pub fn members(model: &Model) -> Vec<Component> {
    let in_use = Usage::of(model).definitions;
    let mut unwritten = in_use.iter().copied().collect();
    let mut members = outlined(model, &model.outline, &mut unwritten);
    // The last word of a new name tells its kind, such as `attributes` or `values`.
    let by_kind = |&id: &DefinitionId| model[id].name.as_deref().map(|name| (name.rsplit('.').next(), name));
    let added = in_use.into_iter().filter(|id| unwritten.contains(id)).sorted_by_key(by_kind);
    members.extend(added.map(|id| definition(model, id)));
    members
}

fn has_definitions(member: &Member) -> bool {
    match member {
        Member::Definition(_) => true,
        Member::Div(_, _, inner) => inner.iter().any(has_definitions),
        Member::Annotation(_) => false,
    }
}

fn outlined(model: &Model, outline: &[Member], unwritten: &mut FxHashSet<DefinitionId>) -> Vec<Component> {
    let mut members = Vec::new();
    for member in outline {
        match member {
            Member::Definition(id) => members.extend(unwritten.remove(id).then(|| definition(model, *id))),
            Member::Annotation(annotation) => members.push(Component::clone(annotation)),
            Member::Div(notes, span, inner) => {
                let before = unwritten.len();
                let inner = outlined(model, inner, unwritten);
                // A division is about its definitions, and goes when the last of them has gone.
                if unwritten.len() == before && has_definitions(member) {
                    continue;
                }
                match *notes {
                    NotesId::NONE => members.extend(inner),
                    _ => members
                        .push(Component::new(ComponentKind::Div(inner), *span).annotated(model.leaves[*notes].clone())),
                }
            }
        }
    }
    members
}

fn definition(model: &Model, id: DefinitionId) -> Component {
    let definition = Definition { name: model[id].name.clone(), combine: None, body: pattern(model, model[id].body) };
    Component::new(ComponentKind::Define(definition), model[id].span).annotated(model.leaves[model[id].notes].clone())
}

fn pattern(model: &Model, id: PatternId) -> Pattern {
    let part = |id| Box::new(pattern(model, id));
    let label = |id: LabelId| Box::new(model.leaves[id].written.clone());
    let mut span = Span::NONE;
    let kind = match model[id].kind {
        Kind::Element(names, content) => PatternKind::Element(label(names), part(content)),
        Kind::Attribute(names, value) => PatternKind::Attribute(label(names), part(value)),
        Kind::Join(operator, ref members) => {
            PatternKind::Join(operator, members.iter().map(|&member| pattern(model, member)).collect())
        }
        Kind::Repeat(body, occurs) => PatternKind::Repeat(part(body), occurs),
        Kind::List(tokens) => PatternKind::List(part(tokens)),
        Kind::Mixed(body) => PatternKind::Mixed(part(body)),
        Kind::Except([base, except]) => PatternKind::Except(part(base), part(except)),
        Kind::Ref(target) => PatternKind::Ref(model[target].name.clone().expect("definitions are named first")),
        Kind::Value(value) => {
            // A warning about a datatype needs its place.
            span = model.leaves[value].written.span;
            model.leaves[value].written.kind.clone()
        }
        Kind::Empty => PatternKind::Empty,
        Kind::Text => PatternKind::Text,
        Kind::Chars => PatternKind::Chars,
        Kind::NotAllowed => PatternKind::NotAllowed,
    };
    Pattern::new(kind, span).annotated(model.leaves[model[id].notes].clone())
}
