//! What rules have found in one document.

use std::sync::Arc;

use hedgerow_xml::parser::Position;
use hedgerow_xpath::NodeId;
use itertools::Itertools;

use super::document::Document;
use crate::model::{Assertion, Detail, Message, Pattern, Phase, Piece, Rule, RuleSet, Severity};

/// The result of one rule set for one document.
pub struct Report<'a> {
    pub(super) rules: &'a RuleSet,
    pub(super) phase: Option<&'a Phase>,
    pub(super) document: &'a Document,
    pub(super) patterns: Vec<Ran<'a>>,
}

/// The result of one active pattern.
pub(super) struct Ran<'a> {
    pub pattern: &'a Pattern,
    /// The URIs of the other documents that it ran on.
    pub documents: Vec<String>,
    /// The rules that fired for some node.
    pub fired: Vec<&'a Rule>,
    /// In document order.
    pub findings: Vec<Finding<'a>>,
}

/// An `assert` that does not hold, a `report` that does, or an expression that cannot be evaluated.
pub struct Finding<'a> {
    /// Its rule.
    pub rule: &'a Rule,
    /// Its assertion. There is none if the rule's context, or its pattern's `documents`, cannot be evaluated.
    pub assertion: Option<&'a Assertion>,
    /// The document that it is in, unless that is the one that was checked.
    pub document: Option<Arc<Document>>,
    /// The node that it is about.
    pub node: NodeId,
    /// Where that node starts.
    pub position: Position,
    /// What happened.
    pub outcome: Outcome<'a>,
}

/// What came of a test.
pub enum Outcome<'a> {
    /// It gave the answer that is to be reported.
    Fired {
        /// The text of the assertion.
        message: Text<'a>,
        /// Its diagnostics.
        diagnostics: Vec<(&'a Detail, Text<'a>)>,
        /// Its properties.
        properties: Vec<(&'a Detail, Text<'a>)>,
    },
    /// It, or a value in its message, raised this error.
    Failed(String),
}

/// A message with its values.
pub struct Text<'a> {
    pub(super) message: &'a Message,
    /// One for each name, value and copy in the message.
    pub(super) values: Vec<Value>,
}

pub(super) struct Value {
    pub text: String,
    /// The XML of a copy, if that was asked for.
    pub markup: Option<String>,
}

impl<'a> Report<'a> {
    /// All findings, pattern by pattern.
    pub fn findings(&self) -> impl Iterator<Item = &Finding<'a>> {
        self.patterns.iter().flat_map(|ran| &ran.findings)
    }
}

impl Finding<'_> {
    /// That of its assertion. An error in an expression always makes the document invalid.
    pub fn severity(&self) -> Severity {
        match (&self.outcome, self.assertion) {
            (Outcome::Fired { .. }, Some(assertion)) => assertion.severity,
            _ => Severity::Error,
        }
    }

    /// Its place among the elements of the document, with the root as 0. For another node, that of its element.
    pub fn element_number(&self, checked: &Document) -> usize {
        let tree = &self.document.as_deref().unwrap_or(checked).tree;
        let is_element = |node: &NodeId| tree.kind(*node) == hedgerow_xpath::NodeKind::Element;
        let element = tree.ancestors_or_self(self.node).find(is_element).unwrap_or(NodeId::DOCUMENT);
        tree.nodes().take(element.index()).filter(is_element).count()
    }
}

impl Text<'_> {
    /// On one line, and without markup.
    pub fn plain(&self) -> String {
        let mut values = self.values.iter();
        let pieces = self.message.0.iter().map(|piece| match piece {
            Piece::Text(text) => text.as_str(),
            Piece::Name | Piece::Value(_) | Piece::Copy(_) => values.next().map_or("", |value| &value.text),
            Piece::Start(..) | Piece::End(_) => "",
        });
        pieces.collect::<String>().split_ascii_whitespace().join(" ")
    }
}
