//! A comparison as the notes of a release.

use hedgerow_changes::Effect;
use itertools::Itertools;

use crate::{ChangeKind, Comparison, Difference, Location, Relation, Schema};

/// One change between two versions of a schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Its sort.
    pub kind: ChangeKind,
    /// The definition, type, group or global element that changed; `start` for the roots.
    pub definition: String,
    /// What happened to it: "attribute `id` now required".
    pub message: String,
    /// Whether the new version rejects a document of the old one because of it, if that was decided.
    pub is_breaking: Option<bool>,
    /// Its place in the old schema.
    pub old: Option<Location>,
    /// And in the new one.
    pub new: Option<Location>,
    /// A document that it makes invalid.
    pub only_old: Option<String>,
    /// A document that it makes valid.
    pub only_new: Option<String>,
}

fn witness(effect: Effect) -> Option<String> {
    if let Effect::Shown(document) = effect { document } else { None }
}

impl Change {
    /// What a difference shows, where no edit explains it.
    fn of(difference: &Difference, is_old: bool) -> Self {
        let document = Some(difference.document.clone());
        Change {
            kind: ChangeKind::ContentChanged,
            definition: difference.element.clone().unwrap_or("start".into()),
            message: format!("the {} version says: {}", if is_old { "new" } else { "old" }, difference.objection),
            is_breaking: Some(is_old),
            old: difference.old.clone(),
            new: difference.new.clone(),
            only_old: document.clone().filter(|_| is_old),
            only_new: document.filter(|_| !is_old),
        }
    }
}

/// The changes behind a comparison, and whether the budget lasted for all.
pub(crate) fn changes([old, new]: [&Schema; 2], found: &Comparison) -> Result<(Vec<Change>, bool), crate::Error> {
    let may_have_more = [found.new_includes_old, found.old_includes_new].map(|includes| includes != Some(true));
    if may_have_more == [false; 2] {
        return Ok((Vec::new(), true));
    }
    let log = hedgerow_changes::changes([old.grammar()?, new.grammar()?], may_have_more);
    let mut changes = Vec::new();
    for hedgerow_changes::Change { kind, definition, message, places, mut effects } in log.changes {
        // The grammar of either may say more or less than its schema, and the comparison has allowed for that.
        for (effect, includes) in effects.iter_mut().zip([found.new_includes_old, found.old_includes_new]) {
            if includes.is_none() && *effect != Effect::None {
                *effect = Effect::Unknown;
            }
        }
        let is_breaking = (effects[0] != Effect::Unknown).then(|| effects[0] != Effect::None);
        let [only_old, only_new] = effects.map(witness);
        let (old, new) = (Location::of(&old.sources, places[0]), Location::of(&new.sources, places[1]));
        changes.push(Change { kind, definition, message, is_breaking, old, new, only_old, only_new });
    }
    if changes.iter().all(|change| change.only_old.is_none()) {
        changes.splice(0..0, found.only_old.iter().map(|difference| Change::of(difference, true)));
    }
    if changes.iter().all(|change| change.only_new.is_none()) {
        changes.extend(found.only_new.iter().map(|difference| Change::of(difference, false)));
    }
    Ok((changes, log.is_complete))
}

/// Any text as inline code, on one line.
fn code(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    let space = if longest > 0 || text.trim().len() != text.len() || text.is_empty() { " " } else { "" };
    format!("{fence}{space}{}{space}{fence}", text.replace('\n', "&#10;").replace('\r', "&#13;"))
}

/// A message, in which what stands between backticks is code and the rest is text.
fn sentence(message: &str) -> String {
    let text = |text: &str| {
        let escaped = |character: char| match character {
            ',' | '(' | ')' | ' ' => character.to_string(),
            _ if character.is_control() => " ".into(),
            _ if character.is_ascii_punctuation() && !".:-'".contains(character) => format!("\\{character}"),
            _ => character.to_string(),
        };
        text.chars().map(escaped).join("")
    };
    message.split('`').enumerate().map(|(at, piece)| if at % 2 == 1 { code(piece) } else { text(piece) }).join("")
}

impl Comparison {
    /// The relation in words.
    pub fn summary(&self, old: &str, new: &str) -> String {
        match self.relation {
            Relation::Equal => "both accept the same documents".into(),
            Relation::Wider => format!("{new} accepts all that {old} does, and more"),
            Relation::Narrower => format!("{old} accepts all that {new} does, and more"),
            Relation::Different => "each accepts documents that the other rejects".into(),
            Relation::Unknown => self.undecided.clone().unwrap_or_default(),
        }
    }

    /// The changes under their headings: those that reject old documents, those that may, and the others.
    pub fn sections(&self) -> Vec<(&'static str, Vec<&Change>)> {
        let headings = [
            (Some(true), "Changes that reject old documents"),
            (None, "Changes that may reject old documents"),
            (Some(false), "Changes that only allow more"),
        ];
        let of = |is_breaking| self.changes.iter().filter(|change| change.is_breaking == is_breaking).collect_vec();
        headings.into_iter().map(|(key, heading)| (heading, of(key))).filter(|section| !section.1.is_empty()).collect()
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
        for (heading, changes) in self.sections() {
            lines.extend([String::new(), format!("### {heading} ({})", changes.len()), String::new()]);
            for change in changes {
                let places = [("old", &change.old), ("new", &change.new)].into_iter();
                let places =
                    places.filter_map(|(side, at)| Some(format!("{side} {}", code(&at.as_ref()?.to_string()))));
                let places = places.collect_vec().join(", ");
                lines.push(format!("- **{}**: {} ({places})", code(&change.definition), sentence(&change.message)));
                let witnesses = [("Now rejected", &change.only_old), ("Now accepted", &change.only_new)].into_iter();
                lines.extend(
                    witnesses.filter_map(|(label, text)| Some(format!("  - {label}: {}", code(text.as_ref()?)))),
                );
            }
        }
        for (heading, remarks) in [("Not shown", self.caveats()), ("Keys and IDs", self.notes.clone())] {
            lines.extend(
                [String::new(), format!("### {heading}"), String::new()].into_iter().filter(|_| !remarks.is_empty()),
            );
            lines.extend(remarks.iter().map(|remark| format!("- {}", sentence(remark))));
        }
        lines.join("\n") + "\n"
    }

    /// What the list of changes leaves out.
    pub fn caveats(&self) -> Vec<String> {
        let unexamined =
            (!self.has_all_changes).then(|| "the step budget ran out, so there may be more changes".into());
        self.unwritten.iter().cloned().chain(unexamined).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_markdown() {
        assert_eq!(code("a``b\n# c"), "``` a``b&#10;# c ```");
        assert_eq!(sentence("value `<b>` and <i>*x*</i> `"), r"value `<b>` and \<i\>\*x\*\<\/i\> `  `");
    }
}
