//! Tests of the strings of attributes, and of elements without children.

use hedgerow_automata::{Exhausted, budgets};
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs};
use hedgerow_rewrite::values::divide;
use itertools::Itertools;

use super::refiner::Refiner;
use crate::{Axis, Condition};

/// The strings that pass a test, as a value. `None` if the test is about more than its node's string.
fn value_of(grammar: &mut Grammar, test: &Condition) -> Option<ExprId> {
    let string = grammar.data(Builtin::String.into());
    let mut of_parts =
        |parts: &[Condition]| parts.iter().map(|part| value_of(grammar, part)).collect::<Option<Vec<_>>>();
    Some(match test {
        Condition::Value(datatype) => grammar.data((**datatype).clone()),
        Condition::Any(parts) => {
            let parts = of_parts(parts)?;
            grammar.choice(parts)
        }
        Condition::Not(inner) => {
            let outside = value_of(grammar, inner)?;
            grammar.except(string, outside)
        }
        Condition::All(parts) => {
            let (refused, demanded): (Vec<_>, Vec<_>) =
                parts.iter().cloned().partition(|part| matches!(part, Condition::Not(_)));
            let outside = of_parts(&refused.into_iter().map(|part| !part).collect_vec())?;
            let base = of_parts(&demanded)?.into_iter().reduce(|a, b| grammar.both(a, b)).unwrap_or(string);
            let outside = grammar.choice(outside);
            grammar.except(base, outside)
        }
        Condition::Kind(_, test) => value_of(grammar, test)?,
        _ => return None,
    })
}

/// Those of some values that pass a test. `None` if the test is about more than its node's string.
pub fn restrict_value(grammar: &mut Grammar, value: ExprId, test: &Condition) -> Option<ExprId> {
    let refiner = &mut Refiner::new(budgets::CONDITION_ON_VALUES);
    test.conjuncts().iter().try_fold(value, |value, part| Some(refiner.divided(grammar, value, part).ok()?[1]))
}

impl Refiner {
    /// The strings of a value that fail a test, and those that pass it.
    pub(super) fn divided(
        &mut self,
        grammar: &mut Grammar,
        value: ExprId,
        test: &Condition,
    ) -> Result<[ExprId; 2], Exhausted> {
        if let Condition::Not(inner) = test {
            return self.divided(grammar, value, inner).map(|[failing, passing]| [passing, failing]);
        }
        Ok(match test.constant() {
            Some(true) => [ExprId::NOT_ALLOWED, value],
            Some(false) => [value, ExprId::NOT_ALLOWED],
            None => {
                let passing = value_of(grammar, test).ok_or(Exhausted)?;
                let (inside, outside) = divide(grammar, &mut self.values, value, passing, &mut self.budget);
                [outside, inside]
            }
        })
    }

    /// The words of a model without elements whose string is among the values, if `answer` is true, or else is not.
    pub(super) fn with_value(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        values: ExprId,
        answer: bool,
    ) -> Result<ExprId, Exhausted> {
        self.budget.spend(4)?;
        if grammar.has(model, Has::ELEMENTS) {
            return Err(Exhausted);
        } else if model == ExprId::NOT_ALLOWED {
            return Ok(model);
        } else if !grammar.has(model, Has::CHILDREN) {
            // No text is the empty string, which may pass or not.
            let blank = hedgerow_rewrite::values::blank(grammar);
            let kept = self.with_value(grammar, blank, values, answer)?;
            return Ok(if kept == blank { model } else { grammar.seq([model, kept]) });
        } else if !grammar.has(model, Has::ATTRIBUTES) {
            let (inside, outside) = divide(grammar, &mut self.values, model, values, &mut self.budget);
            return Ok(if answer { inside } else { outside });
        }
        let alternatives = match grammar[model].clone() {
            Expr::Choice(parts) => parts.to_vec(),
            Expr::Noted(_, inner) => vec![inner],
            Expr::Repeat(body, Occurs::OPTIONAL) => vec![body, ExprId::EMPTY],
            Expr::Seq(parts) | Expr::Interleave(parts)
                if parts.iter().filter(|&&part| grammar.has(part, Has::CHILDREN)).count() == 1 =>
            {
                let (content, attributes): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| grammar.has(part, Has::CHILDREN));
                let kept = self.with_value(grammar, content[0], values, answer)?;
                return Ok(grammar.seq(attributes.into_iter().chain([kept])));
            }
            // Only free text can stand in several places.
            _ if grammar.has(model, Has::DATA) => return Err(Exhausted),
            _ => {
                let has_text = Condition::has(Axis::Child, Condition::IsText);
                let blank = self.where_condition_is(grammar, model, &has_text, false)?;
                let filled = self.where_condition_is(grammar, model, &has_text, true)?;
                let attributes = grammar.without(filled, Has::TEXT, &mut Memo::default());
                vec![blank, grammar.seq([attributes, ExprId::CHARS])]
            }
        };
        let kept: Vec<_> =
            alternatives.into_iter().map(|part| self.with_value(grammar, part, values, answer)).try_collect()?;
        Ok(grammar.choice(kept))
    }
}
