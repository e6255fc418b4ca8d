//! Gathers the entries for rules and assertions: one for each context and kind within a section.

use hedgerow_grammar::{MessagePart, OrderedMap, message_parts, quoted};
use itertools::Itertools;

use super::entry::Change;
use crate::ChangeKind;

/// "assertion `a` added" and "assertion `b` added" become "assertions `a` and `b` added".
fn as_one(messages: &[&str]) -> String {
    let mut shapes = OrderedMap::<(&str, &str), Vec<&str>>::default();
    for &message in messages {
        match message_parts(message)[..] {
            [MessagePart::Words(noun), MessagePart::Quoted(test), MessagePart::Words(rest)] if noun.ends_with(' ') => {
                shapes.entry((noun.trim_end(), rest)).or_default().push(test);
            }
            _ => _ = shapes.entry((message, "")).or_default(),
        }
    }
    let clause =
        |((noun, rest), tests): ((&str, &str), Vec<&str>)| match &tests.iter().unique().map(quoted).collect_vec()[..] {
            [] => noun.to_owned(),
            [only] => format!("{noun} {only}{rest}"),
            [first @ .., last] => format!("{noun}s {} and {last}{rest}", first.join(", ")),
        };
    shapes.into_iter().map(clause).join("; ")
}

/// A rule with a witness keeps its own entry, since that document shows no other rule.
pub(crate) fn with_rules_gathered(changes: Vec<Change>) -> Vec<Change> {
    let mut groups = OrderedMap::<_, Vec<Change>>::default();
    for (index, change) in changes.into_iter().enumerate() {
        let is_rule = matches!(change.kind, ChangeKind::RuleAdded | ChangeKind::RuleRemoved | ChangeKind::RuleChanged);
        let alone = (!is_rule || change.only_old.is_some() || change.only_new.is_some()).then_some(index);
        let key = (alone, change.definition.clone(), change.kind, change.section(), change.is_outside_relation);
        groups.entry(key).or_default().push(change);
    }
    let entry = |mut group: Vec<Change>| {
        let message = (group.len() > 1).then(|| as_one(&group.iter().map(|change| &*change.message).collect_vec()));
        let mut entry = group.remove(0);
        for other in group {
            entry.subjects.extend(other.subjects);
            entry.example = entry.example.or(other.example);
        }
        Change { message: message.unwrap_or(entry.message), ..entry }
    };
    groups.into_values().map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_that_differ_in_their_test_are_said_at_once() {
        let messages = ["assertion `a` added", "assertion: test changed from `x` to `y`", "assertion `b` added"];
        assert_eq!(as_one(&messages), "assertions `a` and `b` added; assertion: test changed from `x` to `y`");
    }
}
