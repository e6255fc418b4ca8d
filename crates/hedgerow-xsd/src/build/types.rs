//! Element declarations, their types, and the body of each named component.

use hedgerow_format::text::padded;
use hedgerow_grammar::{Expr, ExprId, Has, Name, RuleId};
use itertools::Itertools;

use super::builder::{Builder, Home, Source, document};
use crate::model::{
    Attributes, ComplexType, Content, Derivation, DerivationMethods, Element, Item, Meta, Particle, SimpleBody,
    SimpleId, Type,
};

impl Builder<'_> {
    pub(super) fn declare_roots(&mut self) {
        let grammar = self.grammar;
        for rule in self.roots.clone() {
            for name in grammar.label(rule).listed() {
                let element = Element { is_global: true, ..self.declaration(rule, name) };
                self.globals.insert(name.clone(), self.schema.add(element));
            }
        }
    }

    pub(super) fn declaration(&mut self, rule: RuleId, name: &Name) -> Element {
        let instances = &self.plan.instance_types;
        let alternatives = self.alternatives(rule);
        let kind = alternatives.is_empty().then(|| self.type_of(rule));
        let mut element = Element {
            kind: if instances.untyped.contains(&rule) { Some(Type::Any) } else { kind },
            alternatives,
            is_nillable: instances.nillable.contains(&rule),
            ..Element::new(name.clone())
        };
        if self.known(&Source::Type(rule)).is_none() {
            document(&mut element.meta, &self.grammar[rule].annotations);
        }
        element
    }

    fn is_simple(&self, rule: RuleId) -> bool {
        let shape = self.plan.shapes[&rule];
        let has_assertions = self.plan.assertions.of_rule.contains_key(&rule);
        shape.attributes == ExprId::EMPTY && self.grammar.has(shape.children, Has::TEXT | Has::DATA) && !has_assertions
    }

    pub(super) fn type_of(&mut self, mut rule: RuleId) -> Type {
        let grammar = self.grammar;
        if let Some(names) = self.plan.instance_types.names.get(&rule) {
            rule = *self.shared.entry(names.clone()).or_insert(rule);
            let is_simple = self.is_simple(rule);
            let named = |name: &Name| {
                let wish = |_: &Self| (name.local.clone(), true, grammar[rule].span);
                self.named_type(Source::InstanceType(name.clone()), name.namespace.clone(), is_simple, wish)
            };
            if let [only] = names.iter().map(named).collect_vec()[..] {
                return only;
            }
        } else if !grammar[rule].declared && self.is_simple(rule) {
            let simple = self.simple(self.plan.shapes[&rule].children);
            if !self.schema.is_anonymous(simple) {
                return simple;
            }
        }
        let wish = |_: &Self| (grammar[rule].name.clone(), grammar[rule].declared, grammar[rule].span);
        self.named_type(Source::Type(rule), self.home_of(grammar.label(rule).listed()), self.is_simple(rule), wish)
    }

    /// Makes a named simple type say what another does.
    fn define_simple(&mut self, id: SimpleId, like: Type) {
        self.schema[id].body = match like {
            Type::Simple(inner) if self.schema.is_anonymous(like) => self.schema[inner].body.clone(),
            _ => SimpleBody::Restriction(like, Vec::new()),
        };
    }

    fn define_type(&mut self, item: Item, rule: RuleId, home: &Home) {
        let grammar = self.grammar;
        let shape = self.plan.shapes[&rule];
        self.owner = grammar.label(rule).stem().into();
        if let Item::Simple(id) = item {
            let simple = self.simple(shape.children);
            return self.define_simple(id, simple);
        }
        let Item::Complex(id) = item else { return };
        let mut complex = ComplexType { name: self.schema[id].name.clone(), ..ComplexType::default() };
        if grammar.has(shape.children, Has::ELEMENTS) {
            complex.is_mixed = shape.is_mixed;
            complex.content = Content::Elements(Some(self.particle(shape.children, home).into_body(false)));
        } else if shape.children != ExprId::EMPTY {
            complex.derivation =
                Some(Derivation::new(DerivationMethods::EXTENSION, self.named_simple(shape.children, rule)));
            complex.content = Content::Simple(None, Vec::new());
        } else if !grammar.origin.fixes_prefixes() {
            // With no particle at all, even whitespace would be refused.
            complex.content = Content::Elements(Some(Particle::sequence(vec![Particle::sequence(Vec::new())])));
        }
        complex.attributes = self.attributes_of_type(shape.attributes, home);
        self.schema[id] = complex;
        self.assert_for_rule(id, rule);
    }

    /// Types that `xsi:type` chooses between all derive from the one that has their content.
    fn define_instance_type(&mut self, item: Item, name: &Name, home: &Home) {
        let Some((names, &rule)) = self.shared.iter().find(|entry| entry.0.contains(name)) else { return };
        if names.len() == 1 {
            return self.define_type(item, rule, home);
        }
        let base = self.type_of(rule);
        let shape = self.plan.shapes[&rule];
        let has_elements = self.grammar.has(shape.children, Has::ELEMENTS);
        match item {
            Item::Simple(id) => self.define_simple(id, base),
            Item::Complex(id) => {
                let complex = &mut self.schema[id];
                complex.derivation = Some(Derivation::new(DerivationMethods::EXTENSION, base));
                // It has its base's content either way, but to say `mixed` adds a sequence, which cannot follow `xs:all`.
                complex.is_mixed = has_elements && shape.is_mixed && !self.grammar.has(shape.children, Has::INTERLEAVE);
                if !has_elements && shape.children != ExprId::EMPTY {
                    complex.content = Content::Simple(None, Vec::new());
                }
            }
            _ => {}
        }
    }

    fn define_attributes(&mut self, source: &Source, inner: ExprId, home: &Home) -> Attributes {
        let mut attributes = Attributes::default();
        match source {
            Source::Attributes(_, is_required) => self.attributes(inner, *is_required, home, &mut attributes),
            Source::ForeignAttribute(id, is_required) => self.attribute_here(*id, *is_required, &mut attributes),
            Source::ExcludedAttribute(name) => attributes.items.push(self.excluded(name, home)),
            _ => {}
        }
        attributes
    }

    /// Gives a named component its body and its documentation.
    pub(super) fn define(&mut self, source: &Source, item: Item, home: &Home) {
        let grammar = self.grammar;
        let (inner, annotations) = match *source {
            Source::Type(rule) => (ExprId::EMPTY, Some(&grammar[rule].annotations)),
            Source::Simple(id) | Source::Group(id) | Source::Attributes(id, _) => match grammar[id] {
                Expr::Noted(note, inner) => (inner, Some(&grammar[note].annotations)),
                _ => (id, None),
            },
            _ => (ExprId::EMPTY, None),
        };
        match (source, item) {
            (Source::Type(rule), _) => self.define_type(item, *rule, home),
            (Source::InstanceType(name), _) => self.define_instance_type(item, name, home),
            (Source::ForeignElement(rule, name), Item::Group(id)) => {
                self.schema[id].model = Particle::from(self.element(*rule, name.as_ref(), home)).into_body(true);
            }
            (Source::Exception(exception), Item::Simple(id)) => self.define_exception(id, *exception),
            (Source::Rules(_, lists), Item::Complex(id)) => self.define_rules(id, lists),
            (Source::Uri, Item::Simple(id)) => self.define_uri(id),
            (_, Item::Simple(id)) => {
                let simple = self.simple(inner);
                self.define_simple(id, simple);
            }
            (_, Item::Group(id)) => self.schema[id].model = self.particle_here(inner, home).into_body(true),
            (_, Item::AttributeGroup(id)) => self.schema[id].attributes = self.define_attributes(source, inner, home),
            _ => {}
        }
        if let Some(annotations) = annotations {
            let meta = self.schema.meta_mut(item);
            *meta = Meta {
                comments: annotations.comments.iter().map(|comment| padded(comment)).collect(),
                ..Meta::default()
            };
            document(meta, annotations);
        }
    }
}
