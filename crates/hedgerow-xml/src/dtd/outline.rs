//! What the parser needs of a DTD for each tag, ready to be looked up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{AttributeDefinition, Dtd, ElementType, Entities, Particle, Presence};

/// What may stand in an element beside its children: nothing, only whitespace and comments, or any text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Content {
    Empty,
    Elements,
    #[default]
    Text,
}

/// An element type, less its content model.
#[derive(Clone, Debug)]
pub struct ElementOutline {
    pub(crate) content: Content,
    pub(crate) is_external: bool,
    /// Whether its content is `ANY`.
    pub is_any: bool,
    /// The first attribute of each name.
    pub attributes: Vec<AttributeDefinition>,
}

impl ElementOutline {
    /// Its `xmlns` attributes, each with the prefix that it declares.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &AttributeDefinition)> {
        self.attributes.iter().filter_map(|definition| Some((declared_prefix(&definition.name)?, definition)))
    }
}

/// A DTD, less its content models.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub(crate) elements: FxHashMap<String, ElementOutline>,
    pub(crate) entities: Entities,
    /// The system identifier of the first external part that was not read.
    pub(crate) unread: Option<String>,
    /// The namespaces to which each prefix is fixed somewhere. The empty one stands for the default.
    fixed_prefixes: FxHashMap<String, FxHashSet<String>>,
    /// The prefixes that are declared somewhere without being fixed.
    open_prefixes: FxHashSet<String>,
}

/// The prefix that an attribute of this name declares, if it is a declaration.
pub fn declared_prefix(attribute: &str) -> Option<&str> {
    let rest = attribute.strip_prefix("xmlns")?;
    rest.strip_prefix(':').or(rest.is_empty().then_some(""))
}

impl From<&ElementType> for ElementOutline {
    fn from(element: &ElementType) -> Self {
        let leaves = element.model.as_ref().map(Particle::leaves);
        let is_any = matches!(leaves.as_deref(), Some([Particle::Any]));
        let content = match leaves.as_deref() {
            Some([Particle::Empty]) => Content::Empty,
            Some(leaves) if leaves.iter().all(|leaf| matches!(leaf, Particle::Name(_))) => Content::Elements,
            _ => Content::Text,
        };
        let attributes = element.binding_attributes().into_iter().cloned().collect();
        Self { content, is_external: element.is_external, is_any, attributes }
    }
}

impl From<&Dtd> for Outline {
    fn from(dtd: &Dtd) -> Self {
        let mut outline = Self {
            elements: dtd.elements.iter().map(|(name, element)| (name.clone(), element.into())).collect(),
            entities: dtd.entities.clone(),
            unread: dtd.unread.clone(),
            ..Self::default()
        };
        for attribute in outline.elements.values().flat_map(|element| &element.attributes) {
            match (declared_prefix(&attribute.name), &attribute.presence) {
                (None, _) => {}
                (Some(prefix), Presence::Fixed(namespace)) => {
                    outline.fixed_prefixes.entry(prefix.into()).or_default().insert(namespace.clone());
                }
                (Some(prefix), _) => _ = outline.open_prefixes.insert(prefix.into()),
            }
        }
        outline
    }
}

impl Outline {
    /// The element type that is spelled so.
    pub fn element(&self, written: &str) -> Option<&ElementOutline> {
        self.elements.get(written)
    }

    /// Whether a document can have the prefix stand for this namespace.
    pub fn allows(&self, prefix: &str, namespace: &str) -> bool {
        // Where the DTD declares a prefix nowhere, it may stand for anything. A default namespace must be declared.
        let fixed = self.fixed_prefixes.get(prefix);
        self.open_prefixes.contains(prefix) || fixed.map_or(!prefix.is_empty(), |fixed| fixed.contains(namespace))
    }
}
