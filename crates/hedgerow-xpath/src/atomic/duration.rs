//! Durations, and the unit in which they and moments count time.

use std::fmt::{self, Display, Formatter};

use bigdecimal::{BigDecimal, ToPrimitive};
use hedgerow_datatypes::Builtin;

use super::AtomicType;
use crate::Error;

/// The digits of a second's fraction that are kept.
pub(super) const PLACES: usize = 18;
// Lengths of time, in ticks.
pub(super) const SECOND: i128 = 10_i128.pow(PLACES as u32);
pub(super) const MINUTE: i128 = 60 * SECOND;
pub(super) const HOUR: i128 = 60 * MINUTE;
pub(super) const DAY: i128 = hedgerow_datatypes::DAY * SECOND;

/// A value of `xs:duration` or of one of its two subtypes. Its two parts never differ in sign.
#[derive(Clone, Copy, Debug)]
pub struct Duration {
    pub(super) kind: AtomicType,
    pub(super) months: i128,
    pub(super) ticks: i128,
}

pub(super) fn overflow() -> Error {
    Error::new("FODT0002", "a duration is too long: its months and its seconds must each fit in 64 bits")
}

pub(super) fn as_seconds(ticks: i128) -> BigDecimal {
    BigDecimal::new(ticks.into(), PLACES as i64).normalized()
}

/// The point and the digits of the ticks that make no whole second, or nothing if there are none.
pub(super) fn fraction(ticks: i128) -> String {
    match ticks.rem_euclid(SECOND) {
        0 => String::new(),
        part => format!(".{part:0PLACES$}").trim_end_matches('0').into(),
    }
}

impl Duration {
    /// The duration of this type, with those of the parts that the type has.
    pub(super) fn new(kind: AtomicType, months: i128, ticks: i128) -> Result<Self, Error> {
        let months = if kind == AtomicType::DayTimeDuration { 0 } else { months };
        let ticks = if kind == AtomicType::YearMonthDuration { 0 } else { ticks };
        let fits = |count: i128| count.abs() <= i64::MAX.into();
        if fits(months) && fits(ticks / SECOND) { Ok(Self { kind, months, ticks }) } else { Err(overflow()) }
    }

    /// `None` if the collapsed text does not spell a value of the type.
    pub(super) fn parse(kind: AtomicType, text: &str) -> Option<Result<Self, Error>> {
        let (date, _) = text.split_once('T').unwrap_or((text, ""));
        let has_foreign_field = match kind {
            AtomicType::YearMonthDuration => text.contains(['D', 'T']),
            AtomicType::DayTimeDuration => date.contains(['Y', 'M']),
            _ => false,
        };
        if has_foreign_field || !Builtin::Duration.is_spelled(text) {
            return None;
        }
        // Digits beyond those that are kept would only cost time.
        let mut short = String::from(text);
        if let Some(point) = text.find('.') {
            short.drain((point + 1 + PLACES).min(text.len() - 1)..text.len() - 1);
        }
        if short.split(|character: char| !character.is_ascii_digit()).any(|run| run.trim_start_matches('0').len() > 19)
        {
            return Some(Err(overflow()));
        }
        let value = hedgerow_datatypes::Duration::parse(&short)?;
        let ticks = (value.seconds * BigDecimal::from(SECOND)).to_i128().ok_or_else(overflow);
        Some(ticks.and_then(|ticks| Self::new(kind, value.months, ticks)))
    }

    /// The months or the ticks, for the two subtypes, which have only one part and so are ordered.
    pub(super) fn length(&self) -> Option<i128> {
        (self.kind != Builtin::Duration.into()).then_some(self.months + self.ticks)
    }

    /// The duration of the same subtype with another [`Duration::length`].
    pub(super) fn with_length(&self, length: i128) -> Result<Self, Error> {
        Self::new(self.kind, length, length)
    }
}

impl Display for Duration {
    /// The canonical form.
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (months, ticks) = (self.months.abs(), self.ticks.abs());
        if months == 0 && ticks == 0 {
            return out.write_str(if self.kind == AtomicType::YearMonthDuration { "P0M" } else { "PT0S" });
        }
        let fields = |out: &mut Formatter<'_>, fields: &[(i128, char)]| {
            fields.iter().filter(|field| field.0 != 0).try_for_each(|(count, unit)| write!(out, "{count}{unit}"))
        };
        out.write_str(if self.months < 0 || self.ticks < 0 { "-P" } else { "P" })?;
        fields(out, &[(months / 12, 'Y'), (months % 12, 'M'), (ticks / DAY, 'D')])?;
        if ticks % DAY != 0 {
            out.write_str("T")?;
        }
        fields(out, &[(ticks % DAY / HOUR, 'H'), (ticks % HOUR / MINUTE, 'M')])?;
        if ticks % MINUTE != 0 {
            write!(out, "{}{}S", ticks % MINUTE / SECOND, fraction(ticks))?;
        }
        Ok(())
    }
}
