//! Compiles patterns.
//!
//! A node matches a pattern if the pattern, read as an expression, selects it from some node of its document. Steps
//! along the child and attribute axes can be checked from the node upwards. What stands before them, such as `/`,
//! `id('a')` or `(a | b)`, is evaluated as an expression, once for a document.

use super::compiler::Compiler;
use crate::error::Error;
use crate::program::{Alternative, AxisStep, ExprId, Link, Op, PatternStep, Reach, Test};
use crate::syntax::{Axis, Expr, KindTest, NodeTest, Operator, Selection, Step};

impl Compiler<'_> {
    pub(super) fn alternatives(&mut self, pattern: &Expr) -> Result<Vec<Alternative>, Error> {
        match pattern {
            Expr::Union(parts) => {
                let parts: Result<Vec<_>, _> = parts.iter().map(|part| self.alternatives(part)).collect();
                Ok(parts?.into_iter().flatten().collect())
            }
            Expr::Path(steps) => self.spread(steps)?.iter().map(|steps| self.alternative(steps)).collect(),
            Expr::Here
            | Expr::Call(..)
            | Expr::Variable(_)
            | Expr::Binary(_, Operator::Intersect | Operator::Except, _) => {
                let selected = self.expression(pattern)?;
                Ok(vec![Alternative { start: Some(self.selected_anywhere(selected)), steps: Vec::new() }])
            }
            _ => Err(Error::new("XTSE0340", "a pattern must select nodes, as `chapter/title` or `*[@id]` do")),
        }
    }

    /// Writes `a/(b | c)[d]/e` as `a/b[d]/e` and `a/c[d]/e`, which can be checked from the node upwards. Only the last
    /// union is spread, since all together could give exponentially many paths.
    fn spread(&mut self, steps: &[Step]) -> Result<Vec<Vec<Step>>, Error> {
        let mut whole = steps.to_vec();
        // At the start of a pattern, this test is of the node itself (XSLT 2.0, 5.5.3).
        if let Selection::Along(axis @ Axis::Child, NodeTest::Kind(KindTest::Document(_))) = &mut whole[0].selection {
            *axis = Axis::Itself;
        }
        let union = steps.iter().enumerate().rev().find_map(|(index, step)| match &step.selection {
            Selection::Of(Expr::Union(parts)) => Some((index, parts, &step.predicates)),
            _ => None,
        });
        let Some((index, parts, predicates)) = union else { return Ok(vec![whole]) };
        let is_plain = self.predicates(predicates)?.into_iter().all(|id| self.program.ignores_position(id));
        let spliced = |part: &Expr| match part {
            Expr::Path(inner)
                if is_plain && inner.iter().all(|step| matches!(step.selection, Selection::Along(..))) =>
            {
                let mut path = [&whole[..index], inner].concat();
                path.last_mut()?.predicates.extend_from_slice(predicates);
                Some([&path, &whole[index + 1..]].concat())
            }
            _ => None,
        };
        Ok(parts.iter().map(spliced).collect::<Option<_>>().unwrap_or(vec![whole]))
    }

    fn alternative(&mut self, written: &[Step]) -> Result<Alternative, Error> {
        let is_simple = |step: &Step| matches!(step.selection, Selection::Along(Axis::Child | Axis::Attribute, _));
        let mut first = written.len();
        while first > 0
            && (is_simple(&written[first - 1]) || (written[first - 1] == Step::ANY_DEPTH && first < written.len()))
        {
            first -= 1;
        }
        let (mut steps, mut link) = (Vec::new(), Link::Parent);
        for step in &written[first..] {
            match &step.selection {
                Selection::Along(axis, test) if is_simple(step) => {
                    let plain = AxisStep::new(*axis, self.node_test(*axis, test)?);
                    let step = AxisStep { predicates: self.predicates(&step.predicates)?, ..plain };
                    steps.push(self.pattern_step(std::mem::replace(&mut link, Link::Parent), step));
                }
                _ => link = Link::Ancestor,
            }
        }
        let start = (first > 0).then(|| self.path(&written[..first])).transpose()?;
        Ok(Alternative { start: start.map(|start| self.selected_anywhere(start)), steps })
    }

    fn pattern_step(&mut self, link: Link, step: AxisStep) -> PatternStep {
        let (axis, test) = (step.axis, step.test.clone());
        if step.predicates.iter().all(|&predicate| self.program.ignores_position(predicate)) {
            let predicates = step.predicates.into_iter().map(|predicate| self.program.cached(predicate)).collect();
            return PatternStep { link, axis, test, predicates, among_siblings: None };
        }
        let parent = self.program.add(Op::Step(AxisStep::new(Axis::Parent, Test::ANY)));
        let step = self.program.add(Op::Step(step));
        let siblings = self.join(Some(parent), step);
        PatternStep { link, axis, test, predicates: Vec::new(), among_siblings: Some(self.program.cached(siblings)) }
    }

    /// The nodes that an expression selects from any node of the document, in document order.
    fn selected_anywhere(&mut self, selected: ExprId) -> ExprId {
        let root = self.program.add(Op::Root);
        let all = if selected == root {
            root
        } else if self.program.dependence(selected).reach >= Reach::Root {
            // A union sorts, and refuses what is not a node.
            self.program.add(Op::Union(vec![selected]))
        } else {
            let every_node = self.every_node();
            let attributes =
                self.program.add(Op::Step(AxisStep { is_deep: true, ..AxisStep::new(Axis::Attribute, Test::ANY) }));
            let origins = self.program.add(Op::Union(vec![every_node, attributes]));
            let origins = self.join(Some(root), origins);
            let selected = self.join(Some(origins), selected);
            self.program.add(Op::Union(vec![selected]))
        };
        self.program.cached(all)
    }
}
