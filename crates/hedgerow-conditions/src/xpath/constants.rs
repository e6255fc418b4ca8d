//! The parts of an expression that are the same for every document.

use hedgerow_xpath::syntax::{Expr, Operator, Sign, parse};

use super::reader::Reader;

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
    /// The items of a constant expression. `None` if it is not constant.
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
