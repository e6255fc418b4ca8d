//! Lines and columns, counted only when somebody asks, and the errors that stand at them.

use std::cell::Cell;

use crate::{FileId, XmlAdvice};

/// A place in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The file. It differs from [`FileId::MAIN`] only where a document includes others.
    pub file: FileId,
    /// The offset in the decoded text.
    pub offset: usize,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

/// Why a document could not be read to its end.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub position: Position,
    /// Whether the input could not be read or is past a limit, as opposed to ill-formed.
    pub unreadable: bool,
    /// What the user could choose to get past it.
    pub advice: Option<XmlAdvice>,
}

impl Default for Position {
    fn default() -> Self {
        Self { file: FileId::MAIN, offset: 0, line: 1, column: 1 }
    }
}

impl Position {
    /// The position after this text, which starts here.
    fn after(self, text: &str) -> Position {
        let offset = self.offset + text.len();
        match memchr::memrchr(b'\n', text.as_bytes()) {
            None => Position { offset, column: self.column + text.chars().count(), ..self },
            Some(last) => {
                let line = self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count();
                // The line feed is counted too, which makes the column start from 1.
                Position { offset, line, column: text[last..].chars().count(), ..self }
            }
        }
    }
}

/// The part of the document that is in memory.
#[derive(Default)]
pub(super) struct Window {
    pub text: String,
    /// Where `text` starts in the document.
    start: Position,
    /// The position that was computed last. Callers mostly ask in order, so counting can go on from there.
    last_asked: Cell<Position>,
}

impl Window {
    pub fn of_file(file: FileId) -> Self {
        Self { start: Position { file, ..Position::default() }, ..Self::default() }
    }

    pub fn at(&self, index: usize) -> At<'_> {
        At { window: self, index, in_entity: false }
    }

    /// Drops the first `consumed` bytes.
    pub fn advance(&mut self, consumed: usize) {
        self.start = self.at(consumed).position();
        self.text.drain(..consumed);
    }
}

/// The place of an event. Inside an entity it is the place of the reference.
#[derive(Clone, Copy)]
pub struct At<'a> {
    window: &'a Window,
    index: usize,
    pub(super) in_entity: bool,
}

impl At<'_> {
    /// The offset in the decoded text.
    pub fn offset(self) -> usize {
        self.window.start.offset + self.index
    }

    /// The line and the column.
    pub fn position(self) -> Position {
        let Window { text, start, last_asked } = self.window;
        let from = if last_asked.get().offset <= self.offset() { last_asked.get().max(*start) } else { *start };
        last_asked.set(from.after(&text[from.offset - start.offset..self.index]));
        last_asked.get()
    }

    /// The place this many bytes further on.
    pub fn plus(self, bytes: usize) -> Self {
        if self.in_entity { self } else { Self { index: self.index + bytes, ..self } }
    }

    /// An error that stands here.
    pub fn error(self, message: impl Into<String>) -> Error {
        let message = message.into();
        // Errors come as bare text from handlers and from the expansion of entities. Every message about a limit has
        // these words.
        Error { unreadable: message.contains("the limit of"), message, position: self.position(), advice: None }
    }
}
