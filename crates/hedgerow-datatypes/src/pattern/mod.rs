//! XSD's regular expressions. Matching and inclusion run on the same derivatives, so they cannot disagree.

mod advice;
mod alphabet;
mod chars;
mod matcher;
mod name_chars;
mod parse;
mod print;
mod regex;
mod syntax;
mod workarounds;

use std::sync::Arc;

use itertools::Itertools;

pub(crate) use alphabet::Alphabet;
pub(crate) use chars::CharSet;
pub use chars::{Case, case_variants, may_only_follow_in_name};
use matcher::Matcher;
use parse::Flaw;
pub use parse::{counts, leading_set};
pub(crate) use regex::Regex;
use syntax::Branches;

impl Regex {
    /// An expression of this crate's own writing. The tests parse every one.
    pub(crate) fn known(source: &str) -> Arc<Regex> {
        let parsed = parse::parse(source);
        debug_assert!(parsed.is_ok(), "{source}");
        Arc::new(parsed.map_or(Regex::Choice(Vec::new()), |(tree, _)| tree.regex()))
    }

    /// The expression as a pattern that libxml2, Xerces and Jing read alike.
    pub(crate) fn spelled(&self) -> String {
        let mut tree = print::tree(self);
        workarounds::respell(&mut tree);
        tree.to_string()
    }
}

/// The value of a `pattern` facet.
#[derive(Clone)]
pub struct Pattern {
    source: Arc<str>,
    pub(crate) regex: Arc<Regex>,
    matcher: Arc<Matcher>,
    /// What it is for, in words, if it is of our own making.
    pub(crate) meaning: Option<Arc<str>>,
}

impl Pattern {
    /// Parses a pattern, or says what is wrong with it. The one breach that it lets pass is a bare hyphen in a class.
    pub fn new(source: &str) -> Result<Self, String> {
        let (tree, flaws) = parse::parse(source)?;
        match flaws.into_iter().find(|&flaw| flaw != Flaw::InnerHyphen) {
            Some(flaw) => Err(format!("in a pattern, {flaw}")),
            None => Ok(Self::of(&tree)),
        }
    }

    /// Parses a pattern whose meaning is clear, or says why it is not. If it breaches the specification all the same,
    /// a message says how, and [`Pattern::source`] is a correct spelling.
    pub fn mended(source: &str) -> Result<(Self, Option<String>), String> {
        let (tree, flaws) = parse::parse(source)?;
        let breaches = (!flaws.is_empty()).then(|| format!("in a pattern, {}", flaws.iter().unique().format(", and ")));
        Ok((Self::of(&tree), breaches))
    }

    fn of(tree: &Branches) -> Self {
        Self { source: tree.to_string().into(), regex: Arc::new(tree.regex()), matcher: Arc::default(), meaning: None }
    }

    pub(crate) fn known(source: &str) -> Self {
        Self { source: source.into(), regex: Regex::known(source), matcher: Arc::default(), meaning: None }
    }

    /// The pattern's text, with a backslash before each hyphen that stands for itself in a class.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// An equal pattern, if Xerces or libxml2 would refuse or misread [`Pattern::source`]. What their tables of Unicode
    /// categories lack is not made up for.
    pub fn for_xsd(&self) -> Option<String> {
        self.respelled(self.tree_for_xsd()?)
    }

    /// An equal pattern, if Jing would refuse or misread [`Pattern::source`].
    pub fn for_jing(&self) -> Option<String> {
        let (mut tree, _) = parse::parse(&self.source).ok()?;
        workarounds::respell_for_jing(&mut tree).then(|| self.respelled(tree))?
    }

    /// Like [`Pattern::for_jing`], but only if Jing may not load the pattern at all. In a copy of a schema, a pattern
    /// that Jing merely misreads stays, so that Jing judges documents as it did before.
    pub fn for_loading_in_jing(&self) -> Option<String> {
        let (mut tree, _) = parse::parse(&self.source).ok()?;
        workarounds::has_block_unknown_to_jing(&mut tree).then(|| self.for_jing())?
    }

    fn respelled(&self, tree: Branches) -> Option<String> {
        let respelled = tree.to_string();
        // Respelling can add a level to a pattern that is at the limit of nesting.
        (respelled != *self.source && parse::parse(&respelled).is_ok()).then_some(respelled)
    }

    /// Whether a count is too large for Xerces and libxml2, even after [`Pattern::for_xsd`].
    pub fn has_huge_count(&self) -> bool {
        let Some(mut tree) = self.source.contains('{').then(|| self.tree_for_xsd()).flatten() else { return false };
        let mut largest = 0;
        tree.for_each_piece(&mut |piece| largest = largest.max(piece.occurs.max.unwrap_or(piece.occurs.min)));
        // Both hold a count in 32 bits. Seen in libxml2 2.9.14: `patterns/huge-count`.
        i32::try_from(largest).is_err()
    }

    fn tree_for_xsd(&self) -> Option<Branches> {
        let (mut tree, _) = parse::parse(&self.source).ok()?;
        workarounds::respell(&mut tree);
        Some(tree)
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

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn correct_patterns_need_no_mending() {
        for source in ["", "a|", "()", "^a$", "[-a]", "[^a-]", "[a-c-]", "[a--[a]]", r"[\^a^]", r"\p{IsGreek}{01,2}"] {
            let (pattern, breach) = Pattern::mended(source).unwrap();
            assert_eq!(breach, None, "{source}");
            assert_eq!(pattern.source().replace(r"\-", "-"), source);
        }
    }

    #[test]
    fn harmless_breaches_are_mended() {
        for (source, correct, reason) in [
            (r"\$\d\/\$", r"$\d/$", "`$` may not have a backslash before it, and `/` may"),
            (r#"[\:\"]\ "#, r#"[:"] "#, "a space may not"),
            (r"[\!-\/]", "[!-/]", "`!` may not"),
            (r"[\w-.]", r"[\w\-.]", "hyphen"),
            ("[a-c-e]", r"[a-c\-e]", "hyphen"),
            (r"[a-\d]", r"[a\-\d]", "hyphen"),
            ("a]}", r"a\]\}", r"`\]`"),
        ] {
            let (pattern, breach) = Pattern::mended(source).unwrap();
            assert_eq!(pattern.source(), correct);
            assert!(breach.unwrap().contains(reason), "{source}");
            assert_eq!(Pattern::mended(correct), Ok((pattern.clone(), None)));
            assert_eq!(Pattern::new(correct), Ok(pattern));
            assert_eq!(Pattern::new(source).is_ok(), reason == "hyphen", "{source}");
        }
    }

    #[test]
    fn unclear_patterns_are_refused_with_advice() {
        for (source, advice) in [
            ("(?:a)", "a plain `(`"),
            ("(?=a)", "look ahead"),
            ("a+?", "write `+`"),
            ("a{2}{3}", "parentheses"),
            (r"\ba", "edge of a word"),
            (r"(a)\1", "refer back"),
            (r"\u0041", "`&#x41;`"),
            (r"\xé€", "character reference"),
            ("a{,3}", "`{0,3}`"),
            ("a{1, 3}", "`{1,3}`"),
            ("a{é}", r"`\{`"),
            ("a{3,1}", "smaller"),
            (r"\p{InGreek}", "`IsGreek`"),
            (r"\p{IsLatin1Supplement}", "`IsLatin-1Supplement`"),
            (r"\p{IsNowhere}", "no category or block"),
            (r"\pL", "braces"),
            ("[+--]", "`--`"),
            ("[--/]", "`--`"),
            ("[z-a]", "backwards"),
            ("[a-[b]c]", "come last"),
            ("[a-", "never closed"),
            ("a)", "closes nothing"),
            ("a\\", "ends in a backslash"),
        ] {
            let message = Pattern::mended(source).unwrap_err();
            assert!(message.contains(advice), "{source}: {message}");
        }
    }
}
