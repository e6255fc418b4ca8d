//! Tests of one atomic value, as datatypes of the string that it was made from.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};
use hedgerow_grammar::Occurs;
use hedgerow_xpath::syntax::Comparison;

use super::constants::Constant;
use super::outcome::Outcome;
use super::patterns::{ANYTHING, as_xsd_pattern, escaped};
use super::typing::{Reading, Typed};
use crate::Condition;

/// The greatest number of items that a pattern for a list is written for.
const MAX_ITEMS: u64 = 100;

/// That the string is of the type with this one facet. `None` if the facet does not fit the type.
pub(super) fn with_facet(builtin: Builtin, facet: &str, value: &str) -> Option<Condition> {
    let mut datatype = Datatype::from(builtin);
    datatype.restrict(facet, value).ok()?;
    Some(datatype.into())
}

/// The test for `=`, or its denial for `!=`. `None` for a comparison of order.
pub(super) fn equal_or_not(comparison: Comparison, is_equal: Condition) -> Option<Condition> {
    match comparison {
        Comparison::Equal => Some(is_equal),
        Comparison::NotEqual => Some(!is_equal),
        _ => None,
    }
}

fn is_number(builtin: Builtin) -> bool {
    (Builtin::Decimal..=Builtin::Double).contains(&builtin)
}

impl Reading {
    /// A string as it is.
    pub(super) const STRING: Self = Self { typed: Typed::Atomic(Builtin::String), whitespace: Whitespace::Preserve };

    /// Whether the value is its string. Any other has a canonical form, which a function of strings would see.
    pub(super) fn is_text(self) -> bool {
        match self.typed {
            Typed::Atomic(builtin) => builtin.derives_from(Builtin::String) || builtin == Builtin::AnyUri,
            other => other == Typed::Untyped,
        }
    }

    /// The string type that treats white space as this reading does.
    fn string_type(self) -> Builtin {
        match self.whitespace {
            Whitespace::Preserve => Builtin::String,
            Whitespace::Replace => Builtin::NormalizedString,
            Whitespace::Collapse => Builtin::Token,
        }
    }

    /// The value after a cast, and the strings for which that succeeds.
    pub(super) fn cast(self, target: Builtin) -> Option<(Reading, Condition)> {
        let valid = match (self.typed, target) {
            (Typed::Atomic(own), _) if own.derives_from(target) => return Some((self, Condition::TRUE)),
            (Typed::Atomic(Builtin::AnyUri), _) if !target.derives_from(Builtin::String) => return None,
            _ if !self.is_text() => return None,
            // XSD 1.1 takes any string for a URI.
            (_, Builtin::AnyUri) => Condition::TRUE,
            // Only the spelling is asked for, and a grammar would demand more of an ID.
            (_, Builtin::Id | Builtin::IdRef) => Datatype::from(Builtin::NcName).into(),
            _ => Datatype::from(target).into(),
        };
        Some((Self { typed: Typed::Atomic(target), whitespace: self.whitespace.max(target.whitespace()) }, valid))
    }

    /// A general comparison with a constant. An untyped value is cast to suit that.
    pub(super) fn compared_generally(self, comparison: Comparison, constant: &Constant) -> Option<Outcome> {
        let (value, valid) = match (self.typed, constant) {
            (Typed::Untyped, Constant::Boolean(_)) => self.cast(Builtin::Boolean)?,
            (Typed::Untyped, Constant::Decimal(_) | Constant::Double(_) | Constant::Range(..)) => {
                self.cast(Builtin::Double)?
            }
            _ => (self, Condition::TRUE),
        };
        Some(value.compared(comparison, constant)?.provided(valid))
    }

    /// A value comparison with a constant. An untyped value is taken for a string.
    pub(super) fn compared(self, comparison: Comparison, constant: &Constant) -> Option<Outcome> {
        let condition = match (self.typed, constant) {
            (Typed::List | Typed::Unknown, _) => return None,
            (_, Constant::Text(text)) if self.is_text() => equal_or_not(comparison, self.is(text)?)?,
            (Typed::Atomic(Builtin::Boolean), Constant::Boolean(other)) => {
                let passing = [false, true].into_iter().filter(|own| comparison.allows(own.cmp(other)));
                let values = passing.map(|own| Datatype::value(Builtin::Boolean, &own.to_string(), &Detached));
                Condition::any(values.flatten().map(Condition::from))
            }
            (Typed::Atomic(own), Constant::Range(low, high)) if is_number(own) => within(own, comparison, *low, *high)?,
            (Typed::Atomic(own), Constant::Decimal(number)) if is_number(own) => against(own, comparison, number)?,
            // A float is made a double after it was rounded, and no datatype does both.
            (Typed::Atomic(Builtin::Float), Constant::Double(_)) => return None,
            (Typed::Atomic(own), Constant::Double(number)) if is_number(own) => {
                against(Builtin::Double, comparison, number)?
            }
            // The two cannot be compared.
            _ => return Some(Outcome::ERROR),
        };
        Some(condition.into())
    }

    /// That the string is this text.
    fn is(self, text: &str) -> Option<Condition> {
        // No collapsed string equals a text with white space around it.
        if self.whitespace.apply(text) != text {
            return Some(Condition::FALSE);
        }
        Datatype::value(self.string_type(), text, &Detached).ok().map(Condition::from)
    }

    /// The effective boolean value (XPath 2.0, 2.4.3).
    pub(super) fn truth(self) -> Option<Outcome> {
        match self.typed {
            _ if self.is_text() => Some((!self.is("")?).into()),
            Typed::Atomic(Builtin::Boolean) => self.compared(Comparison::Equal, &Constant::Boolean(true)),
            // Not `!=`, which would hold of NaN.
            Typed::Atomic(own) if is_number(own) => Some(
                Condition::any([against(own, Comparison::Less, "0")?, against(own, Comparison::Greater, "0")?]).into(),
            ),
            Typed::Atomic(_) => Some(Outcome::ERROR),
            _ => None,
        }
    }

    /// That the string's length is in one of the ranges.
    pub(super) fn has_length(self, lengths: &[Occurs]) -> Option<Condition> {
        let one = |range: &Occurs| {
            let mut datatype = Datatype::from(self.string_type());
            datatype.restrict("minLength", &range.min.to_string()).ok()?;
            range.max.map_or(Ok(()), |max| datatype.restrict("maxLength", &max.to_string())).ok()?;
            Some(datatype.into())
        };
        lengths.iter().map(one).collect::<Option<Vec<_>>>().map(Condition::any)
    }

    /// That the number of items in the value is in the range.
    pub(super) fn has_items(self, range: Occurs) -> Option<Condition> {
        match self.typed {
            Typed::Unknown => None,
            Typed::List if range.max.unwrap_or(range.min) > MAX_ITEMS => None,
            Typed::List => {
                let max = range.max.map(|max| max.saturating_sub(1).to_string()).unwrap_or_default();
                let some =
                    with_facet(Builtin::Token, "pattern", &format!(r"\S+( \S+){{{},{max}}}", range.min.max(1) - 1))?;
                let cases = [(range.min == 0).then(|| Condition::token("")), (range.max != Some(0)).then_some(some)];
                Some(Condition::any(cases.into_iter().flatten()))
            }
            _ => Some(range.includes(Occurs::ONCE).into()),
        }
    }

    /// That `matches`, `contains`, `starts-with` or `ends-with` finds the text in the string.
    pub(super) fn searched(self, function: &str, text: &str) -> Option<Condition> {
        let pattern = match function {
            "matches" => as_xsd_pattern(text)?,
            "contains" => format!("{ANYTHING}{}{ANYTHING}", escaped(text)),
            "starts-with" => format!("{}{ANYTHING}", escaped(text)),
            _ => format!("{ANYTHING}{}", escaped(text)),
        };
        with_facet(self.string_type(), "pattern", &pattern)
    }

    /// That a whole number leaves this remainder when it is divided by two.
    pub(super) fn has_remainder(self, remainder: i64) -> Option<Condition> {
        let Typed::Atomic(builtin) = self.typed else { return None };
        // The remainder of a negative number is negative.
        let pattern = match remainder {
            _ if !builtin.derives_from(Builtin::Integer) => return None,
            0 => ".*[02468]",
            1 => r"\+?[0-9]*[13579]",
            -1 => "-[0-9]*[13579]",
            _ => return Some(Condition::FALSE),
        };
        with_facet(builtin, "pattern", pattern)
    }
}

/// That a number of this type compares so with a constant one.
fn against(own: Builtin, comparison: Comparison, number: &str) -> Option<Condition> {
    // A limit that is no value of the type, such as 1.5 or 300 for a byte, is one of a type above it.
    let mut above = [own, Builtin::Integer, Builtin::Decimal].into_iter().filter(|&builtin| own.derives_from(builtin));
    let builtin = above.find(|&builtin| Datatype::from(builtin).accepts(number, &Detached))?;
    let test = match comparison {
        Comparison::Equal => Datatype::value(builtin, number, &Detached).ok()?.into(),
        Comparison::NotEqual => return Some(!against(own, Comparison::Equal, number)?),
        Comparison::Less => with_facet(builtin, "maxExclusive", number)?,
        Comparison::LessOrEqual => with_facet(builtin, "maxInclusive", number)?,
        Comparison::Greater => with_facet(builtin, "minExclusive", number)?,
        Comparison::GreaterOrEqual => with_facet(builtin, "minInclusive", number)?,
    };
    Some(if builtin == own { test } else { Condition::all([Datatype::from(own).into(), test]) })
}

/// That a number of this type compares so with some member of a range.
fn within(own: Builtin, comparison: Comparison, low: i64, high: i64) -> Option<Condition> {
    if comparison != Comparison::Equal {
        // If any member passes, one of the two ends does.
        return Some(Condition::any([
            against(own, comparison, &low.to_string())?,
            against(own, comparison, &high.to_string())?,
        ]));
    }
    let mut range = Datatype::from(Builtin::Integer);
    range.restrict("minInclusive", &low.to_string()).ok()?;
    range.restrict("maxInclusive", &high.to_string()).ok()?;
    own.derives_from(Builtin::Integer).then(|| range.into())
}
