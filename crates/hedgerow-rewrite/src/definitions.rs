//! Merges named models that have the same body.

use hedgerow_grammar::{Expr, ExprId, Grammar, Memo, OrderedMap};
use itertools::Itertools;

/// What two definitions must have in common to be merged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sameness {
    Body,
    /// The name, and the body apart from the notes and names in it.
    NameAndBody,
}

/// Replaces a definition by an earlier one with the same body, unless that would lose what its author wrote of it.
pub(crate) fn merge_equal_definitions(grammar: &mut Grammar) {
    // A DTD that stays a DTD keeps its parameter entities, since each is a place where users can change it.
    if grammar.origin.is_as_spelled() {
        return;
    }
    // One merge can make the bodies of further definitions equal.
    while merge_once(grammar, Sameness::Body) {}
}

/// Replaces a definition by an earlier one with the same name and body, as two versions of a schema have many.
pub(crate) fn merge_repeated_definitions(grammar: &mut Grammar) {
    merge_once(grammar, Sameness::NameAndBody);
}

/// Says whether any definition was replaced.
fn merge_once(grammar: &mut Grammar, sameness: Sameness) -> bool {
    let definition = |id: ExprId| match grammar[id] {
        Expr::Noted(note, body) if grammar[note].name.is_some() => Some((grammar[note].span, id, note, body)),
        _ => None,
    };
    let in_source_order = grammar.exprs_in_use().into_iter().filter_map(definition).sorted().collect_vec();
    let mut first = OrderedMap::default();
    let mut replacements = Memo::default();
    let bare = &mut Memo::default();
    for (_, id, note, body) in in_source_order {
        let key = match sameness {
            Sameness::NameAndBody => (grammar.bare(body, bare), grammar[note].name.clone()),
            Sameness::Body if grammar.operands(body).len() > 1 => (body, None),
            // An alias, a repetition or a leaf is so small that its name is worth more than the merge would save.
            Sameness::Body => continue,
        };
        let kept = *first.entry(key).or_insert(id);
        if kept != id && (sameness == Sameness::NameAndBody || grammar[note].annotations.is_empty()) {
            replacements.insert(id, kept);
        }
    }
    let memo = &mut Memo::default();
    grammar.map_models(|grammar, model| replace(grammar, model, &replacements, memo));
    !replacements.is_empty()
}

/// The expression with the replacements made at any depth, also inside what replaces a definition.
fn replace(grammar: &mut Grammar, id: ExprId, replacements: &Memo, memo: &mut Memo) -> ExprId {
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let result = grammar.map_parts(replacements.get(&id).copied().unwrap_or(id), |grammar, part| {
        replace(grammar, part, replacements, memo)
    });
    *memo.entry(id).or_insert(result)
}
