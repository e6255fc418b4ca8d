//! IDs and references in a generated document.

use fastrand::Rng;
use hedgerow_datatypes::{Builtin, Detached, tokens};
use hedgerow_grammar::OrderedSet;
use itertools::Itertools;

use super::tree::Tree;

impl Tree {
    /// The document with distinct IDs, and with each reference pointing at one if there is any.
    pub fn linked(mut self) -> Self {
        self.link(&mut Rng::with_seed(0));
        self
    }

    /// Makes the IDs distinct, and points each reference at one.
    pub(super) fn link(&mut self, rng: &mut Rng) {
        let mut ids = OrderedSet::default();
        let mut references = Vec::new();
        for value in self.values() {
            match value.builtin() {
                Some(Builtin::Id) => {
                    // `id1`, `id2` and so on read best. A type with facets may need samples of its own.
                    let plain = Some(format!("id{}", ids.len() + 1)).filter(|id| value.from.contains(id, &Detached));
                    let mut candidates = plain.into_iter().chain((0..50).filter_map(|_| value.from.sample(rng)));
                    if let Some(id) = candidates.find(|id| !ids.contains(id)) {
                        value.text = id;
                    }
                    ids.insert(value.text.clone());
                }
                Some(Builtin::IdRef) => references.push(value),
                _ => {}
            }
        }
        for reference in references {
            // Each reference starts at a random ID, and takes the first that its type allows.
            let first = rng.u32(..ids.len().max(1) as u32) as usize;
            let mut candidates =
                ids.iter().cycle().skip(first).take(ids.len()).map(|id| tokens(&reference.text).map(|_| id).join(" "));
            if let Some(text) = candidates.find(|text| reference.from.contains(text, &Detached)) {
                reference.text = text;
            }
        }
    }
}
