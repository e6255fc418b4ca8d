//! `hedgerow sample`

use itertools::Itertools;

use super::args::Sample;
use super::console::{Console, counted};
use super::status::Status;
use crate::samples::unsatisfied;
use crate::{Error, Schema, write_files};

/// A note names so many elements or attributes, and counts the rest.
const MOST_NAMED: usize = 8;

/// The first of the names, and how many more there are.
fn some_of(names: &[String]) -> String {
    let first = names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).join(", ");
    if names.len() > MOST_NAMED { format!("{first} and {} more", names.len() - MOST_NAMED) } else { first }
}

/// The minimal or the full sample, after its notes.
fn single(schema: &Schema, args: &Sample, console: &Console) -> Result<Option<String>, Error> {
    let sample = if args.full {
        schema.full_sample(args.seed)?
    } else {
        schema.minimal_sample(args.element.as_deref(), args.seed)?
    };
    sample.notes.iter().for_each(|note| console.say("note", note));
    if !sample.left_out.is_empty() {
        let names = some_of(&sample.left_out);
        console
            .say("note", &format!("the document lacks {names}; --cover makes a set of documents that uses everything"));
    }
    if !sample.other_roots.is_empty() {
        console.say("note", &format!("--root starts at another root: {}", some_of(&sample.other_roots)));
    }
    Ok(sample.document)
}

pub fn run(schema: &Schema, args: &Sample, console: &Console) -> Result<Status, Error> {
    schema.note_of_rules().iter().for_each(|note| console.say("note", note));
    let (documents, obstacles) = if args.minimal || args.full {
        (Vec::from_iter(single(schema, args, console)?), Vec::new())
    } else if args.cover {
        let (cover, obstacles) = schema.cover_with_obstacles(args.seed)?;
        if !cover.missed.is_empty() {
            console.say("warning", &format!("no valid document was found for {}", cover.missed.join(", ")));
        }
        (cover.documents, obstacles)
    } else {
        let count = args.count as usize;
        let (documents, obstacles) = schema.sample_with_obstacles(count, args.seed)?;
        if (1..count).contains(&documents.len()) {
            console.say(
                "warning",
                &format!("only {} of {} were found", documents.len(), counted(count, "valid document")),
            );
        }
        let obstacles = if documents.len() < count { obstacles } else { Vec::new() };
        (documents, obstacles)
    };
    obstacles.iter().for_each(|test| console.say("note", &unsatisfied(test)));
    if documents.is_empty() && args.count > 0 {
        console.say("error", "no valid document was found");
        return Ok(Status::No);
    }
    let Some(folder) = &args.out else { return console.print(&documents.concat()) };
    // The numbers are padded, so that the files sort in order.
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
