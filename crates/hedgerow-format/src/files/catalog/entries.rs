//! The entries of one catalog file, and the forms in which identifiers are compared (sections 6.2 to 6.5).

use hedgerow_xml::{Element, XML};
use itertools::Itertools;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::files::uri;

pub(super) const CATALOG: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// What an entry matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    System,
    Public,
    Uri,
}

/// What an entry does. For one subject, they are tried in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Action {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
}

pub(super) struct Entry {
    pub subject: Subject,
    pub action: Action,
    /// The identifier, or its start or end, in normal form.
    pub key: String,
    /// The URI, the prefix to rewrite to, or the catalog to delegate to, as seen from the catalog file.
    pub target: String,
    /// Whether it applies only to a reference without a system identifier, as a public entry does under
    /// `prefer="system"`.
    pub needs_no_system_id: bool,
}

#[derive(Default)]
pub(super) struct Catalog {
    pub entries: Vec<Entry>,
    /// The catalogs that `nextCatalog` names.
    pub next: Vec<String>,
}

/// A public identifier with its whitespace collapsed (section 6.2).
pub(super) fn normal_public(public: &str) -> String {
    public.split_ascii_whitespace().join(" ")
}

/// A system identifier or a URI with the characters escaped that a URI cannot hold (section 6.3).
pub(super) fn normal_uri(text: &str) -> String {
    const UNSAFE: &AsciiSet =
        &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');
    utf8_percent_encode(text, UNSAFE).to_string()
}

/// The public identifier in a `urn:publicid:` name (RFC 3151).
pub(super) fn public_id_in_urn(name: &str) -> Option<String> {
    const PREFIX: &str = "urn:publicid:";
    let (_, rest) = name.split_at_checked(PREFIX.len()).filter(|parts| parts.0.eq_ignore_ascii_case(PREFIX))?;
    let spelled = rest.replace('+', " ").replace(':', "//").replace(';', "::");
    Some(normal_public(&percent_encoding::percent_decode_str(&spelled).decode_utf8_lossy()))
}

impl Entry {
    pub fn matches(&self, id: &str) -> bool {
        match self.action {
            Action::Exact => id == self.key,
            Action::Rewrite | Action::Delegate => id.starts_with(&self.key),
            Action::Suffix => id.ends_with(&self.key),
        }
    }
}

impl Catalog {
    pub fn new(root: &Element) -> Self {
        let mut catalog = Self::default();
        catalog.collect(root, "", "public");
        catalog
    }

    /// Adds the entries in an element. `base` and `prefer` are what it inherits.
    fn collect(&mut self, element: &Element, base: &str, prefer: &str) {
        let base = element.attribute(XML, "base").map_or(base.into(), |own| uri::join(base, &own.value));
        let (subject, action, key, target) = match &*element.name.local {
            "public" => (Subject::Public, Action::Exact, "publicId", "uri"),
            "system" => (Subject::System, Action::Exact, "systemId", "uri"),
            "uri" => (Subject::Uri, Action::Exact, "name", "uri"),
            "rewriteSystem" => (Subject::System, Action::Rewrite, "systemIdStartString", "rewritePrefix"),
            "rewriteURI" => (Subject::Uri, Action::Rewrite, "uriStartString", "rewritePrefix"),
            "systemSuffix" => (Subject::System, Action::Suffix, "systemIdSuffix", "uri"),
            "uriSuffix" => (Subject::Uri, Action::Suffix, "uriSuffix", "uri"),
            "delegatePublic" => (Subject::Public, Action::Delegate, "publicIdStartString", "catalog"),
            "delegateSystem" => (Subject::System, Action::Delegate, "systemIdStartString", "catalog"),
            "delegateURI" => (Subject::Uri, Action::Delegate, "uriStartString", "catalog"),
            "nextCatalog" => return self.next.extend(element.get("catalog").map(|next| uri::join(&base, next))),
            _ => {
                // `catalog` and `group` only hold entries. So does any element that we do not know.
                let prefer = element.get("prefer").map_or(prefer, str::trim);
                let children = element.elements().filter(|child| *child.name.namespace == *CATALOG);
                return children.for_each(|child| self.collect(child, &base, prefer));
            }
        };
        if let Some((key, target)) = element.get(key).zip(element.get(target)) {
            let is_public = subject == Subject::Public;
            self.entries.push(Entry {
                subject,
                action,
                key: if is_public {
                    public_id_in_urn(key).unwrap_or_else(|| normal_public(key))
                } else {
                    normal_uri(key)
                },
                target: uri::join(&base, target),
                needs_no_system_id: is_public && prefer == "system",
            });
        }
    }
}
