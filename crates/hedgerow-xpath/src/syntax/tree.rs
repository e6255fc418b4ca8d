//! The syntax tree. Parentheses and abbreviations leave no trace in it.

use std::cmp::Ordering;

use super::types::{NodeTest, QName, SequenceType, SingleType};

/// An expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// `a or b`, with two operands or more.
    Or(Vec<Expr>),
    /// `a and b`, with two operands or more.
    And(Vec<Expr>),
    /// `a | b` or `a union b`, with two operands or more.
    Union(Vec<Expr>),
    /// Any other operator between two operands.
    Binary(Box<Expr>, Operator, Box<Expr>),
    /// `-a` or `+a`. So `-1` is not a literal.
    Unary(Sign, Box<Expr>),
    /// `if (test) then a else b`, in that order.
    If(Box<[Expr; 3]>),
    /// `for $name in value return body` and its kin. Several variables in one clause nest.
    Bind(Binder, QName, Box<Expr>, Box<Expr>),
    /// `a instance of type`
    InstanceOf(Box<Expr>, SequenceType),
    /// `a treat as type`
    TreatAs(Box<Expr>, SequenceType),
    /// `a cast as type`
    Cast(Box<Expr>, SingleType),
    /// `a castable as type`
    Castable(Box<Expr>, SingleType),
    /// A path of one step or more. `a//b` has three, since `//` is short for `/descendant-or-self::node()/`. A primary
    /// expression on its own is a path only if it has predicates.
    Path(Vec<Step>),
    /// A function call. `xs:int(a)` is one too.
    Call(QName, Vec<Expr>),
    /// `(a, b)` or `()`.
    Sequence(Vec<Expr>),
    /// A string literal, with doubled quotes made single.
    Text(String),
    /// A numeric literal as it is spelled.
    Number(String),
    /// A variable.
    Variable(QName),
    /// The context item, `.`.
    Here,
    /// A new node, as an instruction of XSLT makes one. XPath has no syntax for it.
    Construct(Box<Constructor>),
    /// A value that is converted to a type as the argument of a function is, for XSLT's `as`. XPath has no syntax for it.
    Coerce(Box<Expr>, SequenceType),
}

/// What makes a new node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    /// A document that holds copies of the items.
    Document(Expr),
    /// An element. A name without a prefix is in no namespace.
    Element {
        /// Its name.
        name: QName,
        /// Its attributes, and then its children.
        content: Expr,
    },
    /// An attribute.
    Attribute {
        /// Its name.
        name: QName,
        /// Its value, whose items are joined with spaces.
        value: Expr,
    },
    /// A text node, as `xsl:value-of` makes one.
    Text {
        /// The items. In XPath 1.0, only the first counts.
        value: Expr,
        /// What stands between them.
        separator: String,
    },
}

/// What a clause does with its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// `for $x in a return b`
    For,
    /// `let $x := a return b`
    Let,
    /// `some $x in a satisfies b`
    Some,
    /// `every $x in a satisfies b`
    Every,
}

impl Binder {
    pub(super) const ALL: [Binder; 4] = [Binder::For, Binder::Let, Binder::Some, Binder::Every];

    /// What stands before the variable, before the value, and before the body.
    pub(super) fn words(self) -> [&'static str; 3] {
        match self {
            Binder::For => ["for", "in", "return"],
            Binder::Let => ["let", ":=", "return"],
            Binder::Some => ["some", "in", "satisfies"],
            Binder::Every => ["every", "in", "satisfies"],
        }
    }
}

/// The sign of a unary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// `+`
    Plus,
    /// `-`
    Minus,
}

/// How two values are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=` or `eq`
    Equal,
    /// `!=` or `ne`
    NotEqual,
    /// `<` or `lt`
    Less,
    /// `<=` or `le`
    LessOrEqual,
    /// `>` or `gt`
    Greater,
    /// `>=` or `ge`
    GreaterOrEqual,
}

impl Comparison {
    /// Whether it holds of two values that are ordered so.
    pub fn allows(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// How tightly a construct binds, loosest first (XPath 3.0, A.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Clause,
    Or,
    And,
    Comparison,
    Concatenation,
    Range,
    Additive,
    Multiplicative,
    Union,
    Intersection,
    InstanceOf,
    Treat,
    Castable,
    Cast,
    Unary,
    Map,
    Path,
    Primary,
}

impl Precedence {
    /// Whether `a op b op c` is allowed, and means `(a op b) op c`.
    pub fn is_associative(self) -> bool {
        !matches!(self, Precedence::Comparison | Precedence::Range)
    }
}

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `=` and its kin, which hold if they do for some pair of items.
    General(Comparison),
    /// `eq` and its kin, which take single values.
    Value(Comparison),
    /// `is`
    Is,
    /// `<<`
    Precedes,
    /// `>>`
    Follows,
    /// `||`
    Concatenate,
    /// `to`
    To,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `div`
    Divide,
    /// `idiv`
    IntegerDivide,
    /// `mod`
    Modulo,
    /// `intersect`
    Intersect,
    /// `except`
    Except,
    /// `!`
    Map,
}

/// Each operator with its spelling.
pub(super) const OPERATORS: [(&str, Operator); 26] = [
    ("=", Operator::General(Comparison::Equal)),
    ("!=", Operator::General(Comparison::NotEqual)),
    ("<", Operator::General(Comparison::Less)),
    ("<=", Operator::General(Comparison::LessOrEqual)),
    (">", Operator::General(Comparison::Greater)),
    (">=", Operator::General(Comparison::GreaterOrEqual)),
    ("eq", Operator::Value(Comparison::Equal)),
    ("ne", Operator::Value(Comparison::NotEqual)),
    ("lt", Operator::Value(Comparison::Less)),
    ("le", Operator::Value(Comparison::LessOrEqual)),
    ("gt", Operator::Value(Comparison::Greater)),
    ("ge", Operator::Value(Comparison::GreaterOrEqual)),
    ("is", Operator::Is),
    ("<<", Operator::Precedes),
    (">>", Operator::Follows),
    ("||", Operator::Concatenate),
    ("to", Operator::To),
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("div", Operator::Divide),
    ("idiv", Operator::IntegerDivide),
    ("mod", Operator::Modulo),
    ("intersect", Operator::Intersect),
    ("except", Operator::Except),
    ("!", Operator::Map),
];

impl Operator {
    /// How it is written.
    pub fn spelling(self) -> &'static str {
        OPERATORS.iter().find(|row| row.1 == self).expect("the table has every operator").0
    }

    pub(super) fn precedence(self) -> Precedence {
        match self {
            Self::General(_) | Self::Value(_) | Self::Is | Self::Precedes | Self::Follows => Precedence::Comparison,
            Self::Concatenate => Precedence::Concatenation,
            Self::To => Precedence::Range,
            Self::Add | Self::Subtract => Precedence::Additive,
            Self::Multiply | Self::Divide | Self::IntegerDivide | Self::Modulo => Precedence::Multiplicative,
            Self::Intersect | Self::Except => Precedence::Intersection,
            Self::Map => Precedence::Map,
        }
    }
}

macro_rules! axes {
    ($($variant:ident $name:literal,)*) => {
        /// The direction of a step.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Axis { $(#[doc = concat!("`", $name, "::`")] $variant,)* }

        impl Axis {
            /// Its name.
            pub fn name(self) -> &'static str {
                match self { $(Axis::$variant => $name,)* }
            }

            pub(super) fn named(name: &str) -> Option<Axis> {
                match name { $($name => Some(Axis::$variant),)* _ => None }
            }
        }
    };
}

axes! {
    Child "child",
    Descendant "descendant",
    DescendantOrSelf "descendant-or-self",
    Attribute "attribute",
    Namespace "namespace",
    Itself "self",
    FollowingSibling "following-sibling",
    Following "following",
    Parent "parent",
    Ancestor "ancestor",
    AncestorOrSelf "ancestor-or-self",
    PrecedingSibling "preceding-sibling",
    Preceding "preceding",
}

impl Axis {
    /// Whether positions on it count backwards through the document.
    pub fn is_reverse(self) -> bool {
        matches!(self, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::PrecedingSibling | Axis::Preceding)
    }
}

/// What a step selects, before its predicates filter it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selection {
    /// An axis step, such as `@id` or `..`.
    Along(Axis, NodeTest),
    /// The `/` that starts a path.
    Document,
    /// A primary expression in the place of a step, such as `(a | b)` in `(a | b)[1]`.
    Of(Expr),
}

/// One step of a path, such as `a[@b][1]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// The part before the predicates.
    pub selection: Selection,
    /// The expressions in square brackets, from left to right.
    pub predicates: Vec<Expr>,
}

impl From<Selection> for Step {
    fn from(selection: Selection) -> Self {
        Self { selection, predicates: Vec::new() }
    }
}

impl Step {
    /// The step that `//` stands for.
    pub const ANY_DEPTH: Step =
        Step { selection: Selection::Along(Axis::DescendantOrSelf, NodeTest::ANY_NODE), predicates: Vec::new() };
}

impl Expr {
    /// A path of one axis step.
    pub fn step(axis: Axis, test: impl Into<NodeTest>) -> Expr {
        Expr::Path(vec![Selection::Along(axis, test.into()).into()])
    }

    /// A call of the function that is spelled so.
    pub fn call(function: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Call(function.into(), arguments.into_iter().collect())
    }

    /// `left operator right`
    pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
        Expr::Binary(Box::new(left), operator, Box::new(right))
    }

    /// The arguments, if this is a call of the standard function of that local name, with or without the prefix `fn`.
    pub fn arguments(&self, function: &str) -> Option<&[Expr]> {
        match self {
            Expr::Call(name, arguments) if name.local == function && matches!(&*name.prefix, "" | "fn") => {
                Some(arguments)
            }
            _ => None,
        }
    }

    /// Whether this calls the function on the context item, as both `string()` and `string(.)` do.
    pub fn is_own(&self, function: &str) -> bool {
        matches!(self.arguments(function), Some([] | [Expr::Here]))
    }
}
