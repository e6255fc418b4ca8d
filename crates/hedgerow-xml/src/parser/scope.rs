//! What is declared at a point of a document: namespaces and entities.

use std::sync::Arc;

use crate::dtd::{Outline, Replacement};
use crate::name::namespace_in;
use crate::{XML, XMLNS};

/// The declarations in force.
#[derive(Debug, Default)]
pub struct Scope {
    pub(super) bindings: Vec<(Arc<str>, Arc<str>)>,
    /// The document's own DTD.
    pub(super) dtd: Outline,
    /// The DTD that it is held against.
    pub(super) given: Option<Arc<Outline>>,
    pub(super) is_standalone: bool,
}

impl Scope {
    /// The namespace of a prefix; for the empty prefix, the default namespace or `""`.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        namespace_in(&self.bindings, prefix)
    }

    /// Every pair of prefix and namespace, outermost first.
    pub fn bindings(&self) -> &[(Arc<str>, Arc<str>)] {
        &self.bindings
    }

    /// Whether the document declares this unparsed entity, or may do so in a part that was not read.
    pub fn has_unparsed_entity(&self, name: &str) -> bool {
        let entity = self.dtd.entities.get(name).or_else(|| self.given.as_ref()?.entities.get(name));
        // A given DTD stands in for the part that was not read, so with one, nothing is unknown.
        let is_unknown = self.dtd.unread.is_some() && self.given.is_none();
        entity.map_or(is_unknown, |entity| matches!(entity.replacement, Replacement::Unparsed(..)))
    }

    /// Declares a prefix, unless Namespaces in XML 1.0 forbids the pair.
    pub(super) fn bind(&mut self, prefix: &str, namespace: &str) -> Result<(), String> {
        if prefix == "xmlns" || namespace == XMLNS || (prefix == "xml") != (namespace == XML) {
            return Err("the prefixes `xml` and `xmlns` and their namespaces are reserved".into());
        }
        if namespace.is_empty() && !prefix.is_empty() {
            return Err(format!("the prefix `{prefix}` cannot be bound to no namespace"));
        }
        self.bindings.push((prefix.into(), namespace.into()));
        Ok(())
    }
}
