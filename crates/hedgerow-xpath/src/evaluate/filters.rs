//! Predicates, and the index that spares a filter from looking at each item.
//!
//! `//*[@id = current()/@ref]` filters the same items each time, by a string of each against a string that depends on
//! none of them. That is a join. The second time that the filter meets those items, it notes where each `@id` stands, and
//! from then on looks the wanted string up.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::evaluator::{Evaluator, Focus, Join, TextIndex};
use crate::atomic::Atomic;
use crate::error::Error;
use crate::program::{ExprId, Op, Reach};
use crate::sequence::{Item, Sequence};
use crate::syntax::Comparison;

/// Fewer items than this are not worth an index.
const FEW_ITEMS: usize = 8;

impl Evaluator<'_> {
    /// Whether a predicate keeps the context item. A number stands for a position.
    pub(super) fn keeps(&mut self, predicate: ExprId, focus: &Focus) -> Result<bool, Error> {
        if self.program.ignores_position(predicate) {
            return self.truth(predicate, focus);
        }
        let value = self.value(predicate, focus)?;
        match &*value {
            [Item::Atomic(number)] if number.is_numeric() => number.equals(&Atomic::integer(focus.position as i64)),
            _ => value.effective_boolean(),
        }
    }

    pub(super) fn filtered(&mut self, items: &[Item], predicate: ExprId) -> Result<Sequence, Error> {
        let focus_at =
            |index: usize| Focus { item: Some(items[index].clone()), position: index + 1, size: items.len() };
        // `$items[$n]` and `$items[last()]` need no look at the other items.
        let dependence = self.program.dependence(predicate);
        let is_constant = dependence.reach == Reach::Nothing && !dependence.is_positional;
        if !items.is_empty() && (is_constant || *self.program.op(predicate) == Op::Last) {
            let value = self.value(predicate, &focus_at(0))?;
            if let [Item::Atomic(Atomic::Integer(position, _))] = *value {
                let index = usize::try_from(position).ok().and_then(|position| position.checked_sub(1));
                return Ok(index.and_then(|index| items.get(index)).cloned().into_iter().collect());
            }
        }
        let mut kept = Sequence::EMPTY;
        for (index, item) in items.iter().enumerate() {
            if self.keeps(predicate, &focus_at(index))? {
                kept.push(item.clone());
            }
        }
        Ok(kept)
    }

    pub(super) fn filter(
        &mut self,
        id: ExprId,
        base: ExprId,
        predicate: ExprId,
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let items = self.value(base, focus)?;
        if let Some(shared) = items.as_shared().filter(|items| items.len() >= FEW_ITEMS)
            && let Some((own, wanted)) = self.join_sides(predicate)
            && let Some(index) = self.index(id, shared, own)?
            && let Some(wanted) = self.strings(wanted, &Focus::default())?
        {
            let found = wanted.iter().filter_map(|text| index.get(text)).flatten().sorted_unstable().dedup();
            let found: Sequence = found.map(|&position| items[position].clone()).collect();
            return self.spend(found.len()).map(|()| found);
        }
        self.filtered(&items, predicate)
    }

    /// If the predicate is a join: the side that depends on the item alone, and the one that does not depend on it.
    fn join_sides(&self, predicate: ExprId) -> Option<(ExprId, ExprId)> {
        let Op::General(Comparison::Equal, _, left, right) = *self.program.op(predicate) else { return None };
        [(left, right), (right, left)].into_iter().find(|&(own, wanted)| {
            let wanted = self.program.dependence(wanted);
            self.program.dependence(own).is_pure() && wanted.reach == Reach::Nothing && !wanted.is_positional
        })
    }

    /// The values of an expression, if all compare as strings. An error is left for the plain way to meet in its turn.
    fn strings(&mut self, id: ExprId, focus: &Focus) -> Result<Option<Vec<Arc<str>>>, Error> {
        let text = |item: &Item| match item {
            Item::Atomic(Atomic::Untyped(text) | Atomic::String(text, _)) => Some(text.clone()),
            _ => None,
        };
        match self.value(id, focus).and_then(|items| self.atomized(items)) {
            Ok(values) => Ok(values.iter().map(text).collect()),
            Err(error) if error.is_exhausted() => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn index(
        &mut self,
        filter: ExprId,
        items: &Arc<[Item]>,
        own: ExprId,
    ) -> Result<Option<Rc<TextIndex<usize>>>, Error> {
        let index = match self.memory.joins.get(&filter).filter(|join| Arc::ptr_eq(&join.items, items)) {
            Some(Join { index: Some(index), .. }) => return Ok(index.clone()),
            Some(_) => Some(self.build_index(items, own)?.map(Rc::new)),
            None => None,
        };
        self.memory.joins.insert(filter, Join { items: items.clone(), index: index.clone() });
        Ok(index.flatten())
    }

    fn build_index(&mut self, items: &[Item], own: ExprId) -> Result<Option<TextIndex<usize>>, Error> {
        let mut index = TextIndex::default();
        for (position, item) in items.iter().enumerate() {
            let Some(texts) = self.strings(own, &Focus::on(item.clone()))? else { return Ok(None) };
            texts.into_iter().for_each(|text| index.entry(text).or_default().push(position));
        }
        Ok(Some(index))
    }
}
