//! Uses a declaration in another place than its own.
//!
//! Most can be copied. One that has a type of its own or a key exists only once, and one in a namespace can stand only in
//! a document for that. Those move into a group, to which all places refer.

use hedgerow_grammar::Name;

use super::round::Round;
use crate::model::{
    AttributeGroup, AttributeItem, AttributeUse, Attributes, Compositor, DocumentId, Element, ElementId, Group,
    GroupId, Item, Meta, Namespaces, Particle, Term, Type, Wildcard,
};

impl Round<'_> {
    fn can_declare(&self, name: &Name, document: DocumentId) -> bool {
        name.namespace.is_empty() || name.namespace == self.editor.schema[document].target
    }

    fn group_around(&mut self, term: Term, document: DocumentId, wanted: &str) -> GroupId {
        let group =
            Group { meta: Meta::default(), name: Name::new("", ""), model: Particle::from(term).into_body(true) };
        let id = self.editor.schema.add(group);
        self.editor.publish(Item::Group(id), document, wanted);
        id
    }

    /// A new declaration, as a term for a model in this document.
    pub(super) fn declared(&mut self, element: Element, document: DocumentId) -> Term {
        let name = element.name.clone();
        let term = Term::Element(self.editor.schema.add(Element { is_global: false, heads: Vec::new(), ..element }));
        if self.can_declare(&name, document) {
            return term;
        }
        let home = self.editor.document_for(&name.namespace, document);
        Term::Group(self.group_around(term, home, &name.local))
    }

    /// The element's type, named now if it had no name.
    pub(super) fn named_type_of(&mut self, id: ElementId) -> Type {
        let kind = self.editor.schema.element_type(id);
        if let Some(item) = kind.item().filter(|_| self.editor.schema.is_anonymous(kind)) {
            let wanted = format!("{}.type", self.editor.schema[id].name.local);
            self.editor.publish(item, self.document_of(item), &wanted);
        }
        kind
    }

    /// A local copy, without keys.
    pub(super) fn copied(&mut self, id: ElementId, document: DocumentId) -> Term {
        let kind = Some(self.named_type_of(id));
        self.declared(Element { kind, keys: Vec::new(), ..self.editor.schema[id].clone() }, document)
    }

    /// A term for what the element is as a term in its own place.
    pub(super) fn element_term(&mut self, id: ElementId, document: DocumentId) -> Term {
        let schema = &self.editor.schema;
        if schema[id].is_global {
            return Term::Element(id);
        } else if let Some(&holder) = self.memory.holders.get(&id) {
            return Term::Group(holder);
        }
        let is_plain = schema[id].keys.is_empty() && !schema.is_anonymous(schema.element_type(id));
        // No group can stand in an `all`.
        let is_in = |particle: &Particle| {
            matches!(particle.term, Term::Model(Compositor::All, _))
                && particle.parts().any(|part| matches!(part.term, Term::Element(member) if member == id))
        };
        let mut models = schema
            .complex_types
            .iter()
            .filter_map(|kind| kind.particle())
            .chain(schema.groups.iter().map(|group| &group.model));
        if is_plain || models.any(is_in) {
            return self.copied(id, document);
        }
        let holder = GroupId(schema.groups.len());
        self.editor.schema.change_particles(|particle| {
            if matches!(particle.term, Term::Element(own) if own == id) {
                particle.term = Term::Group(holder);
            }
        });
        let wanted = format!("{}.in.{}", self.editor.schema[id].name.local, self.owner_name(Item::Element(id)));
        self.group_around(Term::Element(id), self.document_of(Item::Element(id)), &wanted);
        self.memory.holders.insert(id, holder);
        Term::Group(holder)
    }

    pub(super) fn wildcard_term(&mut self, wildcard: &Wildcard, document: DocumentId) -> Term {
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
    pub(super) fn particle(&mut self, particle: &Particle, document: DocumentId) -> Particle {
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

    pub(super) fn attribute(&mut self, usage: AttributeUse, document: DocumentId) -> AttributeItem {
        let declaration = self.editor.schema[usage.attribute].clone();
        let item = AttributeItem::Use(self.editor.schema.add(usage));
        if declaration.is_global || self.can_declare(&declaration.name, document) {
            return item;
        }
        let Name { namespace, local } = &declaration.name;
        self.attribute_group(Attributes { items: vec![item], wildcard: None }, namespace, document, local)
    }

    pub(super) fn add_attribute_wildcard(
        &mut self,
        wildcard: Wildcard,
        document: DocumentId,
        attributes: &mut Attributes,
    ) {
        let namespaces = wildcard.namespaces.clone();
        let wildcard = Some((Meta::default(), wildcard));
        match namespaces {
            Namespaces::Other(own) if own != self.editor.schema[document].target => {
                let group = self.attribute_group(
                    Attributes { items: Vec::new(), wildcard },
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
