//! Tries the rules on the nodes of a document.
//!
//! The work goes rule by rule, and not node by node: the tree has an index by name, so a rule for `cac:Price` meets only
//! those elements, and a rule whose element is absent costs next to nothing.

use std::cell::RefCell;
use std::sync::Arc;

use hedgerow_grammar::{Budget, Diagnostic, budgets};
use hedgerow_xpath::{Documents, Error, Evaluator, ExprId, Item, Node, NodeId, Tree, TreeId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::compile::{Checker, CompiledAssertion, CompiledPattern, CompiledRule};
use super::document::{Document, Library};
use super::nodes::write_copy;
use super::report::{Finding, Outcome, Ran, Report, Text, Value};
use crate::model::{Assertion, AssertionKind, Detail, Message, Pattern, Piece, Rule};

/// What is kept of the nodes that an `xsl:copy-of` selects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Copies {
    /// Their string values.
    AsText,
    /// Their XML too, for SVRL.
    AsMarkup,
}

impl Checker {
    /// Runs the rules. It fails only if they take more steps than a document of this size is granted.
    pub fn check<'a>(
        &'a self,
        document: &'a Document,
        library: &dyn Library,
        copies: Copies,
    ) -> Result<Report<'a>, Diagnostic> {
        let loaded = Loaded { library, documents: RefCell::default() };
        let budget = Budget::new(budgets::RULES + budgets::RULES_FOR_EACH_NODE * document.tree.node_count() as u64);
        let evaluator = Evaluator::new(&self.program, &document.tree, budget).with_documents(&loaded);
        let mut run = Run { evaluator, document, loaded: &loaded, copies };
        let active = self.patterns.iter().map(|(index, compiled)| (&self.rules.patterns[*index], compiled));
        let patterns = active.map(|(pattern, compiled)| run.pattern(pattern, compiled)).try_collect()?;
        Ok(Report { rules: &self.rules, phase: self.rules.phase(self.phase.as_deref()), document, patterns })
    }
}

/// Passes documents to the evaluator, and remembers them for their positions.
struct Loaded<'l> {
    library: &'l dyn Library,
    documents: RefCell<Vec<Arc<Document>>>,
}

impl Documents for Loaded<'_> {
    fn load(&self, href: &str, base_uri: &str) -> Result<Arc<Tree>, String> {
        let document = self.library.load(href, base_uri)?;
        self.documents.borrow_mut().push(document.clone());
        Ok(document.tree.clone())
    }
}

struct Run<'r> {
    evaluator: Evaluator<'r>,
    document: &'r Document,
    loaded: &'r Loaded<'r>,
    copies: Copies,
}

impl Run<'_> {
    fn pattern<'a>(&mut self, pattern: &'a Pattern, compiled: &CompiledPattern) -> Result<Ran<'a>, Diagnostic> {
        let mut ran = Ran { pattern, documents: Vec::new(), fired: Vec::new(), findings: Vec::new() };
        let root = Node { tree: TreeId::MAIN, id: NodeId::DOCUMENT };
        let (Some(documents), Some(first)) = (compiled.documents, pattern.rules.first()) else {
            self.in_tree(TreeId::MAIN, compiled, &mut ran)?;
            return Ok(ran);
        };
        self.evaluator.focus(Some(root));
        match self.evaluator.evaluate(documents) {
            Ok(roots) => {
                for tree in roots.iter().filter_map(Item::node).map(|root| root.tree) {
                    ran.documents.push(self.evaluator.tree(tree).uri.clone());
                    self.in_tree(tree, compiled, &mut ran)?;
                }
            }
            Err(error) => ran.findings.push(self.failure(first, None, root, error)?),
        }
        Ok(ran)
    }

    fn in_tree<'a>(&mut self, tree: TreeId, compiled: &CompiledPattern, ran: &mut Ran<'a>) -> Result<(), Diagnostic> {
        // The nodes for which a rule has fired, so that no later one does.
        let mut taken = FxHashSet::default();
        let earlier = ran.findings.len();
        for (index, (rule, code)) in ran.pattern.rules.iter().zip(&compiled.rules).enumerate() {
            let is_last = index + 1 == compiled.rules.len();
            let mut has_fired = false;
            for node in self.evaluator.candidates(code.context, tree) {
                if taken.contains(&node.id) {
                    continue;
                }
                match self.evaluator.matches(code.context, node) {
                    Ok(false) => {}
                    Ok(true) => {
                        has_fired = true;
                        taken.extend((!is_last).then_some(node.id));
                        self.fire(rule, code, node, &mut ran.findings)?;
                    }
                    Err(error) => ran.findings.push(self.failure(rule, None, node, error)?),
                }
            }
            ran.fired.extend(has_fired.then_some(rule));
        }
        ran.findings[earlier..].sort_by_key(|finding| finding.node);
        Ok(())
    }

    fn fire<'a>(
        &mut self,
        rule: &'a Rule,
        code: &CompiledRule,
        node: Node,
        findings: &mut Vec<Finding<'a>>,
    ) -> Result<(), Diagnostic> {
        self.evaluator.focus(Some(node));
        for (assertion, code) in rule.assertions.iter().zip(&code.assertions) {
            let fired = match self.evaluator.test(code.test) {
                Ok(holds) if holds == (assertion.kind == AssertionKind::Assert) => continue,
                Ok(_) => self.finding(rule, assertion, code, node).map_err(|error| Error {
                    message: format!("it has a finding, but in its message or subject, {error}"),
                    ..error
                }),
                Err(error) => Err(error),
            };
            findings.push(fired.or_else(|error| self.failure(rule, Some(assertion), node, error))?);
        }
        Ok(())
    }

    fn finding<'a>(
        &mut self,
        rule: &'a Rule,
        assertion: &'a Assertion,
        code: &CompiledAssertion,
        context: Node,
    ) -> Result<Finding<'a>, Error> {
        let mut values = code.values.iter().copied();
        let message = self.text(&assertion.message, context, &mut values)?;
        let mut details = |all: &'a [Detail]| -> Result<Vec<_>, Error> {
            all.iter().map(|detail| Ok((detail, self.text(&detail.message, context, &mut values)?))).collect()
        };
        let (diagnostics, properties) = (details(&assertion.diagnostics)?, details(&assertion.properties)?);
        let subject = code.subject.map(|subject| self.evaluator.evaluate(subject)).transpose()?;
        // A subject that selects nothing, or a node that stands in no file, leaves the finding at the context.
        let subject = subject.and_then(|nodes| nodes.first()?.node());
        let subject = subject.filter(|node| node.tree == TreeId::MAIN || self.other_document(node.tree).is_some());
        let outcome = Outcome::Fired { message, diagnostics, properties };
        Ok(self.placed(rule, Some(assertion), subject.unwrap_or(context), outcome))
    }

    fn text<'a>(
        &mut self,
        message: &'a Message,
        context: Node,
        code: &mut impl Iterator<Item = ExprId>,
    ) -> Result<Text<'a>, Error> {
        let mut values = Vec::new();
        for piece in &message.0 {
            if let Piece::Name = piece {
                let name = self.evaluator.tree(context.tree).name(context.id);
                values
                    .push(Value { text: name.map(|name| name.written.to_string()).unwrap_or_default(), markup: None });
            } else if let Piece::Value(_) | Piece::Copy(_) = piece {
                let value = code.next().expect("each value of a message was compiled");
                let wants_markup = self.copies == Copies::AsMarkup && matches!(piece, Piece::Copy(_));
                let markup = wants_markup.then(|| self.markup(value)).transpose()?;
                values.push(Value { text: self.evaluator.text(value)?, markup });
            }
        }
        Ok(Text { message, values })
    }

    fn markup(&mut self, value: ExprId) -> Result<String, Error> {
        let mut markup = String::new();
        let mut follows_value = false;
        for item in self.evaluator.evaluate(value)?.iter() {
            match item {
                Item::Node(node) => write_copy(self.evaluator.tree(node.tree), node.id, &mut markup),
                Item::Atomic(value) => {
                    markup.extend(follows_value.then_some(' '));
                    hedgerow_xml::escape_text(&value.to_text(), &mut markup);
                }
            }
            follows_value = item.node().is_none();
        }
        Ok(markup)
    }

    /// The finding for an error. If the error is that the budget has run out, the document has no verdict instead.
    fn failure<'a>(
        &self,
        rule: &'a Rule,
        assertion: Option<&'a Assertion>,
        node: Node,
        error: Error,
    ) -> Result<Finding<'a>, Diagnostic> {
        if error.is_exhausted() {
            let span = assertion.map_or(rule.context.span, |assertion| assertion.test.span);
            return Err(Diagnostic::new(span, error.message));
        }
        Ok(self.placed(rule, assertion, node, Outcome::Failed(format!("{} ({})", error.message, error.code))))
    }

    fn other_document(&self, tree: TreeId) -> Option<Arc<Document>> {
        let tree = (tree != TreeId::MAIN).then(|| self.evaluator.tree(tree))?;
        self.loaded.documents.borrow().iter().rfind(|document| std::ptr::eq(&*document.tree, tree)).cloned()
    }

    fn placed<'a>(
        &self,
        rule: &'a Rule,
        assertion: Option<&'a Assertion>,
        node: Node,
        outcome: Outcome<'a>,
    ) -> Finding<'a> {
        let document = self.other_document(node.tree);
        // A context such as `$table/row` can match a node that the rules have made, which has no place.
        let node = if document.is_none() && node.tree != TreeId::MAIN { NodeId::DOCUMENT } else { node.id };
        let position = document.as_deref().unwrap_or(self.document).position(node);
        Finding { rule, assertion, document, node, position, outcome }
    }
}
