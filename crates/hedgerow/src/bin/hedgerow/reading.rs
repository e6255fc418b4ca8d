//! Loads the schemas that the command line names.

use std::io::{self, Read};
use std::path::Path;

use hedgerow::{Error, FileSystem, LoadOptions, Resolver, Schema, Syntax};

use crate::args::Reading;
use crate::console::Console;

const STANDARD_INPUT: &str = "<stdin>";
/// One byte more than a schema file may have, so that the library can say so.
const MOST_BYTES: u64 = (64 << 20) + 1;
const MOST_WARNINGS: usize = 10;

/// Reads the named schema even from a pipe, which the library refuses for the files that a schema refers to.
struct FromAnywhere<'a>(&'a Path);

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
}

pub struct Reader<'a> {
    pub args: &'a Reading,
    pub console: &'a Console,
}

impl Reader<'_> {
    pub fn load(&self, path: &Path) -> Result<Schema, Error> {
        self.load_with(path, false)
    }

    /// Between the two syntaxes of RELAX NG, a lone module will do.
    pub fn load_for(&self, path: &Path, target: Syntax) -> Result<Schema, Error> {
        self.load_with(path, matches!(target, Syntax::Rnc | Syntax::Rng))
    }

    fn load_with(&self, path: &Path, allow_module: bool) -> Result<Schema, Error> {
        let (path, mut options) =
            (if path == Path::new("-") { Path::new(STANDARD_INPUT) } else { path }, LoadOptions::default());
        let Reading { from, catalog, root, encoding, dtd_namespace } = self.args;
        (options.syntax, options.catalogs, options.roots) = (*from, catalog.clone(), root.clone());
        (options.encoding, options.dtd_namespace, options.allow_module) =
            (encoding.clone(), dtd_namespace.clone(), allow_module);
        let schema = Schema::load_with(path, &FromAnywhere(path), &options)?;
        let shown = if self.console.is_verbose { usize::MAX } else { MOST_WARNINGS };
        schema.warnings().iter().take(shown).for_each(|warning| self.console.diagnostic("warning", warning));
        if let Some(more @ 1..) = schema.warnings().len().checked_sub(shown) {
            self.console.say("note", &format!("there are {more} more warnings; `--verbose` shows them"));
        }
        Ok(schema)
    }
}
