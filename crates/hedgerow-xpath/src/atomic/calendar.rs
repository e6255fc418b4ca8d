//! The functions on dates, times and durations (F&O 5.2, 10.5 and 10.7).

use hedgerow_datatypes::Builtin;

use super::duration::{DAY, HOUR, MINUTE, SECOND, as_seconds};
use super::moment::midnight;
use super::{Atomic, AtomicType, Duration, Moment};
use crate::Error;

/// A field of a date, a time or a duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    /// The year, or the whole years.
    Year,
    /// The month, or the months that make no year.
    Month,
    /// The day of the month, or the whole days.
    Day,
    /// The hours within a day.
    Hours,
    /// The minutes within an hour.
    Minutes,
    /// The seconds within a minute, with their fraction.
    Seconds,
    /// The zone, as a duration.
    Timezone,
}

impl Atomic {
    /// A field of a moment or a duration. `None` for a zone that it lacks, and for any other value.
    pub fn component(&self, component: Component) -> Option<Self> {
        let ((year, month, day), ticks, zone) = match self {
            Self::Moment(moment) => (moment.date(), moment.time_of_day(), moment.zone),
            Self::Duration(span) => ((span.months / 12, span.months % 12, span.ticks / DAY), span.ticks % DAY, None),
            _ => return None,
        };
        let count = match component {
            Component::Year => year,
            Component::Month => month,
            Component::Day => day,
            Component::Hours => ticks / HOUR,
            Component::Minutes => ticks % HOUR / MINUTE,
            Component::Seconds => return Some(Self::exact(as_seconds(ticks % MINUTE), Builtin::Decimal)),
            Component::Timezone => {
                return Some(Duration { kind: AtomicType::DayTimeDuration, months: 0, ticks: zone? * MINUTE }.into());
            }
        };
        count.try_into().ok().map(Self::integer)
    }

    /// `fn:adjust-dateTime-to-timezone` and its kin. With no zone, the moment loses its own.
    pub fn adjust_to_timezone(&self, zone: Option<&Self>) -> Result<Self, Error> {
        let moment = self.as_moment()?;
        let zone = zone.map(Self::as_zone).transpose()?;
        let shift = zone.zip(moment.zone).map_or(0, |(new, old)| (new - old) * MINUTE);
        Moment::new(moment.builtin().into(), moment.local + shift, zone).map(Self::from)
    }

    /// `fn:dateTime`
    pub fn date_time(date: &Self, time: &Self) -> Result<Self, Error> {
        let (day, clock) = (date.as_moment()?, time.as_moment()?);
        if day.zone.zip(clock.zone).is_some_and(|(ours, theirs)| ours != theirs) {
            let message = format!("{} and {} are in different time zones", date.described(), time.described());
            return Err(Error::new("FORG0008", message));
        }
        Moment::new(Builtin::DateTime.into(), day.local + clock.time_of_day(), day.zone.or(clock.zone)).map(Self::from)
    }

    /// The `xs:dateTime` in UTC that lies so many seconds after the start of 1970.
    pub fn from_unix_seconds(seconds: i64) -> Self {
        let local = midnight(1970 * 12, 1) + i128::from(seconds) * SECOND;
        Moment { kind: Builtin::DateTime.into(), local, zone: Some(0) }.into()
    }

    fn as_moment(&self) -> Result<&Moment, Error> {
        match self {
            Self::Moment(moment) => Ok(moment),
            _ => Err(Error::new("XPTY0004", format!("{} is not a date or a time", self.described()))),
        }
    }

    /// The minutes of a duration that stands for a time zone.
    fn as_zone(&self) -> Result<i128, Error> {
        match self {
            Self::Duration(span) if span.months == 0 && span.ticks.abs() <= 14 * HOUR && span.ticks % MINUTE == 0 => {
                Ok(span.ticks / MINUTE)
            }
            _ => {
                let message =
                    format!("{} is no time zone, which has whole minutes and at most 14 hours", self.described());
                Err(Error::new("FODT0003", message))
            }
        }
    }
}
