//! The one error type.

use std::sync::Arc;

use hedgerow_grammar::{Exhausted, Sources, Span};

use crate::advice::worded_parse_error;
use crate::{Diagnostic, Location};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call makes no sense, such as a root that the schema does not have.
    Usage,
    /// A schema cannot be read, is incorrect, or is past a limit.
    Schema,
    /// A document or a report cannot be read or is past a limit, or a result cannot be written.
    File,
    /// There is no result within the step budget.
    Budget,
    /// A result failed its own check, which is a bug in Hedgerow.
    Internal,
}

/// Why a call has no result.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Box<Diagnostic>,
    /// A document is streamed, so there is no source for the diagnostic to point into.
    in_document: Option<Location>,
}

impl Error {
    pub(crate) fn at(kind: ErrorKind, inner: hedgerow_grammar::Diagnostic, sources: Arc<Sources>) -> Self {
        Self { kind, diagnostic: Box::new(Diagnostic::error(inner, sources)), in_document: None }
    }

    /// An error that has no place in a file.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::at(kind, hedgerow_grammar::Diagnostic::new(Span::NONE, message), Arc::default())
    }

    /// Why a document could not be read to its end.
    pub(crate) fn in_document(path: &std::path::Path, error: &hedgerow_xml::parser::Error) -> Self {
        let place = Location { file: path.into(), line: error.position.line, column: error.position.column };
        Self::at_place(ErrorKind::File, place, worded_parse_error(error))
    }

    /// An error at a place in a document.
    pub(crate) fn at_place(kind: ErrorKind, place: Location, message: String) -> Self {
        let unplaced = Self::new(kind, format!("{place}: {message}"));
        Self { in_document: Some(place), ..unplaced }
    }

    pub(crate) fn exhausted(_: Exhausted) -> Self {
        Self::new(ErrorKind::Budget, "there is no result within the step budget: it would be too large")
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where it went wrong, in a schema or in a document.
    ///
    /// ```
    /// let error = hedgerow::Inference::default().with_reader("a.xml", "<a>\n</b>".as_bytes()).unwrap_err();
    /// assert_eq!(error.location().unwrap().line, 2);
    /// ```
    pub fn location(&self) -> Option<Location> {
        self.in_document.clone().or_else(|| self.diagnostic.location())
    }

    /// The message, with its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.diagnostic.fmt(out)
    }
}

impl std::error::Error for Error {}
