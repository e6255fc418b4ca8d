//! Gathers changes into entries: one for each definition and kind within a section.

use hedgerow_grammar::{FileId, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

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
        let mut holder = None;
        change.phrases.retain(|phrase| {
            let key = (file, phrase.id(&change.definition));
            let known = holders.get(&key).copied();
            holder = holder.or(known);
            holders.entry(key).or_insert(kept.len());
            known.is_none()
        });
        match holder.filter(|_| change.phrases.is_empty()) {
            Some(holder) => take_effects(&mut kept[holder], change.effects),
            None => kept.push(change),
        }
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
