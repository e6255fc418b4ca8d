//! Makes expressions. The logical ones simplify as they go, so their results are only for where a truth value is wanted.

use hedgerow_automata::budgets;
use hedgerow_xpath::syntax::{Axis, Binder, Comparison, Expr, NodeTest, Operator, Selection, Step};
use itertools::Itertools;

/// Why a test that has outgrown its budget stays behind.
pub const TOO_LONG: &str = "it would grow too long";

/// The number of its parts.
pub fn size(expr: &Expr) -> usize {
    1 + expr.children().into_iter().map(size).sum::<usize>()
}

/// Whether it has outgrown its budget.
pub fn is_too_long(expr: &Expr) -> bool {
    size(expr) as u64 > budgets::TRAVELLING_TEST
}

/// `true()` or `false()`.
pub fn constant(value: bool) -> Expr {
    Expr::call(if value { "true" } else { "false" }, [])
}

/// The value of `true()` or `false()`.
pub fn as_constant(expr: &Expr) -> Option<bool> {
    [true, false].into_iter().find(|&value| *expr == constant(value))
}

/// The operand of `not`.
pub fn as_negation(expr: &Expr) -> Option<&Expr> {
    expr.arguments("not")?.iter().exactly_one().ok()
}

/// `not(test)`, without a double negative.
pub fn not(test: Expr) -> Expr {
    let has_negation = |parts: &[Expr]| parts.iter().any(|part| as_negation(part).is_some());
    if let Some(value) = as_constant(&test) {
        return constant(!value);
    } else if let Some(inner) = as_negation(&test) {
        return inner.clone();
    }
    match test {
        Expr::And(parts) if has_negation(&parts) => any(parts.into_iter().map(not)),
        Expr::Or(parts) if has_negation(&parts) => all(parts.into_iter().map(not)),
        other => Expr::call("not", [other]),
    }
}

/// The tests joined by `and`, in their order.
pub fn all(tests: impl IntoIterator<Item = Expr>) -> Expr {
    let parts = tests.into_iter().flat_map(|test| if let Expr::And(parts) = test { parts } else { vec![test] });
    joined(parts, true, Expr::And)
}

/// The tests joined by `or`, in their order.
pub fn any(tests: impl IntoIterator<Item = Expr>) -> Expr {
    let parts = tests.into_iter().flat_map(|test| if let Expr::Or(parts) = test { parts } else { vec![test] });
    joined(parts, false, Expr::Or)
}

fn joined(parts: impl Iterator<Item = Expr>, neutral: bool, operator: fn(Vec<Expr>) -> Expr) -> Expr {
    let mut parts = parts.filter(|part| as_constant(part) != Some(neutral)).unique().collect_vec();
    match parts.len() {
        0 => constant(neutral),
        _ if parts.contains(&constant(!neutral)) => constant(!neutral),
        1 => parts.remove(0),
        _ => operator(parts),
    }
}

/// `if (test) then yes else no`
pub fn choose(test: Expr, yes: Expr, no: Expr) -> Expr {
    match as_constant(&test) {
        Some(true) => yes,
        Some(false) => no,
        None => Expr::If(Box::new([test, yes, no])),
    }
}

/// A general comparison, such as `left = right`.
pub fn compare(left: Expr, comparison: Comparison, right: Expr) -> Expr {
    Expr::binary(left, Operator::General(comparison), right)
}

/// A string literal.
pub fn text(text: &str) -> Expr {
    Expr::Text(text.into())
}

/// A whole number.
pub fn number(value: usize) -> Expr {
    Expr::Number(value.to_string())
}

/// An axis step.
pub fn step(axis: Axis, test: NodeTest) -> Step {
    Selection::Along(axis, test).into()
}

/// The steps of a path, or else the expression as its only step.
pub fn steps(expr: Expr) -> Vec<Step> {
    if let Expr::Path(steps) = expr { steps } else { vec![Selection::Of(expr).into()] }
}

/// The path of these steps, without any `./` that says nothing.
pub fn path(mut steps: Vec<Step>) -> Expr {
    let here = Step::from(Selection::Of(Expr::Here));
    if steps.len() > 1 && steps[0] == here && steps[1] != Step::ANY_DEPTH {
        steps.remove(0);
    }
    match &mut steps[..] {
        [] => Expr::Here,
        [Step { selection: Selection::Of(only), predicates }] if predicates.is_empty() => only.clone(),
        _ => Expr::Path(steps),
    }
}

/// `first/second`
pub fn then(first: Expr, second: Expr) -> Expr {
    if second == Expr::Here { first } else { path([steps(first), steps(second)].concat()) }
}

/// `nodes[test]`, for a test that does not ask for positions.
pub fn filtered(nodes: Expr, test: Expr) -> Expr {
    if as_constant(&test) == Some(true) {
        return nodes;
    }
    // XPath 1.0 allows no predicate after `.` or `..`, but does after their long forms.
    let mut steps = if nodes == Expr::Here { vec![step(Axis::Itself, NodeTest::ANY_NODE)] } else { steps(nodes) };
    // As a predicate, a number would be a position.
    let test = if is_never_a_number(&test) { test } else { Expr::call("boolean", [test]) };
    steps.last_mut().expect("a path has a step").predicates.push(test);
    Expr::Path(steps)
}

/// Whether its form shows that it gives nodes, a string or a truth value.
pub fn is_never_a_number(expr: &Expr) -> bool {
    const FUNCTIONS: &str = "not boolean true false exists empty contains starts-with ends-with matches string \
                             normalize-space current";
    match expr {
        Expr::And(_) | Expr::Or(_) | Expr::Union(_) | Expr::Castable(..) | Expr::InstanceOf(..) | Expr::Text(_) => true,
        Expr::Binary(_, Operator::General(_) | Operator::Value(_) | Operator::Is, _) => true,
        Expr::Bind(Binder::Some | Binder::Every, ..) => true,
        Expr::If(parts) => parts[1..].iter().all(is_never_a_number),
        Expr::Path(steps) => match &steps[steps.len() - 1].selection {
            Selection::Of(last) => is_never_a_number(last),
            _ => true,
        },
        _ => FUNCTIONS.split(' ').any(|function| expr.arguments(function).is_some()),
    }
}

/// The first of the items, as in `a[1]` or `(a/b)[1]`.
pub fn first(items: Expr) -> Expr {
    let mut only = match steps(items) {
        mut steps
            if steps.len() == 1 && !matches!(steps[0].selection, Selection::Along(axis, _) if axis.is_reverse()) =>
        {
            steps.remove(0)
        }
        steps => Selection::Of(Expr::Path(steps)).into(),
    };
    only.predicates.push(number(1));
    Expr::Path(vec![only])
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn negation_moves_inward_only_where_that_spares_a_negative() {
        for (test, negated) in [
            ("a and b", "not(a and b)"),
            ("a and not(b)", "not(a) or b"),
            ("not(a or b)", "a or b"),
            ("true()", "false()"),
        ] {
            assert_eq!(not(parse(test).unwrap()).to_string(), negated);
        }
    }

    #[test]
    fn the_first_item_is_that_in_document_order() {
        for (items, expected) in
            [("a[b]", "a[b][1]"), ("a/b", "(a/b)[1]"), ("preceding-sibling::a", "(preceding-sibling::a)[1]")]
        {
            assert_eq!(first(parse(items).unwrap()).to_string(), expected);
        }
    }
}
