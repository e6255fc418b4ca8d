//! Finds and parses the documents of a schema (part 1, section 4.2).

use std::sync::Arc;

use hedgerow_format::{Files, Mark, Signature, Unread};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::{Document, Element, XML};
use rustc_hash::FxHashMap;

use super::markup;
use super::versions::needs_newer;
use crate::findings::{Findings, Read, Remedy};
use crate::model::{Version, XSD};
use crate::workarounds::limits::{Namespace, bare_namespace, judge_namespace};

pub(crate) const SIGNATURE: Signature =
    Signature { name: "xsd", description: "an XSD", mark: Mark::Root(XSD, Some("schema")) };

/// The attributes of the XML namespace, for schemas that import it by its URL or not at all.
const XML_SCHEMA: &str = include_str!("xml.xsd");

/// One document. One that has no namespace of its own is there once for each that it is included in.
pub(super) struct Source {
    pub file: FileId,
    pub stem: String,
    pub xml: Arc<Document>,
    pub target: Arc<str>,
    pub is_chameleon: bool,
    /// The imported document that it came with, or else the main one.
    pub entry: usize,
    /// Where each of its links leads.
    pub links: Vec<Option<usize>>,
}

pub(super) fn is_link(element: &Element) -> bool {
    matches!(&*element.name.local, "include" | "import" | "redefine" | "override")
}

fn refers_to_xml(element: &Element) -> bool {
    element.get("ref").is_some_and(|name| name.trim().starts_with("xml:"))
        || (*element.name.local != *"annotation" && element.elements().any(refers_to_xml))
}

/// All documents, the main one first, and the version that they are in: the given one, unless one of them needs XSD 1.1.
pub(super) fn load(
    files: &mut Files<'_>,
    file: FileId,
    version: Version,
    findings: &mut Findings,
) -> Read<(Vec<Source>, Version)> {
    let mut loader =
        Loader { files, findings, version, needs_newer: false, sources: Vec::new(), parsed: FxHashMap::default() };
    let loaded = load_all(&mut loader, file);
    if loader.needs_newer {
        *findings = Findings::default();
        return load(files, file, Version::Xsd11, findings);
    }
    loaded.map(|()| (loader.sources, version))
}

fn load_all(loader: &mut Loader<'_, '_>, file: FileId) -> Read<()> {
    loader.add(file, None)?;
    for next in 0.. {
        let Some(xml) = loader.sources.get(next).map(|source| source.xml.clone()) else { break };
        for link in xml.root.elements().filter(|child| is_link(child)) {
            let linked = loader.follow(next, link)?;
            loader.sources[next].links.push(linked);
        }
    }
    let sources = &loader.sources;
    if sources.iter().all(|source| *source.target != *XML)
        && sources.iter().any(|source| refers_to_xml(&source.xml.root))
    {
        let file = loader.built_in_xml();
        loader.add(file, None)?;
    }
    Ok(())
}

struct Loader<'a, 'b> {
    files: &'a mut Files<'b>,
    findings: &'a mut Findings,
    version: Version,
    /// Whether a document has been met that is of a newer version.
    needs_newer: bool,
    sources: Vec<Source>,
    /// For each file its markup, and its places among the sources.
    parsed: FxHashMap<FileId, (Arc<Document>, Vec<usize>)>,
}

impl Loader<'_, '_> {
    fn built_in_xml(&mut self) -> FileId {
        self.files.sources.add("xml.xsd".into(), XML_SCHEMA.into(), Span::NONE)
    }

    /// A namespace as an attribute gives it. The empty string is no way to say "none".
    fn namespace(&mut self, element: &Element, attribute: &str, file: FileId) -> Read<Option<Arc<str>>> {
        let Some(found) = element.attribute("", attribute) else { return Ok(None) };
        let problem = |message: String| Diagnostic::new(Span::new(file, found.range.clone()), message);
        match found.value.trim() {
            "" => {
                self.findings.ignored(problem(format!("`{attribute}` cannot be empty")), Remedy::None);
                Ok(None)
            }
            text => {
                match judge_namespace(text) {
                    Namespace::Sound => {}
                    Namespace::Bare => self.findings.warnings.push(problem(bare_namespace(text))),
                    Namespace::NoUri => return Err(problem(format!("the namespace `{text}` is not a URI"))),
                }
                Ok(Some(text.into()))
            }
        }
    }

    /// `includer` is the document whose namespace one without its own takes.
    fn add(&mut self, file: FileId, includer: Option<usize>) -> Read<usize> {
        if !self.parsed.contains_key(&file) {
            let mut xml = self.files.xml(file, &SIGNATURE)?;
            self.needs_newer |= self.version == Version::Xsd10 && needs_newer(&xml.root);
            markup::check(&mut xml.root, file, self.version, self.findings)?;
            if self.namespace(&xml.root, "targetNamespace", file)?.is_none() {
                xml.root.remove("targetNamespace");
            }
            self.parsed.insert(file, (Arc::new(xml), Vec::new()));
        }
        let (xml, places) = &self.parsed[&file];
        let own = xml.root.get("targetNamespace").map(|namespace| Arc::from(namespace.trim()));
        let is_chameleon = own.is_none();
        let target = own.or(includer.map(|index| self.sources[index].target.clone())).unwrap_or_default();
        if let Some(&known) = places.iter().find(|&&index| self.sources[index].target == target) {
            return Ok(known);
        }
        let index = self.sources.len();
        let entry = includer.map_or(index, |includer| self.sources[includer].entry);
        let stem = self.files.path(file).file_stem().unwrap_or_default().to_string_lossy().into();
        self.sources.push(Source { file, stem, xml: xml.clone(), target, is_chameleon, entry, links: Vec::new() });
        self.parsed.entry(file).and_modify(|known| known.1.push(index));
        Ok(index)
    }

    fn follow(&mut self, from: usize, link: &Element) -> Read<Option<usize>> {
        let base = self.sources[from].file;
        let span = Span::new(base, link.range.clone());
        let is_import = *link.name.local == *"import";
        let mut wanted = self.sources[from].target.clone();
        if is_import {
            wanted = self.namespace(link, "namespace", base)?.unwrap_or_default();
            let own = if self.sources[from].is_chameleon { "" } else { &self.sources[from].target };
            if *wanted == *own {
                let error = Diagnostic::new(span, "a document cannot import its own namespace");
                self.findings.breach(error, "it is read, and written, as an `include`", Remedy::None);
            }
        }
        let loaded = self.sources.iter().position(|source| is_import && source.target == wanted);
        let location = link.get("schemaLocation").map(str::trim);
        let file = match (self.files.follow(location.unwrap_or(&wanted), base, span), location) {
            (Ok(file), _) if location.is_some() || !wanted.is_empty() => file,
            _ if loaded.is_some() && (location.is_none() || *wanted == *XML) => return Ok(loaded),
            _ if *wanted == *XML => self.built_in_xml(),
            (Err(Unread::Missing(missing)), Some(_))
                if is_import || link.elements().all(|child| *child.name.local == *"annotation") =>
            {
                let message = format!("{}; the module is skipped", missing.message);
                self.findings.warnings.push(Diagnostic { message, ..missing });
                return Ok(loaded);
            }
            (Err(error), Some(_)) => return Err(error.into()),
            _ => return Ok(None),
        };
        let index = self.add(file, (!is_import).then_some(from))?;
        let found = &self.sources[index].target;
        if *found != wanted {
            let said = |namespace: &str| match namespace {
                "" => "no target namespace".into(),
                _ => format!("the target namespace `{namespace}`"),
            };
            let error =
                Diagnostic::new(span, format!("this document has {}, but must have {}", said(found), said(&wanted)));
            return Err(if is_import {
                error
            } else {
                error.help("a document for another namespace needs an `import`")
            });
        }
        Ok(Some(index))
    }
}
