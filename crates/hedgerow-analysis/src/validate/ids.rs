//! The IDs of one document, packed tightly, since they are all that grows with its length.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hedgerow_datatypes::{Builtin, tokens};
use hedgerow_xml::parser::{At, Position};
use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub(super) struct Ids {
    /// Every ID, each followed by a space.
    text: String,
    starts: HashTable<usize>,
    /// References to IDs that had not come when last checked.
    forward: Vec<(Position, Box<str>)>,
    check_at: usize,
}

fn id_at(text: &str, start: usize) -> &str {
    text[start..].split(' ').next().unwrap_or_default()
}

impl Ids {
    fn contains(&self, id: &str) -> bool {
        self.starts.find(FxBuildHasher.hash_one(id), |&start| id_at(&self.text, start) == id).is_some()
    }

    /// Records a value of the type. Says `false` for an ID that is taken.
    pub fn record(&mut self, builtin: Option<Builtin>, value: &str, at: At<'_>) -> bool {
        for id in tokens(value) {
            match (builtin, self.contains(id)) {
                (Some(Builtin::Id), true) => return false,
                (Some(Builtin::Id), false) => {
                    let start = self.text.len();
                    self.text.extend([id, " "]);
                    self.starts.insert_unique(FxBuildHasher.hash_one(id), start, |&start| {
                        FxBuildHasher.hash_one(id_at(&self.text, start))
                    });
                }
                (Some(Builtin::IdRef), false) => self.forward.push((at.position(), id.into())),
                _ => {}
            }
        }
        if self.forward.len() > self.check_at {
            self.forward = self.dangling();
            self.check_at = 1000 + 2 * self.forward.len();
        }
        true
    }

    /// Takes the references that have no target so far.
    pub fn dangling(&mut self) -> Vec<(Position, Box<str>)> {
        let mut forward = std::mem::take(&mut self.forward);
        forward.retain(|(_, id)| !self.contains(id));
        forward
    }
}
