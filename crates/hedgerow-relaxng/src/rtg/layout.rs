//! The layout of the notation. It walks the tokens of a text that has been parsed, so it checks nothing.

use hedgerow_format::text::Doc;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till};
use nom::character::complete::char;
use nom::combinator::{opt, recognize, value};
use pretty::DocAllocator;

use super::parse::{counter, name, string};
use crate::layout::{Kind, Notation, Piece, Printer, Tokens};

pub(crate) const NOTATION: Notation = Notation { tokens, statement, operand_indent: 0 };

fn tokens(source: &str) -> Option<Tokens<'_>> {
    let part = || alt((name, tag("ε")));
    let mut token = alt((
        // Documentation is a comment to the grammar, and can stand wherever one can.
        value(Kind::Comment, (char('#'), take_till(|character| character == '\n'))),
        value(Kind::Literal, string),
        value(Kind::Word, (opt(char('$')), part(), opt((char(':'), alt((part(), tag("*"))))))),
        value(Kind::Sign, alt((tag("->"), recognize(counter), take(1_usize)))),
    ));
    let mut pieces = Vec::new();
    let mut input = source.trim_start();
    while !input.is_empty() {
        let (rest, kind) = token.parse(input).ok()?;
        let range = source.len() - input.len()..source.len() - rest.len();
        let meaning = if matches!(kind, Kind::Word | Kind::Sign) { &source[range.clone()] } else { "" };
        // Unlike in the compact syntax, a keyword is one after a backslash too.
        pieces.push(Piece { kind, range, meaning: meaning.replace('\\', "").into() });
        input = rest.trim_start();
    }
    Some(Tokens::new(source, pieces))
}

fn statement<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let (first, second) = (printer.peek(0), printer.peek(1));
    let head = printer.token();
    match (first, second) {
        (_, "->" | "→") => {
            head.append(printer.spaced(Printer::token)).append(printer.spaced(label)).append(printer.spaced(particle))
        }
        (_, "=") => head.append(printer.spaced(Printer::token)).append(printer.hanging(expression)),
        ("start", _) => head.append(printer.hanging(expression)),
        // `namespace p = "..."` and `default namespace = "..."` both have three more.
        _ => (0..3).fold(head, |doc, _| doc.append(printer.spaced(Printer::token))),
    }
}

/// A name, a wildcard, or several in parentheses, which stay on one line.
fn label<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    if printer.peek(0) != "(" {
        return printer.token();
    }
    let mut doc = printer.token().append(printer.tight(label));
    while printer.is_before(")") {
        doc = doc.append(printer.spaced(Printer::token)).append(printer.spaced(label));
    }
    doc.append(printer.tight(Printer::token))
}

fn expression<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.list(&[",", "|", "&", "-"], particle)
}

fn particle<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let mut doc = primary(printer);
    while printer.peek(0).starts_with(['?', '*', '+', '{']) {
        doc = doc.append(printer.tight(Printer::token));
    }
    doc
}

fn parenthesized<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed(")", printer.arena.line_(), printer.arena.line(), expression)
}

fn primary<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let first = printer.peek(0);
    if first == "(" {
        return parenthesized(printer);
    }
    let mut doc = printer.token();
    if first == "@" {
        doc = doc.append(printer.tight(label));
        doc = doc.append((printer.peek(0) == "(").then(|| printer.tight(parenthesized)));
        if printer.peek(0) == "default" && printer.kind(1) == Kind::Literal {
            doc = doc.append(printer.spaced(Printer::token)).append(printer.spaced(Printer::token));
        }
        return doc;
    }
    // All that has more to it starts with `$`.
    doc.append(match printer.peek(0) {
        "(" if first == "$list" => printer.tight(parenthesized),
        "[" => printer.tight(facets),
        _ if printer.kind(0) == Kind::Literal => printer.spaced(Printer::token),
        _ => printer.arena.nil(),
    })
}

fn facets<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed("]", printer.arena.line_(), printer.arena.line(), |printer| {
        printer.list(&[","], |printer| {
            printer.token().append(printer.tight(Printer::token)).append(printer.tight(Printer::token))
        })
    })
}
