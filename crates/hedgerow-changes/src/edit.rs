//! An edit, and the pair of definitions that it stands in.

use hedgerow_grammar::{ExprId, OrderedMap};

use crate::ChangeKind;
use crate::pair::{Pair, SIDES};
use crate::words::Description;

/// How an edit may show on one side: by content that matches `more` and not `less`. Either can stand in the place of
/// the part that was edited. If `a*` became `a?`, the old side has `a*` for `more` and `a?` for `less`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Difference {
    pub more: ExprId,
    pub less: ExprId,
}

/// One difference in how two paired definitions are written. It need not change what they accept.
#[derive(Clone)]
pub(crate) struct Edit {
    pub kind: ChangeKind,
    pub message: String,
    pub differences: Pair<Difference>,
    /// What each side has that the other lacks.
    pub parts: Pair,
    /// The definition under which it is listed, if only one side refers to that. Otherwise it is listed under its
    /// pairing.
    pub definition: Option<ExprId>,
    /// Whether an element is missing on one side only because it matches nothing there.
    pub is_side_effect: bool,
}

impl Edit {
    /// An edit that turned the old part into the new one.
    pub fn replacing(words: Description, [old, new]: Pair) -> Self {
        Self { parts: [old, new], ..Self::between(words, [old, new], [new, old]) }
    }

    /// One of several edits within the parts `own`. `others` has the old part with just this edit made, and the new
    /// part with just this edit undone.
    pub fn between((kind, message): Description, own: Pair, others: Pair) -> Self {
        let differences = SIDES.map(|side| Difference { more: own[side], less: others[side] });
        Self { kind, message, differences, parts: [ExprId::EMPTY; 2], definition: None, is_side_effect: false }
    }

    pub fn description(&self) -> Description {
        (self.kind, self.message.clone())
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
pub(crate) type Pairings = OrderedMap<Pair, Pairing>;

/// The index of the pairing of the two starts, which hold the roots.
pub(crate) const START: usize = 0;
