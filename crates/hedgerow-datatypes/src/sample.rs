//! Strings that are likely to be in a set, or near its edge. The caller checks each.

use bigdecimal::BigDecimal;
use fastrand::Rng;
use itertools::Itertools;

use crate::pattern::Regex;
use crate::strings::Set;
use crate::value::Value;
use crate::{Bound, Builtin, Datatype, Detached, Difference, Strings};

/// The longest text that is made to meet a length facet.
const LONGEST_TEXT: usize = 100_000;

/// A random item. The index is drawn in 32 bits, so that a seed gives the same on every machine.
fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> Option<&'a T> {
    items.get(rng.u32(..items.len().max(1) as u32) as usize)
}

/// The length, if a text that long is worth making.
fn affordable(length: u64) -> Option<usize> {
    usize::try_from(length).ok().filter(|&length| length <= LONGEST_TEXT)
}

impl Builtin {
    /// Ordinary values, on which all validators agree.
    fn typical(self) -> &'static [&'static str] {
        match self {
            Builtin::Language => &["en", "de-CH", "fr"],
            Builtin::Boolean => &["true", "false", "1", "0"],
            Builtin::Decimal | Builtin::Float | Builtin::Double => &["1", "0.5", "0", "-1", "42", "-2.25"],
            Builtin::Duration => &["P1D", "PT30M", "P1Y", "-P1D"],
            Builtin::DateTime => &["2001-01-01T12:00:00", "2024-02-29T08:30:00Z"],
            Builtin::Time => &["12:00:00", "08:30:00Z"],
            Builtin::Date => &["2001-01-01", "2024-02-29"],
            Builtin::GYearMonth => &["2001-01", "2024-12"],
            Builtin::GYear => &["2001", "2024"],
            Builtin::GMonthDay => &["--01-01", "--12-24"],
            Builtin::GDay => &["---01", "---28"],
            Builtin::GMonth => &["--01", "--12"],
            Builtin::HexBinary => &["00", "CAFE"],
            Builtin::Base64Binary => &["AAAA", "aGVkZ2U="],
            Builtin::AnyUri => &["x", "urn:example:x", "a/b.xml"],
            Builtin::QName | Builtin::Notation => &["x", "name", "xml:x"],
            Builtin::NmTokens => &["x", "x y", "1"],
            Builtin::String | Builtin::NormalizedString | Builtin::Token => &["x", "text", "two words", "1"],
            _ if self.derives_from(Builtin::Integer) => &["1", "0", "-1", "2", "42"],
            _ => &["x", "name", "y"],
        }
    }
}

impl Bound {
    /// The limit, and texts for values on either side of it.
    fn neighbours(&self) -> Vec<String> {
        let text = &self.limit.text;
        let mut found = vec![text.to_string()];
        match &self.limit.value {
            Value::Decimal(number) => {
                let steps = [1, 10, 1_000_000].map(|divisor| BigDecimal::from(1) / BigDecimal::from(divisor));
                found.extend(
                    steps
                        .iter()
                        .flat_map(|step| [number + step, number - step])
                        .map(|n| n.normalized().to_plain_string()),
                );
            }
            Value::Float(number) => {
                let near = [1.0, 0.001, number.abs() / 2.0].into_iter().flat_map(|step| [number + step, number - step]);
                found.extend(near.filter(|near| near.is_finite()).map(|near| format!("{near:?}")));
            }
            _ => {
                // A date or a duration: each field in turn is one more, and one less.
                for digits in text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()) {
                    let at = digits.as_ptr().addr() - text.as_ptr().addr();
                    let width = digits.len();
                    let near =
                        digits.parse::<u32>().into_iter().flat_map(|n| [n.saturating_add(1), n.saturating_sub(1)]);
                    found.extend(near.map(|near| format!("{}{near:0width$}{}", &text[..at], &text[at + width..])));
                }
            }
        }
        found
    }
}

impl Datatype {
    fn of_length(&self, length: u64) -> Option<String> {
        let length = affordable(length)?;
        Some(match self.builtin {
            Builtin::HexBinary => "00".repeat(length),
            Builtin::Base64Binary => "AAAA".repeat(length / 3) + ["", "AA==", "AAA="][length % 3],
            builtin if builtin.item().is_some() => vec!["x"; length].join(" "),
            _ => "x".repeat(length),
        })
    }

    /// Strings that are probably in the type, the most ordinary first.
    fn likely(&self) -> Vec<String> {
        if let Some(literal) = &self.literal {
            return vec![literal.text.to_string()];
        }
        let mut found = self.builtin.typical().iter().map(|&text| text.to_owned()).collect_vec();
        found.extend(self.bounds.iter().flatten().flat_map(Bound::neighbours));
        found.extend((self.length.min > 0).then(|| self.of_length(self.length.min)).flatten());
        let rng = &mut Rng::with_seed(1);
        let matching =
            self.patterns.iter().flat_map(|pattern| [&*pattern.regex; 6]).filter_map(|regex| random_match(regex, rng));
        // Short texts make the best examples, unless they are empty or have spaces at an end.
        found.extend(matching.sorted_by_key(|text| (text.trim() != text || text.is_empty(), text.len())));
        found
    }

    /// Strings just inside and just outside its lengths and bounds.
    fn edge_cases(&self) -> Vec<String> {
        let min = self.length.min;
        let max = self.length.max;
        let lengths = [min.checked_sub(1), max, max.and_then(|max| max.checked_add(1))].into_iter().flatten();
        let mut found = lengths.filter_map(|length| self.of_length(length)).collect_vec();
        found.extend(self.range().iter().flatten().flat_map(Bound::neighbours));
        found
    }
}

fn random_match(regex: &Regex, rng: &mut Rng) -> Option<String> {
    let mut sets = Vec::new();
    regex.random_word(rng, &mut sets)?;
    sets.into_iter().map(|set| pick(&set.preferred(), rng).copied()).collect()
}

impl Strings {
    /// The text with enough spaces after it to be longer than any greatest length in the set, if that has one.
    pub(crate) fn padded_past_limits(&self, text: &str) -> Option<String> {
        let longest = self.datatypes().into_iter().filter_map(|datatype| datatype.length.max).max()?;
        let length = affordable(longest.saturating_add(1))?;
        Some(text.to_owned() + &" ".repeat(length.saturating_sub(text.chars().count())))
    }

    pub(crate) fn likely(&self) -> Vec<String> {
        match &*self.0 {
            Set::Atom(datatype) => datatype.likely(),
            Set::Union(union) => union.members.iter().take(64).flat_map(Strings::likely).collect(),
            Set::Except(base, _) => base.likely(),
            Set::List(_) => {
                let rng = &mut Rng::with_seed(1);
                (0..8).filter_map(|_| self.guess(rng)).sorted_by_key(|text| (text.is_empty(), text.len())).collect()
            }
        }
    }

    pub(crate) fn edge_cases(&self) -> Vec<String> {
        let odd = ["", "%", "x y", "-", "0.5", "1e1"].map(str::to_owned);
        let datatypes = self.datatypes().into_iter().filter(|datatype| datatype.literal.is_none());
        // A value that is excepted is the one way out of its set.
        let is_exception = |member: &&Strings| matches!(&*member.0, Set::Except(..));
        let excepted = self.members().iter().filter(is_exception).flat_map(Strings::datatypes);
        let excepted = excepted.filter_map(|datatype| Some(datatype.literal.as_ref()?.text.to_string())).take(16);
        odd.into_iter().chain(datatypes.take(16).flat_map(Datatype::edge_cases)).chain(excepted).collect()
    }

    /// Whether the text, perhaps the edge of some range of numbers, is here a year that validators cannot hold.
    pub(crate) fn reads_as_huge_year(&self, text: &str) -> bool {
        text.trim_start_matches('-').len() > 8 && self.builtin_for(text, &Detached) == Some(Builtin::GYear)
    }

    /// A random string that is probably in the set.
    fn guess(&self, rng: &mut Rng) -> Option<String> {
        match &*self.0 {
            Set::Atom(datatype) => match pick(&datatype.patterns, rng) {
                Some(pattern) => random_match(&pattern.regex, rng),
                None => pick(&datatype.likely(), rng).cloned(),
            },
            Set::Union(union) => pick(&union.members, rng)?.guess(rng),
            Set::Except(base, _) => base.guess(rng),
            Set::List(model) => {
                let mut items = Vec::new();
                model.random_word(rng, &mut items)?;
                let is_token = |item: &Strings, text: &str| {
                    !text.is_empty() && !text.contains(crate::is_space) && item.contains(text, &Detached)
                };
                let token = |item: &Strings| (0..12).filter_map(|_| item.guess(rng)).find(|text| is_token(item, text));
                Some(items.into_iter().map(token).collect::<Option<Vec<_>>>()?.join(" "))
            }
        }
    }

    /// A random string of the set, if one can be found.
    pub fn sample(&self, rng: &mut Rng) -> Option<String> {
        let guess = (0..20).filter_map(|_| self.guess(rng)).find(|text| self.contains(text, &Detached));
        guess.or_else(|| if let Difference::Example(text) = self.example() { Some(text) } else { None })
    }
}
