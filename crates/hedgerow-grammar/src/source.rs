//! The text of a schema's files, and places in it.

use std::ops::{Index, Range};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use memchr::memchr_iter;

use crate::FileId;

/// A stretch of one file. Spans sort in reading order, with [`Span::NONE`] last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file, among the [`Sources`].
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The place of something that stands in no file.
    pub const NONE: Span = Span { file: FileId::NONE, start: 0, end: 0 };

    /// A range of a file.
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The same stretch, once the files of its schema are numbered from `first_file`.
    pub fn numbered_from(self, first_file: FileId) -> Span {
        Span { file: self.file.numbered_from(first_file), ..self }
    }

    /// This span, or `other` if this is none.
    pub fn or(self, other: Span) -> Span {
        if self == Span::NONE { other } else { self }
    }
}

impl Default for Span {
    fn default() -> Self {
        Span::NONE
    }
}

/// One file that was read.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path by which it was reached.
    pub path: PathBuf,
    /// Its decoded text.
    pub text: Arc<str>,
    /// The reference that led to it.
    pub included_at: Span,
    /// The offset of each line. It is made when the first place in the file is located.
    line_starts: OnceLock<Vec<usize>>,
}

/// A span in the terms that people use.
#[derive(Clone, Copy, Debug)]
pub struct Location<'a> {
    /// The file.
    pub file: &'a SourceFile,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

/// The files of a schema, in the order in which they were read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The files; the first is the schema itself.
    pub files: Vec<SourceFile>,
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.index()]
    }
}

impl Sources {
    /// Adds a file, and gives its id.
    pub fn add(&mut self, path: PathBuf, text: Arc<str>, included_at: Span) -> FileId {
        self.files.push(SourceFile { path, text, included_at, line_starts: OnceLock::new() });
        FileId::from_index(self.files.len() - 1)
    }

    /// Where the span starts.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let file = self.files.get(span.file.index())?;
        let starts = file.line_starts.get_or_init(|| {
            [0].into_iter().chain(memchr_iter(b'\n', file.text.as_bytes()).map(|end| end + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= span.start as usize);
        let column = file.text.get(starts[line - 1]..span.start as usize).map_or(0, |text| text.chars().count()) + 1;
        Some(Location { file, line, column })
    }
}
