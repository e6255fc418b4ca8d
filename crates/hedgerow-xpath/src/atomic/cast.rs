//! Casting (F&O 17).

use std::sync::Arc;

use bigdecimal::{RoundingMode, Zero};
use hedgerow_datatypes::Builtin;

use super::parse::integer_of_type;
use super::{Atomic, AtomicType, Duration, Moment, QualifiedName, decimal};
use crate::Error;

/// Whether a moment of the one primitive type can be cast to the other.
fn has_fields_of(source: Builtin, target: Builtin) -> bool {
    let is_calendar = (Builtin::DateTime..=Builtin::GMonth).contains(&target);
    match source {
        Builtin::DateTime => is_calendar,
        Builtin::Date => is_calendar && target != Builtin::Time,
        _ => source == target,
    }
}

/// Validation lets `PT.5S` pass, so [`Atomic::parse`] must give it a value. A cast holds to XSD 1.1, which wants a digit
/// before the point.
fn starts_seconds_with_point(duration: &str) -> bool {
    duration.split_once('.').is_some_and(|(before, _)| !before.ends_with(|last: char| last.is_ascii_digit()))
}

impl Atomic {
    /// `cast as`. A string cannot be cast to a qualified name here, for that needs the namespaces of [`Atomic::parse`].
    pub fn cast(&self, target: AtomicType) -> Result<Self, Error> {
        if target == AtomicType::Any || self.kind() == target {
            return Ok(self.clone());
        }
        let Some(builtin) = target.builtin() else { return Ok(Self::Untyped(self.to_text())) };
        match (self, builtin.primitive()) {
            _ if builtin == Builtin::String => Ok(Self::string(self.to_text())),
            (Self::Untyped(text) | Self::String(text, _), Builtin::Duration) if starts_seconds_with_point(text) => {
                Err(self.outside("FORG0001", target))
            }
            (Self::Untyped(text) | Self::String(text, _), _) if !builtin.is_qualified() => {
                Self::parse(target, text, &[])
            }
            (_, Builtin::String) => Self::parse(target, &self.to_text(), &[]),
            (Self::Boolean(truth), _) if target.is_numeric() => Self::integer(i64::from(*truth)).cast(target),
            (Self::Decimal(number, _), Builtin::Boolean) => Ok(Self::Boolean(!number.is_zero())),
            (_, Builtin::Boolean) if self.is_numeric() => Ok(Self::Boolean(self.to_double().abs() > 0.0)),
            (_, Builtin::Double) if self.is_numeric() => Ok(Self::Double(self.to_double())),
            (_, Builtin::Float) if self.is_numeric() => Ok(Self::Float(self.to_double() as f32)),
            (_, Builtin::Decimal) if self.is_numeric() => self.to_exact(builtin),
            (Self::Duration(duration), Builtin::Duration) => {
                Duration::new(target, duration.months, duration.ticks).map(Self::from)
            }
            (Self::Moment(moment), _) if target == AtomicType::DateTimeStamp && moment.zone.is_none() => {
                Err(self.outside("FORG0001", target))
            }
            (Self::Moment(moment), _) if has_fields_of(moment.builtin(), builtin) => {
                Moment::new(target, moment.local, moment.zone).map(Self::from)
            }
            (Self::Binary(bytes, _), Builtin::HexBinary | Builtin::Base64Binary) => {
                Ok(Self::Binary(bytes.clone(), builtin))
            }
            (Self::QName(name), Builtin::QName | Builtin::Notation) => {
                Ok(Self::QName(Arc::new(QualifiedName { builtin, ..QualifiedName::clone(name) })))
            }
            _ => Err(Error::new("XPTY0004", format!("{} cannot be cast to {target}", self.described()))),
        }
    }

    /// A number as a decimal, or without its fraction as a value of an integer type.
    fn to_exact(&self, builtin: Builtin) -> Result<Self, Error> {
        let number = self.as_decimal().ok_or_else(|| self.outside("FOCA0002", builtin.into()))?;
        if builtin == Builtin::Decimal {
            return Ok(Self::exact(number.into_owned(), builtin));
        }
        let whole = decimal::rounded(&number, 0, RoundingMode::Down);
        integer_of_type(whole, builtin).ok_or_else(|| self.outside("FORG0001", builtin.into()))
    }

    fn outside(&self, code: &'static str, target: AtomicType) -> Error {
        Error::new(code, format!("{} is not among the values of {target}", self.described()))
    }
}
