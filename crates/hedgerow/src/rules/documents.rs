//! The documents that rules read with `document()` and `doc()`. All come through a resolver and the catalogs.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use hedgerow_format::{Access, Files, Resolver, escape, join, path_of_url};
use hedgerow_grammar::Span;
use hedgerow_schematron::run::{Document, Library};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser;

/// XPath knows a file by an absolute URI, and a resolver may know it only by a relative path. This goes between them.
#[derive(Clone)]
pub(crate) struct Addresses {
    current_folder: PathBuf,
    /// Whether the resolver was given a relative path, and so is to get others.
    are_paths_relative: bool,
}

impl Addresses {
    /// For the files that are found from this one.
    pub fn around(path: &Path) -> Self {
        // A browser has no current folder.
        let current_folder = std::env::current_dir().unwrap_or_else(|_| "/".into());
        Self { current_folder, are_paths_relative: !path.has_root() }
    }

    pub fn uri(&self, path: &Path) -> String {
        let step = |component| match component {
            Component::RootDir | Component::CurDir => String::new(),
            Component::Prefix(drive) => format!("/{}", drive.as_os_str().to_string_lossy()),
            other => format!("/{}", escape(&other.as_os_str().to_string_lossy())),
        };
        self.current_folder.join(path).components().map(step).fold("file://".into(), |uri, step| uri + &step)
    }

    fn path(&self, uri: &str) -> Option<PathBuf> {
        let path = path_of_url(uri)?;
        let relative = path.strip_prefix(&self.current_folder).ok().filter(|_| self.are_paths_relative);
        Some(relative.unwrap_or(&path).into())
    }
}

/// The bytes of a document, which is parsed when a rule first needs it.
struct File {
    path: PathBuf,
    bytes: Vec<u8>,
    parsed: OnceLock<Result<Arc<Document>, String>>,
}

/// Documents by their absolute addresses.
#[derive(Default)]
pub(crate) struct Fetched(Mutex<HashMap<String, Arc<File>>>);

impl Clone for Fetched {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()))
    }
}

impl Fetched {
    fn get(&self, address: &str) -> Option<Arc<File>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(address).cloned()
    }

    /// Keeps the file, unless another thread has fetched it meanwhile. Gives the one that is kept.
    fn keep(&self, address: String, file: File) -> Arc<File> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(address).or_insert_with(|| file.into()).clone()
    }
}

/// Where files come from.
pub(crate) struct Origin<'a> {
    pub resolver: &'a dyn Resolver,
    pub access: &'a Access,
    pub addresses: &'a Addresses,
}

fn address(href: &str, base: &str) -> String {
    if href.is_empty() { base.into() } else { join(base, href) }
}

impl Origin<'_> {
    fn fetch(&self, href: &str, base: &str) -> Result<File, String> {
        let mut files = Files::new(self.resolver, self.access, Vec::new());
        // Against a base that is no local file, as `xml:base` can give, only a catalog can help.
        let (href, base) = match (self.addresses.path(href), self.addresses.path(base)) {
            (Some(path), _) if path.is_relative() => (String::new(), path),
            (_, Some(base)) => (href.into(), base),
            (_, None) => (address(href, base), PathBuf::new()),
        };
        let base = files.id_of_document(&base);
        let (path, bytes) = files.fetch(&href, base, Span::NONE).map_err(|why| why.message)?;
        Ok(File { path, bytes, parsed: OnceLock::new() })
    }

    /// Reads a document into `kept`, and gives its path. One that cannot be read is an error only if a rule gets to it.
    pub fn fetch_early(&self, href: &str, base: &str, kept: &Fetched) -> Option<PathBuf> {
        Some(kept.keep(address(href, base), self.fetch(href, base).ok()?).path.clone())
    }

    fn parsed(&self, file: &File) -> Result<Arc<Document>, String> {
        let parse = || {
            let options = parser::Options { encoding: self.access.encoding, ..Default::default() };
            let document = Document::read(self.addresses.uri(&file.path), |handler| {
                parser::parse(&file.bytes[..], options, &mut NoLoader, handler)
            });
            document.map(Arc::new).map_err(|parser::Error { position, message, .. }| {
                format!("{}:{}:{}: {message}", file.path.display(), position.line, position.column)
            })
        };
        file.parsed.get_or_init(parse).clone()
    }
}

/// What one rule set can read while it checks one document.
pub(crate) struct Shelf<'a> {
    pub origin: Origin<'a>,
    /// What was read with the rules.
    pub early: &'a Fetched,
    /// What the rules have read for all documents of this call.
    pub shared: &'a Fetched,
    /// The URI of the document that is checked.
    pub main: &'a str,
    /// What is found from the document itself. Keeping that would make memory grow with the number of documents.
    pub own: Fetched,
}

impl Shelf<'_> {
    /// The path and the bytes of a document that was loaded.
    pub fn source(&self, document: &Document) -> Option<(PathBuf, Vec<u8>)> {
        let is_it = |file: &&Arc<File>| matches!(file.parsed.get(), Some(Ok(own)) if std::ptr::eq(&**own, document));
        [&self.own, self.shared, self.early].into_iter().find_map(|fetched| {
            let files = fetched.0.lock().unwrap_or_else(PoisonError::into_inner);
            files.values().find(is_it).map(|file| (file.path.clone(), file.bytes.clone()))
        })
    }
}

impl Library for Shelf<'_> {
    fn load(&self, href: &str, base: &str) -> Result<Arc<Document>, String> {
        let address = address(href, base);
        let kept = if base == self.main { &self.own } else { self.shared };
        let file = match self.early.get(&address).or_else(|| kept.get(&address)) {
            Some(known) => known,
            None => kept.keep(address, self.origin.fetch(href, base)?),
        };
        self.origin.parsed(&file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri_as_it_was_given() {
        for path in ["a b/100%.sch", "../up.sch", "/srv/r#1.sch"].map(Path::new) {
            let addresses = Addresses::around(path);
            assert_eq!(addresses.path(&addresses.uri(path)).as_deref(), Some(path));
        }
    }
}
