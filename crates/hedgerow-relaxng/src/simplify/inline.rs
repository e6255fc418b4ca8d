//! Writes definitions out in the place of their references, where that is shorter.

use hedgerow_grammar::OrderedSet;

use super::leaves::NotesId;
use super::model::{DefinitionId, Kind, Memo, Model, Node, PatternId};
use super::usage::Usage;

/// An element with this many around it keeps its definition, so that the text does not drift off to the right.
const MOST_ELEMENTS_AROUND: usize = 4;
/// Likewise for any pattern with this many around it.
const MOST_PATTERNS_AROUND: usize = 24;

/// A start with more alternatives than this stays a list of names, as that of a DTD is.
const MOST_ROOTS_IN_PLACE: usize = 8;

/// Replaces each reference to a definition that is only another reference, `empty` or `text`, and has no annotations.
pub fn inline_aliases(model: &mut Model) {
    let memo = &mut Memo::default();
    for id in Usage::of(model).definitions {
        model[id].body = model.rewrite(model[id].body, memo, &mut |model, mut part| {
            while let Node { kind: Kind::Ref(alias), notes } = model[part]
                && model[alias].notes == NotesId::NONE
                && let Some(Kind::Ref(_) | Kind::Empty | Kind::Text) = model.if_bare(model[alias].body)
            {
                part = model.annotated(model[alias].body, notes);
            }
            part
        });
    }
}

/// What stands around a pattern in its definition.
#[derive(Clone, Copy, Default)]
struct Around {
    /// The innermost element.
    element: Option<PatternId>,
    elements: usize,
    patterns: usize,
}

/// Replaces the only reference to a definition, if `is_wanted` says so of the definition and of the element around the
/// reference. The definition's annotations go with its pattern.
pub fn inline_single_uses(model: &mut Model, is_wanted: impl Fn(&Model, DefinitionId, Option<PatternId>) -> bool) {
    let mut inliner =
        Inliner { usage: Usage::of(model), is_wanted, kept: OrderedSet::from_iter([DefinitionId::START]) };
    let mut next = 0;
    while let Some(&id) = inliner.kept.get_index(next) {
        let has_many_roots = id == DefinitionId::START && model.parts(model[id].body).len() > MOST_ROOTS_IN_PLACE;
        let around = Around { elements: if has_many_roots { MOST_ELEMENTS_AROUND } else { 0 }, ..Around::default() };
        model[id].body = inliner.pattern(model, model[id].body, around);
        next += 1;
    }
}

struct Inliner<F> {
    usage: Usage,
    is_wanted: F,
    /// The definitions that are known to stay.
    kept: OrderedSet<DefinitionId>,
}

impl<F: Fn(&Model, DefinitionId, Option<PatternId>) -> bool> Inliner<F> {
    fn pattern(&mut self, model: &mut Model, id: PatternId, around: Around) -> PatternId {
        let Node { kind: Kind::Ref(target), notes } = model[id] else {
            let mut inside = Around { patterns: around.patterns + 1, ..around };
            if model.is_element(id) {
                (inside.element, inside.elements) = (Some(id), around.elements + 1);
            }
            return model.map_parts(id, |model, part| self.pattern(model, part, inside));
        };
        let is_too_deep = around.patterns >= MOST_PATTERNS_AROUND
            || (around.elements >= MOST_ELEMENTS_AROUND && model.is_element(model[target].body));
        // A foreign attribute, such as `xml:id`, is that of the definition itself.
        let can_move = model.leaves[model[target].notes].attributes.is_empty();
        if self.usage.references(target) > 1
            || is_too_deep
            || !can_move
            || !(self.is_wanted)(model, target, around.element)
        {
            self.kept.insert(target);
            return id;
        }
        let body = self.pattern(model, model[target].body, around);
        let body = model.annotated(body, model[target].notes);
        model.annotated(body, notes)
    }
}
