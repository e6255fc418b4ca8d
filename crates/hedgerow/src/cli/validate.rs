//! `hedgerow validate`

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::Validate;
use super::console::{Console, counted};
use super::findings::{SvrlFolder, finding_json, show_problems};
use super::reading::{Reader, STANDARD_INPUT};
use super::status::Status;
use crate::advice::worded_parse_error;
use crate::comparison_json::location_json;
use crate::hints::{Head, Hint, NamedRules};
use crate::named::{head_of, open};
use crate::{Error, Problem, Schema, Syntax, TypedElement, ValidateOptions, Validation};

/// Deeper elements are indented no further, so that the listing stays linear in the document.
const DEEPEST_INDENT: usize = 40;

pub fn run(args: &Validate, reader: &Reader<'_>) -> Result<Status, Error> {
    let options = ValidateOptions {
        ignore_ids: args.no_ids,
        types: args.types,
        external_entities: args.external_entities,
        xinclude: args.xinclude,
        svrl: args.svrl.is_some(),
        encoding: reader.args.encoding.clone(),
    };
    // A first argument that is in no syntax of schemas is a document like the others.
    let has_schema = reader.args.from.is_some() || Syntax::of_path(&args.schema).is_some();
    let documents = (!has_schema).then_some(&args.schema).into_iter().chain(&args.documents).cloned().collect_vec();
    let mut tally = Tally {
        svrl: args.svrl.as_deref().map(|folder| SvrlFolder::new(folder, &documents)).transpose()?,
        notes: HashSet::new(),
        console: reader.console,
        is_json: args.json,
        status: Status::Done,
        count: 0,
        valid: 0,
        entries: Vec::new(),
    };
    if !has_schema {
        against_their_own(&documents, &options, reader, &mut tally)?;
    } else if !args.documents.is_empty() {
        against(reader.load(&args.schema)?, &args.documents, &[], &options, &mut tally)?;
    } else if let Some(schema) = reader.load_correct(&args.schema)? {
        schema.check_other_phases()?;
        if schema.note_of_rules().is_some() {
            reader.console.say("note", "its Schematron rules were not checked; `--rules` checks them");
        }
    } else {
        return Ok(Status::Wrong);
    }
    tally.finish()
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Validates documents against one schema. `taken` is what has already been read of standard input.
fn against(
    schema: &Schema,
    documents: &[PathBuf],
    taken: &[u8],
    options: &ValidateOptions,
    tally: &mut Tally<'_>,
) -> Result<(), Error> {
    // Each run of files is validated on all cores, and standard input by itself.
    for paths in documents.chunk_by(|a, b| !is_standard_input(a) && !is_standard_input(b)) {
        if is_standard_input(&paths[0]) {
            tally.add(Path::new(STANDARD_INPUT), schema.validate_reader(taken.chain(io::stdin()), options));
        } else {
            schema.validate_files(paths, options, |path, result| tally.add(path, result))?;
        }
    }
    Ok(())
}

/// Validates each document against the schema that it names. Neighbours that name one schema in one way share it.
fn against_their_own(
    documents: &[PathBuf],
    options: &ValidateOptions,
    reader: &Reader<'_>,
    tally: &mut Tally<'_>,
) -> Result<(), Error> {
    let for_schemas = reader.options();
    let with_head = |path: &'_ PathBuf| match is_standard_input(path) {
        true => (PathBuf::from(STANDARD_INPUT), head_of(io::stdin(), &for_schemas)),
        false => (path.clone(), open(path).and_then(|file| head_of(file, &for_schemas))),
    };
    let mut pending = documents.iter().map(|path| (path, with_head(path))).peekable();
    while let Some((path, (name, head))) = pending.next() {
        let head = match head {
            Ok(head) => head,
            Err(error) => {
                tally.add(&name, Err(error));
                continue;
            }
        };
        match (Schema::named_in(&name, &head, &for_schemas), &head.fault) {
            (Ok(schema), _) => {
                reader.warn(schema.warnings());
                // A hint is relative to its document, so equal hints mean the same only within one folder.
                let is_alike = |(other, (_, other_head)): &(&PathBuf, (PathBuf, Result<Head, Error>))| {
                    !is_standard_input(other)
                        && other.parent() == path.parent()
                        && other_head
                            .as_ref()
                            .is_ok_and(|other| hints(other).eq(hints(&head)) && rules(other).eq(rules(&head)))
                };
                let alike = pending.peeking_take_while(is_alike).map(|entry| entry.0);
                against(&schema, &[path].into_iter().chain(alike).cloned().collect_vec(), &head.bytes, options, tally)?;
            }
            // An `.xml` file that is ill-formed before its root is an invalid document. With another extension, it may
            // as well be a schema whose syntax was not named.
            (Err(_), Some(fault)) if !fault.unreadable && name.extension().is_some_and(|end| end == "xml") => {
                let problem = Problem::at(None, fault.position, worded_parse_error(fault));
                tally.add(&name, Ok(Validation { problems: vec![problem], ..Validation::default() }));
            }
            (Err(error), _) => tally.add(&name, Err(error)),
        }
    }
    Ok(())
}

fn hints(head: &Head) -> impl Iterator<Item = &Hint> {
    head.hints.iter().map(|hint| &hint.0)
}

fn rules(head: &Head) -> impl Iterator<Item = &NamedRules> {
    head.rules.iter().map(|named| &named.0)
}

/// Shows the result for each document, and sums them up.
struct Tally<'a> {
    console: &'a Console,
    is_json: bool,
    status: Status,
    count: usize,
    valid: usize,
    entries: Vec<Value>,
    svrl: Option<SvrlFolder<'a>>,
    /// Those that have been shown. Each is shown once, for however many documents it holds.
    notes: HashSet<String>,
}

impl Tally<'_> {
    fn add(&mut self, path: &Path, result: Result<Validation, Error>) {
        let file = path.to_string_lossy();
        let svrl = result.as_ref().ok().and_then(|validation| validation.svrl.as_deref());
        let written = self.svrl.as_ref().map_or(Ok(()), |folder| folder.write(path, svrl));
        let outcome = written.and(result).and_then(|validation| {
            let new = validation.notes.iter().filter(|&note| self.notes.insert(note.clone()));
            new.for_each(|note| self.console.say("note", note));
            self.valid += usize::from(validation.is_valid());
            if self.is_json {
                self.entries.push(as_json(&file, &validation))
            } else {
                show(path, &validation, self.console)?
            }
            Ok(if validation.is_valid() { Status::Done } else { Status::No })
        });
        let status = outcome.unwrap_or_else(|error| {
            self.console.diagnostic("error", error.diagnostic());
            let errors = json!([{ "line": null, "column": null, "message": error.diagnostic().message() }]);
            self.entries.push(json!({ "file": file, "valid": false, "errors": errors }));
            Status::Wrong
        });
        self.status = self.status.max(status);
        self.count += 1;
    }

    fn finish(self) -> Result<Status, Error> {
        let Self { console, status, count, valid, .. } = self;
        if self.is_json {
            console.print_json(&json!({ "valid": status == Status::Done, "documents": self.entries }))?;
        } else if count == 0 {
            console.say("valid", "the schema is correct");
        } else {
            let level = if status == Status::Done { "valid" } else { "invalid" };
            console.say(level, &format!("{valid} of {} valid", counted(count, "document")));
        }
        Ok(status)
    }
}

/// The entry, with the included file that it is about, if any.
fn placed(mut entry: Value, included: Option<&Path>) -> Value {
    if let Some(path) = included {
        entry["file"] = path.to_string_lossy().into();
    }
    entry
}

/// What JSON has of a problem beyond its place and its message.
fn details(problem: &Problem) -> Value {
    let mut details = json!({});
    if let Some(finding) = &problem.finding {
        details["rule"] = finding_json(finding);
    }
    if let Some(assertion) = &problem.assertion {
        details["assertion"] =
            json!({ "test": assertion.test, "location": location_json(assertion.location.as_ref()) });
    }
    details
}

fn as_json(file: &str, validation: &Validation) -> Value {
    let problem = |problem: &Problem| {
        let mut entry = details(problem);
        (entry["line"], entry["column"]) = (problem.line.into(), problem.column.into());
        entry["message"] = problem.message.as_str().into();
        placed(entry, problem.included.as_deref())
    };
    let element = |typed: &TypedElement| {
        let TypedElement { name, line, column, depth, types, included } = typed;
        let entry = json!({ "name": name, "line": line, "column": column, "depth": depth, "types": types });
        placed(entry, included.as_deref())
    };
    json!({
        "file": file,
        "valid": validation.is_valid(),
        "errors": validation.problems.iter().map(problem).collect_vec(),
        "warnings": validation.warnings.iter().map(problem).collect_vec(),
        "notes": validation.notes,
        "unlisted": validation.unlisted,
        "elements": validation.elements.iter().map(element).collect_vec(),
    })
}

fn show(path: &Path, validation: &Validation, console: &Console) -> Result<(), Error> {
    show_problems(path, validation, details, console);
    if validation.unlisted > 0 {
        console.say("note", &format!("`{}` has {}", path.display(), counted(validation.unlisted, "more error")));
    }
    let line = |typed: &TypedElement| {
        let types = if typed.types.is_empty() { "no type".into() } else { typed.types.join(" | ") };
        format!(
            "{}:{}:{}: {}{}: {types}\n",
            typed.included.as_deref().unwrap_or(path).display(),
            typed.line,
            typed.column,
            "  ".repeat(typed.depth.min(DEEPEST_INDENT)),
            typed.name
        )
    };
    console.print(&validation.elements.iter().map(line).join("")).map(drop)
}
