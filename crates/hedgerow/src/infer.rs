//! A schema from example documents.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use hedgerow_format::{Entities, Files};
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{Sources, Span};
use hedgerow_inference::{Examples, learn};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::Options;

use crate::load::{Adapter, Loaded};
use crate::{Error, ErrorKind, FileSystem, LoadOptions, Schema, Syntax};

/// Learns a schema from any number of documents, in memory that does not grow with their length.
///
/// ```
/// use hedgerow::{Inference, Syntax};
///
/// let schema = Inference::default()
///     .with_reader("a.xml", "<shelf><book year='1922'/><book/></shelf>".as_bytes())?
///     .with_reader("b.xml", "<shelf/>".as_bytes())?
///     .finish()?;
/// let text = "start = shelf\nshelf = element shelf { book* }\nbook = element book { attribute year { xsd:integer }? }\n";
/// assert_eq!(schema.convert(Syntax::Rnc)?.text(), text);
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Default)]
pub struct Inference {
    options: LoadOptions,
    reads_entities: bool,
    examples: Examples,
    documents: Vec<PathBuf>,
}

impl std::fmt::Debug for Inference {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Inference").field("documents", &self.documents).finish_non_exhaustive()
    }
}

impl Inference {
    /// No documents yet. Of the options, the roots, the encoding and the catalogs count.
    pub fn new(options: LoadOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Has the external DTDs and entities of further documents read, from local files and catalogs.
    pub fn with_external_entities(self) -> Self {
        Self { reads_entities: true, ..self }
    }

    /// Adds the document in a file.
    pub fn with_file(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let unreadable = |error| Error::new(ErrorKind::File, format!("cannot read `{}`: {error}", path.display()));
        self.with_reader(path, File::open(path).map_err(unreadable)?)
    }

    /// Adds a document from a stream. The name is for messages. One that is not well-formed is an error.
    pub fn with_reader(mut self, name: impl AsRef<Path>, document: impl Read) -> Result<Self, Error> {
        let path = name.as_ref();
        let options =
            Options { encoding: crate::options::encoding(self.options.encoding.as_deref())?, ..Options::default() };
        let added = if self.reads_entities {
            let access = self.options.access()?;
            let mut files = Files::new(&Adapter(&FileSystem), &access, Vec::new());
            // The document is streamed, but its entities are found from its path.
            files.sources.add(path.into(), "".into(), Span::NONE);
            self.examples.add(document, options, &mut Entities::needed(&mut files))
        } else {
            self.examples.add(document, options, &mut NoLoader)
        };
        added.map_err(|error| Error::in_document(path, &error))?;
        self.documents.push(path.into());
        Ok(self)
    }

    /// The schema, which accepts every one of the documents.
    pub fn finish(self) -> Result<Schema, Error> {
        let first = self
            .documents
            .first()
            .ok_or_else(|| Error::new(ErrorKind::Usage, "there is no document to infer a schema from"))?;
        deep(|| {
            let mut sources = Sources::default();
            sources.add(first.clone(), "".into(), Span::NONE);
            let loaded = Loaded {
                read: Ok(learn(&self.examples).into()),
                sources,
                files: self.documents.clone(),
                warnings: Vec::new(),
                breaches: Vec::new(),
            };
            Schema::of(loaded, Syntax::Xml, &self.options.access()?, &self.options)
        })
    }
}
