//! Reads the examples of a subset, and finds what they use.

use std::io::Read;
use std::path::{Path, PathBuf};

use hedgerow_analysis::validate::{Checks, Typed, Validation, Validator, Verdict};
use hedgerow_format::documents::parse_with_inclusions;
use hedgerow_format::subset::{Place, Usage};
use hedgerow_format::{Entities, Files};
use hedgerow_grammar::Grammar;
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser::{self, Handler};
use itertools::Itertools;

use super::recorder::{Record, Recorder};
use crate::advice::worded_parse_error;
use crate::checking::Checking;
use crate::load::Adapter;
use crate::named::{open, unreadable};
use crate::{Error, ErrorKind, Example, FileSystem, Location, Problem, Schema, ValidateOptions};

/// How many of the files that were passed over a note names.
const MOST_NAMED: usize = 5;
/// How many problems of a document are looked through for one with its root.
const MOST_PROBLEMS: usize = 100;

/// The examples of one subset, which the source accepts.
pub(super) struct Examples<'a> {
    /// Each is one document.
    pub documents: Vec<Example>,
    pub usage: Usage,
    /// The files that were read, and the folders that were listed.
    pub inputs: Vec<PathBuf>,
    /// The files of those folders that are no documents for the schema.
    passed_over: Vec<PathBuf>,
    options: &'a ValidateOptions,
}

/// How a document came to be an example.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Named,
    /// It is in a folder, which may hold other things too.
    Found,
}

impl Example {
    fn open(&self) -> Result<Box<dyn Read + '_>, Error> {
        Ok(match &self.bytes {
            Some(bytes) => Box::new(&bytes[..]),
            None => Box::new(open(&self.path)?),
        })
    }
}

impl<'a> Examples<'a> {
    pub fn read(schema: &Schema, given: &[Example], options: &'a ValidateOptions) -> Result<Self, Error> {
        let (documents, inputs, passed_over) = Default::default();
        let mut this = Self { documents, usage: Usage::default(), inputs, passed_over, options };
        let grammar = schema.grammar_for_validation()?;
        let validator = &mut Validator::new(grammar);
        for example in given {
            let path = &example.path;
            if example.bytes.is_some() {
                this.add(schema, validator, example.clone(), Origin::Named)?;
            } else if path.is_dir() {
                let before = this.documents.len();
                for file in files_below(path, &mut this.inputs)? {
                    this.add(schema, validator, Example { path: file, bytes: None }, Origin::Found)?;
                }
                if this.documents.len() == before {
                    let message = format!("`{}` has no document whose root the schema allows", path.display());
                    return Err(Error::new(ErrorKind::Usage, message));
                }
            } else if path.is_file() {
                this.add(schema, validator, example.clone(), Origin::Named)?;
            } else {
                // A pipe can be read only once, and each example is needed again for the result.
                let bytes = std::fs::read(path).map_err(|error| unreadable(path, error))?;
                this.add(schema, validator, Example::document(path, bytes), Origin::Named)?;
            }
        }
        this.documents = this.documents.into_iter().unique_by(|one| (one.path.clone(), one.bytes.clone())).collect();
        Ok(this)
    }

    fn add(
        &mut self,
        schema: &Schema,
        validator: &mut Validator<'_>,
        example: Example,
        origin: Origin,
    ) -> Result<(), Error> {
        let adapter = Adapter(&FileSystem);
        let mut files = Files::new(&adapter, &schema.access, Vec::new());
        files.id_of_document(&example.path);
        let options = self.options;
        let checks = Checks {
            ids: !options.ignore_ids,
            types: true,
            namespace_defaults: true,
            spelling: true,
            most_problems: MOST_PROBLEMS,
            encoding: crate::options::encoding(options.encoding.as_deref())?,
            ..Checks::default()
        };
        let mut run = |checks, files: &mut Files<'_>| {
            let document = example.open()?;
            let mut records = Vec::new();
            let found = validator.validate_events(checks, |for_parser, validating| {
                parse(document, for_parser, files, options, &mut Recorder::new(validating, &mut records))
            });
            Ok::<_, Error>((found, records))
        };
        let (found, records) = run(checks, &mut files)?;
        if origin == Origin::Found && is_foreign(&example.path, &found) {
            self.passed_over.push(example.path);
            return Ok(());
        } else if found.verdict() != Verdict::Valid {
            let first =
                found.problems.first().or(found.undecided.as_ref()).map(|one| (one.position, one.message.clone()));
            let fatal = found.fatal.as_ref().map(|fatal| (fatal.position, worded_parse_error(fatal)));
            let (position, message) = first.or(fatal).expect("a document that is not valid has a problem");
            let file = files.sources[position.file].path.clone();
            let place = Location { file, line: position.line, column: position.column };
            let again = run(Checks { ids: false, ..checks }, &mut files)?.0;
            let is_about_ids = again.verdict() == Verdict::Valid;
            let advice = if is_about_ids { "; `--no-ids` leaves IDs and keys unchecked" } else { "" };
            let message = format!("the schema rejects this example: {message}{advice}");
            return Err(Error::at_place(ErrorKind::File, place, message));
        }
        let grammar = schema.grammar_for_validation()?;
        let is_undeclared = |root: &&Typed| root.rules.iter().all(|&rule| grammar.label(rule).is_wildcard());
        if let Some(root) = found.types.first().filter(is_undeclared).filter(|_| grammar.origin.interprets_xsi) {
            let place = Location { file: example.path, line: root.position.line, column: root.position.column };
            let message =
                format!("the root `{}` only names its type; that of an example needs a declaration", root.name);
            return Err(Error::at_place(ErrorKind::File, place, message));
        }
        record_usage(&mut self.usage, grammar, &found, &records);
        self.inputs.extend(example.bytes.is_none().then(|| example.path.clone()));
        self.inputs.extend(files.paths_read().into_iter().filter(|path| *path != example.path));
        self.documents.push(example);
        Ok(())
    }

    /// The first problem that a schema has with an example.
    pub fn first_problem(&self, schema: &Schema) -> Result<Option<(Location, String)>, Error> {
        let options = ValidateOptions { types: false, svrl: false, ..self.options.clone() };
        let checking = Checking::new(schema, None, &options)?;
        let validators = &mut checking.validators();
        for example in &self.documents {
            let validation = checking.run(validators, &example.path, || example.open())?;
            if let Some(Problem { included, line, column, message, .. }) = validation.problems.into_iter().next() {
                return Ok(Some((Location { file: included.unwrap_or(example.path.clone()), line, column }, message)));
            }
        }
        Ok(None)
    }

    /// Tells of the files that were passed over.
    pub fn note(&self) -> Option<String> {
        let all = &self.passed_over;
        let named = all.iter().take(MOST_NAMED).map(|path| format!("`{}`", path.display())).join(", ");
        let more = all.len().checked_sub(MOST_NAMED).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
        let why = "not XML, or with a root that the schema does not allow";
        (!all.is_empty()).then(|| format!("not taken for an example ({why}): {named}{}", more.unwrap_or_default()))
    }
}

fn parse(
    document: impl Read,
    for_parser: parser::Options,
    files: &mut Files<'_>,
    options: &ValidateOptions,
    handler: &mut impl Handler,
) -> Result<(), parser::Error> {
    if options.xinclude {
        parse_with_inclusions(document, for_parser, files, options.external_entities, handler)
    } else if options.external_entities {
        parser::parse(document, for_parser, &mut Entities::needed(files), handler)
    } else {
        parser::parse(document, for_parser, &mut NoLoader, handler)
    }
}

/// Whether a file is plainly no document for the schema. One that is called `.xml` and is broken is a broken example.
fn is_foreign(path: &Path, found: &Validation) -> bool {
    match found.types.first() {
        Some(root) => found.problems.iter().any(|problem| problem.element == 0 && problem.position == root.position),
        None => !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")),
    }
}

/// The files in a folder and below it, in the order of their names, less the hidden ones. Adds to `folders`.
fn files_below(top: &Path, folders: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    let mut pending = vec![top.to_owned()];
    while let Some(folder) = pending.pop() {
        let entries = std::fs::read_dir(&folder).and_then(|entries| entries.try_collect::<_, Vec<_>, _>());
        for entry in entries.map_err(|error| unreadable(&folder, error))? {
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                // A link to a folder is not followed, since links can lead in a circle.
                path if entry.file_type().is_ok_and(|kind| kind.is_dir()) => pending.push(path),
                path => files.extend(path.is_file().then_some(path)),
            }
        }
        folders.push(folder);
    }
    folders.sort();
    files.sort();
    Ok(files)
}

/// Adds one valid document, whose elements are in `records` and in the types that were `found`, in the same order.
fn record_usage(usage: &mut Usage, grammar: &Grammar, found: &Validation, records: &[Record]) {
    // The open elements. Where the typing is ambiguous, one has several places, and counts for each.
    let mut open: Vec<(Vec<Place>, &Record)> = Vec::new();
    for (typed, record) in found.types.iter().zip(records) {
        open.truncate(typed.depth);
        let spans = typed.rules.iter().map(|&rule| grammar[rule].span).unique();
        let places = spans.map(|span| Place { span, name: record.name.clone() }).collect_vec();
        match open.last() {
            None => usage.documents.children.extend(places.iter().cloned()),
            Some((parents, parent)) => parents.iter().for_each(|place| {
                usage.entry(place.clone(), parent.named_type.clone()).children.extend(places.iter().cloned());
            }),
        }
        for place in &places {
            let used = usage.entry(place.clone(), record.named_type.clone());
            used.attributes.extend(record.attributes.iter().cloned());
            used.is_filled_without_children |= record.is_filled && !record.has_children;
        }
        open.push((places, record));
    }
}
