//! `format-number` with the default decimal format (XSLT 2.0, section 16.4).
//!
//! In the picture `$#,##0.00;($#,##0.00)`, the part after the semicolon is for negative numbers. Each part has a
//! prefix, digits with their separators, and a suffix. A `0` is a digit that is always written, and a `#` one that is
//! written if needed. So -1234.5 becomes `($1,234.50)`.

use bigdecimal::{BigDecimal, RoundingMode, Signed};
use hedgerow_datatypes::{Builtin, significant_digits};

use crate::Error;
use crate::atomic::{Atomic, decimal};
use crate::error::quoted;

const PER_MILLE: char = '\u{2030}';

/// One part of a picture.
struct Picture<'a> {
    prefix: &'a str,
    /// The digits and commas before the point.
    whole: &'a str,
    /// Those after it, if there is a point.
    fraction: Option<&'a str>,
    suffix: &'a str,
    /// 100 for a percentage, and 1000 for per mille.
    factor: u32,
}

fn is_digit(character: char) -> bool {
    character == '#' || character.is_ascii_digit()
}

fn is_active(character: char) -> bool {
    is_digit(character) || matches!(character, '.' | ',')
}

fn mandatory_digits(side: &str) -> usize {
    side.bytes().filter(u8::is_ascii_digit).count()
}

/// For each comma, the number of digits between it and the point, from which `outwards` runs.
fn commas(outwards: impl Iterator<Item = char>) -> Vec<usize> {
    let places = outwards.enumerate().filter(|place| place.1 == ',');
    places.enumerate().map(|(earlier, (place, _))| place - earlier).collect()
}

/// The digits, which run outwards from the point, with their commas.
fn grouped(outwards: impl Iterator<Item = char>, has_comma: impl Fn(usize) -> bool) -> String {
    let with_comma = |(place, digit)| has_comma(place).then_some(',').into_iter().chain([digit]);
    outwards.enumerate().flat_map(with_comma).collect()
}

impl<'a> Picture<'a> {
    /// The part, or what is wrong with it.
    fn parse(text: &'a str) -> Result<Self, &'static str> {
        let (prefix, rest) = text.split_at(text.find(is_active).unwrap_or(0));
        let (number, suffix) = rest.split_at(rest.rfind(is_active).map_or(0, |last| last + 1));
        let (whole, fraction) = number.split_once('.').map_or((number, None), |(whole, after)| (whole, Some(after)));
        let after = fraction.unwrap_or("");
        let is_mandatory = |character: char| character.is_ascii_digit();
        let breaches = [
            (!number.contains(is_digit), "has no `0` or `#`"),
            (!number.chars().all(is_active), "has other characters among its digits"),
            (after.contains('.'), "has two points"),
            (whole.ends_with(',') || after.starts_with(',') || number.contains(",,"), "has a misplaced comma"),
            (
                whole.find(is_mandatory).is_some_and(|first| whole[first..].contains('#')),
                "has `#` after `0` before the point",
            ),
            (
                after.find('#').is_some_and(|first| after[first..].contains(is_mandatory)),
                "has `0` after `#` behind the point",
            ),
            (text.matches(['%', PER_MILLE]).count() > 1, "has two signs for percent or per mille"),
        ];
        if let Some((_, breach)) = breaches.into_iter().find(|breach| breach.0) {
            return Err(breach);
        }
        let factor =
            [('%', 100), (PER_MILLE, 1000)].into_iter().find(|sign| text.contains(sign.0)).map_or(1, |sign| sign.1);
        Ok(Self { prefix, whole, fraction, suffix, factor })
    }

    /// The digits of a number that is not negative.
    fn digits(&self, number: &BigDecimal) -> String {
        let after = self.fraction.unwrap_or("");
        let most_places = after.matches(is_digit).count();
        let plain = decimal::canonical(&decimal::rounded(number, most_places as i64, RoundingMode::HalfEven));
        let (whole, fraction) = significant_digits(&plain);
        // Some digit is always written: `#` gives `0`, and `#.#` gives `.0`.
        let least_whole = mandatory_digits(self.whole).max(usize::from(most_places == 0));
        let least_places = mandatory_digits(after).max(usize::from(least_whole == 0));
        let zeros = |digits: &str, least: usize| std::iter::repeat_n('0', least.saturating_sub(digits.len()));

        let marked = commas(self.whole.chars().rev());
        // Commas at even steps go on beyond the picture.
        let is_regular = |step: &usize| {
            let places = 1..self.whole.matches(is_digit).count().max(marked[marked.len() - 1] + 1);
            places.filter(|place| place % step == 0).eq(marked.iter().copied())
        };
        let step = marked.first().copied().filter(is_regular);
        let has_comma = |place: usize| {
            step.map_or(marked.binary_search(&place).is_ok(), |step| place > 0 && place.is_multiple_of(step))
        };
        let mut text: String =
            grouped(whole.chars().rev().chain(zeros(whole, least_whole)), has_comma).chars().rev().collect();

        let marked = commas(after.chars());
        let places = fraction.chars().chain(zeros(fraction, least_places));
        let places = grouped(places, |place| marked.binary_search(&place).is_ok());
        if !places.is_empty() {
            text.extend([".", &places]);
        }
        text
    }
}

/// `format-number`. A value that is no number counts as a double.
pub fn format_number(number: &Atomic, picture: &str) -> Result<String, Error> {
    let wrong = |breach: &str| Error::new("XTDE1310", format!("the picture {} {breach}", quoted(picture)));
    let parts = picture.split(';').map(Picture::parse).collect::<Result<Vec<_>, _>>().map_err(wrong)?;
    let number = if number.is_numeric() { number.clone() } else { number.cast(Builtin::Double.into())? };
    let exact = number.as_printed_decimal();
    let is_negative = exact.as_ref().is_some_and(|exact| exact.is_negative()) || number.to_double().is_sign_negative();
    let (sign, part) = match &parts[..] {
        [only] => (if is_negative { "-" } else { "" }, only),
        [positive, negative] => ("", if is_negative { negative } else { positive }),
        _ => return Err(wrong("has two semicolons")),
    };
    let digits = match exact {
        Some(exact) => part.digits(&(exact.abs() * BigDecimal::from(part.factor))),
        None if number.is_nan() => return Ok("NaN".into()),
        None => "Infinity".into(),
    };
    Ok([sign, part.prefix, &digits, part.suffix].concat())
}

#[cfg(test)]
mod tests {
    use super::format_number;
    use crate::atomic::Atomic;

    #[test]
    fn numbers_take_the_shape_of_the_picture() {
        for (number, picture, text) in [
            ("-1234.5", "$#,##0.00;($#,##0.00)", "($1,234.50)"),
            ("1234567.891", "#,###.##", "1,234,567.89"),
            ("123456789", "#,##,###", "1234,56,789"),
            ("0.125e0", "0.00", "0.12"),
            ("0.256", "#%", "26%"),
            ("-7", "000", "-007"),
            ("0.2", "#", "0"),
            ("0.12345", ".00,0#", ".12,34"),
            ("-1e999", "0 m", "-Infinity m"),
        ] {
            assert_eq!(format_number(&Atomic::number_literal(number).unwrap(), picture).unwrap(), text);
        }
        for picture in ["", "0#", ".#0", "0.0.0", "0 0", "0,.0", "0%%", "0;0;0"] {
            assert_eq!(format_number(&Atomic::integer(1), picture).unwrap_err().code, "XTDE1310", "{picture}");
        }
    }
}
