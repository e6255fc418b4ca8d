//! `hedgerow validate` and `hedgerow sample`

use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::{Sample, Validate};
use super::console::{Console, counted};
use super::status::Status;
use crate::{Error, Problem, Schema, TypedElement, ValidateOptions, Validation, write_files};

/// Deeper elements are indented no further, so that the listing stays linear in the document.
const DEEPEST_INDENT: usize = 40;

pub fn validate(
    schema: &Schema,
    args: &Validate,
    encoding: Option<String>,
    console: &Console,
) -> Result<Status, Error> {
    let mut options = ValidateOptions::default();
    (options.ignore_ids, options.types, options.external_entities, options.encoding) =
        (args.no_ids, args.types, args.external_entities, encoding);
    let (mut status, mut valid, mut entries) = (Status::Done, 0, Vec::new());
    let mut each = |path: &Path, result: Result<Validation, Error>| {
        let file = path.to_string_lossy();
        let outcome = result.and_then(|validation| {
            valid += usize::from(validation.is_valid());
            if args.json {
                entries.push(as_json(&file, &validation))
            } else {
                show(&file, &validation, console)?
            }
            Ok(if validation.is_valid() { Status::Done } else { Status::No })
        });
        status = status.max(outcome.unwrap_or_else(|error| {
            console.diagnostic("error", error.diagnostic());
            entries.push(json!({ "file": file, "valid": false, "errors": [{ "line": null, "column": null, "message": error.diagnostic().message() }] }));
            Status::Wrong
        }));
    };
    for paths in args.documents.chunk_by(|a, b| a.as_os_str() != "-" && b.as_os_str() != "-") {
        match paths {
            [only] if only.as_os_str() == "-" => {
                each(Path::new("<stdin>"), schema.validate_reader(std::io::stdin(), &options))
            }
            _ => schema.validate_files(paths, &options, &mut each)?,
        }
    }
    if args.json {
        console.print_json(&json!({ "valid": status == Status::Done, "documents": entries }))?;
    } else if args.documents.is_empty() {
        console.say("valid", "the schema is correct");
    } else {
        console.say(
            if status == Status::Done { "valid" } else { "invalid" },
            &format!("{valid} of {} valid", counted(args.documents.len(), "document")),
        );
    }
    Ok(status)
}

fn as_json(file: &str, validation: &Validation) -> Value {
    let problem =
        |problem: &Problem| json!({ "line": problem.line, "column": problem.column, "message": problem.message });
    let element = |typed: &TypedElement| json!({ "name": typed.name, "line": typed.line, "column": typed.column, "depth": typed.depth, "types": typed.types });
    json!({
        "file": file,
        "valid": validation.is_valid(),
        "errors": validation.problems.iter().map(problem).collect_vec(),
        "unlisted": validation.unlisted,
        "elements": validation.elements.iter().map(element).collect_vec(),
    })
}

fn show(file: &str, validation: &Validation, console: &Console) -> Result<(), Error> {
    for problem in &validation.problems {
        console.message("error", Some((file, problem.line, problem.column)), &problem.message, json!({}));
    }
    if validation.unlisted > 0 {
        console.say("note", &format!("`{file}` has {}", counted(validation.unlisted, "more error")));
    }
    let line = |typed: &TypedElement| {
        let types = if typed.types.is_empty() { "no type".into() } else { typed.types.join(" | ") };
        format!(
            "{file}:{}:{}: {}{}: {types}\n",
            typed.line,
            typed.column,
            "  ".repeat(typed.depth.min(DEEPEST_INDENT)),
            typed.name
        )
    };
    console.print(&validation.elements.iter().map(line).join("")).map(drop)
}

pub fn sample(schema: &Schema, args: &Sample, console: &Console) -> Result<Status, Error> {
    let documents = if args.cover {
        let cover = schema.cover(args.seed)?;
        if !cover.missed.is_empty() {
            console.say("warning", &format!("no valid document was found for {}", cover.missed.join(", ")));
        }
        cover.documents
    } else {
        schema.sample(args.count as usize, args.seed)?
    };
    if documents.is_empty() && args.count > 0 {
        console.say("error", "no valid document was found");
        return Ok(Status::No);
    }
    let Some(folder) = &args.out else { return console.print(&documents.concat()) };
    let width = documents.len().to_string().len();
    write_files(
        documents
            .iter()
            .zip(1..)
            .map(|(text, number)| (folder.join(format!("sample-{number:0width$}.xml")), text.as_str())),
        schema.files(),
    )?;
    console.say("wrote", &format!("{} to {}", counted(documents.len(), "document"), folder.display()));
    Ok(Status::Done)
}
