//! Functions on numbers, and those that make one value of many (F&O 6.4 and 15.4).

use std::cmp::Ordering;

use hedgerow_datatypes::Builtin;

use super::call::{Call, Outcome, string};
use super::definition::{Function, Implicit, define};
use crate::atomic::{Arithmetic, Atomic, AtomicType};
use crate::error::Error;
use crate::sequence::Sequence;
use crate::text::format_number;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("number(atomic?)", |_, call| {
            Ok(Atomic::Double(call.value(0).map_or(f64::NAN, Atomic::to_double)).into())
        })
        .or(Implicit::Item),
        define("abs(numeric?)", |_, call| call.values(0).map(Atomic::abs).collect()),
        define("floor(numeric?)", |_, call| call.values(0).map(Atomic::floor).collect()),
        define("ceiling(numeric?)", |_, call| call.values(0).map(Atomic::ceiling).collect()),
        define("round(numeric?)", |_, call| call.values(0).map(Atomic::round).collect()),
        define("round-half-to-even(numeric?; integer)", |_, call| {
            call.values(0).map(|number| number.round_half_to_even(call.integer(1).unwrap_or(0))).collect()
        }),
        define("format-number(numeric?, string) -> string", |_, call| {
            string(format_number(call.value(0).unwrap_or(&Atomic::Double(f64::NAN)), call.text(1))?)
        })
        .only_in_xslt(),
        define("sum(atomic*; atomic?)", |_, mut call| match sum(&call)? {
            Some(sum) => Ok(sum.into()),
            None if call.arguments.len() == 2 => Ok(call.take(1)),
            None => Ok(0_usize.into()),
        }),
        define("avg(atomic*)", |_, call| {
            let count = Atomic::integer(call.items(0).len() as i64);
            sum(&call)?.map(|sum| sum.arithmetic(Arithmetic::Divide, &count)).into_iter().collect()
        }),
        define("min(atomic*; string)", |_, call| extreme(&call, Ordering::Less)),
        define("max(atomic*; string)", |_, call| extreme(&call, Ordering::Greater)),
    ]
}

/// The values of the first argument, with untyped text as numbers.
fn typed_values(call: &Call<'_>) -> impl Iterator<Item = Result<Atomic, Error>> {
    call.values(0).map(|value| match value {
        Atomic::Untyped(_) => value.cast(Builtin::Double.into()),
        _ => Ok(value.clone()),
    })
}

fn sum(call: &Call<'_>) -> Result<Option<Atomic>, Error> {
    let mut sum: Option<Atomic> = None;
    for value in typed_values(call) {
        let value = value?;
        let first = sum.as_ref().unwrap_or(&value);
        let is_duration = matches!(value.kind(), AtomicType::DayTimeDuration | AtomicType::YearMonthDuration);
        if !((value.is_numeric() && first.is_numeric()) || (is_duration && value.kind() == first.kind())) {
            return Err(Error::new("FORG0006", format!("{} cannot be added to this sum", value.described())));
        }
        sum = Some(sum.map_or(Ok(value.clone()), |sum| sum.arithmetic(Arithmetic::Add, &value))?);
    }
    Ok(sum)
}

/// The least or the greatest value, in the type to which all can be promoted.
fn extreme(call: &Call<'_>, wanted: Ordering) -> Outcome {
    call.check_collation(1)?;
    let values: Vec<Atomic> = typed_values(call).collect::<Result<_, _>>()?;
    let Some(mut best) = values.first() else { return Ok(Sequence::EMPTY) };
    for value in &values {
        let order = value.order(best).map_err(|error| Error { code: "FORG0006", ..error })?;
        if value.is_nan() || order == Some(wanted) {
            best = value;
        }
    }
    let has = |builtin: Builtin| values.iter().any(|value| value.kind().derives_from(builtin.into()));
    let common = match best {
        Atomic::AnyUri(_) => Some(Builtin::String).filter(|&builtin| has(builtin)),
        _ => [Builtin::Double, Builtin::Float].into_iter().find(|&builtin| has(builtin)),
    };
    Ok(common.map_or_else(|| Ok(best.clone()), |builtin| best.cast(builtin.into()))?.into())
}
