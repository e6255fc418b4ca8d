//! What a schema says to people and to other tools: comments, documentation and foreign markup.

use hedgerow_xml::{Attribute, Element, Name, Node};

/// The namespace of `a:documentation` and `a:defaultValue`.
pub const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

/// The annotations of one construct.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// Comments before it.
    pub comments: Vec<String>,
    /// Foreign attributes.
    pub attributes: Vec<Attribute>,
    /// Foreign elements at its start, documentation among them.
    pub elements: Vec<Element>,
    /// Foreign elements after it.
    pub following: Vec<Element>,
    /// Comments at the end of its last line.
    pub trailing: Vec<String>,
    /// Comments on lines of their own after it, before a closing bracket or the end of the file.
    pub below: Vec<String>,
}

impl Annotations {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        !self.has_comments() && !self.has_markup()
    }

    /// Whether there is a comment, before the construct or after it.
    pub fn has_comments(&self) -> bool {
        !(self.comments.is_empty() && self.trailing.is_empty() && self.below.is_empty())
    }

    /// Whether there is more than comments.
    pub fn has_markup(&self) -> bool {
        !(self.attributes.is_empty() && self.elements.is_empty() && self.following.is_empty())
    }

    /// Whether the element is `a:documentation`.
    pub fn is_documentation(element: &Element) -> bool {
        element.name.is(ANNOTATIONS, "documentation")
    }

    /// An `a:documentation` element with this content.
    pub fn documentation_of(content: Vec<Node>) -> Element {
        Element::new(Name::new(ANNOTATIONS, "documentation")).holding(content)
    }

    /// The `a:documentation` elements.
    pub fn documentation(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter().chain(&self.following).filter(|element| Self::is_documentation(element))
    }

    /// The value of `a:defaultValue`.
    pub fn default_value(&self) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name.is(ANNOTATIONS, "defaultValue"))
            .map(|attribute| &*attribute.value)
    }

    /// Annotations that hold a default value alone.
    pub fn with_default(value: &str) -> Self {
        Self { attributes: vec![Attribute::new(Name::new(ANNOTATIONS, "defaultValue"), value)], ..Self::default() }
    }

    /// The namespaces of all that is neither documentation nor a default.
    pub fn foreign_namespaces(&self) -> impl Iterator<Item = &str> {
        let elements = self.elements.iter().chain(&self.following).map(|element| &*element.name.namespace);
        elements
            .chain(self.attributes.iter().map(|attribute| &*attribute.name.namespace))
            .filter(|&namespace| namespace != ANNOTATIONS)
    }

    /// Adds those of another construct. Of two attributes with one name, the first stays.
    pub fn absorb(&mut self, other: Annotations) {
        self.comments.extend(other.comments);
        for attribute in other.attributes {
            if self.attributes.iter().all(|known| known.name != attribute.name) {
                self.attributes.push(attribute);
            }
        }
        self.elements.extend(other.elements);
        self.following.extend(other.following);
        self.trailing.extend(other.trailing);
        self.below.extend(other.below);
    }
}
