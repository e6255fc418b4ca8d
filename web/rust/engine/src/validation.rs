//! The view "Validate".

use hedgerow::{Problem, ValidateOptions};
use serde_json::{Value, json};

use crate::message::{Message, Pane, Place, Severity};
use crate::source::Source;

pub fn run(source: &Source, path: &str, document: &[u8], messages: &mut Vec<Message>) -> Result<Value, Message> {
    let schema = source.load(Pane::Schema, false, messages)?;
    let mut options = ValidateOptions::default();
    options.encoding = source.reading().encoding.clone();
    let validation = schema.validate_reader(document, &options).map_err(|error| Pane::Schema.error(&error))?;
    let describe = |problem: Problem| Message {
        severity: Severity::Error,
        text: problem.message,
        help: None,
        place: Some(Place { pane: Pane::Document, path: path.into(), line: problem.line, column: problem.column }),
    };
    let problems: Vec<Message> = validation.problems.into_iter().map(describe).collect();
    Ok(json!({ "problems": problems, "unlisted": validation.unlisted }))
}
