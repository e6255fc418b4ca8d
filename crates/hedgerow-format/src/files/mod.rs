//! Finds, reads and decodes the files of a schema. All input comes through a [`Resolver`]; none from the network.

mod catalog;
mod kind;
mod resolver;
mod uri;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_grammar::{Advice, Diagnostic, FileId, Sources, Span};
use hedgerow_xml::dtd::{ExternalId, FileOffset, Loader, Problem};
use hedgerow_xml::{Document, Encoding};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use kind::{Mark, Signature};
pub use resolver::{LARGEST_FILE, MOST_FILES, Resolver};
pub use uri::{escape, join, normalize};
pub use uri::{path_of_url, relative_folder};

use catalog::{Catalogs, Reference};

/// How deep modules may refer to modules.
pub(crate) const DEEPEST_INCLUDE: usize = 200;

/// One of the ways in which a [`Document`] is parsed.
type Parse = fn(&str, FileId, &mut dyn Loader) -> Result<Document, hedgerow_xml::parser::Error>;

/// How files are found and decoded.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// Catalogs that the user named. They come before the files beside the schema.
    pub catalogs: Vec<PathBuf>,
    /// Catalogs of the environment. They come after, and need not exist.
    pub fallback_catalogs: Vec<PathBuf>,
    /// The encoding of a file that neither marks nor declares one.
    pub encoding: Option<Encoding>,
}

/// The files that have been read, and the means to read more.
pub struct Files<'a> {
    resolver: &'a dyn Resolver,
    access: &'a Access,
    signatures: Vec<Signature>,
    catalogs: Catalogs,
    /// The files of the schema, by their normalized paths.
    by_path: FxHashMap<PathBuf, FileId>,
    /// The files that are streamed, and so have no text among the sources.
    documents: FxHashMap<PathBuf, FileId>,
    /// What has been read.
    pub sources: Sources,
    /// What is amiss, but does not stop the reading.
    pub warnings: Vec<Diagnostic>,
    /// Where the schema breaks its specification, though its meaning is clear.
    pub breaches: Vec<Diagnostic>,
}

/// Why a reference led to no file.
pub enum ReadFailure {
    /// The file is not there.
    Missing(Diagnostic),
    /// The file is there but cannot be used, or the reference is a remote URL that no catalog maps.
    Failed(Diagnostic),
}

impl From<ReadFailure> for Diagnostic {
    fn from(unread: ReadFailure) -> Diagnostic {
        let (ReadFailure::Missing(diagnostic) | ReadFailure::Failed(diagnostic)) = unread;
        diagnostic
    }
}

fn cannot_read(path: &Path, at: Span, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(at, format!("cannot read `{}`: {why}", path.display()))
}

impl<'a> Files<'a> {
    /// No files yet. The `signatures` are those by which a file in the wrong syntax is named.
    pub fn new(resolver: &'a dyn Resolver, access: &'a Access, signatures: Vec<Signature>) -> Self {
        Self {
            resolver,
            access,
            signatures,
            catalogs: Catalogs::default(),
            by_path: FxHashMap::default(),
            documents: FxHashMap::default(),
            sources: Sources::default(),
            warnings: Vec::new(),
            breaches: Vec::new(),
        }
    }

    /// Every file that came through the resolver, catalogs last.
    pub fn paths_read(&self) -> Vec<PathBuf> {
        self.by_path
            .values()
            .sorted()
            .map(|&file| self.path(file).into())
            .chain(self.catalogs.paths().cloned())
            .collect()
    }

    /// The number of a document that is streamed, from which others can be found.
    pub fn id_of_document(&mut self, path: &Path) -> FileId {
        let new = || self.sources.add(path.into(), "".into(), Span::NONE);
        *self.documents.entry(uri::normalize(path)).or_insert_with(new)
    }

    /// The decoded text of a file.
    pub fn text(&self, file: FileId) -> Arc<str> {
        self.sources[file].text.clone()
    }

    /// The path by which a file was opened.
    pub fn path(&self, file: FileId) -> &Path {
        &self.sources[file].path
    }

    /// Reads the schema's first file. A catalog that the user named must be sound even if nothing needs it.
    pub fn open_first(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        self.access.catalogs.iter().try_for_each(|catalog| self.catalogs.load(self.resolver, catalog))?;
        Ok(self.open(path, Span::NONE)?)
    }

    fn open(&mut self, path: &Path, at: Span) -> Result<FileId, ReadFailure> {
        let key = uri::normalize(path);
        if let Some(&known) = self.by_path.get(&key) {
            return Ok(known);
        }
        if self.sources.files.len() >= MOST_FILES {
            let why = format!("the schema has more files than the limit of {MOST_FILES}");
            return Err(ReadFailure::Failed(cannot_read(path, at, why)));
        }
        let bytes = self.bytes(path, at)?;
        if let Some(kind) = kind::binary(&bytes) {
            return Err(ReadFailure::Failed(cannot_read(path, at, format!("it is {kind}, not a schema"))));
        }
        // A file that cannot be decoded is added too, as far as it could be, so that the error can show the place.
        let (text, error) = hedgerow_xml::decode(&bytes, self.access.encoding)
            .map_or_else(|(error, text)| (text, Some(error)), |text| (text, None));
        let end = text.len();
        let file = self.sources.add(path.into(), text.into(), at);
        if let Some(error) = error {
            let problem = Diagnostic::new(Span::new(file, end..end), error.to_string());
            return Err(ReadFailure::Failed(problem.with_xml_advice(error.advice())));
        }
        self.by_path.insert(key, file);
        Ok(file)
    }

    fn bytes(&self, path: &Path, at: Span) -> Result<Vec<u8>, ReadFailure> {
        let bytes = self.resolver.read(path).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => ReadFailure::Missing(cannot_read(path, at, "there is no such file")),
            _ => ReadFailure::Failed(cannot_read(path, at, error)),
        })?;
        if bytes.len() > LARGEST_FILE {
            let why = format!("it is larger than the limit of {} MiB", LARGEST_FILE >> 20);
            return Err(ReadFailure::Failed(cannot_read(path, at, why)));
        }
        Ok(bytes)
    }

    /// The path and the bytes of what a URI reference in the file `base` leads to. It does not become one of the files.
    pub fn fetch(&mut self, href: &str, base: FileId, at: Span) -> Result<(PathBuf, Vec<u8>), Diagnostic> {
        Ok(self.find(Reference::Uri(href), base, at, |files, path, at| Ok((path.into(), files.bytes(path, at)?)))?)
    }

    /// Reads what a URI reference in the file `base` leads to.
    pub fn follow(&mut self, href: &str, base: FileId, at: Span) -> Result<FileId, ReadFailure> {
        self.find(Reference::Uri(href), base, at, Self::open)
    }

    /// Reads the module that the last of the `open` files refers to. It may not be one of them.
    pub fn enter(&mut self, href: &str, open: &[FileId], at: Span) -> Result<FileId, Diagnostic> {
        if href.contains('#') {
            return Err(Diagnostic::new(at, "a reference to a module cannot have a fragment"));
        }
        let target = self.follow(href, open.last().copied().unwrap_or(FileId::MAIN), at)?;
        if let Some(first) = open.iter().position(|&outer| outer == target) {
            let cycle = open[first..].iter().chain([&target]).map(|&file| self.path(file).display()).join(" -> ");
            return Err(Diagnostic::new(at, format!("a module refers to itself: {cycle}")));
        }
        if open.len() > DEEPEST_INCLUDE {
            return Err(Diagnostic::new(at, format!("modules nest deeper than the limit of {DEEPEST_INCLUDE}")));
        }
        Ok(target)
    }

    /// Calls `open` on the file that a reference in the file `base` means. That is the one that the user's catalogs
    /// name, or else a local one, or else the one that the catalogs of the environment name.
    fn find<T>(
        &mut self,
        wanted: Reference<'_>,
        base: FileId,
        at: Span,
        open: fn(&mut Self, &Path, Span) -> Result<T, ReadFailure>,
    ) -> Result<T, ReadFailure> {
        let href = wanted.href();
        if let Some(path) = self.catalogs.resolve(self.resolver, &self.access.catalogs, wanted) {
            return open(self, &path, at);
        }
        let mut first_error = None;
        for path in uri::local_paths(href, self.path(base)) {
            match open(self, &path, at) {
                Err(missing @ ReadFailure::Missing(_)) => _ = first_error.get_or_insert(missing),
                other => return other,
            }
        }
        if let Some(path) = self.catalogs.resolve(self.resolver, &self.access.fallback_catalogs, wanted) {
            return open(self, &path, at);
        }
        // If there was no local path to try, the reference is a remote URL.
        Err(first_error.unwrap_or_else(|| {
            let error = Diagnostic::new(at, format!("no catalog maps `{href}`, and Hedgerow never uses the network"));
            ReadFailure::Failed(error.advise(Advice::MapInCatalog { url: href.into() }))
        }))
    }

    /// What a file seems to be, if that is something else than was expected.
    pub fn misnamed(&self, file: FileId, expected: &Signature) -> Option<Diagnostic> {
        kind::misnamed(&self.text(file), file, expected, &self.signatures)
    }

    /// Parses a file of an XML syntax. Its DOCTYPE's local files are read, since schemas use them for entities.
    pub fn xml(&mut self, file: FileId, expected: &Signature) -> Result<Document, Diagnostic> {
        self.xml_by(Document::parse, file, expected)
    }

    /// Checks what can be known of a file of an XML syntax without reading any other.
    pub fn check_xml_alone(&mut self, file: FileId, expected: &Signature) -> Result<(), Diagnostic> {
        let mut loader = Skipping { has_skipped: false };
        match Document::parse(&self.text(file), file, &mut loader) {
            Ok(document) => kind::wrong_root(&document.root, file, expected, &self.signatures).map_or(Ok(()), Err),
            // What was skipped may declare the entity or the prefix that the parser missed.
            Err(_) if loader.has_skipped => Ok(()),
            Err(_) => self.xml(file, expected).map(drop),
        }
    }

    /// Parses a file of an XML syntax in another way than [`Files::xml`] does.
    pub fn xml_by(&mut self, parse: Parse, file: FileId, expected: &Signature) -> Result<Document, Diagnostic> {
        let text = self.text(file);
        let parsed = parse(&text, file, &mut Entities::optional(self));
        let document = parsed.map_err(|error| {
            // That the file is in another syntax explains more than the parser's complaint does.
            let here = Span::new(file, error.position.offset..error.position.offset);
            self.misnamed(file, expected).unwrap_or_else(|| Diagnostic::new(here, error.message))
        })?;
        kind::wrong_root(&document.root, file, expected, &self.signatures).map_or(Ok(document), Err)
    }
}

/// A loader that reads nothing, and remembers whether it was asked to.
struct Skipping {
    has_skipped: bool,
}

impl Loader for Skipping {
    fn load(&mut self, _: &ExternalId, _: FileId, _: FileOffset) -> Result<Option<(FileId, Arc<str>)>, Problem> {
        self.has_skipped = true;
        Ok(None)
    }
}

/// Loads the external entities of a DTD or a document.
pub struct Entities<'a, 'b> {
    files: &'a mut Files<'b>,
    /// Whether an entity that cannot be had is worth a message.
    are_needed: bool,
    /// The full form of the error that stopped the reading.
    pub error: Option<Diagnostic>,
}

impl<'a, 'b> Entities<'a, 'b> {
    /// A loader that warns of an entity whose file is missing, and fails on one that cannot be read for another reason.
    pub fn needed(files: &'a mut Files<'b>) -> Self {
        Self { files, are_needed: true, error: None }
    }

    /// A loader that silently skips any entity that cannot be had, as the DOCTYPE of a schema often names a remote DTD.
    pub fn optional(files: &'a mut Files<'b>) -> Self {
        Self { files, are_needed: false, error: None }
    }
}

impl Loader for Entities<'_, '_> {
    fn load(
        &mut self,
        id: &ExternalId,
        base: FileId,
        place: FileOffset,
    ) -> Result<Option<(FileId, Arc<str>)>, Problem> {
        let at = Span::new(place.file, place.offset..place.offset);
        match self.files.find(
            Reference::Entity(id.system.as_deref().unwrap_or_default(), id.public.as_deref()),
            base,
            at,
            Files::open,
        ) {
            Ok(file) => Ok(Some((file, self.files.text(file)))),
            Err(_) if !self.are_needed => Ok(None),
            Err(ReadFailure::Missing(missing)) => {
                self.files
                    .warnings
                    .push(Diagnostic { message: format!("{}; the module is skipped", missing.message), ..missing });
                Ok(None)
            }
            Err(ReadFailure::Failed(error)) => {
                // The parser's errors have no help and no related places, so the whole is kept for the caller.
                let error = self.error.insert(error);
                let advice = match error.advice.as_deref() {
                    Some(Advice::Xml(advice)) => Some(*advice),
                    _ => None,
                };
                Err(Problem { message: error.message.clone(), place, advice })
            }
        }
    }
}
