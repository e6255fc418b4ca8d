//! IDs and references in a generated document.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Detached, tokens};
use hedgerow_grammar::OrderedSet;
use itertools::Itertools;

use super::keys::fresh::variants;
use super::tree::{NamedValue, Tree, Value};

/// A shorter name of an element could be in that of a reference by chance.
const SHORTEST_HINT: usize = 3;

/// The reference with each of its tokens replaced by the ID, if its type allows that.
fn pointed_at(reference: &Value, id: &str) -> Option<String> {
    Some(tokens(&reference.text).map(|_| id).join(" ")).filter(|text| reference.from.contains(text, &Detached))
}

/// Gives IDs the values of the references whose types take none of the IDs as they are.
fn rename_for(references: &[NamedValue<'_>], ids: &mut [NamedValue<'_>]) {
    let mut renamed = 0;
    for NamedValue { value: reference, .. } in references {
        if ids.iter().any(|id| pointed_at(reference, &id.value.text).is_some()) {
            continue;
        }
        for token in tokens(&reference.text) {
            let is_missing = ids.iter().all(|id| id.value.text != token);
            let spare = ids[renamed..].iter().position(|id| is_missing && id.value.from.contains(token, &Detached));
            if let Some(spare) = spare {
                ids.swap(renamed, renamed + spare);
                ids[renamed].value.text = token.into();
                renamed += 1;
            }
        }
    }
}

impl Tree {
    /// Makes the IDs distinct, and points each reference at one.
    pub(super) fn link(&mut self, rng: &mut Rng) {
        let mut values = self.named_values().into_iter().into_group_map_by(|named| named.value.builtin());
        let [mut ids, references] =
            [Builtin::Id, Builtin::IdRef].map(|id| values.remove(&Some(id)).unwrap_or_default());
        let mut taken = OrderedSet::default();
        for NamedValue { value: id, .. } in &mut ids {
            // `id1`, `id2` and so on read best. A type with facets may need samples of its own.
            let plain = Some(format!("id{}", taken.len() + 1)).filter(|text| id.from.contains(text, &Detached));
            let fresh = plain.into_iter().chain(variants(&id.from, rng.fork())).find(|text| !taken.contains(text));
            if let Some(text) = fresh {
                id.text = text;
            }
            taken.insert(id.text.clone());
        }
        rename_for(&references, &mut ids);
        let by_element = ids.iter().map(|id| (id.element.local.to_lowercase(), id)).into_group_map();
        for NamedValue { element, own, value: reference } in references {
            // No schema says what a reference is for, but a `payerPartyReference` is surely meant for a `party`.
            let names = format!("{} {}", own.local, element.local).to_lowercase();
            let is_named = |name: &&String| {
                name.len() >= SHORTEST_HINT && names.contains(*name) && **name != element.local.to_lowercase()
            };
            let meant = by_element.keys().filter(is_named).max_by_key(|name| (name.len(), *name));
            let meant = meant.into_iter().flat_map(|name| by_element[name].iter().copied());
            // Any other starts at a random ID, and takes the first that its type allows.
            let first = rng.u32(..ids.len().max(1) as u32) as usize;
            let mut candidates = meant.chain(ids.iter().cycle().skip(first).take(ids.len()));
            if let Some(text) = candidates.find_map(|id| pointed_at(reference, &id.value.text)) {
                reference.text = text;
            }
        }
    }
}
