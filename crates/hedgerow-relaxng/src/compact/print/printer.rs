//! The pieces that all constructs are laid out with: operators, parentheses, quotes and comments.

use hedgerow_format::text::{Doc, marked_lines};
use hedgerow_grammar::schema::Operator;
use hedgerow_grammar::{Annotations, Prefixes};
use hedgerow_xml::Layout;
use itertools::Itertools;
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::module_names::ModuleNames;
use crate::vocabulary::KEYWORDS;

/// How tightly a printed construct holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    Operator,
    Suffixed,
    Primary,
}

/// A construct, and the comments that must end its last line. They wait until any separator is written.
pub(super) struct Printed<'a> {
    pub doc: Doc<'a>,
    pub binding: Binding,
    pub trailing: Trailing,
}

/// The comments after a construct.
#[derive(Default)]
pub(super) struct Trailing {
    pub same_line: Vec<String>,
    pub below: Vec<String>,
}

impl Trailing {
    pub(super) fn is_empty(&self) -> bool {
        self.same_line.is_empty() && self.below.is_empty()
    }

    /// Adds those of a construct that ends at the same place.
    pub(super) fn add(&mut self, annotations: &Annotations) {
        self.same_line.extend(annotations.trailing.iter().cloned());
        self.below.extend(annotations.below.iter().cloned());
    }
}

pub(super) struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    pub layout: Layout,
    pub names: ModuleNames,
    pub libraries: Prefixes,
}

/// The text with each backslash that would start an escape, and each line end, escaped.
pub(super) fn escaped(text: &str) -> String {
    let text = if text.contains("x{") { text.replace("\\x", "\\x{5C}x") } else { text.into() };
    text.replace('\n', "\\x{A}").replace('\r', "\\x{D}")
}

pub(super) fn comment_block(comment: &str) -> String {
    marked_lines("#", comment).map(|line| escaped(&line) + "\n").collect()
}

pub(super) fn quoted(text: &str) -> String {
    match (text.contains('"'), text.contains('\'')) {
        (false, _) => format!("\"{}\"", escaped(text)),
        (true, false) => format!("'{}'", escaped(text)),
        // A literal has no escape for its own quote, so pieces are joined with `~`.
        (true, true) => text.split('"').map(quoted).join(" ~ '\"' ~ "),
    }
}

pub(super) fn identifier(name: &str) -> String {
    if KEYWORDS.contains(&name) { format!("\\{name}") } else { name.into() }
}

impl<'a> Printer<'a> {
    pub(super) fn text(&self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    pub(super) fn lines(&self, marker: &str, text: &str) -> Doc<'a> {
        self.arena
            .concat(marked_lines(marker, text).map(|line| self.text(escaped(&line)).append(self.arena.hardline())))
    }

    /// Nothing, but it never fits on one line, so the groups around it break.
    pub(super) fn never_flat(&self) -> Doc<'a> {
        self.arena.nil().flat_alt(self.arena.hardline())
    }

    /// Text that counts as having no width. A long comment is no reason to break the code before it.
    pub(super) fn unmeasured(&self, text: String) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::OwnedText(text.into()));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    /// Comments after whose last line the caller starts a new one.
    pub(super) fn open_lines(&self, comments: &[String]) -> Doc<'a> {
        let lines =
            comments.iter().flat_map(|comment| marked_lines("#", comment)).map(|line| self.unmeasured(escaped(&line)));
        self.arena.intersperse(lines, self.arena.hardline()).append(self.never_flat())
    }

    /// The comments at the end of a line, and below it. The caller starts the next line.
    pub(super) fn trailing(&self, Trailing { same_line, below }: &Trailing) -> Doc<'a> {
        // Lines that go on in the same column are read as one comment.
        let same_line = (!same_line.is_empty()).then(|| self.text(" ").append(self.open_lines(same_line).align()));
        let below = below.iter().map(|comment| self.open_lines(std::slice::from_ref(comment)));
        let blank_line = self.arena.hardline().append(self.arena.hardline());
        let below = (below.len() > 0).then(|| self.arena.hardline().append(self.arena.intersperse(below, blank_line)));
        self.arena.nil().append(same_line).append(below)
    }

    pub(super) fn close(&self, printed: Printed<'a>) -> Doc<'a> {
        printed.doc.append(self.trailing(&printed.trailing))
    }

    /// The construct, in parentheses if it does not hold together as tightly as this.
    pub(super) fn at_least(&self, binding: Binding, printed: Printed<'a>) -> Printed<'a> {
        if printed.binding >= binding {
            return printed;
        }
        let end = if printed.trailing.is_empty() { self.arena.nil() } else { self.arena.hardline() };
        Printed {
            doc: self.text("(").append(self.close(printed).nest(1)).append(end).append(")"),
            binding: Binding::Primary,
            trailing: Trailing::default(),
        }
    }

    pub(super) fn primary(&self, doc: Doc<'a>) -> Printed<'a> {
        Printed { doc, binding: Binding::Primary, trailing: Trailing::default() }
    }

    pub(super) fn join(&self, operator: Operator, parts: Vec<Printed<'a>>) -> Printed<'a> {
        let mut doc = self.arena.nil();
        let mut trailing = Trailing::default();
        let count = parts.len();
        for (index, part) in parts.into_iter().enumerate() {
            let mut part = self.at_least(Binding::Suffixed, part);
            // Between two operands, the comments below the first would seem to be about the second. So they go before it.
            if index + 1 < count && !part.trailing.below.is_empty() {
                let below = std::mem::take(&mut part.trailing.below);
                part.doc = self.open_lines(&below).append(self.arena.hardline()).append(part.doc);
            }
            let line = self.trailing(&trailing).append(self.arena.line());
            doc = match operator {
                _ if index == 0 => part.doc,
                Operator::Group => doc.append(",").append(line).append(part.doc),
                _ => doc
                    .append(line)
                    .append(if operator == Operator::Choice { "| " } else { "& " })
                    .append(part.doc.nest(2)),
            };
            trailing = part.trailing;
        }
        // An operand that has a comment after it gets a line of its own, to show whose the comment is.
        let end = (!trailing.same_line.is_empty()).then(|| self.never_flat());
        Printed { doc: doc.append(end).group(), binding: Binding::Operator, trailing }
    }

    /// Operands in parentheses if they have comments as a whole, which would else seem to be about the first or the last.
    pub(super) fn owning(&self, joined: Printed<'a>, annotations: &Annotations) -> Printed<'a> {
        if !(annotations.comments.is_empty() && annotations.trailing.is_empty()) {
            self.at_least(Binding::Primary, joined)
        } else {
            joined
        }
    }
}
