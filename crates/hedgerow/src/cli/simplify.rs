//! The command `simplify`.

use super::args::{Reading, Simplify};
use super::console::{Console, counted};
use super::reading::Reader;
use super::status::Status;
use super::writing::Writer;
use crate::{Error, Loss, LossKind, SimplifyOptions, Summary};

pub fn run(args: &Simplify, reading: &Reading, reader: &Reader<'_>, console: &Console) -> Result<Status, Error> {
    let Simplify { files, how } = args;
    let source = reader.load(&files.input)?;
    let writer = Writer::new(&files.writing, Some(source.syntax()), console)?;
    let options = SimplifyOptions { smallest: how.smallest, strip: how.strip };
    let simplified = source.simplify_with(&options, writer.options())?;

    // In its own syntax, the result is written only if it is exact, but for the losses that a subset or a repair brings.
    let is_subset = !reading.root.is_empty();
    let is_repaired = !(source.breaches().is_empty() && simplified.output.warnings().is_empty());
    let is_expected = |kind| {
        is_repaired || matches!(kind, LossKind::Root | LossKind::XsiType) || (is_subset && kind == LossKind::Wildcard)
    };
    let is_own_syntax = source.syntax() == simplified.output.syntax();
    let is_refused = |loss: &Loss| files.writing.exact || (is_own_syntax && !is_expected(loss.kind));
    let status = writer.deliver_unless(&simplified.output, is_refused)?;
    console.say("before", &described(&simplified.before));
    console.say("after", &described(&simplified.after));
    Ok(status)
}

fn described(size: &Summary) -> String {
    format!(
        "{}, {}, {}; class {}",
        counted(size.definitions, "definition"),
        counted(size.elements, "element"),
        counted(size.patterns, "pattern"),
        size.class
    )
}
