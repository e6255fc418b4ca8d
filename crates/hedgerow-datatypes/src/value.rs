//! Value spaces: what a string means under a built-in type.

use std::cmp::Ordering;
use std::sync::Arc;

use bigdecimal::BigDecimal;

use crate::time::{Duration, Moment};
use crate::{Builtin, tokens};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// What a value may need from the document around it.
pub trait Context {
    /// The namespace of a prefix. The empty prefix asks for the default namespace, which is `""` if none is declared.
    fn namespace(&self, prefix: &str) -> Option<&str>;

    /// The prefix in its standard form; see [`standard_prefix`].
    fn standardize(&self, prefix: &str) -> Option<String> {
        self.namespace(prefix).map(standard_prefix)
    }

    /// Whether the document declares an unparsed entity of this name.
    fn has_entity(&self, _name: &str) -> bool {
        true
    }
}

/// FNV-1a, which unlike the standard hasher gives the same on every machine and in every release.
pub fn stable_hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// The prefix that stands for a namespace outside any document. It follows from the namespace alone, so qualified
/// names from two schemas compare as plain text.
pub fn standard_prefix(namespace: &str) -> String {
    match namespace {
        "" => String::new(),
        XML_NAMESPACE => "xml".into(),
        _ => format!("q{:016x}", stable_hash(namespace.bytes())),
    }
}

/// The context of a string that is in no document: only standard prefixes are bound.
#[derive(Clone, Copy, Debug)]
pub struct Detached;

impl Context for Detached {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        prefix.is_empty().then_some("")
    }

    fn standardize(&self, prefix: &str) -> Option<String> {
        // A standard prefix is `q` and 16 hexadecimal digits.
        (matches!(prefix, "" | "xml") || (prefix.len() == 17 && prefix.starts_with('q'))).then(|| prefix.into())
    }
}

/// A value of any primitive type. `Text` serves all that have only equality, in one spelling for each value.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Text(String),
    Decimal(BigDecimal),
    Float(f64),
    Moment(Moment),
    Duration(Duration),
}

impl Value {
    /// The value of normalized text that matches the type's lexical pattern.
    pub fn parse(builtin: Builtin, text: &str, context: &dyn Context) -> Option<Value> {
        Some(match builtin.primitive() {
            _ if builtin.is_textual() => Value::Text(text.into()),
            Builtin::Boolean => Value::Text(matches!(text, "true" | "1").to_string()),
            Builtin::Decimal => {
                let (whole, fraction) = text
                    .trim_start_matches(['+', '-'])
                    .split_once('.')
                    .unwrap_or((text.trim_start_matches(['+', '-']), ""));
                // The zeros make `.5` and `5.` numbers that the parser takes.
                let number: BigDecimal = format!("0{whole}.{fraction}0").parse().ok()?;
                Value::Decimal(if text.starts_with('-') { -number } else { number })
            }
            Builtin::Float => Value::Float(text.parse::<f32>().ok()?.into()),
            Builtin::Double => Value::Float(text.parse().ok()?),
            Builtin::Duration => Value::Duration(Duration::parse(text)?),
            Builtin::HexBinary => Value::Text(text.to_ascii_uppercase()),
            Builtin::Base64Binary => Value::Text(tokens(text).collect()),
            Builtin::QName | Builtin::Notation => {
                let (prefix, local) = text.split_once(':').unwrap_or(("", text));
                let prefix = context.standardize(prefix)?;
                Value::Text(if prefix.is_empty() { local.into() } else { format!("{prefix}:{local}") })
            }
            kind => Value::Moment(Moment::parse(kind, text)?),
        })
    }

    /// `None` if the two are neither equal nor ordered.
    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Value::Text(a), Value::Text(b)) => (a == b).then_some(Ordering::Equal),
            (Value::Decimal(a), Value::Decimal(b)) => Some(a.cmp(b)),
            // In XSD 1.0, NaN equals itself.
            (Value::Float(a), Value::Float(b)) if a.is_nan() && b.is_nan() => Some(Ordering::Equal),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(b),
            (Value::Moment(a), Value::Moment(b)) => a.compare(b),
            (Value::Duration(a), Value::Duration(b)) => a.compare(b),
            _ => None,
        }
    }
}

/// A value that a schema spells out.
#[derive(Clone, Debug)]
pub struct Literal {
    pub(crate) text: Arc<str>,
    pub(crate) namespace: Option<Arc<str>>,
    pub(crate) value: Value,
}

impl Literal {
    pub(crate) fn new(builtin: Builtin, text: &str, context: &dyn Context) -> Option<Literal> {
        let value = Value::parse(builtin, text, context)?;
        Some(match &value {
            Value::Text(standard) if builtin.is_qualified() => {
                let namespace = context.namespace(text.split_once(':').map_or("", |parts| parts.0))?;
                Literal { text: standard.as_str().into(), namespace: Some(namespace.into()), value }
            }
            _ => Literal { text: text.into(), namespace: None, value },
        })
    }

    /// The normalized text. A qualified name has its standard prefix.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How its value stands to that of another literal of the same primitive type, if the two can be compared.
    pub fn compare(&self, other: &Literal) -> Option<Ordering> {
        self.value.compare(&other.value)
    }

    /// The namespace and the local part, if this is a qualified name.
    pub fn qualified(&self) -> Option<(&str, &str)> {
        Some((self.namespace.as_deref()?, self.text.rsplit(':').next()?))
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Literal {}

impl std::hash::Hash for Literal {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

/// The digits before and after the point, without the zeros that say nothing.
pub fn significant_digits(text: &str) -> (&str, &str) {
    let digits = text.trim_start_matches(['+', '-', '0']);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    (whole, fraction.trim_end_matches('0'))
}
