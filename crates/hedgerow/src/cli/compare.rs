//! `hedgerow compare`

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::{Compare, Requirement};
use super::console::{Console, counted, location_json, one_line};
use super::status::Status;
use crate::{Change, Comparison, Difference, Error, Schema};

pub fn run(old: &Schema, new: &Schema, args: &Compare, console: &Console) -> Result<Status, Error> {
    let found = args.limit.map_or_else(|| old.compare(new), |limit| old.compare_up_to(new, limit))?;
    // Only the directions that the requirement asks about bear on the exit code.
    let needed = match args.require {
        Some(Requirement::Wider) => vec![found.new_includes_old],
        Some(Requirement::Narrower) => vec![found.old_includes_new],
        _ => vec![found.new_includes_old, found.old_includes_new],
    };
    let status = if args.require.is_some() && needed.contains(&Some(false)) {
        Status::No
    } else if needed.contains(&None) {
        Status::Undecided
    } else {
        Status::Done
    };
    if args.json {
        console.print_json(&as_json(&found))?;
    } else if args.markdown || !console.is_quiet || status != Status::Done || args.require.is_none() {
        // `--quiet` silences only a requirement that holds. Otherwise the text is what was asked for.
        console.print(&for_people(found, args))?;
    }
    Ok(status)
}

fn as_json(found: &Comparison) -> Value {
    let sides = [("old", &found.only_old), ("new", &found.only_new)]
        .into_iter()
        .flat_map(|(side, all)| all.iter().map(move |one| (side, one)));
    let difference = |(side, one): (&str, &Difference)| {
        json!({ "only": side, "document": one.document, "element": one.element, "objection": one.objection,
                "old": location_json(one.old.as_ref()), "new": location_json(one.new.as_ref()) })
    };
    let change = |one: &Change| {
        json!({ "kind": one.kind.name(), "definition": one.definition, "message": one.message,
                "breaking": one.is_breaking, "old": location_json(one.old.as_ref()), "new": location_json(one.new.as_ref()),
                "witness": one.witness(), "only_old": one.only_old, "only_new": one.only_new })
    };
    json!({
        "relation": found.relation.to_string(),
        "only_old": found.only_old.first().map(|first| &first.document),
        "only_new": found.only_new.first().map(|first| &first.document),
        "changes": found.changes.iter().map(change).collect_vec(),
        "all_changes": found.has_all_changes,
        "differences": sides.map(difference).collect_vec(),
        "unlisted": found.unlisted,
        "undecided": found.undecided,
        "unwritten": found.unwritten,
        "notes": found.notes.iter().chain(&found.rule_notes).collect_vec(),
    })
}

/// Text or Markdown, with no more changes than the limit.
fn for_people(mut found: Comparison, args: &Compare) -> String {
    let all = found.changes.len();
    // The changes are sorted by heading, and the limit is for each heading.
    let sections = std::mem::take(&mut found.changes).into_iter().chunk_by(Change::section);
    let limit = args.limit.map_or(usize::MAX, |limit| limit.max(1));
    found.changes = sections.into_iter().flat_map(|section| section.1.take(limit)).collect();
    let old = args.old.display().to_string();
    let new = args.new.display().to_string();
    let text = if args.markdown { found.to_markdown(&old, &new) } else { as_text(&found, &old, &new) };
    match all - found.changes.len() {
        0 => text,
        more => format!("{text}\n{} not listed; raise `--limit` to see them\n", counted(more, "more change")),
    }
}

fn as_text(found: &Comparison, old: &str, new: &str) -> String {
    let mut lines = vec![format!("{}: {}", found.relation, found.summary(old, new))];
    for (heading, changes) in found.sections() {
        lines.extend([String::new(), format!("{} ({}):", heading.to_lowercase(), changes.len())]);
        for change in changes {
            let places = [("old", &change.old), ("new", &change.new)].into_iter();
            let places = places.filter_map(|(side, at)| Some(format!("{side} {}", at.as_ref()?))).join(", ");
            lines.extend([format!("  {}: {}", change.definition, change.message), format!("    {places}")]);
            let witnesses = [("rejected", &change.only_old), ("accepted", &change.only_new)].into_iter();
            lines.extend(
                witnesses.filter_map(|(verb, document)| Some(format!("    now {verb}: {}", document.as_ref()?))),
            );
        }
    }
    lines.extend(found.caveats().into_iter().flat_map(|sentence| [String::new(), sentence]));
    if !found.notes.is_empty() {
        lines.extend([String::new(), "keys and IDs, which the relation leaves out, differ:".into()]);
        lines.extend(found.notes.iter().map(|note| format!("  {note}")));
    }
    lines.iter().map(|line| one_line(line) + "\n").collect()
}
