//! Streaming validation for any grammar.
//!
//! Each open element has one state: the rules that it may still follow, each with what is left of its content.
//! States and their transitions are built on first use and then looked up, so the common case costs one table
//! look-up for each event, and memory follows the document's depth.

mod automaton;
mod explain;
mod ids;
mod run;
mod typing;

use std::io::Read;

use hedgerow_grammar::{Grammar, RuleId};
use hedgerow_xml::Encoding;
use hedgerow_xml::dtd::{Loader, NoLoader};
use hedgerow_xml::parser::{self, Position};

use automaton::Automaton;
use run::Run;

/// What to check and to record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    /// Whether IDs must be unique and references must have targets.
    pub ids: bool,
    /// Whether to record each element's types, which takes memory for the whole document.
    pub types: bool,
    /// Whether, under a DTD, an element in no namespace takes the one that `xmlns` defaults to.
    pub namespace_defaults: bool,
    /// The most problems to describe. The rest are counted.
    pub most_problems: usize,
    /// The encoding of a document that declares none.
    pub encoding: Option<Encoding>,
}

/// One way in which a document is invalid.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Where.
    pub position: Position,
    /// What was found, and what was expected.
    pub message: String,
}

/// An element with the rules that it follows.
#[derive(Clone, Debug)]
pub struct Typed {
    /// Its name as written.
    pub name: String,
    /// Where it starts.
    pub position: Position,
    /// How many elements are around it.
    pub depth: usize,
    /// Every rule that it has in some typing of the whole document.
    pub rules: Vec<RuleId>,
}

/// The result for one document.
#[derive(Clone, Debug, Default)]
pub struct Validation {
    /// The first problems.
    pub problems: Vec<Problem>,
    /// How many problems there are.
    pub count: usize,
    /// Why the document could not be read to its end.
    pub fatal: Option<parser::Error>,
    /// The elements in document order, if types were asked for.
    pub types: Vec<Typed>,
}

/// Validates documents against one reduced grammar, and gets faster as it goes.
pub struct Validator<'a> {
    automaton: Automaton<'a>,
}

impl<'a> Validator<'a> {
    /// A validator for the grammar.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self { automaton: Automaton::new(grammar) }
    }

    /// Validates a document, which is file 0 to the loader.
    pub fn validate(&mut self, document: impl Read, loader: &mut dyn Loader, checks: Checks) -> Validation {
        let mut run = Run::new(&mut self.automaton, checks);
        let fatal = parser::parse(document, checks.encoding, 0, loader, &mut run).err();
        run.finish(fatal)
    }

    /// The first thing that is wrong with the document, IDs aside.
    pub fn objection(&mut self, document: &str) -> Option<String> {
        let mut validation =
            self.validate(document.as_bytes(), &mut NoLoader, Checks { most_problems: 1, ..Checks::default() });
        validation.problems.pop().map(|problem| problem.message).or(validation.fatal.map(|fatal| fatal.message))
    }

    /// Whether the document is valid.
    pub fn accepts(&mut self, document: &str, ids: bool) -> bool {
        let validation = self.validate(document.as_bytes(), &mut NoLoader, Checks { ids, ..Checks::default() });
        validation.count == 0 && validation.fatal.is_none()
    }
}
