//! What reading an expression needs to know: the meaning of its names, and the context of each part.

use std::cell::RefCell;

use hedgerow_automata::Budget;
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use hedgerow_xpath::syntax::{Expr, NameTest, NodeTest, QName};
use hedgerow_xpath::{FUNCTIONS, XSD};

use super::scope::Scope;
use crate::Condition;
use crate::condition::NodeKind;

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
    /// What is left for the whole test. The rest of a path is read once for each member of a union before it.
    pub budget: &'g RefCell<Budget>,
}

impl<'g> ReadContext<'g> {
    /// The context at another node.
    pub(super) fn at(&self, scope: Scope<'g>) -> Self {
        Self { scope, budget: self.budget }
    }

    /// `None` once the budget has run out.
    pub(super) fn spend(&self, steps: usize) -> Option<()> {
        self.budget.borrow_mut().spend(steps).ok()
    }
}

/// What must hold at the end of a path.
pub(super) type Then<'t, 'g> = &'t dyn Fn(&ReadContext<'g>) -> Option<Condition>;

/// The [`Then`] of a path that only has to exist.
pub(super) fn nothing_more(_: &ReadContext<'_>) -> Option<Condition> {
    Some(Condition::TRUE)
}

/// Whether the expression is `$value`.
pub(super) fn is_value(expr: &Expr) -> bool {
    matches!(expr, Expr::Variable(name) if name.prefix.is_empty() && name.local == "value")
}

impl Reader<'_> {
    /// The namespace of the names of this kind that have the prefix.
    pub(super) fn namespace_of(&self, prefix: &str, kind: NodeKind) -> Option<String> {
        match prefix {
            "" if kind == NodeKind::Attribute => Some(String::new()),
            "" => Some((self.namespace)("").unwrap_or_default()),
            "xml" => Some(XML.into()),
            _ => (self.namespace)(prefix),
        }
    }

    /// The names that a node test matches. `None` for a test of a kind, for `*:a`, and for an unknown prefix.
    pub(super) fn names(&self, test: &NodeTest, kind: NodeKind) -> Option<NameSet> {
        match test {
            NodeTest::Name(NameTest::Any) => Some(NameSet::any()),
            NodeTest::Name(NameTest::Prefix(prefix)) => {
                Some(NameSet::namespace(self.namespace_of(prefix, kind)?.into()))
            }
            NodeTest::Name(NameTest::Name(name)) => {
                Some(Name::new(self.namespace_of(&name.prefix, kind)?, &*name.local).into())
            }
            _ => None,
        }
    }

    /// The local name and the arguments, if the expression calls a standard function.
    pub(super) fn function<'e>(&self, expr: &'e Expr) -> Option<(&'e str, &'e [Expr])> {
        let Expr::Call(name, arguments) = expr else { return None };
        let is_standard = name.prefix.is_empty()
            || (self.namespace)(&name.prefix).map_or(name.prefix == "fn", |namespace| namespace == FUNCTIONS);
        is_standard.then_some((&name.local, arguments))
    }

    /// The one argument, if the expression calls this standard function.
    pub(super) fn argument<'e>(&self, expr: &'e Expr, function: &str) -> Option<&'e Expr> {
        if let (own, [only]) = self.function(expr)? { (own == function).then_some(only) } else { None }
    }

    /// Whether the expression calls the function on the context item, as both `string()` and `string(.)` do.
    pub(super) fn is_own(&self, expr: &Expr, function: &str) -> bool {
        matches!(self.function(expr), Some((own, [] | [Expr::Here])) if own == function)
    }

    /// The type that a cast names, unless its values depend on the document or are lists.
    pub(super) fn builtin(&self, name: &QName) -> Option<Builtin> {
        let builtin = Builtin::named(&name.local).filter(|_| (self.namespace)(&name.prefix).as_deref() == Some(XSD))?;
        (!builtin.is_qualified() && !builtin.is_entity() && builtin.item().is_none()).then_some(builtin)
    }
}
