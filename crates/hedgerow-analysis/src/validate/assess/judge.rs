//! Runs the tests of one document on one budget, and words those that fail.

use std::sync::Arc;

use hedgerow_grammar::assessment::{Assessment, Test};
use hedgerow_grammar::{Budget, budgets};
use hedgerow_xpath::{Atomic, Evaluator, Node, NodeId, Tree, TreeId};

/// How much of an author's message is shown.
const LONGEST_MESSAGE: usize = 500;

/// A test that did not hold.
pub(super) struct Failure {
    pub test: Arc<Test>,
    /// The error that made it false, if there was one.
    pub error: Option<String>,
}

impl Failure {
    /// The end of a sentence about what was tested. `value` is its text, if a simple type refused it.
    pub fn predicate(&self, value: Option<&str>) -> String {
        let mut words = match (&self.test.message, value) {
            (None, _) => format!("fails the assertion {}", self.test.quoted()),
            // Xerces puts the value in for this.
            (Some(message), Some(value)) => {
                format!("fails an assertion: {}", cut(&message.replace("{$value}", &cut(value, 40)), LONGEST_MESSAGE))
            }
            (Some(message), None) => format!("fails an assertion: {}", cut(message, LONGEST_MESSAGE)),
        };
        if let Some(error) = &self.error {
            words += &format!(" (its test raised an error: {error})");
        }
        words
    }
}

fn cut(text: &str, longest: usize) -> String {
    text.char_indices().nth(longest).map_or_else(|| text.into(), |(end, _)| format!("{} ...", &text[..end]))
}

/// Evaluates tests.
pub(super) struct Judge<'g> {
    assessment: &'g Assessment,
    budget: Budget,
    /// For the tests of simple types, which see no node.
    nothing: Tree,
    /// The test on which the budget ran out. None is evaluated after that, and all count as holding.
    pub unfinished: Option<Arc<Test>>,
}

impl<'g> Judge<'g> {
    pub fn new(assessment: &'g Assessment) -> Self {
        Self { assessment, budget: Budget::new(budgets::ASSERTIONS), nothing: Tree::new(), unfinished: None }
    }

    /// Raises the budget for so many more nodes of the document.
    pub fn allow_for(&mut self, nodes: usize) {
        self.budget.grant(budgets::ASSERTIONS_PER_NODE.saturating_mul(nodes as u64));
    }

    /// Evaluates a test on an element, which it sees as a root, or on a value alone. An error makes it false (XSD 1.1
    /// part 1, sections 3.12.4 and 3.13.4.1).
    pub fn holds(&mut self, test: &Arc<Test>, on: Option<(&Tree, NodeId)>, value: &[Atomic]) -> Result<(), Failure> {
        self.holds_below(test, on.map(|(tree, element)| (tree, element, element)), value)
    }

    /// The same for a tree, the element that is taken for its root, and the element that is tested.
    pub fn holds_below(
        &mut self,
        test: &Arc<Test>,
        on: Option<(&Tree, NodeId, NodeId)>,
        value: &[Atomic],
    ) -> Result<(), Failure> {
        if self.unfinished.is_some() {
            return Ok(());
        }
        let tree = on.map_or(&self.nothing, |on| on.0);
        let mut evaluator = Evaluator::new(&self.assessment.program, tree, self.budget.clone());
        if let Some((_, root, _)) = on {
            evaluator = evaluator.confined_to(root);
        }
        evaluator.focus(on.map(|(.., id)| Node { tree: TreeId::MAIN, id }));
        evaluator.set(self.assessment.value, value.to_vec());
        let result = evaluator.test(test.compiled);
        self.budget = evaluator.into_budget();
        let error = match result {
            Ok(true) => return Ok(()),
            Err(error) if error.is_exhausted() => {
                self.unfinished = Some(test.clone());
                return Ok(());
            }
            Ok(false) => None,
            Err(error) => Some(error.message),
        };
        Err(Failure { test: test.clone(), error })
    }
}
