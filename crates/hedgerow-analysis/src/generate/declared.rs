//! Spells a document as a DTD declares it: each name with its prefix, and each `xmlns` on an element that may have it.
//!
//! The result has no namespaces left for the writer to declare. Prefixes are part of its names, and declarations are
//! attributes like any other.

use std::sync::Arc;

use hedgerow_grammar::{Name, Origin, Prefixes};
use hedgerow_xml::dtd::{AttributeDefinition, AttributeType, Outline, Presence, declared_prefix};
use hedgerow_xml::{Attribute, Element, Node, XML, namespace_in};
use itertools::Itertools;

/// What a prefix must stand for. A name that comes as it is spelled takes any namespace.
type Need = (Arc<str>, Option<Arc<str>>);

/// Respells one document.
pub(super) struct Declarer<'a> {
    origin: &'a Origin,
    outline: &'a Outline,
    /// For namespaces that the DTD does not know.
    further: Prefixes,
    /// The prefixes that are declared around the current element, with their namespaces, from the outside in.
    scope: Vec<(Arc<str>, Arc<str>)>,
}

fn spelled(prefix: &str, local: &str) -> String {
    if prefix.is_empty() { local.into() } else { format!("{prefix}:{local}") }
}

impl<'a> Declarer<'a> {
    pub fn new(origin: &'a Origin) -> Option<Self> {
        let further = Prefixes::new(origin.prefixes.iter().cloned());
        Some(Self { origin, outline: origin.doctype.outline.as_deref()?, further, scope: Vec::new() })
    }

    /// The name as it is to be written, and what that needs. `holder` is the element of an attribute.
    fn written(&mut self, name: &Name, holder: Option<&str>) -> (String, Option<Need>) {
        if *name.namespace == *XML {
            return (spelled("xml", &name.local), None);
        }
        if self.origin.is_as_spelled() || (holder.is_some() && name.namespace.is_empty()) {
            let prefix = name.local.split_once(':').map(|parts| parts.0).or(holder.is_none().then_some(""));
            let prefix = prefix.filter(|&prefix| prefix != "xmlns");
            return (name.local.to_string(), prefix.map(|prefix| (prefix.into(), None)));
        }
        let is_declared = |prefix: &&Arc<str>| {
            let written = spelled(prefix, &name.local);
            let element = self.outline.element(holder.unwrap_or(&written));
            element.is_some_and(|element| holder.is_none() || element.attributes.iter().any(|one| one.name == written))
        };
        let bound = self.origin.prefixes.iter().filter(|binding| binding.1 == name.namespace);
        let declared = bound.map(|binding| &binding.0).filter(|prefix| holder.is_none() || !prefix.is_empty());
        let prefix = match declared.into_iter().find(is_declared) {
            Some(prefix) => prefix.clone(),
            None if holder.is_none() => Arc::default(),
            None => self.further.get(&name.namespace),
        };
        (spelled(&prefix, &name.local), Some((prefix, Some(name.namespace.clone()))))
    }

    /// The prefixes that the element's own name and attributes use.
    fn needs(&mut self, element: &Element) -> Vec<Need> {
        let (written, own) = self.written(&element.name, None);
        let of_attributes = element.attributes.iter().filter_map(|one| self.written(&one.name, Some(&written)).1);
        let mut needs = own.into_iter().chain(of_attributes).collect_vec();
        // A parser that has read the DTD supplies these attributes.
        let declared = self.outline.element(&written).into_iter().flat_map(|one| &one.attributes);
        for (prefix, _) in declared.filter(|one| one.value().is_some()).filter_map(|one| one.name.split_once(':')) {
            if !matches!(prefix, "xml" | "xmlns") && needs.iter().all(|need| *need.0 != *prefix) {
                needs.push((prefix.into(), None));
            }
        }
        needs
    }

    /// The first use of the prefix in the element, or in content that cannot declare it itself.
    fn first_need(&mut self, element: &Element, prefix: &str) -> Option<Need> {
        let own = self.needs(element).into_iter().find(|need| *need.0 == *prefix);
        own.or_else(|| {
            element.children.iter().filter_map(Node::element).find_map(|child| {
                let declared = self.outline.element(&self.written(&child.name, None).0);
                let own = declared.into_iter().flat_map(|child| child.declarations()).find(|one| one.0 == prefix);
                let need = own
                    .is_none_or(|own| own.1.presence == Presence::Implied)
                    .then(|| self.first_need(child, prefix))??;
                let is_its_own =
                    own.zip(need.1.as_ref()).is_some_and(|(own, namespace)| own.1.admits_namespace(namespace));
                (!is_its_own).then_some(need)
            })
        })
    }

    /// A namespace for a prefix that may have any.
    fn usual(&self, prefix: &str, definition: Option<&AttributeDefinition>) -> Arc<str> {
        let listed = definition.and_then(|definition| match &definition.kind {
            AttributeType::Enumeration(listed) => listed.first(),
            _ => None,
        });
        let in_scope = namespace_in(&self.scope, prefix);
        let known = self.origin.prefixes.iter().find(|binding| *binding.0 == *prefix).map(|binding| &*binding.1);
        let own = definition.and_then(AttributeDefinition::value).or(listed.map(String::as_str));
        own.or(in_scope).or(known).unwrap_or("urn:example:unused").into()
    }

    /// Gives the element and all below it their prefixes and their declarations.
    pub fn respell(&mut self, element: &mut Element) {
        let outer = self.scope.len();
        let written = self.written(&element.name, None).0;
        // Declarations that the document has as attributes already come first.
        let given = element
            .attributes
            .extract_if(.., |one| one.name.namespace.is_empty() && declared_prefix(&one.name.local).is_some());
        for attribute in given.collect_vec() {
            self.scope
                .push((declared_prefix(&attribute.name.local).unwrap_or_default().into(), attribute.value.into()));
        }
        // Then those that the DTD has an attribute for here, if they are required or something below needs them.
        for (prefix, definition) in self.outline.element(&written).into_iter().flat_map(|one| one.declarations()) {
            let is_required = definition.presence == Presence::Required;
            let need = self.first_need(element, prefix);
            if self.scope[outer..].iter().any(|binding| *binding.0 == *prefix) || !(is_required || need.is_some()) {
                continue;
            }
            let wanted = need.and_then(|need| need.1);
            let in_scope = namespace_in(&self.scope, prefix);
            // A default that is left to apply would hide what is in scope.
            let is_in_force =
                |namespace: &str| in_scope == Some(namespace) && definition.value().is_none_or(|own| own == namespace);
            if !is_required && wanted.as_deref().is_some_and(is_in_force) {
                continue;
            }
            let wanted = wanted.filter(|namespace| definition.admits_namespace(namespace));
            let namespace = wanted.unwrap_or_else(|| self.usual(prefix, Some(definition)));
            if is_required || !is_in_force(&namespace) {
                self.scope.push((prefix.into(), namespace));
            }
        }
        // What is still lacking is declared where the DTD has no attribute for it, as on a root from inside an island.
        for (prefix, wanted) in self.needs(element) {
            let wanted = wanted.unwrap_or_else(|| self.usual(&prefix, None));
            if namespace_in(&self.scope, &prefix) != Some(&wanted) {
                self.scope.push((prefix, wanted));
            }
        }
        for attribute in &mut element.attributes {
            attribute.name = Name::new("", self.written(&attribute.name, Some(&written)).0);
        }
        // Of several bindings of one prefix on this element, the last counts.
        let declarations = self.scope[outer..].iter().rev().unique_by(|binding| &binding.0).collect_vec();
        let declarations = declarations.into_iter().rev().map(|(prefix, namespace)| {
            let name = if prefix.is_empty() { "xmlns".into() } else { spelled("xmlns", prefix) };
            Attribute::new(Name::new("", name), &**namespace)
        });
        element.attributes.splice(..0, declarations);
        element.name = Name::new("", written);
        element.bindings = Arc::default();
        for child in &mut element.children {
            if let Node::Element(child) = child {
                self.respell(child);
            }
        }
        self.scope.truncate(outer);
    }
}
