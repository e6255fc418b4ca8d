//! The documents of a schema, and the tables of its components.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use hedgerow_grammar::Name;

use super::declarations::{Attribute, AttributeGroup, AttributeUse, Element, Group, Key, Notation};
use super::ids::{
    AnnotationId, AttributeGroupId, AttributeId, ComplexId, DocumentId, ElementId, GroupId, Item, KeyId, NotationId,
    SimpleId, Type, UseId,
};
use super::meta::{Annotation, DerivationMethods, Meta, XSD};
use super::types::{ComplexType, SimpleType};
use super::xsd11::Version;

#[derive(Clone, Debug)]
pub(crate) enum Relation {
    Include,
    Import(Arc<str>),
    /// Each new component, with the one that it replaces. That one stays in its document, and only the new one sees it.
    Redefine(Vec<(Item, Item)>),
}

/// An `include`, an `import` or a `redefine`.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub meta: Meta,
    pub relation: Relation,
    /// An import need not lead anywhere.
    pub to: Option<DocumentId>,
}

impl Link {
    pub fn new(relation: Relation, to: DocumentId) -> Self {
        Self { meta: Meta::default(), relation, to: Some(to) }
    }

    pub fn imported(&self) -> Option<&Arc<str>> {
        if let Relation::Import(namespace) = &self.relation { Some(namespace) } else { None }
    }

    pub fn redefinitions(&self) -> &[(Item, Item)] {
        if let Relation::Redefine(pairs) = &self.relation { pairs } else { &[] }
    }
}

/// One document. One without a namespace of its own is there once for each that it is included in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// Its annotation is that which comes before the links.
    pub meta: Meta,
    /// The comments after its root.
    pub after: Vec<String>,
    /// What its file should be called, less the extension.
    pub stem: String,
    pub target: Arc<str>,
    /// Whether it takes its namespace from the document that includes it.
    pub is_chameleon: bool,
    /// The namespace declarations of its root.
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    pub version: Option<String>,
    pub qualifies_elements: bool,
    pub qualifies_attributes: bool,
    pub blocked: DerivationMethods,
    pub finals: DerivationMethods,
    pub links: Vec<Link>,
    pub items: Vec<Item>,
}

impl Document {
    /// Its global components, with those that it redefines.
    pub fn globals(&self) -> impl Iterator<Item = Item> {
        self.links.iter().flat_map(Link::redefinitions).map(|pair| pair.0).chain(self.items.iter().copied())
    }
}

macro_rules! schema {
    ($($table:ident: $id:ident -> $component:ty,)*) => {
        /// A whole schema. The first document is the main one; only what that leads to is part of the schema.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Schema {
            $(pub $table: Vec<$component>,)*
            pub version: Version,
            /// The attributes that are inheritable in some use. An XSD 1.0 has none, whatever its declarations say.
            pub inheritable: Vec<AttributeId>,
            /// What was written and has no place here, each with its span.
            pub unchecked: Vec<(hedgerow_grammar::Span, String)>,
            /// The prefixes to prefer where a document needs one that it does not declare.
            pub spare_prefixes: Vec<(Arc<str>, Arc<str>)>,
        }

        $(
            impl Index<$id> for Schema {
                type Output = $component;

                fn index(&self, id: $id) -> &$component {
                    &self.$table[id.0]
                }
            }

            impl IndexMut<$id> for Schema {
                fn index_mut(&mut self, id: $id) -> &mut $component {
                    &mut self.$table[id.0]
                }
            }

            impl Stored for $component {
                type Id = $id;

                fn store(self, schema: &mut Schema) -> $id {
                    schema.$table.push(self);
                    $id(schema.$table.len() - 1)
                }
            }
        )*
    };
}

/// What has a table.
pub(crate) trait Stored {
    type Id;

    fn store(self, schema: &mut Schema) -> Self::Id;
}

schema! {
    documents: DocumentId -> Document,
    elements: ElementId -> Element,
    attributes: AttributeId -> Attribute,
    uses: UseId -> AttributeUse,
    simple_types: SimpleId -> SimpleType,
    complex_types: ComplexId -> ComplexType,
    groups: GroupId -> Group,
    attribute_groups: AttributeGroupId -> AttributeGroup,
    keys: KeyId -> Key,
    notations: NotationId -> Notation,
    annotations: AnnotationId -> Annotation,
}

impl Schema {
    pub const MAIN: DocumentId = DocumentId(0);

    pub fn is_xsd11(&self) -> bool {
        self.version == Version::Xsd11
    }

    /// Puts a component in its table. It is part of the schema once a document or another component has it.
    pub fn add<T: Stored>(&mut self, component: T) -> T::Id {
        component.store(self)
    }

    pub fn meta(&self, item: Item) -> &Meta {
        match item {
            Item::Element(id) => &self[id].meta,
            Item::Attribute(id) => &self[id].meta,
            Item::Simple(id) => &self[id].meta,
            Item::Complex(id) => &self[id].meta,
            Item::Group(id) => &self[id].meta,
            Item::AttributeGroup(id) => &self[id].meta,
            Item::Key(id) => &self[id].meta,
            Item::Notation(id) => &self[id].meta,
            Item::Annotation(id) => &self[id].meta,
        }
    }

    pub fn meta_mut(&mut self, item: Item) -> &mut Meta {
        match item {
            Item::Element(id) => &mut self[id].meta,
            Item::Attribute(id) => &mut self[id].meta,
            Item::Simple(id) => &mut self[id].meta,
            Item::Complex(id) => &mut self[id].meta,
            Item::Group(id) => &mut self[id].meta,
            Item::AttributeGroup(id) => &mut self[id].meta,
            Item::Key(id) => &mut self[id].meta,
            Item::Notation(id) => &mut self[id].meta,
            Item::Annotation(id) => &mut self[id].meta,
        }
    }

    pub fn name(&self, item: Item) -> Option<&Name> {
        match item {
            Item::Element(id) => Some(&self[id].name),
            Item::Attribute(id) => Some(&self[id].name),
            Item::Simple(id) => self[id].name.as_ref(),
            Item::Complex(id) => self[id].name.as_ref(),
            Item::Group(id) => Some(&self[id].name),
            Item::AttributeGroup(id) => Some(&self[id].name),
            Item::Key(id) => Some(&self[id].name),
            Item::Notation(id) => Some(&self[id].name),
            Item::Annotation(_) => None,
        }
    }

    /// Names a type or a group. No other component's name is free to choose.
    pub fn rename(&mut self, item: Item, name: Name) {
        match item {
            Item::Simple(id) => self[id].name = Some(name),
            Item::Complex(id) => self[id].name = Some(name),
            Item::Group(id) => self[id].name = name,
            Item::AttributeGroup(id) => self[id].name = name,
            _ => {}
        }
    }

    /// Whether it stands at the top of a document, and not inside its user.
    pub fn is_global(&self, item: Item) -> bool {
        match item {
            Item::Element(id) => self[id].is_global,
            Item::Attribute(id) => self[id].is_global,
            Item::Key(_) => false,
            Item::Annotation(_) => true,
            _ => self.name(item).is_some(),
        }
    }

    pub fn type_name(&self, kind: Type) -> Option<Name> {
        match kind {
            Type::Any => Some(Name::new(XSD, "anyType")),
            Type::AnySimple => Some(Name::new(XSD, "anySimpleType")),
            Type::Builtin(builtin) => Some(Name::new(XSD, builtin.name())),
            Type::Builtin11(builtin11) => Some(Name::new(XSD, builtin11.name())),
            Type::Simple(id) => self[id].name.clone(),
            Type::Complex(id) => self[id].name.clone(),
        }
    }

    pub fn is_anonymous(&self, kind: Type) -> bool {
        kind.item().is_some_and(|item| !self.is_global(item))
    }

    /// The type as a message has it.
    pub fn describe(&self, kind: Type) -> String {
        self.type_name(kind).map_or("a type without a name".into(), |name| format!("`{}`", name.local))
    }
}
