//! The view "Compare".

use hedgerow::Change;
use serde_json::{Value, json};

use crate::message::{Message, Pane};
use crate::source::Source;

fn describe_change(change: &Change) -> Value {
    json!({
        "definition": change.definition,
        "message": change.message,
        "isBreaking": change.is_breaking,
        "old": change.old.as_ref().map(|location| Pane::Schema.place(location)),
        "new": change.new.as_ref().map(|location| Pane::Revision.place(location)),
        "onlyOld": change.only_old,
        "onlyNew": change.only_new,
    })
}

fn describe_section((heading, changes): (&str, Vec<&Change>)) -> Value {
    json!({ "heading": heading, "changes": Value::from_iter(changes.into_iter().map(describe_change)) })
}

pub fn run(old: &Source, new: &Source, messages: &mut Vec<Message>) -> Result<Value, Message> {
    let old_schema = old.load(Pane::Schema, false, messages)?;
    let new_schema = new.load(Pane::Revision, false, messages)?;
    let comparison = old_schema.compare(&new_schema).map_err(|error| Pane::Schema.error(&error))?;
    let [old_name, new_name] = [old, new].map(|source| source.reading().main.to_string_lossy());
    Ok(json!({
        "relation": comparison.relation.to_string(),
        "summary": comparison.summary("the old version", "the new version"),
        "sections": Value::from_iter(comparison.sections().into_iter().map(describe_section)),
        "caveats": comparison.caveats(),
        "notes": comparison.notes,
        "markdown": comparison.to_markdown(&old_name, &new_name),
    }))
}
