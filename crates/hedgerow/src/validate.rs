//! Validation of documents, one or many.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};

use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_syntax::documents::parse_with_inclusions;
use hedgerow_syntax::{Entities, Files};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::Position;

use crate::load::Adapter;
use crate::named::open;
use crate::{Error, FileSystem, Schema, ValidateOptions};
use hedgerow_grammar::stack::{deep, spawn};

/// The problems that are described for one document. The rest are counted.
const MOST_PROBLEMS: usize = 100;

/// One way in which a document is invalid or ill-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file that it is in, if that is one which the document includes.
    pub included: Option<PathBuf>,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// What was found, and what was expected.
    pub message: String,
}

/// An element of a document, with the definitions that it follows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedElement {
    /// Its name as written.
    pub name: String,
    /// The file that it is in, if that is one which the document includes.
    pub included: Option<PathBuf>,
    /// The line of its start tag.
    pub line: usize,
    /// The column of its start tag.
    pub column: usize,
    /// How many elements are around it.
    pub depth: usize,
    /// Its nonterminal, or all of them where the typing is ambiguous.
    pub types: Vec<String>,
}

/// The result for one document.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validation {
    /// The first hundred problems, and the one that ended the reading if the document is ill-formed.
    pub problems: Vec<Problem>,
    /// How many more there are.
    pub unlisted: usize,
    /// The elements in document order, if [`ValidateOptions::types`] asked for them.
    pub elements: Vec<TypedElement>,
}

impl Validation {
    /// Whether the document is well-formed and valid.
    pub fn is_valid(&self) -> bool {
        self.problems.is_empty()
    }
}

impl Schema {
    /// Validates a document in memory.
    ///
    /// ```
    /// let schema = hedgerow::Schema::parse("element age { xsd:byte }", hedgerow::Syntax::Rnc)?;
    /// assert!(schema.validate("<age>42</age>")?.is_valid());
    /// assert_eq!(schema.validate("<age>old</age>")?.problems[0].message, r#"element `age` has the value "old"; expected byte"#);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn validate(&self, document: impl AsRef<[u8]>) -> Result<Validation, Error> {
        self.validate_reader(document.as_ref(), &ValidateOptions::default())
    }

    /// Validates a stream, in memory that does not grow with its length.
    pub fn validate_reader(&self, document: impl Read + Send, options: &ValidateOptions) -> Result<Validation, Error> {
        let grammar = self.grammar_for_validation()?;
        let document = Mutex::new(document);
        deep(|| {
            self.run(
                &mut Validator::new(grammar),
                &mut *document.lock().unwrap_or_else(PoisonError::into_inner),
                Path::new("document"),
                options,
            )
        })
    }

    /// Validates files on all cores. `each` gets the results in the order of the paths.
    pub fn validate_files<P: AsRef<Path> + Sync>(
        &self,
        paths: &[P],
        options: &ValidateOptions,
        mut each: impl FnMut(&Path, Result<Validation, Error>),
    ) -> Result<(), Error> {
        let grammar = self.grammar_for_validation()?;
        let next = &AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        let worker = move |sender: mpsc::Sender<_>| {
            let mut validator = Validator::new(grammar);
            for (index, path) in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .map_while(|index| Some((index, paths.get(index)?.as_ref())))
            {
                _ = sender.send((index, open(path).and_then(|file| self.run(&mut validator, file, path, options))));
            }
        };
        std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from).min(paths.len());
            let started = std::iter::repeat_n(sender.clone(), cores)
                .filter_map(|sender| spawn(scope, move || worker(sender)).ok())
                .count();
            if started == 0 {
                worker(sender)
            } else {
                drop(sender)
            }
            let mut early = BTreeMap::new();
            let mut due = 0;
            for (index, result) in receiver {
                early.insert(index, result);
                while let Some(result) = early.remove(&due) {
                    each(paths[due].as_ref(), result);
                    due += 1;
                }
            }
        });
        Ok(())
    }

    fn run(
        &self,
        validator: &mut Validator<'_>,
        document: impl Read,
        path: &Path,
        options: &ValidateOptions,
    ) -> Result<Validation, Error> {
        let encoding = crate::options::encoding(options.encoding.as_deref())?;
        let checks = Checks {
            gives_up: false,
            ids: !options.ignore_ids,
            types: options.types,
            namespace_defaults: true,
            spelling: true,
            most_problems: MOST_PROBLEMS,
            encoding,
        };
        let mut files = Files::new(&Adapter(&FileSystem), &self.access, Vec::new());
        files.number_of_document(path);
        let found = if options.xinclude {
            validator.validate_events(checks, |for_parser, handler| {
                parse_with_inclusions(document, for_parser, &mut files, options.external_entities, handler)
            })
        } else if options.external_entities {
            validator.validate(document, &mut Entities::new(&mut files, true), checks)
        } else {
            validator.validate(document, &mut NoLoader, checks)
        };
        let included = |at: Position| (at.file > 0).then(|| files.sources.files[at.file as usize].path.clone());
        if let Some(fatal) = found.fatal.as_ref().filter(|fatal| fatal.unreadable) {
            return Err(Error::in_document(included(fatal.position).as_deref().unwrap_or(path), fatal));
        }
        let grammar = self.grammar_for_validation()?;
        let unlisted = found.count - found.problems.len();
        let problems = found
            .problems
            .into_iter()
            .map(|problem| (problem.position, problem.message))
            .chain(found.fatal.map(|fatal| (fatal.position, fatal.message)));
        let element = |typed: hedgerow_analysis::validate::Typed| {
            let types = typed.rules.iter().map(|&rule| grammar[rule].name.to_string()).collect();
            TypedElement {
                name: typed.name,
                included: included(typed.position),
                line: typed.position.line,
                column: typed.position.column,
                depth: typed.depth,
                types,
            }
        };
        Ok(Validation {
            problems: problems
                .map(|(position, message)| Problem {
                    included: included(position),
                    line: position.line,
                    column: position.column,
                    message,
                })
                .collect(),
            unlisted,
            elements: found.types.into_iter().map(element).collect(),
        })
    }
}
