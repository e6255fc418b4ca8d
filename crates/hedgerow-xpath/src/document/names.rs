//! The names in one document. Each is stored once, so that a name test compares two numbers.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use hedgerow_xml::Name;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The kind of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// The node above the root element.
    Document,
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// A run of text.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    Instruction,
    /// A prefix that is in scope. Only the namespace axis makes such nodes.
    Namespace,
}

/// A kind of node with an expanded name, so an element and an attribute never share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(pub(super) u32);

impl NameId {
    /// That of the nodes without a name.
    pub(super) const NONE: NameId = NameId(u32::MAX);
}

/// The name of a node.
#[derive(Clone, Debug)]
pub struct NodeName {
    /// Its namespace and local part.
    pub expanded: Name,
    /// As the document spells it.
    pub written: Arc<str>,
    kind: NodeKind,
    pub(super) id: NameId,
}

impl NodeName {
    /// The prefix, or `""`.
    pub fn prefix(&self) -> &str {
        self.written.split_once(':').map_or("", |parts| parts.0)
    }
}

#[derive(Debug, Default)]
pub(super) struct Names {
    pub spellings: Vec<NodeName>,
    /// Indexes of `spellings`, to be found from borrowed text.
    table: HashTable<u32>,
    pub ids: FxHashMap<(NodeKind, Name), NameId>,
}

impl Names {
    /// The index in `spellings` of this name, which is added if it is new.
    pub fn intern(&mut self, kind: NodeKind, namespace: &str, written: &str) -> u32 {
        let Names { spellings, table, ids } = self;
        fn key(name: &NodeName) -> (NodeKind, &str, &str) {
            (name.kind, &name.written, &name.expanded.namespace)
        }
        let wanted = (kind, written, namespace);
        let entry = table.entry(
            FxBuildHasher.hash_one(wanted),
            |&index| key(&spellings[index as usize]) == wanted,
            |&index| FxBuildHasher.hash_one(key(&spellings[index as usize])),
        );
        let add = || {
            let expanded = Name::new(namespace, written.split_once(':').map_or(written, |parts| parts.1));
            let next = NameId(ids.len() as u32);
            let id = *ids.entry((kind, expanded.clone())).or_insert(next);
            spellings.push(NodeName { expanded, written: written.into(), kind, id });
            spellings.len() as u32 - 1
        };
        *entry.or_insert_with(add).get()
    }
}
