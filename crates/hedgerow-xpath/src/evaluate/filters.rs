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
use crate::program::{ExprId, Host, Op, Reach};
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
        if let Some((own, wanted)) = self.join_sides(predicate)
            && let Some(index) = self.index(id, &items, Some(own))?
            && let Some(wanted) = self.strings(Some(wanted), &Focus::default())?
        {
            let found = wanted.iter().filter_map(|text| index.get(text)).flatten().sorted_unstable().dedup();
            // The predicate may ask more of them.
            return self.filtered(&found.map(|&position| items[position].clone()).collect_vec(), predicate);
        }
        self.filtered(&items, predicate)
    }

    /// If the predicate holds only where a join does: the side of that which depends on the item alone, and the side
    /// which does not depend on it.
    fn join_sides(&self, predicate: ExprId) -> Option<(ExprId, ExprId)> {
        let (left, right) = match *self.program.op(predicate) {
            _ if self.program.dependence(predicate).is_positional => return None,
            Op::General(Comparison::Equal, _, left, right) | Op::Value(Comparison::Equal, left, right) => (left, right),
            Op::Boolean(inner) => return self.join_sides(inner),
            Op::And(Host::Xslt, ref parts) => return parts.iter().find_map(|&part| self.join_sides(part)),
            _ => return None,
        };
        [(left, right), (right, left)].into_iter().find(|&(own, wanted)| {
            self.program.dependence(own).is_pure() && self.program.dependence(wanted).reach == Reach::Nothing
        })
    }

    /// Whether `=` holds between few values and many that are kept, as in `@ref = //@id`, if an index can tell.
    pub(super) fn looked_up(&mut self, many: ExprId, items: &Sequence, few: &[Item]) -> Result<Option<bool>, Error> {
        let Some(index) = self.index(many, items, None)? else { return Ok(None) };
        let mut is_found = false;
        for item in few {
            let Some(texts) = self.strings(None, &Focus::on(item.clone()))? else { return Ok(None) };
            is_found |= texts.iter().any(|text| index.contains_key(text));
        }
        Ok(Some(is_found))
    }

    /// The values of an expression or else of the context item, if all compare as strings. An error is left for the plain way to meet in its turn.
    fn strings(&mut self, id: Option<ExprId>, focus: &Focus) -> Result<Option<Vec<Arc<str>>>, Error> {
        let text = |item: &Item| match item {
            Item::Atomic(Atomic::Untyped(text) | Atomic::String(text, _)) => Some(text.clone()),
            _ => None,
        };
        let items = id.map_or_else(|| Ok(focus.item()?.clone().into()), |id| self.value(id, focus));
        match items.and_then(|items| self.atomized(items)) {
            Ok(values) => Ok(values.iter().map(text).collect()),
            Err(error) if error.is_exhausted() => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// The index of the items by the strings of `own`, once the operation `user` has met them before.
    fn index(
        &mut self,
        user: ExprId,
        items: &Sequence,
        own: Option<ExprId>,
    ) -> Result<Option<Rc<TextIndex<usize>>>, Error> {
        let Some(items) = items.as_shared().filter(|items| items.len() >= FEW_ITEMS) else { return Ok(None) };
        let index = match self.memory.joins.get(&(user, own)).filter(|join| Arc::ptr_eq(&join.items, items)) {
            Some(Join { index: Some(index), .. }) => return Ok(index.clone()),
            Some(_) => Some(self.build_index(items, own)?.map(Rc::new)),
            None => None,
        };
        self.memory.joins.insert((user, own), Join { items: items.clone(), index: index.clone() });
        Ok(index.flatten())
    }

    fn build_index(&mut self, items: &[Item], own: Option<ExprId>) -> Result<Option<TextIndex<usize>>, Error> {
        let mut index = TextIndex::default();
        for (position, item) in items.iter().enumerate() {
            let Some(texts) = self.strings(own, &Focus::on(item.clone()))? else { return Ok(None) };
            texts.into_iter().for_each(|text| index.entry(text).or_default().push(position));
        }
        Ok(Some(index))
    }
}
