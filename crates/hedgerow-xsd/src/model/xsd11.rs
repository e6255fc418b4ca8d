//! What XSD 1.1 adds to the model.

use std::sync::Arc;

use hedgerow_grammar::NameSet;

use super::ids::Type;
use super::meta::{Literal, Meta};

/// The namespace of the attributes that mark a part as for some versions only.
pub(crate) const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";

/// A version of XSD.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    /// XSD 1.0, second edition.
    #[default]
    Xsd10,
    /// XSD 1.1.
    Xsd11,
}

impl std::fmt::Display for Version {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Version::Xsd10 { "XSD 1.0" } else { "XSD 1.1" })
    }
}

/// The `test` of an assertion or an alternative.
#[derive(Clone, Debug, Default)]
pub(crate) struct Test {
    pub xpath: Literal,
    /// That of the element names in it that have no prefix.
    pub default_namespace: Arc<str>,
}

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub meta: Meta,
    pub test: Test,
}

/// The type that an element has if it passes the test, and none before.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub meta: Meta,
    pub test: Option<Test>,
    pub kind: Type,
}

/// The names of a wildcard that XSD 1.0 could not write.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameConstraint {
    /// What `namespace`, `notNamespace` and the names in `notQName` leave.
    pub written: NameSet,
    /// The names that `##defined` stands for, if it is there.
    pub defined: Option<NameSet>,
    /// Whether `##definedSibling` is.
    pub excludes_siblings: bool,
}

impl Literal {
    /// For the test of a facet, the namespace of the names without a prefix.
    pub fn default_namespace(&self) -> &str {
        hedgerow_xml::namespace_in(&self.scope, "").unwrap_or_default()
    }
}
