//! What changed between two versions of a schema.

mod entry;
mod marks;
mod rules;

use hedgerow_changes::{Aside, Effect};
use itertools::Itertools;

pub use entry::{Change, Mark, Section, Subject};
pub(crate) use marks::with_marks;
pub(crate) use rules::with_rules_gathered;

use crate::declined::{TestEdit, test_edits};
use crate::witnesses::{Sides, place_of_test};
use crate::{ChangeKind, Error, Location, Schema, ValidateOptions};

fn witness(effect: Effect) -> Option<String> {
    if let Effect::Shown(document) = effect { document } else { None }
}

/// Unless both versions `have_types`, the relation leaves `xsi:type` out.
fn entry([old, new]: [&Schema; 2], have_types: bool, found: hedgerow_changes::Change) -> Change {
    let subjects = found
        .subjects()
        .map(|hedgerow_changes::Subject { name, id, words, effect_of }| Subject { name, id, words, effect_of })
        .collect();
    let change = Change::new(found.kind, found.definition.clone(), found.message(), subjects);
    // A new demand on IDs or keys can reject a document, though no verdict says so.
    let may_reject = matches!(found.kind, ChangeKind::IdChanged | ChangeKind::KeyAdded | ChangeKind::KeyChanged);
    let is_decided = found.effects[0] != Effect::Unknown && !may_reject;
    let is_breaking = is_decided.then(|| found.effects[0] != Effect::None);
    let gain = Some(found.effects[1].clone());
    let [only_old, only_new] = found.effects.map(witness);
    Change {
        is_breaking,
        gain,
        is_outside_relation: found.aside == Some(Aside::XsiType) && !have_types,
        old: Location::of(&old.sources, found.places[0]),
        new: Location::of(&new.sources, found.places[1]),
        only_old,
        only_new,
        example_mark: found.example.as_ref().and_then(marks::of_example),
        example: found.example.map(|example| example.document),
        set_apart: found
            .aside
            .map(|aside| if aside == Aside::XsiType { Section::XsiType } else { Section::DefaultsAndKeys }),
        ..change
    }
}

/// Gives a witness to each changed test that rejects it, and says whether there was one. Such a test was translated
/// into the grammar, where it looks like edits that the author never made.
fn is_due_to_tests(document: &str, rejecting: (usize, &Schema), tests: &mut [TestEdit]) -> Result<bool, Error> {
    let (side, schema) = rejecting;
    if tests.is_empty() {
        return Ok(false);
    }
    let options = ValidateOptions { ignore_ids: true, ..ValidateOptions::default() };
    let problems = schema.validate_reader(document.as_bytes(), &options)?.problems;
    let mut explained = 0;
    for place in problems.iter().filter_map(place_of_test) {
        let is_it = |test: &&mut TestEdit| [&test.change.old, &test.change.new][side].as_ref() == Some(place);
        if let Some(TestEdit { change, .. }) = tests.iter_mut().find(is_it) {
            let witness = if side == 1 { &mut change.only_old } else { &mut change.only_new };
            witness.get_or_insert_with(|| document.into());
            explained += 1;
        }
    }
    Ok(explained > 0 && explained == problems.len())
}

/// The changes, and whether the budget lasted for all. `is_included` says of each version whether the other accepts all
/// that it does, if that was decided.
pub(crate) fn changes([old, new]: [&Schema; 2], is_included: [Option<bool>; 2]) -> Result<(Vec<Change>, bool), Error> {
    let may_have_more = is_included.map(|includes| includes != Some(true));
    let mut log = hedgerow_changes::changes([old.grammar()?, new.grammar()?], may_have_more);
    let mut tests = test_edits([old, new])?.into_iter().filter(|test| !test.is_declined).collect_vec();
    let mut sides = [Sides::with_tests(old, new)?, Sides::with_tests(new, old)?];
    for change in &mut log.changes {
        // A grammar may say more or less than its schema. The comparison allows for that and the change log does not,
        // so in a direction that the comparison left undecided, no effect is certain.
        for (side, (effect, sides)) in change.effects.iter_mut().zip(&mut sides).enumerate() {
            // Where there are tests, only a document on which the evaluator agrees shows anything.
            let is_unconfirmed = match (&*effect, sides) {
                (Effect::Shown(document), Some(sides)) => !document.as_ref().is_some_and(|one| sides.differ_on(one)),
                _ => false,
            };
            if is_unconfirmed || is_included[side].is_none() && *effect != Effect::None {
                *effect = Effect::Unknown;
            } else if let Effect::Shown(Some(document)) = effect
                && is_due_to_tests(document, (1 - side, [new, old][side]), &mut tests)?
            {
                *effect = Effect::None;
            }
        }
    }
    let has_effect = |change: &hedgerow_changes::Change| change.effects != [Effect::None, Effect::None];
    log.changes.retain(|change| has_effect(change) || change.aside == Some(Aside::DefaultsAndKeys));
    let have_types = old.grammar()?.knows_types() && new.grammar()?.knows_types();
    let mut changes = hedgerow_changes::entries(log.changes)
        .into_iter()
        .map(|found| entry([old, new], have_types, found))
        .collect_vec();
    // A witness may have shown the tests of one definition only together, so none of them is passed over.
    let shown = tests.iter().filter(|test| test.change.witness().is_some());
    let shown = shown.map(|test| test.change.definition.clone()).collect_vec();
    for TestEdit { change, .. } in tests.into_iter().filter(|test| shown.contains(&test.change.definition)) {
        let known = change.only_old.is_some().then_some(true).or((!may_have_more[0]).then_some(false));
        changes.push(Change { is_breaking: known.or(change.is_breaking), ..change });
    }
    Ok((changes, log.is_complete))
}
