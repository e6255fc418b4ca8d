//! The schemas that a document names before or on its root.

use std::io::{self, Read};
use std::path::Path;

use hedgerow_format::{LARGEST_FILE, Mark, Signature, is_schematron};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::dtd::{Dtd, NoLoader};
use hedgerow_xml::parser::{self, At, Handler, Position, Scope, Tag};
use hedgerow_xml::{Document, Element, Encoding, XSI};
use itertools::Itertools;

use crate::syntax::Syntax;
use crate::syntax::signatures;

/// One way in which a document names a schema.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Hint {
    /// An `xml-model` instruction, with its `href`.
    Model(String, Syntax),
    /// Pairs of a namespace and the location of its XSD. That of the root is first.
    Locations(Vec<(String, String)>),
    /// A DOCTYPE that may declare elements, as it is written.
    Doctype(String),
}

/// An `xml-model` instruction that names Schematron rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedRules {
    pub href: String,
    pub phase: Option<String>,
}

/// What an `xml-model` instruction names.
enum Model {
    Grammar(Hint),
    Rules(NamedRules),
}

/// A document as far as the start tag of its root.
#[derive(Default)]
pub struct Head {
    /// The bytes that were taken from the input, which go somewhat further.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub bytes: Vec<u8>,
    /// Their text.
    pub text: String,
    /// The hints, in the order in which they are tried. Their spans are in [`FileId::MAIN`].
    pub hints: Vec<(Hint, Span)>,
    /// The rules that it names, each with the place of its instruction.
    pub rules: Vec<(NamedRules, Position)>,
    /// The instructions that name no schema that can be read.
    pub ignored: Vec<Diagnostic>,
    /// Why the root was not reached.
    pub fault: Option<parser::Error>,
    has_root: bool,
}

/// A reader that keeps what it has read, since standard input cannot be read a second time.
struct Recording<R>(R, Vec<u8>);

impl<R: Read> Read for Recording<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.len() > LARGEST_FILE {
            return Err(io::Error::other(format!("the root comes after the limit of {} MiB", LARGEST_FILE >> 20)));
        }
        self.0.read(buffer).inspect(|&count| self.1.extend(&buffer[..count]))
    }
}

impl Head {
    /// Reads the start of a document.
    pub fn read(document: impl Read, encoding: Option<Encoding>) -> Head {
        let mut head = Head::default();
        let mut input = Recording(document, Vec::new());
        let options = parser::Options { encoding, ..Default::default() };
        let stop = parser::parse(&mut input, options, &mut NoLoader, &mut head).err();
        // The DOCTYPE comes last, as it is often there only for its entities. The others stay in the document's order.
        head.hints.sort_by_key(|(hint, _)| matches!(hint, Hint::Doctype(_)));
        // The bytes may end inside a character.
        let text = hedgerow_xml::decode(&input.1, encoding).unwrap_or_else(|(_, text)| text);
        Head { bytes: input.1, text, fault: stop.filter(|_| !head.has_root), ..head }
    }
}

fn span(at: At<'_>, length: usize) -> Span {
    Span::new(FileId::MAIN, at.offset()..at.offset() + length)
}

/// The hint in an `xml-model` instruction, or why it has none.
fn model(settings: &str) -> Result<Model, String> {
    // Its pseudo-attributes are written as attributes are, so the XML parser can read them.
    let as_tag = Document::parse(&format!("<model {settings}/>"), FileId::MAIN, &mut NoLoader);
    let model = as_tag.map_err(|error| error.message)?.root;
    let href = model.get("href").ok_or("it has no `href`")?;
    if let Some(group) = model.get("group").filter(|group| !group.is_empty()) {
        return Err(format!("it counts only for the group `{group}`"));
    }
    // The rules may be embedded in a grammar, so their file can have any extension.
    let is_rules = model.get("schematypens").is_some_and(is_schematron);
    match if is_rules { Some(Syntax::Sch) } else { syntax_of(&model, href) } {
        Some(Syntax::Sch) => {
            Ok(Model::Rules(NamedRules { href: href.into(), phase: model.get("phase").map(String::from) }))
        }
        Some(syntax) => Ok(Model::Grammar(Hint::Model(href.into(), syntax))),
        None => Err(format!("`{href}` is in no syntax that Hedgerow knows")),
    }
}

/// The syntax that an `xml-model` instruction names by its `schematypens`, its `type`, or the extension of its file.
fn syntax_of(model: &Element, href: &str) -> Option<Syntax> {
    let by_name = match model.get("type") {
        Some("application/relax-ng-compact-syntax") => Some(Syntax::Rnc),
        Some("application/xml-dtd") => Some(Syntax::Dtd),
        _ => Syntax::of_path(Path::new(href)),
    };
    let Some(language) = model.get("schematypens") else { return by_name };
    let is_it = |signature: &Signature| matches!(signature.mark, Mark::Root(namespace, _) if namespace == language);
    let by_language = signatures().into_iter().find(is_it)?.name.parse().ok()?;
    // The two syntaxes of RELAX NG are one language.
    Some(by_name.filter(|&syntax| (syntax, by_language) == (Syntax::Rnc, Syntax::Rng)).unwrap_or(by_language))
}

impl Handler for Head {
    fn instruction(&mut self, text: &str, at: At<'_>) {
        let Some(("xml-model", settings)) = text.split_once(char::is_whitespace) else { return };
        let span = span(at, text.len() + "<??>".len());
        match model(settings) {
            Ok(Model::Grammar(hint)) => self.hints.push((hint, span)),
            Ok(Model::Rules(rules)) => self.rules.push((rules, at.position())),
            Err(why) => self.ignored.push(Diagnostic::new(span, format!("this `xml-model` is ignored: {why}"))),
        }
    }

    fn doctype(&mut self, text: &str, dtd: &Dtd, at: At<'_>) {
        // A DOCTYPE that only declares entities is no schema.
        if dtd.unread.is_some() || !dtd.elements.is_empty() {
            self.hints.push((Hint::Doctype(text.into()), span(at, text.len())));
        }
    }

    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        self.has_root = true;
        let pairs = tag.get(XSI, "schemaLocation").unwrap_or_default().split_whitespace().tuples();
        let locations = pairs
            .chain(tag.get(XSI, "noNamespaceSchemaLocation").map(|href| ("", href.trim())))
            .unique_by(|pair| pair.0)
            .sorted_by_key(|pair| pair.0 != tag.namespace)
            .map(|(namespace, href)| (namespace.to_owned(), href.to_owned()))
            .collect_vec();
        // Without a schema for the root's namespace, the others are of no use.
        if locations.first().is_some_and(|first| first.0 == tag.namespace) {
            self.hints.push((Hint::Locations(locations), span(at, 1 + tag.written.len())));
        }
        // An error is a handler's only means to end the parse. `Head::read` discards it.
        Err("the head ends here".into())
    }

    fn text(&mut self, _: &str, _: &Scope, _: At<'_>) {}

    fn end(&mut self, _: &Scope, _: At<'_>) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_names_its_syntax_in_one_of_three_ways() {
        const RELAX_NG: &str = "schematypens='http://relaxng.org/ns/structure/1.0'";
        for (settings, syntax) in [
            ("href='a.xsd'".into(), Some(Syntax::Xsd)),
            ("href='a' type='application/xml-dtd'".into(), Some(Syntax::Dtd)),
            (format!("href='a.xml' {RELAX_NG}"), Some(Syntax::Rng)),
            (format!("href='a.rnc' {RELAX_NG}"), Some(Syntax::Rnc)),
            ("href='a.rng' schematypens='http://purl.oclc.org/dsdl/schematron'".into(), None),
            ("href=a.rng".into(), None),
            ("href='a.rng' group=''".into(), Some(Syntax::Rng)),
            ("href='a.rng' group='strict'".into(), None),
        ] {
            let head = Head::read(format!("<?xml-model {settings}?><a/>").as_bytes(), None);
            let found = head
                .hints
                .iter()
                .find_map(|hint| if let Hint::Model(_, syntax) = hint.0 { Some(syntax) } else { None });
            let is_rules = settings.contains("schematron");
            assert_eq!((found, head.ignored.is_empty()), (syntax, syntax.is_some() || is_rules), "{settings}");
            assert_eq!(head.rules.len(), usize::from(is_rules));
        }
    }
}
