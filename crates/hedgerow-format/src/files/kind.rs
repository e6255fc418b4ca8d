//! Names a file for what it is, when that is not what its extension says.

use hedgerow_grammar::{Advice, Diagnostic, FileId, Span};
use hedgerow_xml::Element;

/// How the files of one syntax are known.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The name of the syntax.
    pub name: &'static str,
    /// What follows "this file is".
    pub description: &'static str,
    /// What its files look like.
    pub mark: Mark,
}

/// What the files of one syntax look like.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    /// XML whose root has this namespace, and this name if one is given.
    Root(&'static str, Option<&'static str>),
    /// A text that passes this test. It gets the opening in lower case, less XML comments, and then the whole.
    Text(fn(&str, &str) -> bool),
}

impl Signature {
    fn has_root(&self, root: &Element) -> bool {
        matches!(self.mark, Mark::Root(namespace, local) if root.name.is(namespace, local.unwrap_or(&root.name.local)))
    }

    fn named(&self, span: Span) -> Diagnostic {
        named(span, self.description).advise(Advice::ReadAs { syntax: self.name })
    }
}

/// What the bytes are, if they start as a common binary format does.
pub(super) fn binary(bytes: &[u8]) -> Option<&'static str> {
    let signatures: [(&[u8], _); 4] = [
        (b"PK\x03\x04", "a ZIP archive"),
        (b"\x1f\x8b", "a gzip file"),
        (b"%PDF-", "a PDF document"),
        (b"\x89PNG", "a PNG image"),
    ];
    signatures.into_iter().find(|signature| bytes.starts_with(signature.0)).map(|signature| signature.1)
}

fn named(span: Span, kind: &str) -> Diagnostic {
    Diagnostic::new(span, format!("this file is {kind}"))
}

fn html(span: Span) -> Diagnostic {
    named(span, "an HTML page, not a schema").help("if it was saved from a browser, download the raw file instead")
}

/// What a file that failed to parse seems to be, if that is something else than was expected.
pub(super) fn misnamed(text: &str, file: FileId, expected: &Signature, known: &[Signature]) -> Option<Diagnostic> {
    let start = text.len() - text.trim_start().len();
    let span = Span::new(file, start..start);
    let mut body = text.trim_start();
    // The XML declaration, instructions and comments say nothing of the syntax.
    while let Some((_, end)) = [("<?", "?>"), ("<!--", "-->")].into_iter().find(|ends| body.starts_with(ends.0)) {
        body = body.split_once(end)?.1.trim_start();
    }
    let head: String = body.chars().take(1000).flat_map(char::to_lowercase).collect();
    let expects_xml = matches!(expected.mark, Mark::Root(..));
    let is_unexpected_xml = !expects_xml && head.starts_with('<') && !head.starts_with("<!");
    // Two textual notations are too alike to tell apart, and a faulty file is likelier than a misnamed one.
    let is_plainly_other = expects_xml || head.starts_with('<');
    let fits = |other: &&Signature| match other.mark {
        // The text has not been parsed as XML, so a root is recognized by its spelling or by a quoted namespace.
        Mark::Root("", local) => {
            is_unexpected_xml && local.is_some_and(|local| head.starts_with(&format!("<{} ", local.to_lowercase())))
        }
        Mark::Root(namespace, _) => {
            is_unexpected_xml
                && ['"', '\''].iter().any(|end| head.contains(&format!("{}{end}", namespace.to_lowercase())))
        }
        Mark::Text(test) => is_plainly_other && other.name != expected.name && test(&head, text),
    };
    match () {
        _ if text.trim().is_empty() => Some(named(span, "empty")),
        _ if head.starts_with("<!doctype html") || head.starts_with("<html") => Some(html(span)),
        _ if head.starts_with("version https://git-lfs") => {
            Some(named(span, "a Git LFS pointer, not the schema itself"))
        }
        _ if head.starts_with('{') => Some(named(span, "JSON, not an XML schema")),
        _ => match known.iter().find(fits) {
            Some(other) => Some(other.named(span)),
            None => is_unexpected_xml.then(|| named(span, "an XML document, not a schema")),
        },
    }
}

/// What a well-formed file is, if its root is not the expected one.
pub(super) fn wrong_root(
    root: &Element,
    file: FileId,
    expected: &Signature,
    known: &[Signature],
) -> Option<Diagnostic> {
    let Mark::Root(namespace, local) = expected.mark else { return None };
    let span = Span::new(file, root.range.clone());
    Some(match known.iter().find(|other| other.has_root(root)) {
        _ if expected.has_root(root) => return None,
        Some(other) => other.named(span),
        None if root.name.local.eq_ignore_ascii_case("html") => html(span),
        None if root.name.namespace.contains("schematron") => named(span, "a Schematron schema, which is no grammar"),
        None => {
            let wanted = local.map(|local| format!("`{local}` ")).unwrap_or_default();
            let kind = format!("an XML document with the root `{}`, not {}", root.name.local, expected.description);
            let home = if namespace.is_empty() { "no namespace".into() } else { format!("the namespace {namespace}") };
            named(span, &kind).help(format!("the root must be {wanted}in {home}"))
        }
    })
}
