//! What an edit hands to the proof: the grammar of the result, that of the source, and the causes of their differences.

use std::sync::Arc;

use hedgerow_format::Edited;
use hedgerow_grammar::{Grammar, NoteId, OrderedMap, OrderedSet, Role, RuleId, Span};
use hedgerow_rewrite::Cause;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::editor::{Editing, Editor};
use crate::components::Components;
use crate::lower::{Instances, lower, lower_from};
use crate::model::{ElementId, Schema, Type, XSD};

const UNNAMED_TYPES: &str =
    "`xsi:type` can no longer name the built-in types that only XSD 1.1 has, such as `xs:dateTimeStamp`";

/// The result, but for its files. `meaning` is the grammar of the source, and `roots` are those that the user chose.
pub(super) fn outcome(
    mut editor: Editor,
    source: &Schema,
    meaning: &Grammar,
    roots: Option<&[ElementId]>,
) -> Editing<Edited> {
    if editor.causes.is_empty() {
        return Ok(Edited { warnings: editor.warnings, notes: editor.notes, ..Edited::default() });
    }
    let components = Components::of(&editor.schema)?;
    let instances = if meaning.origin.interprets_xsi { Instances::InVerdict } else { Instances::Ignored };
    let mut result = lower(&components, instances);
    let mut causes = editor.causes.clone();
    causes.extend(indirect_causes(&editor, &components));
    causes.extend(causes_from_above(&causes, meaning));
    drop(components);
    let source = source.is_xsd11().then(|| grammar_of_source(&mut editor, source, roots, instances)).transpose()?;
    // The result has no test that the source had not, so only the source can have one that makes a difference.
    Arc::make_mut(&mut result.origin).gaps.unchecked.clear();
    Ok(Edited {
        is_exact_by_construction: false,
        files: Vec::new(),
        source,
        grammar: Some(result),
        causes,
        warnings: editor.warnings,
        notes: editor.notes,
    })
}

/// The grammar of a source in XSD 1.1 as far as the verdict is about it. Of the demands that it does not check, it lists
/// those that the result has dropped.
fn grammar_of_source(
    editor: &mut Editor,
    source: &Schema,
    roots: Option<&[ElementId]>,
    instances: Instances,
) -> Editing<Grammar> {
    let components = Components::of(source)?;
    let roots = roots.map_or_else(|| components.global_elements().collect(), <[_]>::to_vec);
    if editor.schema.is_xsd11() {
        let mut grammar = lower_from(&components, instances, &roots);
        let is_dropped =
            |entry: &(Span, String)| editor.dropped_tests.contains(&entry.0) || source.unchecked.contains(entry);
        Arc::make_mut(&mut grammar.origin).gaps.unchecked.retain(is_dropped);
        return Ok(grammar);
    }
    let grammar = lower_from(&components, Instances::InVerdictOfXsd10, &roots);
    let names_builtins = |note: NoteId| match &grammar[note].role {
        Role::TypesFor(name) => ["anyType", "anySimpleType", "anyAtomicType"].iter().any(|local| name.is(XSD, local)),
        _ => false,
    };
    if grammar.note_ids().any(names_builtins) {
        editor.note(UNNAMED_TYPES.into());
    }
    Ok(grammar)
}

/// A changed type shows first in the elements that have it, which its cause lists already. These are the same causes for
/// the elements in which it shows less directly: first through the type of an attribute, an item or a member, and then
/// through `xsi:type`. The proof puts a difference down to the first cause that lists its element.
fn indirect_causes(editor: &Editor, components: &Components<'_>) -> Vec<Cause> {
    let schema = components.schema;
    let mut users = FxHashMap::<Type, Vec<Type>>::default();
    for kind in components.all.iter().filter_map(|item| item.as_type()).filter(|_| !editor.changed_types.is_empty()) {
        let attributes = components.complex(kind).attributes.uses.values().map(|&id| schema[schema[id].attribute].kind);
        for part in attributes.chain(schema.types_within(kind)) {
            users.entry(part).or_default().push(kind);
        }
    }
    let mut declarations = FxHashMap::<Type, Vec<Span>>::default();
    for id in components.elements() {
        declarations.entry(schema.element_type(id)).or_default().push(schema[id].meta.span);
    }
    let places = |types: Vec<Type>| types.iter().filter_map(|kind| declarations.get(kind)).flatten().copied().collect();
    let (mut by_use, mut by_name) = (Vec::new(), Vec::new());
    for &(changed, cause) in &editor.changed_types {
        let mut affected = OrderedSet::from_iter([changed]);
        for next in 0.. {
            let Some(kind) = affected.get_index(next) else { break };
            affected.extend(users.get(kind).into_iter().flatten());
        }
        let bases = affected.iter().filter(|&&kind| !schema.is_anonymous(kind)).flat_map(|&kind| schema.lineage(kind));
        let mut elements: Vec<Span> = places(bases.unique().collect());
        // An element that a wildcard lets in has no place, and can name any type.
        elements.extend((!elements.is_empty() || !schema.is_anonymous(changed)).then_some(Span::NONE));
        by_name.push(Cause { elements, ..editor.causes[cause].clone() });
        by_use.push(Cause { elements: places(affected.into_iter().collect()), ..editor.causes[cause].clone() });
    }
    by_use.into_iter().chain(by_name).collect()
}

/// A change may also show only below its element: when an assertion about a child is gone, it is the child that has new
/// values. These are the causes again, each for the elements that have one of its own as their nearest listed ancestor.
fn causes_from_above(causes: &[Cause], source: &Grammar) -> Vec<Cause> {
    let mut listed = FxHashMap::<Span, usize>::default();
    for (index, cause) in causes.iter().enumerate() {
        cause.elements.iter().for_each(|&span| _ = listed.entry(span).or_insert(index));
    }
    if listed.is_empty() {
        return Vec::new();
    }
    let with_cause = source.reachable().into_iter().filter_map(|rule| Some((rule, *listed.get(&source[rule].span)?)));
    let mut reached: OrderedMap<RuleId, usize> = with_cause.collect();
    let mut below = OrderedMap::<usize, Vec<Span>>::default();
    for next in 0.. {
        let Some((&rule, &cause)) = reached.get_index(next) else { break };
        for child in source.children(source[rule].content) {
            if !reached.contains_key(&child) {
                reached.insert(child, cause);
                below.entry(cause).or_default().push(source[child].span);
            }
        }
    }
    below.into_iter().map(|(cause, elements)| Cause { elements, ..causes[cause].clone() }).collect()
}
