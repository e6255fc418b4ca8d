//! The names and constants of an expression, and the places in it.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use hedgerow_xpath::{Expr, parse};

use super::operands::Constant;
use super::scope::Scope;
use crate::Condition;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// What the names in expressions mean.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// The namespace of a prefix. The empty prefix is that of element names without one.
    pub namespace: &'a dyn Fn(&str) -> Option<String>,
    /// The expression for which a variable stands.
    pub variable: &'a dyn Fn(&str) -> Option<&'a str>,
}

/// Where in an expression something stands.
#[derive(Clone)]
pub(super) struct Place<'g> {
    pub scope: Scope<'g>,
    /// Whether being false here can make the whole true.
    pub is_negated: bool,
    /// The type that the node's string has been found to have.
    pub guard: Option<Builtin>,
}

impl<'g> Place<'g> {
    pub(super) fn at(&self, scope: Scope<'g>) -> Self {
        Self { scope, is_negated: self.is_negated, guard: None }
    }

    pub(super) fn negated(&self) -> Self {
        Self { is_negated: true, ..self.clone() }
    }
}

/// What is done with the nodes of an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// Each is tried.
    Any,
    /// There may be only one, and with none the test fails.
    One,
    /// There may be only one, and none is taken for the empty string.
    Argument,
}

/// What must hold at the end of a path.
pub(super) type Then<'t, 'g> = &'t dyn Fn(&Place<'g>) -> Option<Condition>;

pub(super) fn nothing_more(_: &Place<'_>) -> Option<Condition> {
    Some(Condition::TRUE)
}

impl Reader<'_> {
    pub(super) fn names(&self, test: &str, is_attribute: bool) -> Option<NameSet> {
        let (prefix, local) = test.split_once(':').unwrap_or(("", test));
        let namespace = match prefix {
            "" if local == "*" => return Some(NameSet::any()),
            "" if is_attribute => String::new(),
            "" => (self.namespace)("").unwrap_or_default(),
            "xml" => XML.into(),
            _ => (self.namespace)(prefix)?,
        };
        match local {
            "*" => Some(NameSet::namespace(namespace.into())),
            _ => (!local.ends_with(')')).then(|| Name::new(namespace, local).into()),
        }
    }

    pub(super) fn builtin(&self, name: &str) -> Option<Builtin> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let builtin = Builtin::named(local).filter(|_| (self.namespace)(prefix).as_deref() == Some(XSD))?;
        // XSD 1.1 takes any string for a URI.
        (!builtin.is_qualified() && !builtin.is_entity() && builtin.item().is_none())
            .then_some(if builtin == Builtin::AnyUri { Builtin::Token } else { builtin })
    }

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
                Reader { variable: &|_| None, ..*self }.constants(&parse((self.variable)(name)?)?)?
            }
            _ => vec![Constant::Text(
                expr.arguments("concat")?.iter().map(|part| self.text(part)).collect::<Option<_>>()?,
            )],
        })
    }

    pub(super) fn text(&self, expr: &Expr<'_>) -> Option<String> {
        if let [Constant::Text(text)] = &self.constants(expr)?[..] { Some(text.clone()) } else { None }
    }
}
