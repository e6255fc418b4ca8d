//! The command `simplify`.

use std::io::Read;
use std::path::Path;

use super::args::{Reading, Simplify};
use super::console::{Console, counted};
use super::reading::Reader;
use super::status::Status;
use super::writing::Writer;
use crate::named::unreadable;
use crate::{Error, Example, Loss, LossKind, SimplifyOptions, Summary, ValidateOptions};

pub fn run(args: &Simplify, reading: &Reading, reader: &Reader<'_>, console: &Console) -> Result<Status, Error> {
    let Simplify { files, how } = args;
    let source = reader.load(&files.input)?;
    let writer = Writer::new(&files.writing, Some(source.syntax()), console)?;
    let options = SimplifyOptions {
        smallest: how.smallest,
        strip: how.strip,
        examples: how.example.iter().map(|path| example(path)).collect::<Result<_, _>>()?,
        validation: ValidateOptions {
            ignore_ids: how.no_ids,
            external_entities: how.external_entities,
            xinclude: how.xinclude,
            encoding: reading.encoding.clone(),
            ..ValidateOptions::default()
        },
        drop: how.drop.clone(),
        keep_global: how.keep_global,
    };
    let simplified = source.simplify_with(&options, writer.options())?;

    // In its own syntax, the result is written only if it is exact, but for the losses that a subset or a repair brings.
    let is_subset = !reading.root.is_empty();
    let is_repaired = !(source.breaches().is_empty() && simplified.output.warnings().is_empty());
    let is_expected = |kind| {
        is_repaired
            || matches!(kind, LossKind::Root | LossKind::XsiType | LossKind::Subset)
            || (is_subset && kind == LossKind::Wildcard)
    };
    let is_own_syntax = source.syntax() == simplified.output.syntax();
    let is_refused = |loss: &Loss| files.writing.exact || (is_own_syntax && !is_expected(loss.kind));
    let status = writer.deliver_unless(&simplified.output, is_refused)?;
    console.say("before", &described(&simplified.before, console));
    console.say("after", &described(&simplified.after, console));
    Ok(status)
}

/// A file, a folder, or with `-` the document on standard input.
fn example(path: &Path) -> Result<Example, Error> {
    if path != Path::new("-") {
        return Ok(Example::path(path));
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(|error| unreadable(path, error))?;
    Ok(Example::document(path, bytes))
}

fn described(size: &Summary, console: &Console) -> String {
    let counts = [
        (size.definitions, "definition"),
        (size.elements, "element"),
        (size.patterns, "pattern"),
        (size.bytes, "byte"),
    ];
    let class = if console.is_verbose { format!("; class {}", size.class) } else { String::new() };
    counts.map(|(count, thing)| counted(count, thing)).join(", ") + &class
}
