//! What changed between two versions of a schema.

use hedgerow_changes::Effect;

use crate::witnesses::Sides;
use crate::{ChangeKind, Error, Location, Schema};

/// One change between two versions of a schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Its sort.
    pub kind: ChangeKind,
    /// The definition, type, group or global element that changed; `start` for the roots. For Schematron, the
    /// context of the rule.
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
    /// Whether it leaves every document as valid or invalid as it was, as a rule's new message does.
    pub(crate) is_neutral: bool,
}

impl Change {
    /// The headings of the change log, in their order.
    pub(crate) const HEADINGS: [&str; 4] = [
        "Changes that reject old documents",
        "Changes that may reject old documents",
        "Changes that only allow more",
        "Changes that neither reject nor allow more",
    ];

    /// The index of its heading.
    pub(crate) fn section(&self) -> usize {
        match self.is_breaking {
            Some(true) => 0,
            None => 1,
            Some(false) => 2 + usize::from(self.is_neutral),
        }
    }
}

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
        changes.push(Change {
            kind,
            definition,
            message,
            is_breaking,
            old,
            new,
            only_old,
            only_new,
            is_neutral: false,
        });
    }
    Ok((changes, log.is_complete))
}
