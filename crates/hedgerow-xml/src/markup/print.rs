//! Writes the pieces of a document again, each on a line of its own.

use super::content::{Scope, Treatment, Vocabulary};
use super::scan::{Kind, Markup, Piece, Tagged};
use crate::Layout;

struct Printer<'a> {
    out: String,
    layout: Layout,
    scope: Scope<'a>,
}

impl Markup<'_> {
    /// The document, laid out.
    pub fn print(&self, vocabulary: Vocabulary, layout: Layout) -> String {
        let mut printer = Printer { out: String::new(), layout, scope: Scope::new(vocabulary) };
        printer.pieces(&self.0.pieces, 0);
        printer.out + "\n"
    }
}

fn is_trailing_comment(piece: &Piece<'_>) -> bool {
    piece.breaks == 0 && matches!(piece.kind, Kind::Comment(_))
}

impl<'a> Printer<'a> {
    fn new_line(&mut self, column: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', column));
    }

    fn pieces(&mut self, pieces: &[Piece<'a>], depth: usize) {
        // Comments after a start tag are about its element only if they end the line, and else about the first child.
        let first_other = pieces.iter().find(|piece| !is_trailing_comment(piece));
        let ends_line = first_other.is_some_and(|piece| piece.breaks > 0);
        for (index, piece) in pieces.iter().enumerate() {
            // Outside the root, a comment is not about the declaration that it happens to follow.
            let follows_markup = match pieces[..index].last() {
                Some(previous) => !matches!(previous.kind, Kind::Declaration(_)) || depth > 0,
                None => ends_line && depth > 0,
            };
            if is_trailing_comment(piece) && follows_markup {
                self.out.push(' ');
            } else if !self.out.is_empty() {
                // A blank line after a start tag is kept only for the root's, which is a heading of sorts.
                if piece.breaks > 1 && (index > 0 || depth == 1) {
                    self.out.push('\n');
                }
                self.new_line(depth * self.layout.indent);
            }
            match &piece.kind {
                Kind::Element(element) => self.element(element, depth),
                Kind::Comment(text) | Kind::Declaration(text) | Kind::Text(text) => self.out.push_str(text),
            }
        }
    }

    fn element(&mut self, element: &Tagged<'a>, depth: usize) {
        self.start_tag(element, depth * self.layout.indent);
        let Some(content) = &element.content else { return self.out.push_str("/>") };
        self.out.push('>');
        if self.scope.enter(element, content) == Treatment::Kept {
            self.out.push_str(content.text);
        } else if !content.pieces.is_empty() {
            self.pieces(&content.pieces, depth + 1);
            if content.last_breaks > 1 && depth == 0 {
                self.out.push('\n');
            }
            self.new_line(depth * self.layout.indent);
        }
        self.scope.leave();
        self.out.extend(["</", element.name, ">"]);
    }

    /// All of a start tag but its end. If that is too long for a line, it is broken where its author broke it, and wherever
    /// else it must be. Further lines are aligned with the first attribute.
    fn start_tag(&mut self, element: &Tagged<'a>, margin: usize) {
        let hanging = margin + 1 + element.name.chars().count();
        // The 2 is for the space and the `=`.
        let widths = element.attributes.iter().map(|one| one.name.chars().count() + one.literal.chars().count() + 2);
        let is_long = hanging + widths.clone().sum::<usize>() + "/>".len() > self.layout.width;
        let room = self.layout.width.saturating_sub(if element.content.is_some() { ">" } else { "/>" }.len());
        let mut column = hanging;
        self.out.extend(["<", element.name]);
        for (index, (attribute, width)) in element.attributes.iter().zip(widths).enumerate() {
            if index > 0 && is_long && (attribute.starts_line || column + width > room) {
                self.new_line(hanging);
                column = hanging;
            }
            self.out.extend([" ", attribute.name, "=", attribute.literal]);
            column += width;
        }
    }
}
