//! What the builder remembers.

use std::sync::Arc;

use hedgerow_conditions::{Condition, Dialect};
use hedgerow_datatypes::{Builtin, Datatype, Detached, is_blank};
use hedgerow_grammar::{
    Annotations, ExprId, Grammar, Name, OrderedMap, OrderedSet, Prefixes, RuleId, Span, Values, Variant,
};
use hedgerow_xml::{Element, XML};

use crate::fit::Plan;
use crate::model::{
    AttributeGroup, AttributeGroupId, Attributes, ComplexType, ElementId, Group, GroupId, Item, Meta, Particle, Schema,
    SimpleBody, SimpleType, Type, Version, XSD, xs,
};

/// A namespace, and so a document.
pub(super) type Home = Arc<str>;

/// What a named component is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Type(RuleId),
    /// The type that instances name with `xsi:type`.
    InstanceType(Name),
    Simple(ExprId),
    Group(ExprId),
    /// A group around one element, or one wildcard, that must stand in another document.
    ForeignElement(RuleId, Option<Name>),
    /// An attribute group, with whether what it requires is required.
    Attributes(ExprId, bool),
    ForeignAttribute(ExprId, bool),
    ExcludedAttribute(Name),
    /// An abstract type with the last of these lists of conditions, each of which starts with the one before.
    Rules(Home, Vec<Vec<Condition>>),
    /// A datatype without some of its values.
    Exception(ExprId),
    /// `anyURI` as it is in XSD 1.0.
    Uri,
}

/// The name that a component would like: its text, whether the author gave it, and its place.
pub(super) type Wish = (Arc<str>, bool, Span);

pub(super) struct Wanted {
    pub home: Home,
    pub variant: Variant<Item>,
}

pub(super) struct Builder<'a> {
    pub grammar: &'a Grammar,
    pub plan: &'a Plan,
    pub schema: Schema,
    pub values: Values,
    pub main: Home,
    pub roots: OrderedSet<RuleId>,
    pub globals: OrderedMap<Name, ElementId>,
    /// Each named component. Bodies are built later, so that nothing recurses through elements.
    pub wanted: OrderedMap<Source, Wanted>,
    /// The element whose type is being built.
    pub owner: Arc<str>,
    /// The first rule for each set of instance types.
    pub shared: OrderedMap<Arc<[Name]>, RuleId>,
    /// The lists of conditions that the type of a rule has from its bases.
    pub inherited: OrderedMap<RuleId, Vec<Vec<Condition>>>,
    pub prefixes: Prefixes,
    /// That of the element names without a prefix in a test.
    pub xpath_namespace: Arc<str>,
    /// Those that have a prefix in some test.
    pub in_tests: OrderedSet<Home>,
}

/// Adds the documentation to a construct.
pub(super) fn document(meta: &mut Meta, annotations: &Annotations) {
    let is_language = |text: &str| Datatype::from(Builtin::Language).accepts(text, &Detached);
    for source in
        annotations.documentation().filter(|source| source.elements().next().is_some() || !is_blank(&source.text()))
    {
        let language = source.attribute(XML, "lang").filter(|language| is_language(&language.value));
        meta.annotate(Element {
            attributes: Vec::from_iter(language.cloned()),
            children: source.children.clone(),
            ..xs("documentation")
        });
    }
}

impl<'a> Builder<'a> {
    pub fn new(grammar: &'a Grammar, plan: &'a Plan) -> Self {
        let roots: OrderedSet<RuleId> = grammar.children(grammar.start).into_iter().collect();
        let main = grammar.main_namespace();
        let mut prefixes = Prefixes::new(grammar.origin.prefixes.iter().cloned());
        prefixes.reserve("xs", XSD);
        Self {
            grammar,
            plan,
            schema: Schema { version: plan.version, ..Schema::default() },
            values: Values::default(),
            main,
            roots,
            globals: OrderedMap::default(),
            wanted: OrderedMap::default(),
            owner: Arc::default(),
            shared: OrderedMap::default(),
            inherited: OrderedMap::default(),
            prefixes,
            in_tests: OrderedSet::default(),
            xpath_namespace: if plan.version == Version::Xsd11 {
                Dialect::XPath2.default_namespace(grammar)
            } else {
                Arc::default()
            },
        }
    }

    pub fn known(&self, source: &Source) -> Option<Item> {
        self.wanted.get(source).map(|wanted| wanted.variant.key)
    }

    fn component(
        &mut self,
        source: Source,
        home: Home,
        wish: impl FnOnce(&Self) -> Wish,
        make: fn(&mut Schema, Name) -> Item,
    ) -> Item {
        self.known(&source).unwrap_or_else(|| {
            let (name, declared, span) = wish(self);
            let key = make(&mut self.schema, Name::new(home.clone(), name.clone()));
            let variant = Variant { key, name, declared, mark: format!(".in.{}", self.owner), span };
            self.wanted.insert(source, Wanted { home, variant });
            key
        })
    }

    pub fn named_type(
        &mut self,
        source: Source,
        home: Home,
        is_simple: bool,
        wish: impl FnOnce(&Self) -> Wish,
    ) -> Type {
        let simple = |schema: &mut Schema, name| {
            Item::Simple(schema.add(SimpleType { name: Some(name), ..SimpleBody::Union(Vec::new()).into() }))
        };
        let complex = |schema: &mut Schema, name| {
            Item::Complex(schema.add(ComplexType { name: Some(name), ..ComplexType::default() }))
        };
        self.component(source, home, wish, if is_simple { simple } else { complex }).as_type().unwrap_or(Type::Any)
    }

    pub fn group(&mut self, source: Source, home: Home, wish: impl FnOnce(&Self) -> Wish) -> GroupId {
        let next = GroupId(self.schema.groups.len());
        let make = |schema: &mut Schema, name| {
            Item::Group(schema.add(Group { meta: Meta::default(), name, model: Particle::sequence(Vec::new()) }))
        };
        if let Item::Group(id) = self.component(source, home, wish, make) { id } else { next }
    }

    pub fn attribute_group(
        &mut self,
        source: Source,
        home: Home,
        wish: impl FnOnce(&Self) -> Wish,
    ) -> AttributeGroupId {
        let next = AttributeGroupId(self.schema.attribute_groups.len());
        let make = |schema: &mut Schema, name| {
            Item::AttributeGroup(schema.add(AttributeGroup {
                meta: Meta::default(),
                name,
                attributes: Attributes::default(),
            }))
        };
        if let Item::AttributeGroup(id) = self.component(source, home, wish, make) { id } else { next }
    }

    /// The document of the first of these names that has a namespace, or else the main one.
    pub fn home_of<'n>(&self, names: impl IntoIterator<Item = &'n Name>) -> Home {
        names
            .into_iter()
            .map(|name| &name.namespace)
            .find(|namespace| !namespace.is_empty())
            .unwrap_or(&self.main)
            .clone()
    }
}
