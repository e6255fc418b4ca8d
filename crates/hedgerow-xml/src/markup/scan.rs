//! Cuts a document into its pieces of markup, each as it is spelled.
//!
//! The parser cannot serve here, since it reports what the markup means: with entities expanded, values normalized and
//! the defaults of a DTD supplied. This checks only that each piece ends and that tags nest.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while1};
use nom::character::complete::{char, multispace0, multispace1};
use nom::combinator::recognize;
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::prolog::doctype_length;
use crate::{is_name_char, limits};

/// What XML takes for white space, once line ends are normalized.
const SPACE: [char; 3] = [' ', '\t', '\n'];

/// Why a text is no markup.
#[derive(Debug)]
pub struct Malformed {
    /// Where, in bytes.
    pub offset: usize,
    /// What is wrong.
    pub message: String,
}

/// A whole document.
#[derive(Debug)]
pub struct Markup<'a>(pub(super) Content<'a>);

/// What stands between two tags, or in the document.
#[derive(Debug)]
pub(super) struct Content<'a> {
    /// All of it.
    pub text: &'a str,
    pub pieces: Vec<Piece<'a>>,
    /// The line ends after the last piece.
    pub last_breaks: usize,
}

#[derive(Debug)]
pub(super) struct Piece<'a> {
    /// The line ends in the white space before it.
    pub breaks: usize,
    pub kind: Kind<'a>,
}

#[derive(Debug)]
pub(super) enum Kind<'a> {
    Element(Tagged<'a>),
    Comment(&'a str),
    /// The XML declaration, the DOCTYPE or a processing instruction.
    Declaration(&'a str),
    /// Characters and references without the white space around them, or a CDATA section.
    Text(&'a str),
}

#[derive(Debug)]
pub(super) struct Tagged<'a> {
    pub name: &'a str,
    pub attributes: Vec<Specified<'a>>,
    /// `None` for an empty-element tag.
    pub content: Option<Content<'a>>,
}

/// An attribute.
#[derive(Debug)]
pub(super) struct Specified<'a> {
    pub starts_line: bool,
    pub name: &'a str,
    /// With its quotes.
    pub literal: &'a str,
}

impl<'a> Specified<'a> {
    pub fn value(&self) -> &'a str {
        &self.literal[1..self.literal.len() - 1]
    }
}

fn name(input: &str) -> IResult<&str, &str> {
    take_while1(is_name_char)(input)
}

fn between<'a>(open: &'static str, close: &'static str) -> impl Fn(&'a str) -> IResult<&'a str, &'a str> {
    move |input| recognize((tag(open), take_until(close), tag(close))).parse(input)
}

fn attribute(input: &str) -> IResult<&str, Specified<'_>> {
    let literal = preceded((multispace0, char('='), multispace0), alt((between("\"", "\""), between("'", "'"))));
    let specified =
        |(space, name, literal): (&str, _, _)| Specified { starts_line: space.contains('\n'), name, literal };
    (multispace1, name, literal).map(specified).parse(input)
}

fn end_tag(input: &str) -> IResult<&str, &str> {
    delimited(tag("</"), name, (multispace0, char('>'))).parse(input)
}

struct Scanner<'a>(&'a str);

type Scanned<'a, T> = Result<(&'a str, T), Malformed>;

impl<'a> Markup<'a> {
    /// Cuts up a decoded document.
    pub fn scan(text: &'a str) -> Result<Self, Malformed> {
        let scanner = Scanner(text);
        match scanner.content(text, 0)? {
            ("", content) => Ok(Markup(content)),
            (rest, _) => Err(scanner.error(rest, "this end tag has no start tag")),
        }
    }
}

impl<'a> Scanner<'a> {
    fn error(&self, rest: &str, message: impl Into<String>) -> Malformed {
        Malformed { offset: self.0.len() - rest.len(), message: message.into() }
    }

    /// The pieces up to an end tag, or to the end of the text.
    fn content(&self, start: &'a str, depth: usize) -> Scanned<'a, Content<'a>> {
        let mut pieces = Vec::new();
        let mut input = start;
        loop {
            let next = input.trim_start_matches(SPACE);
            let breaks = input[..input.len() - next.len()].matches('\n').count();
            if next.is_empty() || next.starts_with("</") {
                return Ok((next, Content { text: &start[..start.len() - next.len()], pieces, last_breaks: breaks }));
            }
            let (rest, kind) = self.piece(next, depth)?;
            pieces.push(Piece { breaks, kind });
            input = rest;
        }
    }

    fn piece(&self, input: &'a str, depth: usize) -> Scanned<'a, Kind<'a>> {
        let up_to = |open, close| between(open, close)(input).ok().map(|(_, piece)| piece.len());
        let (length, kind): (_, fn(&'a str) -> Kind<'a>) = match () {
            _ if input.starts_with("<!--") => (up_to("<!--", "-->"), Kind::Comment),
            _ if input.starts_with("<?") => (up_to("<?", "?>"), Kind::Declaration),
            _ if input.starts_with("<![CDATA[") => (up_to("<![CDATA[", "]]>"), Kind::Text),
            _ if input.starts_with("<!DOCTYPE") => (doctype_length(input), Kind::Declaration),
            _ if input.starts_with('<') => return self.element(input, depth),
            _ => (input.split('<').next().map(|text| text.trim_end_matches(SPACE).len()), Kind::Text),
        };
        let (piece, rest) = input.split_at(length.ok_or_else(|| self.error(input, "this markup does not end"))?);
        Ok((rest, kind(piece)))
    }

    fn element(&self, input: &'a str, depth: usize) -> Scanned<'a, Kind<'a>> {
        if depth >= limits::SCHEMA_NESTING {
            return Err(self.error(input, format!("elements nest deeper than the limit of {}", limits::SCHEMA_NESTING)));
        }
        let end = preceded(multispace0, alt((tag("/>"), tag(">"))));
        let (rest, (name, attributes, end)) = (preceded(char('<'), name), many0(attribute), end)
            .parse(input)
            .map_err(|_| self.error(input, "this tag is not well-formed"))?;
        if end == "/>" {
            return Ok((rest, Kind::Element(Tagged { name, attributes, content: None })));
        }
        let (rest, content) = self.content(rest, depth + 1)?;
        match end_tag(rest) {
            Ok((rest, closed)) if closed == name => {
                Ok((rest, Kind::Element(Tagged { name, attributes, content: Some(content) })))
            }
            _ => Err(self.error(rest, format!("expected the end tag of `{name}`"))),
        }
    }
}
