//! Loads a schema, from files or through a resolver.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_grammar::{Grammar, Name, Rule, RuleId, Sources, Span};
use hedgerow_syntax::{Access, Files, LARGEST_FILE, Written};
use itertools::Itertools;

use crate::{Diagnostic, Error, ErrorKind, LoadOptions, Syntax};
use hedgerow_grammar::stack::deep;

/// Gives the bytes of a schema's files. A map from paths to texts is one.
pub trait Resolver: Sync {
    /// The bytes of the file. A missing one is [`io::ErrorKind::NotFound`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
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
        let mut bytes = Vec::with_capacity((metadata.len() as usize).min(LARGEST_FILE) + 1);
        std::fs::File::open(path)?.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl<T: AsRef<[u8]> + Sync, S: std::hash::BuildHasher + Sync> Resolver for HashMap<PathBuf, T, S> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.get(path).map(|bytes| bytes.as_ref().to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }
}

pub(crate) struct Adapter<'a>(pub &'a dyn Resolver);

impl hedgerow_syntax::Resolver for Adapter<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }
}

/// A schema in any syntax, with all that it includes.
pub struct Schema {
    pub(crate) syntax: Syntax,
    pub(crate) sources: Arc<Sources>,
    pub(crate) access: Access,
    /// `None` once the roots have been changed, since what was written then says something else.
    pub(crate) written: Option<Written>,
    grammar: Result<Grammar, Error>,
    /// How many rules were unreachable or impossible.
    pub(crate) pruned: usize,
    files: Vec<PathBuf>,
    warnings: Vec<Diagnostic>,
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Schema").field("syntax", &self.syntax).field("files", &self.files).finish_non_exhaustive()
    }
}

pub(crate) fn syntax_of(path: &Path, flag: &str) -> Result<Syntax, Error> {
    let unknown = || {
        format!("the extension of `{}` is not rnc, rng, xsd, dtd or rtg; name the syntax with `{flag}`", path.display())
    };
    Syntax::of_path(path).ok_or_else(|| Error::new(ErrorKind::Usage, unknown()))
}

fn system_catalogs() -> Vec<PathBuf> {
    let named = std::env::var("XML_CATALOG_FILES").unwrap_or_else(|_| "/etc/xml/catalog".into());
    // The list is separated by spaces, but one path with spaces in it is a likely thing to find.
    let paths = if Path::new(&named).is_file() { vec![named.as_str()] } else { named.split_whitespace().collect() };
    paths.into_iter().map(|path| path.strip_prefix("file://").unwrap_or(path).into()).collect()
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
        let path = PathBuf::from(format!("schema.{syntax}"));
        // The mark says that this is UTF-8 now, whatever its declaration says that it once was.
        let files = HashMap::from([(path.clone(), format!("\u{FEFF}{}", text.trim_start_matches('\u{FEFF}')))]);
        Self::load_with(path, &files, &LoadOptions { ignore_system_catalogs: true, ..LoadOptions::default() })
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
        let path = path.as_ref();
        let syntax = options.syntax.map_or_else(|| syntax_of(path, "--from"), Ok)?;
        let fallback_catalogs = if options.ignore_system_catalogs { Vec::new() } else { system_catalogs() };
        let access = Access {
            catalogs: options.catalogs.clone(),
            fallback_catalogs,
            encoding: crate::options::encoding(options.encoding.as_deref())?,
        };
        deep(|| Self::read(path, syntax, resolver, &access, options))
    }

    fn read(
        path: &Path,
        syntax: Syntax,
        resolver: &dyn Resolver,
        access: &Access,
        options: &LoadOptions,
    ) -> Result<Schema, Error> {
        let adapter = Adapter(resolver);
        let mut reader = Files::new(&adapter, access);
        let read = hedgerow_syntax::read(&mut reader, path, syntax, options.dtd_namespace.as_deref());
        let (files, mut warnings, sources) = (reader.paths_read(), reader.warnings, Arc::new(reader.sources));
        let error = |inner| Error::at(ErrorKind::Schema, inner, sources.clone());
        let (mut read, mut pruned) = (read.map_err(error)?, 0);
        match &mut read.grammar {
            Ok(grammar) => {
                choose_roots(grammar, &options.roots)
                    .map_err(|inner| Error::at(ErrorKind::Usage, inner, sources.clone()))?;
                hedgerow_rewrite::prune(grammar);
                pruned = grammar.rule_count() - grammar.reachable().len();
                warnings.extend(grammar.origin.unknown_datatypes.first().map(|(span, name)| {
                    hedgerow_grammar::Diagnostic::new(
                        *span,
                        format!("the datatype {name} is unknown; it and its like are read as strings"),
                    )
                }));
            }
            Err(problem) if options.allow_module && options.roots.is_empty() => {
                warnings.push(hedgerow_grammar::Diagnostic {
                    message: format!("this is not a whole, correct schema: {}", problem.message),
                    ..problem.clone()
                });
            }
            Err(problem) => return Err(error(problem.clone())),
        }
        let warnings = warnings
            .into_iter()
            .map(|inner| Diagnostic { inner, sources: sources.clone(), is_warning: true })
            .collect();
        let (written, grammar) = (options.roots.is_empty().then_some(read.written), read.grammar.map_err(error));
        Ok(Schema { syntax, sources, access: access.clone(), written, grammar, pruned, files, warnings })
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

    pub(crate) fn grammar(&self) -> Result<&Grammar, Error> {
        self.grammar.as_ref().map_err(Error::clone)
    }
}

/// The rules among these that list a name which the text spells, each with that name.
pub(crate) fn rules_named(grammar: &Grammar, rules: &[RuleId], text: &str) -> Vec<(RuleId, Name)> {
    let matches =
        |name: &&Name| match (text.strip_prefix('{').and_then(|rest| rest.split_once('}')), text.split_once(':')) {
            (Some((namespace, local)), _) => name.is(namespace, local),
            (None, Some((prefix, local))) => {
                grammar.origin.prefixes.iter().any(|declared| *declared.0 == *prefix && name.is(&declared.1, local))
            }
            (None, None) => *name.local == *text,
        };
    rules
        .iter()
        .flat_map(|&rule| grammar.label(rule).listed().filter(matches).map(move |name| (rule, name.clone())))
        .collect()
}

pub(crate) fn no_such_element(grammar: &Grammar, text: &str) -> hedgerow_grammar::Diagnostic {
    let known = grammar.reachable().into_iter().flat_map(|rule| grammar.label(rule).listed()).map(|name| &*name.local);
    hedgerow_grammar::Diagnostic::new(Span::NONE, format!("the schema has no element `{text}`")).suggest(text, known)
}

fn choose_roots(grammar: &mut Grammar, wanted: &[String]) -> Result<(), hedgerow_grammar::Diagnostic> {
    let mut chosen = Vec::new();
    for text in wanted {
        let among = [grammar.children(grammar.start), grammar.reachable()]
            .into_iter()
            .map(|rules| rules_named(grammar, &rules, text));
        chosen.extend(among.into_iter().find(|found| !found.is_empty()).ok_or_else(|| no_such_element(grammar, text))?);
    }
    if !chosen.is_empty() {
        let narrowed = |(rule, name): (RuleId, Name)| {
            let label = grammar.names(name.into());
            if label == grammar[rule].label { rule } else { grammar.add_rule(Rule { label, ..grammar[rule].clone() }) }
        };
        let roots = chosen.into_iter().unique().map(narrowed).collect_vec();
        grammar.start = grammar.any_of(roots);
    }
    Ok(())
}
