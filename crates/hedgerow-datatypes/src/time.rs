//! The values of dates, times and durations, and their partial orders. The input is known to be well spelled.

use std::cmp::Ordering;

use bigdecimal::BigDecimal;
use itertools::Itertools;

use crate::Builtin;

pub(crate) const DAY: i128 = 86_400;

/// A point on the time line, in seconds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moment {
    pub seconds: BigDecimal,
    /// Whether it has a zone. If so, the seconds are in UTC.
    pub zoned: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Duration {
    pub months: i128,
    pub seconds: BigDecimal,
}

/// Fields of more than 19 digits saturate, far beyond the least that the specification asks for.
fn number(digits: &str) -> i128 {
    digits.parse::<u64>().unwrap_or(u64::MAX).into()
}

/// Days from a fixed origin to the first of the month, which is counted from January of year 0.
pub(crate) fn days_before(months: i128) -> i128 {
    // Years that start in March have their leap day last.
    let year = (months - 2).div_euclid(12);
    let month = (months - 2).rem_euclid(12);
    // `(153 * month + 2) / 5` sums the lengths of the months from March, which go 31, 30, 31, 30, 31 and again.
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

impl Moment {
    pub fn parse(kind: Builtin, text: &str) -> Option<Moment> {
        let (text, offset) = match text.as_bytes() {
            [.., b'Z'] => (&text[..text.len() - 1], Some(0)),
            [.., sign @ (b'+' | b'-'), _, _, b':', _, _] => {
                let (text, zone) = text.split_at(text.len() - 6);
                let minutes = number(&zone[1..3]) * 60 + number(&zone[4..]);
                (text, Some(if *sign == b'-' { -minutes } else { minutes }))
            }
            _ => (text, None),
        };
        // Missing fields come from a leap year.
        let whole = match kind {
            // As a time of no day, 24:00:00 is 00:00:00.
            Builtin::Time => {
                format!("1972-01-01T{}", text.strip_prefix("24").map_or(text.into(), |rest| format!("00{rest}")))
            }
            Builtin::Date => format!("{text}T0:0:0"),
            Builtin::GYearMonth => format!("{text}-1T0:0:0"),
            Builtin::GYear => format!("{text}-1-1T0:0:0"),
            Builtin::GMonthDay => format!("1972{}T0:0:0", &text[1..]),
            Builtin::GDay => format!("1972-1{}T0:0:0", &text[2..]),
            Builtin::GMonth => format!("1972{}-1T0:0:0", &text[1..]),
            _ => text.into(),
        };
        let (year, month, day, hour, minute, second) =
            whole.trim_start_matches('-').split(['-', 'T', ':']).collect_tuple()?;
        let year = if whole.starts_with('-') { -number(year) } else { number(year) };
        let days = days_before(year * 12 + number(month) - 1) + number(day);
        let seconds = days * DAY + number(hour) * 3600 + (number(minute) - offset.unwrap_or(0)) * 60;
        Some(Moment {
            seconds: BigDecimal::from(seconds) + second.parse::<BigDecimal>().ok()?,
            zoned: offset.is_some(),
        })
    }

    /// A moment without a zone may lie fourteen hours to either side.
    pub fn compare(&self, other: &Moment) -> Option<Ordering> {
        let certain = self.zoned == other.zoned || (&self.seconds - &other.seconds).abs() > 14 * 3600;
        certain.then(|| self.seconds.cmp(&other.seconds))
    }
}

impl Duration {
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
