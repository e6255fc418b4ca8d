//! `matches`, `replace` and `tokenize` (F&O 7.6).

use std::sync::OnceLock;

use fancy_regex::RegexBuilder;
use hedgerow_automata::budgets::REGEX_BACKTRACKING;

use super::regex_syntax::{Flags, Translation, group_number};
use crate::Error;
use crate::error::quoted;

/// The most bytes that the automaton of a pattern may take.
const LARGEST_AUTOMATON: usize = 32 << 20;
/// The most bytes that `replace` may give.
const LONGEST_RESULT: usize = 1 << 28;

/// A regular expression of XPath, with its flags.
#[derive(Debug)]
pub struct Regex {
    /// The pattern as messages quote it.
    quoted: String,
    flags: Flags,
    translation: Translation,
    /// An engine for texts in ASCII, and one for all others, each built when it is first needed. A class such as `\w`
    /// makes a large automaton, nearly all of it for characters that few texts have.
    engines: [OnceLock<Result<fancy_regex::Regex, Error>>; 2],
    matches_empty: OnceLock<Result<bool, Error>>,
}

/// A part of the third argument of `replace`.
enum Replacement<'a> {
    Text(&'a str),
    /// What the engine's group of this number matched.
    Group(usize),
}

impl Regex {
    /// Reads a pattern, or says what is wrong with it or its flags.
    pub fn new(pattern: &str, flags: &str) -> Result<Self, Error> {
        let flags = Flags::parse(flags)?;
        let quoted = quoted(pattern);
        let translation = Translation::new(pattern, flags)
            .map_err(|reason| Error::new("FORX0002", format!("{quoted} is not a regular expression: {reason}")))?;
        Ok(Self { quoted, flags, translation, engines: Default::default(), matches_empty: OnceLock::new() })
    }

    fn engine(&self, input: &str) -> Result<&fancy_regex::Regex, Error> {
        let (slot, last) = if input.is_ascii() { (&self.engines[0], '\x7F') } else { (&self.engines[1], char::MAX) };
        let build = || {
            RegexBuilder::new(&self.translation.spelled(last))
                .backtrack_limit(REGEX_BACKTRACKING as usize)
                .delegate_size_limit(LARGEST_AUTOMATON)
                .build()
                .map_err(|_| self.over_limit("is too large"))
        };
        slot.get_or_init(build).as_ref().map_err(Error::clone)
    }

    fn over_limit(&self, fault: &str) -> Error {
        Error { message: format!("the pattern {} {fault}", self.quoted), ..Error::exhausted() }
    }

    fn too_slow(&self) -> Error {
        self.over_limit("takes more steps to match than the limit allows")
    }

    /// Whether some part of the input matches.
    pub fn is_match(&self, input: &str) -> Result<bool, Error> {
        self.engine(input)?.is_match(input).map_err(|_| self.too_slow())
    }

    /// The engine, for a function that would get nowhere with a pattern that matches the empty string.
    fn advancing_engine(&self, input: &str) -> Result<&fancy_regex::Regex, Error> {
        if self.matches_empty.get_or_init(|| self.is_match("")).clone()? {
            let message = format!("the pattern {} matches the empty string, so it cannot divide a text", self.quoted);
            return Err(Error::new("FORX0003", message));
        }
        self.engine(input)
    }

    /// The input with each match replaced.
    pub fn replace(&self, input: &str, replacement: &str) -> Result<String, Error> {
        let engine = self.advancing_engine(input)?;
        let parts = self.replacement(replacement)?;
        let mut result = String::new();
        let mut done = 0;
        for captures in engine.captures_iter(input) {
            let captures = captures.map_err(|_| self.too_slow())?;
            let Some(whole) = captures.get(0) else { continue };
            result.push_str(&input[done..whole.start()]);
            done = whole.end();
            for part in &parts {
                result.push_str(match part {
                    Replacement::Text(text) => text,
                    Replacement::Group(number) => captures.get(*number).map_or("", |group| group.as_str()),
                });
                if result.len() > LONGEST_RESULT {
                    return Err(self.over_limit("and its replacement make a text that is longer than the limit"));
                }
            }
        }
        Ok(result + &input[done..])
    }

    fn replacement<'a>(&self, whole: &'a str) -> Result<Vec<Replacement<'a>>, Error> {
        let groups = &self.translation.groups;
        let mut parts = Vec::new();
        let mut rest = whole;
        while let Some(special) = rest.find(['\\', '$']).filter(|_| !self.flags.is_literal) {
            parts.push(Replacement::Text(&rest[..special]));
            let after = &rest[special + 1..];
            rest = match rest.as_bytes()[special..] {
                [b'\\', b'\\' | b'$', ..] => {
                    parts.push(Replacement::Text(&after[..1]));
                    &after[1..]
                }
                [b'$', b'0'..=b'9', ..] => {
                    let (number, length) = group_number(after, groups.len());
                    // `$0` is the whole match, and a group that does not exist is empty.
                    let group = number.checked_sub(1).map_or(Some(&0), |index| groups.get(index));
                    parts.extend(group.copied().map(Replacement::Group));
                    &after[length..]
                }
                _ => {
                    let advice = r"write `$1` for a group, and `\$` and `\\` for those characters";
                    let message = format!("the replacement {} has a stray `$` or `\\`; {advice}", quoted(whole));
                    return Err(Error::new("FORX0004", message));
                }
            };
        }
        parts.push(Replacement::Text(rest));
        Ok(parts)
    }

    /// The parts of the input between the matches. An empty input has none.
    pub fn tokenize<'a>(&self, input: &'a str) -> Result<Vec<&'a str>, Error> {
        let engine = self.advancing_engine(input)?;
        if input.is_empty() {
            return Ok(Vec::new());
        }
        engine.split(input).map(|token| token.map_err(|_| self.too_slow())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Regex;

    #[test]
    fn patterns_match_as_xpath_has_it() {
        for (pattern, flags, matching, other) in [
            ("^[a-z-[aeiou]]+$", "", "xyz", "xyz\n"),
            (r"^\w\d\$$", "", "é٣$", "_3$"),
            (r"\p{IsGreek}", "", "aβ", "ab"),
            (r"^\i[\c]*\C$", "", "é𝒳- ", "1a "),
            ("a.b", "", "aéb", "a\rb"),
            ("a.b", "s", "a\nb", "ab"),
            ("^b$", "m", "a\nb\nc", "ab"),
            ("^$", "m", "a\n\nb", "a\n"),
            ("[^Q]", "i", "r", "q"),
            (r"\p{Lu}", "i", "A", "a"),
            (r"^a b[ ]\ d", "x", "ab 1", "a b 1"),
            ("a.(", "qi", "A.(", "ab("),
            (r"^(?:x)(a|b)\1$", "", "xaa", "xab"),
            (r"^(é)\1$", "i", "éÉ", "ée"),
            (r"^(a)?b\1*c\10$", "", "bc0", "bac0"),
            ("^*(?:)+a{2,99999999999}?", "", "baa", "a"),
        ] {
            let regex = Regex::new(pattern, flags).unwrap();
            assert_eq!((regex.is_match(matching), regex.is_match(other)), (Ok(true), Ok(false)), "{pattern}");
        }
    }

    #[test]
    fn other_dialects_are_refused() {
        for pattern in ["(?=a)", r"\b", "a**", "a{,1}", "(a", "a)", r"(a\1)", r"\1", r"\/", "[a", "]", &"(".repeat(99)]
        {
            assert_eq!(Regex::new(pattern, "").unwrap_err().code, "FORX0002", "{pattern}");
        }
        assert_eq!(Regex::new("a", "g").unwrap_err().code, "FORX0001");
    }

    #[test]
    fn matches_are_replaced_or_divide_the_text() {
        let regex = Regex::new("(?:a)(b+?)(x)?", "").unwrap();
        assert_eq!(regex.replace("-abb-", r"[$0|$1|$2|$3|$10|\$]").unwrap(), "-[ab|b|||b0|$]b-");
        assert_eq!(regex.replace("", "$").unwrap_err().code, "FORX0004");
        assert_eq!(regex.tokenize("ab1abab").unwrap(), ["", "1", "", ""]);
        assert_eq!(Regex::new("a*", "").unwrap().tokenize("b").unwrap_err().code, "FORX0003");
    }

    #[test]
    fn costly_patterns_run_into_a_limit() {
        let matched = |pattern: &str| Regex::new(pattern, "").unwrap().is_match(&"a".repeat(60));
        assert_eq!(matched("^(a|aa)*b"), Ok(false));
        assert_eq!(matched(&format!(r"(a){}\1*{}", "(".repeat(50), ")".repeat(50))), Ok(true));
        assert!(matched(r"^(a|aa)*\1[bc]").unwrap_err().is_exhausted());
        assert!(matched("a{2000000000}").map_or_else(|error| error.is_exhausted(), |found| !found));
    }
}
