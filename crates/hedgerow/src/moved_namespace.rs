//! Two namespaces that a comparison treats as one.

use hedgerow_grammar::quoted;

/// A namespace of the old version, and the one that stands for it in the new.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MovedNamespace {
    /// The old one. It is empty for no namespace.
    pub old: String,
    /// The new one, likewise.
    pub new: String,
    /// Whether the [options](crate::CompareOptions::namespaces) named it, so that the relation follows it. Otherwise
    /// it was found, and is an entry of the change log.
    pub is_given: bool,
}

impl MovedNamespace {
    pub(crate) fn given(old: &str, new: &str) -> Self {
        Self { old: old.into(), new: new.into(), is_given: true }
    }

    pub(crate) fn found(old: &str, new: &str) -> Self {
        Self { is_given: false, ..Self::given(old, new) }
    }
}

pub(crate) fn in_words(namespace: &str) -> String {
    if namespace.is_empty() { "no namespace".into() } else { format!("namespace {}", quoted(namespace)) }
}

/// A sentence that says how far the two are treated as one.
impl std::fmt::Display for MovedNamespace {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let subject = if self.is_given { "the relation and the changes treat" } else { "the other changes treat" };
        write!(out, "{subject} {} and {} as one", in_words(&self.old), in_words(&self.new))
    }
}
