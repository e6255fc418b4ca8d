//! Tests that come from elsewhere, respelled so that Xerces 2.12.2 for XSD 1.1 evaluates them rightly. Each comment has
//! an expression for which it does not.

use hedgerow_conditions::{END_MARK, regex_for_xerces, with_end_mark};
use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{TOO_LONG, as_negation, choose, compare, constant, is_too_long, not, number, text};
use hedgerow_format::rules::focus::{uses_position, visit_all};
use hedgerow_format::rules::names::{as_constructor, builtin};
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, Operator, Selection, SingleType, Step};

const OF_CALENDAR: &str = "date dateTime time gYear gYearMonth gMonth gMonthDay gDay dayTimeDuration yearMonthDuration";

/// The same test in a form that Xerces evaluates rightly, but for [the order](in_order) of `and` and `or`.
pub(crate) fn respelled(mut test: Expr) -> Result<Expr, Reason> {
    let mut fault = None;
    visit_all(&mut test, &mut |part| {
        if fault.is_none() {
            fault = respell(part).err().map(|what| format!("Xerces evaluates {what} wrongly"));
            fault = fault.take().or(is_too_long(part).then(|| TOO_LONG.into()));
        }
    });
    fault.map_or(Ok(test), Err)
}

fn respell(expr: &mut Expr) -> Result<(), String> {
    // `PT5M` is no duration for it, and it takes `Infinity` for a float.
    let cast_to = match &*expr {
        Expr::Castable(_, target) if ["duration", "float", "double"].contains(&&*target.name.local) => {
            Some(&*target.name.local)
        }
        other => as_constructor(other).map(|cast| cast.0).filter(|&name| name == "duration"),
    };
    if let Some(name) = cast_to {
        return Err(format!("a cast to `xs:{name}`"));
    }
    // xmlschema 4.3.2 tries each test on made-up values as it loads a schema, and gives up if one is no date.
    if let Some((name, operand)) = as_constructor(expr)
        && OF_CALENDAR.split(' ').any(|own| own == name)
        && operand.arguments("normalize-space").is_some()
    {
        let target = SingleType { name: builtin(name), is_optional: false };
        *expr = choose(Expr::Castable(Box::new(operand.clone()), target), expr.clone(), Expr::Sequence(Vec::new()));
        return Ok(());
    }
    match expr {
        // `() ne 'a'`
        Expr::Binary(_, Operator::Value(Comparison::NotEqual), _) => return Err("the result of `ne`".into()),
        Expr::Path(steps) => steps.iter_mut().try_for_each(respell_step)?,
        Expr::Call(name, arguments) if name.prefix.is_empty() => {
            if let Some(other) = call(&name.local, arguments)? {
                *expr = other;
            }
        }
        _ => {}
    }
    Ok(())
}

fn respell_step(step: &mut Step) -> Result<(), String> {
    match &step.selection {
        // `not(@*)` on `<r xmlns:p="urn:p"/>`
        Selection::Along(Axis::Attribute, NodeTest::Name(NameTest::Any | NameTest::Local(_))) => {
            let is_declaration = Expr::call("matches", [Expr::call("name", []), text("^xmlns(:|$)")]);
            step.predicates.insert(0, not(is_declaration));
        }
        // `preceding-sibling::a[last()]` is the nearest for it, and not the first.
        Selection::Along(Axis::PrecedingSibling, _) if step.predicates.iter().any(uses_position) => {
            return Err("positions among preceding siblings".into());
        }
        _ => {}
    }
    Ok(())
}

fn whole_number(expr: &Expr) -> Option<usize> {
    if let Expr::Number(digits) = expr { digits.parse().ok() } else { None }
}

/// What must stand for a call, if it cannot stay.
fn call(function: &str, arguments: &mut [Expr]) -> Result<Option<Expr>, String> {
    let replace = |input, pattern: String, by| Expr::call("replace", [input, text(&pattern), text(by), text("s")]);
    Ok(match (function, arguments) {
        // Both fail on any input with the ICU library of today's systems.
        ("translate", _) => return Err("`translate()`".into()),
        ("substring", [input, places @ ..]) => {
            let (skipped, length) = match places.iter().map(whole_number).collect::<Option<Vec<_>>>().as_deref() {
                Some(&[start @ 1..=1000]) => (start - 1, None),
                Some(&[start @ 1..=1000, length @ 1..=1000]) => (start - 1, Some(length)),
                _ => return Err("`substring()`".into()),
            };
            let rest =
                if skipped == 0 { input.clone() } else { replace(input.clone(), format!("^.{{1,{skipped}}}"), "") };
            Some(length.into_iter().fold(rest, |rest, length| replace(rest, format!("^(.{{{length}}}).+"), "$1")))
        }
        // `round(-2.5)`, and `round(number('x'))`
        ("round", [value]) => {
            Some(Expr::call("floor", [Expr::binary(value.clone(), Operator::Add, Expr::Number("0.5".into()))]))
        }
        ("round", _) => return Err("`round()` to a precision".into()),
        // `string(namespace-uri(.)) = ''` on `<r/>`
        ("namespace-uri", [node]) => {
            let uri = Expr::call("namespace-uri", [node.clone()]);
            let has_none = compare(Expr::call("string-length", [uri.clone()]), Comparison::Equal, number(0));
            Some(choose(has_none, text(""), Expr::call("string", [uri])))
        }
        // `count(tokenize('a ', ' '))`: it leaves out empty tokens, of which a collapsed string has none.
        ("tokenize", [input, Expr::Text(separator)])
            if input.arguments("normalize-space").is_some() && [" ", r"\s", r"\s+"].contains(&&**separator) =>
        {
            None
        }
        ("tokenize", _) => return Err("`tokenize()` with empty tokens".into()),
        ("matches" | "replace", [input, pattern, others @ ..]) => {
            let safe = if let Expr::Text(own) = pattern { regex_for_xerces(own) } else { None };
            let mut safe = safe.ok_or("such a regular expression")?;
            // `matches('a&#10;', '^a$')`. A collapsed string has no line break, and a flag may change what `$` means.
            let can_end_in_break = others.is_empty() && input.arguments("normalize-space").is_none();
            if let Some(marked) = with_end_mark(&safe).filter(|_| function == "matches" && can_end_in_break) {
                *input = Expr::call("concat", [Expr::call("string", [input.clone()]), text(END_MARK)]);
                safe = marked;
            }
            *pattern = Expr::Text(safe);
            None
        }
        _ => None,
    })
}

/// The test with `[position() = 1]` for `[1]`, if it has a step up or back.
///
/// After such a step, Xerces counts from the end, even in another part of the test: `../@a and b[1]` has the last `b`.
pub(crate) fn with_positions(mut test: Expr) -> Expr {
    let is_reverse = |step: &Step| matches!(step.selection, Selection::Along(axis, _) if axis.is_reverse());
    if test.any(&mut |part| matches!(part, Expr::Path(steps) if steps.iter().any(is_reverse))) {
        visit_all(&mut test, &mut |part| {
            let Expr::Path(steps) = part else { return };
            let predicates = steps.iter_mut().filter(|step| !is_reverse(step)).flat_map(|step| &mut step.predicates);
            for position in predicates.filter(|predicate| matches!(predicate, Expr::Number(_))) {
                *position = compare(Expr::call("position", []), Comparison::Equal, position.clone());
            }
        });
    }
    test
}

/// Whether it can raise an error.
fn can_fail(expr: &Expr) -> bool {
    expr.any(&mut |part| match part {
        Expr::Binary(_, Operator::Divide | Operator::IntegerDivide | Operator::Modulo, divisor) => {
            whole_number(divisor).is_none_or(|value| value == 0)
        }
        _ => as_constructor(part).is_some_and(|cast| !matches!(cast.1, Expr::Text(_))),
    })
}

/// The test with `if` in the place of each `and` and `or` that guards against an error.
///
/// Xerces evaluates all operands, as XPath 2.0 allows, and so fails on `not(@n) or xs:int(string(@n)) > 0`. Processors of
/// Schematron stop at the first that decides, and rules rely on that.
pub(crate) fn in_order(mut test: Expr) -> Expr {
    visit_all(&mut test, &mut |part| {
        let (operands, decided, join): (_, _, fn(Vec<Expr>) -> Expr) = match part {
            Expr::And(operands) => (operands, false, Expr::And),
            Expr::Or(operands) => (operands, true, Expr::Or),
            _ => return,
        };
        let joined = |mut all: Vec<Expr>| if all.len() == 1 { all.remove(0) } else { join(all) };
        let truth = |operand: Expr| {
            let is_boolean =
                matches!(operand, Expr::And(_) | Expr::Or(_) | Expr::If(_) | Expr::Binary(_, Operator::General(_), _));
            if is_boolean || as_negation(&operand).is_some() { operand } else { Expr::call("boolean", [operand]) }
        };
        // From the right, each operand that can fail starts a group, which is reached only if those before allow.
        let mut rest: Option<Expr> = None;
        let mut operands = std::mem::take(operands);
        // Saxon may let a later operand decide before an earlier one fails, so those that cannot fail go first.
        operands.sort_by_cached_key(can_fail);
        while !operands.is_empty() {
            let start = operands.iter().rposition(can_fail).unwrap_or(0);
            let group = joined(operands.split_off(start));
            rest = Some(match rest {
                None => group,
                Some(rest) if decided => choose(group, constant(true), truth(rest)),
                Some(rest) => choose(group, truth(rest), constant(false)),
            });
        }
        *part = rest.expect("there are operands");
    });
    test
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn what_xerces_gets_wrong_is_respelled_or_refused() {
        for (test, expected) in [
            ("substring(a, 2, 3)", "replace(replace(a, '^.{1,1}', '', 's'), '^(.{3}).+', '$1', 's')"),
            (r"matches(a, '^\d$')", r"matches(concat(string(a), '#'), '^\p{Nd}#$')"),
            ("tokenize(a, ',')", "Xerces evaluates `tokenize()` with empty tokens wrongly"),
        ] {
            assert_eq!(respelled(parse(test).unwrap()).map_or_else(|reason| reason, |test| test.to_string()), expected);
        }
    }

    #[test]
    fn positions_are_spelled_out_only_after_a_step_back() {
        let written = |test| with_positions(parse(test).unwrap()).to_string();
        assert_eq!(written("a[1]"), "a[1]");
        assert_eq!(written("a[1]/preceding-sibling::b[1]"), "a[position() = 1]/preceding-sibling::b[1]");
    }

    #[test]
    fn an_operand_that_can_fail_waits_for_those_before_it() {
        for (test, expected) in [
            ("a and b and 1 div c > 0 and d", "if (a and b and d) then 1 div c > 0 else false()"),
            ("1 div c > 0 or a or b div 2", "if (a or b div 2) then true() else 1 div c > 0"),
        ] {
            assert_eq!(in_order(parse(test).unwrap()).to_string(), expected);
        }
    }
}
