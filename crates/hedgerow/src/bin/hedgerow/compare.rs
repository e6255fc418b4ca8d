//! `hedgerow compare`

use hedgerow::{Comparison, Difference, Error, Relation, Schema};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::args::{Compare, Requirement};
use crate::console::{Console, counted, location_json, one_line};
use crate::status::Status;

pub fn run(old: &Schema, new: &Schema, args: &Compare, console: &Console) -> Result<Status, Error> {
    let found = old.compare_up_to(new, args.limit)?;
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
    } else if !console.is_quiet || status != Status::Done || args.require.is_none() {
        console.print(&as_text(&found, args))?;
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
    json!({
        "relation": found.relation.to_string(),
        "only_old": found.only_old.first().map(|first| &first.document),
        "only_new": found.only_new.first().map(|first| &first.document),
        "differences": sides.map(difference).collect_vec(),
        "unlisted": found.unlisted,
        "undecided": found.undecided,
        "unwritten": found.unwritten,
        "notes": found.notes,
    })
}

fn as_text(found: &Comparison, args: &Compare) -> String {
    let (old, new) = (args.old.display(), args.new.display());
    let meaning = match found.relation {
        Relation::Equal => "both accept the same documents".into(),
        Relation::Wider => format!("{new} accepts all that {old} does, and more"),
        Relation::Narrower => format!("{old} accepts all that {new} does, and more"),
        Relation::Different => "each accepts documents that the other rejects".into(),
        _ => found.undecided.clone().unwrap_or_default(),
    };
    let mut lines = vec![format!("{}: {meaning}", found.relation)];
    for (name, differences) in
        [(&old, &found.only_old), (&new, &found.only_new)].into_iter().filter(|side| !side.1.is_empty())
    {
        lines.extend([String::new(), format!("only {name} accepts:")]);
        for difference in differences {
            let places = [("old", &difference.old), ("new", &difference.new)]
                .into_iter()
                .filter_map(|(side, at)| Some(format!("{side} {}", at.as_ref()?)))
                .join(", ");
            let element = difference.element.as_ref().map_or("at the root".into(), |element| format!("in `{element}`"));
            lines.extend([
                format!("  {}", difference.document),
                format!("    {element} ({places})"),
                format!("    the other says: {}", difference.objection),
            ]);
        }
    }
    lines.extend(found.unwritten.iter().flat_map(|sentence| [String::new(), sentence.clone()]));
    if found.unlisted > 0 {
        lines.extend([
            String::new(),
            format!("up to {} not listed; raise `--limit` to see them", counted(found.unlisted, "more difference")),
        ]);
    }
    if !found.notes.is_empty() {
        lines.extend([String::new(), "keys and IDs, which the relation leaves out, differ:".into()]);
        lines.extend(found.notes.iter().map(|note| format!("  {note}")));
    }
    lines.iter().map(|line| one_line(line) + "\n").collect()
}
