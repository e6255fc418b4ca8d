//! What changed between two versions of a schema.

mod entry;

use hedgerow_changes::Effect;

pub use entry::{Change, Mark, Section, Subject};

use crate::witnesses::Sides;
use crate::{Error, Location, Schema};

fn witness(effect: Effect) -> Option<String> {
    if let Effect::Shown(document) = effect { document } else { None }
}

/// The changes, and whether the budget lasted for all. `is_included` says of each version whether the other accepts all
/// that it does, if that was decided.
pub(crate) fn changes([old, new]: [&Schema; 2], is_included: [Option<bool>; 2]) -> Result<(Vec<Change>, bool), Error> {
    let may_have_more = is_included.map(|includes| includes != Some(true));
    if may_have_more == [false; 2] {
        return Ok((Vec::new(), true));
    }
    let log = hedgerow_changes::changes([old.grammar()?, new.grammar()?], may_have_more);
    let mut changes = Vec::new();
    let mut sides = [Sides::with_tests(old, new)?, Sides::with_tests(new, old)?];
    for hedgerow_changes::Change { kind, definition, message, places, mut effects } in log.changes {
        // A grammar may say more or less than its schema. The comparison allows for that and the change log does not,
        // so in a direction that the comparison left undecided, no effect is certain.
        for ((effect, includes), sides) in effects.iter_mut().zip(is_included).zip(&mut sides) {
            // Where there are tests, only a document on which the evaluator agrees shows anything.
            let is_unconfirmed = match (&*effect, sides) {
                (Effect::Shown(document), Some(sides)) => !document.as_ref().is_some_and(|one| sides.differ_on(one)),
                _ => false,
            };
            if is_unconfirmed || includes.is_none() && *effect != Effect::None {
                *effect = Effect::Unknown;
            }
        }
        let is_breaking = (effects[0] != Effect::Unknown).then(|| effects[0] != Effect::None);
        let [only_old, only_new] = effects.map(witness);
        let old = Location::of(&old.sources, places[0]);
        let new = Location::of(&new.sources, places[1]);
        let change = Change::about(kind, definition, message.clone(), &message, "");
        changes.push(Change { is_breaking, old, new, only_old, only_new, ..change });
    }
    Ok((changes, log.is_complete))
}
