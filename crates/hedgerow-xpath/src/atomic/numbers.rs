//! Operators and functions on numbers (F&O 6).

use std::borrow::Cow;
use std::ops::{Add, Div, Mul, Rem, Sub};

use bigdecimal::{BigDecimal, RoundingMode, Zero};
use hedgerow_datatypes::Builtin;

use super::{Atomic, decimal};
use crate::Error;

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `div`
    Divide,
    /// `idiv`
    IntegerDivide,
    /// `mod`
    Modulo,
}

impl Arithmetic {
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::IntegerDivide => "idiv",
            Self::Modulo => "mod",
        }
    }

    /// `None` if the result is no integer that fits.
    fn on_small(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => None,
            Self::IntegerDivide => a.checked_div(b),
            Self::Modulo => a.checked_rem(b),
        }
    }

    /// For `idiv`, the quotient still has its fraction.
    fn on_floating<T>(self, a: T, b: T) -> T
    where
        T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T> + Rem<Output = T>,
    {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::IntegerDivide => a / b,
            Self::Modulo => a % b,
        }
    }

    /// `None` for a division by zero.
    fn on_exact(self, a: &BigDecimal, b: &BigDecimal) -> Option<BigDecimal> {
        Some(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            _ if b.is_zero() => return None,
            Self::Divide => decimal::quotient(a, b),
            Self::IntegerDivide => decimal::whole_quotient(a, b),
            Self::Modulo => a - decimal::whole_quotient(a, b) * b,
        })
    }

    /// The result for two numbers, once they are promoted to a common type.
    pub(super) fn on_numbers(self, a: &Atomic, b: &Atomic) -> Result<Atomic, Error> {
        let floating = match (a, b) {
            (Atomic::Double(_), _) | (_, Atomic::Double(_)) => {
                Atomic::Double(self.on_floating(a.to_double(), b.to_double()))
            }
            (Atomic::Float(_), _) | (_, Atomic::Float(_)) => {
                Atomic::Float(self.on_floating(a.to_double() as f32, b.to_double() as f32))
            }
            _ => return self.on_decimals(a, b),
        };
        match self {
            Self::IntegerDivide if b.to_double() == 0.0 => Err(division_by_zero(a)),
            Self::IntegerDivide => floating.cast(Builtin::Integer.into()).map_err(|_| {
                Error::new("FOAR0002", format!("{} divided by {} gives no integer", a.described(), b.described()))
            }),
            _ => Ok(floating),
        }
    }

    fn on_decimals(self, a: &Atomic, b: &Atomic) -> Result<Atomic, Error> {
        if let (Atomic::Integer(a, _), Atomic::Integer(b, _)) = (a, b)
            && let Some(result) = self.on_small(*a, *b)
        {
            return Ok(Atomic::integer(result));
        }
        let result = a.as_decimal().zip(b.as_decimal()).and_then(|(a, b)| self.on_exact(&a, &b));
        let result = decimal::bounded(result.ok_or_else(|| division_by_zero(a))?)?;
        let are_integers = a.as_i64().is_some() && b.as_i64().is_some();
        let is_integer = self == Self::IntegerDivide || (are_integers && self != Self::Divide);
        Ok(Atomic::exact(result, if is_integer { Builtin::Integer } else { Builtin::Decimal }))
    }
}

pub(super) fn division_by_zero(dividend: &Atomic) -> Error {
    Error::new("FOAR0001", format!("{} is divided by zero", dividend.described()))
}

/// The nearest whole number, and of two the greater.
fn nearest(number: f64) -> f64 {
    // Adding a half first would itself round, as for the last double below a half.
    let below = number.floor();
    (if number - below >= 0.5 { below + 1.0 } else { below }).copysign(number)
}

impl Atomic {
    /// The value as an operand of arithmetic, which takes untyped text for a double.
    pub(super) fn as_operand(&self) -> Result<Cow<'_, Self>, Error> {
        match self {
            Self::Untyped(_) => self.cast(Builtin::Double.into()).map(Cow::Owned),
            _ => Ok(Cow::Borrowed(self)),
        }
    }

    /// Applies a function that keeps the type of a number, but for making `xs:integer` of its subtypes. `small` may
    /// leave an integer to `exact`.
    fn map_number(
        &self,
        small: impl Fn(i64) -> Option<i64>,
        exact: impl Fn(&BigDecimal) -> BigDecimal,
        floating: impl Fn(f64) -> f64,
    ) -> Result<Self, Error> {
        let exact = |number: &BigDecimal, builtin| Ok(Self::exact(decimal::bounded(exact(number))?, builtin));
        match &*self.as_operand()? {
            Self::Integer(number, _) => match small(*number) {
                Some(result) => Ok(Self::integer(result)),
                None => exact(&(*number).into(), Builtin::Integer),
            },
            Self::Decimal(number, Builtin::Decimal) => exact(number, Builtin::Decimal),
            Self::Decimal(number, _) => exact(number, Builtin::Integer),
            Self::Float(number) => Ok(Self::Float(floating(f64::from(*number)) as f32)),
            Self::Double(number) => Ok(Self::Double(floating(*number))),
            _ => Err(Error::new("XPTY0004", format!("{} is not a number", self.described()))),
        }
    }

    /// Unary `-`.
    pub fn negate(&self) -> Result<Self, Error> {
        self.map_number(i64::checked_neg, |number| -number, |number| -number)
    }

    /// `fn:abs`
    pub fn abs(&self) -> Result<Self, Error> {
        self.map_number(i64::checked_abs, BigDecimal::abs, f64::abs)
    }

    /// `fn:floor`
    pub fn floor(&self) -> Result<Self, Error> {
        self.map_number(Some, |number| decimal::rounded(number, 0, RoundingMode::Floor), f64::floor)
    }

    /// `fn:ceiling`
    pub fn ceiling(&self) -> Result<Self, Error> {
        self.map_number(Some, |number| decimal::rounded(number, 0, RoundingMode::Ceiling), f64::ceil)
    }

    /// `fn:round`
    pub fn round(&self) -> Result<Self, Error> {
        self.map_number(Some, decimal::nearest, nearest)
    }

    /// `fn:round-half-to-even`
    pub fn round_half_to_even(&self, precision: i64) -> Result<Self, Error> {
        let exact = |number: &BigDecimal| decimal::rounded(number, precision, RoundingMode::HalfEven);
        let floating = |number: f64| {
            BigDecimal::try_from(number).map_or(number, |value| decimal::to_double(&exact(&value)).copysign(number))
        };
        self.map_number(|number| (precision >= 0).then_some(number), exact, floating)
    }
}
