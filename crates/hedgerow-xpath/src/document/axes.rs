//! Walks along the axes.

use std::ops::Range;

use super::names::{NameId, NodeKind};
use super::tree::{NONE, NodeId, Tree};
use crate::syntax::Axis;

/// The rest of a walk along an axis. It does not borrow its tree, because a predicate that is evaluated on the way may
/// load further documents.
#[derive(Debug)]
pub(crate) enum Cursor {
    /// Each id of a range.
    All(Range<u32>),
    /// The same without attributes, but for the one that the walk may have started from.
    Content { ids: Range<u32>, origin: NodeId },
    /// A node and its later siblings, within a range.
    Forwards(Range<u32>),
    /// The same, but only those with a name.
    NamedForwards { name: NameId, ids: Range<u32> },
    /// The attributes in a range.
    Attributes(Range<u32>),
    /// A node and its earlier siblings.
    Backwards(u32),
    /// A node and its ancestors, up to a root.
    Upwards { next: u32, root: NodeId },
    /// A range from its end, without attributes and without the ancestors of the origin.
    Preceding { ids: Range<u32>, origin: NodeId },
    /// A part of the list of the nodes that have a name.
    Named { name: NameId, indexes: Range<usize> },
    /// The same from its end, without the ancestors of the origin.
    NamedPreceding { name: NameId, indexes: Range<usize>, origin: NodeId },
}

/// The part of the list of the nodes with this name that lies in a range of ids.
fn indexes(tree: &Tree, name: NameId, ids: Range<u32>) -> Range<usize> {
    let first_from = |id| tree.with_name(name).partition_point(|node| node.0 < id);
    first_from(ids.start)..first_from(ids.end)
}

impl Tree {
    /// The children with this name of any of the parents, in document order, from one pass over the nodes with the name.
    /// The parents must be in document order. `None` if that pass would be longer than a visit to each parent.
    pub(crate) fn named_children_of(&self, parents: &[NodeId], name: NameId) -> Option<Vec<NodeId>> {
        /// About as many entries of the index can be read in the time that it takes to walk the children of one node.
        const ENTRIES_FOR_EACH_PARENT: usize = 32;
        let entries = indexes(self, name, parents.first()?.0..NONE);
        if entries.len() > ENTRIES_FOR_EACH_PARENT * parents.len() {
            return None;
        }
        let nodes = self.with_name(name)[entries.clone()].iter();
        // How many of the parents come before the node. Its own is the last of those, unless the parents are nested.
        let mut passed = 0;
        let children = nodes.zip(&self.parents_by_name[name.0 as usize][entries]).filter(|&(node, parent)| {
            passed += parents[passed..].iter().take_while(|&other| other < node).count();
            let earlier = &parents[..passed];
            earlier.last().is_some_and(|last| last == parent || last > parent && earlier.binary_search(parent).is_ok())
        });
        Some(children.map(|(&node, _)| node).collect())
    }
}

impl Cursor {
    /// The nodes on an axis, nearest first, as if nothing were outside `root`. With the name of an element, the walk
    /// may leave out nodes that have another. The namespace axis is empty, since a parsed tree has no such nodes.
    pub fn new(tree: &Tree, root: NodeId, origin: NodeId, axis: Axis, element: Option<NameId>) -> Cursor {
        let record = &tree.records[origin.index()];
        let parent = if origin == root { NONE } else { record.parent };
        let has_siblings = origin != root && !matches!(record.kind, NodeKind::Attribute | NodeKind::Namespace);
        let content = |ids: Range<u32>| match element {
            Some(name) => Cursor::Named { name, indexes: indexes(tree, name, ids) },
            None => Cursor::Content { ids, origin },
        };
        match axis {
            Axis::Child => match element {
                // No attribute has the name of an element, so they need not be passed first.
                Some(name) => Cursor::NamedForwards { name, ids: origin.0 + 1..tree.end(origin) },
                None => Cursor::Forwards(tree.after_attributes(origin)..tree.end(origin)),
            },
            Axis::Attribute => Cursor::All(origin.0 + 1..tree.after_attributes(origin)),
            Axis::Itself => Cursor::All(origin.0..origin.0 + 1),
            Axis::Descendant => content(origin.0 + 1..tree.end(origin)),
            Axis::DescendantOrSelf => content(origin.0..tree.end(origin)),
            Axis::Following => content(tree.end(origin)..tree.end(root)),
            Axis::FollowingSibling if has_siblings => Cursor::Forwards(tree.end(origin)..tree.end(NodeId(parent))),
            Axis::PrecedingSibling if has_siblings => Cursor::Backwards(record.previous_sibling),
            Axis::Parent if parent != NONE => Cursor::All(parent..parent + 1),
            Axis::Ancestor => Cursor::Upwards { next: parent, root },
            Axis::AncestorOrSelf => Cursor::Upwards { next: origin.0, root },
            Axis::Preceding => match element {
                Some(name) => Cursor::NamedPreceding { name, indexes: indexes(tree, name, root.0..origin.0), origin },
                None => Cursor::Preceding { ids: root.0..origin.0, origin },
            },
            Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Parent | Axis::Namespace => Cursor::All(0..0),
        }
    }

    /// The attributes of a node and of its descendants, perhaps only those with a name.
    pub fn attributes_within(tree: &Tree, origin: NodeId, name: Option<NameId>) -> Cursor {
        let ids = origin.0 + 1..tree.end(origin);
        name.map_or(Cursor::Attributes(ids.clone()), |name| Cursor::Named { name, indexes: indexes(tree, name, ids) })
    }

    #[inline]
    pub fn next(&mut self, tree: &Tree) -> Option<NodeId> {
        let is_attribute = |node: NodeId| tree.kind(node) == NodeKind::Attribute;
        let linked = |id: u32| (id != NONE).then_some(NodeId(id));
        match self {
            Cursor::All(ids) => ids.next().map(NodeId),
            Cursor::Content { ids, origin } => ids.map(NodeId).find(|&node| !is_attribute(node) || node == *origin),
            Cursor::Forwards(ids) => {
                let node = ids.next().map(NodeId)?;
                ids.start = tree.end(node);
                Some(node)
            }
            Cursor::NamedForwards { name, ids } => loop {
                let node = ids.next().map(NodeId)?;
                let record = &tree.records[node.index()];
                ids.start = record.end;
                if record.name == *name {
                    return Some(node);
                }
            },
            Cursor::Attributes(ids) => ids.map(NodeId).find(|&node| is_attribute(node)),
            Cursor::Backwards(next) => {
                linked(*next).inspect(|node| *next = tree.records[node.index()].previous_sibling)
            }
            Cursor::Upwards { next, root } => linked(*next)
                .inspect(|node| *next = if node == root { NONE } else { tree.records[node.index()].parent }),
            Cursor::Preceding { ids, origin } => {
                ids.map(NodeId).rfind(|&node| !is_attribute(node) && !tree.contains(node, *origin))
            }
            Cursor::Named { name, indexes } => indexes.next().map(|index| tree.with_name(*name)[index]),
            Cursor::NamedPreceding { name, indexes, origin } => {
                indexes.map(|index| tree.with_name(*name)[index]).rfind(|&node| !tree.contains(node, *origin))
            }
        }
    }
}
