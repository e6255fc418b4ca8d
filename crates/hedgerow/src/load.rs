//! Loads a schema, from files or through a resolver.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use hedgerow_format::{Access, Assumption, Files, Format, LARGEST_FILE, ReadOptions, Written, XPathTest};
use hedgerow_grammar::{Grammar, Sources, within_limits};

use crate::advice::worded_assumption;
use crate::options::syntax_of;
use crate::roots::choose_roots;
use crate::rules::Asked;
use crate::syntax::signatures;
use crate::{Diagnostic, Error, ErrorKind, LoadOptions, Syntax};
use hedgerow_grammar::stack::deep;

/// Gives the bytes of a schema's files. A map from paths to texts is one.
pub trait Resolver: Sync {
    /// The bytes of the file. A missing one is [`io::ErrorKind::NotFound`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Whether it gives any local file. Only then may the rules of a schema that came through it read local files
    /// later on, when a document is validated.
    fn gives_local_files(&self) -> bool {
        false
    }
}

/// The resolver that reads local files.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl Resolver for FileSystem {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // A pipe or a terminal that a schema names could keep us waiting for ever.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        // One byte past the limit is enough for the caller to see that the file is too large.
        let mut bytes = Vec::with_capacity((metadata.len() as usize).min(LARGEST_FILE) + 1);
        std::fs::File::open(path)?.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn gives_local_files(&self) -> bool {
        true
    }
}

impl<T: AsRef<[u8]> + Sync, S: std::hash::BuildHasher + Sync> Resolver for HashMap<PathBuf, T, S> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.get(path).map(|bytes| bytes.as_ref().to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// A public [`Resolver`] as the readers' own trait, which is thereby kept out of the stable API.
pub(crate) struct Adapter<'a>(pub &'a dyn Resolver);

impl hedgerow_format::Resolver for Adapter<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }
}

/// A schema in any syntax, with all that it includes.
pub struct Schema {
    pub(crate) syntax: Syntax,
    pub(crate) sources: Arc<Sources>,
    pub(crate) access: Access,
    pub(crate) written: Option<Box<dyn Written>>,
    /// The Schematron in its annotations, once that is gathered.
    pub(crate) embedded: OnceLock<Option<(hedgerow_schematron::Gathered, Arc<Sources>)>>,
    /// The roots that the user chose, if any.
    pub(crate) roots: Vec<String>,
    /// The default namespace that the user chose, if any.
    chosen_namespace: Option<String>,
    /// Its meaning, reduced. Only a lone module has an error here.
    grammar: Result<Grammar, Error>,
    for_validation: OnceLock<Option<Grammar>>,
    as_spelled: OnceLock<Option<Grammar>>,
    plain: OnceLock<Option<Grammar>>,
    assumptions: OnceLock<Vec<Assumption>>,
    tests: OnceLock<Vec<XPathTest>>,
    /// How many rules were unreachable or impossible.
    pub(crate) pruned: usize,
    /// The other schemas that a document names beside this one. They count in validation alone.
    pub(crate) further: Vec<Schema>,
    /// The Schematron rules that were asked for.
    pub(crate) rules: Asked,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) warnings: Vec<Diagnostic>,
    breaches: Vec<Diagnostic>,
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Schema").field("syntax", &self.syntax).field("files", &self.files).finish_non_exhaustive()
    }
}

/// The path that a `file:` URL names. Anything else is a path already.
///
/// ```
/// assert_eq!(hedgerow::local_path("file:///srv/my%20schemas/a.rnc").to_str(), Some("/srv/my schemas/a.rnc"));
/// assert_eq!(hedgerow::local_path("100%20.rnc").to_str(), Some("100%20.rnc"));
/// ```
pub fn local_path(location: impl AsRef<Path>) -> PathBuf {
    let location = location.as_ref();
    location.to_str().and_then(hedgerow_format::path_of_url).unwrap_or_else(|| location.into())
}

/// The catalogs of the environment, as libxml2 finds them.
fn system_catalogs() -> Vec<PathBuf> {
    let named = std::env::var("XML_CATALOG_FILES").unwrap_or_else(|_| "/etc/xml/catalog".into());
    // The list is separated by spaces, but one path with spaces in it is a likely thing to find.
    let paths = if Path::new(&named).is_file() { vec![named.as_str()] } else { named.split_whitespace().collect() };
    paths.into_iter().map(local_path).collect()
}

impl LoadOptions {
    pub(crate) fn access(&self) -> Result<Access, Error> {
        Ok(Access {
            catalogs: self.catalogs.iter().map(local_path).collect(),
            fallback_catalogs: if self.ignore_system_catalogs { Vec::new() } else { system_catalogs() },
            encoding: crate::options::encoding(self.encoding.as_deref())?,
        })
    }
}

/// What a reader has made of some files.
pub(crate) struct Loaded {
    pub read: Result<hedgerow_format::Read, hedgerow_grammar::Diagnostic>,
    pub sources: Sources,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<hedgerow_grammar::Diagnostic>,
    pub breaches: Vec<hedgerow_grammar::Diagnostic>,
}

impl Schema {
    /// Loads a schema in the syntax of its extension.
    ///
    /// ```no_run
    /// let schema = hedgerow::Schema::load("schemas/recipe.rnc")?;
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Schema, Error> {
        Self::load_with(path, &FileSystem, &LoadOptions::default())
    }

    /// Reads a schema that is one text, and refers to no other.
    pub fn parse(text: &str, syntax: Syntax) -> Result<Schema, Error> {
        let path = PathBuf::from(format!("schema.{}", syntax.extension()));
        // The mark says that this is UTF-8 now, whatever its declaration says that it once was.
        let files = HashMap::from([(path.clone(), format!("\u{FEFF}{}", text.trim_start_matches('\u{FEFF}')))]);
        Self::load_with(
            path,
            &files,
            &LoadOptions { syntax: Some(syntax), ignore_system_catalogs: true, ..LoadOptions::default() },
        )
    }

    /// Loads a schema through a resolver.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use hedgerow::{LoadOptions, Schema};
    ///
    /// let files = HashMap::from([
    ///     ("main.rnc".into(), "element pond { external 'frog.rnc'+ }"),
    ///     ("frog.rnc".into(), "element frog { empty }"),
    /// ]);
    /// let schema = Schema::load_with("main.rnc", &files, &LoadOptions::default())?;
    /// assert_eq!(schema.files().len(), 2);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn load_with(path: impl AsRef<Path>, resolver: &dyn Resolver, options: &LoadOptions) -> Result<Schema, Error> {
        let path = &local_path(path);
        let syntax = options.syntax.map_or_else(|| syntax_of(path, "--from"), Ok)?;
        let access = options.access()?;
        deep(|| {
            let mut schema = Self::read(path, syntax, resolver, &access, options, &options.for_reader()?)?;
            schema.load_rules(resolver, options)?;
            Ok(schema)
        })
    }

    pub(crate) fn read(
        path: &Path,
        syntax: Syntax,
        resolver: &dyn Resolver,
        access: &Access,
        options: &LoadOptions,
        for_reader: &ReadOptions,
    ) -> Result<Schema, Error> {
        let adapter = Adapter(resolver);
        let mut reader = Files::new(&adapter, access, signatures());
        let format: &dyn Format = syntax.into();
        let read = reader.open_first(path).and_then(|file| format.read(&mut reader, file, for_reader));
        let files = reader.paths_read();
        let Files { warnings, breaches, sources, .. } = reader;
        Self::of(Loaded { read, sources, files, warnings, breaches }, syntax, access, options)
    }

    /// Makes a schema of what was read: checks the limits, chooses the roots, and reduces the grammar.
    pub(crate) fn of(loaded: Loaded, syntax: Syntax, access: &Access, options: &LoadOptions) -> Result<Schema, Error> {
        let Loaded { read, sources, files, mut warnings, breaches } = loaded;
        let sources = Arc::new(sources);
        let error = |inner| Error::at(ErrorKind::Schema, inner, sources.clone());
        let mut read = read.map_err(error)?;
        let mut pruned = 0;
        match &mut read.grammar {
            Ok(grammar) => {
                within_limits(grammar).map_err(error)?;
                choose_roots(grammar, &options.roots)
                    .map_err(|inner| Error::at(ErrorKind::Usage, inner, sources.clone()))?;
                hedgerow_rewrite::prune(grammar);
                pruned = grammar.rule_count() - grammar.reachable().len();
                warnings.extend(grammar.origin.gaps.unknown_datatypes.first().map(|(span, name)| {
                    hedgerow_grammar::Diagnostic::new(
                        *span,
                        format!("the datatype {name} is unknown; it and its like are read as strings"),
                    )
                }));
                warnings.extend(crate::beyond_grammar::warnings(grammar, read.written.as_deref()));
            }
            // A lone module may refer to what only its user defines. Its error is kept for any call that needs a
            // grammar.
            Err(problem) if options.allow_module && options.roots.is_empty() => {
                warnings.push(hedgerow_grammar::Diagnostic {
                    message: format!("this is not a whole, correct schema: {}", problem.message),
                    ..problem.clone()
                });
            }
            Err(problem) => return Err(error(problem.clone())),
        }
        let as_warning = |inner| Diagnostic::warning(inner, sources.clone());
        Ok(Schema {
            // What was read as XSD 1.0 may have turned out to be 1.1.
            syntax: read.written.as_ref().and_then(|written| written.syntax_name()?.parse().ok()).unwrap_or(syntax),
            access: access.clone(),
            written: read.written,
            embedded: OnceLock::new(),
            roots: options.roots.clone(),
            chosen_namespace: options.dtd_namespace.clone(),
            grammar: read.grammar.map_err(error),
            for_validation: OnceLock::new(),
            as_spelled: OnceLock::new(),
            plain: OnceLock::new(),
            assumptions: OnceLock::new(),
            tests: OnceLock::new(),
            pruned,
            further: Vec::new(),
            rules: Asked::default(),
            files,
            warnings: warnings.into_iter().chain(breaches.clone()).map(as_warning).collect(),
            breaches: breaches.into_iter().map(|inner| Diagnostic::error(inner, sources.clone())).collect(),
            sources,
        })
    }

    /// A schema that was made from this one in memory, so that its spans point into the same files.
    pub(crate) fn with_meaning(&self, written: Option<Box<dyn Written>>, mut grammar: Grammar) -> Schema {
        hedgerow_rewrite::prune(&mut grammar);
        Schema {
            syntax: self.syntax,
            sources: self.sources.clone(),
            access: self.access.clone(),
            written,
            embedded: OnceLock::new(),
            roots: self.roots.clone(),
            chosen_namespace: self.chosen_namespace.clone(),
            grammar: Ok(grammar),
            for_validation: OnceLock::new(),
            as_spelled: OnceLock::new(),
            plain: OnceLock::new(),
            assumptions: OnceLock::new(),
            tests: OnceLock::new(),
            pruned: 0,
            further: Vec::new(),
            rules: self.rules.clone(),
            files: self.files.clone(),
            warnings: self.warnings.clone(),
            breaches: self.breaches.clone(),
        }
    }

    /// Takes over what another schema leaves open. The witnesses of that are in the other's namespaces, and stay behind.
    pub(crate) fn assume_as(&mut self, other: &Schema) {
        let assumptions = other.assumptions().iter().map(|one| Assumption { witness: None, ..one.clone() });
        self.assumptions = assumptions.collect::<Vec<_>>().into();
    }

    /// The syntax that it was read in.
    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// Every file that was read: the schema first, then its modules and catalogs. A build should watch them all.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What is amiss in it, but did not stop the reading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Where it breaks its specification, as errors. Its meaning is clear all the same, so it loaded, and these are
    /// the last of its [`warnings`](Schema::warnings) too.
    ///
    /// ```
    /// let text = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a' minOccurs='0'/></schema>";
    /// let schema = hedgerow::Schema::parse(text, hedgerow::Syntax::Xsd)?;
    /// assert_eq!(schema.breaches()[0].message(), "a global `element` cannot have `minOccurs`");
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn breaches(&self) -> &[Diagnostic] {
        &self.breaches
    }

    /// The grammar that documents are held against. It is made on first use, since few commands need it.
    pub(crate) fn grammar_for_validation(&self) -> Result<&Grammar, Error> {
        let known = self.for_validation.get_or_init(|| self.other_grammar(|written| written.grammar_for_validation()));
        known.as_ref().map_or_else(|| self.grammar_as_spelled(), Ok)
    }

    /// The grammar without the `xsi:type` alternatives that no abstract type needs, if its syntax has such.
    pub(crate) fn plain_grammar(&self) -> Option<&Grammar> {
        self.plain.get_or_init(|| self.other_grammar(|written| written.plain_grammar())).as_ref()
    }

    /// Another grammar of the same schema, with the user's roots, and reduced.
    fn other_grammar(&self, make: fn(&dyn Written) -> Option<Grammar>) -> Option<Grammar> {
        deep(|| {
            let mut grammar = make(self.written.as_deref()?)?;
            choose_roots(&mut grammar, &self.roots).ok()?;
            hedgerow_rewrite::prune(&mut grammar);
            Some(grammar)
        })
    }

    /// The grammar that knows names by their spelling, if the schema does so. Otherwise, its meaning.
    pub(crate) fn grammar_as_spelled(&self) -> Result<&Grammar, Error> {
        let meaning = self.grammar()?;
        let make = || {
            let mut grammar = self.written.as_ref()?.grammar_as_spelled(meaning)?;
            hedgerow_rewrite::prune(&mut grammar);
            Some(grammar)
        };
        Ok(self.as_spelled.get_or_init(|| deep(make)).as_ref().unwrap_or(meaning))
    }

    /// Its assertions and alternatives.
    pub(crate) fn tests(&self) -> &[XPathTest] {
        self.tests.get_or_init(|| self.written.as_ref().map(|written| written.xpath_tests()).unwrap_or_default())
    }

    /// Where its meaning is narrower than what was written.
    pub(crate) fn assumptions(&self) -> &[Assumption] {
        self.assumptions.get_or_init(|| {
            let Some((written, meaning)) = self.written.as_ref().zip(self.grammar.as_ref().ok()) else {
                return Vec::new();
            };
            let all = written.assumptions(meaning, &|| self.grammar_as_spelled().unwrap_or(meaning));
            all.into_iter().map(|one| worded_assumption(one, self.chosen_namespace.as_deref())).collect()
        })
    }

    pub(crate) fn grammar(&self) -> Result<&Grammar, Error> {
        self.grammar.as_ref().map_err(Error::clone)
    }
}
