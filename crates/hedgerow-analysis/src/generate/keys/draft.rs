//! A document under repair. Its elements have numbers that outlast any change.

use hedgerow_datatypes::Detached;
use hedgerow_grammar::{Name, RuleId};
use hedgerow_xml::parser::Position;
use itertools::Itertools;

use crate::generate::tree::{Piece, Tree, Value};
use crate::keys::checker::Checker;
use crate::keys::row::{Content, FieldNode, Part, Written, says_nil};

/// A piece of content.
#[derive(Clone)]
pub(super) enum Item {
    Text(Value),
    Child(usize),
}

/// An element of a draft.
pub(super) struct DraftElement {
    pub name: Name,
    pub rule: RuleId,
    pub parent: Option<usize>,
    pub attributes: Vec<(Name, Value)>,
    pub content: Vec<Item>,
    /// Whether its text is a value of a simple type.
    pub is_simple: bool,
    /// Whether it, or an element around it, was taken out.
    pub is_dropped: bool,
}

/// The elements. The root is number 0.
#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<DraftElement>,
}

impl Draft {
    pub fn children(&self, element: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.nodes[element]
            .content
            .iter()
            .filter_map(|item| if let Item::Child(child) = item { Some(*child) } else { None })
    }

    /// The element, and those around it from the inside out.
    pub fn lineage(&self, element: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(element), |&inner| self.nodes[inner].parent)
    }

    /// The element and all in it, in document order.
    pub fn descendants(&self, element: usize) -> Vec<usize> {
        let mut found = Vec::new();
        let mut pending = vec![element];
        while let Some(next) = pending.pop() {
            found.push(next);
            pending.extend(self.children(next).rev());
        }
        found
    }

    /// Sets the content, and marks the children that are not in it as dropped.
    pub fn set_content(&mut self, element: usize, content: Vec<Item>) {
        let before = self.children(element).collect_vec();
        self.nodes[element].content = content;
        let after = self.children(element).sorted().collect_vec();
        for child in before.into_iter().filter(|child| after.binary_search(child).is_err()) {
            self.descendants(child).into_iter().for_each(|dropped| self.nodes[dropped].is_dropped = true);
        }
    }

    /// The value that is written at the place.
    pub fn value(&mut self, place: &FieldNode) -> Option<&mut Value> {
        let node = &mut self.nodes[place.element];
        match (&place.part, &mut node.content[..]) {
            (Part::Attribute(at), _) => node.attributes.get_mut(*at).map(|attribute| &mut attribute.1),
            (Part::Supplied(name), _) => node.attributes.iter_mut().find(|one| one.0 == *name).map(|one| &mut one.1),
            (Part::Content, [Item::Text(value)]) => Some(value),
            (Part::Content, _) => None,
        }
    }

    /// Shows the checker the element, with all that is in it.
    pub fn check(&self, element: usize, checker: &mut Checker<'_, '_>) {
        let node = &self.nodes[element];
        checker.start(element, &node.name.namespace, &node.name.local, [node.rule], &Position::default);
        if checker.wants_attributes() {
            let written = node.attributes.iter();
            let written = written.map(|(name, value)| Written {
                namespace: &name.namespace,
                local: &name.local,
                text: &value.text,
            });
            checker.attributes(&written.collect_vec(), &Detached, &mut |at| Some(node.attributes[at].1.from.clone()));
        }
        self.children(element).for_each(|child| self.check(child, checker));
        if checker.wants_content() {
            let is_nil =
                node.attributes.iter().any(|(name, value)| says_nil(&name.namespace, &name.local, &value.text));
            let content = match &node.content[..] {
                [Item::Text(value)] if node.is_simple => Content::Simple(&value.text, value.from.clone()),
                _ if is_nil => Content::Nil,
                _ => Content::Complex,
            };
            checker.content(&content, &Detached);
        }
        checker.end();
    }

    /// The element as it now is.
    pub fn tree(&self, element: usize) -> Tree {
        let node = &self.nodes[element];
        let attributes = node.attributes.iter().map(|(name, value)| Piece::Attribute(name.clone(), value.clone()));
        let content = node.content.iter().map(|item| match item {
            Item::Text(value) => Piece::Text(value.clone()),
            Item::Child(child) => Piece::Element(self.tree(*child)),
        });
        Tree { name: node.name.clone(), pieces: attributes.chain(content).collect() }
    }
}
