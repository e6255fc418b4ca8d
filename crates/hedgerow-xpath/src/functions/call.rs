//! One call of a built-in function.

use std::ops::Range;
use std::sync::Arc;

use crate::atomic::Atomic;
use crate::error::{Error, quoted};
use crate::program::{ExprId, Statics};
use crate::sequence::{Item, Node, Sequence};

/// The only collation that there is here. It compares the numbers of the characters.
pub(super) const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/// What a function gives.
pub(super) type Outcome = Result<Sequence, Error>;

/// The arguments, which already have the types of the signature.
pub(crate) struct Call<'a> {
    pub id: ExprId,
    pub arguments: &'a mut [Sequence],
    /// For a function that has asked for its scope.
    pub statics: Option<&'a Statics>,
}

impl Call<'_> {
    /// The items of an argument, or none if it was left out.
    pub(super) fn items(&self, index: usize) -> &[Item] {
        self.arguments.get(index).map_or(&[], |items| items)
    }

    /// Takes an argument, for a function that gives it back.
    pub(super) fn take(&mut self, index: usize) -> Sequence {
        std::mem::take(&mut self.arguments[index])
    }

    pub(super) fn values(&self, index: usize) -> impl Iterator<Item = &Atomic> {
        self.items(index).iter().filter_map(Item::atomic)
    }

    pub(super) fn value(&self, index: usize) -> Option<&Atomic> {
        self.values(index).next()
    }

    pub(super) fn node(&self, index: usize) -> Option<Node> {
        self.items(index).first().and_then(Item::node)
    }

    /// A string argument, where the empty sequence counts as the empty string.
    pub(super) fn text(&self, index: usize) -> &str {
        self.value(index).and_then(Atomic::as_text).map_or("", |text| text)
    }

    /// The same, without a copy for a function that keeps it.
    pub(super) fn shared_text(&self, index: usize) -> Arc<str> {
        self.value(index).and_then(Atomic::as_text).cloned().unwrap_or_default()
    }

    pub(super) fn integer(&self, index: usize) -> Option<i64> {
        self.value(index).and_then(Atomic::as_i64)
    }

    pub(super) fn scope(&self) -> &Statics {
        self.statics.expect("the function is declared with its need of the scope")
    }

    /// Refuses a collation, if this argument names another than the one that there is.
    pub(super) fn check_collation(&self, index: usize) -> Result<(), Error> {
        match self.value(index).and_then(Atomic::as_text) {
            Some(name) if **name != *CODEPOINT_COLLATION => {
                Err(Error::new("FOCH0002", format!("the collation {} is not supported", quoted(name))))
            }
            _ => Ok(()),
        }
    }

    /// The range of indexes that a start at this argument and a length at the next select, as `substring` and
    /// `subsequence` count them: from 1, and rounded.
    pub(super) fn span(&self, index: usize) -> Range<usize> {
        let rounded = |index| self.value(index).and_then(|number| number.round().ok()).map(|number| number.to_double());
        let first = rounded(index).unwrap_or(f64::NAN);
        let end = rounded(index + 1).map_or(f64::INFINITY, |length| first + length);
        // The casts saturate, which takes care of infinities and of what lies before the start.
        if first < end { (first - 1.0) as usize..(end - 1.0) as usize } else { 0..0 }
    }
}

/// One item or none.
pub(super) fn optional(item: Option<impl Into<Item>>) -> Outcome {
    Ok(item.into_iter().collect())
}

/// One string.
pub(super) fn string(text: impl Into<Arc<str>>) -> Outcome {
    Ok(Atomic::string(text).into())
}
