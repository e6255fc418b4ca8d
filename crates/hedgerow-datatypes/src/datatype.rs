//! A built-in type with facets, or one value of it.

use std::cmp::Ordering;

use hedgerow_automata::Occurs;

use crate::value::{Value, significant_digits};
use crate::{Builtin, Context, Detached, Literal, Pattern, Whitespace, tokens};

/// One end of a range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub(crate) limit: Literal,
    pub(crate) inclusive: bool,
}

/// The two ends of a range, each with the order in which allowed values stand to it.
pub(crate) const SIDES: [Ordering; 2] = [Ordering::Greater, Ordering::Less];

impl Bound {
    fn admits(&self, value: &Value, side: Ordering) -> bool {
        value.compare(&self.limit.value).is_some_and(|order| order == side || (self.inclusive && order.is_eq()))
    }

    fn implies(&self, other: &Bound, side: Ordering) -> bool {
        let order = self.limit.value.compare(&other.limit.value);
        order.is_some_and(|order| order == side || (order.is_eq() && (other.inclusive || !self.inclusive)))
    }
}

/// An atomic type. Of each kind of facet it keeps the tightest, so its facets never contradict XSD's rules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Datatype {
    pub(crate) builtin: Builtin,
    pub(crate) literal: Option<Literal>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) length: Occurs,
    pub(crate) bounds: [Option<Bound>; 2],
    pub(crate) total_digits: Option<u64>,
    pub(crate) fraction_digits: Option<u64>,
}

impl From<Builtin> for Datatype {
    fn from(builtin: Builtin) -> Self {
        let patterns = Vec::new();
        let bounds = [None, None];
        Self {
            builtin,
            literal: None,
            patterns,
            length: Occurs::STAR,
            bounds,
            total_digits: None,
            fraction_digits: None,
        }
    }
}

impl Datatype {
    /// The type that has just one value.
    pub fn value(builtin: Builtin, text: &str, context: &dyn Context) -> Result<Self, String> {
        Ok(Self { literal: Some(Self::parse_literal(builtin, text, context)?), ..builtin.into() })
    }

    fn parse_literal(builtin: Builtin, text: &str, context: &dyn Context) -> Result<Literal, String> {
        let normal = builtin.whitespace().apply(text);
        let valid = Self::from(builtin).accepts(text, context);
        let literal = valid.then(|| Literal::new(builtin, &normal, context)).flatten();
        literal.ok_or_else(|| format!("`{text}` is not a value of type {}", builtin.name()))
    }

    /// The built-in type beneath.
    pub fn builtin(&self) -> Builtin {
        self.builtin
    }

    /// The one value, if the type has just one. Such a type has no facets.
    pub fn literal(&self) -> Option<&Literal> {
        self.literal.as_ref()
    }

    /// The same facets on a related built-in type, such as `NCName` for `ID`.
    pub fn rebased(&self, builtin: Builtin) -> Self {
        Self { builtin, ..self.clone() }
    }

    /// Whether this is a built-in type and no more.
    pub fn is_plain(&self) -> bool {
        *self == self.builtin.into()
    }

    /// Whether every string is accepted.
    pub fn is_universal(&self) -> bool {
        self.builtin <= Builtin::Token && self.is_plain()
    }

    /// Whether the type has a `pattern`, and so cares how a value is spelled.
    pub fn has_patterns(&self) -> bool {
        !self.patterns.is_empty()
    }

    /// The pattern that [`Datatype::facets`] gives as this text.
    pub fn pattern(&self, source: &str) -> Option<&Pattern> {
        self.patterns.iter().find(|pattern| pattern.source() == source)
    }

    /// Adds a facet, or says why it cannot be added.
    pub fn restrict(&mut self, facet: &str, value: &str) -> Result<(), String> {
        let builtin = self.builtin;
        // The types that have a length.
        let measured = !builtin.is_ordered() && builtin != Builtin::Boolean;
        let decimal = builtin.primitive() == Builtin::Decimal;
        let count = |least: Builtin| {
            let digits = Self::parse_literal(least, value, &Detached)?;
            Ok::<u64, String>(digits.text.trim_start_matches(['+', '-']).parse().unwrap_or(u64::MAX))
        };
        let at_most = |old: Option<u64>, new: u64| Some(old.map_or(new, |old| old.min(new)));
        match facet {
            "pattern" => {
                let pattern = Pattern::new(value)?;
                self.patterns.extend((!self.patterns.contains(&pattern)).then_some(pattern));
            }
            "length" | "minLength" | "maxLength" if measured => {
                let count = count(Builtin::NonNegativeInteger)?;
                // XSD 1.0 lets every qualified name pass a length facet.
                if facet != "maxLength" && !builtin.is_qualified() {
                    self.length.min = self.length.min.max(count);
                }
                if facet != "minLength" && !builtin.is_qualified() {
                    self.length.max = at_most(self.length.max, count);
                }
            }
            "totalDigits" if decimal => {
                self.total_digits = at_most(self.total_digits, count(Builtin::PositiveInteger)?)
            }
            "fractionDigits" if decimal => {
                let count = count(Builtin::NonNegativeInteger)?;
                // An integer has no fraction anyway, so the facet would say nothing.
                self.fraction_digits = at_most(self.fraction_digits, count).filter(|_| builtin == Builtin::Decimal);
            }
            "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive" if builtin.is_ordered() => {
                // The lower bound is the first of the two.
                let end = usize::from(facet.starts_with("max"));
                let bound = Bound {
                    limit: Self::parse_literal(builtin, value, &Detached)?,
                    inclusive: facet.ends_with("Inclusive"),
                };
                if !self.bounds[end].as_ref().is_some_and(|old| old.implies(&bound, SIDES[end])) {
                    self.bounds[end] = Some(bound);
                }
            }
            _ => return Err(format!("type {} has no facet `{facet}`", builtin.name())),
        }
        Ok(())
    }

    /// Applies a `whiteSpace` facet. All that it can do is turn one string type into another.
    pub fn normalize(&mut self, whitespace: Whitespace) {
        if whitespace > self.builtin.whitespace() {
            self.builtin = if whitespace == Whitespace::Replace { Builtin::NormalizedString } else { Builtin::Token };
        }
    }

    /// The facets by name, in a form that both XSD and RELAX NG take. Every `pattern` must match.
    pub fn facets(&self) -> Vec<(&'static str, String)> {
        // A built-in list has one item at least, which need not be said.
        let least = u64::from(self.builtin.item().is_some());
        let min = self.length.min;
        let max = self.length.max;
        let fraction = self.fraction_digits.map(|digits| digits.min(self.total_digits.unwrap_or(digits)));
        let counts = [
            ("length", max.filter(|&max| max == min)),
            ("minLength", Some(min).filter(|_| min > least && max != Some(min))),
            ("maxLength", max.filter(|&max| max != min)),
            ("totalDigits", self.total_digits),
            ("fractionDigits", fraction),
        ];
        // Jing 20220510 reads each bound as a value of the type so far, so the bounds go first: `relaxng/late-bound`.
        let mut facets = Vec::new();
        for (bound, names) in
            self.bounds.iter().zip([["minExclusive", "minInclusive"], ["maxExclusive", "maxInclusive"]])
        {
            facets
                .extend(bound.iter().map(|bound| (names[usize::from(bound.inclusive)], bound.limit.text.to_string())));
        }
        facets.extend(counts.into_iter().filter_map(|(name, count)| Some((name, count?.to_string()))));
        facets.extend(self.patterns.iter().map(|pattern| ("pattern", pattern.source().to_owned())));
        facets
    }

    /// Whether the lengths or the bounds leave no value.
    pub fn is_contradictory(&self) -> bool {
        let least = self.length.min.max(self.builtin.item().is_some().into());
        self.length.max.is_some_and(|max| max < least)
            || match self.range() {
                [Some(low), Some(high)] => {
                    let order = low.limit.value.compare(&high.limit.value);
                    // A value between two bounds would put them in order.
                    order.is_none_or(|order| order.is_gt() || (order.is_eq() && !(low.inclusive && high.inclusive)))
                }
                _ => false,
            }
    }

    /// The bounds in force: the facets, or those of the integer type.
    pub(crate) fn range(&self) -> [Option<Bound>; 2] {
        let (least, greatest) = self.builtin.integer_range();
        let built_in = |limit: i128| {
            let limit =
                Literal { text: limit.to_string().into(), namespace: None, value: Value::Decimal(limit.into()) };
            Bound { limit, inclusive: true }
        };
        [
            self.bounds[0].clone().or_else(|| least.map(built_in)),
            self.bounds[1].clone().or_else(|| greatest.map(built_in)),
        ]
    }

    /// Whether the text spells a value of this type.
    pub fn accepts(&self, text: &str, context: &dyn Context) -> bool {
        let builtin = self.builtin;
        let text = builtin.whitespace().apply(text);
        // Enumerations ask each of their values in turn, so these two quick answers come first.
        if let Some(literal) = self.literal.as_ref().filter(|_| builtin.is_textual()) {
            return *literal.text == *text;
        }
        if self.literal.as_ref().and_then(Literal::qualified).is_some_and(|(_, local)| !text.ends_with(local)) {
            return false;
        }
        let spelled = builtin.lexical().into_iter().chain(&self.patterns).all(|pattern| pattern.matches(&text));
        let declared = !matches!(builtin, Builtin::Entity | Builtin::Entities)
            || tokens(&text).all(|name| context.has_entity(name));
        if !spelled || !declared || !self.has_length_of(&text) || !self.has_digits_of(&text) {
            return false;
        }
        // Parsing the value is the costly part, and only these facets need it.
        if self.literal.is_none() && self.bounds == [None, None] && !builtin.is_qualified() {
            return true;
        }
        Value::parse(builtin, &text, context).is_some_and(|value| {
            self.literal.iter().all(|literal| value.compare(&literal.value) == Some(Ordering::Equal))
                && self
                    .bounds
                    .iter()
                    .zip(SIDES)
                    .all(|(bound, side)| bound.iter().all(|bound| bound.admits(&value, side)))
        })
    }

    fn has_length_of(&self, text: &str) -> bool {
        let length = || match self.builtin {
            Builtin::HexBinary => text.len() / 2,
            Builtin::Base64Binary => text.bytes().filter(|byte| !b" =".contains(byte)).count() * 3 / 4,
            builtin if builtin.item().is_some() => tokens(text).count(),
            _ => text.chars().count(),
        } as u64;
        self.length == Occurs::STAR || self.length.includes(Occurs::new(length(), Some(length())))
    }

    fn has_digits_of(&self, text: &str) -> bool {
        if self.builtin.primitive() != Builtin::Decimal {
            return true;
        }
        let (whole, fraction) = significant_digits(text);
        let (least, greatest) = self.builtin.integer_range();
        // The text is a well-spelled integer here, so parsing fails only if it is too large.
        let integer = || text.parse().unwrap_or(if text.starts_with('-') { i128::MIN } else { i128::MAX });
        least.is_none_or(|least| least <= integer())
            && greatest.is_none_or(|greatest| integer() <= greatest)
            && self.total_digits.is_none_or(|most| (whole.len() + fraction.len()) as u64 <= most)
            && self.fraction_digits.is_none_or(|most| fraction.len() as u64 <= most)
    }

    /// Whether each value of `other` passes all facets here but the patterns.
    pub(crate) fn has_values_of(&self, other: &Datatype) -> bool {
        let are_qualified = self.builtin.is_qualified() && other.builtin.is_qualified();
        if (self.builtin.primitive() != other.builtin.primitive() && !are_qualified)
            || self.builtin.whitespace() != other.builtin.whitespace()
        {
            return false;
        }
        if let Some(literal) = &other.literal {
            return Datatype { patterns: Vec::new(), ..self.clone() }.accepts(&literal.text, &Detached);
        }
        let at_most = |ours: Option<u64>, theirs: Option<u64>| {
            ours.is_none_or(|ours| theirs.is_some_and(|theirs| theirs <= ours))
        };
        let ours = self.range();
        let theirs = other.range();
        let within =
            |end: usize| ours[end].iter().all(|ours| theirs[end].iter().any(|theirs| theirs.implies(ours, SIDES[end])));
        self.literal.is_none()
            && self.length.includes(other.length)
            && (within(0) && within(1))
            && at_most(self.total_digits, other.total_digits)
            && at_most(
                self.fraction_digits,
                other.fraction_digits.or(other.builtin.derives_from(Builtin::Integer).then_some(0)),
            )
    }

    /// Whether this type bounds only the length, and allows that of each text of `other`, whose blanks are not collapsed.
    fn has_lengths_of(&self, other: &Datatype) -> bool {
        let keeps_length = |builtin| matches!(builtin, Builtin::String | Builtin::NormalizedString);
        let may_shorten = self.builtin == Builtin::Token && self.length.min == 0;
        (keeps_length(self.builtin) || may_shorten)
            && keeps_length(other.builtin)
            && self.literal.is_none()
            && self.patterns.is_empty()
            && self.length.includes(other.length)
    }

    /// Whether the hierarchy and the facets alone show that this type accepts all that `other` does.
    pub fn plainly_includes(&self, other: &Datatype) -> bool {
        let spelling = self.builtin.lexical();
        let spelled = spelling == other.builtin.lexical()
            || other.builtin.derives_from(self.builtin)
            || (other.literal.is_some() && other.builtin.is_textual());
        // Every name, qualified or not, is also one name token.
        let takes_any_name = matches!(self.builtin, Builtin::NmToken | Builtin::NmTokens) && self.is_plain();
        self.is_universal()
            || self.has_lengths_of(other)
            || (takes_any_name && (other.builtin.is_qualified() || other.builtin.derives_from(Builtin::Name)))
            || (spelled
                && self.patterns.iter().all(|pattern| other.patterns.contains(pattern))
                && self.has_values_of(other))
    }
}
