//! Streaming validation for any grammar.
//!
//! Each open element has one state: the rules that it may still follow, each with what is left of its content.
//! States and their transitions are built on first use and then looked up, so the common case costs one table
//! look-up for each event, and memory follows the document's depth. Only the assertions of an XSD 1.1 need more:
//! see `assess/`.

mod assess;
pub(crate) mod automaton;
mod explain;
mod ids;
mod keys;
mod outcome;
mod run;
mod spelled;
mod typing;

use std::cell::OnceCell;
use std::io::Read;

use hedgerow_grammar::{FileId, Grammar};
use hedgerow_xml::dtd::{Loader, NoLoader};
use hedgerow_xml::parser::{self, Handler};

use crate::keys::index::Index;
use automaton::Automaton;
pub use outcome::{Blame, Checks, Problem, Typed, Validation, Verdict};
use run::Run;

/// Validates documents against one reduced grammar, and gets faster as it goes.
pub struct Validator<'a> {
    automaton: Automaton<'a>,
    /// Built when keys are first checked, and `None` if the grammar has none.
    keys: OnceCell<Option<Index<'a>>>,
}

impl<'a> Validator<'a> {
    /// A validator for the grammar.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self { automaton: Automaton::new(grammar), keys: OnceCell::new() }
    }

    /// Validates a document, which is file 0 to the loader.
    pub fn validate(&mut self, document: impl Read, loader: &mut dyn Loader, checks: Checks) -> Validation {
        let (mut run, options) = self.begin(checks);
        let fatal = parser::parse(document, options, loader, &mut run).err();
        run.finish(fatal)
    }

    /// Validates the events that `parse` sends to its handler.
    pub fn validate_events(
        &mut self,
        checks: Checks,
        parse: impl FnOnce(parser::Options, &mut dyn Handler) -> Result<(), parser::Error>,
    ) -> Validation {
        let (mut run, options) = self.begin(checks);
        let fatal = parse(options, &mut run).err();
        run.finish(fatal)
    }

    fn begin(&mut self, checks: Checks) -> (Run<'_, 'a>, parser::Options) {
        let grammar = self.automaton.grammar;
        let keys = checks.ids.then(|| self.keys.get_or_init(|| Index::new(&grammar.origin.keys)));
        let run = Run::new(&mut self.automaton, keys.and_then(Option::as_ref), checks);
        let dtd = grammar.origin.doctype.outline.clone().filter(|_| checks.spelling);
        (run, parser::Options { encoding: checks.encoding, file: FileId::MAIN, dtd })
    }

    /// The first thing that is wrong with the document, IDs and keys aside.
    pub fn objection(&mut self, document: &str) -> Option<String> {
        let mut validation =
            self.validate(document.as_bytes(), &mut NoLoader, Checks { most_problems: 1, ..Checks::default() });
        validation
            .problems
            .pop()
            .or(validation.undecided)
            .map(|problem| problem.message)
            .or(validation.fatal.map(|fatal| fatal.message))
    }

    /// Whether the document is valid, with its IDs, references and keys.
    pub fn is_valid(&mut self, document: &str) -> bool {
        self.verdict_under(document, Checks { ids: true, ..Checks::default() }) == Verdict::Valid
    }

    /// Whether the document is known to be in the grammar's language. IDs, references and keys are not checked.
    pub fn matches_grammar(&mut self, document: &str) -> bool {
        self.verdict(document) == Verdict::Valid
    }

    /// The verdict of the grammar and of the tests that it carries. IDs, references and keys are not checked.
    pub fn verdict(&mut self, document: &str) -> Verdict {
        self.verdict_under(document, Checks::default())
    }

    fn verdict_under(&mut self, document: &str, checks: Checks) -> Verdict {
        self.validate(document.as_bytes(), &mut NoLoader, Checks { stops_at_misplaced: true, ..checks }).verdict()
    }
}
