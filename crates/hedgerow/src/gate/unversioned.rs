//! Finds today's entries in JSON that has no version, and so no ids.

use super::baseline::Listed;
use crate::{Change, Subject};

pub(super) fn is_listed(change: &Change, _subject: &Subject, entries: &[&Listed]) -> bool {
    entries.iter().any(|entry| {
        entry.kind == change.kind.name() && entry.definition == change.definition && entry.message == change.message
    })
}

pub(super) fn may_have_place(_place: &str, entries: &[Listed], side: usize) -> bool {
    entries.iter().any(|entry| entry.bears_on(side))
}
