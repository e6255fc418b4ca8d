//! A comparison as the notes of a release.

use std::cmp::Reverse;

use hedgerow_grammar::OrderedMap;
use itertools::Itertools;

use crate::markdown::{code, folded, sentence, xml_block};
use crate::{Change, ChangeKind, Comparison, Relation, Section, Witness};

/// A section after the first two is folded away whole if it has more items than this.
const LONGEST_OPEN_SECTION: usize = 15;

fn witness_lines(witness: &Witness) -> Vec<String> {
    let (place, text) = match (witness.with_pointer(), &witness.marked) {
        (Some(text), _) => (String::new(), text),
        (None, Some(marked)) => (format!(", at {}", code(&witness.text[marked.clone()])), witness.text.clone()),
        (None, None) => (String::new(), witness.text.clone()),
    };
    [String::new(), format!("{}{place}:", witness.label), String::new()].into_iter().chain(xml_block(&text)).collect()
}

/// The places and the witnesses of an entry.
fn evidence(change: &Change) -> Vec<String> {
    let places = [("old", &change.old), ("new", &change.new)].into_iter();
    let mut places = places.filter_map(|(side, at)| Some(format!("{side} {}", code(&at.as_ref()?.to_string()))));
    let heading = format!("{}: {}", code(&change.definition), places.join(", "));
    [heading].into_iter().chain(change.witnesses().iter().flat_map(witness_lines)).collect()
}

/// One item of a list for entries that say the same of several definitions.
fn item(changes: &[&Change]) -> Vec<String> {
    let definitions = changes.iter().map(|change| format!("**{}**", code(&change.definition))).join(", ");
    let remark = if changes[0].is_accepted == Some(true) { " *(in the baseline)*" } else { "" };
    let summary = if changes.iter().any(|change| change.witness().is_some()) { "Witness" } else { "Place" };
    let evidence = changes.iter().map(|change| evidence(change)).collect_vec().join(&String::new());
    // Each line of an item is indented, or it would end the list. Markdown takes that off again inside a block.
    let indented = |line: String| if line.is_empty() { line } else { format!("  {line}") };
    let first = format!("- {definitions}: {}{remark}", sentence(&changes[0].message));
    [first].into_iter().chain(folded(summary, evidence).into_iter().map(indented)).collect()
}

fn section_lines(heading: &str, changes: &[&Change]) -> Vec<String> {
    let mut alike = OrderedMap::<_, Vec<&Change>>::default();
    changes.iter().for_each(|change| alike.entry((&change.message, change.is_accepted)).or_default().push(change));
    let items = alike.values().map(|changes| item(changes)).collect_vec().join(&String::new());
    let is_urgent = matches!(changes[0].section(), Section::Breaking | Section::Undecided);
    let is_open = is_urgent || alike.len() <= LONGEST_OPEN_SECTION;
    let heading = [String::new(), format!("### {heading} ({})", changes.len()), String::new()];
    heading.into_iter().chain(if is_open { items } else { folded(&overview(changes), items) }).collect()
}

/// How many entries there are of each kind, the most frequent first.
fn overview(changes: &[&Change]) -> String {
    let counts = changes.iter().counts_by(|change| change.kind.name());
    let counts = counts.into_iter().sorted_by_key(|&(kind, count)| (Reverse(count), kind));
    counts.map(|(kind, count)| format!("{count} {kind}")).join(", ")
}

/// A paragraph with a list below it. Without remarks, it is nothing.
fn remarks(lead: &str, remarks: &[String]) -> Vec<String> {
    let lead = [String::new(), lead.into(), String::new()].into_iter().filter(|_| !remarks.is_empty());
    lead.chain(remarks.iter().map(|remark| format!("- {}", sentence(remark)))).collect()
}

impl Comparison {
    /// The relation in words.
    pub fn summary(&self, old: &str, new: &str) -> String {
        let words: String = match self.relation {
            Relation::Equal => "both accept the same documents".into(),
            Relation::Wider => format!("{new} accepts all that {old} does, and more"),
            Relation::Narrower => format!("{old} accepts all that {new} does, and more"),
            Relation::Different => "each accepts documents that the other rejects".into(),
            Relation::Unknown => return self.undecided.clone().unwrap_or_default(),
        };
        if self.rule_notes.is_empty() { words } else { words + ", apart from embedded Schematron" }
    }

    /// The changes under their headings: those that reject old documents, those that may, and the others.
    pub fn sections(&self) -> Vec<(&'static str, Vec<&Change>)> {
        let sections = self.changes.iter().into_group_map_by(|change| change.section());
        let sections = sections.into_iter().sorted_by_key(|section| section.0);
        sections.map(|(section, changes)| (section.heading(), changes)).collect()
    }

    /// The changes in Markdown, as for a pull request. `old` and `new` name the versions.
    ///
    /// ```
    /// use hedgerow::{Schema, Syntax};
    ///
    /// let old = Schema::parse("start = tap  tap = element tap { attribute flow { 'on' | 'off' } }", Syntax::Rnc)?;
    /// let new = Schema::parse("start = tap  tap = element tap { attribute flow { 'on' } }", Syntax::Rnc)?;
    /// let notes = old.compare(&new)?.to_markdown("1.0", "2.0");
    /// assert!(notes.contains("- **`tap`**: attribute `flow`: value `off` removed"));
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn to_markdown(&self, old: &str, new: &str) -> String {
        let summary = sentence(&self.summary("the old version", "the new version"));
        let mut lines = vec![format!("## From {} to {}", code(old), code(new)), String::new()];
        lines.push(format!("**{}**: {summary}.", self.relation));
        if let Some(gate) = self.gate.as_ref().filter(|gate| gate.has_baseline) {
            let lead = format!("**Baseline**: {}", sentence(&gate.summary()));
            lines.extend(match &gate.obstacles[..] {
                [] => vec![String::new(), lead + "."],
                obstacles => remarks(&(lead + ":"), obstacles),
            });
        }
        lines.extend(remarks("### Namespaces", &self.namespaces.iter().map(ToString::to_string).collect_vec()));
        lines.extend(self.sections().iter().flat_map(|(heading, changes)| section_lines(heading, changes)));
        lines.extend(remarks("### Not shown", &self.caveats()));
        lines.join("\n") + "\n"
    }

    /// What the relation and the list of changes leave out.
    pub fn caveats(&self) -> Vec<String> {
        let unexamined =
            (!self.has_all_changes).then(|| "the step budget ran out, so there may be more changes".into());
        // Changes of keys and IDs are entries. The notes on them are a second opinion, for when no entry was found.
        let has_entries = self
            .changes
            .iter()
            .any(|change| change.kind.name().starts_with("key-") || change.kind == ChangeKind::IdChanged);
        let of_keys = self.notes.iter().filter(|_| !has_entries).cloned();
        self.unwritten.iter().cloned().chain(unexamined).chain(of_keys).chain(self.rule_notes.iter().cloned()).collect()
    }
}
