//! What the components of a schema hold and refer to.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::OrderedSet;

use super::declarations::{Attributes, KeyCategory, Namespaces, Particle, Term, Wildcard, WildcardKind};
use super::ids::{Builtin11, DocumentId, ElementId, Item, KeyId, Type};
use super::meta::DerivationMethods;
use super::schema::Schema;
use super::types::{ComplexType, Content, Facet, SimpleBody};

/// What is written inside one component.
#[derive(Default)]
pub(crate) struct Inside {
    /// The component, and all that are declared in it.
    pub declared: Vec<Item>,
    /// Those that they refer to.
    pub referenced: Vec<Item>,
}

impl Schema {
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
    pub fn mentions(&self, item: Item, found: &mut Vec<Item>) {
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
            if let Item::Element(id) = current {
                inside.referenced.extend(self[id].referenced_keys.iter().copied().map(Item::Key));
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
        let of_types = self.complex_types.iter_mut().filter_map(ComplexType::particle_mut);
        let of_groups = self.groups.iter_mut().map(|group| &mut group.model);
        of_types.chain(of_groups).for_each(|particle| particle.each_mut(&mut change));
    }

    /// The particle that stands in a type or a group.
    pub fn particle_of(&self, owner: Item) -> Option<&Particle> {
        match owner {
            Item::Complex(id) => self[id].particle(),
            Item::Group(id) => Some(&self[id].model),
            _ => None,
        }
    }

    /// Gives a type or a group a particle, in the place of any that it had.
    pub fn set_particle(&mut self, owner: Item, particle: Particle) {
        match owner {
            Item::Complex(id) => self[id].content = Content::Elements(Some(particle)),
            Item::Group(id) => self[id].model = particle,
            _ => unreachable!("only types and groups have particles"),
        }
    }

    /// The groups and attribute groups that a type or a group refers to, directly or through others.
    pub fn groups_below(&self, owner: Item) -> OrderedSet<Item> {
        let mut found = OrderedSet::default();
        let mut mentioned = Vec::new();
        let mut current = Some(owner);
        for next in 0.. {
            let Some(item) = current else { break };
            self.mentions(item, &mut mentioned);
            found.extend(mentioned.drain(..).filter(|item| matches!(item, Item::Group(_) | Item::AttributeGroup(_))));
            current = found.get_index(next).copied();
        }
        found
    }

    /// The types that a type is made from: its base, its item or its members.
    pub fn types_within(&self, kind: Type) -> Vec<Type> {
        match kind {
            Type::Simple(id) => self[id].body.types().to_vec(),
            Type::Complex(id) => match self[id].content {
                Content::Simple(Some(start), _) => vec![self[id].base().0, Type::Simple(start)],
                _ => vec![self[id].base().0],
            },
            _ => Vec::new(),
        }
    }

    /// Whether the names of any wildcard pass the test.
    pub fn has_wildcard(&mut self, test: impl Fn(&Namespaces) -> bool) -> bool {
        let mut is_found = false;
        self.change_wildcards(|_, wildcard| is_found |= test(&wildcard.namespaces));
        is_found
    }

    /// Changes every wildcard, those of open content too.
    pub fn change_wildcards(&mut self, mut change: impl FnMut(WildcardKind, &mut Wildcard)) {
        self.change_particles(|particle| {
            if let Term::Any(wildcard) = &mut particle.term {
                change(WildcardKind::Element, wildcard);
            }
        });
        let open = self.complex_types.iter_mut().filter_map(|kind| kind.open_content.as_mut()?.wildcard.as_mut());
        open.for_each(|(_, wildcard)| change(WildcardKind::Element, wildcard));
        let of_types = self.complex_types.iter_mut().map(|kind| &mut kind.attributes);
        let lists = of_types.chain(self.attribute_groups.iter_mut().map(|group| &mut group.attributes));
        lists
            .filter_map(|list| list.wildcard.as_mut())
            .for_each(|(_, wildcard)| change(WildcardKind::Attribute, wildcard));
    }

    /// Changes every use of a type but those in alternatives: by a declaration, as a base, an item or a member.
    pub fn change_types(&mut self, change: impl FnMut(&mut Type)) {
        let Schema { elements, attributes, simple_types, complex_types, .. } = self;
        (elements.iter_mut().filter_map(|element| element.kind.as_mut()))
            .chain(attributes.iter_mut().map(|attribute| &mut attribute.kind))
            .chain(simple_types.iter_mut().flat_map(|simple| simple.body.types_mut()))
            .chain(complex_types.iter_mut().filter_map(|complex| Some(&mut complex.derivation.as_mut()?.base)))
            .for_each(change);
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
        let gone: Vec<KeyId> = self.elements.iter_mut().flat_map(|element| element.keys.extract_if(.., goes)).collect();
        self.elements.iter_mut().for_each(|element| element.referenced_keys.retain(|key| !gone.contains(key)));
        gone
    }

    /// The facets of every restriction.
    pub fn all_facets(&mut self) -> impl Iterator<Item = &mut Vec<Facet>> {
        let of_simple = self.simple_types.iter_mut().filter_map(|kind| kind.body.facets_mut());
        of_simple.chain(self.complex_types.iter_mut().filter_map(|kind| kind.content.facets_mut()))
    }

    /// The facets that a type itself has.
    pub fn facets(&self, kind: Type) -> &[Facet] {
        match kind {
            Type::Simple(id) => {
                if let SimpleBody::Restriction(_, facets) = &self[id].body {
                    facets
                } else {
                    &[]
                }
            }
            Type::Complex(id) => {
                if let Content::Simple(_, facets) = &self[id].content {
                    facets
                } else {
                    &[]
                }
            }
            _ => &[],
        }
    }

    /// The same to change, if it is a type that can have any.
    pub fn facets_mut(&mut self, kind: Type) -> Option<&mut Vec<Facet>> {
        match kind {
            Type::Simple(id) => self[id].body.facets_mut(),
            Type::Complex(id) => self[id].content.facets_mut(),
            _ => None,
        }
    }

    /// Whether the particle is an `all`, or refers to one.
    pub fn is_all(&self, particle: &Particle) -> bool {
        match particle.term {
            Term::Group(id) => self[id].model.is_all(),
            _ => particle.is_all(),
        }
    }

    /// Whether these particles are each an `all`, which XSD 1.1 joins into one.
    pub fn is_one_all(&self, parts: &[&Particle]) -> bool {
        self.is_xsd11() && parts.iter().all(|part| self.is_all(part))
    }

    /// The elements and wildcards of an `all`, with those of the groups in it. The particle may refer to the `all`.
    pub fn members_of_all<'a>(&'a self, all: &'a Particle) -> Vec<&'a Particle> {
        let mut members = Vec::new();
        let mut entered = OrderedSet::default();
        let mut pending = vec![all];
        while let Some(particle) = pending.pop() {
            match particle.term {
                // A group that is entered twice has each member twice, which no correct schema does.
                Term::Group(id) if self[id].model.is_all() => {
                    pending.extend(entered.insert(id).then_some(&self[id].model))
                }
                _ if particle.is_all() => pending.extend(particle.parts().collect::<Vec<_>>().into_iter().rev()),
                _ => members.push(particle),
            }
        }
        members
    }

    /// Every element that one may substitute for, directly or through others.
    pub fn transitive_heads(&self, element: ElementId) -> OrderedSet<ElementId> {
        let mut found: OrderedSet<ElementId> = self[element].heads.iter().copied().collect();
        for next in 0.. {
            let Some(&head) = found.get_index(next) else { break };
            found.extend(&self[head].heads);
        }
        found
    }

    /// The types that an element's attributes can select for it. Without alternatives, that is its declared type.
    pub fn selectable_types(&self, element: ElementId) -> impl Iterator<Item = Type> {
        let alternatives = &self[element].alternatives;
        let has_default = alternatives.last().is_some_and(|last| last.test.is_none());
        let declared = (!has_default).then(|| self.element_type(element));
        let all = declared.into_iter().chain(alternatives.iter().map(|alternative| alternative.kind));
        all.filter(|&kind| kind != Type::Builtin11(Builtin11::Error) || alternatives.is_empty())
    }

    /// Whether two elements have the same type and the same alternatives, as namesakes in one content model must.
    pub fn have_one_type_table(&self, ours: ElementId, theirs: ElementId) -> bool {
        let table = |id: ElementId| {
            self[id].alternatives.iter().map(|alternative| {
                let test = alternative.test.as_ref().map(|test| (&test.xpath.text, &test.default_namespace));
                (test, alternative.kind)
            })
        };
        self.element_type(ours) == self.element_type(theirs) && table(ours).eq(table(theirs))
    }

    /// Whether a second declaration of the element would mean the same. A key, or a type without a name, would be
    /// another one there.
    pub fn can_be_declared_again(&self, element: ElementId) -> bool {
        let of_alternatives = self[element].alternatives.iter().map(|alternative| alternative.kind);
        self[element].keys.is_empty()
            && !of_alternatives.chain([self.element_type(element)]).any(|kind| self.is_anonymous(kind))
    }

    /// The nearest type that all of these are, or derive from.
    pub fn common_base(&self, types: &[Type]) -> Type {
        let is_above_all = |base: &Type| types.iter().all(|&kind| self.lineage(kind).any(|step| step == *base));
        types.first().and_then(|&first| self.lineage(first).find(is_above_all)).unwrap_or(Type::Any)
    }

    /// The first head of an element, the first head of that, and so on. Its substitution groups must have no cycle.
    pub fn primary_heads(&self, element: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(self[element].head(), |&head| self[head].head())
    }

    /// The type of an element, which may be that of a head.
    pub fn element_type(&self, element: ElementId) -> Type {
        std::iter::once(element).chain(self.primary_heads(element)).find_map(|id| self[id].kind).unwrap_or(Type::Any)
    }

    /// The base of a type, and the method by which it derives from that.
    pub fn base(&self, derived: Type) -> Option<(Type, DerivationMethods)> {
        let base = match derived {
            Type::Any => return None,
            Type::AnySimple => Type::Any,
            Type::Builtin(builtin) if builtin.base() == builtin => Type::AnySimple,
            Type::Builtin(builtin) => Type::Builtin(builtin.base()),
            Type::Builtin11(builtin11) => builtin11.base(),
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
