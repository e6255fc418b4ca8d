//! Describes edits by what the schema states, where the grammar alone would mislead. A value that became fixed looks
//! there like another type, and a wildcard that became strict like attributes that went.

use super::Differ;
use crate::ChangeKind::*;
use crate::edit::{Edit, Proposal, described_by};
use crate::items::{Depth, Item, items};
use crate::pair::{Pair, SIDES};
use crate::proposals;
use crate::sentence::Sentence;

impl Differ<'_, '_> {
    /// Rewords the edits of the values whose fixed value has come, gone or changed.
    pub(super) fn reword_fixed(&self, pair: Pair, edits: &mut [Edit]) {
        for edit in edits.iter_mut().filter(|edit| edit.definition.is_none()) {
            let is_of_type = matches!(edit.kind, TypeChanged | RangeNarrowed | RangeWidened | RangeChanged);
            let is_of_text =
                edit.attribute.is_none() && matches!(edit.kind, ValueAdded | ValueRemoved | TextAdded | TextRemoved);
            if !is_of_type && !is_of_text {
                continue;
            }
            let values = SIDES.map(|side| self.versions.fixed(side, pair[side], edit.attribute.as_ref()));
            // From one fixed value to another, "value removed" and "value added" say it well.
            if values[0] != values[1] && (is_of_type || values.contains(&None)) {
                let mut items = std::mem::take(&mut edit.proposal.items);
                items.retain(|item| !matches!(item, Item::Value(_) | Item::Datatype | Item::Text));
                let (kind, proposal) = described_by(Sentence::Fixed { values });
                (edit.kind, edit.proposal) = (kind, Proposal { items, ..proposal });
            }
        }
    }

    /// If the wildcard for attributes has changed, makes one change of it and the global attributes that it looks up.
    pub(super) fn reword_wildcard(&self, pair: Pair, bodies: Pair, edits: &mut [Edit]) {
        let wildcards = SIDES.map(|side| self.versions.attribute_wildcard(side, pair[side]));
        let [old, new] = wildcards.map(|own| own.map(|(names, mode)| (names.wildcard_hull(), mode)));
        if old == new {
            return;
        }
        let held = bodies.map(|id| items(self.grammar(), id, Depth::Through));
        let is_of_wildcard = |item: &Item| match item {
            Item::Attribute(name) => SIDES.into_iter().all(|side| {
                !held[side].contains(item) || wildcards[side].is_some_and(|(names, _)| names.contains(name))
            }),
            _ => *item == Item::AnyAttribute,
        };
        for edit in edits.iter_mut().filter(|edit| edit.definition.is_none() && edit.attribute.is_none()) {
            let Proposal { sentences, items, counted } = &edit.proposal;
            let is_of_attributes = !items.is_empty()
                || matches!(edit.kind, AttributeAdded | AttributeRemoved | AttributeRequired | AttributeOptional);
            let is_all = items.iter().all(is_of_wildcard)
                && counted.iter().all(|thing| is_of_wildcard(&Item::Attribute(thing.name.clone())));
            if is_of_attributes && sentences.is_empty() && is_all {
                (edit.kind, edit.proposal) = (WildcardChanged, proposals::about([Item::AnyAttribute]));
            }
        }
    }
}
