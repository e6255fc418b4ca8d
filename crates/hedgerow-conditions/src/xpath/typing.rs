//! What validation tells a test about the nodes that it sees. XSD 1.1 compares typed values, and sees defaults.

use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Whitespace};
use hedgerow_grammar::{ExprId, Name, NameSet, RuleId};
use rustc_hash::FxHashMap;

use crate::Condition;

/// The type that a value has in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Typed {
    /// `xs:untypedAtomic`, which is converted to the type of whatever it is compared with.
    Untyped,
    /// This built-in type, or a restriction of it.
    Atomic(Builtin),
    /// A sequence with one item for each token.
    List,
    /// A type that conditions know nothing of.
    Unknown,
}

/// How a string becomes a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reading {
    /// The type of the value.
    pub typed: Typed,
    /// What is done to the white space of the string first.
    pub whitespace: Whitespace,
}

impl Reading {
    /// That of a node which has not been validated.
    pub const UNTYPED: Self = Self { typed: Typed::Untyped, whitespace: Whitespace::Preserve };
}

/// A simple type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SimpleTyping {
    /// Its members, of which any type but a union has one. The first that takes a string says how it is read.
    pub members: Vec<Member>,
    /// What it does to the string value of an attribute. A union leaves that as it is.
    pub whitespace: Whitespace,
}

/// One member of a union.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    /// The strings that it takes, if a condition can say that. The last member needs none.
    pub takes: Option<Condition>,
    /// How it reads them.
    pub reading: Reading,
}

impl From<Reading> for SimpleTyping {
    fn from(reading: Reading) -> Self {
        Self { members: vec![Member { takes: None, reading }], whitespace: reading.whitespace }
    }
}

/// What an element's typed value is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ContentTyping {
    /// Its text, read by this type.
    Simple(SimpleTyping),
    /// Its text, untyped.
    Mixed,
    /// Nothing: its type allows no text.
    NoText,
}

/// Attributes that an element may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AttributeTyping {
    /// Their names.
    pub names: NameSet,
    /// Their type.
    pub value: SimpleTyping,
    /// The value that an absent one gets.
    pub default: Option<String>,
}

/// An element that has one type, under one declaration.
#[derive(Clone, Debug)]
pub struct ElementTyping {
    /// The name by which `xsi:type` can ask for the type.
    pub name: Option<Name>,
    /// Whether the element has the type without `xsi:type`.
    pub is_declared: bool,
    /// Its attributes. No two have a name in common.
    pub attributes: Rc<[AttributeTyping]>,
    /// Its typed value.
    pub content: ContentTyping,
    /// The model of its children.
    pub model: ExprId,
    /// The rules in that model.
    pub children: Rc<[RuleId]>,
    /// The text that it gets if it is empty.
    pub default: Option<String>,
    /// When it is nil.
    pub nil: Condition,
}

/// For each rule of a grammar, the types that its elements can have.
pub type Typings = FxHashMap<RuleId, Vec<Rc<ElementTyping>>>;
