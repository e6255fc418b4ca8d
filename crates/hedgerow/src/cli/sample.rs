//! `hedgerow sample`

use super::args::Sample;
use super::console::{Console, counted};
use super::status::Status;
use crate::{Error, Schema, write_files};

pub fn run(schema: &Schema, args: &Sample, console: &Console) -> Result<Status, Error> {
    schema.note_of_rules().iter().for_each(|note| console.say("note", note));
    let (documents, obstacles) = if args.cover {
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
    obstacles.iter().for_each(|test| console.say("note", &format!("the search found no way to satisfy {test}")));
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
