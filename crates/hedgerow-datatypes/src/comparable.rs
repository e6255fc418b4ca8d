//! One spelling for each value: the canonical one of a type, and one by which values of any types compare.
//!
//! As a decimal, `+01.50` has the canonical form `1.5`. Its [`Comparable`] also says that it is a decimal, so it equals
//! that of `1.500` in any type derived from `decimal`, and not that of the float or the string `1.5`.

use std::fmt::{LowerExp, Write};

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};
use itertools::Itertools;

use crate::builtin::{Builtin, Whitespace, tokens};
use crate::datatype::Datatype;
use crate::strings::{Set, Strings};
use crate::time::{DAY, Moment, month_and_day};
use crate::value::significant_digits;
use crate::value::{Context, Value};

/// A value, or a sequence of values. Two are equal just if XSD 1.0 calls the values equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparable(Box<str>);

impl Comparable {
    fn atom(primitive: Builtin, spelling: &str) -> Self {
        let mut text = String::with_capacity(1 + spelling.len());
        // One letter for the type keeps equal spellings of different types apart.
        text.push(char::from(b'A' + primitive as u8));
        text.push_str(spelling);
        Self(text.into())
    }

    /// The values in order, as one value.
    pub fn sequence<'a>(items: impl IntoIterator<Item = &'a Comparable>) -> Self {
        let mut text = String::new();
        for item in items {
            // With its length before it, no item can run into the next.
            _ = write!(text, "{}:{}", item.0.len(), item.0);
        }
        Self(text.into())
    }
}

impl Strings {
    /// The value of the text, if it is in the set. In a union, the first member that has the text decides.
    pub fn comparable(&self, text: &str, context: &dyn Context) -> Option<Comparable> {
        match &*self.0 {
            Set::Atom(datatype) => {
                datatype.accepts(text, context).then(|| value_of(datatype.builtin, text, context))?
            }
            // Asking each member of a long enumeration would normalize the text anew for each.
            Set::Union(union) if union.others.is_empty() && union.members.iter().all(is_string) => {
                let token = Whitespace::Collapse.apply(text);
                union.tokens.contains(&*token).then(|| Comparable::atom(Builtin::String, &token))
            }
            Set::Union(union) => union.members.iter().find_map(|member| member.comparable(text, context)),
            Set::Except(_, except) if except.contains(text, context) => None,
            Set::Except(base, _) => base.comparable(text, context),
            Set::List(_) if !self.contains(text, context) => None,
            Set::List(model) => {
                let item_types = model.leaves();
                let item = |token| item_types.iter().find_map(|item_type| item_type.comparable(token, context));
                Some(Comparable::sequence(&tokens(text).map(item).collect::<Option<Vec<_>>>()?))
            }
        }
    }
}

fn is_string(set: &Strings) -> bool {
    set.atom().is_some_and(|datatype| datatype.builtin.primitive() == Builtin::String)
}

fn value_of(builtin: Builtin, text: &str, context: &dyn Context) -> Option<Comparable> {
    if builtin.item().is_some() {
        let items = tokens(text).map(|token| Comparable::atom(Builtin::String, token)).collect_vec();
        return Some(Comparable::sequence(&items));
    }
    let text = builtin.whitespace().apply(text);
    let primitive = builtin.primitive();
    if builtin.is_textual() {
        return Some(Comparable::atom(primitive, &text));
    } else if primitive == Builtin::Decimal {
        return Some(Comparable::atom(primitive, &decimal(&text)));
    }
    let spelling = match Value::parse(builtin, &text, context)? {
        Value::Text(text) => text,
        Value::Decimal(number) => plain(&number),
        Value::Float(number) => scientific(number),
        Value::Moment(moment) => format!("{} {}", plain(&moment.seconds), moment.zoned),
        Value::Duration(duration) => format!("{} {}", duration.months, plain(&duration.seconds)),
    };
    Some(Comparable::atom(primitive, &spelling))
}

/// Binds every prefix, since a qualified name keeps the one that it was written with.
struct AnyPrefix;

impl Context for AnyPrefix {
    fn namespace(&self, _: &str) -> Option<&str> {
        Some("")
    }
}

impl Datatype {
    /// The canonical form of the text, as Xerces makes it, if the text spells a value of the built-in type beneath.
    /// Facets do not count.
    pub fn canonical(&self, text: &str) -> Option<String> {
        let builtin = self.builtin;
        if !Datatype::from(builtin).accepts(text, &AnyPrefix) {
            return None;
        }
        let text = builtin.whitespace().apply(text);
        Some(match builtin.primitive() {
            _ if builtin.is_qualified() => text.into(),
            Builtin::Decimal if builtin == Builtin::Decimal => decimal(&text),
            Builtin::Decimal => shortest_decimal(&text),
            Builtin::Float => scientific(text.parse::<f32>().ok()?),
            Builtin::Double => scientific(text.parse::<f64>().ok()?),
            Builtin::Duration => duration(&text),
            _ => match Value::parse(builtin, &text, &AnyPrefix)? {
                Value::Text(text) => text,
                Value::Moment(moment) => in_utc(builtin, &moment)?,
                _ => return None,
            },
        })
    }
}

fn plain(number: &BigDecimal) -> String {
    number.normalized().to_plain_string()
}

fn or_zero(digits: &str) -> &str {
    if digits.is_empty() { "0" } else { digits }
}

/// The canonical form of a decimal, which always has a point: `1.0`.
fn decimal(text: &str) -> String {
    let (whole, fraction) = significant_digits(text);
    let is_zero = whole.is_empty() && fraction.is_empty();
    let sign = if text.starts_with('-') && !is_zero { "-" } else { "" };
    [sign, or_zero(whole), ".", or_zero(fraction)].concat()
}

/// The same, but a whole number has no point.
fn shortest_decimal(text: &str) -> String {
    let number = decimal(text);
    number.strip_suffix(".0").unwrap_or(&number).into()
}

fn scientific(number: impl LowerExp) -> String {
    let text = format!("{number:e}");
    match text.split_once('e') {
        None => text.replace("inf", "INF"),
        Some(("0" | "-0", _)) => "0.0E1".into(),
        Some((mantissa, exponent)) if mantissa.contains('.') => format!("{mantissa}E{exponent}"),
        Some((mantissa, exponent)) => format!("{mantissa}.0E{exponent}"),
    }
}

/// Xerces writes all six fields, and carries nothing from one to the next.
fn duration(text: &str) -> String {
    let (date, time) = text.split_once('T').unwrap_or((text, ""));
    let fields = |part: &str, units: [char; 3]| {
        let field = |unit| {
            let before = part.split_once(unit).map_or("", |halves| halves.0);
            let number = shortest_decimal(before.rsplit(char::is_alphabetic).next().unwrap_or_default());
            format!("{number}{unit}")
        };
        units.map(field).concat()
    };
    let is_negative = text.starts_with('-') && text.contains(|digit| ('1'..='9').contains(&digit));
    format!(
        "{}P{}T{}",
        if is_negative { "-" } else { "" },
        fields(date, ['Y', 'M', 'D']),
        fields(time, ['H', 'M', 'S'])
    )
}

/// The canonical form of a date or a time: in UTC if it has a zone.
fn in_utc(kind: Builtin, moment: &Moment) -> Option<String> {
    let whole_seconds = moment.seconds.with_scale_round(0, RoundingMode::Floor);
    let fraction = plain(&(&moment.seconds - &whole_seconds));
    let seconds = whole_seconds.to_i128()?;
    let (months, day) = month_and_day(seconds.div_euclid(DAY));
    let year = match months.div_euclid(12) {
        // XSD 1.0 has no year 0.
        0 if months < 6 => "0001".into(),
        0 => "-0001".into(),
        year if year < 0 => format!("{year:05}"),
        year => format!("{year:04}"),
    };
    let month = months.rem_euclid(12) + 1;
    let of_day = seconds.rem_euclid(DAY);
    let fraction = fraction.trim_start_matches('0');
    let time = format!("{:02}:{:02}:{:02}{fraction}", of_day / 3600, of_day / 60 % 60, of_day % 60);
    let text = match kind {
        Builtin::Time => time,
        Builtin::Date => format!("{year}-{month:02}-{day:02}"),
        Builtin::GYearMonth => format!("{year}-{month:02}"),
        Builtin::GYear => year,
        Builtin::GMonthDay => format!("--{month:02}-{day:02}"),
        Builtin::GDay => format!("---{day:02}"),
        Builtin::GMonth => format!("--{month:02}"),
        _ => format!("{year}-{month:02}-{day:02}T{time}"),
    };
    Some(if moment.zoned { text + "Z" } else { text })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Detached;

    fn of_type(name: &str) -> Datatype {
        Builtin::named(name).unwrap().into()
    }

    /// The value of `type=text`.
    fn value(typed: &str) -> Comparable {
        let (name, text) = typed.split_once('=').unwrap();
        Strings::from(of_type(name)).comparable(text, &Detached).unwrap()
    }

    #[test]
    fn spellings_of_one_value_are_equal() {
        for (one, other) in [
            ("decimal=1.0", "byte=+01"),
            ("decimal=-0.0", "integer=0"),
            ("token= a  b", "string=a b"),
            ("boolean=1", "boolean=true"),
            ("float=1e2", "float=100"),
            ("double=-0", "double=0"),
            ("dateTime=2001-01-01T00:30:00.0+01:00", "dateTime=2000-12-31T23:30:00Z"),
            ("duration=P1Y1D", "duration=P12MT24H"),
            ("NMTOKENS=a  b", "IDREFS=a b"),
        ] {
            assert_eq!(value(one), value(other), "{one} {other}");
        }
    }

    #[test]
    fn other_values_differ() {
        for (one, other) in [
            ("decimal=1", "float=1"),
            ("float=1", "double=1"),
            ("anyURI=a", "string=a"),
            ("string= a", "string=a"),
            ("time=12:00:00", "time=12:00:00Z"),
            ("duration=P1M", "duration=P30D"),
            ("NMTOKENS=a", "NMTOKEN=a"),
        ] {
            assert_ne!(value(one), value(other), "{one} {other}");
        }
    }

    #[test]
    fn the_first_member_of_a_union_decides() {
        let union = Strings::union(["int", "string"].map(|name| of_type(name).into()));
        assert_eq!(union.comparable("01", &Detached), Some(value("decimal=1")));
        assert_eq!(union.comparable("x", &Detached), Some(value("string=x")));
    }

    #[test]
    fn canonical_forms() {
        for (name, text, canonical) in [
            ("decimal", "1.00", "1.0"),
            ("decimal", "-.50", "-0.5"),
            ("integer", " +01 ", "1"),
            ("boolean", "1", "true"),
            ("float", "100", "1.0E2"),
            ("float", "0.1", "1.0E-1"),
            ("double", "-0", "0.0E1"),
            ("double", "-INF", "-INF"),
            ("dateTime", "2000-03-01T00:30:00.250+01:00", "2000-02-29T23:30:00.25Z"),
            ("dateTime", "1999-12-31T24:00:00", "2000-01-01T00:00:00"),
            ("time", "23:00:00-02:00", "01:00:00Z"),
            ("date", "-0044-03-15", "-0044-03-15"),
            ("gMonthDay", "--02-29", "--02-29"),
            ("duration", "-P01MT1.50S", "-P0Y1M0DT0H0M1.5S"),
            ("hexBinary", "cafe", "CAFE"),
            ("QName", " p:a", "p:a"),
        ] {
            assert_eq!(of_type(name).canonical(text).as_deref(), Some(canonical));
        }
        assert_eq!(of_type("byte").canonical("300"), None);
    }
}
