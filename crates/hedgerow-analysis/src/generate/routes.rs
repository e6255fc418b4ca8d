//! The cheapest way to make a match that passes through a given part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has};
use rustc_hash::FxHashMap;

/// For each part below a root: what a match must hold besides it, and the part above it.
#[derive(Debug)]
pub struct Routes(FxHashMap<ExprId, (u64, ExprId)>);

impl Routes {
    /// The routes from `root` to the elements of that one model, by the grammar's `costs`.
    pub fn within_model(grammar: &Grammar, costs: &[Option<u64>], root: ExprId) -> Self {
        Self::with_tolls(grammar, costs, root, false, |_, _| 0)
    }

    /// The routes from `root` to the elements and attributes at any depth below it.
    pub fn at_any_depth(grammar: &Grammar, costs: &[Option<u64>], root: ExprId) -> Self {
        Self::with_tolls(grammar, costs, root, true, |_, _| 0)
    }

    /// The routes where a step from an expression down to one of its parts costs a toll besides. With `deep` they go on
    /// into the content of elements.
    pub fn with_tolls(
        grammar: &Grammar,
        costs: &[Option<u64>],
        root: ExprId,
        deep: bool,
        toll: impl Fn(ExprId, ExprId) -> u64,
    ) -> Self {
        // Dijkstra's algorithm. A part that has no match has no cost, and gets no route.
        let mut routes = FxHashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0_u64, root, root))]);
        while let Some(Reverse((extra, id, above))) = queue.pop() {
            let Some(cost) = costs[id.index()].filter(|_| !routes.contains_key(&id)) else { continue };
            routes.insert(id, (extra, above));
            if let Some(rule) = grammar.rule_of(id).filter(|_| deep) {
                queue.push(Reverse((
                    extra.saturating_add(1 + toll(id, grammar[rule].content)),
                    grammar[rule].content,
                    id,
                )));
            }
            let wanted = if deep { Has::ELEMENTS | Has::ATTRIBUTES } else { Has::ELEMENTS };
            for &part in
                grammar.operands(id).iter().filter(|&&part| grammar.has(part, wanted) && !routes.contains_key(&part))
            {
                // A choice needs nothing but the part. Anything else needs the rest of its own smallest match.
                let beside = if matches!(grammar[id], Expr::Choice(_)) {
                    0
                } else {
                    cost.saturating_sub(costs[part.index()].unwrap_or(0))
                };
                queue.push(Reverse((extra.saturating_add(beside).saturating_add(toll(id, part)), part, id)));
            }
        }
        Self(routes)
    }

    /// How many elements and attributes a match must hold besides the part.
    pub fn extra(&self, target: ExprId) -> Option<u64> {
        self.0.get(&target).map(|entry| entry.0)
    }

    /// The parts from the root down to the target.
    pub fn route(&self, target: ExprId) -> Option<Vec<ExprId>> {
        self.0.get(&target)?;
        let mut route: Vec<_> =
            // The root is recorded as standing above itself.
            std::iter::successors(Some(target), |id| Some(self.0[id].1).filter(|above| above != id)).collect();
        route.reverse();
        Some(route)
    }
}
