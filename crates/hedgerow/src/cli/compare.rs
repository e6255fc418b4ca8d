//! `hedgerow compare`

use itertools::Itertools;

use super::args::{self, Compare};
use super::console::{Console, counted, one_line};
use super::status::Status;
use crate::{Baseline, Change, CompareOptions, Comparison, Error, Requirement, Schema};

pub fn run(old: &Schema, new: &Schema, args: &Compare, console: &Console) -> Result<Status, Error> {
    let found = old.compare_with(new, &options([old, new], args)?)?;
    // Without a requirement, any answer will do.
    let is_decided = found.new_includes_old.and(found.old_includes_new).map(|_| true);
    let status = match found.gate.as_ref().map_or(is_decided, |gate| gate.is_met) {
        Some(true) => Status::Done,
        Some(false) => Status::No,
        None => Status::Undecided,
    };
    if args.json {
        console.print(&found.to_json())?;
    } else if args.markdown || !console.is_quiet || status != Status::Done || found.gate.is_none() {
        // `--quiet` silences only a requirement that holds. Otherwise the text is what was asked for.
        console.print(&for_people(found, args))?;
    }
    Ok(status)
}

fn options([old, new]: [&Schema; 2], args: &Compare) -> Result<CompareOptions, Error> {
    let mut options = CompareOptions::default();
    options.limit = args.limit.unwrap_or(options.limit);
    options.require = args.require.map(|requirement| match requirement {
        args::Requirement::Equal => Requirement::Equal,
        args::Requirement::Wider => Requirement::Wider,
        args::Requirement::Narrower => Requirement::Narrower,
    });
    options.baseline = args.baseline.as_ref().map(Baseline::load).transpose()?;
    args.map_namespace.iter().try_for_each(|pair| options.map_namespace(pair, old, new))?;
    Ok(options)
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

fn entry(change: &Change) -> Vec<String> {
    let places = [("old", &change.old), ("new", &change.new)].into_iter();
    let places = places.filter_map(|(side, at)| Some(format!("{side} {}", at.as_ref()?))).join(", ");
    let remark = if change.is_accepted == Some(true) { " (in the baseline)" } else { "" };
    let witnesses =
        [("now rejected", &change.only_old), ("now accepted", &change.only_new), ("example", &change.example)];
    let witnesses = witnesses.into_iter().filter_map(|(label, text)| Some(format!("    {label}: {}", text.as_ref()?)));
    [format!("  {}: {}{remark}", change.definition, change.message), format!("    {places}")]
        .into_iter()
        .chain(witnesses)
        .collect()
}

fn as_text(found: &Comparison, old: &str, new: &str) -> String {
    let mut lines = vec![format!("{}: {}", found.relation, found.summary(old, new))];
    lines.extend(found.namespaces.iter().map(ToString::to_string));
    for (heading, changes) in found.sections() {
        let (first, rest) = heading.split_at(1);
        lines.extend([String::new(), format!("{}{rest} ({}):", first.to_lowercase(), changes.len())]);
        lines.extend(changes.into_iter().flat_map(entry));
    }
    lines.extend(found.caveats().into_iter().flat_map(|sentence| [String::new(), sentence]));
    // Without a baseline, the first line has said it all.
    if let Some(gate) = found.gate.as_ref().filter(|gate| gate.has_baseline) {
        lines.extend([String::new(), gate.summary() + if gate.obstacles.is_empty() { "" } else { ":" }]);
        lines.extend(gate.obstacles.iter().map(|obstacle| format!("  {obstacle}")));
    }
    lines.iter().map(|line| one_line(line) + "\n").collect()
}
