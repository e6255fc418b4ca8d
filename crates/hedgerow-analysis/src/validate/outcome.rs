//! What a validation is asked for, and what it gives.

use hedgerow_grammar::RuleId;
use hedgerow_xml::Encoding;
use hedgerow_xml::parser::{self, Position};

/// What to check and to record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    /// Whether IDs must be unique, references must have targets, and an XSD's keys must hold.
    pub ids: bool,
    /// Whether to record each element's types, which takes memory for the whole document.
    pub types: bool,
    /// Whether, under a DTD, an element in no namespace takes the one that `xmlns` defaults to.
    pub namespace_defaults: bool,
    /// Whether a DTD also judges how the document is written, and knows its names by their prefixes.
    pub spelling: bool,
    /// The most problems to describe. The rest are counted.
    pub most_problems: usize,
    /// Whether to give up at a misplaced element, and not find the way back into its parent.
    pub stops_at_misplaced: bool,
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
