//! Comparisons of one node's value with constants, as datatypes.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};
use hedgerow_grammar::Occurs;

use super::patterns::{ANYTHING, as_xsd_pattern, escaped};
use super::scope::Typed;
use crate::Condition;

/// What an expression makes of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    /// Its typed value.
    Value,
    /// Its string: as it is for [`Builtin::String`], and collapsed for [`Builtin::Token`].
    String(Builtin),
    /// Its string, made a value of this type.
    Cast(Builtin),
}

/// One item of the constant side of a comparison.
#[derive(Clone, PartialEq)]
pub(super) enum Constant {
    Text(String),
    Number(String),
    /// The whole numbers from one to another.
    Range(i64, i64),
}

/// The operator with its sides swapped.
pub(super) fn mirrored(operator: &str) -> &str {
    let pairs = [("<", ">"), ("<=", ">="), ("lt", "gt"), ("le", "ge")];
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .find(|pair| pair.0 == operator)
        .map_or(operator, |pair| pair.1)
}

/// The sign of a comparison, which may be spelled as a word: `<=` for both `<=` and `le`.
pub(super) fn sign(operator: &str) -> Option<&'static str> {
    let signs = [("eq", "="), ("ne", "!="), ("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")];
    signs.into_iter().find(|pair| operator == pair.0 || operator == pair.1).map(|pair| pair.1)
}

/// That the string is of the type with this one facet. `None` if the facet does not fit the type.
pub(super) fn with_facet(builtin: Builtin, facet: &str, value: &str) -> Option<Condition> {
    let mut datatype = Datatype::from(builtin);
    datatype.restrict(facet, value).ok()?;
    Some(datatype.into())
}

impl View {
    /// The string type that a function of strings sees.
    pub fn string(self, typed: Typed) -> Option<Builtin> {
        let of_type = |builtin: Builtin| match builtin.whitespace() {
            _ if !builtin.derives_from(Builtin::String) && builtin != Builtin::AnyUri => None,
            Whitespace::Collapse => Some(Builtin::Token),
            _ => Some(builtin),
        };
        match (self, typed) {
            (View::String(Builtin::String), Typed::As(builtin)) => of_type(builtin).or(Some(Builtin::Token)),
            (View::String(builtin), _) => Some(builtin),
            (View::Cast(builtin), _) | (View::Value, Typed::As(builtin)) => of_type(builtin),
            (View::Value, Typed::Untyped) => Some(Builtin::String),
            (View::Value, Typed::Unknown) => None,
        }
    }

    /// The number type that a comparison sees.
    pub fn number(self, typed: Typed) -> Option<Builtin> {
        match (self, typed) {
            (View::Cast(builtin), _) | (View::Value, Typed::As(builtin)) => Some(builtin),
            (View::Value, Typed::Untyped) => Some(Builtin::Double),
            _ => None,
        }
        .filter(|builtin| (Builtin::Decimal..=Builtin::Double).contains(builtin))
    }

    /// The type that the node's string must have, or else the expression raises an error. `None` if it cannot raise
    /// one.
    pub fn required_type(self, typed: Typed, constant: Option<&Constant>) -> Option<Builtin> {
        match (self, typed) {
            (View::Cast(builtin), Typed::As(own)) if own.derives_from(builtin) => None,
            (View::Cast(builtin), _) => Some(builtin).filter(|&builtin| builtin > Builtin::Token),
            (View::Value, Typed::Untyped) if !matches!(constant, Some(Constant::Text(_))) => Some(Builtin::Double),
            _ => None,
        }
    }

    /// That the value compares so with the constant.
    pub fn compared(self, typed: Typed, operator: &str, constant: &Constant) -> Option<Condition> {
        match (constant, operator) {
            (_, "!=") => {
                // A string that cannot be converted is neither equal nor unequal.
                let valid = self
                    .required_type(typed, Some(constant))
                    .map_or(Condition::TRUE, |builtin| Datatype::from(builtin).into());
                Some(Condition::all([valid, !self.compared(typed, "=", constant)?]))
            }
            (Constant::Text(text), "=") => {
                let builtin = self.string(typed)?;
                // No collapsed string equals a text with white space around it.
                let is_possible = builtin.whitespace().apply(text) == *text;
                Some(if is_possible {
                    Datatype::value(builtin, text, &Detached).ok()?.into()
                } else {
                    Condition::FALSE
                })
            }
            (Constant::Range(low, high), "=") => {
                let mut range = Datatype::from(Builtin::Integer);
                self.number(typed).filter(|builtin| builtin.derives_from(Builtin::Integer))?;
                range
                    .restrict("minInclusive", &low.to_string())
                    .and_then(|()| range.restrict("maxInclusive", &high.to_string()))
                    .ok()?;
                Some(range.into())
            }
            (Constant::Number(number), _) => {
                let own = self.number(typed)?;
                // A limit that is no value of the type, such as 1.5 or 300 for a byte, is one of a type above it.
                let mut above =
                    [own, Builtin::Integer, Builtin::Decimal].into_iter().filter(|&builtin| own.derives_from(builtin));
                let builtin = above.find(|&builtin| Datatype::from(builtin).accepts(number, &Detached))?;
                let test = match operator {
                    "=" => Datatype::value(builtin, number, &Detached).ok()?.into(),
                    "<" => with_facet(builtin, "maxExclusive", number)?,
                    "<=" => with_facet(builtin, "maxInclusive", number)?,
                    ">" => with_facet(builtin, "minExclusive", number)?,
                    _ => with_facet(builtin, "minInclusive", number)?,
                };
                Some(if builtin == own { test } else { Condition::all([Datatype::from(own).into(), test]) })
            }
            _ => None,
        }
    }

    /// That the string's length is in one of the ranges.
    pub fn has_length(self, typed: Typed, lengths: &[Occurs]) -> Option<Condition> {
        let builtin = self.string(typed)?;
        let one = |range: &Occurs| {
            let mut datatype = Datatype::from(builtin);
            datatype.restrict("minLength", &range.min.to_string()).ok()?;
            range.max.map_or(Ok(()), |max| datatype.restrict("maxLength", &max.to_string())).ok()?;
            Some(datatype.into())
        };
        lengths.iter().map(one).collect::<Option<Vec<_>>>().map(Condition::any)
    }

    /// That `matches`, `contains`, `starts-with` or `ends-with` finds the text in the string.
    pub fn searched(self, typed: Typed, function: &str, text: &str) -> Option<Condition> {
        let pattern = match function {
            "matches" => as_xsd_pattern(text)?,
            "contains" => format!("{ANYTHING}{}{ANYTHING}", escaped(text)),
            "starts-with" => format!("{}{ANYTHING}", escaped(text)),
            _ => format!("{ANYTHING}{}", escaped(text)),
        };
        with_facet(self.string(typed)?, "pattern", &pattern)
    }

    /// That a whole number leaves this remainder when it is divided by two.
    pub fn has_remainder(self, typed: Typed, remainder: &str) -> Option<Condition> {
        let builtin = self.number(typed).filter(|builtin| builtin.derives_from(Builtin::Integer))?;
        // The remainder of a negative number is negative.
        with_facet(
            builtin,
            "pattern",
            [("0", ".*[02468]"), ("1", r"\+?\d*[13579]")].into_iter().find(|pair| pair.0 == remainder)?.1,
        )
    }
}

/// Two tests of one value as a single datatype, if the first can take all facets of the second. That puts together
/// again what the printer wrote as a cast and its bounds.
pub(super) fn merged(first: &Condition, second: &Condition) -> Option<Condition> {
    let (Condition::Value(ours), Condition::Value(theirs)) = (first, second) else { return None };
    let is_same = ours.builtin() == theirs.builtin();
    if ours.literal().is_some() || theirs.literal().is_some() {
        return (is_same && ours.is_plain()).then(|| second.clone());
    }
    let is_text = ours.builtin().derives_from(Builtin::Token);
    let fits = |facet: &str| {
        is_same
            || theirs.builtin() == Builtin::Token && ours.builtin() > Builtin::Token && (is_text || facet == "pattern")
    };
    let mut both = Datatype::clone(ours);
    let facets = theirs.facets();
    let is_taken = (is_same || !facets.is_empty())
        && facets.iter().all(|(facet, value)| fits(facet) && both.restrict(facet, value).is_ok());
    is_taken.then(|| both.into())
}
