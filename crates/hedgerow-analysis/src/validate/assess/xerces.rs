//! A second reading of some assertions, for samples that Xerces accepts too.
//!
//! By the specification an assertion sees no parent, so `not(../kind = 'x')` always holds. Xerces 2.12 builds one tree
//! for the outermost element that has assertions, and those inside it see all of that. A sample should pass both ways.

use std::sync::Arc;

use hedgerow_grammar::assessment::Test;
use hedgerow_xml::parser::Position;
use hedgerow_xpath::syntax::{Axis, Expr, Selection, Step};
use hedgerow_xpath::{Atomic, NodeId, Tree};

use super::judge::Judge;
use crate::validate::outcome::{Blame, Problem};

/// An assertion that holds of its element alone, and waits for the end of the outermost one.
pub(super) struct Waiting {
    pub test: Arc<Test>,
    pub node: NodeId,
    pub value: Vec<Atomic>,
    pub position: Position,
    /// The element's place in document order, from one.
    pub number: u64,
}

/// Whether the test has a step that could lead out of its element.
pub(super) fn can_look_outside(test: &Expr) -> bool {
    let leads_out = |step: &Step| match step.selection {
        Selection::Along(axis, _) => axis.is_reverse() || matches!(axis, Axis::Following | Axis::FollowingSibling),
        _ => false,
    };
    test.any(&mut |part| matches!(part, Expr::Path(steps) if steps.iter().any(leads_out)))
}

impl Waiting {
    /// The problem, if the test is false once it sees all of `outermost`.
    pub fn problem(self, tree: &Tree, outermost: NodeId, judge: &mut Judge<'_>) -> Option<Problem> {
        let failure = judge.holds_below(&self.test, Some((tree, outermost, self.node)), &self.value).err()?;
        // The element has its type by now, which it would not have in Xerces, so an error shows nothing.
        failure.error.is_none().then(|| Problem {
            position: self.position,
            message: format!("as Xerces reads it, this element {}", failure.predicate(None)),
            element: self.number,
            blame: Some(Blame::Test(self.test)),
        })
    }
}
