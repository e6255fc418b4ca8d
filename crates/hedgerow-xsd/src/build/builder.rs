//! What the builder remembers, and how it asks for a named component.
//!
//! A component is asked for by its [`Source`], and gets its id at once. It gets its body later, so that nothing
//! recurses through elements, and its final name last, when all that would like that name are known.

use std::sync::Arc;

use hedgerow_conditions::{Condition, Definitions, Dialect, Identifiers};
use hedgerow_datatypes::{Builtin, Datatype, Detached, is_blank};
use hedgerow_grammar::{
    Annotations, ExprId, Grammar, Name, Note, OrderedMap, OrderedSet, Prefixes, Rule, RuleId, Span, Values, Variant,
};
use hedgerow_xml::{Element, XML};

use crate::fit::{Plan, usual_names};
use crate::model::{
    Attribute, AttributeGroup, AttributeGroupId, AttributeId, Attributes, ComplexType, ElementId, Group, GroupId, Item,
    Meta, Particle, Schema, SimpleBody, SimpleType, Type, Version, XSD, xs,
};

/// The namespace in whose document a component stands.
pub(super) type Home = Arc<str>;

/// What a named component is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    /// The type of a rule's elements.
    Type(RuleId),
    /// The type that instances name with `xsi:type`.
    InstanceType(Name),
    /// A simple type for a value.
    Simple(ExprId),
    /// A group for a model of children.
    Group(ExprId),
    /// A group around one element, or one wildcard, that must stand in another document.
    ForeignElement(RuleId, Option<Name>),
    /// An attribute group. A reference to one cannot be optional, so where it is, there is a second group.
    Attributes(ExprId, Presence),
    /// The same around one attribute, or one wildcard, that must stand in another document.
    ForeignAttribute(ExprId, Presence),
    /// An attribute group that keeps a name of another namespace out of a wildcard.
    ExcludedAttribute(Name),
    /// A global attribute of the XML or the XLink namespace.
    GlobalAttribute(Name),
    /// An abstract type with the last of these lists of conditions, each of which starts with the one before.
    SharedConditions(Home, Vec<Vec<Condition>>),
    /// A datatype without some of its values.
    Exception(ExprId),
    /// A string with the test for the values of an attribute, whose blanks an assertion must see.
    Verbatim(String),
    /// `anyURI` as it is in XSD 1.0.
    Uri,
}

/// Whether a list of attributes stands inside an optional part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Presence {
    /// What it requires is required.
    AsWritten,
    /// All its attributes are optional.
    Optional,
}

/// The name that a component would like.
pub(super) struct PreferredName {
    text: Arc<str>,
    /// Whether the author gave it, which wins over a name that we made up.
    is_authors: bool,
    /// The place in the source, which decides between equal claims, and the order and the module of components.
    span: Span,
    /// What is added to the text if that is taken. By default, it says in which element the component was first used.
    mark: Option<String>,
}

impl PreferredName {
    pub fn authors(text: impl Into<Arc<str>>, span: Span) -> Self {
        Self { text: text.into(), is_authors: true, span, mark: None }
    }

    pub fn made_up(text: impl Into<Arc<str>>, span: Span) -> Self {
        Self { text: text.into(), is_authors: false, span, mark: None }
    }

    pub fn or_with(self, mark: String) -> Self {
        Self { mark: Some(mark), ..self }
    }

    pub fn of_rule(rule: &Rule) -> Self {
        Self { text: rule.name.clone(), is_authors: rule.declared, span: rule.span, mark: None }
    }

    /// The name of a definition. The note must have one.
    pub fn of_note(note: &Note) -> Self {
        Self::authors(note.name.clone().unwrap_or_default(), note.span)
    }
}

/// Which of the two kinds of type to make.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TypeKind {
    Simple,
    Complex,
}

/// A component that has been asked for. The key of its `variant` is its id.
pub(super) struct NamedComponent {
    pub home: Home,
    pub variant: Variant<Item>,
}

pub(super) struct Builder<'a> {
    pub grammar: &'a Grammar,
    pub plan: &'a Plan,
    pub schema: Schema,
    pub values: Values,
    /// The namespace of the main document.
    pub main: Home,
    pub roots: OrderedSet<RuleId>,
    /// The declarations of the roots.
    pub globals: OrderedMap<Name, ElementId>,
    /// Each named component that has been asked for.
    pub components: OrderedMap<Source, NamedComponent>,
    /// The element whose type is being built. A component whose name is taken is marked with this.
    pub owner: Arc<str>,
    /// The name of the type that is being built, if an alternative selects it.
    pub variant: Option<Arc<str>>,
    /// The first rule for each set of instance types.
    pub shared: OrderedMap<Arc<[Name]>, RuleId>,
    /// The lists of conditions that the type of a rule has from its bases.
    pub inherited: OrderedMap<RuleId, Vec<Vec<Condition>>>,
    /// The rules that alternatives select.
    pub variants: OrderedSet<RuleId>,
    /// The ids of the assertions.
    pub identifiers: Identifiers,
    /// The source's names for the long lists in sentences.
    pub definitions: Definitions<'a>,
    pub prefixes: Prefixes,
    /// The namespace of the element names without a prefix in a test.
    pub xpath_namespace: Arc<str>,
    /// The namespaces that have a prefix in some test.
    pub in_tests: OrderedSet<Home>,
}

/// Adds the documentation to a construct.
pub(super) fn add_documentation(meta: &mut Meta, annotations: &Annotations) {
    let is_language = |text: &str| Datatype::from(Builtin::Language).accepts(text, &Detached);
    for source in
        annotations.documentation().filter(|source| source.elements().next().is_some() || !is_blank(&source.text()))
    {
        // The schema for schemas would refuse an `xml:lang` that is no language tag.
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
            components: OrderedMap::default(),
            owner: Arc::default(),
            variant: None,
            shared: OrderedMap::default(),
            inherited: OrderedMap::default(),
            variants: plan.alternatives.0.values().flatten().map(|variant| variant.0).collect(),
            identifiers: Identifiers::default(),
            definitions: plan.assertions.source.as_ref().map(Definitions::of).unwrap_or_default(),
            prefixes,
            in_tests: OrderedSet::default(),
            xpath_namespace: if plan.version == Version::Xsd11 {
                Dialect::XPath2.default_namespace(grammar)
            } else {
                Arc::default()
            },
        }
    }

    /// The component for this source, if it has been asked for.
    pub fn known(&self, source: &Source) -> Option<Item> {
        self.components.get(source).map(|component| component.variant.key)
    }

    /// The component for this source. If it is new, `make` adds it with an empty body.
    fn component(
        &mut self,
        source: Source,
        home: Home,
        preferred: impl FnOnce(&Self) -> PreferredName,
        make: fn(&mut Schema, Name) -> Item,
    ) -> Item {
        self.known(&source).unwrap_or_else(|| {
            let PreferredName { text: name, is_authors: declared, span, mark } = preferred(self);
            let key = make(&mut self.schema, Name::new(home.clone(), name.clone()));
            let mark = mark.unwrap_or_else(|| format!(".in.{}", self.owner));
            let variant = Variant { key, name, declared, mark, span };
            self.components.insert(source, NamedComponent { home, variant });
            key
        })
    }

    pub fn named_type(
        &mut self,
        source: Source,
        home: Home,
        kind: TypeKind,
        preferred: impl FnOnce(&Self) -> PreferredName,
    ) -> Type {
        let simple = |schema: &mut Schema, name| {
            Item::Simple(schema.add(SimpleType { name: Some(name), ..SimpleBody::Union(Vec::new()).into() }))
        };
        let complex = |schema: &mut Schema, name| {
            Item::Complex(schema.add(ComplexType { name: Some(name), ..ComplexType::default() }))
        };
        let item = self.component(source, home, preferred, if kind == TypeKind::Simple { simple } else { complex });
        item.as_type().expect("a source always stands for the same kind of component")
    }

    pub fn group(&mut self, source: Source, home: Home, preferred: impl FnOnce(&Self) -> PreferredName) -> GroupId {
        let make = |schema: &mut Schema, name| {
            Item::Group(schema.add(Group { meta: Meta::default(), name, model: Particle::sequence(Vec::new()) }))
        };
        match self.component(source, home, preferred, make) {
            Item::Group(id) => id,
            _ => unreachable!("a source always stands for the same kind of component"),
        }
    }

    pub fn attribute_group(
        &mut self,
        source: Source,
        home: Home,
        preferred: impl FnOnce(&Self) -> PreferredName,
    ) -> AttributeGroupId {
        let make = |schema: &mut Schema, name| {
            Item::AttributeGroup(schema.add(AttributeGroup {
                meta: Meta::default(),
                name,
                attributes: Attributes::default(),
            }))
        };
        match self.component(source, home, preferred, make) {
            Item::AttributeGroup(id) => id,
            _ => unreachable!("a source always stands for the same kind of component"),
        }
    }

    /// The global attribute of this name. Those beside it in the usual schema for its namespace are declared too, so
    /// that a schema which imports ours finds them.
    pub fn global_attribute(&mut self, name: &Name) -> AttributeId {
        let make = |schema: &mut Schema, name| {
            let kind = Type::AnySimple;
            let meta = Meta::default();
            Item::Attribute(schema.add(Attribute {
                meta,
                name,
                is_global: true,
                kind,
                constraint: None,
                is_inheritable: false,
            }))
        };
        let source = Source::GlobalAttribute(name.clone());
        if self.known(&source).is_none() {
            for usual in usual_names(&name.namespace) {
                let preferred = |_: &Self| PreferredName::authors(usual.local.clone(), Span::NONE);
                self.component(Source::GlobalAttribute(usual.clone()), name.namespace.clone(), preferred, make);
            }
        }
        match self.known(&source) {
            Some(Item::Attribute(id)) => id,
            _ => unreachable!("the fitter has left only the usual attributes of such a namespace"),
        }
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
