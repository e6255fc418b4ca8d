//! Gathers changes into entries: one for each definition and kind within a section.

use hedgerow_grammar::{FileId, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::pair::SIDES;
use crate::{Aside, Change, ChangeKind, Effect};

/// The definition under which the changes of several roots, global elements or types are listed.
const WHOLE_SCHEMA: &str = "start";

/// Gives a change the effects of another, where those are surer than its own.
fn take_effects(change: &mut Change, effects: [Effect; 2]) {
    let rank = |effect: &Effect| (effect.rank(), *effect == Effect::Shown(None));
    change
        .effects
        .iter_mut()
        .zip(effects)
        .filter(|(own, other)| rank(other) < rank(own))
        .for_each(|(own, other)| *own = other);
}

fn is_of_schema(change: &Change) -> bool {
    change.phrases.iter().all(|phrase| phrase.is_of_schema)
}

/// Several edits can have the same reason. It is said once, in the first section that it belongs to.
fn without_repeats(changes: Vec<Change>) -> Vec<Change> {
    let mut kept: Vec<Change> = Vec::new();
    let mut holders = FxHashMap::<_, usize>::default();
    for mut change in changes.into_iter().sorted_by_key(|change| (change.aside, change.effects[0].rank())) {
        let file = (!is_of_schema(&change)).then_some(change.places[1].file);
        // Each phrase that is said already, with the change that has it.
        let mut said = Vec::new();
        change.phrases.retain(|phrase| {
            let holder = *holders.entry((file, phrase.id(&change.definition))).or_insert(kept.len());
            said.extend((holder < kept.len()).then_some((holder, phrase.explains)));
            holder == kept.len()
        });
        change.phrases = change.phrases.into_iter().unique().collect();
        // An effect goes with its reason, or the entry would stand in a section that its words do not account for.
        for side in SIDES.into_iter().filter(|&side| change.phrases.iter().all(|phrase| !phrase.explains[side])) {
            let holder = said.iter().find(|one| one.1[side]).or(said.first().filter(|_| change.phrases.is_empty()));
            if let Some(&(holder, _)) = holder {
                let mut effects: [Effect; 2] = Default::default();
                effects[side] = std::mem::take(&mut change.effects[side]);
                take_effects(&mut kept[holder], effects);
            }
        }
        kept.extend((!change.phrases.is_empty()).then_some(change));
    }
    kept
}

/// The entries for these changes. Each has the witnesses of the first of its changes that has any.
pub fn entries(changes: Vec<Change>) -> Vec<Change> {
    let in_order = |change: &Change| (change.places[1], change.places[0]);
    let mut entries = OrderedMap::<(Option<Aside>, u8, ChangeKind, Option<(String, FileId)>), Change>::default();
    for change in without_repeats(changes).into_iter().sorted_by_key(in_order) {
        let definition = (!is_of_schema(&change)).then(|| (change.definition.clone(), change.places[1].file));
        let key = (change.aside, change.effects[0].rank(), change.kind, definition);
        let Some(entry) = entries.get_mut(&key) else {
            entries.insert(key, change);
            continue;
        };
        if entry.definition != change.definition {
            entry.definition = WHOLE_SCHEMA.into();
        }
        entry.phrases.extend(change.phrases);
        entry.example = entry.example.take().or(change.example);
        take_effects(entry, change.effects);
    }
    entries.into_values().sorted_by_key(|entry| (entry.aside, entry.effects[0].rank())).collect()
}
