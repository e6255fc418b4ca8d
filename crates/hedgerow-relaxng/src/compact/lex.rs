//! The tokens of the compact syntax. Each token parser skips the space and the comments before its token.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use hedgerow_format::text::{Parsed, Stop, fail, found};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::{is_xml_char, leading_name};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until};
use nom::character::complete::char;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use crate::vocabulary::KEYWORDS;

/// An escaped line end is a character and ends no line. These stand for the two, and no decoded text has them.
const ESCAPED_NEWLINE: char = '\u{FFFE}';
const ESCAPED_RETURN: char = '\u{FFFF}';

/// A name as written.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub prefix: Option<&'a str>,
    /// The local part, or `*`.
    pub local: &'a str,
    /// Whether a backslash keeps it from being a keyword.
    pub quoted: bool,
    pub span: Span,
}

impl<'a> Word<'a> {
    pub fn keyword(&self) -> Option<&'a str> {
        Some(self.local).filter(|local| self.prefix.is_none() && !self.quoted && KEYWORDS.contains(local))
    }
}

pub(super) struct Lexer<'a> {
    pub text: &'a str,
    file: FileId,
    /// After each escape: the offset here, and in the file.
    shifts: Vec<(usize, usize)>,
    /// How many of those lie before the place that was last asked about. The next is most often close to it.
    passed_shifts: Cell<usize>,
    /// The comments that were skipped, by their offset in the file.
    comments: RefCell<BTreeMap<u32, &'a str>>,
    /// The offsets of those that have become part of an annotation.
    claimed: RefCell<BTreeSet<u32>>,
    /// The input before and after the last space that was skipped. Each token that may come next asks for it again.
    skipped: Cell<(&'a str, &'a str)>,
}

pub(super) struct Unescaped<'a> {
    text: Cow<'a, str>,
    shifts: Vec<(usize, usize)>,
}

/// Replaces each `\x{...}`, which may stand anywhere.
pub(super) fn unescape(source: &str, file: FileId) -> Result<Unescaped<'_>, Diagnostic> {
    let mut text = String::new();
    let mut shifts = Vec::new();
    let mut done = 0;
    for at in memchr::memmem::find_iter(source.as_bytes(), "\\x") {
        // The specification allows any number of `x`.
        let Some(inside) = source[at + 1..].trim_start_matches('x').strip_prefix('{') else { continue };
        let digits = &inside[..inside.bytes().take_while(u8::is_ascii_hexdigit).count()];
        let end = source.len() - inside.len() + digits.len();
        let character =
            u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).filter(|&character| is_xml_char(character));
        let character = character.filter(|_| source[end..].starts_with('}'));
        let wrong = || {
            Diagnostic::new(
                Span::new(file, at..end),
                "an escape is `\\x{...}` with the hexadecimal code of an XML character",
            )
        };
        text.push_str(&source[done..at]);
        text.push(match character.ok_or_else(wrong)? {
            '\n' => ESCAPED_NEWLINE,
            '\r' => ESCAPED_RETURN,
            other => other,
        });
        done = end + 1;
        shifts.push((text.len(), done));
    }
    Ok(Unescaped { text: if done == 0 { source.into() } else { (text + &source[done..]).into() }, shifts })
}

fn restore_line_ends(text: &str) -> String {
    if text.is_ascii() { text.into() } else { text.replace(ESCAPED_NEWLINE, "\n").replace(ESCAPED_RETURN, "\r") }
}

/// What a comment says, given all that follows its `#`.
pub(super) fn comment_text(line: &str) -> String {
    restore_line_ends(line.strip_prefix(' ').unwrap_or(line).trim_end())
}

fn nc_name(input: &str) -> Parsed<'_, &str> {
    let name = leading_name(input);
    let (name, rest) = input.split_at(memchr::memchr(b':', name.as_bytes()).unwrap_or(name.len()));
    if name.starts_with(|first| !hedgerow_datatypes::may_only_follow_in_name(first)) {
        Ok((rest, name))
    } else {
        nom::combinator::fail().parse(input)
    }
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Unescaped<'a>, file: FileId) -> Self {
        Self {
            text: &source.text,
            file,
            shifts: source.shifts.clone(),
            passed_shifts: Cell::default(),
            comments: RefCell::default(),
            claimed: RefCell::default(),
            skipped: Cell::default(),
        }
    }

    /// Where the rest of the unescaped text starts in the file.
    pub fn offset(&self, rest: &str) -> usize {
        let here = self.text.len() - rest.len();
        let (before, after) = self.shifts.split_at(self.passed_shifts.get());
        if before.last().is_some_and(|shift| shift.0 > here) || after.first().is_some_and(|shift| shift.0 <= here) {
            self.passed_shifts.set(self.shifts.partition_point(|shift| shift.0 <= here));
        }
        self.shifts[..self.passed_shifts.get()].last().map_or(here, |shift| here - shift.0 + shift.1)
    }

    /// From the first token of `from` to the start of `to`.
    pub fn span(&self, from: &'a str, to: &'a str) -> Span {
        let end = self.offset(to);
        Span::new(self.file, self.offset(self.skip(from)).min(end)..end)
    }

    /// The input after any space and comments. Documentation is a token, and is not skipped.
    #[inline]
    pub fn skip(&self, input: &'a str) -> &'a str {
        if input.as_bytes().first().is_some_and(|&byte| byte.is_ascii_graphic() && byte != b'#') {
            return input;
        }
        let (before, after) = self.skipped.get();
        if std::ptr::eq(before, input) {
            return after;
        }
        let after = self.past_space(input);
        self.skipped.set((input, after));
        after
    }

    /// The input after any white space.
    pub fn past_blanks(mut input: &str) -> &str {
        loop {
            input =
                &input[input.bytes().position(|byte| !matches!(byte, b' ' | b'\t' | b'\n')).unwrap_or(input.len())..];
            let Some(rest) = input.strip_prefix(ESCAPED_NEWLINE) else { return input };
            input = rest;
        }
    }

    #[inline(never)]
    fn past_space(&self, mut input: &'a str) -> &'a str {
        loop {
            input = Self::past_blanks(input);
            if !input.starts_with('#') || input.starts_with("##") {
                return input;
            }
            let (comment, rest) = input.split_at(input.find('\n').unwrap_or(input.len()));
            self.comments.borrow_mut().insert(self.offset(input) as u32, &comment[1..]);
            input = rest;
        }
    }

    /// The comments before the next token as one text, if there are any. They are then not among the loose ones.
    pub fn claim_comments(&self, input: &'a str) -> Option<String> {
        if !Self::past_blanks(input).starts_with('#') {
            return None;
        }
        let gap = self.offset(input) as u32..self.offset(self.skip(input)) as u32;
        let comments = self.comments.borrow();
        self.claimed.borrow_mut().extend(comments.range(gap.clone()).map(|(offset, _)| offset));
        let lines: Vec<_> = comments.range(gap).map(|(_, line)| comment_text(line)).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// Takes the comments that nothing has claimed, by their offset in the file.
    pub fn loose_comments(&self) -> BTreeMap<u32, &'a str> {
        let mut comments = self.comments.take();
        comments.retain(|offset, _| !self.claimed.borrow().contains(offset));
        comments
    }

    pub fn expected<T>(&self, what: &str, input: &'a str) -> Result<T, nom::Err<Stop>> {
        let rest = self.skip(input);
        let (found, length) = found(rest);
        let error = Diagnostic::new(self.span(rest, &rest[length..]), format!("expected {what}, found {found}"));
        fail(if rest.starts_with("##") {
            error.help("`##` starts documentation, which must precede what it describes; use `#` for a comment")
        } else {
            error
        })
    }

    /// The input after the sign, if that is next.
    pub fn after(&self, sign: &str, input: &'a str) -> Option<&'a str> {
        self.skip(input).strip_prefix(sign)
    }

    pub fn sign(&self, sign: &str, input: &'a str) -> Result<&'a str, nom::Err<Stop>> {
        self.after(sign, input).map_or_else(|| self.expected(&format!("`{sign}`"), input), Ok)
    }

    /// A name, a keyword, or `prefix:*`, if that is next.
    pub fn word(&self, input: &'a str) -> Option<(&'a str, Word<'a>)> {
        let input = self.skip(input);
        // Most often a sign is next.
        if input.starts_with(|first: char| first.is_ascii_punctuation() && !matches!(first, '\\' | '_')) {
            return None;
        }
        let (rest, (quote, first, second)) =
            (opt(char('\\')), nc_name, opt(preceded(char(':'), alt((nc_name, tag("*")))))).parse(input).ok()?;
        Some((
            rest,
            Word {
                prefix: second.map(|_| first),
                local: second.unwrap_or(first),
                quoted: quote.is_some(),
                span: self.span(input, rest),
            },
        ))
    }

    pub fn keyword(&self, keyword: &str, input: &'a str) -> Option<&'a str> {
        self.word(input).filter(|(_, word)| word.keyword() == Some(keyword)).map(|(rest, _)| rest)
    }

    /// A name without a prefix that is no keyword.
    pub fn identifier(&self, input: &'a str) -> Parsed<'a, Word<'a>> {
        let (rest, word) = self.identifier_or_keyword(input)?;
        if word.keyword().is_none() { Ok((rest, word)) } else { self.expected("a name", input) }
    }

    /// Any name without a prefix.
    pub fn identifier_or_keyword(&self, input: &'a str) -> Parsed<'a, Word<'a>> {
        self.word(input).filter(|(_, word)| word.prefix.is_none()).map_or_else(|| self.expected("a name", input), Ok)
    }

    pub fn has_literal(&self, input: &'a str) -> bool {
        self.skip(input).starts_with(['"', '\''])
    }

    /// What one pair of quotes holds.
    pub fn segment(&self, input: &'a str) -> Parsed<'a, &'a str> {
        let start = self.skip(input);
        // Triple quotes are tried first, since each starts like a single one.
        let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| start.starts_with(quote)) else {
            return self.expected("a quoted string", input);
        };
        let body = &start[quote.len()..];
        let segment: Parsed<'a, &str> = match quote.len() {
            1 => terminated(take_till(|character| character == '\n' || quote.starts_with(character)), tag(quote))
                .parse(body),
            _ => terminated(take_until(quote), tag(quote)).parse(body),
        };
        segment.or_else(|_| fail(Diagnostic::new(self.span(start, body), "this string is not closed")))
    }

    /// A quoted string, or several joined by `~`.
    pub fn literal(&self, mut input: &'a str) -> Parsed<'a, String> {
        let mut text = String::new();
        loop {
            let (rest, segment) = self.segment(input)?;
            text += &restore_line_ends(segment);
            match self.after("~", rest) {
                Some(more) => input = more,
                None => return Ok((rest, text)),
            }
        }
    }

    /// Adjacent `##` lines, if they are next.
    pub fn documentation(&self, input: &'a str) -> Option<(&'a str, String)> {
        let mut rest = self.skip(input);
        if !rest.starts_with("##") {
            return None;
        }
        let mut lines = Vec::new();
        while let Some(line) = rest.trim_start_matches([' ', '\t']).strip_prefix("##") {
            let (line, after) = line.split_once('\n').unwrap_or((line, ""));
            let line = line.trim_start_matches('#');
            lines.push(line.strip_prefix(' ').unwrap_or(line));
            rest = after;
        }
        Some((rest, restore_line_ends(&lines.join("\n"))))
    }
}
