//! The values of one attribute, or the texts of one kind of element, and the datatype that a person would give them.

use std::sync::LazyLock;

use hedgerow_datatypes::{Builtin, Context, Datatype, Detached, is_space};
use hedgerow_grammar::{ExprId, Grammar, OrderedMap};
use hedgerow_xml::is_name_char;
use itertools::Itertools;

/// A text of more bytes than this is just text, and is not kept.
pub(crate) const MAX_VALUE_LENGTH: usize = 200;

/// An enumeration has no more values than this.
const MAX_LISTED: usize = 20;
/// Each value of an enumeration was seen twice at least, and on average this often.
const USES_FOR_A_VALUE: u64 = 5;
/// All values of an enumeration together were seen at least this often.
const MIN_USES_TO_LIST: u64 = 10;

/// With fewer values than this, an attribute is typed by all attributes of its name.
const FEW_VALUES: u64 = 8;

/// A datatype, how many values it takes to believe in it, and a quick test that leaves out what validators disagree on.
struct Candidate(Builtin, u64, fn(&str) -> bool);

/// Whether it is a decimal as a program would write it back. With a plus or a leading zero it is rather a code, as
/// `+4930123` and `01067` are.
fn is_canonical(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    [whole, fraction].iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
        && !fraction.is_empty()
        && (whole.len() <= 1 || !whole.starts_with('0'))
}

/// Whether it is such a decimal, of a size that every validator must take.
fn is_number(text: &str) -> bool {
    text.len() <= 18 && is_canonical(text)
}

/// Whether it is a measurement. `1.2E3` and `1e-5` are, but `12E3` is as likely a code, and so is a long row of digits.
fn is_measurement(text: &str) -> bool {
    text.len() <= 24
        && match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => {
                is_canonical(mantissa)
                    && exponent.len() <= 3
                    && (mantissa.contains('.') || exponent.starts_with(['-', '+']))
            }
            None => is_number(text) || is_canonical(text) && text.contains('.'),
        }
}

/// Whether it is a date or a time in everyday use: no year far from ours, no end of day, leap second or extreme zone,
/// and nothing finer than nanoseconds.
fn is_plain_date_or_time(text: &str) -> bool {
    let has_plain_year = text.starts_with(['1', '2']) && text.as_bytes().get(4) == Some(&b'-');
    (has_plain_year || text.as_bytes().get(2) == Some(&b':'))
        && text.len() <= 35
        && text.split(|letter: char| !letter.is_ascii_digit()).all(|digits| digits.len() <= 9)
        && !text.contains("24:00:00")
        && !text.contains(":60")
        && !text.contains("-13:")
        && !text.contains("-14:")
}

/// Whether it looks like a URL or a URN. Nearly any string is an `anyURI`, so the datatype alone would say nothing.
fn is_address(text: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/?=&+:".contains(&byte);
    // Validators disagree on all but the plainest hosts and ports.
    let is_host = |rest: &str| {
        let authority = rest.split(['/', '?']).next().unwrap_or_default();
        let (host, port) = authority.split_once(':').unwrap_or((authority, "80"));
        host.starts_with(char::is_alphabetic)
            && port.bytes().all(|byte| byte.is_ascii_digit())
            && port.parse::<u16>().is_ok()
    };
    let is_url = ["http://", "https://"].iter().any(|scheme| text.strip_prefix(scheme).is_some_and(is_host));
    let is_urn = text.strip_prefix("urn:").is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    (is_url || is_urn) && text.bytes().all(is_plain)
}

/// Whether libxml2 takes a value of the type with white space around it.
fn may_be_padded(builtin: Builtin) -> bool {
    !matches!(builtin, Builtin::Date | Builtin::DateTime | Builtin::Time | Builtin::Duration)
}

/// The first candidate that fits all values is taken, so the narrowest come first.
const CANDIDATES: [Candidate; 11] = [
    Candidate(Builtin::Boolean, 1, |text| matches!(text, "true" | "false")),
    Candidate(Builtin::Integer, 1, is_number),
    Candidate(Builtin::Decimal, 1, is_number),
    Candidate(Builtin::Double, 2, is_measurement),
    Candidate(Builtin::Date, 1, is_plain_date_or_time),
    Candidate(Builtin::DateTime, 1, is_plain_date_or_time),
    Candidate(Builtin::Time, 1, is_plain_date_or_time),
    Candidate(Builtin::Duration, 2, |text| text.trim_start_matches('-').starts_with('P') && text.len() <= 11),
    Candidate(Builtin::AnyUri, 3, is_address),
    Candidate(Builtin::NcName, 1, str::is_ascii),
    Candidate(Builtin::NmToken, 1, str::is_ascii),
];

static DATATYPES: LazyLock<[Datatype; CANDIDATES.len()]> =
    LazyLock::new(|| CANDIDATES.map(|candidate| candidate.0.into()));

#[derive(Clone, Default)]
pub(crate) struct Values {
    pub count: u64,
    /// Whether one was the default of a document's DTD, which not every parser supplies.
    pub is_ever_supplied: bool,
    blanks: u64,
    /// A bit for each candidate that some value has ruled out.
    ruled_out: u16,
    /// Each value with how often it was seen, until they are too many.
    distinct: OrderedMap<Box<str>, u64>,
    are_many: bool,
    /// Whether they are the names of types, which are all kept.
    are_names: bool,
}

/// Resolves every prefix to one namespace.
struct InNamespace<'a>(&'a str);

impl Context for InNamespace<'_> {
    fn namespace(&self, _: &str) -> Option<&str> {
        Some(self.0)
    }
}

impl Values {
    /// How many are not blank.
    pub fn filled(&self) -> u64 {
        self.count - self.blanks
    }

    fn make_text(&mut self) {
        self.ruled_out = u16::MAX;
        self.give_up_listing();
    }

    /// Adds the value of an attribute. With white space around it, it is just text: a validator that reads the DTD
    /// only after the document does not take that away.
    pub fn add_of_attribute(&mut self, text: &str) {
        self.add(text);
        if text.trim_matches(is_space).len() < text.len() {
            self.make_text();
        }
    }

    pub fn add(&mut self, text: &str) {
        let value = text.trim_matches(is_space);
        self.count += 1;
        if value.len() < text.len() {
            let strict = CANDIDATES.iter().positions(|candidate| !may_be_padded(candidate.0));
            strict.for_each(|bit| self.ruled_out |= 1 << bit);
        }
        if text.len() > MAX_VALUE_LENGTH {
            self.make_text();
        } else if value.is_empty() {
            self.blanks += 1;
        // A value that was seen before can rule out nothing more.
        } else if let Some(uses) = self.distinct.get_mut(value) {
            *uses += 1;
        } else {
            for (bit, Candidate(.., is_plain)) in CANDIDATES.iter().enumerate() {
                let is_possible = self.ruled_out >> bit & 1 == 0;
                if is_possible && !(is_plain(value) && DATATYPES[bit].accepts(value, &Detached)) {
                    self.ruled_out |= 1 << bit;
                }
            }
            self.list(value, 1);
        }
    }

    /// Adds the name of a type, as `{namespace}local`, and says whether it is new.
    pub fn add_name(&mut self, name: &str) -> bool {
        self.count += 1;
        self.are_names = true;
        !self.distinct.contains_key(name) && self.distinct.insert(name.into(), 1).is_none()
    }

    fn list(&mut self, value: &str, uses: u64) {
        if !self.are_many {
            *self.distinct.entry(value.into()).or_default() += uses;
        }
        if self.distinct.len() > MAX_LISTED && !self.are_names {
            self.give_up_listing();
        }
    }

    fn give_up_listing(&mut self) {
        self.are_many = true;
        self.distinct = OrderedMap::default();
    }

    pub fn merge(&mut self, other: &Values) {
        self.count += other.count;
        self.is_ever_supplied |= other.is_ever_supplied;
        self.blanks += other.blanks;
        self.ruled_out |= other.ruled_out;
        self.are_names |= other.are_names;
        other.distinct.iter().for_each(|(value, &uses)| self.list(value, uses));
        if other.are_many {
            self.give_up_listing();
        }
    }

    /// Whether a further value is unlikely to be a new one.
    fn is_enumeration(&self) -> bool {
        let is_word = |value: &str| value.starts_with(char::is_alphabetic) && value.chars().all(is_name_char);
        // After `n1` and `n2` there will be an `n3`.
        let mut stems = self.distinct.keys().map(|value| value.trim_end_matches(|last: char| last.is_ascii_digit()));
        !self.are_many
            && !stems.all_equal()
            && self.filled() >= MIN_USES_TO_LIST.max(USES_FOR_A_VALUE * self.distinct.len() as u64)
            && self.distinct.iter().all(|(value, &uses)| uses > 1 && is_word(value))
    }

    /// The choice of the distinct values.
    fn listed(&self, grammar: &mut Grammar) -> ExprId {
        let value = |text: &str| match text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
            Some((namespace, local)) if self.are_names => {
                Datatype::value(Builtin::QName, local, &InNamespace(namespace))
            }
            _ => Datatype::value(Builtin::Token, text, &Detached),
        };
        let values = self
            .distinct
            .keys()
            .sorted()
            .map(|text| value(text).map_or(ExprId::TEXT, |value| grammar.data(value)))
            .collect_vec();
        grammar.choice(values)
    }

    /// The built-in types that these name, if they name no other.
    pub fn builtins(&self) -> Option<Vec<Builtin>> {
        let builtin = |name: &str| Builtin::named(name.strip_prefix("{http://www.w3.org/2001/XMLSchema}")?);
        self.distinct.keys().map(|name| builtin(name)).collect()
    }

    /// Whether an attribute's type is better taken from all attributes of its name.
    pub fn are_few(&self) -> bool {
        self.count < FEW_VALUES && !self.are_names
    }

    /// The datatype or the enumeration for these values. With fewer values than `least_words`, single words are just
    /// text.
    pub fn expr(&self, grammar: &mut Grammar, least_words: u64) -> ExprId {
        let is_believed =
            |&(bit, candidate): &(usize, &Candidate)| self.ruled_out >> bit & 1 == 0 && self.filled() >= candidate.1;
        let builtin = CANDIDATES.iter().enumerate().find(is_believed).map(|entry| entry.1.0);
        let is_word = builtin.is_none_or(|builtin| builtin.derives_from(Builtin::Token));
        let value = match builtin {
            // An XSD needs the types that were named, even where there are plainly more.
            _ if self.are_names && self.distinct.len() > MAX_LISTED => {
                let parts = [self.listed(grammar), grammar.data(Builtin::QName.into())];
                grammar.choice(parts)
            }
            _ if self.are_names || (is_word && self.is_enumeration()) => self.listed(grammar),
            // A word that may be missing is too much like any text.
            Some(builtin) if !is_word || (self.blanks == 0 && self.count >= least_words) => {
                grammar.data(builtin.into())
            }
            _ => return ExprId::TEXT,
        };
        if self.blanks > 0 { grammar.optional(value) } else { value }
    }
}
