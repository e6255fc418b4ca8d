//! A description with its references resolved. Sets of strings are expressions of the grammar that is being built.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::{Annotations, ExprId, Name, Occurs, Span};

pub(super) struct Description {
    /// The first is the root's.
    pub elements: Vec<ElementDef>,
    /// Every context pattern, each a path down to the element at hand.
    pub contexts: Vec<Vec<ContextStep>>,
    /// In the order of the text. Of two for one attribute, the later counts.
    pub defaults: Vec<Defaults>,
}

pub(super) struct ElementDef {
    pub id: Option<String>,
    pub name: Name,
    pub is_defaultable: bool,
    pub span: Span,
    pub annotations: Arc<Annotations>,
    pub terms: Rc<[Term]>,
}

#[derive(Clone)]
pub(super) enum Term {
    Attribute(Rc<Declaration>),
    Content(Rc<Content>),
    Holds(Rc<Test>),
    If(Rc<Test>, [Rc<[Term]>; 2]),
    All(Rc<[Term]>),
}

pub(super) struct Declaration {
    pub name: Name,
    pub value: ExprId,
    pub is_optional: bool,
    pub span: Span,
}

/// What matches one child.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Letter {
    Element(usize),
    AnyElement,
    Text(ExprId),
}

/// A content expression.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Model<Leaf> {
    Leaf(Leaf),
    Sequence(Vec<Rc<Model<Leaf>>>),
    Union(Vec<Rc<Model<Leaf>>>),
    Repeat(Rc<Model<Leaf>>, Occurs),
    Named(Arc<str>, Span, Rc<Model<Leaf>>),
}

/// As it is written, an expression may also depend on tests.
pub(super) enum ContentLeaf {
    Letter(Letter),
    If(Rc<Test>, [Rc<Content>; 2]),
}

pub(super) type Content = Model<ContentLeaf>;

#[derive(Clone, Copy)]
pub(super) enum Connective {
    And,
    Or,
    OneOf,
    Not,
    Imply,
    Equiv,
}

pub(super) enum Test {
    Joined(Connective, Vec<Rc<Test>>),
    Attribute(AttributeTest),
    Context(usize),
}

/// That the attribute is there, with one of these values.
#[derive(Clone)]
pub(super) struct AttributeTest {
    pub name: Name,
    pub value: ExprId,
}

#[derive(Clone)]
pub(super) enum ContextStep {
    SomeElements,
    Element { id: Option<String>, name: Option<Name>, attributes: Vec<AttributeTest> },
}

/// What is inserted where a test holds.
pub(super) struct Defaults {
    pub test: Rc<Test>,
    pub attributes: Vec<(Name, String)>,
    pub elements: Vec<Name>,
    pub has_text: bool,
}
