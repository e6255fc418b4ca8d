//! An expression with what is known of its value, and the conversions that XPath makes of such a value.

use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{choose, first, number, then};
use hedgerow_format::rules::names::builtin;
use hedgerow_xpath::syntax::Expr;

use super::signatures::{Count, Kind};

pub(super) const MIXED: &str = "it mixes values of different types";

/// An expression, with what is known of its value.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub expr: Expr,
    pub kind: Kind,
    pub count: Count,
}

pub(super) fn call(function: &str, argument: Expr) -> Expr {
    Expr::call(function, [argument])
}

impl Value {
    pub fn one(expr: Expr, kind: Kind) -> Self {
        Self { expr, kind, count: Count::One }
    }

    /// Its first item, if it has any.
    pub fn first(self) -> Self {
        if self.count == Count::Many { Self { expr: first(self.expr), count: Count::Optional, ..self } } else { self }
    }

    /// Its first item as a string, or else the empty string.
    pub fn text(self) -> Expr {
        if self.kind == Kind::Text && self.count == Count::One { self.expr } else { call("string", self.first().expr) }
    }

    /// Its first item as a number, or else NaN.
    pub fn number(self) -> Expr {
        match self.kind {
            Kind::Number if self.count == Count::One => self.expr,
            Kind::Number => call("number", self.first().expr),
            Kind::Boolean => choose(self.expr, number(1), number(0)),
            _ => call("number", self.text()),
        }
    }

    /// The value of each of its nodes, as one of the `wanted` kind. Other items stay as they are.
    pub fn each_as(self, wanted: &Kind) -> Result<Self, Reason> {
        if self.kind != Kind::Nodes {
            let is_textual = matches!(wanted, Kind::Text | Kind::Untyped);
            return if self.kind == Kind::Untyped && !is_textual { Err(MIXED.into()) } else { Ok(self) };
        }
        let convert = |node| {
            let text = call("string", node);
            match wanted {
                Kind::Number => call("number", text),
                Kind::Boolean => cast(text, "boolean"),
                Kind::Other(name) => cast(text, name),
                _ => text,
            }
        };
        let expr = if self.count == Count::One { convert(self.expr) } else { then(self.expr, convert(Expr::Here)) };
        Ok(Self { expr, kind: wanted.clone(), count: self.count })
    }
}

/// A string as a value of a built-in type. A cast collapses blanks, but Xerces 2.12.1 forgets to.
pub(super) fn cast(text: Expr, type_name: &str) -> Expr {
    Expr::Call(builtin(type_name), vec![collapsed(text, type_name)])
}

pub(super) fn collapsed(text: Expr, type_name: &str) -> Expr {
    let is_done = matches!(text, Expr::Text(_)) || text.arguments("normalize-space").is_some();
    if is_done || ["string", "normalizedString"].contains(&type_name) { text } else { call("normalize-space", text) }
}

/// The kind that two values have together.
pub(super) fn common(ours: Kind, theirs: Kind) -> Result<Kind, Reason> {
    match (ours, theirs) {
        (Kind::Nothing, only) | (only, Kind::Nothing) => Ok(only),
        (ours, theirs) if ours == theirs => Ok(ours),
        _ => Err(MIXED.into()),
    }
}
