//! An edit, and the pair of definitions that it stands in.

use std::ops::{Deref, DerefMut};

use hedgerow_grammar::{ExprId, NameSet, OrderedMap};

use crate::ChangeKind;
use crate::items::{Item, Thing};
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;

/// How an edit may show on one side: by content that matches `more` and not `less`. Either can stand in the place of
/// the part that was edited. If `a*` became `a?`, the old side has `a*` for `more` and `a?` for `less`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Difference {
    pub more: ExprId,
    pub less: ExprId,
}

impl Difference {
    pub const NONE: Self = Self { more: ExprId::NOT_ALLOWED, less: ExprId::NOT_ALLOWED };
}

/// What might be said of an edit, going by how it is written. Only what is proved gets said.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Proposal {
    pub sentences: Vec<Sentence>,
    /// These may have come or gone, or have another count.
    pub items: Vec<Item>,
    /// These may have another count.
    pub counted: Vec<Thing>,
}

impl Proposal {
    pub fn is_about(&self, thing: &Thing) -> bool {
        self.counted.contains(thing)
            || self.items.iter().any(|item| item.thing().as_ref() == Some(thing))
            || self.sentences.iter().any(|sentence| sentence.things().contains(thing))
    }
}

/// The kind of an edit, and what might be said of it.
pub(crate) type Description = (ChangeKind, Proposal);

pub(crate) fn described_by(sentence: Sentence) -> Description {
    (sentence.kind(), Proposal { sentences: vec![sentence], ..Proposal::default() })
}

/// One difference in how two paired definitions are written. It need not change what they accept.
#[derive(Clone)]
pub(crate) struct Edit {
    pub kind: ChangeKind,
    pub proposal: Proposal,
    /// The attribute in whose value it stands.
    pub attribute: Option<NameSet>,
    pub differences: Pair<Difference>,
    /// What each side has that the other lacks.
    pub parts: Pair,
    /// The definition under which it is listed, if only one side refers to that. Otherwise it is listed under its
    /// pairing.
    pub definition: Option<ExprId>,
    /// What that definition holds, and what the other side has in its place.
    pub scope: Option<Pair>,
    /// Whether an element is missing on one side only because it matches nothing there.
    pub is_side_effect: bool,
}

impl Edit {
    /// An edit that turned the old part into the new one.
    pub fn replacing(description: Description, [old, new]: Pair) -> Self {
        Self { parts: [old, new], ..Self::between(description, [old, new], [new, old]) }
    }

    /// One of several edits within the parts `own`. `others` has the old part with just this edit made, and the new
    /// part with just this edit undone.
    pub fn between((kind, proposal): Description, own: Pair, others: Pair) -> Self {
        Self {
            kind,
            proposal,
            attribute: None,
            differences: SIDES.map(|side| Difference { more: own[side], less: others[side] }),
            parts: [ExprId::EMPTY; 2],
            definition: None,
            scope: None,
            is_side_effect: false,
        }
    }

    /// An edit of a default, an ID or a key, which no content shows.
    pub fn aside(sentence: Sentence) -> Self {
        Self::between(described_by(sentence), [ExprId::NOT_ALLOWED; 2], [ExprId::NOT_ALLOWED; 2])
    }

    /// Whether it says that only one version knows `xsi:type`.
    pub fn is_about_all_types(&self) -> bool {
        matches!(self.proposal.sentences[..], [Sentence::KnowsTypes { .. }])
    }

    /// Two edits for which this is equal are the same one, seen in two places.
    pub fn description(&self) -> (ChangeKind, &Option<NameSet>, &Proposal) {
        (self.kind, &self.attribute, &self.proposal)
    }

    /// The same edit, seen from the expression around it. `around` puts a part into that, for a side.
    pub fn within(mut self, mut around: impl FnMut(usize, ExprId) -> ExprId) -> Self {
        for (side, Difference { more, less }) in self.differences.iter_mut().enumerate() {
            *more = around(side, *more);
            *less = around(side, *less);
        }
        self
    }
}

/// Two definitions or two elements that are the same one in both versions.
#[derive(Default)]
pub(crate) struct Pairing {
    /// What they hold, without what `xsi:nil` and an optional `xsi:type` add. `None` until they have been compared.
    pub bodies: Option<Pair>,
    pub edits: Vec<Edit>,
    /// The indices of the pairings that refer to this one.
    pub users: Vec<usize>,
}

/// The pairings by their two expressions, in the order in which they were found. The key of [`START`] is `NOT_ALLOWED`.
#[derive(Default)]
pub(crate) struct Pairings(pub OrderedMap<Pair, Pairing>);

impl Pairings {
    /// The two expressions of the pairing with this index.
    pub fn pair(&self, index: usize) -> Pair {
        *self.0.get_index(index).expect("an index is taken from these very pairings").0
    }
}

impl Deref for Pairings {
    type Target = OrderedMap<Pair, Pairing>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Pairings {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The index of the pairing of the two starts, which hold the roots.
pub(crate) const START: usize = 0;
