//! Walks and rewrites. Expressions share their parts, so each walk visits a part once.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Expr, ExprId, Grammar, Has, RuleId};
use crate::{Annotations, NameSet, Span};

/// The results of one rewrite so far.
pub type Memo = FxHashMap<ExprId, ExprId>;

/// Clearing this many bits takes about as long as putting a leaf into a hash set.
const BITS_FOR_A_LEAF: usize = 4096;
/// A size counts shared parts many times, so it is only trusted this far.
const MOST_LEAVES_RESERVED: usize = 256;

impl Grammar {
    /// The direct parts of an expression, with the value of an attribute and the insides of a value.
    pub fn parts(&self, id: ExprId) -> Vec<ExprId> {
        self.iter_parts(id).collect()
    }

    /// The same as [`Grammar::parts`], for a caller that does not change the grammar meanwhile.
    pub fn iter_parts(&self, id: ExprId) -> impl DoubleEndedIterator<Item = ExprId> {
        let (parts, last) = match &self[id] {
            Expr::Except(base, except) => (std::slice::from_ref(base), Some(*except)),
            Expr::Attribute(_, inner) | Expr::List(inner) => (std::slice::from_ref(inner), None),
            _ => (self.operands(id), None),
        };
        parts.iter().copied().chain(last)
    }

    /// The direct parts of an operator or a note. Attributes and values have none.
    #[inline]
    pub fn operands(&self, id: ExprId) -> &[ExprId] {
        match &self[id] {
            Expr::Seq(parts) | Expr::Choice(parts) | Expr::Interleave(parts) => parts,
            Expr::Repeat(inner, _) | Expr::Noted(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The operands that can make a whole match of the expression alone, because all the others may be empty. In `a?,
    /// b, c*` that is `b`; in `a, b` there is none.
    pub fn alone_in(&self, id: ExprId) -> Vec<ExprId> {
        let parts = self.operands(id).to_vec();
        if !matches!(self[id], Expr::Seq(_) | Expr::Interleave(_)) {
            return parts;
        }
        match parts.iter().copied().filter(|&part| !self.nullable(part)).at_most_one() {
            Ok(required) => required.map_or(parts.clone(), |only| vec![only]),
            Err(_) => Vec::new(),
        }
    }

    /// The expression without the notes around it.
    pub fn peel(&self, mut id: ExprId) -> ExprId {
        while let Expr::Noted(_, inner) = self[id] {
            id = inner;
        }
        id
    }

    /// The distinct leaves of these kinds, in order.
    pub fn leaves(&self, id: ExprId, kinds: Has) -> Vec<ExprId> {
        let mut found = Vec::with_capacity(self.size(id).min(MOST_LEAVES_RESERVED));
        // A bit for each older expression is the quickest set, unless only a few of them are met.
        if id.index() / BITS_FOR_A_LEAF < self.size(id) {
            let mut seen = FixedBitSet::with_capacity(id.index() + 1);
            self.new_leaves(&[id], kinds, &mut |part| !seen.put(part.index()), &mut found);
        } else {
            let mut seen = FxHashSet::with_capacity_and_hasher(2 * self.size(id), FxBuildHasher);
            self.new_leaves(&[id], kinds, &mut |part| seen.insert(part), &mut found);
        }
        found
    }

    /// The same for many expressions together.
    pub fn leaves_of_all(&self, ids: &[ExprId], kinds: Has) -> Vec<ExprId> {
        let mut seen = FixedBitSet::with_capacity(self.expr_count());
        let mut found = Vec::new();
        self.new_leaves(ids, kinds, &mut |part| !seen.put(part.index()), &mut found);
        found
    }

    /// Appends the leaves of these kinds in the parts, but enters only those for which `is_new` is true.
    fn new_leaves(
        &self,
        parts: &[ExprId],
        kinds: Has,
        is_new: &mut impl FnMut(ExprId) -> bool,
        found: &mut Vec<ExprId>,
    ) {
        for &part in parts {
            if self.has(part, kinds) && is_new(part) {
                match self.operands(part) {
                    [] => found.push(part),
                    inner => self.new_leaves(inner, kinds, is_new, found),
                }
            }
        }
    }

    /// What the author said of an element or a note.
    pub fn annotations(&self, id: ExprId) -> Option<&Annotations> {
        match self[id] {
            Expr::Element(rule) => Some(&self[rule].annotations),
            Expr::Noted(note, _) => Some(&self[note].annotations),
            _ => None,
        }
    }

    /// The rule, if the expression is one element.
    pub fn rule_of(&self, id: ExprId) -> Option<RuleId> {
        if let Expr::Element(rule) = self[id] { Some(rule) } else { None }
    }

    /// The distinct rules that an expression names, in order.
    pub fn children(&self, id: ExprId) -> Vec<RuleId> {
        self.leaves(id, Has::ELEMENTS).into_iter().filter_map(|leaf| self.rule_of(leaf)).collect()
    }

    /// Of the namespaces that a root can have, the one with the most elements. A module may bring a root of its own.
    pub fn main_namespace(&self) -> Arc<str> {
        let names = self.reachable().into_iter().flat_map(|rule| self.label(rule).listed()).unique();
        let sizes = names.counts_by(|name| &name.namespace);
        let roots = self.children(self.start).into_iter().flat_map(|rule| self.label(rule).listed());
        // Roots that are added to those of the examples must not take the lead from them.
        let namespaces = roots.map(|name| &name.namespace).take(if self.origin.is_inferred { 1 } else { usize::MAX });
        // Of several that are equally large, this takes the first, where `max_by_key` would take the last.
        namespaces.min_by_key(|namespace| std::cmp::Reverse(sizes.get(namespace))).cloned().unwrap_or_default()
    }

    /// The rules that the start reaches, breadth first.
    pub fn reachable(&self) -> Vec<RuleId> {
        self.rules_below([self.start], |_| true)
    }

    /// The rules that these expressions reach through those that are entered, breadth first.
    pub fn rules_below(
        &self,
        roots: impl IntoIterator<Item = ExprId>,
        is_entered: impl Fn(RuleId) -> bool,
    ) -> Vec<RuleId> {
        let mut seen = FixedBitSet::with_capacity(self.expr_count());
        let is_new = &mut |id: ExprId| !seen.put(id.index());
        let mut leaves = Vec::new();
        let mut rules = Vec::new();
        roots.into_iter().for_each(|root| self.new_leaves(&[root], Has::ELEMENTS, is_new, &mut leaves));
        // `leaves` is the queue, and `rules` has one entry for each that is done.
        while let Some(rule) = leaves.get(rules.len()).and_then(|&leaf| self.rule_of(leaf)) {
            rules.push(rule);
            if is_entered(rule) {
                self.new_leaves(&[self[rule].content], Has::ELEMENTS, is_new, &mut leaves);
            }
        }
        rules
    }

    /// The owners of all content models: `None` for the start, then the reachable rules.
    pub fn owners(&self) -> Vec<Option<RuleId>> {
        [None].into_iter().chain(self.reachable().into_iter().map(Some)).collect()
    }

    /// Every expression that the start reaches, values included.
    pub fn exprs_in_use(&self) -> Vec<ExprId> {
        let mut seen = vec![false; self.expr_count()];
        let mut found = Vec::new();
        let mut pending = vec![self.start];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                found.push(id);
                pending.extend(self.rule_of(id).map(|rule| self[rule].content));
                pending.extend(self.iter_parts(id).rev());
            }
        }
        found
    }

    /// The names of every element and attribute that the start reaches, each with its place.
    pub fn names_in_use(&self) -> impl Iterator<Item = (&NameSet, Span)> {
        self.exprs_in_use().into_iter().filter_map(|id| match self[id] {
            Expr::Element(rule) => Some((self.label(rule), self.span(id))),
            Expr::Attribute(names, _) => Some((&self[names], self.span(id))),
            _ => None,
        })
    }

    /// The expression with each direct part changed.
    pub fn map_parts(&mut self, id: ExprId, mut change: impl FnMut(&mut Grammar, ExprId) -> ExprId) -> ExprId {
        // Most parts stay as they are, so nothing is allocated until the first one changes.
        let mut changed = |grammar: &mut Grammar, old: &[ExprId]| {
            let (same, first) =
                old.iter().map(|&part| change(grammar, part)).enumerate().find(|&(at, new)| new != old[at])?;
            let mut new = SmallVec::<[ExprId; 8]>::from_slice(old);
            new[same] = first;
            new[same + 1..].iter_mut().for_each(|part| *part = change(grammar, *part));
            Some(grammar.rebuild(id, &new))
        };
        match self[id] {
            Expr::Seq(ref parts) | Expr::Choice(ref parts) | Expr::Interleave(ref parts) => {
                let parts = parts.clone();
                changed(self, &parts)
            }
            Expr::Except(base, except) => changed(self, &[base, except]),
            Expr::Attribute(_, inner) | Expr::List(inner) | Expr::Repeat(inner, _) | Expr::Noted(_, inner) => {
                changed(self, &[inner])
            }
            _ => None,
        }
        .unwrap_or(id)
    }

    /// Rewrites top-down. Where `replace` gives an expression, it takes the place of the whole part.
    pub fn rewrite(
        &mut self,
        id: ExprId,
        memo: &mut Memo,
        replace: &mut impl FnMut(&mut Grammar, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let result = replace(self, id)
            .unwrap_or_else(|| self.map_parts(id, |grammar, part| grammar.rewrite(part, memo, replace)));
        memo.insert(id, result);
        result
    }

    /// Rewrites bottom-up: `change` sees each node after its parts.
    pub fn rewrite_up(
        &mut self,
        id: ExprId,
        memo: &mut Memo,
        change: &mut impl FnMut(&mut Grammar, ExprId) -> ExprId,
    ) -> ExprId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let rebuilt = self.map_parts(id, |grammar, part| grammar.rewrite_up(part, memo, change));
        let result = change(self, rebuilt);
        memo.insert(id, result);
        result
    }

    /// Replaces each leaf of these kinds.
    pub fn map_leaves(
        &mut self,
        id: ExprId,
        kinds: Has,
        memo: &mut Memo,
        change: &mut impl FnMut(&mut Grammar, ExprId) -> ExprId,
    ) -> ExprId {
        self.rewrite(id, memo, &mut |grammar, part| {
            if grammar.has(part, kinds) {
                grammar.operands(part).is_empty().then(|| change(grammar, part))
            } else {
                Some(part)
            }
        })
    }

    /// Replaces each element for which `change` gives an expression.
    pub fn map_elements(
        &mut self,
        id: ExprId,
        memo: &mut Memo,
        mut change: impl FnMut(&mut Grammar, RuleId) -> Option<ExprId>,
    ) -> ExprId {
        self.map_leaves(id, Has::ELEMENTS, memo, &mut |grammar, leaf| {
            grammar.rule_of(leaf).and_then(|rule| change(grammar, rule)).unwrap_or(leaf)
        })
    }

    /// The expression with `empty` in the place of each leaf of these kinds.
    pub fn without(&mut self, id: ExprId, kinds: Has, memo: &mut Memo) -> ExprId {
        self.map_leaves(id, kinds, memo, &mut |_, _| ExprId::EMPTY)
    }

    /// The expression with every note taken out.
    pub fn bare(&mut self, id: ExprId, memo: &mut Memo) -> ExprId {
        self.rewrite_up(id, memo, &mut |grammar, part| grammar.peel(part))
    }

    /// Replaces the start and the content of each reachable rule.
    pub fn map_models(&mut self, mut change: impl FnMut(&mut Grammar, ExprId) -> ExprId) {
        for owner in self.owners() {
            let model = change(self, self.model(owner));
            self.set_model(owner, model);
        }
    }
}
