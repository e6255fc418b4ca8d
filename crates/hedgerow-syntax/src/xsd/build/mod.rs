//! From a fitted grammar to components. Only roots are global: an element or attribute of another namespace is
//! declared locally, inside a group in that namespace's file.

mod attributes;
mod naming;
mod particles;
mod simple;

use std::sync::Arc;

use hedgerow_grammar::{ExprId, Grammar, Has, Name, OrderedMap, OrderedSet, RuleId, Usage, Values, Variant};
use itertools::Itertools;

use super::fit::Plan;
use super::model::{Body, Component, ComponentId, Content, ElementDeclaration, Home, Model, Remarks, Simple, TypeName};

/// What a component is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Type(RuleId),
    /// The type that instances name with `xsi:type`.
    InstanceType(Name),
    Simple(ExprId),
    Group(ExprId),
    /// A group around one element, or one wildcard, that must stand in another file.
    ForeignElement(RuleId, Option<Name>),
    /// An attribute group, with whether what it requires is required.
    Attributes(ExprId, bool),
    ForeignAttribute(ExprId, bool),
    ExcludedAttribute(Name),
}

struct Builder<'a> {
    grammar: &'a Grammar,
    plan: &'a Plan,
    values: Values,
    main: Home,
    roots: OrderedSet<RuleId>,
    /// Each component with the name that it wants. Bodies are built later, so that nothing recurses through elements.
    wanted: OrderedMap<Source, (Home, Variant<ComponentId>)>,
    /// The element whose type is being built.
    owner: Arc<str>,
    /// The first rule for each set of instance types.
    shared: OrderedMap<Arc<[Name]>, RuleId>,
}

pub(super) fn build(grammar: &Grammar, plan: &Plan) -> Model {
    let roots: OrderedSet<RuleId> = grammar.children(grammar.start).into_iter().collect();
    let namespaces =
        roots.iter().flat_map(|&rule| grammar.label(rule).listed()).map(|name| name.namespace.clone()).collect_vec();
    // A module may bring a root of its own, so the main file is for the namespace that has the most elements.
    let sizes = grammar
        .reachable()
        .into_iter()
        .flat_map(|rule| grammar.label(rule).listed())
        .unique()
        .counts_by(|name| &name.namespace);
    let main =
        namespaces.iter().min_by_key(|namespace| std::cmp::Reverse(sizes.get(namespace))).cloned().unwrap_or_default();
    let (values, wanted, owner, shared) = Default::default();
    let mut builder = Builder { grammar, plan, values, main, roots, wanted, owner, shared };
    let globals =
        builder.roots.clone().into_iter().flat_map(|rule| grammar.label(rule).listed().map(move |name| (rule, name)));
    let roots = globals.map(|(rule, name)| builder.declaration(rule, name)).collect();
    let mut components = Vec::new();
    while let Some((source, (home, variant))) = builder.wanted.get_index(components.len()) {
        let (source, home, span) = (source.clone(), home.clone(), variant.span);
        let (body, remarks) = builder.body(&source, &home);
        components.push(Component { home, name: Arc::default(), span, remarks, body });
    }
    naming::assign(&mut components, builder.wanted, grammar, &Usage::of(grammar));
    let (prefixes, remarks) = (grammar.origin.prefixes.clone(), vec![Arc::new(grammar.origin.annotations.clone())]);
    Model { main: builder.main, prefixes, remarks, roots, components }
}

impl Builder<'_> {
    fn component(
        &mut self,
        source: Source,
        home: Home,
        name: impl FnOnce(&Self) -> (Arc<str>, bool, hedgerow_grammar::Span),
    ) -> ComponentId {
        self.wanted.get_index_of(&source).unwrap_or_else(|| {
            let (name, declared, span) = name(self);
            let variant = Variant { key: self.wanted.len(), name, declared, mark: format!(".in.{}", self.owner), span };
            self.wanted.insert_full(source, (home, variant)).0
        })
    }

    /// The file of the first of these names that has a namespace, or else the main one.
    fn home_of<'n>(&self, names: impl IntoIterator<Item = &'n Name>) -> Home {
        names
            .into_iter()
            .map(|name| &name.namespace)
            .find(|namespace| !namespace.is_empty())
            .unwrap_or(&self.main)
            .clone()
    }

    fn declaration(&mut self, rule: RuleId, name: &Name) -> ElementDeclaration {
        let kind = self.type_of(rule);
        let has_own_type = self.wanted.contains_key(&Source::Type(rule));
        let remarks = Vec::from_iter((!has_own_type).then(|| self.grammar[rule].annotations.clone()));
        ElementDeclaration {
            name: name.clone(),
            kind,
            is_nillable: self.plan.instance_types.nillable.contains(&rule),
            remarks,
        }
    }

    fn is_simple(&self, rule: RuleId) -> bool {
        let shape = self.plan.shapes[&rule];
        shape.attributes == ExprId::EMPTY && self.grammar.has(shape.children, Has::TEXT | Has::DATA)
    }

    fn type_of(&mut self, mut rule: RuleId) -> TypeName {
        let grammar = self.grammar;
        if let Some(names) = self.plan.instance_types.names.get(&rule) {
            rule = *self.shared.entry(names.clone()).or_insert(rule);
            let mut named = |name: &Name| {
                self.component(Source::InstanceType(name.clone()), name.namespace.clone(), |_| {
                    (name.local.clone(), true, grammar[rule].span)
                })
            };
            if let [only] = names.iter().map(&mut named).collect_vec()[..] {
                return TypeName::Component(only);
            }
        } else if !grammar[rule].declared
            && self.is_simple(rule)
            && let Simple::Named(known) = self.simple(self.plan.shapes[&rule].children)
        {
            return known;
        }
        let home = self.home_of(grammar.label(rule).listed());
        TypeName::Component(self.component(Source::Type(rule), home, |_| {
            (grammar[rule].name.clone(), grammar[rule].declared, grammar[rule].span)
        }))
    }

    fn type_body(&mut self, rule: RuleId, home: &Home) -> Body {
        let (grammar, shape) = (self.grammar, self.plan.shapes[&rule]);
        self.owner = grammar.label(rule).stem().into();
        if self.is_simple(rule) {
            return Body::Simple(self.simple(shape.children));
        }
        let content = if grammar.has(shape.children, Has::ELEMENTS) {
            Content::Elements { is_mixed: shape.is_mixed, particle: self.particle(shape.children, home) }
        } else if shape.children != ExprId::EMPTY {
            Content::Simple(self.named_simple(shape.children, rule))
        } else if grammar.origin.fixes_prefixes {
            Content::Empty
        } else {
            Content::Blank
        };
        Body::Complex(self.attributes_of_type(shape.attributes, home), content)
    }

    fn body(&mut self, source: &Source, home: &Home) -> (Body, Remarks) {
        let grammar = self.grammar;
        let inside = |id: ExprId| match grammar[id] {
            hedgerow_grammar::Expr::Noted(note, inner) => (inner, vec![grammar[note].annotations.clone()]),
            _ => (id, Vec::new()),
        };
        match source {
            Source::Type(rule) => (self.type_body(*rule, home), vec![grammar[*rule].annotations.clone()]),
            Source::InstanceType(name) => {
                let (count, rule) = self
                    .shared
                    .iter()
                    .find(|entry| entry.0.contains(name))
                    .map_or((0, RuleId(0)), |entry| (entry.0.len(), *entry.1));
                let body = match self.type_of(rule) {
                    _ if count == 1 => self.type_body(rule, home),
                    TypeName::Component(base) if !self.is_simple(rule) => {
                        Body::Complex(Vec::new(), Content::Inherited(base))
                    }
                    base => Body::Simple(Simple::Named(base)),
                };
                (body, Vec::new())
            }
            Source::Simple(id) => (Body::Simple(self.simple(inside(*id).0)), inside(*id).1),
            Source::Group(id) => (Body::Group(self.particle_here(inside(*id).0, home)), inside(*id).1),
            Source::ForeignElement(rule, name) => {
                (Body::Group(self.element(*rule, name.as_ref(), home).into()), Vec::new())
            }
            Source::Attributes(id, is_required) => {
                (Body::Attributes(self.attributes(inside(*id).0, *is_required, home)), inside(*id).1)
            }
            Source::ForeignAttribute(id, is_required) => {
                (Body::Attributes(self.attribute_here(*id, *is_required)), Vec::new())
            }
            Source::ExcludedAttribute(name) => (Body::Attributes(vec![self.excluded(name, home)]), Vec::new()),
        }
    }
}
