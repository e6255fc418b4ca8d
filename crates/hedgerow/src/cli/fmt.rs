//! `hedgerow fmt`

use std::path::Path;

use itertools::Itertools;
use similar::TextDiff;

use super::args::{Fmt, Reading};
use super::console::Console;
use super::reading::{FromAnywhere, STANDARD_INPUT};
use super::status::Status;
use crate::{Error, ErrorKind, FormatOptions, Formatted};

/// Formats each file, whatever becomes of the others. The worst outcome is the status.
pub fn run(args: &Fmt, reading: &Reading, console: &Console) -> Status {
    let options = FormatOptions {
        syntax: reading.from,
        encoding: reading.encoding.clone(),
        indent: args.indent.into(),
        width: args.width,
    };
    let outcomes = args.files.iter().unique().map(|path| {
        one_file(path, args, &options, console).unwrap_or_else(|error| {
            console.diagnostic("error", error.diagnostic());
            error.kind().into()
        })
    });
    outcomes.max().unwrap_or(Status::Done)
}

fn one_file(path: &Path, args: &Fmt, options: &FormatOptions, console: &Console) -> Result<Status, Error> {
    let is_piped = path == Path::new("-");
    let path = if is_piped { Path::new(STANDARD_INPUT) } else { path };
    let formatted = match is_piped {
        true if options.syntax.is_none() => {
            return Err(Error::new(ErrorKind::Usage, "name the syntax of standard input with `--from`"));
        }
        true => Formatted::through(&FromAnywhere(path), path, options)?,
        false => Formatted::of_file(path, options)?,
    };
    let name = path.display().to_string();
    if args.check && formatted.is_changed() {
        let (old, new) = (formatted.original_text(), formatted.text());
        console.print(&TextDiff::from_lines(old, new).unified_diff().header(&name, &name).to_string())?;
        let problem = if old == new { "ends its lines in more than one way" } else { "is not formatted" };
        console.say("error", &format!("`{name}` {problem}"));
        return Ok(Status::No);
    } else if is_piped && !args.check {
        console.print_bytes(formatted.bytes())?;
    } else if formatted.is_changed() {
        formatted.write_to(path)?;
        console.say("formatted", &name);
    }
    Ok(Status::Done)
}
