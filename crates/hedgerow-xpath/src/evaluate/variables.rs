//! Variables, clauses, calls of defined functions, and values that are kept.

use super::evaluator::{Evaluator, Focus, Lazy};
use crate::atomic::Atomic;
use crate::error::Error;
use crate::program::{ExprId, Extent, FunctionId, Reach, VariableId};
use crate::sequence::{Item, Node, Sequence, TreeId};
use crate::syntax::Binder;

impl Evaluator<'_> {
    /// Moves the focus, which is the context item of each expression and what `current()` gives.
    pub fn focus(&mut self, node: Option<Node>) {
        self.current = node;
        for variable in self.set_at_focus.drain(..) {
            self.variables[variable.0 as usize] = Lazy::Unset;
        }
    }

    /// Gives a value to a variable of the extent [`Extent::Given`]. Until then it is the empty sequence.
    pub fn set(&mut self, variable: VariableId, values: Vec<Atomic>) {
        *self.slot(variable) = Lazy::Ready(Ok(values.into_iter().collect::<Sequence>().shared()));
    }

    fn slot(&mut self, variable: VariableId) -> &mut Lazy {
        let index = variable.0 as usize;
        if self.variables.len() <= index {
            self.variables.resize(index + 1, Lazy::Unset);
        }
        &mut self.variables[index]
    }

    /// Does work that sees none of the local variables so far, with `current()` on this node.
    pub(super) fn apart<T>(&mut self, current: Option<Node>, work: impl FnOnce(&mut Self, &Focus) -> T) -> T {
        let outer = (self.frame, self.current);
        (self.frame, self.current) = (self.locals.len(), current);
        let result = work(self, &current.map(Focus::on).unwrap_or_default());
        self.locals.truncate(self.frame);
        (self.frame, self.current) = outer;
        result
    }

    pub(super) fn variable(&mut self, variable: VariableId) -> Result<Sequence, Error> {
        match self.slot(variable) {
            Lazy::Ready(value) => return value.clone(),
            Lazy::Computing => return Err(Error::new("XTDE0640", "a variable is defined by itself")),
            _ => {}
        }
        let declared = &self.program.variables[variable.0 as usize];
        let Some(definition) = declared.value else { return Ok(Sequence::EMPTY) };
        let mut node = Some(Node { tree: TreeId::MAIN, id: self.trees[0].root });
        if declared.extent == Extent::Focus {
            self.set_at_focus.push(variable);
            node = self.current;
        }
        *self.slot(variable) = Lazy::Computing;
        let value = self.apart(node, |this, focus| this.value(definition, focus)).map(Sequence::shared);
        *self.slot(variable) = Lazy::Ready(value.clone());
        value
    }

    pub(super) fn local(&mut self, local: u32) -> Result<Sequence, Error> {
        let index = self.frame + local as usize;
        let (definition, focus) = match &self.locals[index] {
            Lazy::Ready(value) => return value.clone(),
            Lazy::Delayed(definition, focus) => (*definition, focus.clone()),
            Lazy::Unset | Lazy::Computing => unreachable!("a local variable is bound with its value"),
        };
        // The definition numbers its own variables from this one on, so the later ones must make room.
        let later = self.locals.split_off(index);
        let value = self.value(definition, &focus).map(Sequence::shared);
        self.locals.extend(later);
        self.locals[index] = Lazy::Ready(value.clone());
        value
    }

    fn bound<T>(&mut self, value: Lazy, work: impl FnOnce(&mut Self) -> T) -> T {
        self.locals.push(value);
        let result = work(self);
        self.locals.pop();
        result
    }

    pub(super) fn clause(
        &mut self,
        binder: Binder,
        value: ExprId,
        body: ExprId,
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        if binder == Binder::Let {
            return self.bound(Lazy::Delayed(value, focus.clone()), |this| this.value(body, focus));
        }
        let mut results = Sequence::EMPTY;
        for item in self.value(value, focus)?.iter() {
            let item = Lazy::Ready(Ok(item.clone().into()));
            if binder == Binder::For {
                let more = self.bound(item, |this| this.value(body, focus))?;
                self.extend(&mut results, more)?;
            } else if self.bound(item, |this| this.truth(body, focus))? == (binder == Binder::Some) {
                return Ok((binder == Binder::Some).into());
            }
        }
        Ok(if binder == Binder::For { results } else { (binder == Binder::Every).into() })
    }

    pub(super) fn invoke(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let undefined = || Error::new("XPST0017", "a function is declared, but has no body");
        let body = self.program.functions[function.0 as usize].ok_or_else(undefined)?;
        let values = arguments.iter().map(|&argument| Ok(Lazy::Ready(Ok(self.value(argument, focus)?.shared()))));
        let values = values.collect::<Result<Vec<_>, Error>>()?;
        self.apart(None, |this, no_focus| {
            this.locals.extend(values);
            this.value(body, no_focus)
        })
    }

    /// The value of an expression that is kept for as long as the node that it reaches stays the same.
    pub(super) fn cached(&mut self, id: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        let node = focus.item.as_ref().and_then(Item::node);
        let decisive = match self.program.dependence(id).reach {
            Reach::Nothing => Some(None),
            Reach::Root => node.map(|node| Some(self.root(node))),
            Reach::Ancestor(levels) => node.and_then(|node| self.lineage(node).nth(levels as usize)).map(Some),
        };
        let Some(decisive) = decisive else { return self.value(id, focus) };
        if let Some((_, value)) = self.memory.values.get(&id).filter(|kept| kept.0 == decisive) {
            return value.clone();
        }
        let value = self.value(id, focus).map(Sequence::shared);
        self.memory.values.insert(id, (decisive, value.clone()));
        value
    }
}
