//! Matches nodes against patterns, from the node upwards.

use itertools::Itertools;

use super::evaluator::{Evaluator, Focus};
use crate::document::NodeKind;
use crate::error::Error;
use crate::program::{Alternative, ExprId, Link, NameFilter, PatternId, PatternStep};
use crate::sequence::{Item, Node, TreeId};
use crate::syntax::Axis;

impl Evaluator<'_> {
    /// The nodes of a document whose kinds and names allow them to match, in document order.
    pub fn candidates(&mut self, pattern: PatternId, tree: TreeId) -> Vec<Node> {
        let program = self.program;
        let mut nodes = Vec::new();
        for alternative in &program.patterns[pattern.0 as usize] {
            let last = alternative.steps.last().map(|step| &step.test);
            match last.map(|test| &test.name) {
                Some(&NameFilter::Exact(symbol)) => {
                    let name = self.name_in(tree, symbol);
                    nodes.extend(name.into_iter().flat_map(|name| self.tree(tree).with_name(name)));
                }
                _ => {
                    let (kind, tree) = (last.and_then(|test| test.kind), self.tree(tree));
                    nodes.extend(tree.nodes().filter(|&node| kind.is_none_or(|kind| kind == tree.kind(node))));
                }
            }
        }
        nodes.sort();
        nodes.into_iter().dedup().map(|id| Node { tree, id }).collect()
    }

    /// Whether a node matches a pattern. In it, `current()` is that node.
    pub fn matches(&mut self, pattern: PatternId, node: Node) -> Result<bool, Error> {
        let program = self.program;
        self.apart(Some(node), |this, _| {
            for alternative in &program.patterns[pattern.0 as usize] {
                if this.matches_steps(alternative, alternative.steps.len(), node)? {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    /// Whether the node matches the start of the alternative, up to this many steps.
    fn matches_steps(&mut self, alternative: &Alternative, count: usize, node: Node) -> Result<bool, Error> {
        let Some(step) = alternative.steps[..count].last() else {
            return alternative.start.map_or(Ok(true), |start| self.is_among(start, node));
        };
        let is_on_axis = match self.kind(node) {
            NodeKind::Document | NodeKind::Namespace => false,
            kind => (kind == NodeKind::Attribute) == (step.axis == Axis::Attribute),
        };
        // Predicates come last, as in an expression, so that they do not fail on nodes that stand elsewhere.
        Ok(is_on_axis
            && self.passes(&step.test, node)
            && self.nested(|this| this.matches_above(alternative, count - 1, step.link, node))?
            && self.meets_predicates(step, node)?)
    }

    fn matches_above(
        &mut self,
        alternative: &Alternative,
        count: usize,
        link: Link,
        node: Node,
    ) -> Result<bool, Error> {
        if count == 0 && alternative.start.is_none() {
            return Ok(true);
        }
        let mut above = self.parent(node);
        while let Some(ancestor) = above {
            self.spend(1)?;
            if self.matches_steps(alternative, count, ancestor)? {
                return Ok(true);
            }
            above = self.parent(ancestor).filter(|_| link == Link::Ancestor);
        }
        Ok(false)
    }

    fn meets_predicates(&mut self, step: &PatternStep, node: Node) -> Result<bool, Error> {
        for &predicate in &step.predicates {
            if !self.truth(predicate, &Focus::on(node))? {
                return Ok(false);
            }
        }
        step.among_siblings.map_or(Ok(true), |siblings| self.is_among(siblings, node))
    }

    /// Whether the node is among those, in document order, that an expression selects from it.
    fn is_among(&mut self, nodes: ExprId, node: Node) -> Result<bool, Error> {
        Ok(self.value(nodes, &Focus::on(node))?.binary_search_by_key(&Some(node), Item::node).is_ok())
    }
}
