//! What can be told of tests without running them. Each answer "yes" is a proof, and "no" means only that none was found.

use hedgerow_grammar::{Name, NameSet};
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, Operator, Selection, Step};

/// How many pairs of parts one question may look at. Nested `and` and `or` could otherwise take exponential time.
const MOST_PAIRS: u32 = 2000;

/// The test that holds where this one does not.
pub(super) fn negated(test: &Expr) -> Expr {
    match test.arguments("not") {
        // Only its truth value counts, so it need not be made a boolean again.
        Some([inner]) => inner.clone(),
        _ => Expr::call("not", [test.clone()]),
    }
}

/// Whether `then` is true, and raises no error, wherever `given` is.
pub(super) fn implies(given: &Expr, then: &Expr) -> bool {
    follows(given, then, &mut { MOST_PAIRS })
}

fn follows(given: &Expr, then: &Expr, pairs: &mut u32) -> bool {
    let Some(left) = pairs.checked_sub(1) else { return false };
    *pairs = left;
    if given == then || then.arguments("true").is_some() {
        return true;
    }
    let by_conclusion = match then {
        Expr::And(parts) => parts.iter().all(|part| follows(given, part, pairs)),
        // Operands are tried from left to right, so only one before the true one can raise an error.
        Expr::Or(parts) => {
            let is_extended = matches!(given, Expr::Or(own) if parts.starts_with(own));
            let reached = parts.iter().position(|part| !is_plain(part)).map_or(parts.len(), |first| first + 1);
            is_extended || parts[..reached].iter().any(|part| follows(given, part, pairs))
        }
        _ => false,
    };
    by_conclusion
        || match given {
            Expr::And(parts) => parts.iter().any(|part| follows(part, then, pairs)),
            Expr::Or(parts) => parts.iter().all(|part| follows(part, then, pairs)),
            _ => false,
        }
}

/// Whether the expression only looks for nodes, counts them and compares their strings. Then its truth value is the same
/// in every version of XPath, and it raises no error.
pub(super) fn is_plain(expr: &Expr) -> bool {
    let is_string = |operand: &Expr| matches!(operand, Expr::Text(_)) || is_nodes(operand);
    let is_count = |operand: &Expr| match operand {
        // XPath 1.0 rounds a longer one to a double.
        Expr::Number(digits) => digits.len() <= f64::DIGITS as usize,
        _ => matches!(operand.arguments("count"), Some([nodes]) if is_nodes(nodes)),
    };
    match expr {
        Expr::And(parts) | Expr::Or(parts) => parts.iter().all(is_plain),
        Expr::Binary(left, Operator::General(comparison), right) => {
            let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
            (is_equality && is_string(left) && is_string(right)) || (is_count(left) && is_count(right))
        }
        Expr::Call(name, arguments) if name.prefix.is_empty() => match (&*name.local, &arguments[..]) {
            ("true" | "false", []) => true,
            ("not" | "boolean", [test]) => is_plain(test),
            ("exists" | "empty" | "count", [nodes]) => is_nodes(nodes),
            _ => false,
        },
        _ => is_string(expr) || is_count(expr),
    }
}

fn is_nodes(expr: &Expr) -> bool {
    let is_plain_step = |step: &Step| {
        let selects_nodes = if let Selection::Of(primary) = &step.selection { is_nodes(primary) } else { true };
        selects_nodes && step.predicates.iter().all(is_plain)
    };
    match expr {
        Expr::Here => true,
        Expr::Union(parts) => parts.iter().all(is_nodes),
        Expr::Path(steps) => steps.iter().all(is_plain_step),
        _ => false,
    }
}

/// The alternatives of a context.
pub(super) fn alternatives(context: &Expr) -> &[Expr] {
    if let Expr::Union(parts) = context { parts } else { std::slice::from_ref(context) }
}

/// The name of a step's nodes, if it has one. Its prefix must have been replaced by its namespace.
pub(super) fn name_of(step: &Step) -> Option<(Axis, Name)> {
    let Selection::Along(axis, NodeTest::Name(NameTest::Name(name))) = &step.selection else { return None };
    let namespace = if name.prefix.is_empty() { "" } else { name.prefix.strip_prefix('{')?.strip_suffix('}')? };
    Some((*axis, Name::new(namespace, name.local.as_str())))
}

fn steps(context: &Expr) -> &[Step] {
    if let Expr::Path(steps) = context { steps } else { &[] }
}

/// Whether no node matches both contexts, since they name different nodes or different parents.
pub(super) fn are_disjoint(one: &Expr, other: &Expr) -> bool {
    fn upwards(context: &Expr) -> impl Iterator<Item = (Axis, &NameTest)> {
        steps(context).iter().rev().map_while(|step| match &step.selection {
            Selection::Along(axis @ (Axis::Child | Axis::Attribute), NodeTest::Name(test)) => Some((*axis, test)),
            _ => None,
        })
    }
    upwards(one).zip(upwards(other)).any(|(ours, theirs)| {
        ours.0 != theirs.0 || matches!((ours.1, theirs.1), (NameTest::Name(one), NameTest::Name(other)) if one != other)
    })
}

/// Whether the context names an element that is not among these, and raises no error before that is seen.
pub(super) fn needs_other_elements(context: &Expr, elements: &NameSet) -> bool {
    let is_other = |step| name_of(step).is_some_and(|(axis, name)| axis == Axis::Child && !elements.contains(&name));
    let steps = steps(context);
    steps.last().is_some_and(is_other) || (steps.iter().any(is_other) && is_plain(context))
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    fn holds(question: fn(&Expr, &Expr) -> bool, one: &str, other: &str) -> bool {
        question(&parse(one).unwrap(), &parse(other).unwrap())
    }

    #[test]
    fn a_weaker_test_follows() {
        assert!(holds(implies, "a and b and @n > 1", "@n > 1 and a"));
        assert!(holds(implies, "a or b", "c or b or a"));
        assert!(holds(implies, "@n > 1 or b", "@n > 1 or b or @m > 1"));
        assert!(!holds(implies, "a or b", "a"));
    }

    #[test]
    fn an_operand_that_may_raise_an_error_first_spoils_the_proof() {
        assert!(holds(implies, "a", "a or @n > 1"));
        assert!(!holds(implies, "a", "@n > 1 or a"));
    }

    #[test]
    fn contexts_are_apart_by_their_names_or_their_parents() {
        assert!(holds(are_disjoint, "a/b", "c/b[@x]") && holds(are_disjoint, "@a", "a"));
        assert!(
            !holds(are_disjoint, "a//b", "c/b") && !holds(are_disjoint, "*", "a") && !holds(are_disjoint, "/", "a")
        );
    }
}
