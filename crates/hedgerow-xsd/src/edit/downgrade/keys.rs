//! In XSD 1.1 an element may refer to the key of another. In 1.0 it needs a copy, under a name of its own.
//!
//! A `keyref` then finds only the values of the very key that it names. So it is pointed at the one copy that lies in its
//! scope, and is dropped if there are several.

use hedgerow_grammar::OrderedMap;
use itertools::Itertools;

use crate::edit::editor::{Editing, Editor};
use crate::edit::rebuild::Round;
use crate::edit::subset::Occurring;
use crate::model::{DerivationMethods, ElementId, Item, Key, KeyCategory, KeyId, Meta};

pub(super) fn declare_referenced(editor: &mut Editor) -> Editing<()> {
    if editor.schema.elements.iter().all(|element| element.referenced_keys.is_empty()) {
        return Ok(());
    }
    Round::run(editor, |round| {
        let copies = round.copy_referenced_keys();
        round.redirect_key_references(&copies);
    })
}

/// For each key that others referred to, every element that had it, with what that has in its place now.
type Copies = OrderedMap<KeyId, Vec<(ElementId, Option<KeyId>)>>;

impl Round<'_> {
    fn copy_referenced_keys(&mut self) -> Copies {
        let components = self.components;
        let schema = components.schema;
        let restrictions = components
            .complex_types()
            .filter(|&id| matches!(schema[id].base(), (base, DerivationMethods::RESTRICTION) if base.item().is_some()));
        let mut in_restrictions = Vec::new();
        for particle in restrictions.filter_map(|id| schema[id].particle()) {
            particle.each(&mut |part| in_restrictions.extend(part.term.element().filter(|&id| !schema[id].is_global)));
        }
        let mut copies = Copies::default();
        for id in components.elements() {
            for key in std::mem::take(&mut self.editor.schema[id].referenced_keys) {
                let [element, name] = [&schema[id].name.local, &schema[key].name.local];
                let copy = (!in_restrictions.contains(&id)).then(|| {
                    let namespace = &schema[self.document_of(Item::Element(id))].target;
                    let name = self.editor.fresh_name("key", namespace, &format!("{name}.in.{element}"));
                    let meta = Meta { id: None, ..schema[key].meta.clone() };
                    self.editor.schema.add(Key { meta, name, ..schema[key].clone() })
                });
                if copy.is_none() {
                    self.editor.note(format!(
                        "the key `{name}` was dropped from `{element}` in a restriction, where XSD 1.0 allows no copy of it"
                    ));
                }
                self.editor.schema[id].keys.extend(copy);
                copies.entry(key).or_default().push((id, copy));
            }
        }
        for id in components.elements() {
            for &key in &schema[id].keys {
                copies.get_mut(&key).into_iter().for_each(|holders| holders.push((id, Some(key))));
            }
        }
        copies
    }

    fn redirect_key_references(&mut self, copies: &Copies) {
        for id in self.components.elements() {
            for reference in self.editor.schema[id].keys.clone() {
                let KeyCategory::Reference(key) = self.editor.schema[reference].role else { continue };
                let Some(holders) = copies.get(&key) else { continue };
                let scope = Occurring::below(self.components, [id]).items;
                let in_scope = holders.iter().filter(|holder| scope.contains(&Item::Element(holder.0)));
                match in_scope.map(|holder| holder.1).at_most_one() {
                    Ok(None) => {}
                    Ok(Some(Some(copy))) => self.editor.schema[reference].role = KeyCategory::Reference(copy),
                    _ => {
                        self.editor.schema[id].keys.retain(|&own| own != reference);
                        let [own, key] = [reference, key].map(|id| &self.editor.schema[id].name.local);
                        self.editor.note(format!(
                            "the `keyref` `{own}` was dropped: in XSD 1.0 the elements below it cannot share the key `{key}`"
                        ));
                    }
                }
            }
        }
    }
}
