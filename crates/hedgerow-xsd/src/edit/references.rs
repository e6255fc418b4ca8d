//! Keys and ID references after a repair.
//!
//! They are outside the verdict, yet a wider type can make them reject a document: once `<a>1</a>` as an `int` and
//! `<a>1</a>` as a `string` share a type, they are duplicates. So a key goes when a declaration under its fields changes,
//! and references become plain names when an ID does.

use hedgerow_datatypes::{Builtin, Whitespace};
use hedgerow_grammar::{KeyRoute, LossKind, Name};
use hedgerow_rewrite::Cause;
use hedgerow_rewrite::references;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::editor::Editor;
use super::subset::Occurring;
use crate::components::Components;
use crate::model::{ElementId, Item, Key, KeyId, Schema, Type, ValueConstraint};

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
                found.insert(Carrier::new(
                    components,
                    &element.name,
                    schema.element_type(id),
                    element.constraint.as_ref(),
                ));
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
    let Schema { elements, attributes, simple_types, complex_types, .. } = &mut editor.schema;
    let kinds = (elements.iter_mut().filter_map(|element| element.kind.as_mut()))
        .chain(attributes.iter_mut().map(|attribute| &mut attribute.kind))
        .chain(simple_types.iter_mut().flat_map(|simple| simple.body.types_mut()))
        .chain(complex_types.iter_mut().filter_map(|complex| Some(&mut complex.derivation.as_mut()?.base)));
    for kind in kinds {
        match kind {
            Type::Builtin(builtin @ Builtin::IdRef) => *builtin = Builtin::NcName,
            Type::Builtin(builtin @ Builtin::IdRefs) => *builtin = Builtin::NmTokens,
            _ => {}
        }
    }
    editor.notes.push(references::NOTE.into());
    editor.causes.push(Cause::general(LossKind::Datatype, references::NOTE));
}

/// Drops the keys and the references that the repairs since `before` could make reject a document.
pub(super) fn drop_disturbed(editor: &mut Editor, before: &Schema) -> Option<()> {
    let old = Components::of(before).ok()?;
    let keys = old.elements().flat_map(|owner| before[owner].keys.iter().map(move |&key| (key, owner))).collect_vec();
    let has_references = old.has_id_references();
    if keys.is_empty() && !has_references {
        return Some(());
    }
    let new = Components::of(&editor.schema).ok()?;
    let absorbed = editor.absorbed.iter().copied().filter(|id| id.0 < before.elements.len());
    let unchecked = Occurring::below(&old, absorbed).items;
    let hidden = carriers(&old, &unchecked);
    let were = carriers(&old, &old.all);
    let are = carriers(&new, &new.all);
    drop(new);
    if has_references && were.difference(&are).chain(&hidden).any(|carrier| carrier.can_be_id) {
        loosen_references(editor);
    }
    let changed = were.symmetric_difference(&are).collect_vec();
    let is_disturbed = |&(key, owner): &(KeyId, ElementId)| {
        let is_field = |carrier: &Carrier| carrier.is_field_of(&before[key], &before[owner].name);
        let hidden_below = || carriers(&old, Occurring::below(&old, [owner]).items.intersection(&unchecked));
        changed.iter().copied().any(is_field) || (hidden.iter().any(is_field) && hidden_below().iter().any(is_field))
    };
    for (id, _) in keys.into_iter().filter(is_disturbed) {
        for gone in editor.schema.drop_key(id) {
            let name = &before[gone].name.local;
            editor.notes.push(format!("the key `{name}` was dropped: a repair changed the values that it compares"));
        }
    }
    Some(())
}
