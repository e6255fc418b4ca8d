//! Writes out each conversion that XPath makes in silence.
//!
//! What `@from < @to` means depends on who asks. XPath 1.0 compares two numbers. XPath 2.0 compares two strings in a
//! document without types, and two dates if a schema says that they are dates. So the test becomes one of these:
//!
//! ```text
//! from XPath 1.0:  number(string(@from)) < number(string(@to))
//! from XPath 2.0:  @from/string(.) < @to/string(.)
//! ```
//!
//! The result is XPath 2.0, and reads nodes only through `string`, so their types no longer matter. It has the value of
//! the original wherever that has one. Where the original raises an error, as for `@n > 1` when `n` is no number, the
//! result may have a value.

use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{TOO_LONG, choose, compare, is_too_long, number, path, text, then};
use hedgerow_format::rules::names::{as_constructor, builtin};
use hedgerow_xpath::syntax::{
    Axis, Binder, Comparison, Expr, NameTest, NodeTest, Operator, QName, Selection, SingleType, Step,
};
use itertools::Itertools;

use super::signatures::{Count, Kind, Parameter, Returns, signature};
use super::values::{MIXED, Value, call, cast, collapsed, common};
use crate::model::Binding;

/// Makes expressions explicit. Their prefixes must be [expanded](hedgerow_format::rules::names::expanded).
pub(super) struct Explicit {
    is_xpath1: bool,
    /// The variables in scope. A later one hides an earlier one.
    pub variables: Vec<(QName, Kind, Count)>,
    focus: Kind,
}

impl Explicit {
    /// For expressions of this binding, whose focus is a node.
    pub fn new(binding: Binding) -> Self {
        Self { is_xpath1: binding == Binding::Xslt, variables: Vec::new(), focus: Kind::Nodes }
    }

    /// An expression of which only the truth counts.
    pub fn test(&mut self, expr: &Expr) -> Result<Expr, Reason> {
        let value = self.truth_or_number(expr)?;
        Ok(if value.kind == Kind::Number { call("boolean", value.expr) } else { value.expr })
    }

    /// The same for a predicate, in which a number is a position.
    pub fn truth_or_number(&mut self, expr: &Expr) -> Result<Value, Reason> {
        match expr {
            // With an empty operand, one is empty and the other false. Xerces 2.12.1 takes `() ne 'a'` for true.
            Expr::Binary(left, Operator::Value(comparison), right) => {
                let [left, right] = self.single_values(left, right)?;
                Ok(Value::one(compare(left.expr, *comparison, right.expr), Kind::Boolean))
            }
            other => self.value(other),
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Reason> {
        let boolean = |expr| Value::one(expr, Kind::Boolean);
        let value = match expr {
            Expr::Text(_) => Value::one(expr.clone(), Kind::Text),
            Expr::Number(_) => Value::one(expr.clone(), Kind::Number),
            Expr::Here => Value::one(Expr::Here, self.focus.clone()),
            Expr::Variable(name) => {
                let known = self.variables.iter().rfind(|variable| variable.0 == *name);
                let (_, kind, count) = known.ok_or_else(|| format!("the value of `${}` is not known", name.local))?;
                Value { expr: expr.clone(), kind: kind.clone(), count: *count }
            }
            Expr::And(parts) => boolean(Expr::And(parts.iter().map(|part| self.test(part)).try_collect()?)),
            Expr::Or(parts) => boolean(Expr::Or(parts.iter().map(|part| self.test(part)).try_collect()?)),
            Expr::Union(parts) => self.several(parts, Expr::Union)?,
            Expr::Sequence(parts) => self.several(parts, Expr::Sequence)?,
            Expr::If(parts) => {
                let (test, yes, no) = (self.test(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?);
                let expr = Expr::If(Box::new([test, yes.expr, no.expr]));
                Value { expr, kind: common(yes.kind, no.kind)?, count: yes.count.max(no.count) }
            }
            Expr::Bind(binder, name, items, body) => self.binding(*binder, name, items, body)?,
            Expr::Unary(sign, operand) => {
                let operand = self.operand(operand)?;
                Value { expr: Expr::Unary(*sign, Box::new(operand.expr)), ..operand }
            }
            Expr::Binary(left, operator, right) => self.binary(left, *operator, right)?,
            Expr::Path(steps) => self.path(steps)?,
            Expr::Cast(operand, target) => self.cast(operand, &target.name.local, target.is_optional)?,
            Expr::Castable(operand, target) => boolean(self.castable(operand, target)?),
            Expr::Call(name, arguments) => match as_constructor(expr) {
                Some((type_name, operand)) => self.cast(operand, type_name, true)?,
                None => self.call(name, arguments)?,
            },
            Expr::InstanceOf(..) | Expr::TreatAs(..) => return Err("it asks for the type of a value".into()),
            Expr::Construct(_) | Expr::Coerce(..) => return Err("it has a variable with content or a type".into()),
        };
        if is_too_long(&value.expr) { Err(TOO_LONG.into()) } else { Ok(value) }
    }

    fn several(&mut self, parts: &[Expr], join: fn(Vec<Expr>) -> Expr) -> Result<Value, Reason> {
        let values: Vec<Value> = parts.iter().map(|part| self.value(part)).try_collect()?;
        let kind = values.iter().map(|value| value.kind.clone()).try_fold(Kind::Nothing, common)?;
        Ok(Value { expr: join(values.into_iter().map(|value| value.expr).collect()), kind, count: Count::Many })
    }

    fn binding(&mut self, binder: Binder, name: &QName, items: &Expr, body: &Expr) -> Result<Value, Reason> {
        let items = self.value(items)?;
        self.variables.push((name.clone(), items.kind, if binder == Binder::Let { items.count } else { Count::One }));
        let body = match binder {
            Binder::Some | Binder::Every => self.test(body).map(|test| Value::one(test, Kind::Boolean)),
            Binder::For => self.value(body).map(|body| Value { count: body.count.max(items.count), ..body }),
            Binder::Let => self.value(body),
        };
        self.variables.pop();
        let body = body?;
        Ok(Value { expr: Expr::Bind(binder, name.clone(), Box::new(items.expr), Box::new(body.expr)), ..body })
    }

    fn path(&mut self, steps: &[Step]) -> Result<Value, Reason> {
        let outer = self.focus.clone();
        let mut count = Count::One;
        let steps: Result<Vec<Step>, Reason> = steps.iter().map(|step| self.step(step, &mut count)).collect();
        let kind = std::mem::replace(&mut self.focus, outer);
        Ok(Value { expr: path(steps?), kind, count })
    }

    /// Moves the focus on to the items of the step, and counts them into `total`.
    fn step(&mut self, step: &Step, total: &mut Count) -> Result<Step, Reason> {
        let (selection, kind, mut count) = match &step.selection {
            Selection::Of(primary) => {
                let Value { expr, kind, count } = self.value(primary)?;
                (Selection::Of(expr), kind, count)
            }
            Selection::Along(Axis::Attribute, NodeTest::Name(NameTest::Name(_)))
            | Selection::Along(Axis::Itself | Axis::Parent, _)
            | Selection::Document => (step.selection.clone(), Kind::Nodes, Count::Optional),
            other => (other.clone(), Kind::Nodes, Count::Many),
        };
        self.focus = kind;
        let mut predicates = Vec::new();
        for predicate in &step.predicates {
            let is_one_position = matches!(predicate, Expr::Number(_)) || predicate.arguments("last").is_some();
            count = if is_one_position { Count::Optional } else { count.max(Count::Optional) };
            predicates.push(self.truth_or_number(predicate)?.expr);
        }
        *total = count.max(*total);
        Ok(Step { selection, predicates })
    }

    /// An operand of arithmetic. If it is empty, the result is NaN in XPath 1.0, and empty in XPath 2.0.
    fn operand(&mut self, expr: &Expr) -> Result<Value, Reason> {
        let value = self.value(expr)?;
        if self.is_xpath1 { Ok(Value::one(value.number(), Kind::Number)) } else { value.first().each_as(&Kind::Number) }
    }

    fn binary(&mut self, left: &Expr, operator: Operator, right: &Expr) -> Result<Value, Reason> {
        let ([left, right], kind, least) = match operator {
            Operator::General(comparison) => return self.comparison(left, comparison, right),
            Operator::Concatenate => return self.call(&"concat".into(), &[left.clone(), right.clone()]),
            Operator::Map => return Err("it uses `!`, which XPath 2.0 lacks".into()),
            Operator::Value(_) => (self.single_values(left, right)?, Kind::Boolean, Count::One),
            Operator::Is | Operator::Precedes | Operator::Follows => {
                ([self.value(left)?.first(), self.value(right)?.first()], Kind::Boolean, Count::One)
            }
            Operator::Intersect | Operator::Except => {
                ([self.value(left)?, self.value(right)?], Kind::Nodes, Count::Optional)
            }
            Operator::To => match [self.value(left)?, self.value(right)?] {
                ends if ends.iter().all(|end| end.kind == Kind::Number) => (ends, Kind::Number, Count::Many),
                _ => return Err(MIXED.into()),
            },
            _ => {
                let (mut left, right) = (self.operand(left)?, self.operand(right)?);
                // XPath 1.0 has only doubles, which may be divided by zero.
                let is_division = matches!(operator, Operator::Divide | Operator::Modulo);
                if self.is_xpath1 && is_division && left.expr.arguments("number").is_none() {
                    left.expr = call("number", left.expr);
                }
                let kind = match (&left.kind, &right.kind) {
                    (Kind::Other(ours), Kind::Other(theirs)) if ours == theirs && !ours.ends_with("Duration") => {
                        Kind::Other("dayTimeDuration".into())
                    }
                    (Kind::Other(_), Kind::Other(_)) if is_division => Kind::Number,
                    (Kind::Number, other) | (other, _) => other.clone(),
                };
                ([left, right], kind, Count::One)
            }
        };
        let count = least.max(left.count).max(right.count);
        Ok(Value { expr: Expr::binary(left.expr, operator, right.expr), kind, count })
    }

    /// The operands of `eq` and its kin, for which a node is a string.
    fn single_values(&mut self, left: &Expr, right: &Expr) -> Result<[Value; 2], Reason> {
        let mut single = |operand| match self.value(operand)?.first().each_as(&Kind::Text)? {
            value if value.kind == Kind::Untyped => Ok::<_, Reason>(Value { kind: Kind::Text, ..value }),
            value => Ok(value),
        };
        let (left, right) = (single(left)?, single(right)?);
        common(left.kind.clone(), right.kind.clone())?;
        Ok([left, right])
    }

    fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Result<Value, Reason> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let has = |kind: Kind| left.kind == kind || right.kind == kind;
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_typed = |value: &&Value| !matches!(value.kind, Kind::Nodes | Kind::Untyped | Kind::Nothing);
        let wanted = match () {
            () if self.is_xpath1 && has(Kind::Boolean) => Kind::Boolean,
            () if self.is_xpath1 && (is_order || has(Kind::Number)) => Kind::Number,
            () => [&left, &right].into_iter().find(is_typed).map_or(Kind::Text, |value| value.kind.clone()),
        };
        // A missing node gives NaN or '', and so fails these comparisons just as no value at all does.
        let is_word = |value: &Value| matches!(&value.expr, Expr::Text(word) if !word.is_empty());
        let may_fill_in = match wanted {
            Kind::Number => comparison != Comparison::NotEqual,
            Kind::Text => comparison == Comparison::Equal && (is_word(&left) || is_word(&right)),
            _ => false,
        };
        let convert = |value: Value| match (&value.kind, &wanted) {
            (Kind::Boolean, Kind::Boolean) => Ok(value.expr),
            (_, Kind::Boolean) if self.is_xpath1 => Ok(call("boolean", value.expr)),
            (Kind::Nodes, Kind::Number) if may_fill_in && value.count != Count::Many => Ok(value.number()),
            (Kind::Nodes, Kind::Text) if may_fill_in && value.count != Count::Many => Ok(value.text()),
            (Kind::Text, Kind::Number) if self.is_xpath1 && value.count == Count::One => Ok(value.number()),
            (Kind::Nodes | Kind::Untyped, _) => Ok(value.each_as(&wanted)?.expr),
            _ => common(value.kind, wanted.clone()).map(|_| value.expr),
        };
        Ok(Value::one(compare(convert(left)?, comparison, convert(right)?), Kind::Boolean))
    }

    fn cast(&mut self, operand: &Expr, type_name: &str, keeps_empty: bool) -> Result<Value, Reason> {
        if ["untypedAtomic", "QName"].contains(&type_name) {
            return Err(format!("it casts to `xs:{type_name}`"));
        }
        let operand = self.value(operand)?.first();
        let count = if keeps_empty { operand.count } else { Count::One };
        let of_here = || cast(call("string", Expr::Here), type_name);
        let expr = match operand.kind {
            Kind::Nodes if count == Count::Optional => then(operand.expr, of_here()),
            Kind::Text | Kind::Untyped if count == Count::Optional => {
                let variable = QName::from("text");
                let body = cast(Expr::Variable(variable.clone()), type_name);
                Expr::Bind(Binder::For, variable, Box::new(operand.expr), Box::new(body))
            }
            Kind::Nodes | Kind::Text | Kind::Untyped => cast(operand.text(), type_name),
            _ => Expr::Call(builtin(type_name), vec![operand.expr]),
        };
        Ok(Value { expr, kind: Kind::of_type(type_name), count })
    }

    fn castable(&mut self, operand: &Expr, target: &SingleType) -> Result<Expr, Reason> {
        let operand = self.value(operand)?;
        if !matches!(operand.kind, Kind::Nodes | Kind::Text | Kind::Untyped) {
            return Ok(Expr::Castable(Box::new(operand.expr), target.clone()));
        }
        let (items, count) = (operand.expr.clone(), operand.count);
        let required = SingleType { is_optional: false, ..target.clone() };
        let test = Expr::Castable(Box::new(collapsed(operand.text(), &target.name.local)), required);
        let is_single = compare(call("count", items.clone()), Comparison::Equal, number(1));
        let without_one = if target.is_optional { call("empty", items) } else { Expr::call("false", []) };
        Ok(if count == Count::One { test } else { choose(is_single, test, without_one) })
    }

    fn call(&mut self, name: &QName, arguments: &[Expr]) -> Result<Value, Reason> {
        // XPath 3 has short forms of these two.
        match (&*name.local, arguments) {
            ("tokenize", [words]) => return self.call(name, &[call("normalize-space", words.clone()), text(" ")]),
            ("string-join", [parts]) => return self.call(name, &[parts.clone(), text("")]),
            _ => {}
        }
        let known = signature(&name.local).filter(|_| name.prefix.is_empty());
        let (parameters, returns) = known.ok_or_else(|| format!("it calls `{}()`", name.local))?;
        let parameter = |index: usize| parameters[index.min(parameters.len() - 1)];
        let mut values: Vec<Value> = arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| self.argument(argument, parameter(index)))
            .try_collect()?;
        if ["string", "number"].contains(&&*name.local) && values.len() == 1 {
            // The conversion of the argument is all that these do.
            return Ok(values.remove(0));
        }
        let (kind, count) = match (returns, values.first()) {
            (Returns::Fixed(kind, count), _) => (kind, count),
            (Returns::AsFirst(Count::Optional), Some(first)) => (first.kind.clone(), first.count.min(Count::Optional)),
            (Returns::AsFirst(count), first) => (first.map_or(Kind::Nothing, |first| first.kind.clone()), count),
        };
        Ok(Value { expr: Expr::Call(name.clone(), values.into_iter().map(|value| value.expr).collect()), kind, count })
    }

    fn argument(&mut self, expr: &Expr, parameter: Parameter) -> Result<Value, Reason> {
        Ok(match parameter {
            Parameter::Truth => Value::one(self.test(expr)?, Kind::Boolean),
            Parameter::Text => Value::one(self.value(expr)?.text(), Kind::Text),
            Parameter::Convertible => match self.value(expr)? {
                // It also makes a double of a decimal.
                value if value.kind == Kind::Number => Value::one(call("number", value.first().expr), Kind::Number),
                value => Value::one(value.number(), Kind::Number),
            },
            Parameter::Number => self.operand(expr)?,
            Parameter::Node => self.value(expr)?.first(),
            Parameter::Items => self.value(expr)?,
            Parameter::Values => self.value(expr)?.each_as(&Kind::Untyped)?,
            Parameter::Numbers => self.value(expr)?.each_as(&Kind::Number)?,
            Parameter::Typed => match self.value(expr)? {
                value if matches!(value.kind, Kind::Other(_)) => value,
                _ => return Err("it takes a node for a date without a cast".into()),
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_format::rules::names::{XSD, expanded};
    use hedgerow_xpath::syntax::parse;

    use super::*;

    fn explicit(binding: Binding, test: &str) -> String {
        let expr = expanded(&parse(test).unwrap(), |_| Some(XSD)).unwrap();
        Explicit::new(binding).test(&expr).map_or_else(|reason| reason, |expr| expr.to_string().replace(XSD, "xs"))
    }

    #[test]
    fn each_version_keeps_its_meaning() {
        for (test, in_xpath1, in_xpath2) in [
            ("@a < @b", "number(string(@a)) < number(string(@b))", "@a/string(.) < @b/string(.)"),
            ("@a != 'x'", "@a/string(.) != 'x'", "@a/string(.) != 'x'"),
            ("@a + 1 != 2", "number(string(@a)) + 1 != 2", "@a/number(string(.)) + 1 != 2"),
            ("a = true()", "boolean(a) = true()", "a/xs:boolean(normalize-space(string(.))) = true()"),
            ("count(a) = '1'", "count(a) = number('1')", MIXED),
        ] {
            assert_eq!([explicit(Binding::Xslt, test), explicit(Binding::Xslt2, test)], [in_xpath1, in_xpath2]);
        }
    }

    #[test]
    fn nodes_are_read_as_strings() {
        for (test, expected) in [
            ("contains(a, @b)", "contains(string(a[1]), string(@b))"),
            ("@a = 'x' and count(b[2])", "string(@a) = 'x' and boolean(count(b[2]))"),
            ("@a cast as xs:int lt 2", "xs:int(normalize-space(string(@a))) < 2"),
            ("sum(a/@n) > 1", "sum(a/@n/number(string(.))) > 1"),
            ("deep-equal(a, b)", "it calls `deep-equal()`"),
        ] {
            assert_eq!(explicit(Binding::Xslt2, test), expected);
        }
    }
}
