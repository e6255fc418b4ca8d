//! The view "Simplify".

use hedgerow::{Error, ErrorKind, Example, SimplifyOptions, Summary};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::conversion::{self, Writing};
use crate::folder::Folder;
use crate::message::{Message, Pane};
use crate::source::{Source, syntax_named};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Simplifying {
    /// With no target, the result is in the syntax of the source.
    writing: Writing,
    smallest: bool,
    strip: Option<String>,
    drop: Vec<String>,
    keep_global: bool,
}

fn options(source: &Source, examples: &Folder, how: &Simplifying) -> Result<SimplifyOptions, Error> {
    let mut options = SimplifyOptions::default();
    options.smallest = how.smallest;
    let strip = how.strip.as_deref().map(str::parse).transpose();
    options.strip = strip.map_err(|why: String| Error::new(ErrorKind::Usage, why))?;
    options.examples = examples.files().into_iter().map(|(path, bytes)| Example::document(path, bytes)).collect();
    options.validation.encoding = source.reading().encoding.clone();
    options.drop = how.drop.clone();
    options.keep_global = how.keep_global;
    Ok(options)
}

fn describe_size(size: &Summary) -> Value {
    json!({
        "definitions": size.definitions,
        "elements": size.elements,
        "patterns": size.patterns,
        "bytes": size.bytes,
    })
}

pub fn run(
    source: &Source,
    examples: &Folder,
    how: &Simplifying,
    messages: &mut Vec<Message>,
) -> Result<Value, Message> {
    let failed = |error: Error| match error.location().filter(|location| examples.has(&location.file)) {
        Some(location) => {
            let message = Pane::Document.error(&error);
            // The text of an error in a document starts with its place, which the page shows as a link.
            let text = message.text.trim_start_matches(&format!("{location}: ")).into();
            Message { text, place: Some(Pane::Document.place(&location)), ..message }
        }
        None => Pane::Schema.error(&error),
    };
    let schema = source.load(Pane::Schema, false, messages)?;
    let target = match how.writing.target.as_str() {
        "" => schema.syntax(),
        name => syntax_named(name).map_err(failed)?,
    };
    let writing = conversion::options(source, target, &how.writing);
    let simplified = schema.simplify_with(&options(source, examples, how).map_err(failed)?, writing).map_err(failed)?;
    let mut described = conversion::describe(&schema, &simplified.output, messages);
    described["before"] = describe_size(&simplified.before);
    described["after"] = describe_size(&simplified.after);
    Ok(described)
}
