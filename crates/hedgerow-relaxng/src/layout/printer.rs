//! Writes tokens one after the other, and the gaps between them.
//!
//! What writes a construct starts at its first token and ends at its last. The gap before it is for the caller to write.

use hedgerow_format::text::{Doc, render};
use hedgerow_xml::Layout;
use pretty::{Arena, DocAllocator};

use super::tokens::{Comment, Kind, Line, Token, Tokens};

/// Stands for a comment, a line of documentation or a literal of several lines while line breaks are chosen. So their
/// length breaks no line before them, and their own white space is left alone. No decoded text has this character.
const HELD: &str = "\u{FFFF}";

/// What writes one construct.
type Write<'a> = fn(&mut Printer<'a>) -> Doc<'a>;

pub(crate) struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    tokens: &'a [Token<'a>],
    /// The index of the next token. A gap has the index of the token after it.
    next: usize,
    layout: Layout,
    operand_indent: isize,
}

impl Token<'_> {
    fn is_held(&self) -> bool {
        self.kind == Kind::Documentation || self.text.contains('\n')
    }
}

impl<'a> Printer<'a> {
    pub fn new(arena: &'a Arena<'a>, tokens: &'a Tokens<'a>, layout: Layout, operand_indent: isize) -> Self {
        Self { arena, tokens: &tokens.0, next: 0, layout, operand_indent }
    }

    pub fn indent(&self) -> isize {
        self.layout.indent as isize
    }

    fn at(&self, index: usize) -> &'a Token<'a> {
        &self.tokens[index.min(self.tokens.len() - 1)]
    }

    /// The word or the sign that is so many tokens ahead. It is empty for any other token.
    pub fn peek(&self, ahead: usize) -> &'a str {
        &self.at(self.next + ahead).meaning
    }

    pub fn kind(&self, ahead: usize) -> Kind {
        self.at(self.next + ahead).kind
    }

    /// Whether the next token is neither this closing bracket nor the end.
    pub fn is_before(&self, close: &str) -> bool {
        self.kind(0) != Kind::End && self.peek(0) != close
    }

    /// Nothing, but it never fits on one line, so the groups around it break.
    fn never_flat(&self) -> Doc<'a> {
        self.arena.nil().flat_alt(self.arena.hardline())
    }

    /// Writes the next token.
    pub fn token(&mut self) -> Doc<'a> {
        let token = self.at(self.next);
        self.next += 1;
        if token.is_held() { self.arena.text(HELD).append(self.never_flat()) } else { self.arena.text(token.text) }
    }

    fn new_line(&self, position: Line) -> Doc<'a> {
        self.arena.hardline().append((position == Line::AfterBlank).then(|| self.arena.hardline()))
    }

    /// The comments of a gap, if it has any, up to the end of the last. `lead` writes what comes before the first.
    fn comments(&self, gap: usize, lead: impl FnOnce(Line) -> Doc<'a>) -> Option<Doc<'a>> {
        let (first, rest) = self.at(gap).comments.split_first()?;
        let rest = rest.iter().map(|comment| self.new_line(comment.position).append(HELD));
        Some(lead(first.position).append(HELD).append(self.arena.concat(rest)))
    }

    /// What leads to a comment that keeps its line, but for blank lines past the `furthest` position.
    fn lead(&self, furthest: Line) -> impl FnOnce(Line) -> Doc<'a> {
        move |position| match position {
            Line::Same => self.arena.text(" "),
            _ => self.new_line(position.min(furthest)),
        }
    }

    fn gap_at(&self, gap: usize, plain: Doc<'a>, lead: impl FnOnce(Line) -> Doc<'a>) -> Doc<'a> {
        self.comments(gap, lead).map_or(plain, |comments| comments.append(self.new_line(self.at(gap).position)))
    }

    /// The gap before the next token, which is `plain` unless it has comments.
    pub fn gap(&self, plain: Doc<'a>) -> Doc<'a> {
        self.gap_at(self.next, plain, self.lead(Line::Next))
    }

    /// The same, where the first comment takes the place of the token, as it does after `(` and `|`.
    pub fn gap_on_same_line(&self, plain: Doc<'a>) -> Doc<'a> {
        self.gap_at(self.next, plain.clone(), |_| plain)
    }

    /// The gap between two things of a list, which also keeps a blank line.
    pub fn separator(&self, plain: Doc<'a>) -> Doc<'a> {
        self.separator_at(self.next, self.next, plain)
    }

    /// The same at any gap. A blank line counts in the `other` gap too, which is on the other side of an operator.
    fn separator_at(&self, gap: usize, other: usize, plain: Doc<'a>) -> Doc<'a> {
        let is_blank = |gap| self.at(gap).comments.is_empty() && self.at(gap).position == Line::AfterBlank;
        let plain = if is_blank(gap) || is_blank(other) { self.new_line(Line::AfterBlank) } else { plain };
        self.gap_at(gap, plain, self.lead(Line::AfterBlank))
    }

    /// A space, and then the construct.
    pub fn spaced(&mut self, write: Write<'a>) -> Doc<'a> {
        self.gap(self.arena.text(" ")).append(write(self))
    }

    /// The construct, with no space before it.
    pub fn tight(&mut self, write: Write<'a>) -> Doc<'a> {
        self.gap(self.arena.nil()).append(write(self))
    }

    /// The construct after a space if it fits there, and else indented on the next line.
    pub fn hanging(&mut self, write: Write<'a>) -> Doc<'a> {
        self.gap(self.arena.line()).append(write(self)).nest(self.indent()).group()
    }

    /// The comments before a closing bracket, which are indented like what it encloses. Then the bracket, after `plain`
    /// unless there were any.
    pub fn closing(&mut self, indent: isize, plain: Doc<'a>) -> Doc<'a> {
        let comments = self.comments(self.next, self.lead(Line::AfterBlank));
        comments.map_or(plain, |comments| comments.nest(indent).append(self.arena.hardline())).append(self.token())
    }

    /// Brackets with any number of items in them. `padding` stands inside each bracket, and `between` between items.
    pub fn bracketed(&mut self, close: &str, padding: Doc<'a>, between: Doc<'a>, item: Write<'a>) -> Doc<'a> {
        let open = self.token();
        if !self.is_before(close) {
            let inside = self.arena.text(if close == "}" { " " } else { "" });
            return open.append(self.closing(self.indent(), inside));
        }
        let mut body = self.gap(padding.clone()).append(item(self));
        while self.is_before(close) {
            body = body.append(self.separator(between.clone())).append(item(self));
        }
        open.append(body.nest(self.indent())).append(self.closing(self.indent(), padding)).group()
    }

    /// Operands with any of the signs between them: on one line, or each on its own.
    pub fn list(&mut self, signs: &[&str], operand: Write<'a>) -> Doc<'a> {
        let mut doc = operand(self);
        let mut rest = Vec::new();
        while signs.contains(&self.peek(0)) {
            rest.push((self.next, self.token(), operand(self)));
        }
        let Some(&(first, ..)) = rest.first() else { return doc };
        let mut operators = rest.iter().map(|&(index, ..)| (self.at(index), self.at(index + 1)));
        let was_broken = operators.clone().any(|(sign, next)| sign.position.max(next.position) > Line::Same);
        // Where operands were on lines of their own, a comment after the last is about that one, and must go on seeming so.
        let ends_in_comment = self.at(self.next).comments.first().is_some_and(|one| one.position == Line::Same);
        let end = (was_broken && ends_in_comment).then(|| self.never_flat());
        // A comma ends a line and any other sign starts one. But no sign moves past a comment, so a list that has comments
        // on the other side keeps its author's way throughout.
        let signs_end_lines = match &*self.at(first).meaning {
            "," => operators.all(|(sign, _)| sign.comments.is_empty()),
            _ => operators.any(|(sign, next)| sign.position == Line::Same && !next.comments.is_empty()),
        };
        let space = || self.arena.text(" ");
        for (index, sign, operand) in rest {
            let is_comma = self.at(index).meaning == ",";
            doc = doc.append(if signs_end_lines {
                let before = if is_comma { self.arena.nil() } else { space() };
                (self.gap_at(index, before, self.lead(Line::AfterBlank)).append(sign))
                    .append(self.separator_at(index + 1, index, self.arena.line()))
                    .append(operand)
            } else {
                let operand = self.gap_at(index + 1, space(), |_| space()).append(operand);
                let before = self.separator_at(index, index + 1, self.arena.line());
                before.append(sign).append(operand.nest(self.operand_indent))
            });
        }
        // What its author broke is joined only if all that is around it then fits on the line too.
        if was_broken { doc.append(end) } else { doc.group() }
    }

    /// The whole text, as statements that each start a line.
    pub fn file(mut self, statement: Write<'a>) -> String {
        let mut text = String::new();
        let mut doc = self.gap_on_same_line(self.arena.nil());
        while self.kind(0) != Kind::End {
            doc = doc.append(statement(&mut self)).append(self.separator(self.arena.hardline()));
        }
        // The end has a text only where white space is spelled as an escape.
        render(doc.append(self.token()), self.layout, &mut text);
        let text = text.trim_end_matches('\n');
        if text.is_empty() { String::new() } else { self.with_held_texts(text) + "\n" }
    }

    /// Puts back what [`HELD`] stands for.
    fn with_held_texts(&self, text: &str) -> String {
        let mut held = self.tokens.iter().flat_map(|token| {
            let comments = token.comments.iter().map(|Comment { lines, .. }| &lines[..]);
            comments.chain(token.is_held().then_some(std::slice::from_ref(&token.text)))
        });
        let mut out = String::new();
        for between in text.split(HELD) {
            out.push_str(between);
            let column = out.chars().rev().take_while(|&character| character != '\n').count();
            out += &held.next().unwrap_or_default().join(&format!("\n{}", " ".repeat(column)));
        }
        out
    }
}
