//! XPath as it is written, as far as a condition could be made of it.

#[derive(Clone, Debug, PartialEq)]
pub enum Expr<'a> {
    Or(Vec<Expr<'a>>),
    And(Vec<Expr<'a>>),
    /// A comparison, arithmetic or `except`, by its operator.
    Binary(Box<Expr<'a>>, &'a str, Box<Expr<'a>>),
    Union(Vec<Expr<'a>>),
    Castable(Box<Expr<'a>>, &'a str),
    If(Box<[Expr<'a>; 3]>),
    Path(Vec<Step<'a>>),
    /// A call by its qualified name. A cast is a call of the type.
    Call(&'a str, Vec<Expr<'a>>),
    Sequence(Vec<Expr<'a>>),
    Text(String),
    Number(&'a str),
    Variable(&'a str),
    /// `.`
    Here,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selection<'a> {
    /// An axis with a name, `prefix:*`, `*`, `text()` or `node()`.
    Along(&'a str, &'a str),
    /// The `/` that starts a path.
    Document,
    Of(Expr<'a>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step<'a> {
    pub selection: Selection<'a>,
    pub predicates: Vec<Expr<'a>>,
}

impl<'a> From<Selection<'a>> for Step<'a> {
    fn from(selection: Selection<'a>) -> Self {
        Self { selection, predicates: Vec::new() }
    }
}

impl<'a> Expr<'a> {
    /// The arguments, if it is a call of this one of XPath's functions.
    pub fn arguments(&self, function: &str) -> Option<&[Expr<'a>]> {
        match self {
            Expr::Call(name, arguments) if name.strip_prefix("fn:").unwrap_or(name) == function => Some(arguments),
            _ => None,
        }
    }

    /// Whether it is a call of the function about the node itself.
    pub fn is_own(&self, function: &str) -> bool {
        matches!(self.arguments(function), Some([] | [Expr::Here]))
    }
}

/// `*`
pub fn every_child() -> Expr<'static> {
    Expr::Path(vec![Selection::Along("child", "*").into()])
}
