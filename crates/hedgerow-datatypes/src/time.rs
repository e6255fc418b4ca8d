//! The values of dates, times and durations, and their partial orders. The input is known to be well spelled.

use std::cmp::Ordering;

use bigdecimal::BigDecimal;
use itertools::Itertools;

use crate::Builtin;

/// The seconds in a day.
pub const DAY: i128 = 86_400;

/// A point on the time line, in seconds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moment {
    pub seconds: BigDecimal,
    /// Whether it has a zone. If so, the seconds are in UTC.
    pub zoned: bool,
}

/// A date or a time as it is written. The fields that its type lacks are those of the first moment of a leap year.
#[derive(Clone, Copy, Debug)]
pub struct Fields<'a> {
    /// The seconds from the origin of [`days_before`] to the start of the minute, with no regard to the zone.
    pub minute: i128,
    /// The seconds in that minute, with their fraction.
    pub second: &'a str,
    /// The minutes by which the zone is ahead of UTC.
    pub zone: Option<i128>,
}

/// The value of a duration. Its two parts never differ in sign.
#[derive(Clone, Debug, PartialEq)]
pub struct Duration {
    /// The years and months.
    pub months: i128,
    /// The days, hours, minutes and seconds.
    pub seconds: BigDecimal,
}

/// Fields of more than 19 digits saturate, far beyond the least that the specification asks for.
fn number(digits: &str) -> i128 {
    digits.parse::<u64>().unwrap_or(u64::MAX).into()
}

/// Days from a fixed origin to the first of the month, which is counted from January of year 0.
pub fn days_before(months: i128) -> i128 {
    // Years that start in March have their leap day last.
    let year = (months - 2).div_euclid(12);
    let month = (months - 2).rem_euclid(12);
    // `(153 * month + 2) / 5` sums the lengths of the months from March, which go 31, 30, 31, 30, 31 and again.
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

/// The month, counted as for [`days_before`], and the day of that month from 1, which lie so many days from its origin.
pub fn month_and_day(days: i128) -> (i128, i128) {
    const DAYS_IN_400_YEARS: i128 = 146_097;
    // 400 years have 4,800 months. `days_before` counts from March of the year 0, so the month is a few past the
    // estimate.
    let estimate = (days * 4800).div_euclid(DAYS_IN_400_YEARS);
    let months = (estimate..estimate + 5).rfind(|&months| days_before(months) < days).unwrap_or(estimate);
    (months, days - days_before(months))
}

impl<'a> Fields<'a> {
    /// Splits a text that is well spelled for the type.
    pub fn parse(kind: Builtin, text: &'a str) -> Self {
        let (text, zone) = match text.as_bytes() {
            [.., b'Z'] => (&text[..text.len() - 1], Some(0)),
            [.., sign @ (b'+' | b'-'), _, _, b':', _, _] => {
                let (text, zone) = text.split_at(text.len() - 6);
                let minutes = number(&zone[1..3]) * 60 + number(&zone[4..]);
                (text, Some(if *sign == b'-' { -minutes } else { minutes }))
            }
            _ => (text, None),
        };
        let first_written = match kind {
            Builtin::GMonthDay | Builtin::GMonth => 1,
            Builtin::GDay => 2,
            Builtin::Time => 3,
            _ => 0,
        };
        let mut fields = ["1972", "1", "1", "0", "0", "0"];
        for (field, written) in
            fields[first_written..].iter_mut().zip(text.trim_start_matches('-').split(['-', 'T', ':']))
        {
            *field = written;
        }
        let [year, month, day, hour, minute, second] = fields;
        let year = if first_written == 0 && text.starts_with('-') { -number(year) } else { number(year) };
        // As a time of no day, 24:00:00 is 00:00:00.
        let hour = if kind == Builtin::Time { number(hour) % 24 } else { number(hour) };
        let days = days_before(year * 12 + number(month) - 1) + number(day);
        Self { minute: days * DAY + hour * 3600 + number(minute) * 60, second, zone }
    }
}

impl Moment {
    pub fn parse(kind: Builtin, text: &str) -> Option<Moment> {
        let Fields { minute, second, zone } = Fields::parse(kind, text);
        let minute_in_utc = BigDecimal::from(minute - zone.unwrap_or(0) * 60);
        Some(Moment { seconds: minute_in_utc + second.parse::<BigDecimal>().ok()?, zoned: zone.is_some() })
    }

    /// A moment without a zone may lie fourteen hours to either side.
    pub fn compare(&self, other: &Moment) -> Option<Ordering> {
        let certain = self.zoned == other.zoned || (&self.seconds - &other.seconds).abs() > 14 * 3600;
        certain.then(|| self.seconds.cmp(&other.seconds))
    }
}

impl Duration {
    /// The value of a text that is well spelled.
    pub fn parse(text: &str) -> Option<Duration> {
        let mut months = 0;
        let mut seconds = BigDecimal::from(0);
        let mut in_time = false;
        for field in text.split_inclusive(|character: char| character.is_ascii_alphabetic()) {
            let (digits, unit) = field.split_at(field.len() - 1);
            match unit {
                "T" => in_time = true,
                "Y" => months += 12 * number(digits),
                "M" if !in_time => months += number(digits),
                "D" => seconds += BigDecimal::from(DAY * number(digits)),
                "H" => seconds += BigDecimal::from(3600 * number(digits)),
                "M" => seconds += BigDecimal::from(60 * number(digits)),
                "S" => seconds += format!("0{digits}").parse::<BigDecimal>().ok()?,
                _ => {}
            }
        }
        Some(if text.starts_with('-') {
            Duration { months: -months, seconds: -seconds }
        } else {
            Duration { months, seconds }
        })
    }

    /// Durations are ordered if they are so from each of the specification's four starting months.
    pub fn compare(&self, other: &Duration) -> Option<Ordering> {
        let end = |duration: &Duration, start: i128| {
            BigDecimal::from(days_before(start + duration.months) * DAY) + &duration.seconds
        };
        let starts = [1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6];
        starts.into_iter().map(|start| end(self, start).cmp(&end(other, start))).all_equal_value().ok()
    }
}
