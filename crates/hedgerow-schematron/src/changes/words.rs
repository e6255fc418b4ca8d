//! The sentences for changed rules.

use hedgerow_grammar::quoted;
use itertools::Itertools;

use super::check::Check;
use super::meaning::Meaning;
use crate::model::{Assertion, AssertionKind, Severity};

/// How many characters of an expression are quoted.
const LONGEST: usize = 120;

/// An expression on one line, cut short if it is long.
pub fn shortened(text: &str) -> String {
    let line = text.split_whitespace().join(" ");
    line.char_indices().nth(LONGEST).map_or(line.clone(), |(end, _)| format!("{}...", &line[..end]))
}

fn kind(assertion: &Assertion) -> &'static str {
    match assertion.kind {
        AssertionKind::Assert => "assertion",
        AssertionKind::Report => "report",
    }
}

/// Words that name an assertion: by its id, or else by its test.
pub fn title(assertion: &Assertion) -> String {
    format!(
        "Schematron {} {}",
        kind(assertion),
        quoted(shortened(assertion.id.as_deref().unwrap_or(&assertion.test.text)))
    )
}

/// That a check was added or removed, as `verb` says.
pub(super) fn whole(check: &Check<'_>, verb: &str) -> String {
    let weight = match check.assertion.severity {
        Severity::Error => "",
        Severity::Warning => ", a warning,",
        Severity::Information => ", for information,",
    };
    let test = check.assertion.id.as_ref().map(|_| format!(": {}", quoted(shortened(&check.assertion.test.text))));
    format!("{}{weight} {verb}{}", title(check.assertion), test.unwrap_or_default())
}

/// That something which both versions may have is not the same.
fn replaced(what: &str, old: Option<&str>, new: Option<&str>) -> Option<String> {
    match (old.map(shortened).map(quoted), new.map(shortened).map(quoted)) {
        _ if old == new => None,
        (Some(old), Some(new)) if old == new => Some(format!("{what} changed")),
        (Some(old), Some(new)) => Some(format!("{what} changed from {old} to {new}")),
        (old, None) => Some(format!("{what} {} removed", old?)),
        (None, Some(new)) => Some(format!("{what} {new} added")),
    }
}

/// That an expression has another meaning. Its text is the same if a prefix now stands for another namespace.
fn rewritten(what: &str, old: &str, new: &str) -> String {
    replaced(what, Some(old), Some(new)).unwrap_or_else(|| format!("a namespace in its {what} changed"))
}

/// The variables, keys and functions that both versions use, with different definitions.
fn redefined<'a>(old: impl Iterator<Item = &'a Meaning>, new: impl Iterator<Item = &'a Meaning>) -> Vec<String> {
    let old = old.flat_map(|meaning| &meaning.uses).collect_vec();
    let new = new.flat_map(|meaning| &meaning.uses).collect_vec();
    let differs = |words: &&String| {
        let [ours, theirs] =
            [&old, &new].map(|all| all.iter().filter(|used| used.words == **words).unique().collect_vec());
        !theirs.is_empty() && ours != theirs
    };
    old.iter().map(|used| &used.words).unique().filter(differs).map(|words| format!("{words} changed")).collect()
}

/// How two versions of one check differ.
pub(super) fn differences(old: &Check<'_>, new: &Check<'_>) -> String {
    let both = [old, new];
    let mut found = Vec::new();
    if old.demand.expr != new.demand.expr {
        let [was, is] = both.map(|check| check.assertion);
        found.extend((was.kind != is.kind).then(|| format!("was {} {}", kind(was), quoted(shortened(&was.test.text)))));
        found.extend((was.kind == is.kind).then(|| rewritten("test", &was.test.text, &is.test.text)));
    }
    let [was, is] = both.map(|check| check.nodes.contexts.iter().map(|context| &context.expr).collect_vec());
    if was != is {
        found.push(rewritten("context", &old.rule.context.text, &new.rule.context.text));
    } else if old.nodes.earlier != new.nodes.earlier {
        found.push("the earlier rules of its pattern, which take a node first, changed".into());
    }
    let [was, is] = both.map(|check| check.nodes.contexts.iter().chain([&check.demand]).chain(&check.values));
    found.extend(redefined(was, is));
    found.extend((old.nodes.documents != new.nodes.documents).then(|| "the documents of its pattern changed".into()));
    if old.relies_on_xpath1() != new.relies_on_xpath1() {
        found.extend(replaced("query binding", Some(old.set.binding.name()), Some(new.set.binding.name())));
    }
    let [was, is] = both.map(labels);
    found.extend(
        ["id", "role", "flag"].iter().zip(was.iter().zip(is)).filter_map(|(what, (was, is))| replaced(what, *was, is)),
    );
    if old.assertion.severity != new.assertion.severity && was[1..] == is[1..] {
        found.push("severity changed".into());
    }
    let [was, is] = both.map(|check| check.values.iter().map(|value| &value.expr).collect_vec());
    found.extend((old.wording != new.wording || was != is).then(|| "message changed".into()));
    if found.is_empty() {
        found.push("something that it depends on changed".into());
    }
    // A test that is quoted among the differences need not name the assertion too.
    let is_quoted = new.assertion.id.is_none() && found[0].starts_with("test changed from");
    let title = if is_quoted { format!("Schematron {}", kind(new.assertion)) } else { title(new.assertion) };
    format!("{title}: {}", found.join("; "))
}

/// Its id, its role and its flag.
pub(super) fn labels<'a>(check: &'a Check<'_>) -> [Option<&'a str>; 3] {
    let Check { assertion, rule, .. } = check;
    [check.id(), assertion.role.as_deref().or(rule.role.as_deref()), assertion.flag.as_deref().or(rule.flag.as_deref())]
}
