//! A comparison as JSON. This is a stored format: a later release must take it as a baseline.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::gate::VERSION;
use crate::{Change, Comparison, Difference, Gate, Location, Mark};

pub(crate) fn location_json(location: Option<&Location>) -> Value {
    location
        .map_or(Value::Null, |at| json!({ "file": at.file.to_string_lossy(), "line": at.line, "column": at.column }))
}

fn mark_json(mark: Option<&Mark>) -> Value {
    mark.map_or(Value::Null, |mark| json!({ "element": mark.element, "attribute": mark.attribute }))
}

fn change_json(change: &Change) -> Value {
    let subjects = change.subjects.iter().map(|subject| json!({ "name": subject.name, "id": subject.id }));
    json!({
        "kind": change.kind.name(),
        "section": change.section().name(),
        "definition": change.definition,
        "message": change.message,
        "subjects": subjects.collect_vec(),
        "breaking": change.is_breaking,
        "allows_more": change.allows_more(),
        "accepted": change.is_accepted,
        "old": location_json(change.old.as_ref()),
        "new": location_json(change.new.as_ref()),
        "witness": change.witness(),
        "only_old": change.only_old,
        "only_new": change.only_new,
        "example": change.example,
        "marks": {
            "only_old": mark_json(change.only_old_mark.as_ref()),
            "only_new": mark_json(change.only_new_mark.as_ref()),
            "example": mark_json(change.example_mark.as_ref()),
        },
    })
}

fn difference_json(side: &str, difference: &Difference) -> Value {
    json!({
        "only": side,
        "document": difference.document,
        "element": difference.element,
        "objection": difference.objection,
        "old": location_json(difference.old.as_ref()),
        "new": location_json(difference.new.as_ref()),
    })
}

fn gate_json(gate: &Gate) -> Value {
    json!({ "require": gate.requirement.name(), "met": gate.is_met, "obstacles": gate.obstacles })
}

impl Comparison {
    /// The comparison as JSON, which this release and every later one takes as a [`Baseline`](crate::Baseline).
    pub fn to_json(&self) -> String {
        let only_old = self.only_old.iter().map(|difference| difference_json("old", difference));
        let only_new = self.only_new.iter().map(|difference| difference_json("new", difference));
        let namespaces = self.namespaces.iter().map(|moved| json!({ "old": moved.old, "new": moved.new }));
        let json = json!({
            "version": VERSION,
            "relation": self.relation.to_string(),
            "only_old": self.only_old.first().map(|first| &first.document),
            "only_new": self.only_new.first().map(|first| &first.document),
            "namespaces": namespaces.collect_vec(),
            "gate": self.gate.as_ref().map(gate_json),
            "changes": self.changes.iter().map(change_json).collect_vec(),
            "all_changes": self.has_all_changes,
            "differs_in": { "old": self.coverage[0].places, "new": self.coverage[1].places },
            "differences": only_old.chain(only_new).collect_vec(),
            "unlisted": self.unlisted,
            "undecided": self.undecided,
            "unwritten": self.unwritten,
            "notes": self.notes.iter().chain(&self.rule_notes).collect_vec(),
        });
        format!("{json:#}\n")
    }
}
