//! Prints a syntax tree, with abbreviations and only the parentheses that it needs. The text parses to the same tree.
//!
//! What XPath 1.0 could say is printed in its syntax, but for a string with both kinds of quote.

use std::fmt::{Display, Formatter, Result};

use super::tree::{Axis, Constructor, Expr, Precedence, Selection, Sign, Step};
use super::types::{ItemType, KindTest, NameTest, NodeTest, Occurrence, QName, SequenceType, SingleType};

impl Expr {
    fn precedence(&self) -> Precedence {
        match self {
            Expr::If(_) | Expr::Bind(..) => Precedence::Clause,
            Expr::Or(_) => Precedence::Or,
            Expr::And(_) => Precedence::And,
            Expr::Union(_) => Precedence::Union,
            Expr::Binary(_, operator, _) => operator.precedence(),
            Expr::InstanceOf(..) => Precedence::InstanceOf,
            Expr::TreatAs(..) | Expr::Coerce(..) => Precedence::Treat,
            Expr::Castable(..) => Precedence::Castable,
            Expr::Cast(..) => Precedence::Cast,
            Expr::Unary(..) => Precedence::Unary,
            Expr::Path(_) => Precedence::Path,
            _ => Precedence::Primary,
        }
    }

    /// Whether an operator after it would be misread: as a step after a lone `/`, or as the `*` or `+` of a type.
    fn is_open_ended(&self) -> bool {
        matches!(self, Expr::InstanceOf(..) | Expr::TreatAs(..))
            || matches!(self, Expr::Path(steps) if matches!(&steps[..], [Step { selection: Selection::Document, .. }]))
    }
}

/// An operand, which needs parentheses unless it binds more tightly than this.
struct Operand<'a>(&'a Expr, Precedence);

impl Display for Operand<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Operand(expr, floor) = *self;
        if expr.precedence() > floor && !expr.is_open_ended() { expr.fmt(out) } else { write!(out, "({expr})") }
    }
}

/// A part of a clause, before a keyword.
struct Part<'a>(&'a Expr);

impl Display for Part<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        // Only a lone `/` could take the keyword for a step, and it may end any nested clause.
        let text = self.0.to_string();
        if text.ends_with('/') { write!(out, "({text})") } else { out.write_str(&text) }
    }
}

fn join(out: &mut Formatter<'_>, items: impl IntoIterator<Item = impl Display>, separator: &str) -> Result {
    items.into_iter().enumerate().try_for_each(|(index, item)| {
        out.write_str(if index == 0 { "" } else { separator })?;
        item.fmt(out)
    })
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let level = self.precedence();
        let operand = |expr| Operand(expr, level);
        match self {
            Expr::Or(parts) => join(out, parts.iter().map(operand), " or "),
            Expr::And(parts) => join(out, parts.iter().map(operand), " and "),
            Expr::Union(parts) => join(out, parts.iter().map(operand), " | "),
            Expr::Binary(left, operator, right) if left.precedence() == level && level.is_associative() => {
                write!(out, "{left} {} {}", operator.spelling(), operand(right))
            }
            Expr::Binary(left, operator, right) => {
                write!(out, "{} {} {}", operand(left), operator.spelling(), operand(right))
            }
            Expr::Unary(sign, value) => {
                write!(out, "{}{}", if *sign == Sign::Minus { '-' } else { '+' }, operand(value))
            }
            Expr::If(parts) => write!(out, "if ({}) then {} else {}", parts[0], Part(&parts[1]), parts[2]),
            Expr::Bind(binder, name, value, body) => {
                let [keyword, before_value, before_body] = binder.words();
                write!(out, "{keyword} ${name} {before_value} {} {before_body} {body}", Part(value))
            }
            Expr::InstanceOf(value, kind) => write!(out, "{} instance of {kind}", operand(value)),
            Expr::TreatAs(value, kind) => write!(out, "{} treat as {kind}", operand(value)),
            Expr::Cast(value, kind) => write!(out, "{} cast as {kind}", operand(value)),
            Expr::Castable(value, kind) => write!(out, "{} castable as {kind}", operand(value)),
            Expr::Path(steps) => path(out, steps),
            Expr::Call(name, arguments) => {
                write!(out, "{name}(")?;
                join(out, arguments, ", ")?;
                out.write_str(")")
            }
            Expr::Sequence(items) => {
                out.write_str("(")?;
                join(out, items, ", ")?;
                out.write_str(")")
            }
            Expr::Text(text) if text.contains('\'') && !text.contains('"') => write!(out, "\"{text}\""),
            Expr::Text(text) => write!(out, "'{}'", text.replace('\'', "''")),
            Expr::Number(number) => out.write_str(number),
            Expr::Variable(name) => write!(out, "${name}"),
            Expr::Here => out.write_str("."),
            // These two are spelled after XQuery, so that they can be shown, and no XPath parser takes them by mistake.
            Expr::Coerce(value, kind) => write!(out, "{} as {kind}", operand(value)),
            Expr::Construct(constructor) => match &**constructor {
                Constructor::Document(content) => write!(out, "document {{{content}}}"),
                Constructor::Element { name, content } => write!(out, "element {name} {{{content}}}"),
                Constructor::Attribute { name, value } => write!(out, "attribute {name} {{{value}}}"),
                Constructor::Text { value, .. } => write!(out, "text {{{value}}}"),
            },
        }
    }
}

fn path(out: &mut Formatter<'_>, steps: &[Step]) -> Result {
    let mut is_abbreviated = false;
    for (index, step) in steps.iter().enumerate() {
        out.write_str(if index == 0 { "" } else { "/" })?;
        // Between two slashes, nothing stands for this step. But `///` would be no path.
        is_abbreviated = !is_abbreviated && *step == Step::ANY_DEPTH && index > 0 && index + 1 < steps.len();
        match &step.selection {
            _ if is_abbreviated => {}
            Selection::Document => out.write_str(if steps.len() == 1 { "/" } else { "" })?,
            Selection::Of(primary) => Operand(primary, Precedence::Path).fmt(out)?,
            Selection::Along(Axis::Parent, NodeTest::Kind(KindTest::Node)) if step.predicates.is_empty() => {
                out.write_str("..")?
            }
            Selection::Along(Axis::Attribute, test) => write!(out, "@{test}")?,
            // Without its axis, a test for attributes would look along the attribute axis.
            Selection::Along(Axis::Child, test)
                if !matches!(test, NodeTest::Kind(KindTest::Attribute(..) | KindTest::SchemaAttribute(_))) =>
            {
                test.fmt(out)?
            }
            Selection::Along(axis, test) => write!(out, "{}::{test}", axis.name())?,
        }
        step.predicates.iter().try_for_each(|predicate| write!(out, "[{predicate}]"))?;
    }
    Ok(())
}

impl Display for QName {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if self.prefix.is_empty() { out.write_str(&self.local) } else { write!(out, "{}:{}", self.prefix, self.local) }
    }
}

impl Display for NodeTest {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            NodeTest::Name(NameTest::Any) => out.write_str("*"),
            NodeTest::Name(NameTest::Prefix(prefix)) => write!(out, "{prefix}:*"),
            NodeTest::Name(NameTest::Local(local)) => write!(out, "*:{local}"),
            NodeTest::Name(NameTest::Name(name)) => name.fmt(out),
            NodeTest::Kind(test) => test.fmt(out),
        }
    }
}

/// `element(name, type)` or `attribute(name, type)`.
fn named_kind(out: &mut Formatter<'_>, kind: &str, name: &Option<QName>, of_type: &Option<impl Display>) -> Result {
    match (name, of_type) {
        (None, None) => write!(out, "{kind}()"),
        (Some(name), None) => write!(out, "{kind}({name})"),
        (None, Some(of_type)) => write!(out, "{kind}(*, {of_type})"),
        (Some(name), Some(of_type)) => write!(out, "{kind}({name}, {of_type})"),
    }
}

impl Display for KindTest {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            KindTest::Node => out.write_str("node()"),
            KindTest::Text => out.write_str("text()"),
            KindTest::Comment => out.write_str("comment()"),
            KindTest::Instruction(None) => out.write_str("processing-instruction()"),
            KindTest::Instruction(Some(target)) => write!(out, "processing-instruction('{target}')"),
            KindTest::Document(None) => out.write_str("document-node()"),
            KindTest::Document(Some(root)) => write!(out, "document-node({root})"),
            KindTest::Element(name, of_type) => named_kind(out, "element", name, of_type),
            KindTest::Attribute(name, of_type) => named_kind(out, "attribute", name, of_type),
            KindTest::SchemaElement(name) => write!(out, "schema-element({name})"),
            KindTest::SchemaAttribute(name) => write!(out, "schema-attribute({name})"),
        }
    }
}

impl Display for SingleType {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{}{}", self.name, if self.is_optional { "?" } else { "" })
    }
}

impl Display for SequenceType {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let indicator = match self.occurrence {
            Occurrence::Zero => return out.write_str("empty-sequence()"),
            Occurrence::One => "",
            Occurrence::ZeroOrOne => "?",
            Occurrence::ZeroOrMore => "*",
            Occurrence::OneOrMore => "+",
        };
        match &self.item {
            ItemType::Item => write!(out, "item(){indicator}"),
            ItemType::Atomic(name) => write!(out, "{name}{indicator}"),
            ItemType::Kind(test) => write!(out, "{test}{indicator}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::parse;

    #[test]
    fn a_plain_spelling_is_printed_as_it_was() {
        for text in [
            "1 + 2 * 3 - (4 - 5) = -(6 + 7)",
            "(a or b) and not(c | d/@e)",
            "//a//b[1]/../text()",
            "(/) * 2",
            "(a | b)[last()]/(c, d)",
            "every $x in (1 to 3) ! (. + 1) satisfies if ($x) then (/) else \"it's\" || 'a''b\"'",
            "(. instance of element(*, xs:int?)+) and @*:a cast as xs:int? castable as xs:byte",
            "child::attribute()/ancestor-or-self::p:*",
        ] {
            assert_eq!(parse(text).unwrap().to_string(), text);
        }
    }

    #[test]
    fn other_spellings_become_the_plain_one() {
        let printed = parse("((child::a)) union attribute::b/parent::node()[1]/descendant-or-self::node()/c");
        assert_eq!(printed.unwrap().to_string(), "a | @b/parent::node()[1]//c");
    }
}
