//! Uses a declaration in another place than its own.
//!
//! Most can be copied. One that has a type of its own or a key exists only once, and one in a namespace can stand only in
//! a document for that. Those move into a group, to which all places refer.

use hedgerow_grammar::Name;
use itertools::Itertools;

use super::round::Round;
use crate::model::{
    AttributeGroup, AttributeItem, AttributeUse, Attributes, DocumentId, Element, ElementId, Group, GroupId, Item,
    Meta, Namespaces, Particle, Term, Type, Wildcard,
};

impl Round<'_> {
    /// Whether a local declaration of this name can stand in the document.
    pub fn can_declare(&self, name: &Name, document: DocumentId) -> bool {
        name.namespace.is_empty() || name.namespace == self.editor.schema[document].target
    }

    /// A new group in the document, with a name like `wanted`.
    pub fn group_around(&mut self, term: Term, document: DocumentId, wanted: &str) -> GroupId {
        let group =
            Group { meta: Meta::default(), name: Name::new("", ""), model: Particle::from(term).into_group_body() };
        let id = self.editor.schema.add(group);
        self.editor.publish(Item::Group(id), document, wanted);
        id
    }

    /// A new declaration, as a term for a model in this document.
    pub fn declared(&mut self, element: Element, document: DocumentId) -> Term {
        let name = element.name.clone();
        let term = Term::Element(self.editor.schema.add(Element { is_global: false, heads: Vec::new(), ..element }));
        if self.can_declare(&name, document) {
            return term;
        }
        let home = self.editor.document_for(&name.namespace, document);
        Term::Group(self.group_around(term, home, &name.local))
    }

    /// The element's type. That, and those of its alternatives, are named now if they had no name.
    pub fn named_type_of(&mut self, id: ElementId) -> Type {
        let declared = self.editor.schema.element_type(id);
        let of_alternatives = self.editor.schema[id].alternatives.iter().map(|alternative| alternative.kind);
        for kind in [declared].into_iter().chain(of_alternatives).collect_vec() {
            if let Some(item) = kind.item().filter(|_| self.editor.schema.is_anonymous(kind)) {
                let wanted = format!("{}.type", self.editor.schema[id].name.local);
                self.editor.publish(item, self.document_of(item), &wanted);
            }
        }
        declared
    }

    /// A local copy. A key is declared only once, so the copy refers to those of the original; in XSD 1.0 it has none.
    pub fn copied(&mut self, id: ElementId, document: DocumentId) -> Term {
        let kind = Some(self.named_type_of(id));
        let mut copy = Element { kind, ..self.editor.schema[id].clone() };
        copy.referenced_keys.append(&mut copy.keys);
        if !self.editor.schema.is_xsd11() {
            for key in copy.referenced_keys.drain(..) {
                let [element, key] = [&copy.name.local, &self.editor.schema[key].name.local];
                self.editor.note(format!(
                    "a repair had to declare `{element}` again, and the key `{key}` does not hold there"
                ));
            }
        }
        self.declared(copy, document)
    }

    /// A term for what the element is as a term in its own place.
    pub fn element_term(&mut self, id: ElementId, document: DocumentId) -> Term {
        let schema = &self.editor.schema;
        if schema[id].is_global {
            return Term::Element(id);
        } else if let Some(&holder) = self.editor.holders.get(&id) {
            return Term::Group(holder);
        }
        let is_plain = schema.can_be_declared_again(id);
        // No group can stand in an `all`.
        let is_in = |particle: &Particle| {
            particle.is_all() && particle.parts().any(|part| matches!(part.term, Term::Element(member) if member == id))
        };
        let mut models = schema
            .complex_types
            .iter()
            .filter_map(|kind| kind.particle())
            .chain(schema.groups.iter().map(|group| &group.model));
        if is_plain || models.any(is_in) {
            return self.copied(id, document);
        }
        // The references are put in before the group is made, or its own declaration would become one too.
        let holder = GroupId(schema.groups.len());
        self.editor.schema.change_particles(|particle| {
            if matches!(particle.term, Term::Element(own) if own == id) {
                particle.term = Term::Group(holder);
            }
        });
        let wanted = format!("{}.in.{}", self.editor.schema[id].name.local, self.owner_name(Item::Element(id)));
        let made = self.group_around(Term::Element(id), self.document_of(Item::Element(id)), &wanted);
        assert_eq!(made, holder);
        self.editor.holders.insert(id, holder);
        Term::Group(holder)
    }

    /// The wildcard as a term for this document. `##other` is relative, so it may have to stand in a group of another.
    pub fn wildcard_term(&mut self, wildcard: &Wildcard, document: DocumentId) -> Term {
        let term = Term::Any(wildcard.clone());
        match &wildcard.namespaces {
            Namespaces::Other(own) if *own != self.editor.schema[document].target => {
                let home = self.editor.document_for(own, document);
                Term::Group(self.group_around(term, home, "other.element"))
            }
            _ => term,
        }
    }

    /// A particle of the same shape, for this document.
    pub fn particle(&mut self, particle: &Particle, document: DocumentId) -> Particle {
        let term = match &particle.term {
            Term::Element(id) => self.element_term(*id, document),
            Term::Any(wildcard) => self.wildcard_term(wildcard, document),
            Term::Group(id) => Term::Group(*id),
            Term::Model(compositor, parts) => {
                Term::Model(*compositor, parts.iter().map(|part| self.particle(part, document)).collect())
            }
        };
        Particle { meta: particle.meta.clone(), occurs: particle.occurs, term }
    }

    fn attribute_group(
        &mut self,
        attributes: Attributes,
        namespace: &std::sync::Arc<str>,
        near: DocumentId,
        wanted: &str,
    ) -> AttributeItem {
        let id = self.editor.schema.add(AttributeGroup { meta: Meta::default(), name: Name::new("", ""), attributes });
        let home = self.editor.document_for(namespace, near);
        self.editor.publish(Item::AttributeGroup(id), home, wanted);
        AttributeItem::Group(Box::default(), id)
    }

    /// A new use of an attribute, as an item for a type in this document.
    pub fn attribute(&mut self, usage: AttributeUse, document: DocumentId) -> AttributeItem {
        let declaration = self.editor.schema[usage.attribute].clone();
        let item = AttributeItem::Use(self.editor.schema.add(usage));
        if declaration.is_global || self.can_declare(&declaration.name, document) {
            return item;
        }
        let Name { namespace, local } = &declaration.name;
        self.attribute_group(Attributes { items: vec![item], ..Attributes::default() }, namespace, document, local)
    }

    pub fn add_attribute_wildcard(&mut self, wildcard: Wildcard, document: DocumentId, attributes: &mut Attributes) {
        let namespaces = wildcard.namespaces.clone();
        let wildcard = Some((Meta::default(), wildcard));
        match namespaces {
            Namespaces::Other(own) if own != self.editor.schema[document].target => {
                let group = self.attribute_group(
                    Attributes { wildcard, ..Attributes::default() },
                    &own,
                    document,
                    "other.attributes",
                );
                attributes.items.push(group);
            }
            _ => attributes.wildcard = wildcard,
        }
    }
}
