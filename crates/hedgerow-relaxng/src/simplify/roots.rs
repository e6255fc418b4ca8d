//! Makes the start a choice of the elements that the user named.

use hedgerow_grammar::schema::Operator;
use hedgerow_grammar::{Grammar, Span, name_class};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::leaves::NotesId;
use super::model::{DefinitionId, Kind, Model, Node, PatternId};
use super::share::refer;

/// `chosen` is the grammar with those roots, and `elements` are the model's, with their places. `None` if a place does not
/// settle which is meant, as in a module that is used twice with different definitions.
pub fn choose(model: &mut Model, elements: &[(Span, PatternId)], chosen: &Grammar) -> Option<()> {
    let bodies = model.definitions.iter().enumerate().skip(1).filter(|(_, definition)| definition.name.is_some());
    let defined: FxHashMap<_, _> = bodies.map(|(index, definition)| (definition.body, DefinitionId(index))).collect();
    let (mut roots, mut added) = (Vec::new(), FxHashMap::default());
    for rule in chosen.children(chosen.start) {
        let names = chosen.label(rule);
        let has_names = |&id: &PatternId| match model[id].kind {
            Kind::Element(label, _) => model.leaves[label].names.overlaps(names),
            _ => false,
        };
        let in_place = elements.iter().filter(|found| found.0 == chosen[rule].span).map(|found| found.1);
        let element = in_place.filter(has_names).all_equal_value().ok()?;
        let Node { kind: Kind::Element(label, content), notes } = model[element] else { return None };
        // Of the definitions with this pattern, the one of the rule's name has the right annotations.
        let is_own = |definition: &super::model::Definition| {
            definition.body == element && definition.name.as_ref() == Some(&chosen[rule].name)
        };
        let own = model.definitions.iter().position(is_own).map(DefinitionId).or(defined.get(&element).copied());
        roots.push(if model.leaves[label].names != *names {
            // Of the names that it matches, only some are to be roots.
            let label = model.leaves.label(name_class(names));
            model.noted(Kind::Element(label, content), notes)
        } else {
            let definition = own.unwrap_or_else(|| *added.entry(element).or_insert_with(|| model.define(element)));
            model.bare(Kind::Ref(definition))
        });
    }
    let start = DefinitionId::START;
    model[start].body = model.join(Operator::Choice, roots);
    // An assertion on the old start was about the old roots.
    if model.leaves.are_bound_to_place(model[start].notes) {
        model[start].notes = NotesId::NONE;
    }
    refer(model, &added);
    Some(())
}
