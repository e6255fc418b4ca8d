//! A repair may have a restriction state an attribute of its base again, with a type that both have in place. Printed,
//! that is two types, and neither derives from the other. So it needs a name.

use crate::edit::rebuild::Round;
use crate::model::{AttributeItem, ComplexId, DerivationMethods, Item, SimpleBody, Type};

impl Round<'_> {
    pub(super) fn name_restated_types(&mut self) {
        let schema = self.components.schema;
        for item in schema.globals().into_iter().flat_map(|(_, global)| schema.inside(global).declared) {
            if let Item::Complex(id) = item {
                self.name_types_restated_by(id);
            }
        }
    }

    fn name_types_restated_by(&mut self, id: ComplexId) {
        let components = self.components;
        let schema = components.schema;
        let (base @ Type::Complex(_), DerivationMethods::RESTRICTION) = schema[id].base() else { return };
        let inherited = &components.complex(base).attributes.uses;
        for (name, &own) in &components.complex(Type::Complex(id)).attributes.uses {
            let Some(&old) = inherited.get(name) else { continue };
            let is_stated = |item: &AttributeItem| matches!(item, AttributeItem::Use(stated) if *stated == own);
            let [own_attribute, old_attribute] = [own, old].map(|usage| &schema[schema[usage].attribute]);
            if own_attribute.is_global || (own == old && !schema[id].attributes.items.iter().any(is_stated)) {
                continue;
            }
            let is_member =
                matches!(old_attribute.kind, Type::Simple(old) if matches!(schema[old].body, SimpleBody::Union(_)));
            for kind in [old_attribute.kind].into_iter().chain(is_member.then_some(own_attribute.kind)) {
                if let (Type::Simple(simple), true) = (kind, self.editor.schema.is_anonymous(kind)) {
                    let document = self.document_of(Item::Complex(id));
                    self.editor.publish(Item::Simple(simple), document, &format!("{}.value", name.local));
                }
            }
        }
    }
}
