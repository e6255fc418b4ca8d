//! Reading a value of a given type from text.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bigdecimal::{BigDecimal, Signed, ToPrimitive};
use hedgerow_datatypes::Builtin;
use hedgerow_xml::{Name, is_name, is_name_token, is_nc_name, namespace_in};

use super::value::parse_floating;
use super::{Atomic, AtomicType, Duration, Moment, QualifiedName, decimal};
use crate::Error;
use crate::error::quoted;

fn is_in_range(number: i128, builtin: Builtin) -> bool {
    let (least, greatest) = builtin.integer_range();
    least.is_none_or(|least| least <= number) && greatest.is_none_or(|greatest| number <= greatest)
}

/// The value of an integer type, if the whole number is in its range.
pub(super) fn integer_of_type(number: BigDecimal, builtin: Builtin) -> Option<Atomic> {
    let nearest = number.to_i128().unwrap_or(if number.is_negative() { i128::MIN } else { i128::MAX });
    is_in_range(nearest, builtin).then(|| Atomic::exact(number, builtin))
}

fn integer(builtin: Builtin, text: &str) -> Result<Option<Atomic>, Error> {
    Ok(match text.parse::<i64>() {
        Ok(small) => is_in_range(small.into(), builtin).then_some(Atomic::Integer(small, builtin)),
        Err(_) if decimal::is_spelled(text) && !text.contains('.') => integer_of_type(decimal::parse(text)?, builtin),
        Err(_) => None,
    })
}

fn is_string_of(builtin: Builtin, text: &str) -> bool {
    match builtin {
        Builtin::NmToken => is_name_token(text),
        Builtin::Name => is_name(text),
        _ if builtin.derives_from(Builtin::NcName) => is_nc_name(text),
        _ => builtin.is_spelled(text),
    }
}

fn bytes(builtin: Builtin, text: &str) -> Option<Vec<u8>> {
    if builtin == Builtin::Base64Binary {
        return STANDARD.decode(text.replace(' ', "")).ok();
    }
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    text.as_bytes().chunks(2).map(|pair| Some((digit(pair.first())? * 16 + digit(pair.get(1))?) as u8)).collect()
}

fn qualified(builtin: Builtin, text: &str, namespaces: &[(Arc<str>, Arc<str>)]) -> Result<Option<Atomic>, Error> {
    let (prefix, local) = text.split_once(':').unwrap_or(("", text));
    if !is_nc_name(local) || (text != local && !is_nc_name(prefix)) {
        return Ok(None);
    }
    let namespace = namespace_in(namespaces, prefix)
        .filter(|namespace| prefix.is_empty() || !namespace.is_empty())
        .ok_or_else(|| Error::new("FONS0004", format!("the prefix of {} is not declared", quoted(text))))?;
    let name = QualifiedName { prefix: prefix.into(), name: Name::new(namespace, local), builtin };
    Ok(Some(Atomic::QName(Arc::new(name))))
}

impl Atomic {
    /// The value that a text spells. Only a qualified name needs `namespaces`, which are pairs of prefix and namespace.
    pub fn parse(kind: AtomicType, text: &str, namespaces: &[(Arc<str>, Arc<str>)]) -> Result<Self, Error> {
        let Some(builtin) = kind.builtin() else { return Ok(Self::Untyped(text.into())) };
        let normal = &*builtin.whitespace().apply(text);
        let value = match builtin.primitive() {
            Builtin::Double => parse_floating(normal).map(Self::Double),
            Builtin::Float => parse_floating(normal).map(Self::Float),
            Builtin::Decimal if builtin != Builtin::Decimal => integer(builtin, normal)?,
            Builtin::Decimal if decimal::is_spelled(normal) => Some(Self::exact(decimal::parse(normal)?, builtin)),
            Builtin::String => is_string_of(builtin, normal).then(|| Self::String(normal.into(), builtin)),
            Builtin::AnyUri => Some(Self::AnyUri(normal.into())),
            Builtin::Boolean if matches!(normal, "true" | "1") => Some(Self::Boolean(true)),
            Builtin::Boolean if matches!(normal, "false" | "0") => Some(Self::Boolean(false)),
            Builtin::Duration => Duration::parse(kind, normal).transpose()?.map(Self::from),
            Builtin::HexBinary | Builtin::Base64Binary => {
                bytes(builtin, normal).map(|bytes| Self::Binary(bytes.into(), builtin))
            }
            Builtin::QName | Builtin::Notation => qualified(builtin, normal, namespaces)?,
            calendar if (Builtin::DateTime..=Builtin::GMonth).contains(&calendar) => {
                Moment::parse(kind, normal).transpose()?.map(Self::from)
            }
            _ => None,
        };
        value.ok_or_else(|| Error::new("FORG0001", format!("{} is not a value of type {kind}", quoted(text))))
    }

    /// The value of a numeric literal: a double if it has an exponent, else a decimal if it has a point.
    pub fn number_literal(text: &str) -> Result<Self, Error> {
        let builtin = match text {
            _ if text.contains(['e', 'E']) => Builtin::Double,
            _ if text.contains('.') => Builtin::Decimal,
            _ => Builtin::Integer,
        };
        Self::parse(builtin.into(), text, &[])
    }
}
