//! Functions on dates, times and durations (F&O 10.5, 10.7 and 16).

use hedgerow_datatypes::Builtin;

use super::call::{Call, Outcome, optional};
use super::definition::{Function, define};
use crate::atomic::{Atomic, AtomicType, Component};
use crate::error::Error;
use crate::evaluate::Evaluator;

/// For each component, the signatures of the functions that give it.
macro_rules! components {
    ($($component:ident: $($signature:literal),+;)+) => {
        [$($(define($signature, |_, call| {
            optional(call.value(0).and_then(|value| value.component(Component::$component)))
        }),)+)+]
    };
}

pub(super) fn functions() -> Vec<Function> {
    let components = components! {
        Year: "years-from-duration(duration?)", "year-from-dateTime(dateTime?)", "year-from-date(date?)";
        Month: "months-from-duration(duration?)", "month-from-dateTime(dateTime?)", "month-from-date(date?)";
        Day: "days-from-duration(duration?)", "day-from-dateTime(dateTime?)", "day-from-date(date?)";
        Hours: "hours-from-duration(duration?)", "hours-from-dateTime(dateTime?)", "hours-from-time(time?)";
        Minutes: "minutes-from-duration(duration?)", "minutes-from-dateTime(dateTime?)", "minutes-from-time(time?)";
        Seconds: "seconds-from-duration(duration?)", "seconds-from-dateTime(dateTime?)", "seconds-from-time(time?)";
        Timezone: "timezone-from-dateTime(dateTime?)", "timezone-from-date(date?)", "timezone-from-time(time?)";
    };
    let others = [
        define("adjust-dateTime-to-timezone(dateTime?; dayTimeDuration?)", adjust),
        define("adjust-date-to-timezone(date?; dayTimeDuration?)", adjust),
        define("adjust-time-to-timezone(time?; dayTimeDuration?)", adjust),
        define("dateTime(date?, time?)", |_, call| {
            call.values(0).zip(call.values(1)).map(|(date, time)| Atomic::date_time(date, time)).collect()
        }),
        define("current-dateTime()", |evaluator, _| Ok(evaluator.now().into())),
        define("current-date()", |evaluator, _| Ok(evaluator.now().cast(Builtin::Date.into())?.into())),
        define("current-time()", |evaluator, _| Ok(evaluator.now().cast(Builtin::Time.into())?.into())),
        define("implicit-timezone()", |_, _| Ok(utc()?.into())),
    ];
    components.into_iter().chain(others).collect()
}

/// The implicit time zone. It is not the machine's, so that a document is valid everywhere or nowhere.
fn utc() -> Result<Atomic, Error> {
    Atomic::parse(AtomicType::DayTimeDuration, "PT0S", &[])
}

fn adjust(_: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    let zone = if call.arguments.len() == 1 { Some(utc()?) } else { call.value(1).cloned() };
    call.values(0).map(|moment| moment.adjust_to_timezone(zone.as_ref())).collect()
}
