//! Spells a document of a moved version in that version's own namespaces again.
//!
//! Where just one namespace moved to a target, only declarations change. Otherwise a name has several sources, and the
//! grammar must say which is meant. If `urn:shop` moved to no namespace and has unqualified local elements:
//!
//! ```text
//! <order><item/></order>   becomes   <order xmlns="urn:shop"><item xmlns=""/></order>
//! ```

use std::sync::Arc;

use hedgerow_analysis::generate::Spelling;
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Expr, ExprId, FileId, Grammar, Has, Name, NameSet, NamespaceMap, OrderedSet};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::{Document, Element, Node, comment, namespace_in};
use itertools::Itertools;

use super::vocabulary::values_in;
use crate::{Error, Schema};

type Bindings = Vec<(Arc<str>, Arc<str>)>;

pub(super) struct Respeller<'a> {
    /// That of the version as it was written.
    grammar: &'a Grammar,
    map: &'a NamespaceMap,
    validator: Validator<'a>,
}

impl<'a> Respeller<'a> {
    pub fn new(schema: &'a Schema, map: &'a NamespaceMap) -> Result<Self, Error> {
        let grammar = schema.grammar()?;
        Ok(Self { grammar, map, validator: schema.authority()? })
    }

    /// The document in the version's own namespaces, if the version then accepts it.
    pub fn respelled(&mut self, document: &str) -> Option<String> {
        let Document { mut root, after, .. } = Document::parse(document, FileId::MAIN, &mut NoLoader).ok()?;
        let remarks = after.iter().map(|text| comment(text)).join("");
        let doctype = document.get(..root.range.start)?;
        self.element(&mut root, &[self.grammar.start]);
        // A DTD also says which prefixes there are, and where they are declared.
        let body = match self.grammar.origin.fixes_prefixes() {
            true => Spelling::new(&[self.grammar]).compact(&(&root).into()),
            false => root.write(),
        };
        Some(format!("{doctype}{body}{remarks}")).filter(|text| self.validator.matches_grammar(text))
    }

    /// What a name may have been before the move.
    fn sources(&self, name: &Name) -> Vec<Name> {
        self.map.sources(&name.namespace).map(|source| Name::new(source.clone(), name.local.clone())).collect()
    }

    /// Gives a name the source that one of the sets lists, or else one that a wildcard matches. Each set comes with
    /// what it may hold, and the result is that of the sets which match.
    fn restore(&self, name: &mut Name, candidates: &[(&NameSet, ExprId)]) -> Vec<ExprId> {
        let sources = self.sources(name);
        let is_listed = |source: &&Name| candidates.iter().any(|(names, _)| names.listed().contains(*source));
        let is_matched = |source: &&Name| candidates.iter().any(|(names, _)| names.contains(source));
        // Under a wildcard, a name that need not move stays as it is.
        if let Some(source) = sources.iter().find(is_listed).or_else(|| sources.iter().rfind(is_matched)) {
            *name = source.clone();
        }
        candidates.iter().filter(|(names, _)| names.contains(name)).map(|candidate| candidate.1).unique().collect()
    }

    /// Respells an element that stands in one of the content `models`.
    fn element(&self, element: &mut Element, models: &[ExprId]) {
        let grammar = self.grammar;
        let scope = element.bindings.clone();
        let is_unprefixed = namespace_in(&scope, "") == Some(&element.name.namespace);
        let rules = models.iter().flat_map(|&model| grammar.children(model));
        let rules = rules.map(|rule| (grammar.label(rule), grammar[rule].content)).collect_vec();
        let contents = self.restore(&mut element.name, &rules);

        let source = |namespace: &Arc<str>| self.map.sources(namespace).next().unwrap_or(namespace).clone();
        let prefixed = scope.iter().filter(|binding| !binding.0.is_empty());
        let mut bindings: Bindings = prefixed.map(|(prefix, namespace)| (prefix.clone(), source(namespace))).collect();
        bindings
            .insert(0, (Arc::default(), if is_unprefixed { element.name.namespace.clone() } else { Arc::default() }));

        let leaves = contents.iter().flat_map(|&content| grammar.leaves(content, Has::ATTRIBUTES));
        let attributes = leaves.filter_map(|leaf| match grammar[leaf] {
            Expr::Attribute(names, value) => Some((&grammar[names], value)),
            _ => None,
        });
        let attributes = attributes.collect_vec();
        for attribute in &mut element.attributes {
            let values = self.restore(&mut attribute.name, &attributes);
            self.value(&mut attribute.value, &values, &scope, &mut bindings);
        }
        for child in &mut element.children {
            match child {
                Node::Element(child) => self.element(child, &contents),
                Node::Text(text) => self.value(text, &contents, &scope, &mut bindings),
                Node::Comment(_) => {}
            }
        }
        element.bindings = bindings.into();
    }

    /// The qualified names that the data of these models lists.
    fn listed_values(&self, models: &[ExprId]) -> OrderedSet<Name> {
        let mut parts: OrderedSet<_> = models.iter().flat_map(|&model| self.grammar.leaves(model, Has::DATA)).collect();
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            parts.extend(self.grammar.iter_parts(part));
            next += 1;
        }
        parts.into_iter().flat_map(|part| values_in(self.grammar, part)).collect()
    }

    /// Respells each word of a value that is a qualified name which the `models` list. `scope` is what its prefixes
    /// meant, and `bindings` gets any that it now needs.
    fn value(&self, text: &mut String, models: &[ExprId], scope: &[(Arc<str>, Arc<str>)], bindings: &mut Bindings) {
        let listed = self.listed_values(models);
        if listed.is_empty() {
            return;
        }
        let mut respelled = |word: &str| {
            let (prefix, local) = word.split_once(':').unwrap_or(("", word));
            let name = Name::new(namespace_in(scope, prefix)?, local);
            let source = self.sources(&name).into_iter().find(|source| listed.contains(source))?;
            if namespace_in(bindings, prefix) == Some(&source.namespace) {
                return None;
            } else if source.namespace.is_empty() {
                // The element must give up the default namespace. The writer then finds it a prefix.
                bindings[0].1 = Arc::default();
                return Some(local.to_string());
            }
            let is_free = |prefix: &String| namespace_in(bindings, prefix).is_none_or(|own| *own == *source.namespace);
            let prefix = (1..).map(|number| format!("ns{number}")).find(is_free)?;
            bindings.push((prefix.as_str().into(), source.namespace));
            Some(format!("{prefix}:{local}"))
        };
        *text = text.split(' ').map(|word| respelled(word).unwrap_or(word.into())).join(" ");
    }
}
