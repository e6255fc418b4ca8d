//! `hedgerow classify`

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::console::{Console, counted, one_line};
use super::status::Status;
use crate::comparison_json::location_json;
use crate::{Class, Classification, Conflict, Definition, DeterministicForm, Error, Reason, Schema};

const CLASSES: [(Class, &str); 6] = [
    (Class::Ltg, "local, as a DTD"),
    (Class::Stg, "single-type, as an XSD"),
    (Class::Rcg, "restrained competition"),
    (Class::Urcg, "unambiguous restrained competition"),
    (Class::Grcg, "generalized restrained competition"),
    (Class::Usg, "unique subtree"),
];

pub fn run(schema: &Schema, json: bool, console: &Console) -> Result<Status, Error> {
    let found = schema.classify()?;
    if json { console.print_json(&as_json(&found)) } else { console.print(&as_text(&found)) }
}

/// The classes for which the budget gave no answer.
fn undecided(found: &Classification) -> impl Iterator<Item = Class> {
    CLASSES
        .into_iter()
        .map(|entry| entry.0)
        .filter(|class| !found.classes.contains(class) && found.excluded.iter().all(|entry| entry.0 != *class))
}

fn as_json(found: &Classification) -> Value {
    let definition = |definition: &Definition| json!({ "name": definition.name, "location": location_json(definition.location.as_ref()) });
    let reason = |why: &Reason| json!({ "message": why.message, "definitions": why.definitions.iter().map(definition).collect_vec(), "examples": why.examples });
    let by_class = |entries: &[(Class, Reason)]| {
        entries.iter().map(|(class, why)| (class.to_string(), reason(why))).collect::<Map<_, _>>()
    };
    let conflict = |conflict: &Conflict| {
        let (form, exists) = match &conflict.form {
            DeterministicForm::Found(form) => (Some(form), Some(true)),
            other => (None, (*other == DeterministicForm::Impossible).then_some(false)),
        };
        json!({ "definition": definition(&conflict.definition), "element": conflict.element, "example": conflict.example, "form": form, "form_exists": exists })
    };
    json!({
        "classes": found.classes.iter().map(Class::to_string).collect_vec(),
        "ambiguous": found.ambiguous,
        "deterministic": found.nondeterministic_models == 0,
        "language": found.language.map_or("unknown".into(), |class| class.to_string()),
        "undecided": undecided(found).map(|class| class.to_string()).collect_vec(),
        "reasons": {
            "classes": by_class(&found.excluded),
            "ambiguous": found.ambiguity.as_ref().map(reason),
            "deterministic": found.conflicts.iter().map(conflict).collect_vec(),
            "language": by_class(&found.language_excluded),
        },
    })
}

fn defined(definition: &Definition) -> String {
    format!("`{}`{}", definition.name, definition.location.as_ref().map(|at| format!(" at {at}")).unwrap_or_default())
}

/// Appends the lines that give a reason. `lead` goes before its message.
fn explain(lead: &str, why: &Reason, lines: &mut Vec<String>) {
    lines.push(format!("    {lead}{}", why.message));
    lines.extend(why.definitions.iter().take(4).map(|definition| format!("      {}", defined(definition))));
    lines.extend(why.examples.iter().map(|example| {
        format!("      {} {example}", if example.starts_with('<') { "document:" } else { "children:" })
    }));
}

fn as_text(found: &Classification) -> String {
    let mut lines = Vec::new();
    for (class, meaning) in CLASSES {
        let why = found.excluded.iter().find(|entry| entry.0 == class).map(|entry| &entry.1);
        let answer = match why {
            _ if found.classes.contains(&class) => "yes",
            Some(_) => "no",
            None => "unknown",
        };
        lines.push(format!("{class} ({meaning}): {answer}"));
        if let Some(why) = why {
            explain("", why, &mut lines);
        }
    }
    lines.push(format!(
        "ambiguous: {}",
        found.ambiguous.map_or("unknown", |ambiguous| if ambiguous { "yes" } else { "no" })
    ));
    if let Some(why) = &found.ambiguity {
        explain("", why, &mut lines);
    }
    lines.push(match found.nondeterministic_models {
        0 => "deterministic: yes".into(),
        count if count > found.conflicts.len() => {
            format!("deterministic: no, in {count} models, of which these are the first")
        }
        count => format!("deterministic: no, in {}", counted(count, "model")),
    });
    for conflict in &found.conflicts {
        lines.push(format!(
            "    in {}, element `{}` can match two places",
            defined(&conflict.definition),
            conflict.element
        ));
        lines.extend(conflict.example.iter().map(|example| format!("      children: {example}")));
        lines.push(match &conflict.form {
            DeterministicForm::Found(form) => format!("      deterministic form: {form}"),
            DeterministicForm::Impossible => "      no deterministic form exists".into(),
            _ => "      if a deterministic form exists, it is too large".into(),
        });
    }
    lines.push(format!(
        "language: {}",
        found.language.map_or("unknown".into(), |class| format!("{class} is the tightest class that can define it"))
    ));
    // The reason against the widest of the excluded classes rules out the tighter ones too.
    if let Some((class, why)) = found.language_excluded.last() {
        explain(&format!("not {class}: "), why, &mut lines);
    }
    lines.iter().map(|line| one_line(line) + "\n").collect()
}
