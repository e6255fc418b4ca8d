//! The elements that use a definition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use hedgerow_grammar::{Expr, ExprId, Grammar};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::paths::{PathsFromRoot, penalty_within};
use crate::items::named_type;
use crate::versions::{Versions, body};

pub(super) struct Owners {
    /// Sorted pairs of an expression and one that holds it: an operator, or an element whose content it is.
    uses: Vec<(ExprId, ExprId)>,
    /// For each expression, whether a root leads to it without an `xsi:type`.
    is_plain: Vec<bool>,
}

impl Owners {
    pub fn new(versions: &Versions<'_>) -> Self {
        let grammar = &versions.grammar;
        let mut seen = vec![false; grammar.expr_count()];
        let mut uses = Vec::new();
        let mut walk = |mut pending: Vec<ExprId>, seen: &mut Vec<bool>, is_entered: &mut dyn FnMut(ExprId) -> bool| {
            while let Some(id) = pending.pop() {
                if !seen[id.index()] && is_entered(id) {
                    seen[id.index()] = true;
                    let parts = if grammar.rule_of(id).is_some() { vec![body(grammar, id)] } else { grammar.parts(id) };
                    uses.extend(parts.iter().map(|&part| (part, id)));
                    pending.extend(parts);
                }
            }
        };
        // The first walk stops at content that names its type, and the second goes on from there.
        let mut typed = Vec::new();
        walk(versions.starts.to_vec(), &mut seen, &mut |id| {
            let is_typed = named_type(grammar, id).is_some();
            typed.extend(is_typed.then_some(id));
            !is_typed
        });
        let is_plain = seen.clone();
        walk(typed, &mut seen, &mut |_| true);
        uses.sort_unstable();
        Self { uses, is_plain }
    }

    pub fn is_used_without_types(&self, id: ExprId) -> bool {
        self.is_plain.get(id.index()) == Some(&true)
    }

    pub fn users(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let uses = self.uses[self.uses.partition_point(|entry| entry.0 < id)..].iter();
        uses.take_while(move |entry| entry.0 == id).map(|entry| entry.1)
    }

    /// The owners of a definition, one for each content that has it. An element is its own owner, and `None` is the
    /// start.
    pub fn of(&self, versions: &Versions<'_>, paths: &PathsFromRoot, side: usize, id: Option<ExprId>) -> Vec<Owner> {
        let grammar = &versions.grammar;
        let owner = |element: Option<ExprId>, penalty: u64, path| {
            let above = element.map_or(Some(0), |element| paths.cost(side, element))?;
            Some(Owner { element, cost: above.saturating_add(penalty), path })
        };
        let Some(definition) = id.filter(|&id| grammar.rule_of(id).is_none()) else {
            return Vec::from_iter(owner(id, 0, Vec::new()));
        };
        // Dijkstra's algorithm, upward from the definition. `below` has the expression from which each was reached.
        let mut below = FxHashMap::default();
        let mut queue = BinaryHeap::from([Reverse((0_u64, definition, None))]);
        let mut owners = Vec::new();
        while let Some(Reverse((penalty, id, from))) = queue.pop() {
            if below.contains_key(&id) || (!versions.have_types && named_type(grammar, id).is_some()) {
                continue;
            }
            below.insert(id, from);
            let (elements, operators): (Vec<_>, Vec<_>) =
                self.users(id).partition(|&user| grammar.rule_of(user).is_some());
            let paired = elements.into_iter().filter(|element| paths.is_paired(side, *element)).map(Some);
            let found = paired.chain((id == versions.starts[side]).then_some(None));
            if let Some(best) =
                found.filter_map(|element| owner(element, penalty, Vec::new())).min_by_key(|owner| owner.cost)
            {
                let mut path = successors(Some(id), |id| below[id]).collect_vec();
                path.reverse();
                owners.push(Owner { path, ..best });
            }
            let step = |user| Reverse((penalty.saturating_add(penalty_within(grammar, user)), user, Some(id)));
            queue.extend(operators.into_iter().map(step));
        }
        owners
    }
}

/// An element that both versions have, and the path from a definition up to its content.
pub(super) struct Owner {
    /// `None` for the start.
    pub element: Option<ExprId>,
    /// How far from natural a document is that has the definition there.
    pub cost: u64,
    path: Vec<ExprId>,
}

impl Owner {
    /// The words of the content that pass through the definition, with `inner` in the place of that.
    pub fn around(&self, grammar: &mut Grammar, inner: ExprId) -> ExprId {
        self.path.iter().tuple_windows().fold(inner, |inner, (&below, &above)| match grammar[above] {
            // The other alternatives do not pass through it.
            Expr::Choice(_) | Expr::Noted(..) => inner,
            _ => grammar.map_parts(above, |_, part| if part == below { inner } else { part }),
        })
    }
}
