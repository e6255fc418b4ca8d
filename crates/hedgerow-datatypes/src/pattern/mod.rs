//! XSD's regular expressions. Matching and inclusion run on the same derivatives, so they cannot disagree.

mod chars;
mod matcher;
mod name_chars;
mod parse;
mod print;

use std::sync::Arc;

pub use chars::may_only_follow_in_name;
pub(crate) use chars::{Alphabet, CharSet};
use matcher::Matcher;
pub(crate) use print::print;

pub(crate) type Regex = crate::Regular<CharSet>;

impl Regex {
    pub(crate) fn literal(text: &str) -> Regex {
        Regex::Seq(text.chars().map(|character| Regex::Leaf(CharSet::single(character))).collect())
    }

    /// An expression of this crate's own writing. The tests parse every one.
    pub(crate) fn known(source: &str) -> Arc<Regex> {
        let parsed = parse::parse(source);
        debug_assert!(parsed.is_ok(), "{source}");
        Arc::new(parsed.map_or(Regex::Choice(Vec::new()), |(regex, _)| regex))
    }
}

/// The value of a `pattern` facet.
#[derive(Clone)]
pub struct Pattern {
    source: Arc<str>,
    pub(crate) regex: Arc<Regex>,
    matcher: Arc<Matcher>,
}

impl Pattern {
    /// Parses a pattern, or says what is wrong with it.
    pub fn new(source: &str) -> Result<Self, String> {
        let (regex, bare_hyphens) = parse::parse(source)?;
        let mut source = source.to_owned();
        bare_hyphens.into_iter().rev().for_each(|offset| source.insert(offset, '\\'));
        Ok(Self { source: source.into(), regex: Arc::new(regex), matcher: Arc::default() })
    }

    pub(crate) fn known(source: &str) -> Self {
        Self { source: source.into(), regex: Regex::known(source), matcher: Arc::default() }
    }

    /// The pattern's text.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Whether the whole of `text` matches.
    pub fn matches(&self, text: &str) -> bool {
        self.matcher.matches(&self.regex, text)
    }
}

impl std::fmt::Debug for Pattern {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.source.fmt(out)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for Pattern {}

impl std::hash::Hash for Pattern {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.source.hash(state);
    }
}
