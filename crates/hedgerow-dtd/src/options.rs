//! What a user can say of how a DTD is read.

/// How to read a DTD.
#[derive(Clone, Debug, Default)]
pub struct DtdOptions {
    /// The default namespace, where the DTD has none or leaves it open.
    pub namespace: Option<String>,
    /// Pairs of prefix and namespace, for prefixes that the DTD does not declare or leaves open. The last counts.
    pub prefixes: Vec<(String, String)>,
}

impl DtdOptions {
    /// The namespace that the user chose for a prefix, which may be empty.
    pub(crate) fn chosen(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() {
            return self.namespace.as_deref();
        }
        self.prefixes.iter().rfind(|pair| pair.0 == prefix).map(|pair| pair.1.as_str())
    }
}
