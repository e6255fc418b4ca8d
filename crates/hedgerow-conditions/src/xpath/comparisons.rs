//! Reads comparisons: of values, lengths, counts and names, each with a constant.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{NameSet, Occurs};
use hedgerow_xpath::{Expr, Selection, Step};
use itertools::Itertools;

use super::operands::{Constant, View, mirrored, sign, with_facet};
use super::print::SEPARATOR;
use super::reader::{Place, Reader, Use, nothing_more};
use super::scope::Typed;
use crate::{Amount, Axis, Condition};

/// The counts that stand so to a number.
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

/// Whether a path takes just one step, or is a union of such.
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

/// Whether it is at most one node.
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
    /// The search for a collapsed string in a list, each with separators around it.
    pub(super) fn listed(&self, list: &str, parts: &[Expr<'_>], place: &Place<'_>) -> Option<Condition> {
        let [before, operand, after] = parts else { return None };
        let members = list.strip_prefix(SEPARATOR)?.strip_suffix(SEPARATOR)?.split(SEPARATOR).collect_vec();
        let is_clean = members.iter().all(|member| !member.is_empty() && member.trim_matches(' ') == *member);
        let has_separators = [before, after].iter().all(|one| self.text(one).as_deref() == Some(SEPARATOR));
        (is_clean && has_separators && operand.arguments("normalize-space").is_some()).then_some(())?;
        self.comparison(
            operand,
            "=",
            &Expr::Sequence(members.into_iter().map(|member| Expr::Text(member.into())).collect()),
            place,
        )
    }

    /// That `.//a` has more than `.//b//a`.
    fn not_only_below(&self, all: &Expr<'_>, some: &Expr<'_>, place: &Place<'_>) -> Option<Condition> {
        let (Expr::Path(all), Expr::Path(some)) = (all, some) else { return None };
        let descendants = |steps: &[Step<'_>]| match self.reach(&Expr::Path(steps.to_vec()), place, &nothing_more)? {
            Condition::Has(Axis::Descendant, test) => test.as_names(),
            _ => None,
        };
        let barred = descendants(some.strip_suffix(all.strip_prefix(&[Selection::Of(Expr::Here).into()])?)?)?;
        Some(Condition::inside(NameSet::any().minus(&barred), descendants(all)?))
    }

    pub(super) fn comparison(
        &self,
        left: &Expr<'_>,
        spelled: &str,
        right: &Expr<'_>,
        place: &Place<'_>,
    ) -> Option<Condition> {
        let operator = sign(spelled)?;
        if let (Some([all]), ">", Some([some])) = (left.arguments("count"), operator, right.arguments("count")) {
            let rest = Expr::Binary(Box::new(all.clone()), "except", Box::new(some.clone()));
            return self.reach(&rest, place, &nothing_more).or_else(|| self.not_only_below(all, some, place));
        }
        let Some(constants) = self.constants(right) else {
            return self.constants(left).and_then(|_| self.comparison(right, mirrored(spelled), left, place));
        };
        // A word compares single values, and is an error on more.
        let needs_one = spelled != operator;
        if needs_one && constants.len() != 1 {
            return None;
        }
        let each = constants.iter().map(|constant| self.compared(left, operator, constant, needs_one, place));
        each.collect::<Option<Vec<_>>>().map(Condition::any)
    }

    fn compared(
        &self,
        left: &Expr<'_>,
        operator: &str,
        constant: &Constant,
        needs_one: bool,
        place: &Place<'_>,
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
                    (Some([path]), "0") => equal(self.counted(path, Amount::Even, place)?),
                    (Some([path]), "1") => equal(!self.counted(path, Amount::Even, place)?),
                    _ if operator != "=" => None,
                    _ => self.of_value(dividend, place, Use::One, &|view, typed, place| {
                        view.has_remainder(typed, remainder)
                            .filter(|_| !place.is_negated || view.demand(typed, None).is_none())
                    }),
                }
            }
            (Expr::Call("year-from-date", arguments), Constant::Number(year)) if operator == "=" => {
                let year: u16 = year.parse().ok().filter(|&year| year > 0)?;
                self.of_value(arguments.first()?, place, Use::One, &|view, typed, _| match (view, typed) {
                    (View::Value, Typed::As(Builtin::Date)) => {
                        with_facet(Builtin::Date, "pattern", &format!("{year:04}-.*"))
                    }
                    _ => None,
                })
            }
            (_, Constant::Text(text)) if left.is_own("namespace-uri") => {
                equal(Condition::named(NameSet::namespace((&**text).into())))
            }
            (_, Constant::Text(text))
                if left.is_own("name")
                    && place.scope.is_attribute
                    && (!text.contains(':') || text.starts_with("xml:")) =>
            {
                equal(Condition::named(self.names(text, true).filter(|names| names.single().is_some())?))
            }
            _ => match (left.arguments("count"), left.arguments("string-length")) {
                (Some([path]), _) => {
                    let each = ranges()?.into_iter().map(|range| self.counted(path, Amount::Within(range), place));
                    each.collect::<Option<Vec<_>>>().map(Condition::any)
                }
                (_, Some([only])) if only.is_own("namespace-uri") && *constant == Constant::Number("0".into()) => {
                    equal(Condition::named(NameSet::namespace("".into())))
                }
                (_, Some(arguments)) => {
                    let lengths = ranges()?;
                    let own = Expr::Call("string", Vec::new());
                    self.of_value(arguments.first().unwrap_or(&own), place, Use::Argument, &|view, typed, _| {
                        view.has_length(typed, &lengths)
                    })
                }
                _ => self.of_value(left, place, if needs_one { Use::One } else { Use::Any }, &|view, typed, place| {
                    let may_fail = view.demand(typed, Some(constant)).is_some_and(|demand| place.guard != Some(demand));
                    // A word takes an untyped value for a string.
                    let is_mismatch = needs_one
                        && (view, typed) == (View::Value, Typed::Not)
                        && !matches!(constant, Constant::Text(_));
                    view.compared(typed, operator, constant).filter(|_| !(is_mismatch || may_fail && place.is_negated))
                }),
            },
        }
    }

    fn counted(&self, path: &Expr<'_>, amount: Amount, place: &Place<'_>) -> Option<Condition> {
        let some = self.reach(path, &place.negated(), &nothing_more)?;
        match amount {
            Amount::Within(Occurs::STAR) => return Some(Condition::TRUE),
            Amount::Within(Occurs::PLUS) => return Some(some),
            Amount::Within(Occurs { max: Some(0), .. }) => return Some(!some),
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

    /// That the value which an operand gives passes a test.
    pub(super) fn of_value<'g>(
        &self,
        operand: &Expr<'_>,
        place: &Place<'g>,
        usage: Use,
        test: &dyn Fn(View, Typed, &Place<'g>) -> Option<Condition>,
    ) -> Option<Condition> {
        let mut view = View::Value;
        let mut nodes = operand;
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
            if is_bare && place.scope.is_facet {
                return None;
            }
        }
        let is_direct = std::ptr::eq(nodes, operand);
        if (usage != Use::Any || !is_direct) && !is_single(nodes) {
            return None;
        }
        // Any other typed value is changed by a cast or a function, or refused.
        let takes_value = !is_direct && !ends_in_string(operand);
        let at_node = |place: &Place<'g>| {
            let typed = place.scope.typed_as();
            let is_kept = |own: Builtin| {
                own.derives_from(Builtin::String) || matches!(view, View::Cast(kind) if own.derives_from(kind))
            };
            match typed {
                Typed::As(own) if takes_value && !is_kept(own) => None,
                Typed::Unknown if takes_value => None,
                _ => test(view, typed, place),
            }
        };
        let present = self.reach(nodes, place, &at_node)?;
        let of_nothing =
            test(view, Typed::Not, place).filter(|_| matches!(view, View::String(_)) || usage == Use::Argument);
        let takes_nothing = of_nothing.is_some_and(|test| test.holds_of(""));
        Some(if takes_nothing { Condition::any([present, !self.reach(nodes, place, &nothing_more)?]) } else { present })
    }
}
