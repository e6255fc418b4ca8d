//! Reading XPath's regular expressions (F&O 7.6.1), and writing them in the engine's syntax.
//!
//! Characters, escapes and classes are XSD's, and are read by its parser. They are handed on as bare ranges, so none
//! of the engine's own ideas of a word, a space or a letter's case come into play: `^[a-c-[b]]+` becomes
//! `\A[\x{61}-\x{61}\x{63}-\x{63}]+`.

use std::fmt::Write;
use std::sync::LazyLock;

use hedgerow_datatypes::{Case, case_variants, counts, is_space, leading_set};
use hedgerow_xml::{is_name_char, is_name_start};

use crate::Error;
use crate::error::quoted;

/// How deep groups may nest. The engine recurses, and takes no more than this with what is wrapped around an atom.
const DEEPEST: usize = 50;
/// How many ranges all the sets of a pattern may have together. `\w` has some 800.
const MOST_RANGES: usize = 500_000;

/// The flags of `matches`, `replace` and `tokenize`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flags {
    dot_matches_all: bool,
    is_multiline: bool,
    ignores_spaces: bool,
    pub is_literal: bool,
    case: Case,
}

impl Flags {
    pub fn parse(text: &str) -> Result<Self, Error> {
        if !text.chars().all(|flag| "smixq".contains(flag)) {
            let message = format!("the flags of a pattern are `s`, `m`, `i`, `x` and `q`, but not {}", quoted(text));
            return Err(Error::new("FORX0001", message));
        }
        Ok(Self {
            dot_matches_all: text.contains('s'),
            is_multiline: text.contains('m'),
            ignores_spaces: text.contains('x'),
            is_literal: text.contains('q'),
            case: if text.contains('i') { Case::Insensitive } else { Case::Sensitive },
        })
    }
}

#[derive(Debug)]
enum Token {
    /// What matches one character in these ranges.
    Set(Vec<(char, char)>),
    /// Anything else, in the engine's syntax.
    Syntax(String),
}

/// A pattern that is known to be correct.
#[derive(Debug, Default)]
pub(super) struct Translation {
    tokens: Vec<Token>,
    /// The engine's number for each capturing group, from `$1` on. To the engine every group captures, because it
    /// refuses to repeat some that do not, such as `(?:^)*`.
    pub groups: Vec<usize>,
}

impl Translation {
    /// Reads a pattern, or says what is wrong with it.
    pub fn new(pattern: &str, flags: Flags) -> Result<Self, String> {
        if flags.is_literal {
            let tokens = pattern.chars().map(|one| Token::Set(case_variants(one, one, flags.case))).collect();
            return Ok(Self { tokens, groups: Vec::new() });
        }
        let tight = if flags.ignores_spaces { &without_spaces(pattern) } else { pattern };
        let mut reader = Reader { rest: tight, flags, done: Self::default(), opened: 0, open: Vec::new(), ranges: 0 };
        while !reader.rest.is_empty() {
            reader.piece()?;
        }
        if !reader.open.is_empty() {
            return Err(r"the pattern has a `(` that is never closed; write `\(` for the character".into());
        }
        Ok(reader.done)
    }

    /// The pattern for the engine, to be matched against texts that have no character above `last`.
    pub fn spelled(&self, last: char) -> String {
        let mut text = String::new();
        for token in &self.tokens {
            match token {
                Token::Syntax(syntax) => text.push_str(syntax),
                Token::Set(ranges) => {
                    spell_set(&ranges[..ranges.partition_point(|range| range.0 <= last)], last, &mut text)
                }
            }
        }
        text
    }
}

fn spell_set(ranges: &[(char, char)], last: char, text: &mut String) {
    text.push_str(if ranges.is_empty() { r"[^\x{0}-\x{10FFFF}" } else { "[" });
    for &(low, high) in ranges {
        // Writing to a string cannot fail.
        let _ = write!(text, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(low), u32::from(high.min(last)));
    }
    text.push(']');
}

/// `\i` and `\c` follow the fifth edition of XML 1.0 here, as names in documents do. XSD 1.0 has fewer characters.
fn name_escape(letter: char) -> Option<&'static [(char, char)]> {
    static INITIAL: LazyLock<Vec<(char, char)>> = LazyLock::new(|| ranges_where(is_name_start));
    static ANY: LazyLock<Vec<(char, char)>> = LazyLock::new(|| ranges_where(is_name_char));
    match letter {
        'i' => Some(&INITIAL),
        'c' => Some(&ANY),
        _ => None,
    }
}

fn ranges_where(belongs: impl Fn(char) -> bool) -> Vec<(char, char)> {
    let mut ranges: Vec<(char, char)> = Vec::new();
    for character in ('\0'..=char::MAX).filter(|&character| belongs(character)) {
        match ranges.last_mut() {
            Some((_, high)) if u32::from(*high) + 1 == u32::from(character) => *high = character,
            _ => ranges.push((character, character)),
        }
    }
    ranges
}

/// The pattern without the whitespace outside its classes, for the flag `x`.
fn without_spaces(pattern: &str) -> String {
    let mut tight = String::new();
    let mut depth = 0_usize;
    let mut is_escaped = false;
    for character in pattern.chars() {
        match character {
            _ if depth == 0 && is_space(character) => continue,
            '[' if !is_escaped => depth += 1,
            ']' if !is_escaped => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_escaped = character == '\\' && !is_escaped;
        tight.push(character);
    }
    tight
}

struct Reader<'a> {
    rest: &'a str,
    flags: Flags,
    done: Translation,
    /// How many groups the engine has been given.
    opened: usize,
    /// The engine's numbers of the groups that are not closed yet.
    open: Vec<usize>,
    ranges: usize,
}

impl Reader<'_> {
    fn eat(&mut self, expected: &str) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn write(&mut self, syntax: impl Into<String>) {
        self.done.tokens.push(Token::Syntax(syntax.into()));
    }

    /// Reads a bar, the start of a group, or an atom or the end of a group with its quantifier.
    fn piece(&mut self) -> Result<(), String> {
        if self.eat("|") {
            self.write("|");
            return Ok(());
        }
        if self.eat("(") {
            return self.open_group();
        }
        if self.eat(")") {
            self.open.pop().ok_or(r"the pattern has a `)` that closes nothing; write `\)` for the character")?;
            self.write(")");
        } else if self.eat("^") {
            // A line end that comes last starts no further line.
            self.assertion(if self.flags.is_multiline { r"(?:\A|(?<=\n)(?!\z))" } else { r"\A" });
        } else if self.eat("$") {
            self.assertion(if self.flags.is_multiline { r"(?:(?=\n)|(?<!\n)\z)" } else { r"\z" });
        } else if let [b'\\', b'1'..=b'9', ..] = self.rest.as_bytes() {
            self.back_reference()?;
        } else {
            let is_any = self.flags.dot_matches_all && self.eat(".");
            let set = if is_any {
                vec![('\0', char::MAX)]
            } else {
                leading_set(&mut self.rest, self.flags.case, name_escape)?
            };
            self.ranges += set.len();
            if self.ranges > MOST_RANGES {
                return Err("the pattern is too large".into());
            }
            self.done.tokens.push(Token::Set(set));
        }
        self.quantifier()
    }

    fn open_group(&mut self) -> Result<(), String> {
        self.opened += 1;
        if !self.eat("?:") {
            self.done.groups.push(self.opened);
        }
        if self.rest.starts_with('?') {
            return Err("XPath's patterns cannot look ahead or behind, and have no `(?` but in `(?:`".into());
        }
        if self.open.len() == DEEPEST {
            return Err(format!("the pattern nests deeper than the limit of {DEEPEST}"));
        }
        self.open.push(self.opened);
        self.write("(");
        Ok(())
    }

    /// Writes what matches no character of its own, in a group if it is to be repeated.
    fn assertion(&mut self, syntax: &str) {
        if self.rest.starts_with(['?', '*', '+', '{']) {
            self.opened += 1;
            self.write(format!("({syntax})"));
        } else {
            self.write(syntax);
        }
    }

    fn back_reference(&mut self) -> Result<(), String> {
        let digits = &self.rest[1..];
        let (number, length) = group_number(digits, self.done.groups.len());
        self.rest = &digits[length..];
        let group = self.done.groups.get(number - 1).filter(|group| !self.open.contains(group));
        let group = group.ok_or_else(|| format!("the pattern has `\\{number}` before the end of any such group"))?;
        let case = if self.flags.case == Case::Insensitive { "i" } else { "" };
        // A group that took no part in the match stands for the empty string.
        self.assertion(&format!(r"(?({group})(?{case}:\k<{group}>))"));
        Ok(())
    }

    fn quantifier(&mut self) -> Result<(), String> {
        let mut syntax = if self.eat("{") {
            let (inside, rest) = self
                .rest
                .split_once('}')
                .ok_or(r"the pattern has a `{` that is never closed; write `\{` for the character")?;
            self.rest = rest;
            let occurs = counts(inside)?;
            // No text is so long that a greater count would differ.
            let max = occurs.max.filter(|&max| max < i32::MAX as u64).map_or(String::new(), |max| max.to_string());
            format!("{{{},{max}}}", occurs.min.min(i32::MAX as u64 - 1))
        } else if let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.eat(sign)) {
            sign.into()
        } else {
            return Ok(());
        };
        syntax.extend(self.eat("?").then_some('?'));
        self.write(syntax);
        Ok(())
    }
}

/// The number after a `\` or `$`, and its length. It has one digit, and as many more as still name one of the groups.
pub(super) fn group_number(digits: &str, groups: usize) -> (usize, usize) {
    let mut found = (0, 0);
    for digit in digits.bytes().take_while(u8::is_ascii_digit) {
        let longer = found.0 * 10 + usize::from(digit - b'0');
        if found.1 > 0 && longer > groups {
            break;
        }
        found = (longer, found.1 + 1);
    }
    found
}
