//! The syntax tree. It covers XPath as far as a condition on an element could be made of it.

/// An expression. Names are kept as they are spelled, so the caller resolves their prefixes.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr<'a> {
    /// `a or b`, with two operands or more.
    Or(Vec<Expr<'a>>),
    /// `a and b`, with two operands or more.
    And(Vec<Expr<'a>>),
    /// A comparison, `mod`, `to`, `-` or `except`: the left operand, the operator as it is spelled, and the right one.
    Binary(Box<Expr<'a>>, &'a str, Box<Expr<'a>>),
    /// `a | b` or `a union b`, with two operands or more.
    Union(Vec<Expr<'a>>),
    /// `a castable as xs:int`: the operand and the name of the type.
    Castable(Box<Expr<'a>>, &'a str),
    /// `if (test) then a else b`, in that order.
    If(Box<[Expr<'a>; 3]>),
    /// A path of one step or more. `a//b` has three, since `//` is short for `/descendant-or-self::node()/`.
    Path(Vec<Step<'a>>),
    /// A function call, by its qualified name. `a cast as xs:int` is read as the call `xs:int(a)`.
    Call(&'a str, Vec<Expr<'a>>),
    /// `(a, b)` or `()`. Parentheses around a single expression leave no trace.
    Sequence(Vec<Expr<'a>>),
    /// A string literal, with doubled quotes made single.
    Text(String),
    /// A numeric literal as it is spelled, with its minus sign if it has one.
    Number(&'a str),
    /// A variable, without the `$`.
    Variable(&'a str),
    /// The context item, `.`.
    Here,
}

/// What a step selects, before its predicates filter it.
#[derive(Clone, Debug, PartialEq)]
pub enum Selection<'a> {
    /// An axis step: the full name of the axis, and a node test, which is a name, `prefix:*`, `*`, `text()` or
    /// `node()`. So `@id` is `Along("attribute", "id")`.
    Along(&'a str, &'a str),
    /// The `/` that starts a path.
    Document,
    /// A primary expression in the place of a step, such as `(a | b)` in `(a | b)[1]`.
    Of(Expr<'a>),
}

/// One step of a path, such as `a[@b][1]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Step<'a> {
    /// The part before the predicates.
    pub selection: Selection<'a>,
    /// The expressions in square brackets, from left to right.
    pub predicates: Vec<Expr<'a>>,
}

impl<'a> From<Selection<'a>> for Step<'a> {
    fn from(selection: Selection<'a>) -> Self {
        Self { selection, predicates: Vec::new() }
    }
}

impl<'a> Expr<'a> {
    /// The arguments, if this is a call of the standard function of that local name, with or without the prefix `fn`.
    pub fn arguments(&self, function: &str) -> Option<&[Expr<'a>]> {
        match self {
            Expr::Call(name, arguments) if name.strip_prefix("fn:").unwrap_or(name) == function => Some(arguments),
            _ => None,
        }
    }

    /// Whether this calls the function on the context item, as both `string()` and `string(.)` do.
    pub fn is_own(&self, function: &str) -> bool {
        matches!(self.arguments(function), Some([] | [Expr::Here]))
    }
}

/// The path `*`.
pub fn every_child() -> Expr<'static> {
    Expr::Path(vec![Selection::Along("child", "*").into()])
}
