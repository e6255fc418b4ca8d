//! Loads the schemas that the command line names.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hedgerow_format::LARGEST_FILE;
use hedgerow_grammar::stack;

use super::args::{Cli, Command, Reading};
use super::console::{Console, counted};
use crate::beyond_grammar::bears_on_documents;
use crate::{Diagnostic, Error, ErrorKind, FileSystem, Inference, LoadOptions, Resolver, Schema, Syntax};

/// The name of standard input in messages.
pub const STANDARD_INPUT: &str = "<stdin>";
/// One byte more than a schema file may have, so that the library can say so.
const MOST_BYTES: u64 = LARGEST_FILE as u64 + 1;

/// Reads the named schema even from a pipe, which the library refuses for the files that a schema refers to.
pub struct FromAnywhere<'a>(pub &'a Path);

impl Resolver for FromAnywhere<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path != self.0 || path.is_file() {
            return FileSystem.read(path);
        }
        let input: Box<dyn Read> = if path == Path::new(STANDARD_INPUT) {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(path)?)
        };
        let mut bytes = Vec::new();
        input.take(MOST_BYTES).read_to_end(&mut bytes).map(|_| bytes)
    }

    fn gives_local_files(&self) -> bool {
        true
    }
}

/// Loads schemas as the flags say, and shows their warnings.
pub struct Reader<'a> {
    pub args: &'a Reading,
    pub console: &'a Console,
    options: LoadOptions,
    /// Whether the command judges documents, which takes in what is beyond a grammar.
    evaluates_tests: bool,
}

impl<'a> Reader<'a> {
    pub fn new(cli: &'a Cli, console: &'a Console) -> Self {
        let mut options = options(&cli.reading);
        if let Some(args) = cli.command.rules() {
            let wants_svrl = matches!(&cli.command, Command::Validate(args) if args.svrl.is_some());
            options.rules = args.rules || args.phase.is_some() || wants_svrl;
            options.rules_from = args.rules_from.clone();
            options.phase = args.phase.clone();
        }
        let evaluates_tests = matches!(cli.command, Command::Validate(_) | Command::Sample(_));
        Self { args: &cli.reading, console, options, evaluates_tests }
    }

    /// Shows those of a schema's warnings that bear on the command.
    pub fn warn(&self, warnings: &[Diagnostic]) {
        let matters = |warning: &&Diagnostic| !self.evaluates_tests || bears_on_documents(warning.message());
        self.console.diagnostics("warning", &warnings.iter().filter(matters).cloned().collect::<Vec<_>>());
    }

    pub fn options(&self) -> LoadOptions {
        self.options.clone()
    }

    pub fn load(&self, path: &Path) -> Result<&'static Schema, Error> {
        read(self.options(), path).map(|schema| self.warned(schema))
    }

    /// Two schemas, read side by side. What is said of them comes in order.
    pub fn load_both(&self, [first, second]: [&Path; 2]) -> Result<[&'static Schema; 2], Error> {
        if first == Path::new("-") && second == first {
            return Err(Error::new(ErrorKind::Usage, "only one of the two schemas can come from standard input"));
        }
        let options = &self.options;
        let (first, second) = stack::join(|| read(options.clone(), first), || read(options.clone(), second));
        Ok([self.warned(first?), self.warned(second?)])
    }

    pub fn infer(&self, documents: &[PathBuf], reads_entities: bool) -> Result<Schema, Error> {
        let inference = Inference::new(self.options());
        let inference = if reads_entities { inference.with_external_entities() } else { inference };
        let schema =
            documents.iter().try_fold(inference, |inference, path| with_document(inference, path))?.finish()?;
        self.console.say(
            "inferred",
            &format!("a schema from {}, which is the source below", counted(documents.len(), "document")),
        );
        Ok(schema)
    }

    /// Shows the schema's warnings, and keeps it until the process ends.
    fn warned(&self, schema: Schema) -> &'static Schema {
        self.warn(schema.warnings());
        // The end of the process frees a large schema faster than dropping it does.
        Box::leak(Box::new(schema))
    }

    /// Loads a schema that is to be converted to `target`. For some targets, a lone module will do.
    pub fn load_for(&self, path: &Path, target: Syntax) -> Result<&'static Schema, Error> {
        let options = LoadOptions { allow_module: target.writes_lone_modules(), ..self.options() };
        read(options, path).map(|schema| self.warned(schema))
    }

    /// The schema, unless it breaks its specification. Each breach is shown as an error.
    pub fn load_correct(&self, path: &Path) -> Result<Option<Schema>, Error> {
        let schema = read(self.options(), path)?;
        // The breaches are the last of the warnings too, and are not to be shown twice.
        let others = schema.warnings().len() - schema.breaches().len();
        self.warn(&schema.warnings()[..others]);
        self.console.diagnostics("error", schema.breaches());
        Ok(schema.breaches().is_empty().then_some(schema))
    }
}

fn options(args: &Reading) -> LoadOptions {
    LoadOptions {
        syntax: args.from,
        catalogs: args.catalog.clone(),
        roots: args.root.clone(),
        encoding: args.encoding.clone(),
        dtd_namespace: args.dtd_namespace.clone(),
        dtd_prefixes: args.dtd_prefix.clone(),
        closed_attributes: args.closed_attributes,
        ..LoadOptions::default()
    }
}

fn with_document(inference: Inference, path: &Path) -> Result<Inference, Error> {
    if path == Path::new("-") { inference.with_reader(STANDARD_INPUT, io::stdin()) } else { inference.with_file(path) }
}

fn read(options: LoadOptions, path: &Path) -> Result<Schema, Error> {
    // A document is streamed, so it may be larger than a schema.
    if options.syntax == Some(Syntax::Xml) {
        return with_document(Inference::new(options), path)?.finish();
    }
    let path = if path == Path::new("-") { Path::new(STANDARD_INPUT) } else { path };

    Schema::load_with(path, &FromAnywhere(path), &options)
}
