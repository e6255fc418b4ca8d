//! Keys, ID references and assertions after a repair.
//!
//! They are outside the verdict, yet a wider type can make them reject a document: once `<a>1</a>` as an `int` and
//! `<a>1</a>` as a `string` share a type, they are duplicates. So a key goes when a declaration under its fields changes,
//! and references become plain names when an ID does. Likewise an assertion goes when a declaration changes that it
//! could test: `@low le @high` compares numbers only as long as the two are numbers.

use hedgerow_datatypes::{Builtin, Whitespace};
use hedgerow_grammar::{KeyRoute, LossKind, Name, OrderedSet};
use hedgerow_rewrite::Cause;
use hedgerow_rewrite::references;
use hedgerow_xml::is_name_char;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::editor::{Editing, Editor};
use super::subset::Occurring;
use crate::components::Components;
use crate::model::{Assertion, ComplexId, ElementId, Item, Key, KeyCategory, KeyId, Schema, Type, ValueConstraint};

/// What decides which texts of a declaration are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Values {
    None,
    Atomic(Builtin, Whitespace),
    Of(Type),
}

/// An element or an attribute, as a key or a reference sees it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Carrier {
    name: Name,
    is_attribute: bool,
    values: Values,
    default: Option<String>,
    can_be_id: bool,
}

impl Carrier {
    fn new(components: &Components<'_>, name: &Name, kind: Type, constraint: Option<&ValueConstraint>) -> Self {
        let values = match components.complex(kind).space() {
            None => Values::None,
            Some(space) => space
                .datatype()
                .map_or(Values::Of(space.kind), |own| Values::Atomic(own.builtin().primitive(), space.whitespace())),
        };
        Self {
            name: name.clone(),
            is_attribute: false,
            values,
            default: constraint.map(|constraint| constraint.value.text.clone()),
            can_be_id: components.schema.rests_on(kind, |builtin| builtin == Builtin::Id),
        }
    }

    /// Whether a field of the key can end at it. `owner` is the name of the element that has the key.
    fn is_field_of(&self, key: &Key, owner: &Name) -> bool {
        let paths = key.paths.iter().map(|path| &path.2.routes);
        let selects = |route: &KeyRoute| {
            route.steps.last().map_or(route.is_deep || *owner == self.name, |names| names.contains(&self.name))
        };
        let is_selected = !self.is_attribute && paths.clone().take(1).flatten().any(selects);
        paths.skip(1).flatten().any(|route| match (&route.attribute, route.steps.last()) {
            (Some(names), _) => self.is_attribute && names.contains(&self.name),
            (None, Some(names)) => !self.is_attribute && names.contains(&self.name),
            (None, None) => is_selected || (route.is_deep && !self.is_attribute),
        })
    }
}

fn carriers<'a>(components: &Components<'_>, items: impl IntoIterator<Item = &'a Item>) -> FxHashSet<Carrier> {
    let schema = components.schema;
    let mut found = FxHashSet::default();
    for item in items {
        match *item {
            Item::Element(id) => {
                let element = &schema[id];
                let carrier = |kind| Carrier::new(components, &element.name, kind, element.constraint.as_ref());
                found.extend(schema.selectable_types(id).map(carrier));
            }
            Item::Complex(id) => {
                for (name, &usage) in &components.complex(Type::Complex(id)).attributes.uses {
                    let attribute = &schema[schema[usage].attribute];
                    let constraint = schema[usage].constraint.as_ref().or(attribute.constraint.as_ref());
                    found.insert(Carrier {
                        is_attribute: true,
                        ..Carrier::new(components, name, attribute.kind, constraint)
                    });
                }
            }
            _ => {}
        }
    }
    found
}

fn loosen_references(editor: &mut Editor) {
    editor.schema.change_types(|kind| match kind {
        Type::Builtin(builtin @ Builtin::IdRef) => *builtin = Builtin::NcName,
        Type::Builtin(builtin @ Builtin::IdRefs) => *builtin = Builtin::NmTokens,
        _ => {}
    });
    editor.note(references::NOTE.into());
    editor.causes.push(Cause::general(LossKind::Datatype, references::NOTE));
}

/// What can occur inside the element at or below one of those that a wildcard has absorbed. Where the element itself is
/// absorbed, its keys are not checked at all, and so reject nothing.
fn unchecked_below(components: &Components<'_>, owner: ElementId, absorbed: &[ElementId]) -> OrderedSet<Item> {
    if absorbed.is_empty() {
        return OrderedSet::default();
    }
    let scope = Occurring::below(components, [owner]);
    let recurs = || scope.referenced.iter().any(|&head| components.substitution_group(head).contains(&owner));
    let is_inside = |&id: &ElementId| if id == owner { recurs() } else { scope.items.contains(&Item::Element(id)) };
    Occurring::below(components, absorbed.iter().copied().filter(is_inside)).items
}

/// Drops the assertions whose test has the name of one of these, or a step that matches any name.
fn drop_assertions_on(editor: &mut Editor, changed: &[&Carrier], types: impl Iterator<Item = ComplexId>) {
    let could_test = |assertion: &Assertion| {
        let test = &assertion.test.xpath.text;
        let words: FxHashSet<&str> = test.split(|character| character == ':' || !is_name_char(character)).collect();
        let matches_any = test.contains('*') || words.contains("node");
        changed.iter().any(|carrier| matches_any || words.contains(&*carrier.name.local))
    };
    let why = "this assertion was dropped, as a repair changed the type of a value that it may test";
    types.for_each(|id| editor.drop_assertions(id, could_test, why));
}

/// Drops the keys, the references and the assertions that the repairs since `before` could make reject a document.
pub(super) fn drop_disturbed(editor: &mut Editor, before: &Schema) -> Editing<()> {
    let old = Components::of(before)?;
    let keys_of = |owner: ElementId| {
        before[owner].keys.iter().chain(&before[owner].referenced_keys).map(move |&key| (key, owner))
    };
    let keys = old.elements().flat_map(keys_of).collect_vec();
    let has_references = old.has_id_references();
    let has_assertions = before.complex_types.iter().any(|kind| !kind.assertions.is_empty());
    if keys.is_empty() && !has_references && !has_assertions {
        return Ok(());
    }
    let new = Components::of(&editor.schema)?;
    let absorbed = editor.absorbed.iter().copied().filter(|id| id.0 < before.elements.len()).collect_vec();
    let hidden = carriers(&old, &Occurring::below(&old, absorbed.iter().copied()).items);
    let were = carriers(&old, &old.all);
    let are = carriers(&new, &new.all);
    let asserting = new.complex_types().filter(|&id| !editor.schema[id].assertions.is_empty()).collect_vec();
    drop(new);
    if has_references && were.difference(&are).chain(&hidden).any(|carrier| carrier.can_be_id) {
        loosen_references(editor);
    }
    let changed = were.symmetric_difference(&are).collect_vec();
    drop_assertions_on(editor, &changed, asserting.into_iter());
    let is_disturbed = |&(key, owner): &(KeyId, ElementId)| {
        let is_field = |carrier: &Carrier| carrier.is_field_of(&before[key], &before[owner].name);
        if changed.iter().copied().any(is_field) {
            return true;
        }
        // Below a wildcard that does not check, a field has no typed value, and a key gathers nothing to refer to.
        let routes = || before[key].paths.iter().flat_map(|path| &path.2.routes);
        let is_on_a_path = |&id: &ElementId| {
            routes().any(|route| route.is_deep || route.steps.iter().any(|names| names.contains(&before[id].name)))
        };
        let on_paths = absorbed.iter().copied().filter(is_on_a_path).collect_vec();
        let hides_target = || match before[key].role {
            KeyCategory::Reference(target) if !before[owner].keys.contains(&target) => {
                let unseen = unchecked_below(&old, owner, &absorbed);
                unseen.iter().filter_map(|item| item.as_element()).any(|id| before[id].keys.contains(&target))
            }
            _ => false,
        };
        carriers(&old, &unchecked_below(&old, owner, &on_paths)).iter().any(is_field) || hides_target()
    };
    for (id, _) in keys.into_iter().filter(is_disturbed) {
        for gone in editor.schema.drop_key(id) {
            let name = &before[gone].name.local;
            editor.notes.push(format!("the key `{name}` was dropped: a repair changed the values that it compares"));
        }
    }
    Ok(())
}
