//! The parts of an expression that are the same for every document.

use hedgerow_automata::{Budget, budgets};
use hedgerow_xpath::syntax::{Expr, Operator, Sign, parse};
use hedgerow_xpath::{Atomic, Error, Evaluator, ExprId, Host, Item, Program, Scope, Tree};

use super::outcome::Outcome;
use super::reader::{ReadContext, Reader};

/// One item of the constant side of a comparison.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constant {
    Text(String),
    Boolean(bool),
    /// An integer or a decimal, as it is spelled.
    Decimal(String),
    /// A number with an exponent. What is compared with one is made a double first.
    Double(String),
    /// The whole numbers from one to a greater one.
    Range(i64, i64),
}

impl Constant {
    /// Its spelling, if it is a single number.
    pub fn number(&self) -> Option<&str> {
        if let Constant::Decimal(number) | Constant::Double(number) = self { Some(number) } else { None }
    }

    /// `None` for a type that values are not compared with here.
    fn of_item(item: &Item) -> Option<Self> {
        let atomic = item.atomic()?;
        Some(match atomic {
            Atomic::String(text, _) => Constant::Text(text.to_string()),
            Atomic::Boolean(value) => Constant::Boolean(*value),
            Atomic::Integer(..) | Atomic::Decimal(..) => Constant::Decimal(atomic.to_text().to_string()),
            Atomic::Double(number) if number.is_finite() => Constant::Double(atomic.to_text().to_string()),
            _ => return None,
        })
    }

    fn negative(self) -> Option<Self> {
        let negative = |number: String| number.strip_prefix('-').map_or_else(|| format!("-{number}"), String::from);
        match self {
            Constant::Decimal(number) => Some(Constant::Decimal(negative(number))),
            Constant::Double(number) => Some(Constant::Double(negative(number))),
            _ => None,
        }
    }
}

impl Reader<'_> {
    /// What the evaluator makes of an expression that looks neither at the document nor at the clock. `None` for any
    /// other, and for one that does not compile or costs too much.
    fn evaluated<T>(
        &self,
        expr: &Expr,
        context: &ReadContext<'_>,
        run: impl FnOnce(&mut Evaluator<'_>, ExprId) -> Result<T, Error>,
    ) -> Option<Result<T, Error>> {
        let varies = &mut |part: &Expr| match part {
            Expr::Path(_) | Expr::Here | Expr::Variable(_) => true,
            // A string that becomes a QName can use prefixes that the expression does not show.
            Expr::Cast(_, target) | Expr::Castable(_, target) => target.name.local == "QName",
            Expr::Call(name, arguments) => {
                name.local == "QName"
                    || arguments.is_empty() && !matches!(self.function(part), Some(("true" | "false", _)))
            }
            _ => false,
        };
        if expr.any(varies) {
            return None;
        }
        context.spend(budgets::CONSTANT_OF_A_TEST as usize)?;
        let mut namespaces = Vec::new();
        expr.clone().visit_prefixes(&mut |prefix| {
            namespaces.extend((self.namespace)(prefix).map(|namespace| (prefix.as_str().into(), namespace.into())));
        });
        let default_namespace = &(self.namespace)("").unwrap_or_default();
        let version = context.scope.dialect.version();
        let scope = Scope {
            namespaces: &namespaces,
            default_namespace,
            variables: &[],
            version,
            host: Host::Xsd,
            base_uri: "",
        };
        let (mut program, tree) = (Program::new(), Tree::new());
        let compiled = program.expression(expr, &scope).ok()?;
        match run(&mut Evaluator::new(&program, &tree, Budget::new(budgets::CONSTANT_OF_A_TEST)), compiled) {
            // These say that a context item or a document was needed after all.
            Err(error) if error.is_exhausted() || ["XPDY", "FODC"].iter().any(|kind| error.code.starts_with(kind)) => {
                None
            }
            result => Some(result),
        }
    }

    /// The outcome of a test that is the same for every document, such as `1 = 2`.
    pub(super) fn constant_truth(&self, expr: &Expr, context: &ReadContext<'_>) -> Option<Outcome> {
        let result = self.evaluated(expr, context, |evaluator, test| evaluator.test(test))?;
        Some(result.map_or(Outcome::ERROR, Outcome::from))
    }

    /// Like [`Self::constants`], but also for what must be computed, such as `60 * 60` or `xs:int('5')`.
    pub(super) fn computed(&self, expr: &Expr, context: &ReadContext<'_>) -> Option<Vec<Constant>> {
        self.constants(expr).or_else(|| {
            let items = self.evaluated(expr, context, |evaluator, items| evaluator.evaluate(items))?.ok()?;
            items.iter().map(Constant::of_item).collect()
        })
    }

    /// The items of an expression that spells them out. `None` for any other.
    pub(super) fn constants(&self, expr: &Expr) -> Option<Vec<Constant>> {
        let only = match expr {
            Expr::Text(text) => Constant::Text(text.clone()),
            Expr::Number(number) if number.contains(['e', 'E']) => Constant::Double(number.clone()),
            Expr::Number(number) => Constant::Decimal(number.clone()),
            Expr::Unary(Sign::Minus, operand) => self.constant(operand)?.negative()?,
            Expr::Sequence(items) => {
                return Some(items.iter().map(|item| self.constants(item)).collect::<Option<Vec<_>>>()?.concat());
            }
            Expr::Binary(low, Operator::To, high) => match (self.integer(low)?, self.integer(high)?) {
                (low, high) if low > high => return Some(Vec::new()),
                (low, high) if low == high => Constant::Decimal(low.to_string()),
                (low, high) => Constant::Range(low, high),
            },
            Expr::Variable(name) if name.prefix.is_empty() => {
                // The value of a variable may not refer to another, so no circle can arise.
                return Reader { variable: &|_| None, ..*self }.constants(&parse((self.variable)(&name.local)?).ok()?);
            }
            _ => match self.function(expr)? {
                ("true", []) => Constant::Boolean(true),
                ("false", []) => Constant::Boolean(false),
                ("concat", parts @ [_, _, ..]) => {
                    Constant::Text(parts.iter().map(|part| self.text(part)).collect::<Option<_>>()?)
                }
                _ => return None,
            },
        };
        Some(vec![only])
    }

    fn constant(&self, expr: &Expr) -> Option<Constant> {
        <[Constant; 1]>::try_from(self.constants(expr)?).ok().map(|[only]| only)
    }

    /// The number, if the expression is one constant integer.
    pub(super) fn integer(&self, expr: &Expr) -> Option<i64> {
        if let Constant::Decimal(number) = self.constant(expr)? { number.parse().ok() } else { None }
    }

    /// The text, if the expression is one constant string.
    pub(super) fn text(&self, expr: &Expr) -> Option<String> {
        if let Constant::Text(text) = self.constant(expr)? { Some(text) } else { None }
    }
}
