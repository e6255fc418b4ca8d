//! What the steps work on.

use hedgerow_grammar::Name;

use crate::model::{DocumentId, Item, Schema};

/// Whether documents can name the types of the schema.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::edit) enum TypeNames {
    /// They are the author's, and `xsi:type` is part of the verdict.
    Visible,
    /// The schema was just made from a syntax that has no types, so `xsi:type` lies outside the verdict.
    Free,
}

/// A schema on its way to its smallest form.
#[derive(Clone)]
pub(super) struct Shrinking {
    pub schema: Schema,
    pub type_names: TypeNames,
    /// The definitions that were added. They get their names last, when it is known which of them stay.
    pub made: Vec<Item>,
}

impl Shrinking {
    /// Makes a type or a group global, under a name that no schema can have.
    pub fn publish(&mut self, item: Item, document: DocumentId) {
        let name = Name::new(self.schema[document].target.clone(), format!("#{}", self.made.len()));
        self.schema.rename(item, name);
        self.schema[document].items.push(item);
        self.made.push(item);
    }
}
