//! Which operands each arithmetic operator takes (XPath 2.0, appendix B.2), and its result for dates and durations.

use bigdecimal::{BigDecimal, ToPrimitive, Zero};
use hedgerow_datatypes::Builtin;

use super::duration::overflow;
use super::numbers::division_by_zero;
use super::{Arithmetic, Atomic, AtomicType, Duration, Moment, decimal};
use crate::Error;

/// The places in the ratio of two durations. The specification leaves them open, and Saxon has as many.
const RATIO_PLACES: i64 = 20;

impl Atomic {
    /// Applies an operator to numbers, dates or durations. An untyped value counts as a double.
    pub fn arithmetic(&self, operator: Arithmetic, other: &Self) -> Result<Self, Error> {
        if self.is_numeric() && other.is_numeric() {
            return operator.on_numbers(self, other);
        }
        let (a, b) = (self.as_operand()?, other.as_operand()?);
        on_any(&a, operator, &b).unwrap_or_else(|| {
            let message =
                format!("`{}` cannot be applied to {} and {}", operator.symbol(), self.described(), other.described());
            Err(Error::new("XPTY0004", message))
        })
    }
}

/// `None` if the operator does not take such operands.
fn on_any(a: &Atomic, operator: Arithmetic, b: &Atomic) -> Option<Result<Atomic, Error>> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    Some(match (a, operator, b) {
        _ if a.is_numeric() && b.is_numeric() => operator.on_numbers(a, b),
        (Atomic::Duration(ours), _, Atomic::Duration(theirs)) if ours.kind == theirs.kind => {
            let (left, right) = ours.length().zip(theirs.length())?;
            match operator {
                Add => ours.with_length(left + right).map(Atomic::from),
                Subtract => ours.with_length(left - right).map(Atomic::from),
                Divide if right == 0 => Err(division_by_zero(a)),
                Divide => {
                    let ratio = decimal::quotient_with_places(&left.into(), &right.into(), RATIO_PLACES);
                    Ok(Atomic::exact(ratio, Builtin::Decimal))
                }
                _ => return None,
            }
        }
        (Atomic::Duration(duration), Multiply | Divide, number) | (number, Multiply, Atomic::Duration(duration))
            if number.is_numeric() =>
        {
            scaled(duration, duration.length()?, operator, number).map(Atomic::from)
        }
        (Atomic::Moment(moment), Add, Atomic::Duration(duration))
        | (Atomic::Duration(duration), Add, Atomic::Moment(moment))
            if can_move(moment, duration) =>
        {
            moment.plus(duration.months, duration.ticks).map(Atomic::from)
        }
        (Atomic::Moment(moment), Subtract, Atomic::Duration(duration)) if can_move(moment, duration) => {
            moment.plus(-duration.months, -duration.ticks).map(Atomic::from)
        }
        (Atomic::Moment(end), Subtract, Atomic::Moment(start))
            if end.builtin() == start.builtin() && end.builtin() <= Builtin::Date =>
        {
            Duration::new(AtomicType::DayTimeDuration, 0, end.instant() - start.instant()).map(Atomic::from)
        }
        _ => return None,
    })
}

fn can_move(moment: &Moment, duration: &Duration) -> bool {
    match moment.builtin() {
        Builtin::DateTime | Builtin::Date => duration.length().is_some(),
        Builtin::Time => duration.kind == AtomicType::DayTimeDuration,
        _ => false,
    }
}

/// A duration of this length, multiplied or divided by a number.
fn scaled(duration: &Duration, length: i128, operator: Arithmetic, number: &Atomic) -> Result<Duration, Error> {
    if number.is_nan() {
        return Err(Error::new("FOCA0005", "a duration cannot be multiplied or divided by NaN"));
    }
    let whole = BigDecimal::from(length);
    let exact = match (operator, number.as_printed_decimal()) {
        (Arithmetic::Multiply, Some(factor)) => whole * &*factor,
        (Arithmetic::Divide, Some(divisor)) if !divisor.is_zero() => decimal::quotient(&whole, &divisor),
        // The divisor is infinite.
        (Arithmetic::Divide, None) => BigDecimal::zero(),
        _ => return Err(overflow()),
    };
    duration.with_length(decimal::nearest(&exact).to_i128().ok_or_else(overflow)?)
}
