//! Node tests and sequence types, with their names resolved.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::atomic::AtomicType;
use crate::document::{NodeKind, SchemaType};
use crate::syntax::Occurrence;

/// A kind of node with an expanded name, as one program numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NameFilter {
    Any,
    Exact(Symbol),
    Namespace(Arc<str>),
    Local(Arc<str>),
}

/// A name test or a kind test.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    /// `None` for `node()`.
    pub kind: Option<NodeKind>,
    pub name: NameFilter,
    /// The type that the node must have, and whether it may be nilled.
    pub of_type: Option<(SchemaType, bool)>,
    /// For a document, the test of its root element.
    pub root: Option<Arc<Test>>,
}

impl Test {
    pub const ANY: Test = Test::of_kind(None);

    pub const fn of_kind(kind: Option<NodeKind>) -> Test {
        Test { kind, name: NameFilter::Any, of_type: None, root: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ItemKind {
    Item,
    Atomic(AtomicType),
    /// Any number. Only the parameters of built-in functions have this type.
    Numeric,
    Node(Test),
}

/// The type of a sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type {
    pub item: ItemKind,
    pub occurrence: Occurrence,
}

impl Display for ItemKind {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            ItemKind::Item => out.write_str("an item"),
            ItemKind::Atomic(kind) => write!(out, "a value of the type xs:{}", kind.name()),
            ItemKind::Numeric => out.write_str("a number"),
            ItemKind::Node(test) if *test == Test::ANY => out.write_str("a node"),
            ItemKind::Node(test) if *test == Test::of_kind(Some(NodeKind::Element)) => out.write_str("an element"),
            ItemKind::Node(_) => out.write_str("another kind of node"),
        }
    }
}
