//! A comparison as the notes of a release.

use itertools::Itertools;

use crate::{Change, Comparison, Relation};

/// Any text as inline code, on one line.
fn code(text: &str) -> String {
    // The fence must be longer than any run of backticks inside. Markdown strips one space at each end, so spaces can
    // keep a backtick or a space of the text's own away from the fence.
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
    let mut written = String::new();
    let mut rest = message;
    while let Some((before, quoted)) = rest.split_once('`') {
        // A value may hold backticks of its own, so only one at the end of a word closes it.
        let ends_word = |&end: &usize| quoted[end + 1..].chars().next().is_none_or(|next| " ,:;)".contains(next));
        let Some(end) = quoted.match_indices('`').map(|found| found.0).find(ends_word) else { break };
        written += &(text(before) + &code(&quoted[..end]));
        rest = &quoted[end + 1..];
    }
    written + &text(rest)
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

    /// What the relation and the list of changes leave out.
    pub fn caveats(&self) -> Vec<String> {
        let unexamined =
            (!self.has_all_changes).then(|| "the step budget ran out, so there may be more changes".into());
        self.unwritten.iter().cloned().chain(unexamined).chain(self.rule_notes.iter().cloned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_markdown() {
        assert_eq!(code("a``b\n# c"), "``` a``b&#10;# c ```");
        assert_eq!(sentence("value `<b>` and <i>*x*</i> `"), r"value `<b>` and \<i\>\*x\*\<\/i\> \`");
        assert_eq!(sentence("value `a`b` added"), "value `` a`b `` added");
    }
}
