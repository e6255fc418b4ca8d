//! The view "Validate".

use std::io;
use std::path::{Path, PathBuf};

use hedgerow::{Problem, Resolver, ValidateOptions};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::folder::{Folder, direct};
use crate::message::{Message, Pane, Place, Severity};
use crate::source::Source;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Checking {
    main: PathBuf,
    xinclude: bool,
    external_entities: bool,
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
    let schema = source.load(Pane::Schema, false, messages)?;
    let mut options = ValidateOptions::default();
    options.encoding = source.reading().encoding.clone();
    options.xinclude = checking.xinclude;
    options.external_entities = checking.external_entities;
    let files = BothPanes { documents, schema: source.folder() };
    let validation = schema.validate_with(&checking.main, &files, &options).map_err(|error| {
        let file = error.diagnostic().location().map(|location| location.file).unwrap_or_default();
        pane_of(&file, documents).error(&error)
    })?;
    let describe = |problem: Problem| {
        let file = problem.included.as_deref().unwrap_or(&checking.main);
        let path = direct(file).to_string_lossy().into();
        let place = Place { pane: pane_of(file, documents), path, line: problem.line, column: problem.column };
        Message { severity: Severity::Error, text: problem.message, help: None, place: Some(place) }
    };
    let problems: Vec<Message> = validation.problems.into_iter().map(describe).collect();
    Ok(json!({ "problems": problems, "unlisted": validation.unlisted }))
}
