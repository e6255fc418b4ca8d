//! What reading an expression needs to know: the meaning of its names and constants, and the context of each part.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use hedgerow_xpath::{Expr, parse};

use super::operands::Constant;
use super::scope::Scope;
use crate::Condition;
use crate::condition::NodeKind;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// Reads XPath as conditions. The fields say what the names in expressions mean.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// The namespace of a prefix. The empty prefix is that of element names without one.
    pub namespace: &'a dyn Fn(&str) -> Option<String>,
    /// The expression for which a variable stands.
    pub variable: &'a dyn Fn(&str) -> Option<&'a str>,
}

/// The context in which a part of an expression is read.
#[derive(Clone)]
pub(super) struct ReadContext<'g> {
    pub scope: Scope<'g>,
    /// Whether being false here can make the whole true, as under `not`. An error then differs from being false.
    pub is_negated: bool,
    /// The type that a `castable` has found the node's string to have.
    pub guard: Option<Builtin>,
}

impl<'g> ReadContext<'g> {
    /// The context at another node, of which no type is known yet.
    pub(super) fn at(&self, scope: Scope<'g>) -> Self {
        Self { scope, is_negated: self.is_negated, guard: None }
    }

    /// It stays negated under a second `not`, which would not turn an error into false either.
    pub(super) fn negated(&self) -> Self {
        Self { is_negated: true, ..self.clone() }
    }
}

/// What is done with the nodes of an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OperandUse {
    /// Each is tried, as by a general comparison.
    Any,
    /// There may be only one, and with none the test fails.
    One,
    /// There may be only one, and none is taken for the empty string.
    Argument,
}

/// What must hold at the end of a path.
pub(super) type Then<'t, 'g> = &'t dyn Fn(&ReadContext<'g>) -> Option<Condition>;

/// The [`Then`] of a path that only has to exist.
pub(super) fn nothing_more(_: &ReadContext<'_>) -> Option<Condition> {
    Some(Condition::TRUE)
}

impl Reader<'_> {
    /// The names that a node test matches. `None` for `text()`, `node()` and an unknown prefix.
    pub(super) fn names(&self, test: &str, kind: NodeKind) -> Option<NameSet> {
        let (prefix, local) = test.split_once(':').unwrap_or(("", test));
        let namespace = match prefix {
            "" if local == "*" => return Some(NameSet::any()),
            "" if kind == NodeKind::Attribute => String::new(),
            "" => (self.namespace)("").unwrap_or_default(),
            "xml" => XML.into(),
            _ => (self.namespace)(prefix)?,
        };
        match local {
            "*" => Some(NameSet::namespace(namespace.into())),
            _ => (!local.ends_with(')')).then(|| Name::new(namespace, local).into()),
        }
    }

    /// The type that a cast names, unless its values depend on the document or are lists.
    pub(super) fn builtin(&self, name: &str) -> Option<Builtin> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let builtin = Builtin::named(local).filter(|_| (self.namespace)(prefix).as_deref() == Some(XSD))?;
        // XSD 1.1 takes any string for a URI.
        (!builtin.is_qualified() && !builtin.is_entity() && builtin.item().is_none())
            .then_some(if builtin == Builtin::AnyUri { Builtin::Token } else { builtin })
    }

    /// The items of a constant expression. `None` if it is not constant.
    pub(super) fn constants(&self, expr: &Expr<'_>) -> Option<Vec<Constant>> {
        Some(match expr {
            Expr::Text(text) => vec![Constant::Text(text.clone())],
            Expr::Number(number) => vec![Constant::Number((*number).into())],
            Expr::Sequence(items) => {
                items.iter().map(|item| self.constants(item)).collect::<Option<Vec<_>>>()?.concat()
            }
            Expr::Binary(low, "to", high) => match (&**low, &**high) {
                (Expr::Number(low), Expr::Number(high)) => vec![Constant::Range(low.parse().ok()?, high.parse().ok()?)],
                _ => return None,
            },
            Expr::Variable(name) => {
                // The value of a variable may not refer to another, so no circle can arise.
                Reader { variable: &|_| None, ..*self }.constants(&parse((self.variable)(name)?)?)?
            }
            _ => vec![Constant::Text(
                expr.arguments("concat")?.iter().map(|part| self.text(part)).collect::<Option<_>>()?,
            )],
        })
    }

    /// The text, if the expression is one constant string.
    pub(super) fn text(&self, expr: &Expr<'_>) -> Option<String> {
        if let [Constant::Text(text)] = &self.constants(expr)?[..] { Some(text.clone()) } else { None }
    }
}
