//! Reads comparisons: of values, lengths, counts and names, each with a constant, and of two truth values.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use hedgerow_xpath::syntax::{Comparison, Expr, Operator};
use itertools::Itertools;

use super::constants::Constant;
use super::counts::ranges;
use super::dialect::Dialect;
use super::items::{equal_or_not, with_facet};
use super::operands::OperandUse;
use super::outcome::Outcome;
use super::reader::{ReadContext, Reader, nothing_more};
use super::scope::Node;
use super::typing::{Reading, Typed};
use crate::{Amount, Condition};

/// The comparison with its sides swapped.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        symmetric => symmetric,
    }
}

/// That one of the tests holds. They must be errors in the same cases, since the order in which a general comparison
/// tries its pairs is open.
fn any_of(tests: impl Iterator<Item = Option<Outcome>>) -> Option<Outcome> {
    let tests: Vec<Outcome> = tests.collect::<Option<_>>()?;
    let error = tests.iter().map(|test| &test.error).dedup().exactly_one().ok()?.clone();
    Some(Outcome { holds: Condition::any(tests.into_iter().map(|test| test.holds)), error })
}

impl Reader<'_> {
    /// Reads a general or a value comparison.
    pub(super) fn comparison(
        &self,
        [left, right]: [&Expr; 2],
        operator: Operator,
        context: &ReadContext<'_>,
    ) -> Option<Outcome> {
        let (comparison, usage) = match operator {
            Operator::General(comparison) => (comparison, OperandUse::Each),
            Operator::Value(comparison) => (comparison, OperandUse::One),
            _ => return None,
        };
        if self.is_boolean(left) && self.is_boolean(right) {
            let [left, right] = [self.truth(left, context)?, self.truth(right, context)?];
            let given = |own: bool| {
                let [yes, no] = [true, false].map(|other| comparison.allows(own.cmp(&other)).into());
                right.clone().choose(yes, no)
            };
            return Some(left.choose(given(true), given(false)));
        }
        // An untyped node equals itself, so `@a = @a` asks only whether there is one.
        let is_untyped_path = matches!((left, &context.scope.node), (Expr::Path(_), Node::Untyped));
        if is_untyped_path && left == right && operator == Operator::General(Comparison::Equal) {
            return self.reach(left, context, &nothing_more).map(Outcome::from);
        }
        if let Some((left, right)) = self.argument(left, "count").zip(self.argument(right, "count")) {
            let condition = self.two_counts([left, right], comparison, context);
            return condition
                .or_else(|| self.two_counts([right, left], mirrored(comparison), context))
                .map(Outcome::from);
        }
        let (operand, comparison, constants) = match self.computed(right, context) {
            Some(constants) => (left, comparison, constants),
            None => (right, mirrored(comparison), self.computed(left, context)?),
        };
        if usage == OperandUse::One && matches!(constants[..], [] | [Constant::Range(..)] | [_, _, ..]) {
            return None;
        }
        self.with_constants(operand, (comparison, usage), &constants, context)
    }

    /// Reads a comparison of an operand with constants.
    pub(super) fn with_constants(
        &self,
        operand: &Expr,
        (comparison, usage): (Comparison, OperandUse),
        constants: &[Constant],
        context: &ReadContext<'_>,
    ) -> Option<Outcome> {
        context.spend(constants.len())?;
        let is_special = match (operand, self.function(operand)) {
            (Expr::Binary(_, Operator::Modulo, _), _) => true,
            (_, function) => {
                function.is_some_and(|function| !["data", "string", "normalize-space"].contains(&function.0))
            }
        };
        if is_special {
            return any_of(constants.iter().map(|constant| self.of_function(operand, comparison, constant, context)));
        }
        // XPath 1.0 makes numbers and truth values of strings in ways of its own.
        if context.scope.dialect == Dialect::XPath1 && !constants.iter().all(|one| matches!(one, Constant::Text(_))) {
            return None;
        }
        let compare = if usage == OperandUse::Each { Reading::compared_generally } else { Reading::compared };
        self.of_value(operand, context, usage, &|item| match item {
            Some(item) => any_of(constants.iter().map(|constant| compare(item, comparison, constant))),
            None => Some(false.into()),
        })
    }

    /// Reads a comparison of a count, a length, a name, a year or a remainder with one constant.
    pub(super) fn of_function(
        &self,
        operand: &Expr,
        comparison: Comparison,
        constant: &Constant,
        context: &ReadContext<'_>,
    ) -> Option<Outcome> {
        let integer = || constant.number()?.parse::<i64>().ok();
        let of_item = |operand, test: &dyn Fn(Reading) -> Option<Condition>| {
            self.of_value(operand, context, OperandUse::One, &|item| match item {
                Some(item) => Some(equal_or_not(comparison, test(item)?)?.into()),
                None => Some(false.into()),
            })
        };
        if let Expr::Binary(dividend, Operator::Modulo, divisor) = operand {
            let remainder = integer().filter(|_| self.integer(divisor) == Some(2))?;
            let Some(path) = self.argument(dividend, "count") else {
                return of_item(dividend, &|item| item.has_remainder(remainder));
            };
            let is_even = self.counted(path, Amount::Even, context)?;
            let [even, odd] = [0, 1].map(|own: i64| comparison.allows(own.cmp(&remainder)).into());
            return Some(is_even.choose(even, odd));
        }
        let is_named = |names| {
            let has_name = !matches!(context.scope.node, Node::Facet(_) | Node::Text);
            equal_or_not(comparison, Condition::named(names)).filter(|_| has_name).map(Outcome::from)
        };
        match (self.function(operand)?, constant) {
            (("count", [path]), _) => {
                // A range that no count is in still needs a path that can be read.
                let never = self.counted(path, Amount::Within(hedgerow_grammar::Occurs::STAR), context)?;
                let each = ranges(comparison, constant)?
                    .into_iter()
                    .map(|range| self.counted(path, Amount::Within(range), context));
                any_of(each.chain([Some(!never)]))
            }
            (("year-from-date", [date]), _) => {
                let year = integer().filter(|year| (1..=9999).contains(year))?;
                of_item(date, &|item| {
                    (item.typed == Typed::Atomic(Builtin::Date)).then_some(())?;
                    with_facet(Builtin::Date, "pattern", &format!("{year:04}-.*"))
                })
            }
            (("namespace-uri", [] | [Expr::Here]), Constant::Text(text)) => {
                is_named(NameSet::namespace((&**text).into()))
            }
            // `name()` has the prefix that the document chose, so it tells the namespace only for none and for `xml`.
            (("name", [] | [Expr::Here]), Constant::Text(text)) if context.scope.is_attribute() => {
                let (namespace, local) = text.strip_prefix("xml:").map_or(("", &**text), |local| (XML, local));
                is_named(Name::new(namespace, local).into()).filter(|_| !local.contains(':'))
            }
            (("string-length", [only]), _) if self.is_own(only, "namespace-uri") && integer() == Some(0) => {
                is_named(NameSet::namespace("".into()))
            }
            (("string-length", arguments @ ([] | [_])), _) => {
                let lengths = ranges(comparison, constant)?;
                let own = Expr::call("string", []);
                self.of_value(arguments.first().unwrap_or(&own), context, OperandUse::Argument, &|item| {
                    item?.has_length(&lengths).map(Outcome::from)
                })
            }
            _ => None,
        }
    }
}
