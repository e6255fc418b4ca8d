//! IDs and references in a generated document.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Detached, tokens};
use hedgerow_grammar::OrderedSet;
use itertools::Itertools;

use super::keys::fresh::variants;
use super::tree::{Tree, Value};

/// The reference with each of its tokens replaced by the ID, if its type allows that.
fn pointed_at(reference: &Value, id: &str) -> Option<String> {
    Some(tokens(&reference.text).map(|_| id).join(" ")).filter(|text| reference.from.contains(text, &Detached))
}

impl Tree {
    /// Makes the IDs distinct, and points each reference at one.
    pub(super) fn link(&mut self, rng: &mut Rng) {
        let mut values = self.values().into_iter().into_group_map_by(|value| value.builtin());
        let [mut ids, references] =
            [Builtin::Id, Builtin::IdRef].map(|id| values.remove(&Some(id)).unwrap_or_default());
        let mut taken = OrderedSet::default();
        for id in &mut ids {
            // `id1`, `id2` and so on read best. A type with facets may need samples of its own.
            let plain = Some(format!("id{}", taken.len() + 1)).filter(|text| id.from.contains(text, &Detached));
            let fresh = plain.into_iter().chain(variants(&id.from, rng.fork())).find(|text| !taken.contains(text));
            if let Some(text) = fresh {
                id.text = text;
            }
            taken.insert(id.text.clone());
        }
        // Where the type of a reference takes none of the IDs, an ID gets the value of the reference.
        let mut renamed = 0;
        for reference in &references {
            if ids.iter().any(|id| pointed_at(reference, &id.text).is_some()) {
                continue;
            }
            for token in tokens(&reference.text) {
                let is_missing = ids.iter().all(|id| id.text != token);
                let spare = ids[renamed..].iter().position(|id| is_missing && id.from.contains(token, &Detached));
                if let Some(spare) = spare {
                    ids.swap(renamed, renamed + spare);
                    ids[renamed].text = token.into();
                    renamed += 1;
                }
            }
        }
        for reference in references {
            // Each reference starts at a random ID, and takes the first that its type allows.
            let first = rng.u32(..ids.len().max(1) as u32) as usize;
            let mut candidates = ids.iter().cycle().skip(first).take(ids.len());
            if let Some(text) = candidates.find_map(|id| pointed_at(reference, &id.text)) {
                reference.text = text;
            }
        }
    }
}
