//! Compiles paths, and arranges their steps so that they run quickly.
//!
//! `//item[@id = current()/@ref]` is short for `/descendant-or-self::node()/child::item[...]`, which visits every node.
//! Its predicate minds no position, so it becomes `(/descendant::item)[...]`. The part in parentheses is then read from
//! the index of names, is kept for the whole document, and gets an index of its own by `@id`.

use super::compiler::Compiler;
use crate::error::Error;
use crate::program::{AxisStep, ExprId, Op, Reach, Test, Yield};
use crate::syntax::{Axis, Expr, Selection, Step};

impl Compiler<'_> {
    pub(super) fn path(&mut self, steps: &[Step]) -> Result<ExprId, Error> {
        let mut path = None;
        let mut after_double_slash = false;
        for (index, step) in steps.iter().enumerate() {
            if *step == Step::ANY_DEPTH && index + 1 < steps.len() {
                after_double_slash = true;
                continue;
            }
            let predicates = self.predicates(&step.predicates)?;
            let is_plain = predicates.iter().all(|&predicate| self.program.ignores_position(predicate));
            let mut axis_step = None;
            if let Selection::Along(axis, test) = &step.selection {
                axis_step = Some(AxisStep::new(*axis, self.node_test(*axis, test)?));
            }
            match &mut axis_step {
                _ if !std::mem::take(&mut after_double_slash) => {}
                Some(step) if step.axis == Axis::Child && is_plain => step.axis = Axis::Descendant,
                Some(step) if step.axis == Axis::Attribute && is_plain => step.is_deep = true,
                _ => {
                    let every_node = self.every_node();
                    path = Some(self.join(path, every_node));
                }
            }
            path = Some(match (axis_step, &step.selection) {
                (Some(step), _) => self.axis_step(path, AxisStep { predicates, ..step }),
                (None, Selection::Of(primary)) => {
                    let primary = self.expression(primary)?;
                    let filtered = self.filtered(primary, predicates);
                    self.join(path, filtered)
                }
                (None, _) => self.program.add(Op::Root),
            });
        }
        Ok(path.unwrap_or_else(|| self.program.add(Op::Here)))
    }

    /// `descendant-or-self::node()`
    pub(super) fn every_node(&mut self) -> ExprId {
        self.program.add(Op::Step(AxisStep::new(Axis::DescendantOrSelf, Test::ANY)))
    }

    pub(super) fn predicates(&mut self, written: &[Expr]) -> Result<Vec<ExprId>, Error> {
        let mut predicates = self.all(written)?;
        for predicate in &mut predicates {
            if matches!(self.program.yields(*predicate), Yield::Nodes | Yield::NoNumbers) {
                *predicate = self.program.add(Op::Boolean(*predicate));
            }
        }
        Ok(predicates)
    }

    pub(super) fn join(&mut self, left: Option<ExprId>, right: ExprId) -> ExprId {
        left.map_or(right, |left| self.program.add(Op::Path(left, right)))
    }

    fn filtered(&mut self, base: ExprId, predicates: Vec<ExprId>) -> ExprId {
        predicates.into_iter().fold(base, |base, predicate| self.program.add(Op::Filter(base, predicate)))
    }

    /// Adds a step to a path. Predicates that would stop the path from being kept go outside it, if they can.
    fn axis_step(&mut self, path: Option<ExprId>, mut step: AxisStep) -> ExprId {
        let program = &*self.program;
        let is_lasting = path.is_some_and(|path| program.dependence(path).reach > Reach::ITEM);
        let changing =
            step.predicates.iter().position(|&predicate| !program.dependence(predicate).refocused().is_pure());
        let can_move = |&first: &usize| step.predicates[first..].iter().all(|&moved| program.ignores_position(moved));
        let outside =
            changing.filter(|first| is_lasting && can_move(first)).map(|first| step.predicates.split_off(first));
        let step = self.program.add(Op::Step(step));
        let path = self.join(path, step);
        self.filtered(path, outside.unwrap_or_default())
    }
}
