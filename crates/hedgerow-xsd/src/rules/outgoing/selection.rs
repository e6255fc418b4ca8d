//! Tests of an element's attributes that tell which type it has: by its alternatives, or by `xsi:type`.

use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{all, any, choose, constant, not, text};
use hedgerow_format::rules::names::{XSD, as_constructor, builtin, names_of};
use hedgerow_grammar::NameSet;
use hedgerow_xpath::syntax::{Axis, Expr, NodeTest, Operator, Selection, SingleType, Step};
use itertools::Itertools;

use super::untyped::{instance_attribute, parsed};
use crate::model::{ElementId, Schema, Test, Type};

/// The types that an element's alternatives select, each with a test that holds only where it is selected.
pub(super) struct Selected {
    pub types: Vec<(Type, Expr)>,
    /// Why some elements pass none of the tests, if any do.
    pub gap: Option<Reason>,
}

/// An alternative's test, which counts as false where it raises an error. In Schematron that would fail the document.
struct Guarded {
    test: Expr,
    /// What must hold for the test to raise none.
    guards: Vec<Expr>,
}

impl Guarded {
    fn of(schema: &Schema, written: &Test) -> Result<Self, Reason> {
        let test = parsed(&written.xpath, &written.default_namespace)?;
        let inheritable: NameSet = schema.inheritable.iter().map(|&id| schema[id].name.clone()).collect();
        let mut guards = Vec::new();
        Self::check(&test, &inheritable, &mut guards)?;
        Ok(Self { test, guards })
    }

    /// Adds the guards of an expression, inner ones first.
    fn check(expr: &Expr, inheritable: &NameSet, guards: &mut Vec<Expr>) -> Result<(), Reason> {
        const SAFE: &str = "not true false boolean exists empty count string normalize-space string-length concat contains \
                            starts-with ends-with substring-before substring-after upper-case lower-case number";
        expr.children().into_iter().try_for_each(|part| Self::check(part, inheritable, guards))?;
        let castable = |operand: &Expr, name: &str, is_optional| {
            Expr::Castable(Box::new(operand.clone()), SingleType { name: builtin(name), is_optional })
        };
        let is_attribute = |operand: &Expr| matches!(operand, Expr::Path(_));
        let is_text = |operand: &Expr| match operand {
            Expr::Sequence(items) => items.iter().all(|item| matches!(item, Expr::Text(_))),
            other => matches!(other, Expr::Text(_) | Expr::Path(_)),
        };
        let is_literal = |operand: &Expr| match operand {
            Expr::Unary(_, inner) => matches!(**inner, Expr::Number(_)),
            other => matches!(other, Expr::Number(_)),
        };
        match expr {
            Expr::Path(steps) => match &steps[..] {
                [Step { selection: Selection::Along(Axis::Attribute, test @ NodeTest::Name(_)), predicates }]
                    if predicates.is_empty() && names_of(test).single().is_some() =>
                {
                    if names_of(test).overlaps(inheritable) {
                        return Err("it tests an attribute that may be inherited".into());
                    }
                }
                _ => return Err("it has a path that is more than one attribute".into()),
            },
            Expr::Binary(left, operator @ (Operator::General(_) | Operator::Value(_)), right) => {
                for (own, other) in [(left, right), (right, left)] {
                    if is_attribute(own) && is_literal(other) && matches!(operator, Operator::General(_)) {
                        guards.push(castable(own, "double", true));
                    } else if is_attribute(own) && !is_text(other) {
                        return Err("it compares an attribute with a value of another type".into());
                    }
                }
            }
            Expr::Binary(left, Operator::Add | Operator::Subtract | Operator::Multiply, right) => {
                let attributes = [left, right].into_iter().filter(|own| is_attribute(own));
                guards.extend(attributes.map(|own| castable(own, "double", true)));
            }
            Expr::Cast(operand, target) if target.name.prefix == XSD => {
                guards.push(castable(operand, &target.name.local, target.is_optional));
            }
            Expr::Castable(_, target) if target.name.prefix == XSD => {}
            Expr::Call(name, arguments) => match (as_constructor(expr), &*name.local, arguments.get(1)) {
                (Some((_, Expr::Text(_) | Expr::Number(_))), ..) | (_, "matches", Some(Expr::Text(_))) => {}
                (Some((name, operand)), ..) => guards.push(castable(operand, name, true)),
                (_, function, _) if name.prefix.is_empty() && SAFE.split_whitespace().contains(&function) => {}
                (_, function, _) => return Err(format!("it calls `{function}()`")),
            },
            Expr::And(_) | Expr::Or(_) | Expr::If(_) | Expr::Sequence(_) | Expr::Text(_) | Expr::Number(_) => {}
            _ if is_literal(expr) => {}
            _ => return Err("its test could raise an error, which counts as false in an alternative".into()),
        }
        Ok(())
    }

    /// Whether an error in any part is one in the whole. An `and` may be false without looking at all its operands.
    fn is_strict(&self) -> bool {
        self.guards.is_empty() || !self.test.any(&mut |part| matches!(part, Expr::And(_) | Expr::Or(_) | Expr::If(_)))
    }

    /// `then` where the guards hold.
    fn guarding(&self, then: Expr, otherwise: bool) -> Expr {
        self.guards.iter().rfold(then, |inner, guard| choose(guard.clone(), inner, constant(otherwise)))
    }
}

impl Selected {
    pub fn of(schema: &Schema, element: ElementId) -> Self {
        let alternatives = schema[element].alternatives.iter().map(|own| (own.test.as_ref(), own.kind));
        let mut selected = Self { types: Vec::new(), gap: None };
        let mut none_so_far = Vec::new();
        for (test, kind) in alternatives.chain([(None, schema.element_type(element))]) {
            let guarded = match test.map(|test| Guarded::of(schema, test)) {
                None => {
                    selected.types.push((kind, all(none_so_far)));
                    break;
                }
                Some(Err(reason)) => return Self { gap: Some(reason), ..selected },
                Some(Ok(guarded)) => guarded,
            };
            let holds = guarded.guarding(guarded.test.clone(), false);
            selected.types.push((kind, all(none_so_far.iter().cloned().chain([holds]))));
            none_so_far.push(guarded.guarding(not(guarded.test.clone()), guarded.is_strict()));
            if !guarded.is_strict() {
                selected.gap = Some("no type is known where a cast in its test fails".into());
            }
        }
        selected
    }
}

/// The test that `xsi:type` has one of these local names.
pub(super) fn names_type<'a>(locals: impl IntoIterator<Item = &'a str>) -> Expr {
    let list = locals.into_iter().join(" ");
    let whole = Expr::call("normalize-space", [instance_attribute("type")]);
    let local = Expr::call("substring-after", [whole.clone(), text(":")]);
    let is_listed =
        |name| Expr::call("contains", [text(&format!(" {list} ")), Expr::call("concat", [text(" "), name, text(" ")])]);
    if list.is_empty() { constant(false) } else { any([whole, local].map(is_listed)) }
}
