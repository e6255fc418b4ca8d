//! One type that has the content and the attributes of several, with nothing inherited.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet, Occurs, OrderedSet};
use itertools::Itertools;

use super::round::Round;
use crate::components::Complex;
use crate::identity_role::{IdentityRole, identity_role};
use crate::model::{
    Attribute, AttributeUse, Attributes, ComplexType, Compositor, Content, Derivation, DerivationMethods, DocumentId,
    Item, Namespaces, Particle, SimpleBody, SimpleType, Term, Type, Usage, Wildcard,
};
use crate::options::ProcessContents;

impl Round<'_> {
    /// A simple type with the values of all these.
    pub(super) fn either(&mut self, types: impl IntoIterator<Item = Type>) -> Type {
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
    pub(super) fn by_name(&mut self, kind: Type, document: DocumentId, wanted: &str) -> Type {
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

    fn united_attribute(&mut self, name: &Name, all: &[&Complex<'_>]) -> Option<AttributeUse> {
        let schema = self.components.schema;
        let uses =
            all.iter().filter_map(|complex| complex.attributes.uses.get(name)).map(|&id| &schema[id]).collect_vec();
        let mut united = (*uses.first()?).clone();
        if uses.len() < all.len() || uses.iter().any(|usage| usage.usage != Usage::Required) {
            united.usage = Usage::Optional;
        }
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
        let kind = self.either(kinds);
        if kind != schema[united.attribute].kind || !all.iter().map(constraint).all_equal() {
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

    pub(super) fn united_wildcard(all: &[&Complex<'_>]) -> Option<Wildcard> {
        let wildcards = all.iter().filter_map(|complex| complex.attributes.wildcard.as_ref()).collect_vec();
        let mode = wildcards.iter().map(|any| any.1).reduce(ProcessContents::weaker)?;
        Some(Wildcard {
            namespaces: Namespaces::around(&NameSet::union_all(wildcards.iter().map(|any| any.0.clone()))),
            mode,
        })
    }

    /// The particles of a type in turn, for this document.
    pub(super) fn particles_of(&mut self, complex: &Complex<'_>, document: DocumentId) -> Option<Particle> {
        let mut parts = complex.parts().iter().map(|part| self.particle(part, document)).collect_vec();
        if parts.len() > 1 { Some(Particle::sequence(parts)) } else { parts.pop() }
    }

    /// A type without a name for this document. It extends a simple type, or else derives from nothing.
    pub(super) fn united_body(&mut self, types: &[Type], document: DocumentId, stem: &str) -> ComplexType {
        let components = self.components;
        let all = types.iter().map(|&kind| components.complex(kind)).collect_vec();
        let mut attributes = Attributes::default();
        for name in all.iter().flat_map(|complex| complex.attributes.uses.keys()).collect::<OrderedSet<_>>() {
            let united = self.united_attribute(name, &all);
            attributes.items.extend(united.map(|usage| self.attribute(usage, document)));
        }
        Self::united_wildcard(&all)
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
        let occurs = if models.len() < all.len() { Occurs::OPTIONAL } else { Occurs::ONCE };
        body.is_mixed = all.iter().any(|complex| complex.is_mixed() || complex.space().is_some());
        body.content = Content::Elements(match models.len() {
            0 => None,
            1 if occurs == Occurs::ONCE => models.pop(),
            _ => Some(Particle { occurs, ..Term::Model(Compositor::Choice, models).into() }),
        });
        body
    }

    /// Makes a body that derives from nothing, or from a simple type, into a restriction of this base.
    pub(super) fn as_restriction(&mut self, mut body: ComplexType, base: Type) -> ComplexType {
        if let Some(values) = body.derivation.take().map(|derivation| derivation.base).filter(|base| base.is_simple()) {
            let values = if values == Type::AnySimple { Type::Builtin(Builtin::String) } else { values };
            let start = self.editor.schema.add(SimpleType::from(SimpleBody::Restriction(values, Vec::new())));
            body.content = Content::Simple(Some(start), Vec::new());
        }
        ComplexType { derivation: Some(Derivation::new(DerivationMethods::RESTRICTION, base)), ..body }
    }
}
