//! The layout of the compact syntax. It walks the tokens of a text that has been parsed, so it checks nothing.

use hedgerow_format::text::Doc;
use hedgerow_grammar::FileId;
use pretty::DocAllocator;

use super::lex::{Lexer, unescape};
use crate::layout::{Kind, Notation, Piece, Printer, Tokens};

pub(crate) const NOTATION: Notation = Notation { tokens, statement, operand_indent: 2 };

fn tokens(source: &str) -> Option<Tokens<'_>> {
    let unescaped = unescape(source, FileId::NONE).ok()?;
    let lexer = Lexer::new(&unescaped, FileId::NONE);
    let mut pieces = Vec::new();
    let mut input = Lexer::past_blanks(lexer.text);
    while let Some(first) = input.chars().next() {
        let (kind, rest) = match first {
            '#' => {
                let kind = if input.starts_with("##") { Kind::Documentation } else { Kind::Comment };
                (kind, &input[input.find('\n').unwrap_or(input.len())..])
            }
            '"' | '\'' => (Kind::Literal, lexer.segment(input).ok()?.0),
            _ => lexer.word(input).map(|(rest, _)| (Kind::Word, rest)).unwrap_or_else(|| {
                let pair = ["|=", "&=", ">>"].into_iter().find_map(|sign| input.strip_prefix(sign));
                (Kind::Sign, pair.unwrap_or(&input[first.len_utf8()..]))
            }),
        };
        let range = lexer.offset(input)..lexer.offset(rest);
        let meaning = match &input[..input.len() - rest.len()] {
            _ if !matches!(kind, Kind::Word | Kind::Sign) => "".into(),
            plain if plain.len() == range.len() => source[range.clone()].into(),
            escaped => escaped.to_owned().into(),
        };
        pieces.push(Piece { kind, range, meaning });
        input = Lexer::past_blanks(rest);
    }
    Some(Tokens::new(source, pieces))
}

/// A declaration, a member of a grammar, or the pattern that is a whole file.
fn statement<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    if matches!(printer.peek(0), "namespace" | "default" | "datatypes") {
        let mut doc = printer.token();
        while printer.is_before("=") {
            doc = doc.append(printer.spaced(Printer::token));
        }
        return doc.append(printer.spaced(Printer::token)).append(printer.spaced(literal));
    }
    let mut ahead = 0;
    let mut depth = 0;
    // Past the annotations, two tokens tell a member from a pattern.
    while printer.kind(ahead) == Kind::Documentation || printer.peek(ahead) == "[" || depth > 0 {
        depth += i32::from(printer.peek(ahead) == "[") - i32::from(printer.peek(ahead) == "]");
        ahead += 1;
    }
    let is_member = match printer.peek(ahead) {
        "div" | "include" => true,
        "element" | "attribute" => false,
        _ => printer.kind(ahead) == Kind::Word && matches!(printer.peek(ahead + 1), "=" | "|=" | "&=" | "["),
    };
    if is_member { member(printer) } else { pattern(printer) }
}

fn member<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let leading = annotations(printer, printer.arena.hardline());
    leading.append(match (printer.peek(0), printer.peek(1)) {
        ("div", _) => printer.token().append(printer.spaced(members)),
        ("include", _) => link(printer).append((printer.peek(0) == "{").then(|| printer.spaced(members))),
        (_, "[") => annotation(printer),
        _ => printer.token().append(printer.spaced(Printer::token)).append(printer.hanging(pattern)),
    })
}

fn members<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed("}", printer.arena.hardline(), printer.arena.hardline(), member)
}

/// `include` or `external`, with the address and what is inherited.
fn link<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let doc = printer.token().append(printer.spaced(literal));
    let further = if printer.peek(0) == "inherit" { ["inherit", "=", "prefix"].len() } else { 0 };
    (0..further).fold(doc, |doc, _| doc.append(printer.spaced(Printer::token)))
}

/// Quoted strings that are joined by `~`.
fn segments<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let mut doc = printer.token();
    while printer.peek(0) == "~" {
        doc = doc.append(printer.spaced(Printer::token)).append(printer.gap(printer.arena.line()));
        doc = doc.append(printer.token());
    }
    doc
}

fn literal<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    segments(printer).nest(printer.indent()).group()
}

/// The documentation and the brackets before a construct, and the gap up to it. After brackets, that is `after_brackets`.
fn annotations<'a>(printer: &mut Printer<'a>, after_brackets: Doc<'a>) -> Doc<'a> {
    let mut doc = printer.arena.nil();
    while printer.kind(0) == Kind::Documentation {
        doc = doc.append(printer.token()).append(printer.separator(printer.arena.hardline()));
    }
    if printer.peek(0) == "[" { doc.append(square(printer)).append(printer.gap(after_brackets)) } else { doc }
}

fn annotated<'a>(printer: &mut Printer<'a>, write: fn(&mut Printer<'a>) -> Doc<'a>) -> Doc<'a> {
    annotations(printer, printer.arena.line()).append(write(printer)).group()
}

fn square<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed("]", printer.arena.line(), printer.arena.line(), annotation)
}

/// An element, an attribute or a text of an annotation. A parameter looks like an attribute.
fn annotation<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    match printer.peek(1) {
        _ if printer.kind(0) == Kind::Literal => segments(printer),
        "=" => printer.token().append(printer.spaced(Printer::token)).append(printer.spaced(literal)),
        _ => printer.token().append(printer.spaced(square)),
    }
}

/// The construct with the annotations that follow it.
fn followed<'a>(printer: &mut Printer<'a>, mut doc: Doc<'a>) -> Doc<'a> {
    while printer.peek(0) == ">>" {
        doc = doc.append(printer.gap(printer.arena.line())).append(printer.token());
        doc = doc.append(printer.spaced(annotation).nest(">> ".len() as isize));
    }
    doc.group()
}

fn pattern<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.list(&[",", "|", "&"], particle)
}

fn particle<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    let doc = printer.list(&["-"], |printer| annotated(printer, primary));
    let doc = followed(printer, doc);
    if !matches!(printer.peek(0), "?" | "*" | "+") {
        return doc;
    }
    let doc = doc.append(printer.tight(Printer::token));
    followed(printer, doc)
}

/// Parentheses, which stay close to what they hold.
fn parenthesized<'a>(printer: &mut Printer<'a>, inside: fn(&mut Printer<'a>) -> Doc<'a>) -> Doc<'a> {
    let open = printer.token();
    let inside = printer.gap_on_same_line(printer.arena.nil()).append(inside(printer));
    open.append(inside.nest(1)).append(printer.closing(1, printer.arena.nil()))
}

fn braced<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed("}", printer.arena.line(), printer.arena.line(), pattern)
}

fn parameters<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.bracketed("}", printer.arena.line(), printer.arena.line(), |printer| annotated(printer, annotation))
}

fn primary<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    match (printer.peek(0), printer.peek(1)) {
        _ if printer.kind(0) == Kind::Literal => literal(printer),
        ("(", _) => parenthesized(printer, pattern),
        ("element" | "attribute", _) => {
            let head = printer.token().append(printer.spaced(|printer| name_class(printer).align()));
            head.append(printer.spaced(braced))
        }
        ("list" | "mixed", _) => printer.token().append(printer.spaced(braced)),
        ("grammar", _) => printer.token().append(printer.spaced(members)),
        ("parent", _) => printer.token().append(printer.spaced(Printer::token)),
        ("external", _) => link(printer),
        // Only the name of a datatype can have either after it.
        (_, "{") => printer.token().append(printer.spaced(parameters)),
        _ if printer.kind(1) == Kind::Literal => printer.token().append(printer.spaced(literal)),
        _ => printer.token(),
    }
}

fn name_class<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    printer.list(&["|"], |printer| {
        let mut doc = annotated(printer, simple_name_class);
        if printer.peek(0) == "-" {
            doc = doc.append(printer.spaced(Printer::token));
            doc = doc.append(printer.spaced(|printer| annotated(printer, simple_name_class).align()));
        }
        followed(printer, doc)
    })
}

fn simple_name_class<'a>(printer: &mut Printer<'a>) -> Doc<'a> {
    if printer.peek(0) == "(" { parenthesized(printer, name_class) } else { printer.token() }
}
