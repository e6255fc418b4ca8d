//! Rules on their way from one language to another: from Schematron into the assertions of XSD 1.1, and from those into
//! Schematron. Neither family knows the other, so these types pass between them.
//!
//! Their expressions are XPath 2.0 with *expanded prefixes*: where a name has its prefix, it holds the namespace itself,
//! as in `urn:books:title`. So they need no declarations, and the writer picks its own prefixes. A name without a
//! prefix is in no namespace, or else a standard function.

pub mod build;
pub mod focus;
pub mod names;

use hedgerow_conditions::Condition;
use hedgerow_grammar::{Name, NameSet, Span};
use hedgerow_xpath::syntax::Expr;

use crate::OutputFile;

/// Why a rule, or a part of it, cannot travel. It follows the words "the rule stayed behind:".
pub type Reason = String;

/// One assertion of Schematron, for a schema that is to enforce it.
#[derive(Clone, Debug)]
pub struct IncomingRule {
    /// What it forbids.
    pub bans: Vec<Ban>,
    /// Its message.
    pub message: String,
}

/// Elements that no valid document has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ban {
    /// Their names.
    pub names: NameSet,
    /// What is true of them. It reads each value with `string`, so it means the same whatever types the nodes have.
    pub breach: Expr,
    /// How much of the document that test looks at.
    pub sight: Sight,
    /// Where they stand.
    pub position: Position,
}

/// The part of a document that a test looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// The element and all that it holds.
    Subtree,
    /// Its parent and all that the parent holds.
    Parent,
}

/// Where an element stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// At any depth.
    Anywhere,
    /// At the top of the document.
    Root,
}

/// What has become of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// It is enforced wherever it applies.
    Whole,
    /// No document that the schema accepts can break it.
    Needless,
    /// It is enforced, but not everywhere.
    Partly(Reason),
    /// It is not enforced.
    Behind(Reason),
}

/// What kind of schema a result was made from, which decides what may change for the sake of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Types {
    /// The types are the author's. Documents may name them, and programs may rely on their defaults.
    Authored,
    /// The types were made by the conversion.
    Made,
}

/// A schema that has taken rules in.
pub struct WithRules {
    /// Its files, the main one first.
    pub files: Vec<OutputFile>,
    /// What has become of each rule, in their order.
    pub arrivals: Vec<Arrival>,
    /// What else had to change.
    pub notes: Vec<String>,
}

/// Where a test of a schema stands, and what it is about.
#[derive(Clone, Debug)]
pub struct TestSite {
    /// The place that messages give.
    pub span: Span,
    /// All places that a loss of it may be put down to.
    pub spans: Vec<Span>,
    /// The elements that it may apply to.
    pub elements: Vec<Name>,
    /// What messages call it, such as "the test `@from lt @to`".
    pub title: String,
}

/// An assertion of a schema, or the alternatives of an element, for Schematron to enforce.
#[derive(Clone, Debug)]
pub struct OutgoingTest {
    /// Which one it is.
    pub site: TestSite,
    /// What can be said of it. None of that rejects a valid document.
    pub checks: Vec<Check>,
    /// Why the checks do not say all of it, if they do not.
    pub gap: Option<Reason>,
}

/// A demand on the elements of a context, in a document that has neither types nor defaults.
#[derive(Clone, Debug)]
pub struct Check {
    /// The elements, as a pattern of XSLT.
    pub context: Expr,
    /// What they must meet.
    pub demand: Demand,
}

/// What the elements of a context must meet.
#[derive(Clone, Debug)]
pub enum Demand {
    /// A test, with its message.
    Test(Expr, String),
    /// A condition on elements with these names, with the words that say when it applies.
    Condition(NameSet, Condition, String),
}

/// The test as a message quotes it: on one line, and cut short if it is long.
pub fn quoted(test: &str) -> String {
    const LONGEST_QUOTE: usize = 60;
    let text = itertools::join(test.split_whitespace(), " ");
    let cut = if text.chars().nth(LONGEST_QUOTE).is_some() { " ..." } else { "" };
    format!("`{}{cut}`", text.chars().take(LONGEST_QUOTE).collect::<String>())
}
