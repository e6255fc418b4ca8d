//! In XSD 1.1 a local declaration may name another `targetNamespace` than that of its document. In 1.0 it must move into a
//! group in a document for that namespace, to which its old place refers. That is exact, but for a prohibition.

use hedgerow_grammar::LossKind;
use itertools::Itertools;

use crate::edit::editor::{Editing, Editor, owners};
use crate::edit::rebuild::Round;
use crate::model::{AttributeItem, DocumentId, ElementId, Item, Meta, Term, Type, Usage};

pub(super) fn move_home(editor: &mut Editor) -> Editing<()> {
    let schema = &editor.schema;
    let is_foreign = |(&item, &(_, document)): (&Item, &(Item, DocumentId))| {
        let target = &schema[document].target;
        schema.name(item).is_some_and(|name| !name.namespace.is_empty() && name.namespace != *target)
    };
    if !owners(schema).iter().any(is_foreign) {
        return Ok(());
    }
    Round::run(editor, |round| {
        for &item in &round.components.all {
            match item {
                Item::Element(id) => round.move_element_home(id),
                Item::Complex(_) | Item::AttributeGroup(_) => round.move_attributes_home(item),
                _ => {}
            }
        }
    })
}

impl Round<'_> {
    fn move_element_home(&mut self, id: ElementId) {
        let name = &self.components.schema[id].name;
        let document = self.document_of(Item::Element(id));
        if self.can_declare(name, document) {
            return;
        }
        // Its type stays behind, since the local names in that belong to this document.
        let kind = Some(self.named_type_of(id));
        let mut moved = self.editor.schema[id].clone();
        moved.kind = kind;
        // The name of a key is in the namespace of its document.
        for &key in &moved.keys {
            let local = self.editor.schema[key].name.local.clone();
            self.editor.schema[key].name = self.editor.fresh_name("key", &name.namespace, &local);
        }
        let reference = self.declared(moved, document);
        self.editor.schema.change_particles(|particle| {
            if matches!(particle.term, Term::Element(own) if own == id) {
                particle.term = reference.clone();
                particle.meta = Meta::at(particle.meta.span);
            }
        });
    }

    fn move_attributes_home(&mut self, owner: Item) {
        let schema = self.components.schema;
        let document = self.document_of(owner);
        let written = &schema.attributes_of(owner).expect("types and attribute groups have attributes").items;
        let moved = |item: &AttributeItem| match *item {
            AttributeItem::Use(id) => {
                let attribute = &schema[schema[id].attribute];
                let stays = attribute.is_global || self.can_declare(&attribute.name, document);
                if let (false, Usage::Prohibited, Item::Complex(kind)) = (stays, schema[id].usage, owner) {
                    // In a group, a prohibition has no effect.
                    let message = "XSD 1.0 cannot prohibit a local attribute of another namespace";
                    self.editor.may_widen(LossKind::Namespace, Type::Complex(kind), schema[id].meta.span, message);
                }
                if stays { item.clone() } else { self.attribute(schema[id].clone(), document) }
            }
            AttributeItem::Group(..) => item.clone(),
        };
        let items = written.iter().map(moved).collect_vec();
        self.editor.schema.attributes_of_mut(owner).expect("as above").items = items;
    }
}
