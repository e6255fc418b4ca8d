//! Puts what rules have found in the terms of the API, each with a piece of its source.

use std::path::{Path, PathBuf};

use hedgerow_schematron::model::{AssertionKind, RuleSet, Severity};
use hedgerow_schematron::run::{self, Outcome};
use hedgerow_xml::is_name_char;
use hedgerow_xml::parser::Position;

use crate::{Finding, Location, Problem};

/// How many characters of a line are shown on each side of the place. A whole document may be one line.
const AROUND: usize = 60;
/// How many characters of a test are quoted where it has no message.
const LONGEST_TEST: usize = 200;

/// A file that findings are in.
pub(super) struct Source {
    /// Its path, unless it is the document itself.
    pub path: Option<PathBuf>,
    pub text: String,
}

pub(super) fn problem(found: &run::Finding<'_>, rules: &RuleSet, source: &Source) -> Problem {
    let assertion = found.assertion;
    let test = assertion.map_or(&found.rule.context, |assertion| &assertion.test);
    let location = Location::of(&rules.sources, assertion.map_or(found.rule.span, |assertion| assertion.span));
    let id = assertion.and_then(|assertion| assertion.id.clone()).or_else(|| found.rule.id.clone());
    let mut finding = Finding {
        severity: found.severity(),
        role: assertion.and_then(|assertion| assertion.role.clone()).or_else(|| found.rule.role.clone()),
        flag: assertion.and_then(|assertion| assertion.flag.clone()).or_else(|| found.rule.flag.clone()),
        see: assertion.and_then(|assertion| assertion.see.clone()),
        test: test.text.to_string(),
        diagnostics: Vec::new(),
        properties: Vec::new(),
        excerpt: excerpt(&source.text, found.position),
        id,
        location,
    };
    let message = match &found.outcome {
        Outcome::Fired { message, diagnostics, properties } => {
            finding.diagnostics = diagnostics.iter().map(|(_, text)| text.plain()).collect();
            finding.properties = properties.iter().map(|(own, text)| (own.id.clone(), text.plain())).collect();
            let text = message.plain();
            match assertion.map(|assertion| assertion.kind) {
                _ if !text.is_empty() => text,
                Some(AssertionKind::Report) => format!("the report `{}` holds", shortened(&test.text)),
                _ => format!("the assertion `{}` does not hold", shortened(&test.text)),
            }
        }
        Outcome::Failed(why) => {
            let name = finding.id.clone().unwrap_or_else(|| shortened(&test.text));
            let place = finding.location.as_ref().map(|location| format!(" at {location}")).unwrap_or_default();
            format!("the rule `{name}`{place} cannot be evaluated: {why}")
        }
    };
    Problem {
        finding: Some(finding.into()),
        ..Problem::at(source.path.as_deref().map(Path::to_owned), found.position, message)
    }
}

/// Whether the problem makes its document invalid.
pub(super) fn is_error(problem: &Problem) -> bool {
    problem.finding.as_ref().is_none_or(|finding| finding.severity == Severity::Error)
}

fn shortened(test: &str) -> String {
    let line = test.split_whitespace().collect::<Vec<_>>().join(" ");
    line.char_indices().nth(LONGEST_TEST).map_or(line.clone(), |(end, _)| format!("{}...", &line[..end]))
}

/// The line of the place, and below it a line with carets under the tag or the attribute that starts there.
fn excerpt(text: &str, position: Position) -> Option<String> {
    let (before, after) = text.split_at_checked(position.offset)?;
    let is_in_line = |&(_, character): &(usize, char)| character != '\n';
    let start =
        before.char_indices().rev().take(AROUND).take_while(is_in_line).last().map_or(before.len(), |first| first.0);
    let shown = after.char_indices().take(2 * AROUND).take_while(is_in_line).last();
    let end = shown.map_or(0, |(index, last)| index + last.len_utf8());
    let cut = |is_cut: bool| if is_cut { "..." } else { "" };
    let opening = cut(start > 0 && !before[..start].ends_with('\n'));
    let closing = cut(end < after.len() && !after[end..].starts_with('\n'));
    let (before, after) = (before[start..].trim_start(), &after[..end]);
    let width = 1 + after.chars().skip(1).take_while(|&character| is_name_char(character)).count();
    // A tab would put the carets out of line, and other control characters could drive the terminal.
    let mut excerpt: String = [opening, before, after, closing].concat().replace(char::is_control, " ");
    excerpt.push('\n');
    excerpt.extend(std::iter::repeat_n(' ', opening.len() + before.chars().count()));
    excerpt.extend(std::iter::repeat_n('^', width));
    Some(excerpt)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str, marked: &str) -> String {
        excerpt(text, Position { offset: text.find(marked).unwrap(), ..Position::default() }).unwrap()
    }

    #[test]
    fn carets_stand_under_the_name() {
        assert_eq!(at("<a>\n\t<é\tto='1'/>\n</a>", "to"), "<é to='1'/>\n   ^^");
        assert_eq!(at("<a><bc/></a>", "<bc"), "<a><bc/></a>\n   ^^^");
    }

    #[test]
    fn a_long_line_is_cut_on_both_sides() {
        let excerpt = at(&format!("{0}<b/>{0}", "é".repeat(500)), "<b");
        let (line, carets) = excerpt.split_once('\n').unwrap();
        assert!(line.starts_with("...é") && line.ends_with("é...") && line.chars().count() == 3 * AROUND + 6);
        assert_eq!(line.chars().nth(carets.find('^').unwrap()), Some('<'));
    }
}
