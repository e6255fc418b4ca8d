//! Makes declarations global or local. Every global element may be the root, so this is how an XSD chooses its roots.

use hedgerow_datatypes::{Builtin, Context, tokens};
use hedgerow_grammar::{Diagnostic, Grammar, LossKind, Name, NameSet, OrderedMap};
use hedgerow_rewrite::Cause;
use hedgerow_xml::Node;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::{Editing, Editor, Owners, owners};
use super::subset::Occurring;
use crate::components::Components;
use crate::model::{Element, ElementId, Item, Meta, Namespaces, Schema, Term, ValueConstraint, Wildcard};
use crate::print;

/// How many declarations may come to stand in each other. Parsers limit how deep a document goes.
const DEEPEST_NESTING: usize = 20;

/// Whether one declaration can take the place of the other.
pub(super) fn are_alike(schema: &Schema, ours: ElementId, theirs: ElementId) -> bool {
    let traits = |id: ElementId| {
        let element = &schema[id];
        let value = element.constraint.as_ref().map(|ValueConstraint { is_fixed, value }| {
            let prefixes = tokens(&value.text).map(|word| word.split_once(':').map_or("", |parts| parts.0));
            let is_qualified = schema.rests_on(schema.element_type(id), Builtin::is_qualified);
            let namespaces = prefixes.filter(|_| is_qualified).map(|prefix| value.namespace(prefix)).collect_vec();
            (*is_fixed, &value.text, namespaces)
        });
        (
            &element.name,
            element.is_nillable,
            element.is_abstract,
            element.blocked,
            value,
            element.keys.iter().chain(&element.referenced_keys).collect_vec(),
        )
    };
    schema.have_one_type_table(ours, theirs) && traits(ours) == traits(theirs)
}

/// Whether the declaration would mean the same in a document for its own namespace, where a global one must stand.
fn can_go_home(schema: &Schema, id: ElementId, owners: &Owners) -> bool {
    let is_relative = |wildcard: &Wildcard| matches!(wildcard.namespaces, Namespaces::Other(_));
    let is_tied = |item: Item| match item {
        Item::Complex(id) => {
            let mut found = schema[id].attributes.wildcard.as_ref().is_some_and(|any| is_relative(&any.1));
            found |=
                schema[id].open_content.iter().filter_map(|open| open.wildcard.as_ref()).any(|any| is_relative(&any.1));
            for particle in schema[id].particle().iter() {
                particle.each(&mut |part| found |= matches!(&part.term, Term::Any(any) if is_relative(any)));
            }
            found
        }
        _ => schema.name(item).is_some_and(|name| !name.namespace.is_empty()),
    };
    let item = Item::Element(id);
    owners.get(&item).is_none_or(|place| schema[place.1].target == schema[id].name.namespace)
        || !schema.inside(item).declared.into_iter().any(is_tied)
}

/// Makes the first of each set of like local declarations global, and the particles of all into references to it.
fn promote(editor: &mut Editor, sets: &[Vec<ElementId>]) {
    let owners = owners(&editor.schema);
    let globals: FxHashMap<ElementId, ElementId> =
        sets.iter().flat_map(|set| set.iter().map(|&id| (id, set[0]))).collect();
    let mut metas: FxHashMap<ElementId, Meta> =
        sets.iter().flat_map(|set| &set[1..]).map(|&id| (id, editor.schema[id].meta.clone())).collect();
    editor.schema.change_particles(|particle| {
        if let Term::Element(id) = &mut particle.term
            && let Some(&global) = globals.get(id)
        {
            metas.remove(id).into_iter().for_each(|meta| particle.meta = meta);
            *id = global;
        }
    });
    for first in sets.iter().map(|set| set[0]) {
        let near = owners.get(&Item::Element(first)).map_or(Schema::MAIN, |place| place.1);
        let document = editor.document_for(&editor.schema[first].name.namespace.clone(), near);
        editor.schema[first].is_global = true;
        editor.schema[document].items.push(Item::Element(first));
    }
}

/// The declarations of a grammar's roots, made global.
pub(super) fn roots(editor: &mut Editor, grammar: &Grammar) -> Editing<Vec<ElementId>> {
    let schema = &editor.schema;
    let declared = Components::of(schema)?.elements().collect_vec();
    let mut by_name = OrderedMap::<&Name, Vec<ElementId>>::default();
    for rule in grammar.children(grammar.start) {
        // A rule knows its declaration only by its place. A document that is included in two namespaces has two there.
        let is_declaration = |id: &&ElementId| {
            schema[**id].meta.span == grammar[rule].span && grammar.label(rule).single() == Some(&schema[**id].name)
        };
        let Some(&id) = declared.iter().find(is_declaration) else {
            return Err(Diagnostic::new(grammar[rule].span, "a root that was chosen has no declaration"));
        };
        let set = by_name.entry(&schema[id].name).or_default();
        // An assertion may have cut the rule of one declaration into several.
        set.extend((!set.contains(&id)).then_some(id));
    }
    let sets = by_name.into_values().collect_vec();
    let local = sets.iter().filter(|set| !schema[set[0]].is_global).cloned().collect_vec();
    let owners = owners(schema);
    for set in &sets {
        let Element { name, meta, is_global, .. } = &schema[set[0]];
        let is_taken = !is_global && declared.iter().any(|&id| schema[id].is_global && schema[id].name == *name);
        let obstacle = match () {
            _ if is_taken || !set.iter().all(|&id| are_alike(schema, set[0], id)) => {
                "has several declarations that differ"
            }
            _ if !is_global && !can_go_home(schema, set[0], &owners) => "would mean something else as a global element",
            _ => continue,
        };
        return Err(Diagnostic::new(meta.span, format!("the root `{}` {obstacle}", name.local)));
    }
    if !local.is_empty() {
        promote(editor, &local);
        editor.causes.push(Cause::general(LossKind::Wildcard, "wildcards look up an element that became global"));
    }
    Ok(sets.into_iter().map(|set| set[0]).collect())
}

/// Records that the global elements other than `roots` may be the root too.
pub(super) fn report_further_roots(editor: &mut Editor, roots: &[ElementId], occurring: &Occurring) {
    let schema = &editor.schema;
    let globals = schema.globals().into_iter().filter_map(|global| global.1.as_element());
    let others = globals.filter(|id| !roots.contains(id) && !schema[*id].is_abstract).collect_vec();
    let Some(&first) = others.first() else { return };
    let more = if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
    let message = format!(
        "element `{}`{more} must stay global, and every global element may be the root",
        schema[first].name.local
    );
    editor.causes.push(Cause { span: schema[first].meta.span, ..Cause::general(LossKind::Root, message) });
    if others.iter().any(|&id| occurring.looked_up.contains(&schema[id].name)) {
        editor.notes.push("below the roots, a lax or strict wildcard or `anyType` lets documents use every global element that it matches and every named type, so those were kept".into());
    }
}

/// Whether an element that stands in several places may become local, and so be declared in each.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Copies {
    Allowed,
    None,
}

/// Whether the components of one schema take more markup than those of another.
pub(super) fn is_larger(schema: &Schema, other: &Schema) -> bool {
    fn sizes(schema: &Schema) -> impl Iterator<Item = usize> {
        let printed =
            schema.globals().into_iter().filter_map(|(document, item)| print::component(schema, document, item));
        printed.map(|markup| size(&markup))
    }
    // This leaves out the indentation, which would make a declaration larger for being nested.
    fn size(markup: &hedgerow_xml::Element) -> usize {
        let attributes = markup.attributes.iter().map(|one| one.name.local.len() + one.value.len());
        let children = markup.children.iter().map(|node| match node {
            Node::Element(child) => size(child),
            Node::Text(text) | Node::Comment(text) => text.len(),
        });
        markup.name.local.len() + attributes.chain(children).sum::<usize>()
    }
    // Most subsets are far smaller than their source, of which only the start is then measured.
    sizes(other)
        .try_fold(sizes(schema).sum::<usize>(), |left, size| left.checked_sub(size))
        .is_some_and(|left| left > 0)
}

/// Makes elements local, but copies none if that would make the schema larger than its source.
pub(super) fn make_local_within(schema: &mut Schema, roots: &[ElementId], occurring: &Occurring, source: &Schema) {
    let mut with_copies = schema.clone();
    make_local(&mut with_copies, roots, occurring, Copies::Allowed);
    if is_larger(&with_copies, source) && is_larger(&with_copies, schema) {
        make_local(schema, roots, occurring, Copies::None);
    } else {
        *schema = with_copies;
    }
}

/// Makes local every global element but the roots that can be.
pub(super) fn make_local(schema: &mut Schema, roots: &[ElementId], occurring: &Occurring, copies: Copies) {
    // For each global component, those that refer to it, each with whether it stands in a document of that namespace.
    let mut users = FxHashMap::<Item, Vec<(Item, bool)>>::default();
    let mut in_substitution_groups = FxHashSet::default();
    for (document, global) in schema.globals() {
        if let Some(id) = global.as_element().filter(|&id| !schema[id].heads.is_empty()) {
            in_substitution_groups.extend(schema[id].heads.iter().copied().chain([id]));
        }
        for used in schema.inside(global).referenced {
            let is_at_home = schema.name(used).is_some_and(|name| name.namespace == schema[document].target);
            users.entry(used).or_default().push((global, is_at_home));
        }
    }
    let mut nesting = FxHashMap::<Item, usize>::default();
    let mut localized = FxHashMap::<ElementId, Element>::default();
    let unreached = users.keys().filter(|&item| !occurring.items.contains(item)).sorted();
    for &item in occurring.items.iter().chain(unreached) {
        let (Item::Element(id), Some(users)) = (item, users.get(&item)) else { continue };
        let element = &schema[id];
        let is_bound = roots.contains(&id)
            || in_substitution_groups.contains(&id)
            || element.is_abstract
            || occurring.looked_up.contains(&element.name);
        let is_plain = schema.can_be_declared_again(id);
        let depth = 1 + nesting.get(&users[0].0).unwrap_or(&0);
        let can_move = users.len() == 1 && occurring.items.contains(&item) && depth <= DEEPEST_NESTING;
        let fits = users.iter().all(|user| user.1) || (is_plain && element.name.namespace.is_empty());
        if !is_bound && fits && ((is_plain && (copies == Copies::Allowed || users.len() == 1)) || can_move) {
            nesting.insert(item, depth);
            localized.insert(id, Element { is_global: false, ..element.clone() });
        }
    }
    // Each reference becomes a declaration of its own, with the annotations of both.
    let mut added = Vec::new();
    let first_new = schema.elements.len();
    for document in &mut schema.documents {
        document.items.retain(|item| !matches!(item, Item::Element(id) if localized.contains_key(id)));
    }
    schema.change_particles(|particle| {
        let Term::Element(id) = &mut particle.term else { return };
        let Some(declaration) = localized.get(id) else { return };
        let mut copy = declaration.clone();
        let own = std::mem::replace(&mut particle.meta, Meta::at(copy.meta.span));
        copy.meta.absorb(own);
        *id = ElementId(first_new + added.len());
        added.push(copy);
    });
    schema.elements.append(&mut added);
}

/// Makes global every local element that is the only one of its name, unless a wildcard would then look it up.
pub(super) fn make_global(editor: &mut Editor) -> Editing<()> {
    let schema = &editor.schema;
    let components = Components::of(schema)?;
    let looked_up: NameSet = Occurring::below(&components, components.global_elements()).looked_up;
    let mut by_name = OrderedMap::<&Name, Vec<ElementId>>::default();
    components.elements().for_each(|id| by_name.entry(&schema[id].name).or_default().push(id));
    let owners = owners(schema);
    let can_be_global = |set: &Vec<ElementId>| {
        !looked_up.contains(&schema[set[0]].name)
            && can_go_home(schema, set[0], &owners)
            && set.iter().all(|&id| !schema[id].is_global && are_alike(schema, set[0], id))
    };
    let sets = by_name.into_values().filter(can_be_global).collect_vec();
    drop(components);
    promote(editor, &sets);
    editor
        .causes
        .extend((!sets.is_empty()).then(|| Cause::general(LossKind::Root, "every global element may be the root")));
    Ok(())
}
