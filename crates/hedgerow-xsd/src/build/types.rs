//! Element declarations, their types, and the body of each named component.

use hedgerow_format::text::padded;
use hedgerow_grammar::{Expr, ExprId, Has, Name, RuleId};
use itertools::Itertools;

use super::builder::{Builder, Home, PreferredName, Source, TypeKind, add_documentation};
use crate::model::{
    Attributes, ComplexType, Content, Derivation, DerivationMethods, Element, Item, Meta, Particle, SimpleBody,
    SimpleId, Type,
};

impl Builder<'_> {
    /// Makes a global declaration for each name that the root may have.
    pub(super) fn declare_roots(&mut self) {
        let grammar = self.grammar;
        for rule in self.roots.clone() {
            for name in grammar.label(rule).listed() {
                let element = Element { is_global: true, ..self.declaration(rule, name) };
                self.globals.insert(name.clone(), self.schema.add(element));
            }
        }
    }

    /// A local declaration for one name of a rule.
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
        // A rule with a type of its own has its documentation there.
        if self.known(&Source::Type(rule)).is_none() {
            add_documentation(&mut element.meta, &self.grammar[rule].annotations);
        }
        element
    }

    /// A rule gets a simple type if it has only a value. Assertions on an element need a complex one.
    fn type_kind(&self, rule: RuleId) -> TypeKind {
        let shape = self.plan.shapes[&rule];
        let has_assertions = self.plan.assertions.of_rule.contains_key(&rule);
        let is_value = shape.attributes == ExprId::EMPTY && self.grammar.has(shape.children, Has::TEXT | Has::DATA);
        if is_value && !has_assertions { TypeKind::Simple } else { TypeKind::Complex }
    }

    /// The type of a rule's elements.
    pub(super) fn type_of(&mut self, mut rule: RuleId) -> Type {
        let grammar = self.grammar;
        if let Some(&builtin) = self.plan.instance_types.builtin.get(&rule) {
            return builtin;
        }
        if let Some(names) = self.plan.instance_types.names.get(&rule) {
            // Every type that `xsi:type` may name must exist. A lone one is the element's type. Several derive from a
            // common one, which is made below.
            rule = *self.shared.entry(names.clone()).or_insert(rule);
            let kind = self.type_kind(rule);
            let named = |name: &Name| {
                let preferred = |_: &Self| PreferredName::authors(name.local.clone(), grammar[rule].span);
                self.named_type(Source::InstanceType(name.clone()), name.namespace.clone(), kind, preferred)
            };
            if let [only] = names.iter().map(named).collect_vec()[..] {
                return only;
            }
        } else if !grammar[rule].declared && self.type_kind(rule) == TypeKind::Simple {
            // The author gave the rule no name, so a type that has one serves as it is.
            let simple = self.simple(self.plan.shapes[&rule].children);
            if !self.schema.is_anonymous(simple) {
                return simple;
            }
        }
        // The variants of one element often have children of the same names, which only the variant tells apart.
        let preferred = |builder: &Self| match builder.variant.as_ref().filter(|_| !builder.variants.contains(&rule)) {
            Some(variant) => PreferredName::of_rule(&grammar[rule]).or_with(format!(".in.{variant}")),
            None => PreferredName::of_rule(&grammar[rule]),
        };
        self.named_type(Source::Type(rule), self.home_of(grammar.label(rule).listed()), self.type_kind(rule), preferred)
    }

    /// Makes a named simple type say what another does.
    fn define_simple(&mut self, id: SimpleId, like: Type) {
        self.schema[id].body = match like {
            Type::Simple(inner) if self.schema.is_anonymous(like) => self.schema[inner].body.clone(),
            _ => SimpleBody::Restriction(like, Vec::new()),
        };
    }

    /// Gives the type of a rule its content and its attributes.
    fn define_type(&mut self, item: Item, rule: RuleId, home: &Home) {
        let grammar = self.grammar;
        let shape = self.plan.shapes[&rule];
        self.owner = grammar.label(rule).stem().into();
        self.variant = self.variants.contains(&rule).then(|| grammar[rule].name.clone());
        if let Item::Simple(id) = item {
            let simple = self.simple(shape.children);
            return self.define_simple(id, simple);
        }
        let Item::Complex(id) = item else { return };
        let mut complex = ComplexType { name: self.schema[id].name.clone(), ..ComplexType::default() };
        if grammar.has(shape.children, Has::ELEMENTS) {
            complex.is_mixed = shape.is_mixed;
            complex.content = Content::Elements(Some(self.particle(shape.children, home).into_type_body()));
        } else if shape.children != ExprId::EMPTY {
            complex.derivation =
                Some(Derivation::new(DerivationMethods::EXTENSION, self.named_simple(shape.children, rule)));
            complex.content = Content::Simple(None, Vec::new());
        } else if !grammar.origin.fixes_prefixes() {
            // With no particle at all, even whitespace would be refused. Only a DTD's `EMPTY` means that.
            let mut empty = Particle::sequence(Vec::new());
            empty.meta.remarks.push("without an empty sequence, validators would refuse blanks in the element.");
            complex.content = Content::Elements(Some(Particle::sequence(vec![empty])));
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
            Source::Attributes(_, presence) => self.attributes(inner, *presence, home, &mut attributes),
            Source::ForeignAttribute(id, presence) => self.attribute_here(*id, *presence, &mut attributes),
            Source::ExcludedAttribute(name) => attributes.items.push(self.excluded(name, home)),
            _ => {}
        }
        attributes
    }

    /// Gives a named component its body and its documentation.
    pub(super) fn define(&mut self, source: &Source, item: Item, home: &Home) {
        let grammar = self.grammar;
        self.variant = None;
        // The body of a definition is what stands inside its note. To build the note itself would refer to the
        // component again.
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
                self.schema[id].model = Particle::from(self.element(*rule, name.as_ref(), home)).into_group_body();
            }
            (Source::Exception(exception), Item::Simple(id)) => self.define_exception(id, *exception),
            (Source::SharedConditions(_, lists), Item::Complex(id)) => self.define_shared_conditions(id, lists),
            (Source::GlobalAttribute(name), Item::Attribute(id)) => {
                if let Some(&value) = self.plan.standard_attributes.globals.get(name) {
                    self.schema[id].kind = self.attribute_type(name, value);
                }
            }
            (Source::Verbatim(test), Item::Simple(id)) => self.define_verbatim(id, test),
            (Source::Uri, Item::Simple(id)) => self.define_uri(id),
            (_, Item::Simple(id)) => {
                let simple = self.simple(inner);
                self.define_simple(id, simple);
            }
            (_, Item::Group(id)) => self.schema[id].model = self.particle_here(inner, home).into_group_body(),
            (_, Item::AttributeGroup(id)) => self.schema[id].attributes = self.define_attributes(source, inner, home),
            _ => {}
        }
        if let Some(annotations) = annotations {
            let meta = self.schema.meta_mut(item);
            *meta = Meta {
                comments: annotations.comments.iter().map(|comment| padded(comment)).collect(),
                ..Meta::default()
            };
            add_documentation(meta, annotations);
        }
        if let Source::Type(rule) = *source {
            self.schema.meta_mut(item).comments.extend(self.plan.plainer_models.remark(rule).map(padded));
        }
    }
}
