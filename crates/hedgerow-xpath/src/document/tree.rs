//! A document as one flat vector of nodes in document order.
//!
//! An element is followed by its attributes, and then by its descendants. Each node knows where its subtree ends:
//!
//! ```text
//! <a x="1"><b>t</b><c/></a>      id    0         1  2   3  4     5
//!                                node  document  a  @x  b  text  c
//!                                end   6         6  3   5  5     6
//! ```
//!
//! So descendants are a range, the next sibling stands at the end, and document order is the order of the ids.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::{Bindings, Name, XML};
use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Annotation;
use super::names::{NameId, Names, NodeKind, NodeName};

/// A node of a [`Tree`]. Ids are dense, and in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The document node, which every tree has.
    pub const DOCUMENT: NodeId = NodeId(0);

    /// Its place among the nodes of its tree.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Stands for no node, no name or no value in a [`Record`].
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub kind: NodeKind,
    pub name: NameId,
    /// An index of the spellings of names.
    pub spelling: u32,
    pub parent: u32,
    pub previous_sibling: u32,
    /// The first node after its subtree, or [`NONE`] while it is open.
    pub end: u32,
    /// For an element, an index of `scopes`. For any other node, one of `texts`.
    pub value: u32,
}

/// What a DTD says that an attribute is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Id,
    Reference,
}

/// A document. It is built from the events of the parser, or through [`start_element`](Tree::start_element) and its kin.
#[derive(Debug)]
pub struct Tree {
    /// The address of the document, against which its references are resolved. It may be empty.
    pub uri: String,
    pub(super) records: Vec<Record>,
    pub(super) names: Names,
    /// For each name, the nodes that have it.
    pub(super) by_name: Vec<Vec<NodeId>>,
    /// For each name, the parents of those nodes. A path through many nodes reads these, and not the scattered records.
    pub(super) parents_by_name: Vec<Vec<NodeId>>,
    pub(super) texts: Vec<Arc<str>>,
    /// The blank texts so far. In an indented document they are half of all nodes, and few of them differ.
    pub(super) blanks: FxHashSet<Arc<str>>,
    pub(super) scopes: Vec<Bindings>,
    pub(super) annotations: FxHashMap<NodeId, Annotation>,
    /// By the names of the element and the attribute, as they are spelled.
    pub(super) identities: FxHashMap<(Arc<str>, Arc<str>), Identity>,
    /// The open nodes, each with its last child so far.
    pub(super) open: Vec<(u32, u32)>,
    /// The pieces so far of the last node, if that is text.
    pub(super) unfinished_text: String,
}

impl Tree {
    /// The number of its nodes.
    pub fn node_count(&self) -> usize {
        self.records.len()
    }

    /// Every node, in document order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.records.len() as u32).map(NodeId)
    }

    /// The kind of a node.
    pub fn kind(&self, node: NodeId) -> NodeKind {
        self.records[node.index()].kind
    }

    /// The name of an element or an attribute, or the target of a processing instruction.
    pub fn name(&self, node: NodeId) -> Option<&NodeName> {
        self.names.spellings.get(self.records[node.index()].spelling as usize)
    }

    /// The parent. That of an attribute is its element.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.records[node.index()].parent).filter(|&parent| parent != NONE).map(NodeId)
    }

    /// The children, which do not include attributes.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let within = move |id| (id < self.end(node)).then_some(NodeId(id));
        std::iter::successors(within(self.after_attributes(node)), move |&child| within(self.end(child)))
    }

    /// The attributes.
    pub fn attributes(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (node.0 + 1..self.after_attributes(node)).map(NodeId)
    }

    /// The namespace declarations in scope on an element, outermost first.
    pub fn bindings(&self, node: NodeId) -> &[(Arc<str>, Arc<str>)] {
        let record = &self.records[node.index()];
        if record.kind == NodeKind::Element { &self.scopes[record.value as usize] } else { &[] }
    }

    /// What validation has added to the node.
    pub fn annotation(&self, node: NodeId) -> Option<&Annotation> {
        if self.annotations.is_empty() { None } else { self.annotations.get(&node) }
    }

    /// The text of a node. That of an element is all the text inside it.
    pub fn string_value(&self, node: NodeId) -> Arc<str> {
        let text = |record: &Record| &self.texts[record.value as usize];
        if !matches!(self.kind(node), NodeKind::Element | NodeKind::Document) {
            return text(&self.records[node.index()]).clone();
        }
        let inside = &self.records[node.index() + 1..self.end(node) as usize];
        let mut pieces = inside.iter().filter(|record| record.kind == NodeKind::Text).map(text);
        match (pieces.next(), pieces.next()) {
            (None, _) => Arc::default(),
            (Some(only), None) => only.clone(),
            (Some(first), Some(second)) => {
                [first, second].into_iter().chain(pieces).map(|piece| &**piece).collect::<String>().into()
            }
        }
    }

    /// The node and its ancestors, from the inside out.
    pub fn ancestors_or_self(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The number of nodes from this one to the end of its subtree, with all attributes.
    pub(crate) fn size(&self, node: NodeId) -> usize {
        (self.end(node) - node.0) as usize
    }

    /// The node, its descendants, and the attributes of them all.
    pub(crate) fn subtree(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (node.0..self.end(node)).map(NodeId)
    }

    /// Whether `inner` is `outer`, a descendant, or an attribute of either.
    pub fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        (outer.0..self.end(outer)).contains(&inner.0)
    }

    pub(crate) fn name_id(&self, node: NodeId) -> NameId {
        self.records[node.index()].name
    }

    /// `None` if no node has the name.
    pub(crate) fn find_name(&self, name: &(NodeKind, Name)) -> Option<NameId> {
        self.names.ids.get(name).copied()
    }

    pub(crate) fn with_name(&self, name: NameId) -> &[NodeId] {
        &self.by_name[name.0 as usize]
    }

    /// The value of an attribute in the `xml` namespace.
    pub(crate) fn xml_attribute(&self, element: NodeId, local: &str) -> Option<Arc<str>> {
        let is_wanted = |&attribute: &NodeId| self.name(attribute).is_some_and(|name| name.expanded.is(XML, local));
        self.attributes(element).find(is_wanted).map(|attribute| self.string_value(attribute))
    }

    /// Whether an attribute is an ID or refers to some, by `xml:id` or by the document's DTD.
    pub(crate) fn identity(&self, attribute: NodeId) -> Option<Identity> {
        let name = self.name(attribute).filter(|_| self.kind(attribute) == NodeKind::Attribute)?;
        if name.expanded.is(XML, "id") {
            return Some(Identity::Id);
        }
        let element = self.name(self.parent(attribute)?)?;
        self.identities.get(&(element.written.clone(), name.written.clone())).copied()
    }

    pub(super) fn end(&self, node: NodeId) -> u32 {
        self.records[node.index()].end.min(self.records.len() as u32)
    }

    pub(super) fn after_attributes(&self, node: NodeId) -> u32 {
        let inside: Range<u32> = node.0 + 1..self.end(node);
        inside.clone().find(|&id| self.records[id as usize].kind != NodeKind::Attribute).unwrap_or(inside.end)
    }
}
