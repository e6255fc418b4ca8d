//! What one round of repairs works with.

use hedgerow_grammar::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::components::Components;
use crate::edit::editor::{Editor, Owners, owners};
use crate::model::{ComplexId, DocumentId, ElementId, GroupId, Item, Schema, Type};

/// What the rounds remember.
#[derive(Default)]
pub(super) struct Memory {
    /// The type that was made for each set of types.
    pub unions: FxHashMap<Vec<Type>, Type>,
    /// The types whose bases were widened for them.
    pub covered: FxHashSet<ComplexId>,
    /// The group that holds a declaration which stands in several owners.
    pub holders: FxHashMap<ElementId, GroupId>,
}

pub(super) struct Round<'a> {
    /// The schema as it was when the round began.
    pub components: &'a Components<'a>,
    pub editor: &'a mut Editor,
    pub memory: &'a mut Memory,
    /// What this round has changed, and so is not as `components` has it.
    pub touched: FxHashSet<Item>,
    owners: Owners,
}

impl<'a> Round<'a> {
    pub fn new(components: &'a Components<'a>, editor: &'a mut Editor, memory: &'a mut Memory) -> Self {
        Self { components, editor, memory, touched: FxHashSet::default(), owners: owners(components.schema) }
    }

    pub fn document_of(&self, item: Item) -> DocumentId {
        self.owners.get(&item).map_or(Schema::MAIN, |place| place.1)
    }

    /// The name of the global component that this one is, or stands in.
    pub fn owner_name(&self, item: Item) -> &'a str {
        let global = self.owners.get(&item).and_then(|place| self.components.schema.name(place.0));
        global.map_or("local", |name| &name.local)
    }

    pub fn span(&self, id: ComplexId) -> Span {
        self.components.schema[id].meta.span
    }
}
