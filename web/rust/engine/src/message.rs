//! Errors and warnings, and the places that the page can lead to.

use hedgerow::{Diagnostic, Error, Location};
use serde::Serialize;

use crate::folder::direct;

/// Which of the page's editors holds a file.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Pane {
    Schema,
    Revision,
    Document,
}

#[derive(Serialize)]
pub struct Place {
    pub pane: Pane,
    pub path: String,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Info,
}

#[derive(Serialize)]
pub struct Message {
    pub severity: Severity,
    pub text: String,
    pub help: Option<String>,
    pub place: Option<Place>,
}

impl Pane {
    pub fn place(self, location: &Location) -> Place {
        let path = direct(&location.file).to_string_lossy().into();
        Place { pane: self, path, line: location.line, column: location.column }
    }

    pub fn warning(self, diagnostic: &Diagnostic) -> Message {
        Message {
            severity: Severity::Warning,
            text: diagnostic.message().into(),
            help: diagnostic.help().map(Into::into),
            place: diagnostic.location().map(|location| self.place(&location)),
        }
    }

    pub fn error(self, error: &Error) -> Message {
        Message { severity: Severity::Error, ..self.warning(error.diagnostic()) }
    }
}
