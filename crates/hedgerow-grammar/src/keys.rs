//! Identity constraints: XSD's `key`, `keyref` and `unique`. They lie outside the verdict, so they stand beside the
//! rules and not in them.

use std::sync::Arc;

use hedgerow_datatypes::Strings;
use hedgerow_xml::{Bindings, Name};
use rustc_hash::FxHashMap;

use crate::key_path::KeyPath;
use crate::source::Span;

/// What a constraint demands of the elements that it selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyKind {
    /// Those that have all fields differ in one of them.
    Unique,
    /// The same, and each has all fields.
    Key,
    /// Those that have all fields agree with a row of the constraint at this place in [`Keys::constraints`].
    Reference(usize),
}

/// One constraint.
#[derive(Clone, Debug)]
pub struct Key {
    /// Its name.
    pub name: Name,
    /// What it demands.
    pub kind: KeyKind,
    /// The elements that it is about, from the one that declares it.
    pub selector: KeyPath,
    /// Their values, each from a selected element.
    pub fields: Vec<KeyPath>,
    /// Where it stands.
    pub span: Span,
}

/// A value that the schema supplies where a document has none. A field sees it like any other.
#[derive(Clone, Debug)]
pub struct Supplied {
    /// Its text.
    pub text: String,
    /// The namespaces in scope where it stands.
    pub scope: Bindings,
    /// The values of its type.
    pub strings: Strings,
}

/// The attributes that one type supplies.
pub type SuppliedAttributes = Arc<[(Name, Supplied)]>;

/// What constraints need to know of one element declaration.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    /// The places in [`Keys::constraints`] of those that it declares.
    pub constraints: Vec<usize>,
    /// Whether it is nillable, which the field of a key must not be.
    pub is_nillable: bool,
    /// Its default or fixed value.
    pub value: Option<Supplied>,
    /// What its declared type supplies.
    pub attributes: SuppliedAttributes,
}

/// The constraints of a schema, and what its IDs need beside a grammar. Where it has neither, all of this is empty.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    /// The constraints.
    pub constraints: Vec<Key>,
    /// The declarations, by the numbers of their rules. The elements of a rule that has none are skipped whole.
    pub declarations: FxHashMap<u32, Declaration>,
    /// What each type that `xsi:type` can name supplies in place of the declared one, if that is anything.
    pub types: FxHashMap<Name, SuppliedAttributes>,
    /// By the numbers of their rules, the declarations whose default or fixed values include an ID or a reference to
    /// one. Each has only those values.
    pub supplied_ids: FxHashMap<u32, Declaration>,
    /// Whether an element may have one ID several times, and has those that are its children, as in XSD 1.1.
    pub are_ids_shared: bool,
}
