//! What the textual notations share: errors for nom, comments, and the layout of operators.

use hedgerow_grammar::{Annotations, Diagnostic};
use hedgerow_xml::Layout;
use itertools::Itertools;
use pretty::{Arena, DocAllocator, DocBuilder};

/// Why a parser stopped. A mismatch may be recovered from; an error is final.
#[derive(Debug)]
pub enum Stop {
    /// The input is not what this parser reads, so another alternative may be tried.
    Mismatch,
    /// The input is wrong.
    Error(Box<Diagnostic>),
}

impl<I> nom::error::ParseError<I> for Stop {
    fn from_error_kind(_: I, _: nom::error::ErrorKind) -> Self {
        Stop::Mismatch
    }

    fn append(_: I, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

/// The result of a parser for one of the textual notations.
pub type Parsed<'a, T> = nom::IResult<&'a str, T, Stop>;

/// Ends the parse with this error. No other alternative is tried.
pub fn fail<T>(diagnostic: Diagnostic) -> Result<T, nom::Err<Stop>> {
    Err(nom::Err::Failure(Stop::Error(Box::new(diagnostic))))
}

/// The next word or sign as a message quotes it, and its length in bytes.
pub fn found(rest: &str) -> (String, usize) {
    let word = rest.split(|character| !hedgerow_xml::is_name_char(character)).next().filter(|word| !word.is_empty());
    let token = word.unwrap_or_else(|| &rest[..rest.chars().next().map_or(0, char::len_utf8)]);
    (
        if token.is_empty() {
            "the end of the file".into()
        } else {
            format!("`{}`", token.chars().take(40).collect::<String>().escape_debug()).replace("\\\"", "\"")
        },
        token.len(),
    )
}

/// The text without blank lines at its ends, trailing spaces, or the indentation that its later lines share.
pub fn dedent(text: &str) -> String {
    let lines = text.split(['\n', '\r']).map(str::trim_end).collect_vec();
    let indent_of = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    // The first line follows the opening of a comment or a tag, so its indentation says nothing.
    let indent = lines.iter().skip(1).filter(|line| !line.is_empty()).map(|line| indent_of(line)).min().unwrap_or(0);
    let lines = lines
        .iter()
        .enumerate()
        .map(|(index, line)| if index == 0 { line.trim_start() } else { line.get(indent..).unwrap_or("") });
    lines.into_iter().join("\n").trim_matches('\n').into()
}

/// The text as the body of an XML comment.
pub fn padded(text: &str) -> String {
    if text.contains('\n') {
        format!("\n{}\n  ", text.lines().map(|line| format!("    {line}").trim_end().to_owned()).join("\n"))
    } else {
        format!(" {text} ")
    }
}

/// The text as comment lines that start with `marker`.
pub fn marked_lines<'a>(marker: &'a str, text: &'a str) -> impl Iterator<Item = String> + 'a {
    text.split(['\n', '\r']).map(move |line| format!("{marker} {line}").trim_end().to_owned())
}

/// Text whose line breaks are yet to be chosen.
pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The body between brackets: on one line if it fits, and else indented on lines of its own.
pub fn bracketed<'a>(open: &'static str, body: Doc<'a>, close: &'static str, layout: Layout) -> Doc<'a> {
    let arena = body.0;
    // On one line, braces get a space inside them and parentheses do not.
    let gap = || if open.ends_with('(') { arena.line_() } else { arena.line() };
    arena.text(open).append(gap().append(body).nest(layout.indent as isize)).append(gap()).append(close).group()
}

/// Appends the document and a line end, with no spaces at the ends of lines.
pub fn render(doc: Doc<'_>, layout: Layout, out: &mut String) {
    let mut text = String::new();
    // Writing to a string cannot fail.
    _ = doc.render_fmt(layout.width, &mut text);
    out.extend(text.split('\n').flat_map(|line| [line.trim_end_matches(' '), "\n"]));
}

/// The comments and the documentation of a construct, for a syntax that has only comments.
pub fn remarks(annotations: &Annotations) -> impl Iterator<Item = String> {
    let documentation = annotations.documentation().map(|element| dedent(&element.text()));
    annotations.comments.iter().cloned().chain(documentation.filter(|text| !text.is_empty()))
}
