//! What a DTD's `xmlns` attributes let each prefix stand for. The empty prefix is the default namespace.

use std::sync::Arc;

use hedgerow_xml::dtd::{AttributeDefinition, AttributeType, ElementType, FileOffset, Presence, declared_prefix};
use hedgerow_xml::{XML, XMLNS};

/// One `xmlns` attribute of one element.
pub(crate) struct Declaration<'a> {
    pub prefix: &'a str,
    /// The namespaces that it names, the default first.
    pub namespaces: Vec<Arc<str>>,
    pub inherits: Inherits,
    /// Whether a document may name any other namespace too.
    pub is_open: bool,
    pub place: FileOffset,
}

/// Whether the prefix may also keep the meaning that it has around the element, because a document may leave the
/// attribute out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Inherits {
    Never,
    /// Only if it has a namespace there. A default that is not fixed does not reach a parser that has not read the DTD.
    IfBound,
    Always,
}

impl<'a> Declaration<'a> {
    /// The declarations of an element, less those of the reserved prefixes.
    pub fn all_of(element: &'a ElementType) -> Vec<Self> {
        element.binding_attributes().into_iter().filter_map(Self::new).collect()
    }

    fn new(definition: &'a AttributeDefinition) -> Option<Self> {
        let prefix = declared_prefix(&definition.name).filter(|prefix| !matches!(*prefix, "xml" | "xmlns"))?;
        let is_fixed = matches!(definition.presence, Presence::Fixed(_));
        let listed = match &definition.kind {
            AttributeType::Enumeration(listed) | AttributeType::Notation(listed) if !is_fixed => &listed[..],
            _ => &[],
        };
        let mut namespaces = Vec::<Arc<str>>::new();
        for namespace in definition.value().into_iter().chain(listed.iter().map(String::as_str)) {
            let can_be_bound = ![XML, XMLNS].contains(&namespace) && (prefix.is_empty() || !namespace.is_empty());
            if can_be_bound && namespaces.iter().all(|known| **known != *namespace) {
                namespaces.push(namespace.into());
            }
        }
        // Only `#FIXED` or an enumeration limits what a document may write.
        let is_open = !is_fixed && listed.is_empty();
        let inherits = match definition.presence {
            _ if namespaces.is_empty() => Inherits::Always,
            Presence::Implied => Inherits::Always,
            _ if is_open => Inherits::IfBound,
            _ => Inherits::Never,
        };
        Some(Self { prefix, namespaces, inherits, is_open, place: definition.place })
    }

    /// Takes the user's namespace for the prefix, if the DTD allows it.
    pub fn choose(&mut self, namespace: &str) {
        if self.is_open || self.namespaces.iter().any(|listed| **listed == *namespace) {
            if !self.namespaces.is_empty() {
                self.namespaces = vec![namespace.into()];
            }
            self.is_open = false;
        }
    }

    /// What the prefix can stand for in the element, given what it stands for around it.
    pub fn meanings(&self, outer: Option<&Arc<str>>) -> Vec<Arc<str>> {
        let is_inherited = |outer: &&Arc<str>| match self.inherits {
            Inherits::Never => false,
            Inherits::IfBound => !outer.is_empty(),
            Inherits::Always => true,
        };
        let inherited = outer.filter(is_inherited).filter(|outer| !self.namespaces.contains(outer));
        self.namespaces.iter().chain(inherited).cloned().collect()
    }
}
