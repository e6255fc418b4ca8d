//! An identity constraint, in terms that can be compared across versions.

use std::sync::Arc;

use hedgerow_analysis::{key_demand, key_keyword};
use hedgerow_grammar::{KeyKind, Keys};

/// A `key`, a `keyref` or a `unique` of an XSD.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub keyword: &'static str,
    pub name: Arc<str>,
    /// Its paths as they are written.
    pub selector: String,
    pub fields: Vec<String>,
    /// The name of the key that it refers to.
    pub target: Option<Arc<str>>,
    /// What it demands, in a form that all its spellings share.
    pub demand: String,
}

impl Constraint {
    /// The constraint at this place among all of a schema.
    pub fn new(keys: &Keys, at: usize) -> Self {
        let key = &keys.constraints[at];
        let target = if let KeyKind::Reference(target) = key.kind { keys.constraints.get(target) } else { None };
        Self {
            keyword: key_keyword(key.kind),
            name: key.name.local.clone(),
            selector: key.selector.text.clone(),
            fields: key.fields.iter().map(|field| field.text.clone()).collect(),
            target: target.map(|target| target.name.local.clone()),
            demand: key_demand(key, target),
        }
    }
}
