//! Dates and times that Jing 20220510 refuses in a schema, since Java's calendar lacks them: `relaxng/hour-24` and
//! `relaxng/huge-year`.

use hedgerow_datatypes::{Builtin, Datatype, Detached};

/// Java's calendar ends in the year 292,278,994, so it has all years of this many digits.
const LONGEST_YEAR: usize = 8;

/// Whether Jing takes this spelling of a value of the type.
pub(super) fn is_in_calendar(builtin: Builtin, text: &str) -> bool {
    if !(Builtin::DateTime..=Builtin::GMonth).contains(&builtin) {
        return true;
    }
    let year = text.trim_start_matches('-').split(|character: char| !character.is_ascii_digit()).next();
    let has_huge_year = year.unwrap_or_default().len() > LONGEST_YEAR;
    // XSD's zones go on to -14:00. The colon tells a zone from the end of `2000-01-31`.
    let western_zone = text.get(text.len().saturating_sub("-hh:mm".len())..).and_then(|end| end.strip_prefix('-'));
    let is_too_far_west = western_zone.is_some_and(|zone| zone.contains(':') && zone > "13:00");
    // Before the year 1, Java has other leap years. Two hyphens start a day of no year.
    let is_ancient_leap_day = text.starts_with('-') && !text.starts_with("--") && text.contains("-02-29");
    !(has_huge_year || is_too_far_west || is_ancient_leap_day || text.contains("24:00:00"))
}

/// The value in a spelling that Jing takes, if it has one.
pub(super) fn respelled(builtin: Builtin, text: &str) -> Option<String> {
    if is_in_calendar(builtin, text) {
        return Some(text.into());
    }
    let value = Datatype::value(builtin, text, &Detached).ok()?;
    value.canonical(text).filter(|canonical| is_in_calendar(builtin, canonical) && value.accepts(canonical, &Detached))
}
