//! Names, node tests and sequence types.

/// A name as it is spelled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct QName {
    /// The prefix, or `""`.
    pub prefix: String,
    /// The local part.
    pub local: String,
}

impl From<&str> for QName {
    /// Splits `prefix:local`, and does not check that it is a name.
    fn from(written: &str) -> Self {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        Self { prefix: prefix.into(), local: local.into() }
    }
}

/// A test of the name of an element, or on the attribute axis that of an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NameTest {
    /// `*`
    Any,
    /// `prefix:*`, with the prefix.
    Prefix(String),
    /// `*:local`, with the local name.
    Local(String),
    /// One name.
    Name(QName),
}

/// A test of the kind of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum KindTest {
    /// `node()`
    Node,
    /// `text()`
    Text,
    /// `comment()`
    Comment,
    /// `processing-instruction()`, perhaps with a target.
    Instruction(Option<String>),
    /// `document-node()`, perhaps with a test of its root.
    Document(Option<Box<KindTest>>),
    /// `element(name, type?)`: the name unless it is `*`, and the type with whether it has the `?` that allows nil.
    Element(Option<QName>, Option<SingleType>),
    /// `attribute(name, type)`: the name unless it is `*`, and the type.
    Attribute(Option<QName>, Option<QName>),
    /// `schema-element(name)`
    SchemaElement(QName),
    /// `schema-attribute(name)`
    SchemaAttribute(QName),
}

/// What an axis step keeps of the nodes on its axis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeTest {
    /// Those with some names.
    Name(NameTest),
    /// Those of a kind.
    Kind(KindTest),
}

impl NodeTest {
    /// `*`
    pub const ANY_NAME: NodeTest = NodeTest::Name(NameTest::Any);
    /// `node()`
    pub const ANY_NODE: NodeTest = NodeTest::Kind(KindTest::Node);
}

impl From<QName> for NodeTest {
    fn from(name: QName) -> Self {
        NodeTest::Name(NameTest::Name(name))
    }
}

/// The name of a type, as in `cast as xs:int?`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SingleType {
    /// The name.
    pub name: QName,
    /// Whether a `?` follows it.
    pub is_optional: bool,
}

/// The type of one item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ItemType {
    /// `item()`
    Item,
    /// An atomic type.
    Atomic(QName),
    /// A kind of node.
    Kind(KindTest),
}

/// How many items a sequence may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occurrence {
    /// `empty-sequence()`
    Zero,
    /// No indicator.
    One,
    /// `?`
    ZeroOrOne,
    /// `*`
    ZeroOrMore,
    /// `+`
    OneOrMore,
}

impl Occurrence {
    /// Whether a sequence may have this length.
    pub fn allows(self, length: usize) -> bool {
        match self {
            Occurrence::Zero => length == 0,
            Occurrence::One => length == 1,
            Occurrence::ZeroOrOne => length <= 1,
            Occurrence::ZeroOrMore => true,
            Occurrence::OneOrMore => length >= 1,
        }
    }
}

/// The type of a sequence, such as `xs:string*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SequenceType {
    /// The type of each item.
    pub item: ItemType,
    /// Their number.
    pub occurrence: Occurrence,
}
