//! An element of a schema document, with the means to read its attributes as what they are.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_grammar::{Diagnostic, Name, Occurs, Span};
use hedgerow_xml::{Element, is_nc_name};
use itertools::Itertools;

use super::markup::is_a;
use super::source::Source;
use crate::findings::Read;
use crate::model::{Annotation, DerivationMethods, Literal, Meta, Namespaces, VERSIONING, Wildcard};
use crate::options::ProcessContents;
use crate::workarounds::xerces::namespaces::NamespaceForm;

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub element: &'a Element,
    pub source: &'a Source,
    /// The siblings before it, of which the last may be its comments.
    before: &'a [hedgerow_xml::Node],
}

fn last_comments(nodes: &[hedgerow_xml::Node]) -> Vec<String> {
    let comment = |node: &hedgerow_xml::Node| match node {
        hedgerow_xml::Node::Comment(text) => Some(text.clone()),
        _ => None,
    };
    let mut comments = nodes.iter().rev().map_while(comment).collect_vec();
    comments.reverse();
    comments
}

impl<'a> Node<'a> {
    pub fn root(source: &'a Source) -> Self {
        Self { element: &source.xml.root, source, before: &[] }
    }

    pub fn kind(self) -> &'a str {
        &self.element.name.local
    }

    pub fn span(self) -> Span {
        Span::new(self.source.file, self.element.range.clone())
    }

    fn span_of(self, attribute: &str) -> Span {
        let found = self.element.attribute("", attribute);
        found.map_or(self.span(), |found| Span::new(self.source.file, found.range.clone()))
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.span(), message)
    }

    /// An error that points at one attribute.
    pub fn error_in(self, attribute: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.span_of(attribute), message)
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> {
        let siblings = &self.element.children;
        siblings.iter().enumerate().filter_map(move |(index, child)| {
            Some(Node { element: child.element()?, source: self.source, before: &siblings[..index] })
        })
    }

    pub fn all(self, kinds: &'a [&str]) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(|child| kinds.contains(&child.kind()))
    }

    pub fn child(self, kinds: &'a [&str]) -> Option<Node<'a>> {
        self.all(kinds).next()
    }

    pub fn get(self, attribute: &str) -> Option<&'a str> {
        self.element.get(attribute).map(|text| text.trim_matches(hedgerow_datatypes::is_space))
    }

    /// All but its annotations, which at the top of a document are components of their own.
    pub fn meta_alone(self) -> Meta {
        // What is marked for another version is gone by now, and the marks could hide the rest from that one.
        let foreign =
            self.element.attributes.iter().filter(|attribute| !matches!(&*attribute.name.namespace, "" | VERSIONING));
        let foreign = foreign.cloned().collect_vec();
        Meta {
            span: self.span(),
            id: self.get("id").map(String::from),
            scope: (!foreign.is_empty()).then(|| self.element.bindings.clone()),
            foreign,
            comments: last_comments(self.before),
            trailing: last_comments(&self.element.children),
            annotation: None,
        }
    }

    pub fn meta(self) -> Meta {
        let mut meta = self.meta_alone();
        self.all(&["annotation"]).for_each(|annotation| annotation.add_to(&mut meta));
        meta
    }

    /// Adds this annotation to those of a construct.
    pub fn add_to(self, meta: &mut Meta) {
        match &mut meta.annotation {
            Some(first) => first.parts.extend(self.annotation().parts),
            none => *none = Some(Box::new(self.annotation())),
        }
    }

    pub fn annotation(self) -> Annotation {
        let mut parts = self.element.children.clone();
        for part in &mut parts {
            // Plain text uses no prefix, and would carry its document's along when it moves.
            if let hedgerow_xml::Node::Element(part) = part
                && part.elements().next().is_none()
                && *part.name.local == *"documentation"
            {
                part.bindings = Default::default();
            }
        }
        Annotation { meta: Meta { trailing: Vec::new(), ..self.meta_alone() }, parts }
    }

    pub fn literal(self, attribute: &str) -> Option<Literal> {
        let text = self.element.get(attribute)?.into();
        Some(Literal { text, scope: self.element.bindings.clone(), span: self.span_of(attribute) })
    }

    fn not_one_of<'w>(self, attribute: &str, text: &str, words: impl Iterator<Item = &'w str> + Clone) -> Diagnostic {
        let listed = words.clone().map(|word| format!("`{word}`")).join(", ");
        let message = format!("`{attribute}` cannot be `{text}` here; it takes {listed}");
        self.error_in(attribute, message).suggest(text, words)
    }

    /// The meaning of an attribute that takes one of a few words.
    pub fn word<T: Copy>(self, attribute: &str, words: &[(&str, T)]) -> Read<Option<T>> {
        let Some(text) = self.get(attribute) else { return Ok(None) };
        let found = words.iter().find(|word| word.0 == text).map(|word| Some(word.1));
        found.ok_or_else(|| self.not_one_of(attribute, text, words.iter().map(|word| word.0)))
    }

    pub fn boolean(self, attribute: &str) -> Read<Option<bool>> {
        self.word(attribute, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    pub fn is_true(self, attribute: &str) -> Read<bool> {
        Ok(self.boolean(attribute)?.unwrap_or(false))
    }

    pub fn is_qualified(self, attribute: &str) -> Read<Option<bool>> {
        self.word(attribute, &[("qualified", true), ("unqualified", false)])
    }

    /// The ways in `block` or `final`. They must be among the `possible` ones, which is also what `#all` means.
    pub fn methods(self, attribute: &str, possible: DerivationMethods) -> Read<Option<DerivationMethods>> {
        let way = |word: &str| {
            let found = possible.each().find(|entry| entry.1 == word).map(|entry| entry.0);
            found.ok_or_else(|| {
                let words = possible.each().map(|entry| entry.1).collect_vec();
                self.not_one_of(attribute, word, words.into_iter().chain(["#all"]))
            })
        };
        match self.get(attribute) {
            None => Ok(None),
            Some("#all") => Ok(Some(possible)),
            Some(text) if text.contains("#all") => Err(self.error_in(attribute, "`#all` must stand alone")),
            Some(text) => tokens(text).try_fold(DerivationMethods::NONE, |ways, word| Ok(ways | way(word)?)).map(Some),
        }
    }

    /// The name that it declares or defines, in the target namespace or in none.
    pub fn name(self, is_qualified: bool) -> Read<Name> {
        let name = self.get("name").unwrap_or_default();
        if !is_nc_name(name) {
            return Err(self.error_in("name", format!("`{name}` is not a name without a colon")));
        }
        Ok(Name::new(if is_qualified { self.source.target.clone() } else { Arc::default() }, name))
    }

    /// Expands a name that stands in one of the attributes.
    pub fn expand(self, attribute: &str, text: &str) -> Read<Name> {
        let (prefix, local) = text.split_once(':').map_or((None, text), |(prefix, local)| (Some(prefix), local));
        if !(is_nc_name(local) && prefix.is_none_or(is_nc_name)) {
            return Err(self.error_in(attribute, format!("`{text}` is not a name")));
        }
        let prefix = prefix.unwrap_or_default();
        let bound =
            self.element.bindings.iter().rfind(|binding| *binding.0 == *prefix).map(|binding| binding.1.clone());
        match bound.or_else(|| self.element.namespace(prefix).map(Arc::from)) {
            Some(none) if none.is_empty() && self.source.is_chameleon => {
                Ok(Name::new(self.source.target.clone(), local))
            }
            Some(namespace) => Ok(Name::new(namespace, local)),
            None => Err(self.error_in(attribute, format!("the prefix `{prefix}` is not declared"))),
        }
    }

    pub fn occurs(self) -> Read<Occurs> {
        let count = |attribute| match self.get(attribute) {
            None => Ok(1),
            Some(digit @ ("0" | "1")) => Ok(u64::from(digit == "1")),
            Some(text) if is_a(Builtin::NonNegativeInteger, text) => {
                Ok(text.trim_start_matches(['+', '-']).parse().unwrap_or(u64::MAX))
            }
            Some(other) => {
                let error = self.error_in(attribute, format!("`{other}` is not a count"));
                Err(error.suggest(other, (attribute == "maxOccurs").then_some("unbounded")))
            }
        };
        let min = count("minOccurs")?;
        let max = (self.get("maxOccurs") != Some("unbounded")).then(|| count("maxOccurs")).transpose()?;
        match max {
            Some(max) if max < min => Err(self.error(format!("`maxOccurs` ({max}) is less than `minOccurs` ({min})"))),
            _ => Ok(Occurs::new(min, max)),
        }
    }

    /// The namespaces that an attribute lists.
    pub fn namespaces(self, attribute: &str) -> Read<Vec<Arc<str>>> {
        let listed = |word| match word {
            "##targetNamespace" => Ok(self.source.target.clone()),
            "##local" => Ok(Arc::default()),
            "##any" | "##other" => Err(self.error_in(attribute, format!("`{word}` must stand alone"))),
            _ if NamespaceForm::of(word) != NamespaceForm::NoUri => Ok(Arc::from(word)),
            _ => {
                let error = self.error_in(attribute, format!("`{word}` is not a namespace"));
                Err(error.suggest(word, ["##any", "##other", "##local", "##targetNamespace"]))
            }
        };
        tokens(self.get(attribute).unwrap_or_default()).map(listed).collect()
    }

    /// What XSD 1.0 makes of an `any` or an `anyAttribute`.
    pub fn wildcard(self) -> Read<Wildcard> {
        let namespaces = match self.get("namespace") {
            None | Some("##any") => Namespaces::Any,
            Some("##other") => Namespaces::Other(self.source.target.clone()),
            Some(_) => Namespaces::Listed(self.namespaces("namespace")?),
        };
        let modes =
            [ProcessContents::Skip, ProcessContents::Lax, ProcessContents::Strict].map(|mode| (mode.name(), mode));
        Ok(Wildcard { namespaces, mode: self.word("processContents", &modes)?.unwrap_or(ProcessContents::Strict) })
    }
}
