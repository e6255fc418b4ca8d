//! The view "Compare".

use hedgerow::{Baseline, Change, CompareOptions, Error, ErrorKind, Gate, Schema, Witness};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::message::{Message, Pane};
use crate::source::Source;

#[derive(Deserialize)]
pub struct Comparing {
    /// Each is `OLD=NEW`.
    namespaces: Vec<String>,
    require: Option<String>,
}

impl Comparing {
    fn options(&self, [old, new]: [&Schema; 2], baseline: Option<&[u8]>) -> Result<CompareOptions, Error> {
        let mut options = CompareOptions::default();
        let requirement = self.require.as_deref().map(str::parse).transpose();
        options.require = requirement.map_err(|message: String| Error::new(ErrorKind::Usage, message))?;
        options.baseline = baseline.map(Baseline::from_json).transpose()?;
        self.namespaces.iter().try_for_each(|pair| options.map_namespace(pair, old, new))?;
        Ok(options)
    }
}

/// The text goes in three parts, since JavaScript would count an offset in other units.
fn describe_witness(Witness { label, text, marked, .. }: Witness) -> Value {
    let marked = marked.unwrap_or(text.len()..text.len());
    json!({ "label": label, "before": text[..marked.start], "marked": text[marked.clone()], "after": text[marked.end..] })
}

fn describe_gate(gate: &Gate) -> Value {
    json!({ "isMet": gate.is_met, "summary": gate.summary(), "obstacles": gate.obstacles })
}

fn describe_change(change: &Change) -> Value {
    json!({
        "definition": change.definition,
        "message": change.message,
        "isBreaking": change.is_breaking,
        "old": change.old.as_ref().map(|location| Pane::Schema.place(location)),
        "new": change.new.as_ref().map(|location| Pane::Revision.place(location)),
        "isAccepted": change.is_accepted == Some(true),
        "witnesses": Value::from_iter(change.witnesses().into_iter().map(describe_witness)),
    })
}

fn describe_section((heading, changes): (&str, Vec<&Change>)) -> Value {
    json!({ "heading": heading, "changes": Value::from_iter(changes.into_iter().map(describe_change)) })
}

pub fn run(
    [old, new]: [&Source; 2],
    how: &Comparing,
    baseline: Option<&[u8]>,
    messages: &mut Vec<Message>,
) -> Result<Value, Message> {
    let old_schema = old.load(Pane::Schema, false, messages)?;
    let new_schema = new.load(Pane::Revision, false, messages)?;
    let options = how.options([&old_schema, &new_schema], baseline);
    let comparison = options
        .and_then(|options| old_schema.compare_with(&new_schema, &options))
        .map_err(|error| Pane::Schema.error(&error))?;
    let [old_name, new_name] = [old, new].map(|source| source.reading().main.to_string_lossy());
    Ok(json!({
        "relation": comparison.relation.to_string(),
        "summary": comparison.summary("the old version", "the new version"),
        "namespaces": Value::from_iter(comparison.namespaces.iter().map(ToString::to_string)),
        "gate": comparison.gate.as_ref().map(describe_gate),
        "json": comparison.to_json(),
        "sections": Value::from_iter(comparison.sections().into_iter().map(describe_section)),
        "caveats": comparison.caveats(),
        "markdown": comparison.to_markdown(&old_name, &new_name),
    }))
}
