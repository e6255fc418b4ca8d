//! What the change log can say, and the claim that each sentence makes.

use std::sync::Arc;

use hedgerow_grammar::{ExprId, Name, NameSet, Occurs};

use crate::ChangeKind::{self, *};
use crate::constraint::Constraint;
use crate::declared::IdRole;
use crate::items::{Sort, Thing};
use crate::pair::Pair;
use crate::versions::Identity;

/// A claim about one definition or element in both versions. "Content" is what that allows without `xsi:type` and
/// `xsi:nil`, and "the values" are those of one of its attributes, or else of its text.
///
/// `side` is the version that allows more in this respect, and "there" means in that version.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sentence {
    /// Only there is it named. The other version `has_wildcard` for it. Unless `required` is empty, all content there has
    /// one of those things, which only that version names, and of which this is one.
    Presence { thing: Thing, side: usize, required: Vec<Thing>, has_wildcard: bool },
    /// Only there can it be the root. It `is_declaration` if the other version has no such global element at all.
    Root { thing: Thing, side: usize, is_declaration: bool },
    /// Only the old version names it, and only the new one names its namesake in this namespace.
    Moved { thing: Thing, namespace: Arc<str> },
    /// Both name it. These are the fewest and the most times that it occurs, and they differ.
    Count { thing: Thing, counts: Pair<Occurs> },
    /// Only there can content have neither a child nor text.
    Empty { side: usize },
    /// Only there can content lack them all.
    OneOf { things: Vec<Thing>, side: usize },
    /// Only there can content have the first without the second. Both versions allow both.
    Needs { things: Pair<Thing>, side: usize },
    /// Both versions allow each. Two of them could occur together, and now no two can.
    Exclusive { things: Vec<Thing> },
    /// Both versions allow each. Two of them could not occur together, and now any two can.
    Combinable { things: Vec<Thing> },
    /// One of them could come before an earlier one of this list. Now the two can only come in the order of the list, and
    /// no others against it. It `is_new` if two of them could not come in that order before.
    FixedOrder { things: Vec<Thing>, is_new: bool },
    /// Two of them could occur in only one order. Now any two can come in either.
    FreeOrder { things: Vec<Thing> },
    /// Only there can content consist of just these, with the children in this order.
    Content { things: Vec<Thing>, side: usize },
    /// Only there can content have text.
    Text { side: usize },
    /// Only there is this enumerated value among the values.
    Value { value: ExprId, side: usize },
    /// Only there is this string among the values.
    ValuesLike { example: String, side: usize },
    /// The values had the first datatype, and have the second in its place. They are fewer or more if the kind says so.
    Facets { datatypes: Pair, kind: ChangeKind },
    /// Both versions have the values. These are the values to which they are fixed, and they differ.
    Fixed { values: Pair<Option<Arc<str>>> },
    /// The first was used, and the second is used in its place.
    Replaced { parts: Pair<Part>, role: PartRole },
    /// These are the names that wildcards of this sort match, and they differ. If all together match the same as before,
    /// they are the names of one wildcard in each version.
    Wildcard { sort: Sort, names: Pair<NameSet> },
    /// A wildcard had the first `processContents`, and one with the second is in its place.
    Checking { sort: Sort, modes: Pair<Arc<str>> },
    /// Only there can the element be nil.
    Nil { side: usize },
    /// Only there can `xsi:type` name the type at this place. It `is_declaration` if the other version has no such type.
    NamedType { name: Name, side: usize, is_declaration: bool },
    /// Only that version knows `xsi:type` at all, and it can name the type of this element.
    KnowsTypes { side: usize },
    /// The second type stands wherever the first did, and each version has only one of the two.
    Renamed { names: Pair<Name> },
    /// These are the bases of the type, and they differ.
    Base { name: Name, bases: Pair<Option<Name>> },
    /// The attribute can be absent in both versions, or the element is in both. These are its defaults, and they differ.
    Default { values: Pair<Option<Arc<str>>> },
    /// Both versions have the values. These are what they are to IDs, and they differ.
    Id { roles: Pair<Option<IdRole>> },
    /// The element has each of these constraints only in that version.
    Key { constraints: Pair<Option<Constraint>> },
    /// The last resort: this is what the validator of the other version says of a document that is valid there.
    Objection { document: String, objection: String, side: usize },
    /// The definition is written otherwise. That is all that is known, if a search ran out of steps or of room.
    Edited,
}

/// One side of [`Sentence::Replaced`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Definition(Identity),
    Values(ExprId),
}

/// What the parts of [`Sentence::Replaced`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PartRole {
    Type,
    /// A pattern, a group or an element's declaration.
    Definition,
    /// One enumerated value, spelled alike in two datatypes.
    Enumeration,
}

impl Sentence {
    /// For each version, whether the sentence is a reason why it accepts a document that the other rejects.
    pub fn explains(&self) -> Pair<bool> {
        match self {
            // A wildcard may take more than the declaration that has come in its place.
            Self::Presence { side: 1, required, has_wildcard, .. } => [!required.is_empty() || *has_wildcard, true],
            Self::Count { counts: [old, new], .. } => [!new.includes(*old), !old.includes(*new)],
            Self::Exclusive { .. } => [true, false],
            Self::FixedOrder { is_new, .. } => [true, *is_new],
            Self::Wildcard { names: [old, new], .. } => {
                [!old.minus(new).is_empty(), !new.minus(old).is_empty() || new.is_empty()]
            }
            Self::Fixed { values: [old, new] } => [new.is_some(), old.is_some()],
            Self::Combinable { .. } | Self::FreeOrder { .. } => [false, true],
            Self::Empty { side }
            | Self::OneOf { side, .. }
            | Self::Needs { side, .. }
            | Self::Content { side, .. }
            | Self::Text { side }
            | Self::Value { side, .. }
            | Self::ValuesLike { side, .. }
            | Self::Nil { side }
            | Self::NamedType { side, .. }
            | Self::KnowsTypes { side }
            | Self::Objection { side, .. } => [*side == 0, *side == 1],
            _ => [true; 2],
        }
    }

    /// The children and attributes that it names.
    pub fn things(&self) -> &[Thing] {
        match self {
            Self::Presence { thing, .. }
            | Self::Root { thing, .. }
            | Self::Moved { thing, .. }
            | Self::Count { thing, .. } => std::slice::from_ref(thing),
            Self::Needs { things, .. } => things,
            Self::OneOf { things, .. }
            | Self::Exclusive { things }
            | Self::Combinable { things }
            | Self::FixedOrder { things, .. }
            | Self::FreeOrder { things }
            | Self::Content { things, .. } => things,
            _ => &[],
        }
    }

    /// Both sentences that say this order is now fixed. At most one is true.
    pub fn fixed_order(things: Vec<Thing>) -> Pair<Self> {
        [false, true].map(|is_new| Self::FixedOrder { things: things.clone(), is_new })
    }

    /// The kind of an edit that does just what the sentence says.
    pub fn kind(&self) -> ChangeKind {
        let presence = |thing: &Thing| match thing.sort {
            Sort::Element => [ElementRemoved, ElementAdded],
            Sort::Attribute => [AttributeRemoved, AttributeAdded],
        };
        match self {
            Self::Presence { thing, side, .. } | Self::Root { thing, side, is_declaration: true } => {
                presence(thing)[*side]
            }
            Self::Root { side, .. } => [RootRemoved, RootAdded][*side],
            Self::Moved { .. } => NamespaceChanged,
            Self::Count { thing, counts } => count_kind(thing.sort, *counts),
            Self::Empty { side } | Self::OneOf { side, .. } => [CountNarrowed, CountWidened][*side],
            Self::FixedOrder { .. } | Self::FreeOrder { .. } => OrderChanged,
            Self::Text { side } => [TextRemoved, TextAdded][*side],
            Self::Value { side, .. } | Self::ValuesLike { side, .. } => [ValueRemoved, ValueAdded][*side],
            Self::Facets { kind, .. } => *kind,
            Self::Fixed { values: [None, _] } => RangeNarrowed,
            Self::Fixed { values: [_, None] } => RangeWidened,
            Self::Fixed { .. } => RangeChanged,
            Self::Replaced { .. } => TypeChanged,
            Self::Wildcard { .. } | Self::Checking { .. } => WildcardChanged,
            Self::NamedType { side, .. } | Self::KnowsTypes { side } => [TypeRemoved, TypeAdded][*side],
            Self::Renamed { .. } => TypeRenamed,
            Self::Base { .. } => BaseChanged,
            Self::Default { .. } => DefaultChanged,
            Self::Id { .. } => IdChanged,
            Self::Key { constraints: [None, _] } => KeyAdded,
            Self::Key { constraints: [_, None] } => KeyRemoved,
            Self::Key { .. } => KeyChanged,
            Self::Needs { .. }
            | Self::Exclusive { .. }
            | Self::Combinable { .. }
            | Self::Content { .. }
            | Self::Nil { .. }
            | Self::Objection { .. }
            | Self::Edited => ContentChanged,
        }
    }
}

/// The kind of another count of children, or of attributes.
pub(crate) fn count_kind(sort: Sort, [old, new]: Pair<Occurs>) -> ChangeKind {
    match (old.min, new.min) {
        (0, 1..) if sort == Sort::Attribute => AttributeRequired,
        (1.., 0) if sort == Sort::Attribute => AttributeOptional,
        _ if old.includes(new) => CountNarrowed,
        _ if new.includes(old) => CountWidened,
        _ => CountChanged,
    }
}
