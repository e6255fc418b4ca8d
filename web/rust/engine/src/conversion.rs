//! The view "Convert".

use hedgerow::{Loss, Output, OutputFile, OutputOptions, Schema, Syntax};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::message::{Message, Pane};
use crate::source::{Source, syntax_named};

#[derive(Deserialize)]
pub struct Writing {
    pub target: String,
    schematron: bool,
    layout: Layout,
}

/// How the source's modules become files.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Layout {
    Usual,
    Flatten,
    Modules,
}

/// The defaults list every loss and read the output back, as the command does with `--report`.
pub fn options(source: &Source, target: Syntax, writing: &Writing) -> OutputOptions {
    let stem = source.reading().main.file_stem().unwrap_or_default().to_string_lossy();
    let mut options = OutputOptions::from(target);
    options.file_name = format!("{stem}.{}", target.extension());
    options.schematron = (writing.schematron && target.takes_schematron()).then(|| format!("{stem}.sch"));
    options.flatten = writing.layout == Layout::Flatten;
    options.modules = writing.layout == Layout::Modules;
    options
}

fn describe_file(file: &OutputFile) -> Value {
    json!({ "name": file.name, "text": file.text })
}

fn describe_loss(loss: &Loss) -> Value {
    json!({
        "kind": loss.kind.name(),
        "direction": loss.direction.name(),
        "element": loss.element,
        "message": loss.message,
        "witness": loss.witness,
        "place": Pane::Schema.place(&loss.location),
    })
}

pub fn run(source: &Source, writing: &Writing, messages: &mut Vec<Message>) -> Result<Value, Message> {
    let pane = Pane::Schema;
    let target = syntax_named(&writing.target).map_err(|error| pane.error(&error))?;
    let schema = source.load(pane, target.writes_lone_modules(), messages)?;
    let output = schema.convert(options(source, target, writing)).map_err(|error| pane.error(&error))?;
    Ok(describe(&schema, &output, messages))
}

/// The output with its report. Its warnings go to `messages`.
pub fn describe(schema: &Schema, output: &Output, messages: &mut Vec<Message>) -> Value {
    messages.extend(output.warnings().iter().map(|warning| Pane::Schema.warning(warning)));
    let report = output.report();
    json!({
        "from": schema.syntax().name(),
        "to": output.syntax().name(),
        "files": Value::from_iter(output.files().iter().chain(output.schematron()).map(describe_file)),
        "fidelity": report.fidelity.name(),
        "meaning": report.fidelity.meaning(),
        "losses": Value::from_iter(report.losses.iter().map(describe_loss)),
        "notes": report.notes,
        "acceptsNothing": output.accepts_nothing(),
        "report": report.to_json(),
    })
}
