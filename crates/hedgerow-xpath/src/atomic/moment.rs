//! Dates and times of all eight kinds.

use std::fmt::{self, Display, Formatter};

use hedgerow_datatypes::{Builtin, Fields, days_before, month_and_day};

use super::AtomicType;
use super::duration::{DAY, HOUR, MINUTE, PLACES, SECOND, fraction};
use crate::Error;

/// The farthest year to either side.
const LAST_YEAR: i128 = 999_999_999_999;
/// The leap year that stands in where a type has no year, as it does for [`Fields`].
const SOME_YEAR: i128 = 1972;

/// A date, a time, or a part of a date.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub(super) kind: AtomicType,
    /// Its start, as the clocks of its own zone show it, in ticks from the origin of [`days_before`].
    pub(super) local: i128,
    /// The minutes by which the zone is ahead of UTC.
    pub(super) zone: Option<i128>,
}

fn overflow() -> Error {
    Error::new("FODT0001", format!("a date lies more than {LAST_YEAR} years away, which is the limit"))
}

/// The ticks at the start of a day of a month, which is counted from January of the year 0.
pub(super) fn midnight(months: i128, day: i128) -> i128 {
    (days_before(months) + day) * DAY
}

/// Whether the collapsed text spells a value of the type.
fn is_spelled(builtin: Builtin, text: &str) -> bool {
    // XSD 1.1 adds the year 0, which is a leap year as 2000 is.
    let in_year_zero = || text.strip_prefix('-').unwrap_or(text).strip_prefix("0000");
    builtin.is_spelled(text)
        || in_year_zero().is_some_and(|rest| {
            !rest.starts_with(|next: char| next.is_ascii_digit()) && builtin.is_spelled(&format!("2000{rest}"))
        })
}

impl Moment {
    /// The moment of this type at that time. The fields that the type lacks are dropped.
    pub(super) fn new(kind: AtomicType, local: i128, zone: Option<i128>) -> Result<Self, Error> {
        if !(midnight(-LAST_YEAR * 12, 1)..midnight((LAST_YEAR + 1) * 12, 1)).contains(&local) {
            return Err(overflow());
        }
        let whole = Self { kind, local, zone };
        let local = match whole.builtin() {
            Builtin::DateTime => local,
            Builtin::Date => local - whole.time_of_day(),
            Builtin::Time => midnight(SOME_YEAR * 12, 1) + whole.time_of_day(),
            part => match (part, whole.date()) {
                (Builtin::GYearMonth, (year, month, _)) => midnight(year * 12 + month - 1, 1),
                (Builtin::GYear, (year, ..)) => midnight(year * 12, 1),
                (Builtin::GMonthDay, (_, month, day)) => midnight(SOME_YEAR * 12 + month - 1, day),
                (Builtin::GMonth, (_, month, _)) => midnight(SOME_YEAR * 12 + month - 1, 1),
                (_, (.., day)) => midnight(SOME_YEAR * 12, day),
            },
        };
        Ok(Self { local, ..whole })
    }

    /// `None` if the collapsed text does not spell a value of the type.
    pub(super) fn parse(kind: AtomicType, text: &str) -> Option<Result<Self, Error>> {
        let builtin = kind.builtin().filter(|&builtin| is_spelled(builtin, text))?;
        let Fields { minute, second, zone } = Fields::parse(builtin, text);
        if kind == AtomicType::DateTimeStamp && zone.is_none() {
            return None;
        }
        let (whole, fraction) = second.split_once('.').unwrap_or((second, ""));
        let digits = whole.bytes().chain(fraction.bytes().chain(std::iter::repeat(b'0')).take(PLACES));
        let ticks = digits.fold(0, |ticks, digit| ticks * 10 + i128::from(digit - b'0'));
        Some(Self::new(kind, minute.saturating_mul(SECOND).saturating_add(ticks), zone))
    }

    /// Its primitive type.
    pub(super) fn builtin(&self) -> Builtin {
        self.kind.builtin().unwrap_or(Builtin::DateTime)
    }

    /// Its start in UTC.
    pub(super) fn instant(&self) -> i128 {
        self.local - self.zone.unwrap_or(0) * MINUTE
    }

    /// The year, the month from 1, and the day from 1.
    pub(super) fn date(&self) -> (i128, i128, i128) {
        let (months, day) = month_and_day(self.local.div_euclid(DAY));
        (months.div_euclid(12), months.rem_euclid(12) + 1, day)
    }

    pub(super) fn time_of_day(&self) -> i128 {
        self.local.rem_euclid(DAY)
    }

    /// So much later. A day that the new month lacks becomes its last (XML Schema part 2, appendix E).
    pub(super) fn plus(&self, months: i128, ticks: i128) -> Result<Self, Error> {
        let (month, day) = month_and_day(self.local.div_euclid(DAY));
        let month = month + months;
        if month.abs() > (LAST_YEAR + 1) * 12 {
            return Err(overflow());
        }
        let day = day.min(days_before(month + 1) - days_before(month));
        // A time goes round the clock, however long the duration.
        let ticks = if self.builtin() == Builtin::Time { ticks % DAY } else { ticks };
        Self::new(self.builtin().into(), midnight(month, day) + self.time_of_day() + ticks, self.zone)
    }
}

impl Display for Moment {
    /// The canonical form, in its own zone.
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.date();
        let year = format!("{}{:04}", if year < 0 { "-" } else { "" }, year.abs());
        let time = || {
            let ticks = self.time_of_day();
            format!(
                "{:02}:{:02}:{:02}{}",
                ticks / HOUR,
                ticks % HOUR / MINUTE,
                ticks % MINUTE / SECOND,
                fraction(ticks)
            )
        };
        match self.builtin() {
            Builtin::Time => out.write_str(&time()),
            Builtin::Date => write!(out, "{year}-{month:02}-{day:02}"),
            Builtin::GYearMonth => write!(out, "{year}-{month:02}"),
            Builtin::GYear => out.write_str(&year),
            Builtin::GMonthDay => write!(out, "--{month:02}-{day:02}"),
            Builtin::GDay => write!(out, "---{day:02}"),
            Builtin::GMonth => write!(out, "--{month:02}"),
            _ => write!(out, "{year}-{month:02}-{day:02}T{}", time()),
        }?;
        match self.zone {
            None => Ok(()),
            Some(0) => out.write_str("Z"),
            Some(zone) => {
                write!(out, "{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}
