//! Errors and warnings, in the style of rustc.

use std::path::PathBuf;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use hedgerow_grammar::{FileId, Sources, Span};

use crate::advice::worded_diagnostic;

/// How many of the references that led to a file are shown. Modules may nest far deeper than anyone would read.
const MOST_INCLUDING_FILES: usize = 20;

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file, by the path through which it was read.
    pub file: PathBuf,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl Location {
    pub(crate) fn of(sources: &Sources, span: Span) -> Option<Self> {
        sources.locate(span).map(|found| Self { file: found.file.path.clone(), line: found.line, column: found.column })
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}:{}", self.file.display(), self.line, self.column)
    }
}

/// An error or a warning. It displays with the source line and a caret.
#[derive(Clone)]
pub struct Diagnostic {
    pub(crate) inner: hedgerow_grammar::Diagnostic,
    pub(crate) sources: Arc<Sources>,
    pub(crate) is_warning: bool,
}

impl Diagnostic {
    /// What a lower crate has found in these sources, as an error.
    pub(crate) fn error(inner: hedgerow_grammar::Diagnostic, sources: Arc<Sources>) -> Self {
        Self { inner: worded_diagnostic(inner), sources, is_warning: false }
    }

    /// What a lower crate has found in these sources, as a warning.
    pub(crate) fn warning(inner: hedgerow_grammar::Diagnostic, sources: Arc<Sources>) -> Self {
        Self { is_warning: true, ..Self::error(inner, sources) }
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// Where, if it is in a file.
    pub fn location(&self) -> Option<Location> {
        Location::of(&self.sources, self.inner.span)
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.inner.help.as_deref()
    }

    /// The whole message, with ANSI colors if `color`.
    pub fn render(&self, color: bool) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message()));
        let places = [(self.inner.span, None)]
            .into_iter()
            .chain(self.inner.related.iter().map(|(span, label)| (*span, Some(label.as_str()))));
        // One snippet for each file, with a mark for each place in it.
        let mut snippets: Vec<(FileId, Snippet<'_, annotate_snippets::Annotation<'_>>)> = Vec::new();
        for (span, label) in places {
            let Some(file) = self
                .sources
                .files
                .get(span.file.index())
                .filter(|file| file.text.is_char_boundary(span.start as usize))
            else {
                continue;
            };
            // A construct may run for pages; its first line is enough.
            let start = span.start as usize;
            let end = file
                .text
                .get(start..span.end as usize)
                .map_or(start, |text| start + text.find('\n').unwrap_or(text.len()));
            let mark = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary }
                .span(start..end)
                .label(label);
            match snippets.iter().position(|snippet| snippet.0 == span.file) {
                Some(index) => snippets[index].1 = snippets[index].1.clone().annotation(mark),
                None => snippets
                    .push((span.file, Snippet::source(&*file.text).path(file.path.to_string_lossy()).annotation(mark))),
            }
        }
        group = group.elements(snippets.into_iter().map(|snippet| snippet.1));
        // The references by which the file was reached, from the nearest to that in the first file.
        let including = |span: &Span| self.sources.files.get(span.file.index()).map(|file| file.included_at);
        let chain = std::iter::successors(including(&self.inner.span), including)
            .map_while(|span| Location::of(&self.sources, span));
        group = group.elements(
            chain.take(MOST_INCLUDING_FILES).map(|location| Level::NOTE.message(format!("included from {location}"))),
        );
        group = group.elements(self.help().map(|help| Level::HELP.message(help)));
        if color { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` show the source.
impl std::fmt::Debug for Diagnostic {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "\n{self}")
    }
}
