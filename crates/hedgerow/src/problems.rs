//! What validation finds in a document.

use std::path::PathBuf;

use hedgerow_xml::parser::Position;

use crate::{Location, Severity};

/// One way in which a document is invalid or ill-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file that it is in, if that is one which the document includes.
    pub included: Option<PathBuf>,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// What was found, and what was expected.
    pub message: String,
    /// The Schematron rule that found it, if one did.
    pub finding: Option<Box<Finding>>,
    /// The assertion of an XSD 1.1 that failed, if that is the problem.
    pub assertion: Option<FailedAssertion>,
}

/// An `assert`, or an `assertion` facet, that a document does not satisfy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailedAssertion {
    /// Its test, on one line.
    pub test: String,
    /// Where it stands in the schema.
    pub location: Option<Location>,
}

/// What a Schematron `assert` or `report` has to say beyond its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What its role or flag says. A test that cannot be evaluated is always an error.
    pub severity: Severity,
    /// Its `id`, or else its rule's.
    pub id: Option<String>,
    /// Its `role`, or else its rule's.
    pub role: Option<String>,
    /// Its `flag`, or else its rule's.
    pub flag: Option<String>,
    /// Its `see`, or else its rule's: the address of an explanation.
    pub see: Option<String>,
    /// Its test.
    pub test: String,
    /// Where it stands.
    pub location: Option<Location>,
    /// The texts of its diagnostics.
    pub diagnostics: Vec<String>,
    /// The id and the text of each of its properties.
    pub properties: Vec<(String, String)>,
    /// Two lines: that of the document, and one with carets under the node.
    pub excerpt: Option<String>,
}

impl Problem {
    pub(crate) fn at(included: Option<PathBuf>, position: Position, message: String) -> Self {
        Self { included, line: position.line, column: position.column, message, finding: None, assertion: None }
    }
}

/// An element of a document, with the definitions that it follows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedElement {
    /// Its name as written.
    pub name: String,
    /// The file that it is in, if that is one which the document includes.
    pub included: Option<PathBuf>,
    /// The line of its start tag.
    pub line: usize,
    /// The column of its start tag.
    pub column: usize,
    /// How many elements are around it.
    pub depth: usize,
    /// Its nonterminal, or all of them where the typing is ambiguous.
    pub types: Vec<String>,
}

/// The result for one document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validation {
    /// The first hundred problems for each schema, and the one that ended the reading if the document is ill-formed.
    /// Then come all errors that Schematron rules have found.
    pub problems: Vec<Problem>,
    /// How many more there are.
    pub unlisted: usize,
    /// The elements in document order, if [`types`](crate::ValidateOptions::types) asked for them.
    pub elements: Vec<TypedElement>,
    /// What leaves the document valid: the findings of rules that only warn or inform, and rules that it names in vain.
    pub warnings: Vec<Problem>,
    /// Sentences about rules that were not run.
    pub notes: Vec<String>,
    /// The findings as SVRL, if [`svrl`](crate::ValidateOptions::svrl) asked for that and the document is well-formed.
    pub svrl: Option<String>,
}

impl Validation {
    /// Whether the document is well-formed and valid.
    pub fn is_valid(&self) -> bool {
        self.problems.is_empty()
    }
}
