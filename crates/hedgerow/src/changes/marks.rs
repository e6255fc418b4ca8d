//! Finds the part of a witness that matters: where the version that rejects it objects because of that change.

use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_changes::Example;
use hedgerow_grammar::NameSet;
use hedgerow_xml::Element;
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;

use super::entry::{Change, Mark, Subject};
use crate::rule_changes::parsed;
use crate::{Error, Schema};

/// So many objections to a witness are looked through for the one that its change causes.
const MOST_PROBLEMS: usize = 10;

pub(super) fn of_example(example: &Example) -> Option<Mark> {
    let root = parsed(&example.document)?;
    let elements = root.in_document_order();
    // The route may pass through namesakes, and the last is where it ends.
    let element = elements.iter().rposition(|element| Some(&element.name) == example.element.as_ref())?;
    let attribute = elements[element].attributes.iter().find(|own| Some(&own.name) == example.attribute.as_ref());
    Some(Mark { element, attribute: attribute.map(|own| own.name.local.to_string()) })
}

/// The mark for a problem at this offset. `open` is the index of the element that was open then, if that is known.
fn at_offset(document: &str, offset: usize, open: Option<usize>, message: &str) -> Option<Mark> {
    let root = parsed(document)?;
    let elements = root.in_document_order();
    // A problem in a start tag is about that element, though it is found in the parent.
    let is_in_tag = |element: &&Element| {
        let end = element.attributes.iter().map(|own| own.range.end).chain([element.range.end]).max();
        (element.range.start..end.unwrap_or_default()).contains(&offset)
    };
    let element = elements.iter().position(is_in_tag).or(open).filter(|&index| index < elements.len())?;
    let attributes = &elements[element].attributes;
    let is_named = |name: &str| message.contains(&format!("attribute `{name}`"));
    let attribute = attributes.iter().find(|own| {
        own.range.contains(&offset)
            || document.get(own.range.clone()).is_some_and(is_named)
            || is_named(&NameSet::from(own.name.clone()).to_string())
    });
    Some(Mark { element, attribute: attribute.map(|own| own.name.local.to_string()) })
}

/// How a message of the validator bears on a change, the closest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Bearing {
    /// It objects to an element, an attribute or a value that the change names.
    Objects,
    /// It says that such a one was expected, and objects to nothing that another change names.
    Expects,
    /// The same, but it does object to what another change names.
    ExpectsAfterOther,
    None,
    /// It is about another change alone.
    OfOther,
}

/// Whether a part of a message has the name or the value. The words of the subject tell an element from an attribute of
/// the same name.
fn mentions(message: &str, Subject { name, words, .. }: &Subject) -> bool {
    let has_name = |name: &str| {
        let quoted = format!("`{}`", name.trim_start_matches('@'));
        let is_of = |text: &str, noun: &str| text.contains(&format!("{noun} {quoted}"));
        let is_namesake = |own, other| is_of(words, own) && !is_of(message, own) && is_of(message, other);
        message.contains(&quoted) && !is_namesake("element", "attribute") && !is_namesake("attribute", "element")
    };
    // A sentence on several children has all their names for its subject.
    message.contains(&format!("{name:?}")) || name.split(' ').any(has_name)
}

fn bearing(message: &str, [own, all]: [&[Subject]; 2]) -> Bearing {
    let (found, expected) = message.split_once("; expected").unwrap_or((message, ""));
    let is_about = |subjects: &[Subject], part| subjects.iter().any(|subject| mentions(part, subject));
    match (is_about(own, expected), is_about(all, found)) {
        _ if is_about(own, found) => Bearing::Objects,
        (true, false) => Bearing::Expects,
        (false, false) => Bearing::None,
        (true, true) => Bearing::ExpectsAfterOther,
        (false, true) => Bearing::OfOther,
    }
}

/// The `subjects` are those of the witness's change, and those of every change.
fn mark(document: &str, subjects: [&[Subject]; 2], rejecting: &Schema, validator: &mut Validator<'_>) -> Option<Mark> {
    let checks = Checks { most_problems: MOST_PROBLEMS, ..Checks::default() };
    let problems = validator.validate(document.as_bytes(), &mut NoLoader, checks).problems;
    // Another change may object first, as a new fixed `version` on the root does to every witness.
    if let Some(problem) = problems.iter().min_by_key(|problem| bearing(&problem.message, subjects)) {
        return at_offset(
            document,
            problem.position.offset,
            (problem.element as usize).checked_sub(1),
            &problem.message,
        );
    }
    // Only a rule objects, and its finding has a line and a column.
    let problem = rejecting.first_problem(document).ok()??;
    let line_start: usize = document.split_inclusive('\n').take(problem.line.checked_sub(1)?).map(str::len).sum();
    let column = document[line_start..].char_indices().nth(problem.column.checked_sub(1)?)?.0;
    at_offset(document, line_start + column, None, "")
}

/// Marks the witnesses of all changes. They must not be changed after that.
pub(crate) fn with_marks(mut changes: Vec<Change>, [old, new]: [&Schema; 2]) -> Result<Vec<Change>, Error> {
    let all = changes.iter().flat_map(|change| &change.subjects).unique_by(|one| &one.words).cloned().collect_vec();
    for (side, rejecting) in [new, old].into_iter().enumerate() {
        let mut validator = None;
        for change in &mut changes {
            let (document, place) = match side {
                0 => (&change.only_old, &mut change.only_old_mark),
                _ => (&change.only_new, &mut change.only_new_mark),
            };
            let Some(document) = document else { continue };
            let validator = match &mut validator {
                Some(validator) => validator,
                None => validator.insert(rejecting.authority()?),
            };
            *place = mark(document, [&change.subjects, &all], rejecting, validator);
        }
    }
    Ok(changes)
}
