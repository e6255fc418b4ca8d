//! The IDs of one document, packed tightly, since they are all that grows with its length.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hedgerow_datatypes::Builtin;
use hedgerow_xml::parser::{At, Position};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The IDs so far, and the references that still lack one.
#[derive(Default)]
pub(super) struct Ids {
    /// Every ID, each followed by a space.
    text: String,
    /// Where each ID starts in `text`, hashed by the ID.
    starts: HashTable<usize>,
    /// By its start, the number of the element that may have an ID again.
    owners: FxHashMap<usize, u64>,
    /// References to IDs that had not come when last checked.
    forward: Vec<(Position, Box<str>)>,
    /// How long `forward` may grow before it is checked again.
    check_at: usize,
}

fn id_at(text: &str, start: usize) -> &str {
    text[start..].split(' ').next().unwrap_or_default()
}

impl Ids {
    fn start_of(&self, id: &str) -> Option<usize> {
        self.starts.find(FxBuildHasher.hash_one(id), |&start| id_at(&self.text, start) == id).copied()
    }

    /// Records one token of a value. Says `false` for an ID that is taken, unless by the same `owner`.
    pub fn record(&mut self, builtin: Option<Builtin>, id: &str, owner: Option<u64>, at: At<'_>) -> bool {
        match (builtin, self.start_of(id)) {
            (Some(Builtin::Id), Some(start)) => return owner.is_some() && self.owners.get(&start) == owner.as_ref(),
            (Some(Builtin::Id), None) => {
                let start = self.text.len();
                self.text.extend([id, " "]);
                self.starts.insert_unique(FxBuildHasher.hash_one(id), start, |&start| {
                    FxBuildHasher.hash_one(id_at(&self.text, start))
                });
                self.owners.extend(owner.map(|owner| (start, owner)));
            }
            (Some(Builtin::IdRef), None) => self.forward.push((at.position(), id.into())),
            _ => {}
        }
        // References that have found their ID are dropped now and then. The bound doubles, so the work stays linear.
        if self.forward.len() > self.check_at {
            self.forward = self.dangling();
            self.check_at = 1000 + 2 * self.forward.len();
        }
        true
    }

    /// Takes the references that have no target so far.
    pub fn dangling(&mut self) -> Vec<(Position, Box<str>)> {
        let mut forward = std::mem::take(&mut self.forward);
        forward.retain(|(_, id)| self.start_of(id).is_none());
        forward
    }
}
