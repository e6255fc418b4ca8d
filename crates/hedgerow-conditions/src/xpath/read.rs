//! Makes a condition of an XPath expression, if it is one that a grammar can say.
//!
//! The evaluator of `hedgerow-xpath` is the authority on what a test means. What cannot be proved to mean the same as a
//! condition is declined.

use std::cell::RefCell;

use hedgerow_automata::{Budget, budgets};
use hedgerow_grammar::{Name, Occurs};
use hedgerow_xpath::syntax::{self, Comparison, Expr, Operator, Selection, parse};

use super::constants::Constant;
use super::dialect::Dialect;
use super::operands::OperandUse;
use super::outcome::Outcome;
use super::paths::narrowed;
use super::patterns::without_end_mark;
use super::reader::{ReadContext, Reader, is_value, nothing_more};
use super::scope::{Node, Scope};
use super::workarounds::{END_MARK, NAMESPACE_DECLARATION};
use crate::condition::NodeKind;
use crate::{Amount, Axis, Condition};

/// Whether the expression raises an error whatever the document is, because it needs what is not there: the document
/// above the element of an assertion, or a node where a facet has only a value.
fn always_fails(expr: &Expr, node: &Node<'_>) -> bool {
    let is_facet = matches!(node, Node::Facet(_));
    match expr {
        Expr::Path(steps) => match &steps[0].selection {
            Selection::Document => is_facet || matches!(node, Node::Asserted(_)),
            Selection::Along(..) => is_facet,
            Selection::Of(first) => always_fails(first, node),
        },
        Expr::Here => is_facet,
        Expr::Call(..) if expr.arguments("last").or(expr.arguments("position")).is_some() => is_facet,
        Expr::Call(_, parts) => matches!(&parts[..], [only] if always_fails(only, node)),
        // If one side is empty, the other need not be evaluated.
        Expr::Binary(left, Operator::General(_) | Operator::Value(_), right) => {
            always_fails(left, node) && matches!(**right, Expr::Text(_) | Expr::Number(_))
        }
        _ => false,
    }
}

impl Reader<'_> {
    /// The condition that a test comes to. `None` if it cannot be parsed, or is not one that a grammar can say.
    pub fn test(&self, text: &str, scope: Scope<'_>) -> Option<Condition> {
        self.parsed_test(&parse(text).ok()?, scope)
    }

    /// Like [`Self::test`], for a test that is parsed already. An error makes the test false.
    pub fn parsed_test(&self, expr: &Expr, scope: Scope<'_>) -> Option<Condition> {
        let dialect = scope.dialect;
        let outcome =
            self.truth(expr, &ReadContext { scope, budget: &RefCell::new(Budget::new(budgets::READ_TEST)) })?;
        // What is an error in XPath 2.0 has a value in XPath 1.0, and stops a stylesheet of XSLT 2.0.
        if dialect == Dialect::XPath2 { Some(outcome.holds) } else { outcome.safe() }
    }

    /// The condition on an element and its ancestors that an XSLT pattern comes to.
    pub fn pattern(&self, text: &str) -> Option<Condition> {
        let budget = &RefCell::new(Budget::new(budgets::READ_TEST));
        // What is read as XPath 1.0 means the same in 2.0.
        let context = ReadContext { scope: Scope::in_document().in_dialect(Dialect::XPath1), budget };
        let path = |path: &Expr| {
            let Expr::Path(steps) = path else { return None };
            // From the top down, each step becomes the parent of the next. `TRUE` stands for no step so far, and
            // `FALSE` for the document.
            steps.iter().try_fold(Condition::TRUE, |above, step| match &step.selection {
                Selection::Document => Some(Condition::FALSE),
                Selection::Along(syntax::Axis::Child, test) => {
                    let above = match above.constant() {
                        Some(true) => above,
                        Some(false) => !Condition::has(Axis::Parent, Condition::any_name()),
                        None => Condition::has(Axis::Parent, above),
                    };
                    let names = Condition::named(self.names(test, NodeKind::Element)?);
                    // A step that matches nothing must not be taken for the document.
                    let own = Condition::all([names, self.predicates(&step.predicates, &context)?, above]);
                    Some(own).filter(|own| *own != Condition::FALSE)
                }
                _ => None,
            })
        };
        match parse(text).ok()? {
            Expr::Union(paths) => paths.iter().map(path).collect::<Option<Vec<_>>>().map(Condition::any),
            one => path(&one),
        }
    }

    /// That a node passes the predicates. `None` if one can be an error, or a number, which would be a position.
    pub(super) fn predicates(&self, predicates: &[Expr], context: &ReadContext<'_>) -> Option<Condition> {
        predicates.iter().all(|predicate| !self.may_be_number(predicate)).then_some(())?;
        self.all(predicates, context)?.safe()
    }

    /// Whether the expression, if it can be read at all, may give a number.
    fn may_be_number(&self, expr: &Expr) -> bool {
        match expr {
            Expr::If(parts) => self.may_be_number(&parts[1]) || self.may_be_number(&parts[2]),
            Expr::Binary(_, Operator::Value(_) | Operator::Except, _) => false,
            Expr::Path(_) | Expr::Union(_) | Expr::Here | Expr::Text(_) => false,
            _ => !self.is_boolean(expr) && !matches!(self.function(expr), Some(("string" | "normalize-space", _))),
        }
    }

    /// Whether the expression always gives just one truth value. A value comparison does not: it may be empty.
    pub(super) fn is_boolean(&self, expr: &Expr) -> bool {
        const FUNCTIONS: [&str; 10] =
            ["true", "false", "not", "boolean", "exists", "empty", "matches", "contains", "starts-with", "ends-with"];
        matches!(expr, Expr::Or(_) | Expr::And(_) | Expr::Castable(..) | Expr::Binary(_, Operator::General(_), _))
            || self.function(expr).is_some_and(|function| FUNCTIONS.contains(&function.0))
    }

    /// Reads expressions that must all hold, in order.
    fn all(&self, parts: &[Expr], context: &ReadContext<'_>) -> Option<Outcome> {
        let side = |expr: &Expr, function| match expr {
            Expr::Binary(left, Operator::General(Comparison::Equal) | Operator::Value(Comparison::Equal), right)
                if self.is_own(left, function) =>
            {
                self.text(right)
            }
            _ => None,
        };
        // `local-name()` alone is no set of names that a grammar has. It is one beside a test of the namespace.
        let namespace = parts.iter().find_map(|part| side(part, "namespace-uri"));
        let mut so_far = Outcome::from(true);
        for part in parts {
            let outcome = match namespace.as_deref().zip(self.listed_names(part, "local-name")) {
                Some((namespace, locals)) => {
                    Condition::named(locals.into_iter().map(|local| Name::new(namespace, local)).collect()).into()
                }
                None => self.truth(part, &context.at(narrowed(&context.scope, &so_far.holds)))?,
            };
            so_far = so_far.and(outcome).bounded()?;
        }
        // The namespace may have been taken for known before it is asked for, which would hide an error.
        let is_in_order = so_far.is_safe() || parts.iter().all(|part| self.listed_names(part, "local-name").is_none());
        is_in_order.then_some(so_far)
    }

    /// Reads an expression for its effective boolean value.
    pub(super) fn truth(&self, expr: &Expr, context: &ReadContext<'_>) -> Option<Outcome> {
        context.spend(1)?;
        if always_fails(expr, &context.scope.node) {
            return Some(Outcome::ERROR);
        }
        if self.function(expr).is_none_or(|call| !call.1.is_empty())
            && let Some(outcome) = self.constant_truth(expr, context)
        {
            return Some(outcome);
        }
        let outcome = match expr {
            Expr::Or(parts) => {
                return Outcome::any(parts.iter().map(|part| self.truth(part, context)).collect::<Option<_>>()?);
            }
            Expr::And(parts) => return self.all(parts, context),
            Expr::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.truth(part, context));
                test?.choose(yes?, no?)
            }
            Expr::Binary(left, operator @ (Operator::General(_) | Operator::Value(_)), right) => {
                self.comparison([left, right], *operator, context)?
            }
            Expr::Castable(operand, target) => {
                let builtin = self.builtin(&target.name)?;
                self.of_value(operand, context, OperandUse::Castable, &|item| match item {
                    Some(item) => Some(item.cast(builtin)?.1.into()),
                    None => Some(target.is_optional.into()),
                })?
            }
            Expr::Call(..) | Expr::Cast(..) => self.call(expr, context)?,
            _ if is_value(expr) => self.call(expr, context)?,
            _ => self.reach(expr, context, &nothing_more)?.into(),
        };
        // An `if` and a comparison of truth values copy their operands.
        context.spend(outcome.holds.length() / 16)?;
        outcome.bounded()
    }

    /// The arguments of a `matches` without the marks at their ends, if both have one.
    fn unmarked<'e>(&self, operand: &'e Expr, expression: &str) -> Option<(&'e Expr, String)> {
        let ("concat", [string, Expr::Text(mark)]) = self.function(operand)? else { return None };
        (mark == END_MARK && self.function(string)?.0 == "string").then_some((string, without_end_mark(expression)?))
    }

    /// Like [`Self::truth`], for a function, a cast or `$value`.
    fn call(&self, expr: &Expr, context: &ReadContext<'_>) -> Option<Outcome> {
        match self.function(expr) {
            Some(("true", [])) => Some(true.into()),
            Some(("false", [])) => Some(false.into()),
            Some(("not", [inner])) => Some(!self.truth(inner, context)?),
            Some(("boolean", [inner])) => self.truth(inner, context),
            Some(("exists", [items])) => self.counted(items, Amount::Within(Occurs::PLUS), context),
            Some(("empty", [items])) => Some(!self.counted(items, Amount::Within(Occurs::PLUS), context)?),
            Some(("count" | "string-length", _)) => {
                self.of_function(expr, Comparison::Greater, &Constant::Decimal("0".into()), context)
            }
            // The printer's filter for namespace declarations, which are never attributes of a grammar.
            Some(("matches", [name, Expr::Text(pattern)]))
                if self.is_own(name, "name") && pattern == NAMESPACE_DECLARATION && context.scope.is_attribute() =>
            {
                Some(false.into())
            }
            Some(("contains", [list, _])) if self.text(list).is_some() => self.listed(expr, context),
            Some((function @ ("matches" | "contains" | "starts-with" | "ends-with"), [operand, text])) => {
                let text = self.text(text)?;
                let unmarked = self.unmarked(operand, &text).filter(|_| function == "matches");
                let (operand, text) = unmarked.unwrap_or((operand, text));
                self.of_value(operand, context, OperandUse::Argument, &|item| {
                    item?.searched(function, &text).map(Outcome::from)
                })
            }
            _ => self
                .of_value(expr, context, OperandUse::One, &|item| item.map_or(Some(false.into()), |item| item.truth())),
        }
    }
}
