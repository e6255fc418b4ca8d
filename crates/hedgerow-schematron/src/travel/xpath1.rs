//! Says a test of XPath 2.0 in XPath 1.0, where that can be done.
//!
//! XPath 1.0 has no casts, no empty value and no `if`, and its numbers are doubles. So a value becomes an expression
//! together with the tests that it is there, and a comparison asks for both:
//!
//! ```text
//! xs:int(@a) lt 5              @a and number(translate(@a, '+', '')) < 5
//! b/xs:token(.) = 'x'          b[normalize-space(.) = 'x']
//! every $b in b satisfies $b/@c    not(b[not(@c)])
//! ```
//!
//! Some comparisons are right for all values but a few, such as decimals of more than 15 digits. Those get an *escape*:
//! a test for the few, under which the rule does not apply.

use hedgerow_format::rules::build::{
    all, any, as_constant, compare, constant, filtered, is_never_a_number, is_too_long, not, number, path, step, text,
};
use hedgerow_format::rules::focus::{mentions, refocus, uses_focus, uses_position, visit_sharing};
use hedgerow_format::rules::names::as_constructor;
use hedgerow_xpath::syntax::{
    Axis, Binder, Comparison, Expr, NameTest, NodeTest, Operator, QName, Selection, Sign, SingleType,
};

use super::xpath1_values::{
    EXACT_DIGITS, FALSE, Kind, Single, TRUE, as_defaulted, as_each, call, cast, equals, is_nodes, is_one_node,
    is_one_of,
};

/// A test in XPath 1.0.
pub(super) struct Lowered {
    pub expr: Expr,
    /// Whether it has an escape, and so lets a few values pass unchecked.
    pub has_escape: bool,
}

/// A test that holds wherever the given one does.
pub(super) fn test(test: &Expr) -> Option<Lowered> {
    let mut lowering = Lowering { escapes: Vec::new(), is_at_current: true };
    let test = lowering.truth(test)?;
    Some(Lowered { has_escape: !lowering.escapes.is_empty(), expr: any([test].into_iter().chain(lowering.escapes)) })
}

/// A pattern that matches nothing that the given one does not.
pub(super) fn pattern(pattern: &Expr) -> Option<Lowered> {
    let mut expr = pattern.clone();
    let mut has_escape = false;
    let paths = if let Expr::Union(paths) = &mut expr { paths.iter_mut().collect() } else { vec![&mut expr] };
    for predicate in paths.into_iter().flat_map(Expr::children_mut) {
        // XSLT 1.0 allows no `current()` in a pattern.
        let mut lowering = Lowering { escapes: Vec::new(), is_at_current: false };
        let test = lowering.truth(predicate)?;
        has_escape |= !lowering.escapes.is_empty();
        *predicate = all([test, not(any(lowering.escapes))]);
    }
    Some(Lowered { expr, has_escape })
}

struct Lowering {
    /// As tests of the node in focus.
    escapes: Vec<Expr>,
    /// Whether that node is `current()`, so that a predicate can get back to it.
    is_at_current: bool,
}

impl Lowering {
    fn truth(&mut self, expr: &Expr) -> Option<Expr> {
        let test = match expr {
            _ if as_constant(expr).is_some() => expr.clone(),
            _ if is_nodes(expr) => self.nodes(expr)?,
            Expr::Sequence(items) if items.is_empty() => constant(false),
            Expr::And(parts) => all(parts.iter().map(|part| self.truth(part)).collect::<Option<Vec<_>>>()?),
            Expr::Or(parts) => any(parts.iter().map(|part| self.truth(part)).collect::<Option<Vec<_>>>()?),
            Expr::If(parts) => match [self.truth(&parts[0])?, self.truth(&parts[1])?, self.truth(&parts[2])?] {
                [test, yes, no] if yes == constant(true) => any([test, no]),
                [test, yes, no] if no == constant(true) => any([not(test), yes]),
                [test, yes, no] => any([all([test.clone(), yes]), all([not(test), no])]),
            },
            Expr::Binary(left, Operator::General(comparison), right) => self.general(left, *comparison, right)?,
            Expr::Binary(left, Operator::Value(comparison), right) => self.comparison(left, *comparison, right)?,
            Expr::Bind(Binder::Some, name, items, body) => self.some(name, items, body)?,
            Expr::Bind(Binder::Every, name, items, body) => {
                not(self.some(name, items, &call("not", [(**body).clone()]))?)
            }
            Expr::Castable(operand, target) => self.castable(operand, target)?,
            Expr::Call(name, arguments) if name.prefix.is_empty() => match (&*name.local, &arguments[..]) {
                ("not", [test]) => not(self.truth(test)?),
                ("boolean", [test]) => self.truth(test)?,
                ("exists", [nodes]) => self.nodes(nodes)?,
                ("empty", [nodes]) => not(self.nodes(nodes)?),
                ("contains" | "starts-with", [whole, part]) => call(&name.local, [self.text(whole)?, self.text(part)?]),
                ("ends-with", [whole, part]) => {
                    let [whole, part] = [self.text(whole)?, self.text(part)?];
                    let [all, end] = [&whole, &part].map(|own| call("string-length", [own.clone()]));
                    let start = Expr::binary(Expr::binary(all, Operator::Subtract, end), Operator::Add, number(1));
                    equals(call("substring", [whole, start]), call("string", [part]))
                }
                _ => self.truth_of_value(expr)?,
            },
            _ => self.truth_of_value(expr)?,
        };
        Some(test).filter(|test| !is_too_long(test))
    }

    fn truth_of_value(&mut self, expr: &Expr) -> Option<Expr> {
        let Single { expr, kind, is_there, is_long } = self.value(expr)?;
        self.escapes.extend((is_long != constant(false)).then_some(is_long));
        Some(all([is_there, if kind == Kind::Truth { expr } else { call("boolean", [expr]) }]))
    }

    /// Lowers something for each of the nodes, and lifts the escapes that it needs.
    fn inside(&mut self, nodes: &Expr, lower: impl FnOnce(&mut Self) -> Option<Expr>) -> Option<Expr> {
        let mut inner = Lowering { escapes: Vec::new(), is_at_current: false };
        let lowered = lower(&mut inner)?;
        self.escapes.extend((!inner.escapes.is_empty()).then(|| filtered(nodes.clone(), any(inner.escapes))));
        Some(lowered)
    }

    fn nodes(&mut self, expr: &Expr) -> Option<Expr> {
        let written = match expr {
            Expr::Union(parts) => {
                return parts.iter().map(|part| self.nodes(part)).collect::<Option<_>>().map(Expr::Union);
            }
            Expr::Path(steps) => steps,
            other => return is_nodes(other).then(|| other.clone()),
        };
        let mut steps = Vec::new();
        for own in written {
            steps.push(match &own.selection {
                Selection::Of(Expr::Here) if !own.predicates.is_empty() => step(Axis::Itself, NodeTest::ANY_NODE),
                Selection::Of(Expr::Here) => own.clone(),
                Selection::Of(nodes) if steps.is_empty() => Selection::Of(self.nodes(nodes)?).into(),
                Selection::Of(_) | Selection::Along(_, NodeTest::Name(NameTest::Local(_))) => return None,
                other => other.clone().into(),
            });
            for predicate in &own.predicates {
                let lowered = self.inside(&path(steps.clone()), |inner| {
                    if is_never_a_number(predicate) {
                        return inner.truth(predicate);
                    }
                    // A number is a position in both versions.
                    inner.value(predicate).filter(|own| own.is_there == constant(true)).map(|own| own.expr)
                })?;
                steps.last_mut()?.predicates.push(lowered);
            }
        }
        Some(path(steps)).filter(|nodes| !is_too_long(nodes))
    }

    /// The expression as it must be written inside a predicate.
    fn moved_inside(&self, expr: &Expr) -> Option<Expr> {
        let mut moved = expr.clone();
        refocus(&mut moved, &call("current", []));
        (!uses_focus(expr) || (self.is_at_current && !uses_position(expr))).then_some(moved)
    }

    fn some(&mut self, name: &QName, items: &Expr, body: &Expr) -> Option<Expr> {
        let (nodes, reading) = as_each(items)?;
        let mut body = self.moved_inside(body)?;
        visit_sharing(&mut body, &mut |part| {
            if matches!(part, Expr::Variable(own) if own == name) {
                *part = reading.clone();
            }
        });
        let nodes = self.nodes(&nodes).filter(|_| !mentions(&body, name))?;
        let test = self.inside(&nodes, |inner| inner.truth(&body))?;
        Some(filtered(nodes, test))
    }

    fn general(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Option<Expr> {
        let is_plain = |side: &Expr| is_nodes(side) || matches!(side, Expr::Text(_));
        if is_plain(left) && is_plain(right) && matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            return Some(compare(self.value(left)?.expr, comparison, self.value(right)?.expr));
        }
        for (is_left, own, other) in [(true, left, right), (false, right, left)] {
            let with = |lowering: &mut Self, own: &Expr, other: &Expr| {
                if is_left {
                    lowering.general(own, comparison, other)
                } else {
                    lowering.general(other, comparison, own)
                }
            };
            if let Expr::Sequence(items) = own {
                return items.iter().map(|item| with(self, item, other)).collect::<Option<Vec<_>>>().map(any);
            } else if let Some((nodes, reading)) = as_each(own).filter(|_| !is_one_node(own)) {
                let (nodes, other) = (self.nodes(&nodes)?, self.moved_inside(other)?);
                let test = self.inside(&nodes, |inner| with(inner, &reading, &other))?;
                return Some(filtered(nodes, test));
            }
        }
        self.comparison(left, comparison, right)
    }

    fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Option<Expr> {
        if [left, right].contains(&&Expr::Sequence(Vec::new())) {
            return Some(constant(false));
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        // A comparison of nodes is false without them anyway.
        let needs = |own: &Single| {
            if own.is_there == own.expr && own.kind == Kind::Text { constant(true) } else { own.is_there.clone() }
        };
        let is_there = all([needs(&left), needs(&right)]);
        let test = match (left.kind, right.kind) {
            (Kind::Untyped | Kind::Text, Kind::Untyped | Kind::Text) if is_equality => {
                compare(left.expr, comparison, right.expr)
            }
            (Kind::Truth, Kind::Truth) if is_equality => match as_constant(&right.expr) {
                Some(value) if value == (comparison == Comparison::Equal) => left.expr,
                Some(_) => not(left.expr),
                None => compare(call("boolean", [left.expr]), comparison, call("boolean", [right.expr])),
            },
            (Kind::Text | Kind::Truth, _) | (_, Kind::Text | Kind::Truth) | (Kind::Untyped, Kind::Untyped) => {
                return None;
            }
            _ => compare(self.compared(&left, &right), comparison, self.compared(&right, &left)),
        };
        Some(all([is_there, test]))
    }

    /// A number that is compared with `other`.
    fn compared(&mut self, own: &Single, other: &Single) -> Expr {
        if own.kind == Kind::Untyped {
            self.escape_other_spellings(&own.expr);
            return call("number", [own.expr.clone()]);
        }
        // However a long number is rounded, it stays on its side of zero, and a long integer on its side of a short one.
        let is_safe = match (&other.expr, own.kind) {
            (Expr::Number(_), Kind::Integer(_)) => !matches!(own.expr, Expr::Binary(..)),
            (literal, _) => *literal == number(0),
        };
        self.escapes.extend(Some(own.is_long.clone()).filter(|is_long| !is_safe && *is_long != constant(false)));
        own.expr.clone()
    }

    /// XPath 1.0 reads neither `+1`, nor `1e3`, nor `INF`, nor `NaN`.
    fn escape_other_spellings(&mut self, value: &Expr) {
        let without = call("translate", [value.clone(), text("+eEIN"), text("")]);
        self.escapes.push(compare(without, Comparison::NotEqual, call("string", [value.clone()])));
    }

    fn castable(&mut self, operand: &Expr, target: &SingleType) -> Option<Expr> {
        let value = self.value(operand).filter(|own| matches!(own.kind, Kind::Untyped | Kind::Text))?;
        let collapsed = call("normalize-space", [value.expr.clone()]);
        let without = |text_of, characters| call("translate", [text_of, text(characters), text("")]);
        let test = match &*target.name.local {
            "double" if is_one_node(operand) => {
                self.escape_other_spellings(&value.expr);
                // NaN is the one number that differs from itself.
                equals(call("number", [value.expr.clone()]), call("number", [value.expr]))
            }
            "integer" if is_one_node(operand) || !is_nodes(operand) => all([
                compare(without(collapsed.clone(), "0123456789"), Comparison::NotEqual, collapsed.clone()),
                not(without(call("substring", [collapsed.clone(), number(1), number(1)]), "+-0123456789")),
                not(without(call("substring", [collapsed, number(2)]), "0123456789")),
            ]),
            _ => return None,
        };
        Some(if target.is_optional { any([not(value.is_there), test]) } else { test })
    }

    /// An argument of a function on strings, for which no value is the empty string.
    fn text(&mut self, expr: &Expr) -> Option<Expr> {
        let has_default_below = as_each(expr).is_some() && !is_nodes(expr);
        self.value(expr)
            .filter(|own| matches!(own.kind, Kind::Untyped | Kind::Text) && !has_default_below)
            .map(|own| own.expr)
    }

    /// An expression that gives at most one item. With more, the original would raise an error.
    fn value(&mut self, expr: &Expr) -> Option<Single> {
        if let Some((nodes, mut reading)) = as_each(expr) {
            let lowered = self.nodes(&nodes)?;
            let is_there = if lowered == Expr::Here { constant(true) } else { lowered.clone() };
            if reading == Expr::Here {
                return Some(Single { is_there, ..Single::new(lowered, Kind::Untyped) });
            }
            refocus(&mut reading, &nodes);
            return self.value(&reading).map(|value| Single { is_there: all([is_there, value.is_there]), ..value });
        } else if let Some((type_name, operand)) = as_constructor(expr) {
            return match as_defaulted(operand).filter(|_| type_name == "boolean") {
                // That is shorter than to fill in the default.
                Some((node, default)) => {
                    let is_true_by_default = TRUE.contains(&default.trim());
                    let differs = is_one_of(&self.nodes(node)?, if is_true_by_default { FALSE } else { TRUE });
                    Some(Single::new(if is_true_by_default { not(differs) } else { differs }, Kind::Truth))
                }
                None => cast(self.value(operand)?, type_name),
            };
        }
        Some(match expr {
            // Processors of Schematron copy a test to where braces have a meaning. And XPath 1.0 cannot escape a quote.
            Expr::Text(own) if own.contains(['{', '}']) || (own.contains('\'') && own.contains('"')) => return None,
            Expr::Text(_) => Single::new(expr.clone(), Kind::Text),
            Expr::Number(digits) if digits.contains(['e', 'E']) || digits.len() > EXACT_DIGITS => return None,
            Expr::Number(digits) if digits.contains('.') => Single::new(expr.clone(), Kind::Fraction),
            Expr::Number(digits) => Single::new(expr.clone(), Kind::Integer(digits.len())),
            Expr::Cast(operand, target) => cast(self.value(operand)?, &target.name.local)?,
            Expr::Unary(Sign::Minus, operand) => {
                let value = self.value(operand).filter(|own| matches!(own.kind, Kind::Integer(_) | Kind::Fraction))?;
                Single { expr: Expr::Unary(Sign::Minus, Box::new(value.expr)), ..value }
            }
            Expr::Binary(
                left,
                operator @ (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Modulo),
                right,
            ) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let (Kind::Integer(ours), Kind::Integer(theirs)) = (left.kind, right.kind) else { return None };
                let digits = if *operator == Operator::Multiply { ours + theirs } else { ours.max(theirs) + 1 };
                Single {
                    expr: Expr::binary(left.expr, *operator, right.expr),
                    kind: (digits <= EXACT_DIGITS).then_some(Kind::Integer(digits))?,
                    is_there: all([left.is_there, right.is_there]),
                    is_long: any([left.is_long, right.is_long]),
                }
            }
            Expr::Path(_) => {
                let (node, default) = as_defaulted(expr)?;
                let (node, default) = (self.nodes(node)?, self.value(&text(default))?.expr);
                // A substring that starts at infinity is empty.
                let start = Expr::binary(number(1), Operator::Divide, call("not", [node.clone()]));
                Single::new(call("concat", [node, call("substring", [default, start])]), Kind::Text)
            }
            Expr::Call(name, arguments) if name.prefix.is_empty() => self.call(expr, &name.local, arguments)?,
            Expr::And(_) | Expr::Or(_) | Expr::Castable(..) | Expr::Binary(_, Operator::General(_), _) => {
                Single::new(self.truth(expr)?, Kind::Truth)
            }
            _ => return None,
        })
    }

    fn call(&mut self, whole: &Expr, function: &str, arguments: &[Expr]) -> Option<Single> {
        const COUNT: Kind = Kind::Integer(9);
        let (lowered, kind) = match (function, arguments) {
            ("true" | "false", [])
            | ("not" | "boolean" | "exists" | "empty", [_])
            | ("contains" | "starts-with" | "ends-with", [_, _]) => {
                return Some(Single::new(self.truth(whole)?, Kind::Truth));
            }
            ("position" | "last", []) => (Vec::new(), COUNT),
            ("count", [nodes]) => (vec![self.nodes(nodes)?], COUNT),
            ("name" | "local-name" | "namespace-uri", [node]) => (vec![self.nodes(node)?], Kind::Text),
            ("string-length", [own]) => (vec![self.text(own)?], COUNT),
            ("substring", [own, places @ ..]) if places.iter().all(|place| matches!(place, Expr::Number(_))) => {
                ([&[self.text(own)?], places].concat(), Kind::Text)
            }
            ("string" | "normalize-space", [_])
            | ("substring-before" | "substring-after", [_, _])
            | ("concat" | "translate", _) => {
                (arguments.iter().map(|own| self.text(own)).collect::<Option<_>>()?, Kind::Text)
            }
            _ => return None,
        };
        Some(Single::new(Expr::call(function, lowered), kind)).filter(|value| !is_too_long(&value.expr))
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_format::rules::names::{XSD, expanded};
    use hedgerow_xpath::syntax::parse;

    use super::*;

    fn lowered(written: &str) -> Option<String> {
        Some(test(&expanded(&parse(written).unwrap(), |_| Some(XSD)).unwrap())?.expr.to_string())
    }

    #[test]
    fn a_value_is_compared_only_if_it_is_there() {
        for (written, expected) in [
            ("xs:int(@a) lt 5", "@a and number(translate(@a, '+', '')) < 5"),
            ("b/xs:token(.) = xs:string(@c)", "b[normalize-space(.) = current()/@c]"),
            ("every $b in b satisfies $b/@c", "not(b[not(@c)])"),
            ("if (a) then b else true()", "not(a) or b"),
            ("xs:decimal(a) != 0", "a and number(translate(a, '+', '')) != 0"),
            ("xs:decimal(.) > 1", "number(translate(., '+', '')) > 1 or string-length(normalize-space(.)) > 15"),
        ] {
            assert_eq!(lowered(written).as_deref(), Some(expected));
        }
    }

    #[test]
    fn what_doubles_and_strings_cannot_say_is_declined() {
        for written in [
            "xs:date(@a) lt xs:date(@b)",
            "@a < @b",
            "xs:decimal(@a) + 1 = 2",
            "xs:int(@a) * xs:int(@b) = 1",
            "matches(@a, 'x')",
            "a[b/xs:int(.) = xs:int(@c)]",
        ] {
            assert_eq!(lowered(written), None, "{written}");
        }
    }
}
