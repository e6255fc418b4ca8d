//! The tokens of a program. Only those of types are told apart.

use hedgerow_format::text::{Parsed, dedent};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while, take_while_m_n};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy};
use nom::combinator::{map_opt, opt, recognize, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded};

/// The words that are no label unless they are quoted.
const KEYWORDS: &str = "and as do else end extern filter fun if import import_dtd in let match namespace prefix \
    rule subtag then ty type val validate with";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TokenKind<'a> {
    Word(&'a str),
    /// A label in single quotes.
    Quoted(&'a str),
    Text(String),
    Number,
    Sign(&'a str),
    End,
}

pub(super) struct Token<'a> {
    pub kind: TokenKind<'a>,
    pub span: Span,
    /// Those since the last token.
    pub comments: Vec<String>,
}

fn word(input: &str) -> Parsed<'_, &str> {
    let rest = take_while(|next: char| next.is_ascii_alphanumeric() || "_'".contains(next));
    recognize((satisfy(|first| first.is_ascii_alphabetic() || first == '_'), rest)).parse(input)
}

pub(super) fn is_word(text: &str) -> bool {
    word(text).is_ok_and(|(rest, _)| rest.is_empty()) && !KEYWORDS.split(' ').any(|keyword| keyword == text)
}

fn string(input: &str) -> Parsed<'_, String> {
    let code = map_opt(take_while_m_n(3, 3, |digit: char| digit.is_ascii_digit()), |digits: &str| {
        digits.parse::<u8>().ok().map(char::from)
    });
    let named = alt((value('\n', char('n')), value('\r', char('r')), value('\t', char('t')), one_of("\\\"'"), code));
    let piece = alt((
        is_not("\\\"").map(String::from),
        preceded(char('\\'), named).map(String::from),
        tag("\\").map(String::from),
    ));
    delimited(char('"'), fold_many0(piece, String::new, |text, piece| text + &piece), char('"')).parse(input)
}

fn token(input: &str) -> Parsed<'_, TokenKind<'_>> {
    let long_sign = alt((tag("@.."), tag(".."), tag("{{"), tag("}}"), tag("->"), tag("<:")));
    alt((
        word.map(TokenKind::Word),
        delimited(char('\''), is_not("'\n"), char('\'')).map(TokenKind::Quoted),
        string.map(TokenKind::Text),
        value(TokenKind::Number, (digit1, opt((char('.'), digit1)))),
        alt((long_sign, recognize(anychar))).map(TokenKind::Sign),
    ))
    .parse(input)
}

/// The length of the comment that the text starts with. Comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut at = 0;
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"(*" => depth += 1,
            b"*)" if depth == 1 => return Some(at + 2),
            b"*)" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
}

/// The last token is the end.
pub(super) fn tokens<'a>(
    text: &'a str,
    file: FileId,
    breaches: &mut Vec<Diagnostic>,
) -> Result<Vec<Token<'a>>, Diagnostic> {
    let mut tokens = Vec::new();
    let mut comments = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let two = Span::new(file, start..start + 2);
        if rest.starts_with("(*") {
            let length = comment_length(rest).ok_or_else(|| Diagnostic::new(two, "this comment does not end"))?;
            comments.push(dedent(&rest[2..length - 2]));
            rest = &rest[length..];
            continue;
        } else if rest.starts_with("*)") {
            breaches.push(Diagnostic::new(two, "to XDuce, `*)` ends a comment").help("write `* )`"));
        }
        let (after, kind) = token(rest).unwrap_or((rest, TokenKind::End));
        let span = Span::new(file, start..text.len() - after.len());
        if kind == TokenKind::Sign("\"") {
            return Err(Diagnostic::new(span, "this string does not end"));
        }
        let is_last = kind == TokenKind::End;
        tokens.push(Token { kind, span, comments: std::mem::take(&mut comments) });
        if is_last {
            return Ok(tokens);
        }
        rest = after;
    }
}
