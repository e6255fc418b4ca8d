//! Equality and order of two values, as `eq` and `lt` have them.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hedgerow_datatypes::Builtin;
use rustc_hash::FxBuildHasher;

use super::Atomic;
use crate::Error;

fn hash(value: impl std::hash::Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn hash_number(number: f64) -> u64 {
    // Adding zero makes one of the two zeros.
    if number.is_nan() { 0 } else { hash((number + 0.0).to_be_bytes()) }
}

impl Atomic {
    /// `eq`. An untyped value counts as a string.
    pub fn equals(&self, other: &Self) -> Result<bool, Error> {
        if let Some((ours, theirs)) = self.as_text().zip(other.as_text()) {
            return Ok(ours == theirs);
        }
        Ok(match (self, other) {
            (Self::Duration(a), Self::Duration(b)) => (a.months, a.ticks) == (b.months, b.ticks),
            (Self::Moment(a), Self::Moment(b)) if a.builtin() == b.builtin() => a.instant() == b.instant(),
            (Self::Binary(a, ours), Self::Binary(b, theirs)) if ours == theirs => a == b,
            (Self::QName(a), Self::QName(b)) if a.builtin == b.builtin => a.name == b.name,
            _ => {
                self.order_if_any(other).ok_or_else(|| self.mismatch("be compared with", other))?
                    == Some(Ordering::Equal)
            }
        })
    }

    /// The order for `lt` and its kin, which is `None` if either value is NaN.
    pub fn order(&self, other: &Self) -> Result<Option<Ordering>, Error> {
        self.order_if_any(other).ok_or_else(|| self.mismatch("be less or greater than", other))
    }

    fn order_if_any(&self, other: &Self) -> Option<Option<Ordering>> {
        Some(Some(match (self, other) {
            (Self::Integer(a, _), Self::Integer(b, _)) => a.cmp(b),
            _ if self.is_numeric() && other.is_numeric() => match (self, other) {
                (Self::Double(_), _) | (_, Self::Double(_)) => {
                    return Some(self.to_double().partial_cmp(&other.to_double()));
                }
                (Self::Float(_), _) | (_, Self::Float(_)) => {
                    return Some((self.to_double() as f32).partial_cmp(&(other.to_double() as f32)));
                }
                _ => self.as_decimal()?.cmp(&other.as_decimal()?),
            },
            (Self::Boolean(a), Self::Boolean(b)) => a.cmp(b),
            (Self::Duration(a), Self::Duration(b)) if a.kind == b.kind => a.length()?.cmp(&b.length()?),
            (Self::Moment(a), Self::Moment(b)) if a.builtin() == b.builtin() && a.builtin() <= Builtin::Date => {
                a.instant().cmp(&b.instant())
            }
            // The order of UTF-8 is that of the code points.
            _ => self.as_text()?.cmp(other.as_text()?),
        }))
    }

    fn mismatch(&self, relation: &str, other: &Self) -> Error {
        Error::new("XPTY0004", format!("{} cannot {relation} {}", self.described(), other.described()))
    }

    /// A hash that values share if they are equal, or are both NaN.
    ///
    /// A float equals every decimal that rounds to it, so numbers that agree in their first seven digits may share it
    /// too. Among many such numbers, [`Atomic::hash_key_without_floats`] is the better one.
    pub fn hash_key(&self) -> u64 {
        if self.is_numeric() { hash_number(f64::from(self.to_double() as f32)) } else { self.hash_key_without_floats() }
    }

    /// A hash that values share if they are equal, or are both NaN, provided that neither is an `xs:float`.
    pub fn hash_key_without_floats(&self) -> u64 {
        match self {
            Self::Untyped(text) | Self::String(text, _) | Self::AnyUri(text) => hash(text),
            Self::Boolean(truth) => hash(truth),
            Self::Integer(..) | Self::Decimal(..) | Self::Float(_) | Self::Double(_) => hash_number(self.to_double()),
            Self::Duration(duration) => hash((duration.months, duration.ticks)),
            Self::Moment(moment) => hash(moment.instant()),
            Self::Binary(bytes, _) => hash(bytes),
            Self::QName(qualified) => hash(&qualified.name),
        }
    }
}
