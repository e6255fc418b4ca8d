//! An element of a schema in XML, which knows its file and so can name its place.

use hedgerow_datatypes::{Context, is_blank, is_space};
use hedgerow_grammar::{Annotations, Diagnostic, FileId, Name, Span};
use hedgerow_xml::{Element, Node, is_nc_name};

use crate::text::dedent;

/// The result of a step of reading, which stops at the first error.
pub type Outcome<T> = Result<T, Diagnostic>;

/// An element of a schema, with the file that it stands in.
#[derive(Clone, Copy)]
pub struct Markup<'a> {
    /// The element.
    pub element: &'a Element,
    /// Its file.
    pub file: FileId,
    /// What stands between its parent's start and itself.
    before: &'a [Node],
}

impl Context for Markup<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.element.namespace(prefix)
    }
}

impl<'a> Markup<'a> {
    /// The root element of a file.
    pub fn root(element: &'a Element, file: FileId) -> Self {
        Self { element, file, before: &[] }
    }

    /// The local name.
    pub fn name(self) -> &'a str {
        &self.element.name.local
    }

    /// Where its `<` and its name stand.
    pub fn span(self) -> Span {
        Span::new(self.file, self.element.range.clone())
    }

    /// An error that points at this element.
    pub fn problem(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.span(), message)
    }

    /// The error for an element that is none of the `known` ones, which have spaces between them.
    pub fn unexpected(self, wanted: &str, known: &str) -> Diagnostic {
        self.problem(format!("expected {wanted}, found `{}`", self.name())).suggest(self.name(), known.split(' '))
    }

    /// The value of an attribute, without blanks around it.
    pub fn get(self, attribute: &str) -> Option<&'a str> {
        Some(self.element.get(attribute)?.trim_matches(is_space))
    }

    /// The value of an attribute that must be there, as it is written.
    pub fn verbatim(self, attribute: &str) -> Outcome<&'a str> {
        self.element
            .get(attribute)
            .ok_or_else(|| self.problem(format!("`{}` needs the attribute `{attribute}`", self.name())))
    }

    /// The value of an attribute that must be there, without blanks around it.
    pub fn required(self, attribute: &str) -> Outcome<&'a str> {
        Ok(self.verbatim(attribute)?.trim_matches(is_space))
    }

    /// What the attribute's value means, if it is there. It must be one of these words.
    pub fn keyword<T: Copy>(self, attribute: &str, words: &[(&str, T)]) -> Outcome<Option<T>> {
        let Some(value) = self.get(attribute) else { return Ok(None) };
        let unknown = || {
            let known: Vec<_> = words.iter().map(|word| format!("`{}`", word.0)).collect();
            self.problem(format!("`{attribute}` is {}, not `{value}`", known.join(" or ")))
        };
        words.iter().find(|word| word.0 == value).map(|word| Some(word.1)).ok_or_else(unknown)
    }

    /// Refuses any attribute in no namespace but these, which have spaces between them.
    pub fn allow(self, known: &str) -> Outcome<()> {
        let is_unknown =
            |name: &Name| name.namespace.is_empty() && !known.split(' ').any(|known| *known == *name.local);
        let Some(unknown_attribute) = self.element.attributes.iter().find(|attribute| is_unknown(&attribute.name))
        else {
            return Ok(());
        };
        let message = format!("`{}` has no attribute `{}`", self.name(), unknown_attribute.name.local);
        Err(Diagnostic::new(Span::new(self.file, unknown_attribute.range.clone()), message)
            .suggest(&unknown_attribute.name.local, known.split(' ')))
    }

    /// The name that a text spells here. One without a prefix is in `default_namespace`.
    pub fn qualified(self, text: &str, default_namespace: &str) -> Outcome<Name> {
        let text = text.trim_matches(is_space);
        let (prefix, local) = text.split_once(':').map_or((None, text), |parts| (Some(parts.0), parts.1));
        if !prefix.into_iter().chain([local]).all(is_nc_name) {
            return Err(self.problem(format!("`{text}` is not a name")));
        }
        let declared = |prefix| {
            self.element.namespace(prefix).ok_or_else(|| self.problem(format!("the prefix `{prefix}` is not declared")))
        };
        Ok(Name::new(prefix.map_or(Ok(default_namespace), declared)?, local))
    }

    /// Every child element.
    pub fn elements(self) -> impl Iterator<Item = Markup<'a>> {
        let nodes = &self.element.children;
        nodes.iter().enumerate().filter_map(move |(at, node)| {
            Some(Markup { element: node.element()?, file: self.file, before: &nodes[..at] })
        })
    }

    /// Every child element, or an error if there is text between them.
    pub fn all_children(self) -> Outcome<impl Iterator<Item = Markup<'a>>> {
        if self.element.children.iter().any(|node| matches!(node, Node::Text(text) if !is_blank(text))) {
            return Err(self.problem(format!("`{}` cannot hold text", self.name())));
        }
        Ok(self.elements())
    }

    /// The child elements in its own namespace, less those named `annotation`, or an error if there is text between
    /// them.
    pub fn children(self) -> Outcome<Vec<Markup<'a>>> {
        let is_own = |child: &Markup<'_>| child.element.name.namespace == self.element.name.namespace;
        Ok(self.all_children()?.filter(|child| is_own(child) && child.name() != "annotation").collect())
    }

    /// Checks that it has no [children](Self::children).
    pub fn leaf(self) -> Outcome<()> {
        self.children()?.first().map_or(Ok(()), |child| Err(child.problem(format!("`{}` holds nothing", self.name()))))
    }

    /// The comments just before it, and the text of these elements as documentation.
    pub fn annotations(self, documentation: impl Iterator<Item = Markup<'a>>) -> Annotations {
        let gap = &self.before[self.before.iter().rposition(|node| node.element().is_some()).map_or(0, |at| at + 1)..];
        let comments =
            gap.iter().filter_map(|node| if let Node::Comment(text) = node { Some(dedent(text)) } else { None });
        let texts = documentation.map(|markup| dedent(&markup.element.text())).filter(|text| !text.is_empty());
        let elements = texts.map(|text| Annotations::documentation_of(vec![Node::Text(text)])).collect();
        Annotations { comments: comments.collect(), elements, ..Annotations::default() }
    }
}
