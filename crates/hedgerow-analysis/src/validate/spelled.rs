//! How a DTD knows a name: by its spelling, and failing that by its namespace.

use hedgerow_grammar::{Alphabet, Atom, Origin};
use hedgerow_xml::XML;

use super::outcome::Checks;

/// What a name belongs to. Only that of an element takes the default namespace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameOf {
    Element,
    Attribute,
}

/// A name in a document.
pub(super) struct Spelled<'a> {
    pub written: &'a str,
    pub namespace: &'a str,
    pub local: &'a str,
    pub of: NameOf,
}

impl Spelled<'_> {
    /// Its atom, and whether the DTD knows the spelling but does not allow the namespace.
    pub fn atom(&self, alphabet: &Alphabet, origin: &Origin, checks: Checks) -> (Atom, bool) {
        let Self { written, namespace, local, of } = *self;
        let is_element = of == NameOf::Element;
        let known = |namespace: &str, local: &str| {
            Some(alphabet.atom(namespace, local)).filter(|&atom| alphabet.name(atom).is_some())
        };
        let by_namespace = alphabet.atom(namespace, local);
        if namespace.is_empty() && is_element && checks.namespace_defaults && alphabet.name(by_namespace).is_none() {
            // The DTD would have supplied the `xmlns` that the document leaves out.
            let mut defaults = origin.prefixes.iter().filter(|binding| binding.0.is_empty());
            return (defaults.find_map(|binding| known(&binding.1, local)).unwrap_or(by_namespace), false);
        }
        if !origin.is_as_spelled() || namespace.is_empty() || namespace == XML {
            return (by_namespace, false);
        }
        let prefix = written[..written.len() - local.len()].trim_end_matches(':');
        let bound = origin.prefixes.iter().filter(|binding| *binding.1 == *namespace).map(|binding| &*binding.0);
        let is_allowed = !checks.spelling
            || bound.clone().any(|known| known == prefix)
            || origin.doctype.outline.as_ref().is_some_and(|dtd| dtd.allows(prefix, namespace));
        // A grammar of names as they are spelled has `p:a` as a local name in no namespace.
        let by_spelling = known("", written);
        if let Some(atom) = by_spelling.filter(|_| is_allowed) {
            return (atom, false);
        }
        // Failing that, the name is taken as the DTD would spell it for this namespace.
        let respelled = bound.into_iter().find_map(|prefix| match prefix {
            "" => known("", local).filter(|_| is_element),
            _ => known("", &format!("{prefix}:{local}")),
        });
        (respelled.or(by_spelling).unwrap_or(by_namespace), respelled.is_none() && by_spelling.is_some())
    }
}
