//! Walks over a syntax tree.

use super::tree::{Constructor, Expr, Selection};
use super::types::{ItemType, KindTest, NameTest, NodeTest, QName};

/// The body of both [`Expr::children`] and [`Expr::children_mut`].
macro_rules! children {
    ($expr:ident, $iter:ident $(, $mutable:tt)?) => {
        match $expr {
            Expr::Or(parts) | Expr::And(parts) | Expr::Union(parts) | Expr::Sequence(parts) | Expr::Call(_, parts) => {
                parts.$iter().collect()
            }
            Expr::Binary(first, _, second) | Expr::Bind(_, _, first, second) => vec![first, second],
            Expr::Unary(_, only)
            | Expr::InstanceOf(only, _)
            | Expr::TreatAs(only, _)
            | Expr::Cast(only, _)
            | Expr::Castable(only, _)
            | Expr::Coerce(only, _) => vec![only],
            Expr::If(parts) => parts.$iter().collect(),
            Expr::Path(steps) => {
                let mut children = Vec::new();
                for step in steps {
                    if let Selection::Of(primary) = &$($mutable)? step.selection {
                        children.push(primary);
                    }
                    children.extend(step.predicates.$iter());
                }
                children
            }
            Expr::Construct(constructor) => match &$($mutable)? **constructor {
                Constructor::Document(only)
                | Constructor::Element { content: only, .. }
                | Constructor::Attribute { value: only, .. }
                | Constructor::Text { value: only, .. } => vec![only],
            },
            Expr::Text(_) | Expr::Number(_) | Expr::Variable(_) | Expr::Here => Vec::new(),
        }
    };
}

impl Expr {
    /// The expressions directly inside this one, from left to right. Those of a path are its primary steps and its
    /// predicates.
    pub fn children(&self) -> Vec<&Expr> {
        children!(self, iter)
    }

    /// The same, to change.
    pub fn children_mut(&mut self) -> Vec<&mut Expr> {
        children!(self, iter_mut, mut)
    }

    /// Whether this expression, or one inside it at any depth, passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    /// Gives `visit` each prefix that a name has, at any depth: those of nodes, types, functions and variables.
    pub fn visit_prefixes(&mut self, visit: &mut impl FnMut(&mut String)) {
        match self {
            Expr::Bind(_, name, ..) | Expr::Call(name, _) | Expr::Variable(name) => name.visit_prefix(visit),
            Expr::Cast(_, target) | Expr::Castable(_, target) => target.name.visit_prefix(visit),
            Expr::InstanceOf(_, kind) | Expr::TreatAs(_, kind) | Expr::Coerce(_, kind) => match &mut kind.item {
                ItemType::Item => {}
                ItemType::Atomic(name) => name.visit_prefix(visit),
                ItemType::Kind(test) => test.visit_prefixes(visit),
            },
            Expr::Construct(constructor) => {
                if let Constructor::Element { name, .. } | Constructor::Attribute { name, .. } = &mut **constructor {
                    name.visit_prefix(visit);
                }
            }
            Expr::Path(steps) => {
                for step in steps {
                    match &mut step.selection {
                        Selection::Along(_, NodeTest::Name(NameTest::Prefix(prefix))) => visit(prefix),
                        Selection::Along(_, NodeTest::Name(NameTest::Name(name))) => name.visit_prefix(visit),
                        Selection::Along(_, NodeTest::Kind(test)) => test.visit_prefixes(visit),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        self.children_mut().into_iter().for_each(|child| child.visit_prefixes(visit));
    }
}

impl QName {
    fn visit_prefix(&mut self, visit: &mut impl FnMut(&mut String)) {
        if !self.prefix.is_empty() {
            visit(&mut self.prefix);
        }
    }
}

impl KindTest {
    fn visit_prefixes(&mut self, visit: &mut impl FnMut(&mut String)) {
        let names = match self {
            KindTest::Document(Some(root)) => return root.visit_prefixes(visit),
            KindTest::Element(name, kind) => [name.as_mut(), kind.as_mut().map(|kind| &mut kind.name)],
            KindTest::Attribute(name, kind) => [name.as_mut(), kind.as_mut()],
            KindTest::SchemaElement(name) | KindTest::SchemaAttribute(name) => [Some(name), None],
            _ => return,
        };
        names.into_iter().flatten().for_each(|name| name.visit_prefix(visit));
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::parse;

    #[test]
    fn every_prefix_is_visited_and_no_literal() {
        let text = "for $p:v in p:a/p:*[@p:b = 'p:c'] return p:f($p:v cast as p:t, . instance of element(p:e, p:t))";
        let mut expr = parse(text).unwrap();
        expr.visit_prefixes(&mut |prefix| *prefix = "q".into());
        assert_eq!(expr.to_string(), text.replace("p:", "q:").replace("'q:c'", "'p:c'"));
    }
}
