//! Runs rules on the documents of one call.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hedgerow_format::documents::parse_with_inclusions;
use hedgerow_format::{Entities, Files};
use hedgerow_grammar::{FileId, Span};
use hedgerow_schematron::model::RuleSet;
use hedgerow_schematron::run::{Copies, Document, Finding, svrl};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::{self, Position};

use super::asked::{Loaded, Use};
use super::documents::{Addresses, Fetched, Origin, Shelf};
use super::findings::{Source, is_error, problem};
use super::loading::{check_phase, rules_in};
use crate::advice::worded_parse_error;
use crate::hints::{Head, NamedRules};
use crate::load::Adapter;
use crate::{Error, ErrorKind, Problem, Resolver, Schema, Syntax, ValidateOptions, Validation};

/// The rules of a file in a phase, or why they cannot be had.
type Named = HashMap<(PathBuf, Option<String>), Result<Vec<Arc<Loaded>>, Error>>;

/// What rules may read if their schema came from memory: nothing but what it came with.
struct NoFiles;

impl Resolver for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::other("the schema did not come from local files, so its rules cannot read one"))
    }
}

/// What the documents of one call have in common, as far as rules go.
pub(crate) struct Running<'a> {
    schema: &'a Schema,
    options: &'a ValidateOptions,
    /// Gives a document's inclusions and entities.
    for_documents: &'a dyn Resolver,
    /// Gives what rules read, and the rules that documents name.
    for_rules: &'a dyn Resolver,
    /// The rules that documents have named so far.
    named: Mutex<Named>,
    documents: Fetched,
}

impl<'a> Running<'a> {
    /// `None` if no rules can count.
    pub fn new(
        schema: &'a Schema,
        options: &'a ValidateOptions,
        [for_documents, for_rules]: [&'a dyn Resolver; 2],
    ) -> Option<Self> {
        let is_needed = !schema.rules.sets.is_empty() || schema.rules.use_of_own != Use::Noted || options.svrl;
        let (named, documents) = Default::default();
        is_needed.then_some(Self { schema, options, for_documents, for_rules, named, documents })
    }

    /// Adds what the rules find in a document to what the grammar has found.
    pub fn check(&self, path: &Path, bytes: &[u8], validation: &mut Validation) -> Result<(), Error> {
        let mut sets = self.schema.rules.sets.clone();
        if self.schema.rules.use_of_own == Use::Run {
            self.add_named(path, bytes, &mut sets, validation)?;
        }
        check_phase(&sets, self.schema.phase())?;
        if sets.is_empty() && !self.options.svrl {
            return Ok(());
        }
        let adapter = Adapter(self.for_documents);
        let mut files = Files::new(&adapter, &self.schema.access, Vec::new());
        files.id_of_document(path);
        let addresses = Addresses::around(sets.first().map_or(path, |set| set.path()));
        let uri = addresses.uri(path);
        let parsed = self.parse(bytes, uri.clone(), &mut files)?;
        let included = |file: FileId| (file != FileId::MAIN).then(|| files.sources[file].path.clone());
        let document = match parsed {
            Ok(document) => document,
            Err(fault) if fault.unreadable => {
                return Err(Error::in_document(included(fault.position.file).as_deref().unwrap_or(path), &fault));
            }
            Err(fault) => {
                // A grammar has met the same fault already.
                let problem = Problem::at(included(fault.position.file), fault.position, worded_parse_error(&fault));
                validation.problems.extend((!validation.problems.contains(&problem)).then_some(problem));
                return Ok(());
            }
        };

        let for_rules = Adapter(self.for_rules);
        let copies = if self.options.svrl { Copies::AsMarkup } else { Copies::AsText };
        let mut reports = Vec::new();
        let mut problems = Vec::new();
        // Each file is decoded once, and only if something is found in it.
        let mut sources = HashMap::<(Option<*const Document>, FileId), (usize, Source)>::new();
        for set in &sets {
            let origin = Origin { resolver: &for_rules, access: &self.schema.access, addresses: &addresses };
            let shelf =
                Shelf { origin, early: &set.documents, shared: &self.documents, main: &uri, own: Fetched::default() };
            let report = set.checker.check(&document, &shelf, copies).map_err(|inner| {
                let message = format!("`{}` cannot be checked: {}", path.display(), inner.message);
                Error::at(
                    ErrorKind::File,
                    hedgerow_grammar::Diagnostic { message, ..inner },
                    set.checker.rules().sources.clone(),
                )
            })?;
            for found in report.findings() {
                let file = found.position.file;
                let read = || match &found.document {
                    Some(other) => shelf.source(other).map(|(path, bytes)| self.source(Some(path), &bytes)),
                    None => match included(file) {
                        Some(path) => {
                            Some(self.source(Some(path.clone()), &self.for_documents.read(&path).unwrap_or_default()))
                        }
                        None => Some(self.source(None, bytes)),
                    },
                };
                let count = sources.len();
                let (rank, source) = sources
                    .entry((found.document.as_ref().map(Arc::as_ptr), file))
                    .or_insert_with(|| (count, read().expect("the shelf keeps each document that it has given")));
                let order = (source.path.is_some(), *rank, found.position.offset);
                problems.push((order, problem(found, set.checker.rules(), source)));
            }
            reports.push(report);
        }
        problems.sort_by_key(|(order, _)| *order);
        for (_, problem) in problems {
            if is_error(&problem) { &mut validation.problems } else { &mut validation.warnings }.push(problem);
        }
        validation.svrl = self.options.svrl.then(|| svrl(&reports));
        Ok(())
    }

    fn source(&self, path: Option<PathBuf>, bytes: &[u8]) -> Source {
        let encoding = crate::options::encoding(self.options.encoding.as_deref()).unwrap_or_default();
        Source { path, text: hedgerow_xml::decode(bytes, encoding).unwrap_or_else(|(_, text)| text) }
    }

    /// Reads the document as it is read for the grammar.
    fn parse(
        &self,
        bytes: &[u8],
        uri: String,
        files: &mut Files<'_>,
    ) -> Result<Result<Document, parser::Error>, Error> {
        let ValidateOptions { xinclude, external_entities, .. } = *self.options;
        let options = parser::Options {
            encoding: crate::options::encoding(self.options.encoding.as_deref())?,
            file: FileId::MAIN,
            dtd: self.schema.grammar_for_validation()?.origin.doctype.outline.clone(),
        };
        Ok(Document::read(uri, |handler| match (xinclude, external_entities) {
            (true, _) => parse_with_inclusions(bytes, options, files, external_entities, handler),
            (false, true) => parser::parse(bytes, options, &mut Entities::needed(files), handler),
            (false, false) => parser::parse(bytes, options, &mut NoLoader, handler),
        }))
    }

    /// Adds the rules that the document's `xml-model` instructions name. A file that is not there gets a warning.
    fn add_named(
        &self,
        path: &Path,
        bytes: &[u8],
        sets: &mut Vec<Arc<Loaded>>,
        validation: &mut Validation,
    ) -> Result<(), Error> {
        let head = Head::read(bytes, crate::options::encoding(self.options.encoding.as_deref())?);
        let adapter = Adapter(self.for_rules);
        for (NamedRules { href, phase }, position) in head.rules {
            let mut files = Files::new(&adapter, &self.schema.access, Vec::new());
            let base = files.id_of_document(path);
            match files.fetch(&href, base, Span::NONE) {
                Ok((file, _)) if sets.iter().any(|set| set.is_from(&file)) => {}
                Ok((file, _)) => sets.extend(self.named(file, self.schema.phase().map(String::from).or(phase))?),
                Err(why) => validation.warnings.push(not_run(position, &why.message)),
            }
        }
        Ok(())
    }

    fn named(&self, file: PathBuf, phase: Option<String>) -> Result<Vec<Arc<Loaded>>, Error> {
        // The lock is held while they load, so that other threads wait and do not load them too.
        let mut named = self.named.lock().unwrap_or_else(PoisonError::into_inner);
        let load = |(file, phase): &(PathBuf, Option<String>)| {
            let sets = rules_in(file, self.for_rules, &self.schema.access, phase.as_deref())?.rules.sets;
            // The document's own choice must be one that these rules have. The user's may be meant for others.
            check_phase(&sets, phase.as_deref().filter(|_| self.schema.phase().is_none()))?;
            Ok(sets)
        };
        named.entry((file, phase)).or_insert_with_key(load).clone()
    }

    /// Whether the schema has no grammar, so that this is all there is to do.
    pub fn is_all(&self) -> bool {
        self.schema.syntax == Syntax::Sch
    }
}

impl Schema {
    /// Gives `each` what the rules find in a document that we have made, with its rule set and the parsed document.
    /// `None` if the document is ill-formed, or the rules run past their budget. It needs a deep stack.
    pub(crate) fn findings(&self, text: &str, mut each: impl FnMut(&Finding<'_>, &RuleSet, &Document)) -> Option<()> {
        let addresses = Addresses::around(&self.files[0]);
        let uri = addresses.uri(Path::new("document"));
        let parse =
            |handler: &mut _| parser::parse(text.as_bytes(), parser::Options::default(), &mut NoLoader, handler);
        let document = Document::read(uri.clone(), parse).ok()?;
        let resolver = Adapter(self.resolver_for_rules());
        for set in &self.rules.sets {
            let origin = Origin { resolver: &resolver, access: &self.access, addresses: &addresses };
            let (shared, own) = Default::default();
            let shelf = Shelf { origin, early: &set.documents, shared: &shared, main: &uri, own };
            let report = set.checker.check(&document, &shelf, Copies::AsText).ok()?;
            report.findings().for_each(|finding| each(finding, set.checker.rules(), &document));
        }
        Some(())
    }

    /// What its rules may read, where the caller gives no resolver.
    pub(crate) fn resolver_for_rules(&self) -> &'static dyn Resolver {
        if self.rules.is_local { &crate::FileSystem } else { &NoFiles }
    }
}

fn not_run(position: Position, why: &str) -> Problem {
    Problem::at(None, position, format!("the rules of this `xml-model` were not run: {why}"))
}
