//! The value of an expression: a sequence of nodes and atomic values.

use std::ops::Deref;
use std::sync::Arc;

use crate::atomic::Atomic;
use crate::document::NodeId;
use crate::error::Error;

/// One of the documents of an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TreeId(pub(crate) u32);

impl TreeId {
    /// The document that the evaluator was made for.
    pub const MAIN: TreeId = TreeId(0);
}

/// A node of some document. Nodes are ordered as in their document, and documents as they were loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    /// Its document.
    pub tree: TreeId,
    /// Its place there.
    pub id: NodeId,
}

impl Node {
    /// Another node of the same document.
    pub(crate) fn with(self, id: NodeId) -> Node {
        Node { id, ..self }
    }
}

/// A member of a sequence.
#[derive(Clone, Debug)]
pub enum Item {
    /// A node.
    Node(Node),
    /// An atomic value.
    Atomic(Atomic),
}

impl Item {
    /// The node, if this is one.
    pub fn node(&self) -> Option<Node> {
        if let Item::Node(node) = self { Some(*node) } else { None }
    }

    /// The atomic value, if this is one.
    pub fn atomic(&self) -> Option<&Atomic> {
        if let Item::Atomic(value) = self { Some(value) } else { None }
    }
}

/// Items in order. Most sequences have one item or none, and need no memory of their own.
#[derive(Clone, Debug, Default)]
pub struct Sequence(Items);

#[derive(Clone, Debug, Default)]
enum Items {
    #[default]
    None,
    One(Item),
    Owned(Vec<Item>),
    Shared(Arc<[Item]>),
}

impl Sequence {
    pub(crate) const EMPTY: Sequence = Sequence(Items::None);

    #[inline]
    pub(crate) fn push(&mut self, item: impl Into<Item>) {
        match &mut self.0 {
            Items::Owned(items) => items.push(item.into()),
            Items::None => self.0 = Items::One(item.into()),
            _ => self.own_and_push(item.into()),
        }
    }

    fn own_and_push(&mut self, item: Item) {
        let mut items = Vec::with_capacity(self.len() + 7);
        items.extend(self.iter().cloned().chain([item]));
        self.0 = Items::Owned(items);
    }

    pub(crate) fn append(&mut self, other: Sequence) {
        match other.0 {
            _ if self.is_empty() => *self = other,
            Items::One(item) => self.push(item),
            _ => other.iter().for_each(|item| self.push(item.clone())),
        }
    }

    /// The same items, in a form that is cheap to clone.
    pub(crate) fn shared(self) -> Sequence {
        if let Items::Owned(items) = self.0 { Sequence(Items::Shared(items.into())) } else { self }
    }

    /// The items, if they are shared, so that a caller can tell that it meets them again.
    pub(crate) fn as_shared(&self) -> Option<&Arc<[Item]>> {
        if let Items::Shared(items) = &self.0 { Some(items) } else { None }
    }

    pub(crate) fn into_vec(self) -> Vec<Item> {
        if let Items::Owned(items) = self.0 { items } else { self.to_vec() }
    }

    /// Reverses the items from this index on, which were pushed.
    pub(crate) fn reverse_from(&mut self, start: usize) {
        if let Items::Owned(items) = &mut self.0 {
            items[start..].reverse();
        }
    }

    /// The effective boolean value (XPath 2.0, 2.4.3).
    pub(crate) fn effective_boolean(&self) -> Result<bool, Error> {
        let neither = |what: String| Err(Error::new("FORG0006", format!("{what} is neither true nor false")));
        match &**self {
            [] => Ok(false),
            [Item::Node(_), ..] => Ok(true),
            [Item::Atomic(Atomic::Boolean(truth))] => Ok(*truth),
            [Item::Atomic(value)] => match value.as_text() {
                Some(text) => Ok(!text.is_empty()),
                None if value.is_numeric() => Ok(!value.is_nan() && !value.equals(&Atomic::integer(0))?),
                None => neither(value.described()),
            },
            all => neither(format!("a sequence of {} values", all.len())),
        }
    }

    /// Nodes in document order, each once.
    pub(crate) fn in_document_order(self) -> Sequence {
        if self.is_sorted_by(|first, second| first.node() < second.node()) {
            return self;
        }
        let mut items = self.into_vec();
        // A stable sort is quick on the sorted runs that steps and unions give.
        items.sort_by_key(Item::node);
        items.dedup_by_key(|item| item.node());
        items.into()
    }
}

impl Deref for Sequence {
    type Target = [Item];

    fn deref(&self) -> &[Item] {
        match &self.0 {
            Items::None => &[],
            Items::One(item) => std::slice::from_ref(item),
            Items::Owned(items) => items,
            Items::Shared(items) => items,
        }
    }
}

impl From<Node> for Item {
    fn from(node: Node) -> Self {
        Item::Node(node)
    }
}

impl From<Atomic> for Item {
    fn from(value: Atomic) -> Self {
        Item::Atomic(value)
    }
}

impl From<bool> for Item {
    fn from(value: bool) -> Self {
        Atomic::Boolean(value).into()
    }
}

impl From<usize> for Item {
    fn from(count: usize) -> Self {
        Atomic::integer(count as i64).into()
    }
}

impl<T: Into<Item>> From<T> for Sequence {
    fn from(item: T) -> Self {
        Sequence(Items::One(item.into()))
    }
}

impl From<Vec<Item>> for Sequence {
    fn from(items: Vec<Item>) -> Self {
        Sequence(Items::Owned(items))
    }
}

impl<T: Into<Item>> FromIterator<T> for Sequence {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut sequence = Sequence::EMPTY;
        items.into_iter().for_each(|item| sequence.push(item));
        sequence
    }
}
