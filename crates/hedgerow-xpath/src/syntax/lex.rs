//! Splits an expression into tokens. XPath reserves no words, so only the parser can tell an operator from a name.

use std::fmt;

use hedgerow_xml::{is_name_char, is_name_start};
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

/// Why a text is not an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// What is wrong.
    pub message: String,
    /// Where, in bytes from the start of the text.
    pub offset: usize,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name, perhaps with a prefix.
    Name(&'a str),
    /// `prefix:*`
    AnyWithPrefix(&'a str),
    /// `*:local`
    AnyWithLocal(&'a str),
    Number(&'a str),
    /// A string literal with its quotes.
    Text(&'a str),
    Symbol(&'static str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Name(text) | Token::Number(text) | Token::Symbol(text) => write!(formatter, "`{text}`"),
            Token::AnyWithPrefix(prefix) => write!(formatter, "`{prefix}:*`"),
            Token::AnyWithLocal(local) => write!(formatter, "`*:{local}`"),
            Token::Text(_) => formatter.write_str("a string"),
            Token::End => formatter.write_str("the end of the expression"),
        }
    }
}

/// Longer symbols come first, or `<` would take the start of `<=`.
const SYMBOLS: [&str; 29] = [
    "//", "::", ":=", "..", "!=", "<=", ">=", "<<", ">>", "||", "/", "(", ")", "[", "]", "@", ",", "$", ".", "=", "<",
    ">", "|", "!", "+", "-", "*", "?", ":",
];

type Lexed<'a, T> = IResult<&'a str, T, ()>;

fn local_name(input: &str) -> Lexed<'_, &str> {
    let first = satisfy(|character| character != ':' && is_name_start(character));
    recognize((first, take_while(|character| character != ':' && is_name_char(character)))).parse(input)
}

fn number(input: &str) -> Lexed<'_, &str> {
    // Not `digit0`: where that reads to the end of the input, nom 8 gives a rest that makes `recognize` drop the digits.
    let digits = alt((recognize((digit1, opt((char('.'), opt(digit1))))), recognize((char('.'), digit1))));
    recognize((digits, opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

/// A string literal. Inside it, a doubled quote stands for one.
fn quoted<'a>(quote: &'static str, doubled: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = ()> {
    recognize(delimited(tag(quote), many0_count(alt((is_not(quote), tag(doubled)))), tag(quote)))
}

fn token(input: &str) -> Lexed<'_, Token<'_>> {
    let symbol = |input| match SYMBOLS.iter().find(|symbol| str::starts_with(input, **symbol)) {
        Some(symbol) => Ok((str::split_at(input, symbol.len()).1, Token::Symbol(symbol))),
        None => Err(nom::Err::Error(())),
    };
    alt((
        terminated(local_name, tag(":*")).map(Token::AnyWithPrefix),
        recognize((local_name, opt((char(':'), local_name)))).map(Token::Name),
        preceded(tag("*:"), local_name).map(Token::AnyWithLocal),
        number.map(Token::Number),
        alt((quoted("'", "''"), quoted("\"", "\"\""))).map(Token::Text),
        symbol,
    ))
    .parse(input)
}

/// The text after any blanks and comments, or else the comment that never ends. Comments nest.
fn skip_blanks(mut rest: &str) -> Result<&str, &str> {
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\n', '\r']);
        let (comment, mut depth) = (rest, 1_usize);
        let Some(inside) = rest.strip_prefix("(:") else { return Ok(rest) };
        rest = inside;
        while depth > 0 {
            let (before, after) = rest.split_once(':').ok_or(comment)?;
            rest = after;
            if before.ends_with('(') {
                depth += 1;
            } else if let Some(after) = after.strip_prefix(')') {
                (depth, rest) = (depth - 1, after);
            }
        }
    }
}

/// The tokens with their offsets. The last one is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, usize)>, SyntaxError> {
    let error = |message: String, rest: &str| SyntaxError { message, offset: text.len() - rest.len() };
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        rest = skip_blanks(rest).map_err(|comment| error("this comment never ends".into(), comment))?;
        let Some(first) = rest.chars().next() else { break };
        let (after, found) = token(rest).map_err(|_| match first {
            '\'' | '"' => error("this string never ends".into(), rest),
            _ => error(format!("the character {first:?} (U+{:04X}) has no meaning here", u32::from(first)), rest),
        })?;
        if rest.starts_with("=>") {
            return Err(error("the operator `=>` is not supported; write `f(a)` for `a => f()`".into(), rest));
        }
        if matches!(found, Token::Number(_)) && local_name(after).is_ok() {
            return Err(error("expected a space after the number".into(), after));
        }
        tokens.push((found, text.len() - rest.len()));
        rest = after;
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}
