//! An atomic value, its type and its text.

use std::borrow::Cow;
use std::fmt::{Display, LowerExp};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bigdecimal::{BigDecimal, Signed, ToPrimitive};
use hedgerow_datatypes::{Builtin, is_space};
use hedgerow_xml::Name;
use itertools::Itertools;

use super::{AtomicType, Duration, Moment, decimal};
use crate::error::quoted;

/// An atomic value. It is cheap to clone.
#[derive(Clone, Debug)]
pub enum Atomic {
    /// Text from a document that no schema has given a type.
    Untyped(Arc<str>),
    /// A value of `xs:string` or of a subtype.
    String(Arc<str>, Builtin),
    /// `xs:anyURI`
    AnyUri(Arc<str>),
    /// `xs:boolean`
    Boolean(bool),
    /// A value of `xs:integer` or of a subtype, if it fits.
    Integer(i64, Builtin),
    /// A value of `xs:decimal`, or an integer that does not fit in [`Atomic::Integer`], with its type.
    Decimal(Arc<BigDecimal>, Builtin),
    /// `xs:float`
    Float(f32),
    /// `xs:double`
    Double(f64),
    /// A value of `xs:duration` or of a subtype.
    Duration(Arc<Duration>),
    /// A date, a time, or a part of a date.
    Moment(Arc<Moment>),
    /// `xs:hexBinary` or `xs:base64Binary`
    Binary(Arc<[u8]>, Builtin),
    /// `xs:QName` or `xs:NOTATION`
    QName(Arc<QualifiedName>),
}

/// An expanded name, with the prefix that it was written with.
#[derive(Clone, Debug)]
pub struct QualifiedName {
    /// The prefix, or `""` for none. It takes no part in comparisons.
    pub prefix: Arc<str>,
    /// The namespace and the local part.
    pub name: Name,
    pub(super) builtin: Builtin,
}

impl QualifiedName {
    /// A value of `xs:QName`.
    pub fn new(prefix: impl Into<Arc<str>>, name: Name) -> Self {
        Self { prefix: prefix.into(), name, builtin: Builtin::QName }
    }
}

/// The canonical form of a float or a double (F&O 17.1.2), with the fewest digits that tell it from its neighbours.
fn floating<T: Copy + Display + LowerExp + Into<f64> + PartialOrd>(number: T, millionth: T) -> String {
    let wide: f64 = number.into();
    if wide.is_infinite() {
        return if wide < 0.0 { "-INF" } else { "INF" }.into();
    }
    if wide.is_nan() || wide == 0.0 || (millionth.into()..1e6).contains(&wide.abs()) {
        return number.to_string();
    }
    let text = format!("{number:e}");
    text.replace('e', if text.contains('.') { "E" } else { ".0E" })
}

/// The number that a text spells as an `xs:double` or `xs:float`.
pub(super) fn parse_floating<T: std::str::FromStr>(text: &str) -> Option<T> {
    let text = text.trim_matches(is_space);
    // Rust reads the same numerals as XSD, but more words, and every word has an `n`.
    let is_word = text.bytes().any(|byte| matches!(byte, b'n' | b'N'));
    if is_word && !matches!(text, "INF" | "+INF" | "-INF" | "NaN") { None } else { text.parse().ok() }
}

impl Atomic {
    /// A value of `xs:string`.
    pub fn string(text: impl Into<Arc<str>>) -> Self {
        Self::String(text.into(), Builtin::String)
    }

    /// A value of `xs:integer`.
    pub fn integer(number: i64) -> Self {
        Self::Integer(number, Builtin::Integer)
    }

    /// A value of `xs:decimal`, or of an integer type if the number is whole and in its range.
    pub(super) fn exact(number: BigDecimal, builtin: Builtin) -> Self {
        match (builtin != Builtin::Decimal).then(|| number.to_i64()).flatten() {
            Some(small) => Self::Integer(small, builtin),
            None => Self::Decimal(Arc::new(number), builtin),
        }
    }

    /// Its type.
    pub fn kind(&self) -> AtomicType {
        AtomicType::Xsd(match self {
            Self::Untyped(_) => return AtomicType::Untyped,
            Self::Duration(duration) => return duration.kind,
            Self::Moment(moment) => return moment.kind,
            Self::String(_, builtin)
            | Self::Integer(_, builtin)
            | Self::Decimal(_, builtin)
            | Self::Binary(_, builtin) => *builtin,
            Self::AnyUri(_) => Builtin::AnyUri,
            Self::Boolean(_) => Builtin::Boolean,
            Self::Float(_) => Builtin::Float,
            Self::Double(_) => Builtin::Double,
            Self::QName(name) => name.builtin,
        })
    }

    /// Whether it is a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Integer(..) | Self::Decimal(..) | Self::Float(_) | Self::Double(_))
    }

    /// Whether it is the NaN of `xs:float` or `xs:double`.
    pub fn is_nan(&self) -> bool {
        match self {
            Self::Float(number) => number.is_nan(),
            Self::Double(number) => number.is_nan(),
            _ => false,
        }
    }

    /// The text of a value that compares as a string.
    pub fn as_text(&self) -> Option<&Arc<str>> {
        match self {
            Self::Untyped(text) | Self::String(text, _) | Self::AnyUri(text) => Some(text),
            _ => None,
        }
    }

    /// The steps that it costs to read the value, beyond the one that any value costs.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Decimal(number, _) => {
                let (digits, scale) = number.as_bigint_and_scale();
                (digits.bits() + scale.unsigned_abs()) as usize
            }
            Self::Binary(bytes, _) => bytes.len() / 16,
            _ => self.as_text().map_or(0, |text| text.len() / 16),
        }
    }

    /// The value of an integer, or the nearest that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Self::Integer(number, _) => Some(*number),
            Self::Decimal(_, Builtin::Decimal) => None,
            Self::Decimal(number, _) => Some(if number.is_negative() { i64::MIN } else { i64::MAX }),
            _ => None,
        }
    }

    /// The exact value of a finite number.
    pub(crate) fn as_decimal(&self) -> Option<Cow<'_, BigDecimal>> {
        match self {
            Self::Integer(number, _) => Some(Cow::Owned((*number).into())),
            Self::Decimal(number, _) => Some(Cow::Borrowed(number)),
            Self::Float(_) | Self::Double(_) => BigDecimal::try_from(self.to_double()).ok().map(Cow::Owned),
            _ => None,
        }
    }

    /// The value of a finite number as it is printed: one tenth for `0.1e0`, which is a little more than that.
    pub(crate) fn as_printed_decimal(&self) -> Option<Cow<'_, BigDecimal>> {
        match self {
            Self::Float(_) | Self::Double(_) => self.to_text().parse().ok().map(Cow::Owned),
            _ => self.as_decimal(),
        }
    }

    /// The value cast to `xs:string`.
    pub fn to_text(&self) -> Arc<str> {
        Arc::from(match self {
            Self::Untyped(text) | Self::String(text, _) | Self::AnyUri(text) => return text.clone(),
            Self::Boolean(truth) => truth.to_string(),
            Self::Integer(number, _) => number.to_string(),
            Self::Decimal(number, _) => decimal::canonical(number),
            Self::Float(number) => floating(*number, 1e-6),
            Self::Double(number) => floating(*number, 1e-6),
            Self::Duration(duration) => duration.to_string(),
            Self::Moment(moment) => moment.to_string(),
            Self::Binary(bytes, Builtin::HexBinary) => format!("{:02X}", bytes.iter().format("")),
            Self::Binary(bytes, _) => STANDARD.encode(bytes),
            Self::QName(qualified) if qualified.prefix.is_empty() => return qualified.name.local.clone(),
            Self::QName(qualified) => format!("{}:{}", qualified.prefix, qualified.name.local),
        })
    }

    /// `fn:number`: the value cast to `xs:double`, or NaN if it cannot be.
    pub fn to_double(&self) -> f64 {
        match self {
            Self::Untyped(text) | Self::String(text, _) => parse_floating(text).unwrap_or(f64::NAN),
            Self::Boolean(truth) => f64::from(*truth),
            Self::Integer(number, _) => *number as f64,
            Self::Decimal(number, _) => decimal::to_double(number),
            Self::Float(number) => f64::from(*number),
            Self::Double(number) => *number,
            _ => f64::NAN,
        }
    }

    /// The value with its type, for a message.
    pub fn described(&self) -> String {
        format!("{} ({})", quoted(&self.to_text()), self.kind())
    }
}

impl From<Duration> for Atomic {
    fn from(duration: Duration) -> Self {
        Self::Duration(Arc::new(duration))
    }
}

impl From<Moment> for Atomic {
    fn from(moment: Moment) -> Self {
        Self::Moment(Arc::new(moment))
    }
}
