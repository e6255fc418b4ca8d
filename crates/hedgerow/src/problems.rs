//! What validation finds in a document.

use std::path::PathBuf;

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
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validation {
    /// The first hundred problems for each schema, and the one that ended the reading if the document is ill-formed.
    pub problems: Vec<Problem>,
    /// How many more there are.
    pub unlisted: usize,
    /// The elements in document order, if [`types`](crate::ValidateOptions::types) asked for them.
    pub elements: Vec<TypedElement>,
}

impl Validation {
    /// Whether the document is well-formed and valid.
    pub fn is_valid(&self) -> bool {
        self.problems.is_empty()
    }
}
