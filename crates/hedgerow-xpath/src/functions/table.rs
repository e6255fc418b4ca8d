//! The table of all built-in functions.

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::definition::Function;
use super::{calendar, documents, names, numbers, regex, sequences, strings};

/// Every function, by its local name.
pub(crate) fn library() -> &'static IndexMap<&'static str, Function, FxBuildHasher> {
    static LIBRARY: OnceLock<IndexMap<&'static str, Function, FxBuildHasher>> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        let groups = [
            calendar::functions(),
            documents::functions(),
            names::functions(),
            numbers::functions(),
            regex::functions(),
            sequences::functions(),
            strings::functions(),
        ];
        groups.into_iter().flatten().map(|function| (function.name, function)).collect()
    })
}
