//! Xerces 2.12.2 does not take a scheme alone, such as `DAV:`, for a URI, and loads no XSD for that namespace.
//!
//! A namespace cannot be changed, so there is only a warning, and no entry in the tables.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};

/// Whether a namespace is a URI, as XSD demands.
#[derive(PartialEq, Eq)]
pub(crate) enum NamespaceForm {
    Uri,
    /// A scheme alone. That is a URI today, but was none under the older RFC that Xerces follows.
    SchemeOnly,
    NoUri,
}

impl NamespaceForm {
    pub fn of(namespace: &str) -> Self {
        let is_uri = |text: &str| Datatype::from(Builtin::AnyUri).accepts(text, &Detached);
        // An attribute of a schema would lose such blanks, and then name another namespace.
        if Whitespace::Collapse.apply(namespace) != namespace {
            Self::NoUri
        } else if is_uri(namespace) {
            Self::Uri
        } else if namespace.ends_with(':') && is_uri(&format!("{namespace}x")) {
            Self::SchemeOnly
        } else {
            Self::NoUri
        }
    }
}

/// The warning for a [`NamespaceForm::SchemeOnly`].
pub(crate) fn scheme_only_warning(namespace: &str) -> String {
    format!("Xerces loads no XSD for the namespace `{namespace}`, which it does not take for a URI")
}
