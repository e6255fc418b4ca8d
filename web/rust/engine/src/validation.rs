//! The view "Validate".

use std::io;
use std::path::{Path, PathBuf};

use hedgerow::{LoadOptions, Problem, Resolver, ValidateOptions};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::folder::{Folder, direct};
use crate::message::{Message, Pane, Place, Severity};
use crate::source::Source;

/// How many errors are listed, and how many warnings.
const MOST_LISTED: usize = 500;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Checking {
    main: PathBuf,
    xinclude: bool,
    external_entities: bool,
    rules: bool,
    phase: Option<String>,
}

/// A document may refer to what lies with the schema, such as its DTD or the catalog.
struct BothPanes<'a> {
    documents: &'a Folder,
    schema: &'a Folder,
}

impl Resolver for BothPanes<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.documents.read(path).or_else(|_| self.schema.read(path))
    }
}

fn pane_of(path: &Path, documents: &Folder) -> Pane {
    if documents.has(path) { Pane::Document } else { Pane::Schema }
}

pub fn run(
    source: &Source,
    documents: &Folder,
    checking: &Checking,
    messages: &mut Vec<Message>,
) -> Result<Value, Message> {
    let mut reading = LoadOptions::default();
    reading.rules = checking.rules || checking.phase.is_some();
    reading.phase = checking.phase.clone();
    let schema = source.load_with(Pane::Schema, reading, messages)?;
    let mut options = ValidateOptions::default();
    options.encoding = source.reading().encoding.clone();
    options.xinclude = checking.xinclude;
    options.external_entities = checking.external_entities;
    let files = BothPanes { documents, schema: source.folder() };
    let validation = schema.validate_with(&checking.main, &files, &options).map_err(|error| {
        let file = error.diagnostic().location().map(|location| location.file).unwrap_or_default();
        pane_of(&file, documents).error(&error)
    })?;
    let describe = |problem: &Problem, severity: Severity| {
        let file = problem.included.as_deref().unwrap_or(&checking.main);
        let path = direct(file).to_string_lossy().into();
        let place = Place { pane: pane_of(file, documents), path, line: problem.line, column: problem.column };
        let finding = problem.finding.as_deref();
        let is_information = finding.is_some_and(|finding| finding.severity == hedgerow::Severity::Information);
        let help = finding.map(|finding| finding.diagnostics.join(" ")).filter(|help| !help.is_empty());
        let rule = finding.map(|finding| {
            let place = finding.location.as_ref().map(|at| {
                let pane = if source.folder().has(&at.file) { Pane::Schema } else { Pane::Document };
                pane.place(at)
            });
            json!({ "id": finding.id, "place": place })
        });
        let severity = if is_information { Severity::Info } else { severity };
        let mut described = json!(Message { severity, text: problem.message.clone(), help, place: Some(place) });
        described["rule"] = rule.into();
        described
    };
    // Rules may find many thousands, which no list on a page is good for.
    let listed = |all: &[Problem], severity| -> Vec<Value> {
        all.iter().take(MOST_LISTED).map(|problem| describe(problem, severity)).collect()
    };
    let mut notes = validation.notes.clone();
    if let Some(more @ 1..) = validation.warnings.len().checked_sub(MOST_LISTED) {
        notes.push(format!("the warnings after the first {MOST_LISTED} are not listed: {more} more"));
    }
    Ok(json!({
        "problems": listed(&validation.problems, Severity::Error),
        "warnings": listed(&validation.warnings, Severity::Warning),
        "notes": notes,
        "unlisted": validation.unlisted + validation.problems.len().saturating_sub(MOST_LISTED),
    }))
}
