//! The `hedgerow` command: a thin layer over the rest. It is in the library so that the Python package can run it too.

mod args;
mod classify;
mod compare;
mod console;
mod depfile;
mod findings;
mod fmt;
mod losses;
mod manual;
mod reading;
mod sample;
mod simplify;
mod status;
mod validate;
mod writing;

use std::ffi::OsString;

use clap::Parser;

use crate::{Error, Schema, Syntax};
use args::{Cli, Command, Convert, Two};
use console::Console;
use reading::Reader;
use status::Status;
use writing::Writer;

/// Does what the command line says, which starts with the program's name. Gives the exit code, but after help or a
/// mistake in the arguments it ends the process itself.
pub fn main(arguments: &[OsString]) -> u8 {
    // On one thread, each step can use the memory that the last has freed.
    hedgerow_grammar::stack::deep(|| {
        let cli = Cli::parse_from(arguments);
        let console = Console::new(&cli.messages);
        let status = run(&cli, &console).unwrap_or_else(|error| {
            console.diagnostic("error", error.diagnostic());
            error.kind().into()
        });
        console.end_progress();
        status as u8
    })
}

fn run(cli: &Cli, console: &Console) -> Result<Status, Error> {
    let reader = Reader::new(cli, console);
    let combine =
        |Two { a, b, writing }: &Two,
         operation: fn(&Schema, &Schema, crate::OutputOptions) -> Result<crate::Output, Error>| {
            let [a, b] = reader.load_both([a, b])?;
            let writer = Writer::new(writing, Some(a.syntax()), console)?;
            writer.deliver(&operation(a, b, writer.options())?)
        };
    match &cli.command {
        Command::Convert(Convert { files, .. }) => {
            let writer = Writer::new(&files.writing, None, console)?;
            let schema = reader.load_for(&files.input, writer.options().syntax)?;
            writer.deliver(&schema.convert(writer.options())?)
        }
        Command::Simplify(args) => simplify::run(args, &cli.reading, &reader, console),
        Command::Rewrite { pass, trace, files } => {
            let schema = reader.load(&files.input)?;
            let writer = Writer::new(&files.writing, Some(schema.syntax()), console)?;
            let output = schema.rewrite(pass, writer.options())?;
            output.trace().iter().filter(|_| *trace).for_each(|line| console.say("trace", line));
            writer.deliver(&output)
        }
        Command::Union(files) => combine(files, Schema::union),
        Command::Intersect(files) => combine(files, Schema::intersect),
        Command::Subtract(files) => combine(files, Schema::subtract),
        Command::Classify { schema, json } => classify::run(reader.load(schema)?, *json, console),
        Command::Compare(args) => {
            let [old, new] = reader.load_both([&args.old, &args.new])?;
            compare::run(old, new, args, console)
        }
        Command::Validate(args) => validate::run(args, &reader),
        Command::Sample(args) => sample::run(reader.load(&args.schema)?, args, console),
        Command::Infer(args) => {
            let writer = Writer::new(&args.writing, Some(Syntax::Rnc), console)?;
            writer.deliver(&reader.infer(&args.documents, args.external_entities)?.convert(writer.options())?)
        }
        Command::Fmt(args) => Ok(fmt::run(args, &cli.reading, console)),
        Command::Graph { schema, element } => {
            let schema = reader.load(schema)?;
            console.print(&element.as_ref().map_or_else(|| schema.graph(), |element| schema.graph_of(element))?)
        }
        Command::Completions { shell } => console.print(&manual::completions(*shell)),
        Command::Man => console.print(&manual::man_page()),
    }
}
