//! What the components of a schema hold and refer to.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::OrderedSet;

use super::declarations::{Attributes, Compositor, KeyCategory, Particle, Term};
use super::ids::{DocumentId, ElementId, Item, KeyId, Type};
use super::meta::DerivationMethods;
use super::schema::Schema;
use super::types::{Content, Facet, SimpleBody};

/// What is written inside one component.
#[derive(Default)]
pub(crate) struct Inside {
    /// The component, and all that are declared in it.
    pub declared: Vec<Item>,
    /// Those that they refer to.
    pub referenced: Vec<Item>,
}

impl Schema {
    /// Whether the names of any wildcard pass the test.
    pub fn has_wildcard(&mut self, test: impl Fn(&super::Namespaces) -> bool) -> bool {
        let mut is_found = false;
        self.change_particles(|particle| is_found |= matches!(&particle.term, Term::Any(any) if test(&any.namespaces)));
        let of_types = self.complex_types.iter().map(|kind| &kind.attributes);
        let lists = of_types.chain(self.attribute_groups.iter().map(|group| &group.attributes));
        is_found || lists.filter_map(|list| list.wildcard.as_ref()).any(|(_, any)| test(&any.namespaces))
    }

    /// The documents that the main one leads to, in the order in which a validator meets them.
    pub fn live_documents(&self) -> Vec<DocumentId> {
        let mut seen = OrderedSet::default();
        let mut pending = vec![Self::MAIN];
        while let Some(document) = pending.pop() {
            if seen.insert(document) {
                pending.extend(self[document].links.iter().rev().filter_map(|link| link.to));
            }
        }
        seen.into_iter().collect()
    }

    /// The global components of those documents, each with its document.
    pub fn globals(&self) -> Vec<(DocumentId, Item)> {
        let mut documents = self.live_documents();
        documents.sort();
        documents.into_iter().flat_map(|id| self[id].globals().map(move |item| (id, item))).collect()
    }

    /// Every element in the table, in use or not.
    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len()).map(ElementId)
    }

    /// The components that one names or holds directly.
    fn mentions(&self, item: Item, found: &mut Vec<Item>) {
        let of_particle = |particle: &Particle, found: &mut Vec<Item>| {
            particle.each(&mut |part| match part.term {
                Term::Element(id) => found.push(Item::Element(id)),
                Term::Group(id) => found.push(Item::Group(id)),
                _ => {}
            });
        };
        let of_attributes = |attributes: &Attributes, found: &mut Vec<Item>| {
            found.extend(attributes.uses().map(|id| Item::Attribute(self[id].attribute)));
            found.extend(attributes.groups().map(Item::AttributeGroup));
        };
        match item {
            Item::Element(id) => {
                found.extend(self[id].kind.and_then(Type::item));
                found.extend(self[id].alternatives.iter().filter_map(|alternative| alternative.kind.item()));
                found.extend(self[id].heads.iter().copied().map(Item::Element));
                found.extend(self[id].keys.iter().copied().map(Item::Key));
            }
            Item::Attribute(id) => found.extend(self[id].kind.item()),
            Item::Simple(id) => found.extend(self[id].body.types().iter().filter_map(|kind| kind.item())),
            Item::Complex(id) => {
                found.extend(self[id].base().0.item());
                match &self[id].content {
                    Content::Simple(start, _) => found.extend(start.map(Item::Simple)),
                    Content::Elements(particle) => particle.iter().for_each(|particle| of_particle(particle, found)),
                }
                of_attributes(&self[id].attributes, found);
            }
            Item::Group(id) => of_particle(&self[id].model, found),
            Item::AttributeGroup(id) => of_attributes(&self[id].attributes, found),
            Item::Key(_) | Item::Notation(_) | Item::Annotation(_) => {}
        }
    }

    pub fn inside(&self, item: Item) -> Inside {
        let mut inside = Inside { declared: vec![item], referenced: Vec::new() };
        let mut mentioned = Vec::new();
        for next in 0.. {
            let Some(&current) = inside.declared.get(next) else { break };
            if let Item::Key(id) = current
                && let KeyCategory::Reference(key) = self[id].role
            {
                inside.referenced.push(Item::Key(key));
            }
            self.mentions(current, &mut mentioned);
            for other in mentioned.drain(..) {
                if self.is_global(other) { &mut inside.referenced } else { &mut inside.declared }.push(other);
            }
        }
        inside
    }

    /// Changes every particle of every type and group.
    pub fn change_particles(&mut self, mut change: impl FnMut(&mut Particle)) {
        let of_types = self.complex_types.iter_mut().filter_map(|kind| match &mut kind.content {
            Content::Elements(particle) => particle.as_mut(),
            Content::Simple(..) => None,
        });
        let of_groups = self.groups.iter_mut().map(|group| &mut group.model);
        of_types.chain(of_groups).for_each(|particle| particle.each_mut(&mut change));
    }

    /// The attributes that stand in a type or a group.
    pub fn attributes_of(&self, owner: Item) -> Option<&Attributes> {
        match owner {
            Item::Complex(id) => Some(&self[id].attributes),
            Item::AttributeGroup(id) => Some(&self[id].attributes),
            _ => None,
        }
    }

    pub fn attributes_of_mut(&mut self, owner: Item) -> Option<&mut Attributes> {
        match owner {
            Item::Complex(id) => Some(&mut self[id].attributes),
            Item::AttributeGroup(id) => Some(&mut self[id].attributes),
            _ => None,
        }
    }

    /// Takes a key off its element, and with it all that refer to it. Gives those that were still there.
    pub fn drop_key(&mut self, key: KeyId) -> Vec<KeyId> {
        let goes = |id: &mut KeyId| *id == key || self.keys[id.0].role == KeyCategory::Reference(key);
        self.elements.iter_mut().flat_map(|element| element.keys.extract_if(.., goes)).collect()
    }

    /// The facets of every restriction.
    pub fn all_facets(&mut self) -> impl Iterator<Item = &mut Vec<Facet>> {
        let of_simple = self.simple_types.iter_mut().filter_map(|kind| kind.body.facets_mut());
        of_simple.chain(self.complex_types.iter_mut().filter_map(|kind| kind.content.facets_mut()))
    }

    /// The facets that a type itself has.
    pub fn facets_mut(&mut self, kind: Type) -> Option<&mut Vec<Facet>> {
        match kind {
            Type::Simple(id) => self[id].body.facets_mut(),
            Type::Complex(id) => self[id].content.facets_mut(),
            _ => None,
        }
    }

    /// Whether these particles are each an `all`, which XSD 1.1 joins into one.
    pub fn is_one_all(&self, parts: &[&Particle]) -> bool {
        let is_all = |part: &&Particle| match part.term {
            Term::Group(id) => matches!(self[id].model.term, Term::Model(Compositor::All, _)),
            ref other => matches!(other, Term::Model(Compositor::All, _)),
        };
        self.is_xsd11() && parts.iter().all(is_all)
    }

    /// The heads above an element, the nearest first. Its substitution groups must have no cycle.
    pub fn primary_heads(&self, element: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(self[element].head(), |&head| self[head].head())
    }

    /// The type of an element, which may be that of a head.
    pub fn element_type(&self, element: ElementId) -> Type {
        std::iter::once(element).chain(self.primary_heads(element)).find_map(|id| self[id].kind).unwrap_or(Type::Any)
    }

    /// The base of a type, and the way in which it derives from that.
    pub fn base(&self, derived: Type) -> Option<(Type, DerivationMethods)> {
        let base = match derived {
            Type::Any => return None,
            Type::AnySimple => Type::Any,
            Type::Builtin(builtin) if builtin.base() == builtin => Type::AnySimple,
            Type::Builtin(builtin) => Type::Builtin(builtin.base()),
            Type::Builtin11(newer) => newer.base(),
            Type::Simple(id) => match self[id].body {
                SimpleBody::Restriction(base, _) => base,
                _ => Type::AnySimple,
            },
            Type::Complex(id) => return Some(self[id].base()),
        };
        Some((base, DerivationMethods::RESTRICTION))
    }

    /// The type and all its bases. Its derivations must have no cycle.
    pub fn lineage(&self, kind: Type) -> impl Iterator<Item = Type> {
        std::iter::successors(Some(kind), |&kind| Some(self.base(kind)?.0))
    }

    /// Whether a value of the type can be of a built-in type that passes the test.
    pub fn rests_on(&self, kind: Type, test: fn(Builtin) -> bool) -> bool {
        let mut seen = OrderedSet::from_iter([kind]);
        for next in 0.. {
            match seen.get_index(next).copied() {
                None => break,
                Some(Type::Builtin(builtin)) if test(builtin) => return true,
                Some(Type::Simple(id)) => seen.extend(self[id].body.types()),
                Some(Type::Complex(id)) => match self[id].content {
                    Content::Simple(Some(start), _) => _ = seen.insert(Type::Simple(start)),
                    _ => _ = seen.insert(self[id].base().0),
                },
                Some(_) => {}
            }
        }
        false
    }
}
