//! Finds today's entries in JSON that has no version, and so no ids.
//!
//! The releases that wrote it had one entry for each edit, and worded some otherwise. So the wording of each subject is
//! held against their messages:
//!
//! ```text
//! then:  element `line`: `Prices` (elements `net` and `tax`) removed
//! now:   element `line`: element `net` removed
//! ```
//!
//! Both are about the element `line`, which is their *lead*. They are of one kind, and the first has each name and
//! number of the second.
//!
//! Where a message was vague, or said more than was true, today's log tells the effects of the edit instead. Then an
//! entry with the same definition, element and kind of edit is taken to be about them.

use hedgerow_grammar::{MessagePart, message_parts};
use itertools::Itertools;

use super::baseline::{Listed, Stored};
use crate::{Change, Subject};

/// A message in parts.
struct Wording<'a> {
    /// The local element and the attribute that it is about, as in "element `a`: attribute `b`: ".
    lead: &'a str,
    rest: &'a str,
}

impl<'a> Wording<'a> {
    fn of(message: &'a str) -> Self {
        let after = |text: &'a str, noun: &str| {
            let (_, rest) = text.strip_prefix(noun)?.strip_prefix(" `")?.split_once('`')?;
            rest.strip_prefix(": ")
        };
        let rest = ["element", "attribute"].into_iter().fold(message, |text, noun| after(text, noun).unwrap_or(text));
        Self { lead: &message[..message.len() - rest.len()], rest }
    }

    /// The part of the lead that names a local element.
    fn element(&self) -> &'a str {
        self.lead.split("attribute `").next().unwrap_or_default()
    }

    fn names(&self) -> impl Iterator<Item = &'a str> {
        message_parts(self.rest).into_iter().filter_map(|part| match part {
            MessagePart::Quoted(name) => Some(name),
            MessagePart::Words(_) => None,
        })
    }

    /// A backtick in a value was not set apart then, so the name is looked for as it was written.
    fn has_name(&self, name: &str) -> bool {
        self.rest.contains(&format!("`{name}`")) || self.rest.contains(&format!("{name:?}"))
    }

    /// The counts and bounds, with the names of facets.
    fn figures(&self) -> Vec<&'a str> {
        let words = message_parts(self.rest).into_iter().filter_map(|part| match part {
            MessagePart::Words(words) => Some(words.split([' ', ',']).map(|word| word.trim_end_matches(':'))),
            MessagePart::Quoted(_) => None,
        });
        let is_figure = |word: &&str| word.contains(|one: char| one.is_ascii_digit() || one.is_ascii_uppercase());
        words.flatten().filter(is_figure).collect()
    }

    /// Whether its list of names was cut short with "and 5 more".
    fn is_cut_short(&self) -> bool {
        let words = self.rest.split([' ', ',', ')']).tuple_windows();
        words.into_iter().any(|(and, count, more)| (and, more) == ("and", "more") && count.parse::<usize>().is_ok())
    }

    /// Whether this earlier message says all that one of today does.
    fn says(&self, today: &Wording<'_>) -> bool {
        let is_in_order = |names: Vec<&str>| {
            let places = names.iter().map(|name| self.rest.find(&format!("`{name}`")));
            !today.rest.starts_with("order changed") || places.is_sorted()
        };
        // A list of removed values may have shrunk since, but a type that has lost a value is a further break.
        let is_same_type = !today.rest.starts_with("type changed") || self.names().all(|name| today.has_name(name));
        let figures = today.figures();
        self.lead == today.lead
            && (today.names().all(|name| self.has_name(name)) || self.is_cut_short())
            && is_same_type
            && is_in_order(today.names().collect())
            && (figures.is_empty() || figures == self.figures())
            && (self.rest.contains("required") || !today.rest.contains("required"))
    }
}

/// The entries of such JSON that bear on a requirement, beside those of today.
pub(super) struct Unversioned<'a> {
    entries: Vec<&'a Listed>,
    /// Those that no subject of today repeats.
    reworded: Vec<&'a Listed>,
}

/// Whether the entry is for this move of a namespace. It stood wherever that first showed, and ended in the two.
fn is_move(entry: &Listed, today: &Wording<'_>) -> bool {
    let last_two = Wording::of(&entry.message).names().tail(2);
    entry.kind == "namespace-changed" && today.names().eq(last_two.filter(|namespace| !namespace.is_empty()))
}

/// Whether the entry is for this root, global element or type. Each stood under its own name, which its message could
/// leave out. One that merely went with its last use was not listed apart from that.
fn is_declaration(entry: &Listed, change: &Change, today: &Wording<'_>) -> bool {
    let then = Wording::of(&entry.message);
    let verb = change.kind.name().rsplit('-').next().unwrap_or_default();
    let is_last_use = entry.kind == "type-changed" && verb != "renamed";
    (entry.kind.ends_with(verb) || is_last_use)
        && today.names().all(|name| name == entry.definition || then.has_name(name))
}

/// Whether the entry says the same as the subject.
fn repeats(entry: &Listed, change: &Change, subject: &Subject) -> bool {
    let today = Wording::of(&subject.words);
    if today.rest.starts_with("names moved") {
        is_move(entry, &today)
    } else if today.rest.starts_with("global ") || today.rest.starts_with("type `") || today.rest.ends_with("as a root")
    {
        is_declaration(entry, change, &today)
    } else if today.rest.starts_with("`xsi:type`") && change.definition == subject.name {
        // This stands under the type now, and stood under the element that it was the type of.
        entry.kind == "type-changed" && Wording::of(&entry.message).has_name(&subject.name)
    } else {
        let is_alike = || entry.kind == change.kind.name() && Wording::of(&entry.message).says(&today);
        entry.definition == change.definition && (entry.message == subject.words || is_alike())
    }
}

/// Whether the entry is for the edit of which the subject tells an effect.
fn is_edit_behind(entry: &Listed, change: &Change, subject: &Subject) -> bool {
    let (then, today) = (Wording::of(&entry.message), Wording::of(&subject.words));
    // These words listed what the new version still had, so none of that had been removed.
    let was_still_there =
        then.rest.starts_with("the rules for") && today.rest.ends_with("removed") && then.has_name(&subject.name);
    subject.effect_of.is_some_and(|kind| kind.name() == entry.kind)
        && entry.definition == change.definition
        && then.element() == today.element()
        && !was_still_there
}

impl<'a> Unversioned<'a> {
    pub fn new(entries: Vec<&'a Listed>, changes: &[Change]) -> Self {
        let is_repeated = |entry: &&Listed| {
            changes.iter().any(|change| change.subjects.iter().any(|subject| repeats(entry, change, subject)))
        };
        Self { reworded: entries.iter().copied().filter(|entry| !is_repeated(entry)).collect(), entries }
    }

    pub fn has(&self, change: &Change, subject: &Subject) -> bool {
        // A message that is still true as it stands tells its whole edit, unless it only says what replaced what.
        let replacements = self
            .entries
            .iter()
            .filter(|entry| matches!(&*entry.kind, "type-changed" | "base-changed" | "wildcard-changed"));
        self.entries.iter().any(|entry| repeats(entry, change, subject))
            || self.reworded.iter().chain(replacements).any(|entry| is_edit_behind(entry, change, subject))
    }
}

/// Whether such JSON leaves room for a [place](super::Coverage::places) in which that version accepts more.
pub(super) fn may_have_place(place: &str, stored: &Stored, side: usize) -> bool {
    let own = stored.differences.iter().filter(|difference| difference.only == ["old", "new"][side]).collect_vec();
    let is_declared = |name: &str| {
        let mut entries = stored.changes.iter().filter(|entry| entry.kind.ends_with(["added", "removed"][side]));
        entries.any(|entry| Wording::of(&entry.message).has_name(name.trim_start_matches('@')))
    };
    match place.strip_prefix("*/") {
        // The declaration was listed as a change, if not as a break.
        Some(name) if is_declared(name) => true,
        // Only so many differences were listed.
        _ if stored.unlisted > 0 => !own.is_empty(),
        // One in a wildcard has the name of some element that this matches.
        None if place.contains(['*', '|']) => !own.is_empty(),
        name => own.iter().any(|difference| difference.element.as_deref().unwrap_or("/") == name.unwrap_or(place)),
    }
}
