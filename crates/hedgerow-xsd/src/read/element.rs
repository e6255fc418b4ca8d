//! An element of a schema document, with the means to read its attributes as names, counts, booleans and the like.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_grammar::{Diagnostic, Name, Occurs, Span};
use hedgerow_xml::{Element, Node, is_nc_name};
use itertools::Itertools;

use super::markup::is_a;
use super::source::Source;
use crate::findings::Read;
use crate::model::{Annotation, DerivationMethods, Literal, Meta, Namespaces, VERSIONING, Wildcard};
use crate::options::ProcessContents;
use crate::workarounds::xerces::namespaces::NamespaceForm;

/// An element of a schema document, such as `xs:element` or `xs:sequence`, with the document that it stands in.
#[derive(Clone, Copy)]
pub(super) struct SchemaElement<'a> {
    pub element: &'a Element,
    pub source: &'a Source,
    /// The siblings before it, of which the last may be its comments.
    before: &'a [Node],
}

/// The comments with which some nodes end. The indentation between them is gone by now.
fn last_comments(nodes: &[Node]) -> Vec<String> {
    let comment = |node: &Node| match node {
        Node::Comment(text) => Some(text.clone()),
        _ => None,
    };
    let mut comments = nodes.iter().rev().map_while(comment).collect_vec();
    comments.reverse();
    comments
}

impl<'a> SchemaElement<'a> {
    /// The `schema` element of a document.
    pub fn root(source: &'a Source) -> Self {
        Self { element: &source.xml.root, source, before: &[] }
    }

    /// Its local name, such as `complexType`.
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

    pub fn children(self) -> impl Iterator<Item = SchemaElement<'a>> {
        let siblings = &self.element.children;
        siblings.iter().enumerate().filter_map(move |(index, child)| {
            Some(SchemaElement { element: child.element()?, source: self.source, before: &siblings[..index] })
        })
    }

    /// Its children of these kinds.
    pub fn all(self, kinds: &'a [&str]) -> impl Iterator<Item = SchemaElement<'a>> {
        self.children().filter(|child| kinds.contains(&child.kind()))
    }

    pub fn child(self, kinds: &'a [&str]) -> Option<SchemaElement<'a>> {
        self.all(kinds).next()
    }

    /// The value of an attribute, without the blanks around it.
    pub fn get(self, attribute: &str) -> Option<&'a str> {
        self.element.get(attribute).map(|text| text.trim_matches(hedgerow_datatypes::is_space))
    }

    /// Its place, id, comments and foreign attributes. Unlike [`Self::meta`] this leaves out its annotations, which at
    /// the top of a document are items of their own.
    pub fn meta_alone(self) -> Meta {
        // What is marked for another version is gone by now, and the marks could hide the rest from that one.
        let foreign =
            self.element.attributes.iter().filter(|attribute| !matches!(&*attribute.name.namespace, "" | VERSIONING));
        let foreign = foreign.cloned().collect_vec();
        Meta {
            remarks: Vec::new(),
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

    /// Adds this annotation to a construct. Several are joined, since most places can have only one.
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
            if let Node::Element(part) = part
                && part.elements().next().is_none()
                && *part.name.local == *"documentation"
            {
                part.bindings = Default::default();
            }
        }
        Annotation { meta: Meta { trailing: Vec::new(), ..self.meta_alone() }, parts }
    }

    /// The value of an attribute as it is written, with the prefixes that it may use.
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

    /// The value of a boolean attribute whose default is `false`.
    pub fn is_true(self, attribute: &str) -> Read<bool> {
        Ok(self.boolean(attribute)?.unwrap_or(false))
    }

    /// The value of `form`, or of one of its defaults.
    pub fn is_qualified(self, attribute: &str) -> Read<Option<bool>> {
        self.word(attribute, &[("qualified", true), ("unqualified", false)])
    }

    /// The derivation methods in `block` or `final`. They must be among the `possible` ones, which is also what `#all`
    /// means.
    pub fn methods(self, attribute: &str, possible: DerivationMethods) -> Read<Option<DerivationMethods>> {
        let method = |word: &str| {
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
            Some(text) => tokens(text).try_fold(DerivationMethods::NONE, |all, word| Ok(all | method(word)?)).map(Some),
        }
    }

    /// The name that it declares or defines, in the target namespace.
    pub fn name(self) -> Read<Name> {
        let name = self.get("name").unwrap_or_default();
        if !is_nc_name(name) {
            return Err(self.error_in("name", format!("`{name}` is not a name without a colon")));
        }
        Ok(Name::new(self.source.target.clone(), name))
    }

    /// Resolves the prefix of a qualified name that stands in one of the attributes.
    pub fn expand(self, attribute: &str, text: &str) -> Read<Name> {
        let (prefix, local) = text.split_once(':').map_or((None, text), |(prefix, local)| (Some(prefix), local));
        if !(is_nc_name(local) && prefix.is_none_or(is_nc_name)) {
            return Err(self.error_in(attribute, format!("`{text}` is not a name")));
        }
        let prefix = prefix.unwrap_or_default();
        // A declared namespace is shared, not copied. The prefix `xml` and the empty default need no declaration.
        let bound =
            self.element.bindings.iter().rfind(|binding| *binding.0 == *prefix).map(|binding| binding.1.clone());
        match bound.or_else(|| self.element.namespace(prefix).map(Arc::from)) {
            // In a chameleon, references to no namespace move to the includer's along with the components.
            Some(none) if none.is_empty() && self.source.is_chameleon => {
                Ok(Name::new(self.source.target.clone(), local))
            }
            Some(namespace) => Ok(Name::new(namespace, local)),
            None => Err(self.error_in(attribute, format!("the prefix `{prefix}` is not declared"))),
        }
    }

    /// Its `minOccurs` and `maxOccurs`.
    pub fn occurs(self) -> Read<Occurs> {
        let count = |attribute| match self.get(attribute) {
            None => Ok(1),
            // Nearly all counts are these, and need no datatype.
            Some(digit @ ("0" | "1")) => Ok(u64::from(digit == "1")),
            Some(text) if is_a(Builtin::NonNegativeInteger, text) => {
                // A `-` can only stand before zero. A count past 64 bits is as good as the largest.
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
