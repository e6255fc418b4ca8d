//! An edit, and the pair of definitions that it stands in.

use hedgerow_grammar::{ExprId, OrderedMap};

use crate::pair::{Pair, SIDES};
use crate::words::Words;

/// How an edit may show on one side: in what matches `more` and not `less`. Both can stand for the part that was edited.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Probe {
    pub more: ExprId,
    pub less: ExprId,
}

#[derive(Clone)]
pub(crate) struct Edit {
    pub words: Words,
    pub probes: Pair<Probe>,
    /// What each side has that the other lacks.
    pub parts: Pair,
    /// The definition that it belongs to, if only one side refers to that.
    pub home: Option<ExprId>,
    /// Whether an element is missing on one side only because it matches nothing there.
    pub is_fallout: bool,
}

impl Edit {
    /// An edit that made the new part of the old one.
    pub fn replacing(words: Words, [old, new]: Pair) -> Self {
        Self { parts: [old, new], ..Self::between(words, [old, new], [new, old]) }
    }

    /// An edit within these parts. `others` are those with it made, and with it undone.
    pub fn between(words: Words, own: Pair, others: Pair) -> Self {
        let probes = SIDES.map(|side| Probe { more: own[side], less: others[side] });
        Self { words, probes, parts: [ExprId::EMPTY; 2], home: None, is_fallout: false }
    }

    /// The same edit in the parts around.
    pub fn within(mut self, mut around: impl FnMut(usize, ExprId) -> ExprId) -> Self {
        for (side, Probe { more, less }) in self.probes.iter_mut().enumerate() {
            *more = around(side, *more);
            *less = around(side, *less);
        }
        self
    }
}

/// Two definitions or two elements that are the same one in both versions.
#[derive(Default)]
pub(crate) struct Site {
    /// What they hold, but for what `xsi:nil` and an optional `xsi:type` add.
    pub bodies: Option<Pair>,
    pub edits: Vec<Edit>,
    /// The sites that refer to this one.
    pub users: Vec<usize>,
}

/// The first site is the start, and has `NOT_ALLOWED` for a key.
pub(crate) type Sites = OrderedMap<Pair, Site>;
