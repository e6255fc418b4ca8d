//! Reads comparisons: of values, lengths, counts and names, each with a constant.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{NameSet, Occurs};
use hedgerow_xpath::{Expr, Selection, Step};
use itertools::Itertools;

use super::operands::{Constant, View, mirrored, sign, with_facet};
use super::print::SEPARATOR;
use super::reader::{OperandUse, ReadContext, Reader, nothing_more};
use super::scope::Typed;
use crate::condition::NodeKind;
use crate::{Amount, Axis, Condition};

/// The ranges of counts for which `count OPERATOR number` holds.
fn counts(operator: &str, number: u64) -> Vec<Occurs> {
    let below = number.checked_sub(1).map(|max| Occurs::new(0, Some(max)));
    let above = Occurs::new(number.saturating_add(1), None);
    match operator {
        "=" => vec![Occurs::new(number, Some(number))],
        "!=" => below.into_iter().chain([above]).collect(),
        "<" => Vec::from_iter(below),
        "<=" => vec![Occurs::new(0, Some(number))],
        ">" => vec![above],
        _ => vec![Occurs::new(number, None)],
    }
}

/// Whether a path takes just one step on one of these axes, or is a union of such paths.
fn is_one_step(expr: &Expr<'_>, axes: &[&str]) -> bool {
    match expr {
        Expr::Union(parts) => parts.iter().all(|part| is_one_step(part, axes)),
        Expr::Binary(all, "except", _) => is_one_step(all, axes),
        Expr::Path(steps) => {
            match &steps.iter().filter(|&step| *step != Selection::Of(Expr::Here).into()).collect_vec()[..] {
                [Step { selection: Selection::Along(axis, _), .. }] => axes.contains(axis),
                [Step { selection: Selection::Of(inner), .. }] => is_one_step(inner, axes),
                _ => false,
            }
        }
        _ => false,
    }
}

/// Whether the expression selects at most one node.
fn is_single(expr: &Expr<'_>) -> bool {
    let is_named = |step: &Step<'_>| !matches!(step.selection, Selection::Along(_, test) if test.ends_with(['*', ')']));
    match expr {
        Expr::Here | Expr::Variable("value") => true,
        Expr::Path(steps) => {
            is_one_step(expr, &["attribute"])
                && steps.iter().all(|step| is_named(step) && !matches!(step.selection, Selection::Of(Expr::Union(_))))
        }
        _ => false,
    }
}

/// Whether the innermost call takes the string of its node, and not its typed value.
fn ends_in_string(operand: &Expr<'_>) -> bool {
    match operand {
        Expr::Call(_, arguments) if matches!(arguments.first(), Some(Expr::Call(..))) => ends_in_string(&arguments[0]),
        Expr::Call(_, arguments) => {
            arguments.is_empty()
                || operand.arguments("string").is_some_and(|arguments| arguments[0] != Expr::Variable("value"))
        }
        _ => false,
    }
}

impl Reader<'_> {
    /// Reads `contains(list, concat(SEPARATOR, normalize-space(), SEPARATOR))`, which is how a long list of values is
    /// printed in XPath 1.0.
    pub(super) fn listed(&self, list: &str, parts: &[Expr<'_>], context: &ReadContext<'_>) -> Option<Condition> {
        let [before, operand, after] = parts else { return None };
        let members = list.strip_prefix(SEPARATOR)?.strip_suffix(SEPARATOR)?.split(SEPARATOR).collect_vec();
        let is_clean = members.iter().all(|member| !member.is_empty() && member.trim_matches(' ') == *member);
        let has_separators = [before, after].iter().all(|one| self.text(one).as_deref() == Some(SEPARATOR));
        (is_clean && has_separators && operand.arguments("normalize-space").is_some()).then_some(())?;
        self.comparison(
            operand,
            "=",
            &Expr::Sequence(members.into_iter().map(|member| Expr::Text(member.into())).collect()),
            context,
        )
    }

    /// Reads `count(.//a) > count(.//b//a)`: there is an `a` that is inside no `b`.
    fn not_only_below(&self, all: &Expr<'_>, some: &Expr<'_>, context: &ReadContext<'_>) -> Option<Condition> {
        let (Expr::Path(all), Expr::Path(some)) = (all, some) else { return None };
        let descendants = |steps: &[Step<'_>]| match self.reach(&Expr::Path(steps.to_vec()), context, &nothing_more)? {
            Condition::Has(Axis::Descendant, test) => test.as_names(),
            _ => None,
        };
        let barred = descendants(some.strip_suffix(all.strip_prefix(&[Selection::Of(Expr::Here).into()])?)?)?;
        Some(Condition::inside(NameSet::any().minus(&barred), descendants(all)?))
    }

    /// Reads a comparison whose operator is `spelled` so. One side must be constant, but for two idioms with `count`.
    pub(super) fn comparison(
        &self,
        left: &Expr<'_>,
        spelled: &str,
        right: &Expr<'_>,
        context: &ReadContext<'_>,
    ) -> Option<Condition> {
        let operator = sign(spelled)?;
        // XPath 1.0 has no `except`, so `count(*) > count(a | b)` stands for it.
        if let (Some([all]), ">", Some([some])) = (left.arguments("count"), operator, right.arguments("count")) {
            let rest = Expr::Binary(Box::new(all.clone()), "except", Box::new(some.clone()));
            return self.reach(&rest, context, &nothing_more).or_else(|| self.not_only_below(all, some, context));
        }
        let Some(constants) = self.constants(right) else {
            return self.constants(left).and_then(|_| self.comparison(right, mirrored(spelled), left, context));
        };
        // A value comparison, such as `eq`, takes single values and is an error on more.
        let needs_one = spelled != operator;
        if needs_one && constants.len() != 1 {
            return None;
        }
        let each = constants.iter().map(|constant| self.compared(left, operator, constant, needs_one, context));
        each.collect::<Option<Vec<_>>>().map(Condition::any)
    }

    /// Reads a comparison with one constant. `needs_one` says that it is a value comparison.
    fn compared(
        &self,
        left: &Expr<'_>,
        operator: &str,
        constant: &Constant,
        needs_one: bool,
        context: &ReadContext<'_>,
    ) -> Option<Condition> {
        let ranges = || {
            if let Constant::Number(number) = constant { Some(counts(operator, number.parse().ok()?)) } else { None }
        };
        let equal = |test: Condition| {
            [("=", test.clone()), ("!=", !test)].into_iter().find(|case| case.0 == operator).map(|case| case.1)
        };
        match (left, constant) {
            (Expr::Binary(dividend, "mod", divisor), Constant::Number(remainder)) if **divisor == Expr::Number("2") => {
                match (dividend.arguments("count"), &**remainder) {
                    (Some([path]), "0") => equal(self.counted(path, Amount::Even, context)?),
                    (Some([path]), "1") => equal(!self.counted(path, Amount::Even, context)?),
                    _ if operator != "=" => None,
                    _ => self.of_value(dividend, context, OperandUse::One, &|view, typed, context| {
                        view.has_remainder(typed, remainder)
                            .filter(|_| !context.is_negated || view.required_type(typed, None).is_none())
                    }),
                }
            }
            (Expr::Call("year-from-date", arguments), Constant::Number(year)) if operator == "=" => {
                let year: u16 = year.parse().ok().filter(|&year| year > 0)?;
                self.of_value(arguments.first()?, context, OperandUse::One, &|view, typed, _| match (view, typed) {
                    (View::Value, Typed::As(Builtin::Date)) => {
                        with_facet(Builtin::Date, "pattern", &format!("{year:04}-.*"))
                    }
                    _ => None,
                })
            }
            (_, Constant::Text(text)) if left.is_own("namespace-uri") => {
                equal(Condition::named(NameSet::namespace((&**text).into())))
            }
            // `name()` has the prefix that the document chose, so it tells the namespace only for none and for
            // `xml`.
            (_, Constant::Text(text))
                if left.is_own("name")
                    && context.scope.is_attribute
                    && (!text.contains(':') || text.starts_with("xml:")) =>
            {
                equal(Condition::named(self.names(text, NodeKind::Attribute).filter(|names| names.single().is_some())?))
            }
            _ => match (left.arguments("count"), left.arguments("string-length")) {
                (Some([path]), _) => {
                    let each = ranges()?.into_iter().map(|range| self.counted(path, Amount::Within(range), context));
                    each.collect::<Option<Vec<_>>>().map(Condition::any)
                }
                (_, Some([only])) if only.is_own("namespace-uri") && *constant == Constant::Number("0".into()) => {
                    equal(Condition::named(NameSet::namespace("".into())))
                }
                (_, Some(arguments)) => {
                    let lengths = ranges()?;
                    let own = Expr::Call("string", Vec::new());
                    self.of_value(
                        arguments.first().unwrap_or(&own),
                        context,
                        OperandUse::Argument,
                        &|view, typed, _| view.has_length(typed, &lengths),
                    )
                }
                _ => self.of_value(
                    left,
                    context,
                    if needs_one { OperandUse::One } else { OperandUse::Any },
                    &|view, typed, context| {
                        let may_fail = view
                            .required_type(typed, Some(constant))
                            .is_some_and(|required| context.guard != Some(required));
                        // A value comparison takes an untyped value for a string, so with a number it is an error.
                        let is_mismatch = needs_one
                            && (view, typed) == (View::Value, Typed::Untyped)
                            && !matches!(constant, Constant::Text(_));
                        view.compared(typed, operator, constant)
                            .filter(|_| !(is_mismatch || may_fail && context.is_negated))
                    },
                ),
            },
        }
    }

    /// That the number of nodes on a path is within the amount.
    fn counted(&self, path: &Expr<'_>, amount: Amount, context: &ReadContext<'_>) -> Option<Condition> {
        // A count can be right because a node fails its predicate, so the path is read as if under `not`.
        let some = self.reach(path, &context.negated(), &nothing_more)?;
        match amount {
            Amount::Within(Occurs::STAR) => return Some(Condition::TRUE),
            Amount::Within(Occurs::PLUS) => return Some(some),
            Amount::Within(Occurs { max: Some(0), .. }) => return Some(!some),
            // Any other count is one that a condition can say only of attributes and children.
            _ => is_one_step(path, &["attribute", "child"]).then_some(())?,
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

    /// That the value which an operand gives passes a test. The operand is a path, perhaps inside casts and functions
    /// of strings.
    pub(super) fn of_value<'g>(
        &self,
        operand: &Expr<'_>,
        context: &ReadContext<'g>,
        usage: OperandUse,
        test: &dyn Fn(View, Typed, &ReadContext<'g>) -> Option<Condition>,
    ) -> Option<Condition> {
        let mut view = View::Value;
        let mut nodes = operand;
        // Peel off the calls from the outside in, and sum up what they make of the node.
        while let Expr::Call(name, arguments) = nodes {
            let own = match name.strip_prefix("fn:").unwrap_or(name) {
                "normalize-space" => View::String(Builtin::Token),
                "string" => View::String(Builtin::String),
                "data" => View::Value,
                _ => View::Cast(self.builtin(name)?),
            };
            view = match (view, own) {
                _ if arguments.len() > 1 || arguments.is_empty() && !matches!(own, View::String(_)) => return None,
                (View::Value | View::String(Builtin::String), View::String(_)) | (View::Value, _) => own,
                (View::Cast(builtin), View::String(Builtin::Token)) if builtin < Builtin::Token => return None,
                (_, View::String(_) | View::Value) => view,
                _ => return None,
            };
            let is_bare = arguments.is_empty();
            nodes = arguments.first().unwrap_or(&Expr::Here);
            if is_bare && context.scope.is_facet {
                return None;
            }
        }
        let is_direct = std::ptr::eq(nodes, operand);
        // A function or a value comparison is an error on several nodes.
        if (usage != OperandUse::Any || !is_direct) && !is_single(nodes) {
            return None;
        }
        // A call on a typed value sees its canonical form or refuses it, unless the value is a string or of the cast's
        // own type.
        let takes_value = !is_direct && !ends_in_string(operand);
        let at_node = |context: &ReadContext<'g>| {
            let typed = context.scope.typed_as();
            let is_kept = |own: Builtin| {
                own.derives_from(Builtin::String) || matches!(view, View::Cast(kind) if own.derives_from(kind))
            };
            match typed {
                Typed::As(own) if takes_value && !is_kept(own) => None,
                Typed::Unknown if takes_value => None,
                _ => test(view, typed, context),
            }
        };
        let present = self.reach(nodes, context, &at_node)?;
        // A function of strings takes a missing node for the empty string, so the test may hold without one.
        let of_nothing = test(view, Typed::Untyped, context)
            .filter(|_| matches!(view, View::String(_)) || usage == OperandUse::Argument);
        let takes_nothing = of_nothing.is_some_and(|test| test.holds_of(""));
        Some(if takes_nothing {
            Condition::any([present, !self.reach(nodes, context, &nothing_more)?])
        } else {
            present
        })
    }
}
