//! The two sides of a comparison.

use hedgerow_grammar::ExprId;

/// Something of the old version, and its counterpart in the new one.
pub(crate) type Pair<T = ExprId> = [T; 2];

/// The old version is side 0, and the new one side 1.
pub(crate) const SIDES: Pair<usize> = [0, 1];
