//! What a validation is asked for, and what it gives.

use std::sync::Arc;

use hedgerow_grammar::assessment::Test;
use hedgerow_grammar::{RuleId, Span};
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
    /// Whether an assertion must hold as Xerces reads it too, which lets it see out of its element.
    pub as_in_xerces: bool,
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
    /// The element in which it was found, by its place in document order, from one.
    pub element: u64,
    /// The test behind it, if there is one.
    pub blame: Option<Blame>,
}

/// How a test of an XSD 1.1 bears on a problem.
#[derive(Clone, Debug)]
pub enum Blame {
    /// The problem is that this test failed.
    Test(Arc<Test>),
    /// The same, where it is a test of the value of the attribute that is written so.
    OfAttribute(Arc<Test>, String),
    /// The alternative of this rule that stands there gives a type under which nothing is valid, such as `xs:error`.
    Refusal(RuleId, Span),
    /// The budget ran out on the test that stands there.
    Unfinished(Span),
    /// The element lacks the `xsi:` attribute of this local name, which is required there.
    Lack(&'static str, Span),
    /// The element does not fit the type that the alternatives of this rule gave it.
    Alternatives(RuleId),
}

/// Whether a document is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is.
    Valid,
    /// It is invalid or ill-formed.
    Invalid,
    /// Nothing is known to be wrong, but the budget for its tests ran out.
    Undecided,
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
    /// Where the budget for tests ran out. The rest of them were not evaluated.
    pub undecided: Option<Problem>,
    /// The elements in document order, if types were asked for.
    pub types: Vec<Typed>,
}

impl Validation {
    /// What it all comes to.
    pub fn verdict(&self) -> Verdict {
        match self.undecided {
            _ if self.count > 0 || self.fatal.is_some() => Verdict::Invalid,
            Some(_) => Verdict::Undecided,
            None => Verdict::Valid,
        }
    }
}
