//! What a user can ask of `simplify`.

use hedgerow_format::{Simplification, Strip};

/// How to simplify a schema. By default its names stay, and so does all that it says to people.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// Whether to write definitions out where that is shorter, and to give a definition to each part that is repeated.
    pub smallest: bool,
    /// What to leave out besides.
    pub strip: Option<Strip>,
}

impl SimplifyOptions {
    pub(super) fn for_format(&self) -> Simplification {
        Simplification { is_smallest: self.smallest, strip: self.strip }
    }
}
