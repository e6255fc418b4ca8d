//! Reads what an expression says of the number of nodes on a path.

use hedgerow_grammar::{NameSet, Occurs};
use hedgerow_xpath::syntax::{self, Comparison, Expr, Operator, Selection, Step};
use itertools::Itertools;

use super::constants::Constant;
use super::operands::OperandUse;
use super::outcome::Outcome;
use super::reader::{ReadContext, Reader, is_value, nothing_more};
use crate::condition::NodeKind;
use crate::{Amount, Axis, Condition};

/// A double holds a decimal of this many digits well enough to tell it from every whole number.
const EXACT_DIGITS: usize = 15;
const SEVERAL: Amount = Amount::Within(Occurs { min: 2, max: None });

/// The ranges of whole numbers from 0 that compare so with a constant. `None` if that is no number.
pub(super) fn ranges(comparison: Comparison, constant: &Constant) -> Option<Vec<Occurs>> {
    let (low, high) = match constant {
        Constant::Range(low, high) => (*low as f64, *high as f64),
        _ => constant.number().filter(|number| number.len() <= EXACT_DIGITS)?.parse().ok().map(|one| (one, one))?,
    };
    let passes = |count: u64| match comparison {
        Comparison::Equal => low <= count as f64 && count as f64 <= high,
        _ => {
            [low, high].iter().any(|end| (count as f64).partial_cmp(end).is_some_and(|order| comparison.allows(order)))
        }
    };
    (low.abs().max(high.abs()) < 10_f64.powi(EXACT_DIGITS as i32)).then_some(())?;
    // The answer can change only at an end of the constant, or just after one. A negative number is cast to 0.
    let starts = [low, high].into_iter().flat_map(|end| [end as u64, end as u64 + 1]).chain([0]).sorted();
    let starts = starts.dedup_by(|&one, &other| passes(one) == passes(other)).collect_vec();
    let range = |(index, &min): (usize, &u64)| Occurs::new(min, starts.get(index + 1).map(|next| next - 1));
    Some(starts.iter().enumerate().filter(|start| passes(*start.1)).map(range).collect())
}

/// The steps without any `./`.
fn moving(steps: &[Step]) -> Vec<Step> {
    steps.iter().filter(|&step| *step != Selection::Of(Expr::Here).into()).cloned().collect()
}

/// Whether a path takes just one step to attributes or children, or is a union of such paths.
fn is_one_step(expr: &Expr) -> bool {
    match expr {
        Expr::Union(parts) => parts.iter().all(is_one_step),
        Expr::Binary(all, Operator::Except, _) => is_one_step(all),
        Expr::Path(steps) => match &moving(steps)[..] {
            [Step { selection: Selection::Along(syntax::Axis::Attribute | syntax::Axis::Child, _), .. }] => true,
            [Step { selection: Selection::Of(inner), .. }] => is_one_step(inner),
            _ => false,
        },
        _ => false,
    }
}

impl Reader<'_> {
    /// That the number of items which a path or `$value` has is within the amount.
    pub(super) fn counted(&self, expr: &Expr, amount: Amount, context: &ReadContext<'_>) -> Option<Outcome> {
        match amount {
            Amount::Within(range) if is_value(expr) => self.of_value(expr, context, OperandUse::Each, &|item| {
                Some(item.map_or(Some((range.min == 0).into()), |item| item.has_items(range))?.into())
            }),
            _ => self.counted_nodes(expr, amount, context).map(Outcome::from),
        }
    }

    fn counted_nodes(&self, path: &Expr, amount: Amount, context: &ReadContext<'_>) -> Option<Condition> {
        let some = self.reach(path, context, &nothing_more)?;
        match amount {
            Amount::Within(Occurs::STAR) => return Some(Condition::TRUE),
            Amount::Within(Occurs::PLUS) => return Some(some),
            Amount::Within(Occurs { max: Some(0), .. }) => return Some(!some),
            _ if is_one_step(path) => {}
            // Of a longer path, a condition can say only whether it has none, one or several.
            Amount::Within(Occurs { min: min @ 0..=1, max: Some(1) }) => {
                return Some(Condition::all([
                    if min == 1 { some } else { Condition::TRUE },
                    !self.several(path, context)?,
                ]));
            }
            SEVERAL => return self.several(path, context),
            _ => return None,
        }
        let mut tests = [Condition::FALSE, Condition::FALSE];
        for part in some.disjuncts() {
            match part {
                Condition::Has(Axis::Attribute, test) => tests[0] = (**test).clone(),
                Condition::Has(Axis::Child, test) => tests[1] = (**test).clone(),
                _ => return None,
            }
        }
        let [attributes, children] = tests;
        Some(Condition::count(attributes, children, amount))
    }

    /// That the path has more than one node.
    pub(super) fn several(&self, path: &Expr, context: &ReadContext<'_>) -> Option<Condition> {
        let Expr::Path(steps) = path else {
            return self.counted_nodes(Some(path).filter(|path| is_one_step(path))?, SEVERAL, context);
        };
        let steps = moving(steps);
        let Some((first, rest)) = steps.split_first() else { return Some(Condition::FALSE) };
        let has_position = first.predicates.first().is_some_and(|predicate| self.position(predicate).is_some());
        let is_single = match &first.selection {
            Selection::Along(syntax::Axis::Itself, _) => true,
            Selection::Along(syntax::Axis::Attribute, test) => {
                self.names(test, NodeKind::Attribute)?.single().is_some()
            }
            Selection::Along(syntax::Axis::Child, test) => {
                has_position || context.scope.has_one_at_most(&self.names(test, NodeKind::Element)?)
            }
            _ => false,
        };
        // From two nodes, the same sibling can be reached, but never the same child or attribute.
        (is_single || rest.iter().all(|step| is_one_step(&Expr::Path(vec![step.clone()])))).then_some(())?;
        let rest = Expr::Path([&[Selection::Of(Expr::Here).into()], rest].concat());
        let mut leading = first.clone();
        leading.predicates.push(rest.clone());
        let leading = Expr::Path(vec![leading]);
        let from_two = match is_single {
            true => Condition::FALSE,
            false => self.counted_nodes(Some(&leading).filter(|step| is_one_step(step))?, SEVERAL, context)?,
        };
        let from_one = self.follow(std::slice::from_ref(first), context, &|context| self.several(&rest, context))?;
        Some(Condition::any([from_two, from_one]))
    }

    /// Reads `count(all) COMPARISON count(some)`, for the few forms that a grammar can say.
    pub(super) fn two_counts(
        &self,
        [all, some]: [&Expr; 2],
        comparison: Comparison,
        context: &ReadContext<'_>,
    ) -> Option<Condition> {
        // Each form has `some` select a part of `all`, so only whether there is a rest matters. XPath 1.0 has no
        // `except`, so `count(*) > count(a | b)` stands for it.
        let rest = Expr::binary(all.clone(), Operator::Except, some.clone());
        let has_rest = self.reach(&rest, context, &nothing_more);
        let has_rest = has_rest.or_else(|| self.not_all_pass(all, some, context));
        let has_rest = has_rest.or_else(|| self.not_only_below(all, some, context))?;
        let cases = [(has_rest.clone(), std::cmp::Ordering::Greater), (!has_rest, std::cmp::Ordering::Equal)];
        Some(Condition::any(cases.into_iter().filter(|case| comparison.allows(case.1)).map(|case| case.0)))
    }

    /// For `a` and `a[@b]`: there is an `a` that fails the last predicate.
    fn not_all_pass(&self, all: &Expr, some: &Expr, context: &ReadContext<'_>) -> Option<Condition> {
        let Expr::Path(mut steps) = some.clone() else { return None };
        let predicate = [steps.last_mut()?.predicates.pop()?];
        (Expr::Path(steps) == *all).then_some(())?;
        self.reach(all, context, &|context| Some(!self.predicates(&predicate, context)?))
    }

    /// For `.//a` and `.//b//a`: there is an `a` that is inside no `b`.
    fn not_only_below(&self, all: &Expr, some: &Expr, context: &ReadContext<'_>) -> Option<Condition> {
        let (Expr::Path(all), Expr::Path(some)) = (all, some) else { return None };
        let descendants = |steps: &[Step]| match self.follow(steps, context, &nothing_more)? {
            Condition::Has(Axis::Descendant, test) => Some(*test),
            _ => None,
        };
        // Each path must end at the descendants themselves: `.//a/b` counts other nodes than `.//a[b]`.
        let last = all.strip_prefix(&[Selection::Of(Expr::Here).into()]).filter(|steps| steps.len() == 2)?;
        let barred = descendants(some.strip_suffix(last)?)?;
        barred.atoms().iter().all(|atom| matches!(atom, Condition::Named(_))).then_some(())?;
        let sets = barred.partition(&NameSet::any()).into_iter();
        let barred = NameSet::union_all(sets.filter(|names| barred.for_names(names) == Condition::TRUE));
        let wanted = descendants(all).filter(|test| !test.atoms().contains(&&Condition::IsText))?;
        Some(Condition::inside(NameSet::any().minus(&barred), wanted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_compared_with_any_number() {
        let of = |comparison, number: &str| ranges(comparison, &Constant::Decimal(number.into())).unwrap();
        assert_eq!(of(Comparison::NotEqual, "2"), [Occurs::OPTIONAL, Occurs::new(3, None)]);
        assert_eq!(of(Comparison::Less, "1.5"), [Occurs::OPTIONAL]);
        assert_eq!(of(Comparison::Equal, "1.5"), []);
        assert_eq!(of(Comparison::Greater, "-1"), [Occurs::STAR]);
        assert_eq!(ranges(Comparison::NotEqual, &Constant::Range(1, 3)).unwrap(), [Occurs::STAR]);
    }
}
