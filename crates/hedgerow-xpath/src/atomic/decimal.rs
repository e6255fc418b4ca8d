//! Exact decimal arithmetic, within a limit on digits.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};
use hedgerow_datatypes::significant_digits;

use crate::Error;

/// How many digits a number may have on each side of its point. The exact value of any double fits.
pub const MOST_DIGITS: i64 = 2000;

/// The digits that a quotient has beyond those of its operands.
const QUOTIENT_DIGITS: i64 = 18;

/// The powers of ten that both an `i64` and an `f64` hold exactly.
fn small_power(exponent: i64) -> Option<i64> {
    10_i64.checked_pow(exponent.try_into().ok()?)
}

/// The exponent is within a few times [`MOST_DIGITS`].
fn power(exponent: i64) -> BigInt {
    small_power(exponent).map_or_else(|| BigInt::from(10).pow(exponent.unsigned_abs() as u32), BigInt::from)
}

fn too_long(code: &'static str) -> Error {
    Error::new(code, format!("a number has more than {MOST_DIGITS} digits, which is the limit"))
}

/// Whether the text is an `xs:decimal`: a sign if any, and digits with at most one point.
pub fn is_spelled(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = unsigned.bytes().filter(u8::is_ascii_digit).count();
    digits > 0 && (digits == unsigned.len() || (digits + 1 == unsigned.len() && unsigned.contains('.')))
}

/// The value of a text that [`is_spelled`].
pub fn parse(text: &str) -> Result<BigDecimal, Error> {
    let (whole, fraction) = significant_digits(text);
    if whole.len().max(fraction.len()) as i64 > MOST_DIGITS {
        return Err(too_long("FOCA0006"));
    }
    let digits = whole.bytes().chain(fraction.bytes()).map(|digit| digit - b'0');
    let magnitude = match whole.len() + fraction.len() {
        ..=19 => BigInt::from(digits.fold(0, |number, digit| number * 10 + u64::from(digit))),
        _ => digits.fold(BigInt::zero(), |number, digit| number * 10_u8 + digit),
    };
    Ok(BigDecimal::new(if text.starts_with('-') { -magnitude } else { magnitude }, fraction.len() as i64))
}

/// The result of an operation. As F&O 6.2 asks, too many digits after the point are rounded away, and too many before
/// it are an error.
pub fn bounded(mut number: BigDecimal) -> Result<BigDecimal, Error> {
    if number.fractional_digit_count() > MOST_DIGITS {
        number = number.with_scale_round(MOST_DIGITS, RoundingMode::HalfEven);
    }
    let (digits, scale) = number.as_bigint_and_scale();
    // A digit takes more than three bits, so most numbers need no counting.
    let is_short = digits.bits() as i64 / 3 - scale < MOST_DIGITS || number.digits() as i64 - scale <= MOST_DIGITS;
    if is_short { Ok(number) } else { Err(too_long("FOAR0002")) }
}

/// The canonical form, which has no needless zero or point.
pub fn canonical(number: &BigDecimal) -> String {
    if number.is_zero() {
        return "0".into();
    }
    let mut text = number.to_plain_string();
    if text.contains('.') {
        text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    }
    text
}

/// The nearest double.
pub fn to_double(number: &BigDecimal) -> f64 {
    let (digits, scale) = number.as_bigint_and_scale();
    match digits.to_i64().zip(small_power(scale)) {
        // Both are exact, so the quotient is rounded only once.
        Some((digits, power)) if digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => digits as f64 / power as f64,
        _ => format!("{digits}e{}", -scale).parse().unwrap_or(f64::NAN),
    }
}

/// Two integers whose ratio is that of the numbers, times ten to the `shift`.
fn as_integers(dividend: &BigDecimal, divisor: &BigDecimal, shift: i64) -> (BigInt, BigInt) {
    let (dividend, dividend_scale) = dividend.as_bigint_and_scale();
    let (divisor, divisor_scale) = divisor.as_bigint_and_scale();
    let shift = shift + divisor_scale - dividend_scale;
    (&*dividend * power(shift.max(0)), &*divisor * power((-shift).max(0)))
}

/// The quotient, cut off after its point. The divisor is not zero.
pub fn whole_quotient(dividend: &BigDecimal, divisor: &BigDecimal) -> BigDecimal {
    let (dividend, divisor) = as_integers(dividend, divisor, 0);
    (dividend / divisor).into()
}

/// The quotient by a divisor that is not zero. The specification leaves its precision open, and this is that of
/// Saxon 12, on which rules are tried: 18 places, and as many more as the dividend has more than the divisor.
pub fn quotient(dividend: &BigDecimal, divisor: &BigDecimal) -> BigDecimal {
    let places = |number: &BigDecimal| number.normalized().fractional_digit_count();
    quotient_with_places(dividend, divisor, QUOTIENT_DIGITS + (places(dividend) - places(divisor)).max(0))
}

/// The quotient by a divisor that is not zero, with a half in the last place rounded towards zero.
pub fn quotient_with_places(dividend: &BigDecimal, divisor: &BigDecimal, scale: i64) -> BigDecimal {
    let (dividend, divisor) = as_integers(dividend, divisor, scale);
    let mut digits = &dividend / &divisor;
    if (&dividend % &divisor).abs() * 2 > divisor.abs() {
        digits += dividend.signum() * divisor.signum();
    }
    BigDecimal::new(digits, scale).normalized()
}

/// The number with no more than `places` digits after its point. Fewer than none make zeros before the point.
pub fn rounded(number: &BigDecimal, places: i64, mode: RoundingMode) -> BigDecimal {
    if places >= number.fractional_digit_count() {
        return number.clone();
    }
    // From there on every number rounds to zero.
    number.with_scale_round(places.max(-MOST_DIGITS - 1), mode)
}

/// The nearest integer, and of two the greater.
pub fn nearest(number: &BigDecimal) -> BigDecimal {
    rounded(number, 0, if number.is_negative() { RoundingMode::HalfDown } else { RoundingMode::HalfUp })
}
