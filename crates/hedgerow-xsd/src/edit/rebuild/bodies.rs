//! One type that has the content and the attributes of several, with nothing inherited.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet, Occurs, OrderedSet};
use itertools::Itertools;

use super::round::Round;
use crate::components::Complex;
use crate::identity_role::{IdentityRole, identity_role};
use crate::model::{
    Attribute, AttributeId, AttributeUse, Attributes, ComplexId, ComplexType, Compositor, Content, Derivation,
    DerivationMethods, DocumentId, Item, Meta, Namespaces, OpenContent, Particle, SimpleBody, SimpleType, Term, Type,
    Usage, Wildcard,
};
use crate::options::ProcessContents;

impl Round<'_> {
    /// A simple type with the values of all these.
    pub fn either(&mut self, types: impl IntoIterator<Item = Type>) -> Type {
        let schema = &self.editor.schema;
        // The first member that matches decides whether a value is an ID, a reference or an entity. None may become one.
        let (mut types, demanding): (Vec<_>, Vec<_>) = types
            .into_iter()
            .unique()
            .partition(|&kind| !schema.rests_on(kind, |builtin| identity_role(builtin) != IdentityRole::None));
        let root = |&kind: &Type| schema.lineage(kind).find(|base| base.item().is_none());
        let are_alike = demanding.iter().map(root).all_equal_value().is_ok_and(|root| root != Some(Type::AnySimple));
        if demanding.len() > 1 && !are_alike {
            types.push(Type::Builtin(Builtin::NmTokens));
        }
        let types = types.into_iter().chain(demanding).unique().collect_vec();
        match types[..] {
            [only] => only,
            _ if types.contains(&Type::AnySimple) => Type::AnySimple,
            _ => Type::Simple(self.editor.schema.add(SimpleType::from(SimpleBody::Union(types)))),
        }
    }

    /// The type by a name, as a base needs it. It is not changed itself, as it may stand elsewhere.
    pub fn by_name(&mut self, kind: Type, document: DocumentId, wanted: &str) -> Type {
        let (Type::Simple(id), true) = (kind, self.editor.schema.is_anonymous(kind)) else { return kind };
        let named = self.editor.schema.add(self.editor.schema[id].clone());
        self.editor.publish(Item::Simple(named), document, wanted);
        Type::Simple(named)
    }

    /// The simple content of a type, as a simple type.
    fn values_of(&mut self, kind: Type) -> Type {
        let Type::Complex(id) = kind else { return kind };
        let written = &self.components.schema[id];
        let Content::Simple(start, facets) = &written.content else { return self.values_of(written.base().0) };
        let base = start.map_or_else(|| self.values_of(written.base().0), Type::Simple);
        if facets.is_empty() {
            return base;
        }
        let base = if base == Type::AnySimple { Type::Builtin(Builtin::String) } else { base };
        Type::Simple(self.editor.schema.add(SimpleType::from(SimpleBody::Restriction(base, facets.clone()))))
    }

    /// One use that takes the attribute as any of these types does, and its absence if one of them allows that.
    pub fn united_attribute(&mut self, name: &Name, all: &[&Complex<'_>]) -> Option<AttributeUse> {
        let schema = self.components.schema;
        let uses =
            all.iter().filter_map(|complex| complex.attributes.uses.get(name)).map(|&id| &schema[id]).collect_vec();
        let mut united = (*uses.first()?).clone();
        if uses.len() < all.len() || uses.iter().any(|usage| usage.usage != Usage::Required) {
            united.usage = Usage::Optional;
        }
        // Where a wildcard took the attribute, it could have any value.
        let is_wild = |complex: &&Complex<'_>| {
            !complex.attributes.uses.contains_key(name)
                && complex.attributes.wildcard.as_ref().is_some_and(|any| any.0.contains(name))
        };
        // An element that had no default must not gain one.
        let constraint = |complex: &&Complex<'_>| {
            let usage = &schema[*complex.attributes.uses.get(name)?];
            let constraint = usage.constraint.as_ref().or(schema[usage.attribute].constraint.as_ref())?;
            Some((constraint.is_fixed, &constraint.value.text))
        };
        let kinds = uses
            .iter()
            .map(|usage| schema[usage.attribute].kind)
            .chain(all.iter().any(is_wild).then_some(Type::AnySimple));
        let kinds = kinds.unique().collect_vec();
        let kind = self.either(kinds.iter().copied());
        // A restriction will restate its own type, which must then be a member. But a named member after one without a
        // name is printed as a new type, so all get names.
        let is_union = kinds.len() > 1 && kind != Type::AnySimple;
        for member in kinds.into_iter().filter(|_| is_union) {
            if let (Type::Simple(id), true) = (member, self.editor.schema.is_anonymous(member)) {
                let item = Item::Simple(id);
                self.editor.publish(item, self.document_of(item), &format!("{}.value", name.local));
            }
        }
        let declaration = &schema[united.attribute];
        if kind == declaration.kind && declaration.is_global && declaration.constraint.is_none() {
            // The reference can stay. A declaration of our own would need a group in the attribute's namespace.
            united.constraint = united.constraint.filter(|_| all.iter().map(constraint).all_equal());
        } else if kind != declaration.kind || !all.iter().map(constraint).all_equal() {
            united.attribute = self.editor.schema.add(Attribute {
                is_global: false,
                kind,
                constraint: None,
                ..schema[united.attribute].clone()
            });
            united.constraint = None;
        }
        Some(united)
    }

    /// An attribute wildcard that covers those of all these types.
    pub fn united_wildcard(&self, all: &[&Complex<'_>]) -> Option<Wildcard> {
        let wildcards = all.iter().filter_map(|complex| complex.attributes.wildcard.as_ref()).collect_vec();
        let mode = wildcards.iter().map(|any| any.1).reduce(ProcessContents::weaker)?;
        let names = NameSet::union_all(wildcards.iter().map(|any| any.0.clone()));
        Some(Wildcard { namespaces: Namespaces::covering(&names, self.editor.schema.version), mode })
    }

    /// Open content that covers that of all these types.
    pub fn united_open_content(all: &[&Complex<'_>]) -> Option<Box<OpenContent>> {
        let open = all.iter().filter_map(|complex| complex.open.clone()).reduce(|ours, theirs| ours.union(&theirs))?;
        let wildcard = Some((Meta::default(), open.wildcard()));
        Some(Box::new(OpenContent { meta: Meta::default(), is_suffix: open.is_suffix, wildcard }))
    }

    /// The particles of a type as one, for this document.
    pub fn particles_of(&mut self, complex: &Complex<'_>, document: DocumentId) -> Option<Particle> {
        let schema = self.components.schema;
        if let [_, .., last] = complex.parts()
            && schema.is_one_all(complex.parts())
        {
            // An `all` that extends an `all` joins it, and says whether the two together are optional.
            let members = complex.parts().iter().flat_map(|part| schema.members_of_all(part)).collect_vec();
            let members = members.into_iter().map(|member| self.particle(member, document)).collect();
            return Some(Particle { occurs: last.occurs, ..Term::Model(Compositor::All, members).into() });
        }
        let mut parts = complex.parts().iter().map(|part| self.particle(part, document)).collect_vec();
        if parts.len() > 1 { Some(Particle::sequence(parts)) } else { parts.pop() }
    }

    /// A type without a name that says all that this one does, with nothing inherited.
    pub fn standalone_body(&mut self, id: ComplexId) -> ComplexType {
        let item = Item::Complex(id);
        let body = self.united_body(&[Type::Complex(id)], self.document_of(item), self.owner_name(item));
        let assertions = self.components.complex(Type::Complex(id)).assertions.iter().copied().cloned().collect();
        ComplexType { assertions, ..body }
    }

    /// A type without a name for this document. It extends a simple type, or else derives from nothing. It has no
    /// assertions.
    pub fn united_body(&mut self, types: &[Type], document: DocumentId, stem: &str) -> ComplexType {
        let components = self.components;
        let all = types.iter().map(|&kind| components.complex(kind)).collect_vec();
        let mut attributes = Attributes::default();
        for name in all.iter().flat_map(|complex| complex.attributes.uses.keys()).collect::<OrderedSet<_>>() {
            let united = self.united_attribute(name, &all);
            attributes.items.extend(united.map(|usage| self.attribute(usage, document)));
        }
        self.united_wildcard(&all)
            .into_iter()
            .for_each(|wildcard| self.add_attribute_wildcard(wildcard, document, &mut attributes));
        let mut body = ComplexType { attributes, ..ComplexType::default() };
        if all.iter().all(|complex| complex.space().is_some()) {
            let values = types.iter().map(|&kind| self.values_of(kind)).collect_vec();
            let values = self.either(values);
            body.derivation = Some(Derivation::new(
                DerivationMethods::EXTENSION,
                self.by_name(values, document, &format!("{stem}.value")),
            ));
            body.content = Content::Simple(None, Vec::new());
            return body;
        }
        let mut models = all.iter().filter_map(|complex| self.particles_of(complex, document)).collect_vec();
        // A type without a particle allows no children at all.
        let occurs = if models.len() < all.len() { Occurs::OPTIONAL } else { Occurs::ONCE };
        body.open_content = Self::united_open_content(&all);
        body.is_mixed = all.iter().any(|complex| complex.is_mixed() || complex.space().is_some());
        body.content = Content::Elements(match models.len() {
            0 => None,
            1 if occurs == Occurs::ONCE => models.pop(),
            _ => Some(Particle { occurs, ..Term::Model(Compositor::Choice, models).into() }),
        });
        body
    }

    /// Makes a body that derives from nothing, or from a simple type, into a restriction of this base.
    pub fn as_restriction(&mut self, mut body: ComplexType, base: Type) -> ComplexType {
        if let Some(values) = body.derivation.take().map(|derivation| derivation.base).filter(|base| base.is_simple()) {
            let values = if values == Type::AnySimple { Type::Builtin(Builtin::String) } else { values };
            let start = self.editor.schema.add(SimpleType::from(SimpleBody::Restriction(values, Vec::new())));
            body.content = Content::Simple(Some(start), Vec::new());
        }
        ComplexType { derivation: Some(Derivation::new(DerivationMethods::RESTRICTION, base)), ..body }
    }

    /// Gives a restriction the attribute wildcard of another type. It inherits attributes, but never their wildcard.
    pub fn restate_attribute_wildcard(&mut self, id: ComplexId, of: &Complex<'_>) {
        let Some(wildcard) = self.united_wildcard(&[of]) else { return };
        let mut attributes = std::mem::take(&mut self.editor.schema[id].attributes);
        self.add_attribute_wildcard(wildcard, self.document_of(Item::Complex(id)), &mut attributes);
        self.editor.schema[id].attributes = attributes;
    }

    /// Has a restriction prohibit those of these attributes that it had not before it got its new base.
    pub fn prohibit_others(&mut self, id: ComplexId, attributes: impl IntoIterator<Item = AttributeId>) {
        let own = &self.components.complex(Type::Complex(id)).attributes.uses;
        let document = self.document_of(Item::Complex(id));
        for attribute in attributes {
            let Attribute { name, is_global, .. } = self.editor.schema[attribute].clone();
            // A prohibition counts only in the type itself, so no group of another document can hold it.
            if own.contains_key(&name) || !(is_global || self.can_declare(&name, document)) {
                continue;
            }
            let untyped = Attribute {
                meta: Meta::default(),
                name,
                is_global,
                kind: Type::AnySimple,
                constraint: None,
                is_inheritable: false,
            };
            let attribute = if is_global { attribute } else { self.editor.schema.add(untyped) };
            let usage = AttributeUse {
                meta: Meta::default(),
                attribute,
                usage: Usage::Prohibited,
                constraint: None,
                is_inheritable: None,
            };
            let item = self.attribute(usage, document);
            self.editor.schema[id].attributes.items.push(item);
        }
    }
}
