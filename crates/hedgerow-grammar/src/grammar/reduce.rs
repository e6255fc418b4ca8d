//! The size of the smallest match of everything, and with it, what can match at all.

use std::collections::BTreeMap;

use super::{Expr, ExprId, Grammar, Memo};

impl Grammar {
    /// For each expression, the fewest elements and attributes in a match; `None` if it has no finite one.
    pub fn costs(&self) -> Vec<Option<u64>> {
        self.costs_by(|_| 1)
    }

    /// The same, where each element and attribute counts as much as `weight` says, which is at least one.
    ///
    /// This is Knuth's generalization of Dijkstra's algorithm: a choice is settled by its cheapest part, and any other
    /// node once all its parts are.
    pub fn costs_by(&self, weight: impl Fn(ExprId) -> u64) -> Vec<Option<u64>> {
        let count = self.expr_count();
        // The users of each expression are a linked list in `links`, which saves a vector for each.
        let mut last_link = vec![u32::MAX; count];
        let mut links = Vec::with_capacity(2 * count);
        // How many more of its parts must be settled before an expression is.
        let mut waiting = vec![0; count];
        let mut costs = vec![None; count];
        // The cost of each expression so far: its weight if it is an element or an attribute, plus that of its settled parts.
        let mut sums = vec![0_u64; count];
        // The expressions whose cost is known but not yet passed on, by cost. There are few distinct costs, so this is
        // quicker than a heap.
        let mut ready = BTreeMap::<u64, Vec<ExprId>>::new();
        for (id, expr) in self.exprs() {
            let needs = match expr {
                Expr::NotAllowed => continue,
                Expr::Element(rule) if self.label(*rule).is_empty() => continue,
                Expr::Element(rule) => std::slice::from_ref(&self[*rule].content),
                Expr::Repeat(_, occurs) if occurs.min == 0 => &[],
                _ => self.operands(id),
            };
            for part in needs {
                let earlier = std::mem::replace(&mut last_link[part.index()], links.len() as u32);
                links.push((id, earlier));
            }
            waiting[id.index()] = if matches!(expr, Expr::Choice(_)) { 1 } else { needs.len() };
            sums[id.index()] = if matches!(expr, Expr::Element(_) | Expr::Attribute(..)) { weight(id) } else { 0 };
            if needs.is_empty() {
                ready.entry(sums[id.index()]).or_default().push(id);
            }
        }
        while let Some(mut cheapest) = ready.first_entry() {
            let cost = *cheapest.key();
            let Some(id) = cheapest.get_mut().pop() else {
                cheapest.remove();
                continue;
            };
            costs[id.index()] = Some(cost);
            let link = |index: u32| links.get(index as usize);
            for &(user, _) in std::iter::successors(link(last_link[id.index()]), |entry| link(entry.1)) {
                // A choice that a cheaper part has settled waits for nothing more.
                let Some(left) = waiting[user.index()].checked_sub(1) else { continue };
                let times = if let Expr::Repeat(_, occurs) = self[user] { occurs.min } else { 1 };
                waiting[user.index()] = left;
                sums[user.index()] = sums[user.index()].saturating_add(cost.saturating_mul(times));
                if left == 0 {
                    ready.entry(sums[user.index()]).or_default().push(user);
                }
            }
        }
        costs
    }

    /// Removes every use of a rule that derives no finite tree.
    pub fn reduce(&mut self) {
        let costs = self.costs();
        let before = self.reachable();
        let memo = &mut Memo::default();
        let is_possible = |id: ExprId| costs[id.index()].is_some();
        // Most grammars have no such rule, and then no model need be walked.
        if before.iter().all(|&rule| is_possible(self[rule].content) && !self.label(rule).is_empty()) {
            return;
        }
        // An impossible rule keeps its content, in which a comparison can find the edit that made it so.
        let possible = before.into_iter().filter(|&rule| is_possible(self[rule].content)).map(Some);
        for owner in [None].into_iter().chain(possible).collect::<Vec<_>>() {
            let model = self.map_leaves(self.model(owner), super::Has::ELEMENTS, memo, &mut |_, leaf| {
                if is_possible(leaf) { leaf } else { ExprId::NOT_ALLOWED }
            });
            self.set_model(owner, model);
        }
    }
}
