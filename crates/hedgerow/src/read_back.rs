//! The proof does not trust the printer: the printed files are read again, and must mean what was fitted.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hedgerow_format::{Access, ReadOptions};
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{Grammar, Span};
use hedgerow_rewrite::{Equality, equality};
use hedgerow_schematron::Companion;

use crate::{Direction, Error, ErrorKind, LoadOptions, LossKind, Output, OutputFile, Schema, Syntax};

/// Loads a result from memory. Its first file is the main one.
pub(crate) fn load(
    files: &[OutputFile],
    syntax: Syntax,
    allow_module: bool,
    ignores_xsi: bool,
) -> Result<Schema, Error> {
    let texts: HashMap<PathBuf, &str> =
        files.iter().map(|file| (PathBuf::from(&file.name), file.text.as_str())).collect();
    let options = LoadOptions { allow_module, ..LoadOptions::default() };
    let for_reader = ReadOptions { ignores_xsi, ..ReadOptions::default() };
    Schema::read(Path::new(&files[0].name), syntax, &texts, &Access::default(), &options, &for_reader)
}

/// The error for a result that is not what it was meant to be.
pub(crate) fn our_bug(what: impl std::fmt::Display) -> Error {
    let problem = hedgerow_grammar::Diagnostic::new(Span::NONE, format!("this is a bug in Hedgerow: {what}"));
    Error::at(
        ErrorKind::Internal,
        problem.help("nothing was written; please report it, with the schema"),
        Default::default(),
    )
}

/// The error for a result that does not load.
pub(crate) fn incorrect_output(error: Error) -> Error {
    incorrect(error.diagnostic())
}

fn incorrect(problem: &crate::Diagnostic) -> Error {
    let place = problem.location().map(|place| format!(" at {place}")).unwrap_or_default();
    our_bug(format_args!("its output is not correct{place}: {}", problem.message()))
}

/// What both the grammar and the printed rules accept.
pub(crate) fn with_rules<'a>(grammar: &'a Grammar, rules: Option<&Companion>) -> Result<Cow<'a, Grammar>, Error> {
    let Some(rules) = rules else { return Ok(Cow::Borrowed(grammar)) };
    Companion::read_onto(&rules.text, grammar)
        .map(Cow::Owned)
        .ok_or_else(|| our_bug("its Schematron cannot be read again"))
}

/// Checks the files against the reduced grammar that they were printed from; a lone module has none. Gives a loss if the two
/// could be proved neither equal nor different.
pub(crate) fn check(
    files: &[OutputFile],
    rules: Option<&Companion>,
    syntax: Syntax,
    meant: Option<&Grammar>,
) -> Result<Option<hedgerow_rewrite::Loss>, Error> {
    let ignores_xsi = meant.is_some_and(|meant| !meant.origin.interprets_xsi);
    let printed = load(files, syntax, meant.is_none(), ignores_xsi).map_err(incorrect_output)?;
    if let Some(breach) = printed.breaches().first() {
        return Err(incorrect(breach));
    }
    let Some(meant) = meant else { return Ok(None) };
    let found = if meant.origin.is_as_spelled() { printed.grammar_as_spelled()? } else { printed.grammar()? };
    let found = with_rules(found, rules)?;
    match if found.origin.gaps.has_costly_conditions { Equality::Open } else { equality(meant, &found) } {
        Equality::Proved => Ok(None),
        Equality::Refuted(Direction::Wider, document) => {
            Err(our_bug(format_args!("its output wrongly accepts {document}")))
        }
        Equality::Refuted(_, document) => Err(our_bug(format_args!("its output wrongly rejects {document}"))),
        Equality::Open => Ok(Some(hedgerow_rewrite::Loss {
            kind: LossKind::Budget,
            direction: Direction::Wider,
            element: None,
            span: Span::NONE,
            message: "the printed files could not be compared with what they were meant to say".into(),
            witness: None,
            is_confirmed: false,
        })),
    }
}

impl Output {
    /// Loads the result as a schema, without a trip to the disk.
    pub fn schema(&self) -> Result<Schema, Error> {
        deep(|| load(&self.files, self.syntax, false, false))
    }
}
