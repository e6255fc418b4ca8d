//! Each suspect is tried by itself, so that its witness shows it and no other. These are the models to try it on.
//!
//! Where `b` became `b+` in `(a, b) | (c, d) | (e, b) | ...`, only `(a, b+) | (e, b+)` can accept anything new, and
//! most likely `a, b+` alone shows it. In a model with thousands of alternatives, that is much less to search.

use std::rc::Rc;

use hedgerow_grammar::{Direction, Expr, ExprId, Grammar, Has, Memo};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Suspect;
use crate::rewriting::Change;

/// A model with more leaves is cut down to what has changed.
const LARGE: usize = 200;
/// One with more than this is first tried in a small sample.
const VAST: usize = 1000;
/// How many members of a choice, and optional members of a list, a sample keeps.
const SAMPLED: usize = 8;

/// Parts of a model, each with what it became.
type Pairs = [(ExprId, ExprId)];

/// Makes the variants of the changes of one stage.
#[derive(Default)]
pub(super) struct Variants {
    /// The variant for each model and each replacement in it.
    known: FxHashMap<(ExprId, Box<Pairs>), ExprId>,
    /// Each expression, with one that it is a direct part of. They are sorted.
    users: Vec<(ExprId, ExprId)>,
    /// For each replacement, the expressions that hold one of its parts at any depth.
    holders: FxHashMap<Box<Pairs>, Rc<FxHashSet<ExprId>>>,
    /// The results of [`Variants::thin`].
    thinned: Memo,
}

/// The replacement of some parts, in just the expressions that hold them.
struct Replacement {
    holders: Rc<FxHashSet<ExprId>>,
    done: Memo,
}

impl Replacement {
    /// The expression with the parts replaced.
    fn applied(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        grammar.rewrite(id, &mut self.done, &mut |_, part| (!self.holders.contains(&part)).then_some(part))
    }

    /// The operands that the replacement changes.
    fn affected(&self, grammar: &Grammar, id: ExprId) -> Vec<ExprId> {
        grammar.operands(id).iter().copied().filter(|part| self.holders.contains(part)).collect()
    }

    /// A subset of the changed expression that has every word which it did not accept before.
    fn new_words(&mut self, grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let affected = self.affected(grammar, id);
        let new_words = match (&grammar[id], &affected[..]) {
            // An alternative that did not change accepts nothing new.
            (Expr::Choice(_) | Expr::Noted(..), _) => {
                let members = affected.into_iter().map(|member| self.new_words(grammar, member, memo)).collect_vec();
                grammar.choice(members)
            }
            // With one changed member, a new word must be new there. With several, it may be new in any of them.
            (Expr::Seq(_) | Expr::Interleave(_), &[only]) => grammar
                .map_parts(id, |grammar, part| if part == only { self.new_words(grammar, part, memo) } else { part }),
            _ => self.applied(grammar, id),
        };
        *memo.entry(id).or_insert(new_words)
    }
}

impl Variants {
    /// Whether the suspect is to blame for the whole change.
    pub fn is_whole(change: &Change, suspect: &Suspect) -> bool {
        suspect.parts.is_empty() || change.suspects.len() == 1
    }

    fn replacement(&mut self, grammar: &Grammar, pairs: &Pairs) -> Replacement {
        // Built once, so that finding what holds a part costs no walk over the whole model.
        if self.users.is_empty() {
            let uses = grammar.exprs().flat_map(|(id, _)| grammar.parts(id).into_iter().map(move |part| (part, id)));
            self.users = uses.sorted_unstable().collect();
        }
        let users = &self.users;
        let holders = self.holders.entry(pairs.into()).or_insert_with(|| {
            let mut holders = FxHashSet::default();
            let mut pending = pairs.iter().map(|pair| pair.0).collect_vec();
            while let Some(id) = pending.pop() {
                if holders.insert(id) {
                    let above = users[users.partition_point(|entry| entry.0 < id)..].iter();
                    pending.extend(above.take_while(|entry| entry.0 == id).map(|entry| entry.1));
                }
            }
            Rc::new(holders)
        });
        Replacement { holders: holders.clone(), done: pairs.iter().copied().collect() }
    }

    /// The model with only what the suspect is to blame for, or as much of a wider one as can accept anything new.
    pub fn of(&mut self, grammar: &mut Grammar, change: &Change, suspect: &Suspect) -> ExprId {
        if Self::is_whole(change, suspect) {
            return change.after;
        }
        let key = (change.before, suspect.parts[..].into());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        // A rewrite takes what its memo has, so filling that with the pairs makes the replacement.
        let memo = &mut suspect.parts.iter().copied().collect();
        let variant = if change.direction == Direction::Wider && grammar.size(change.before) > LARGE {
            self.replacement(grammar, &suspect.parts).new_words(grammar, change.before, memo)
        } else {
            grammar.rewrite(change.before, memo, &mut |_, _| None)
        };
        *self.known.entry(key).or_insert(variant)
    }

    /// A small subset of the variant, if the model is vast and was widened. A witness found in it is a true one.
    pub fn sample(&mut self, grammar: &mut Grammar, change: &Change, suspect: &Suspect) -> Option<ExprId> {
        if change.direction != Direction::Wider || grammar.size(change.before) <= VAST {
            return None;
        } else if suspect.parts.is_empty() {
            return Some(self.thin(grammar, change.after));
        }
        let memo = &mut suspect.parts.iter().map(|&(before, after)| (before, self.thin(grammar, after))).collect();
        let mut replacement = self.replacement(grammar, &suspect.parts);
        Some(self.one_way_through(grammar, change.before, &mut replacement, memo))
    }

    /// A subset of the changed expression that leads to one changed part, and has as little as it can beside that.
    fn one_way_through(
        &mut self,
        grammar: &mut Grammar,
        id: ExprId,
        change: &mut Replacement,
        memo: &mut Memo,
    ) -> ExprId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let smallest = change.affected(grammar, id).into_iter().min_by_key(|&part| grammar.size(part));
        let sample = match (&grammar[id], smallest) {
            (_, None) => change.applied(grammar, id),
            (Expr::Choice(_), Some(member)) => self.one_way_through(grammar, member, change, memo),
            (_, Some(chosen)) => grammar.map_parts(id, |grammar, part| match part == chosen {
                true => self.one_way_through(grammar, part, change, memo),
                false if grammar.nullable(part) => ExprId::EMPTY,
                false => self.thin(grammar, part),
            }),
        };
        *memo.entry(id).or_insert(sample)
    }

    /// An expression that accepts some of what this one does, with its long choices and lists cut short.
    fn thin(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if grammar.size(id) <= SAMPLED || grammar.operands(id).is_empty() {
            return id;
        } else if let Some(&known) = self.thinned.get(&id) {
            return known;
        }
        let mut parts = grammar.operands(id).to_vec();
        if matches!(grammar[id], Expr::Choice(_)) {
            parts = parts.into_iter().k_smallest_by_key(SAMPLED, |&part| (grammar.size(part), part)).collect();
        } else {
            // Of a list, only the optional parts that have no children can go: these are its optional attributes.
            let mut optional_attributes = 0;
            parts.retain(|&part| {
                let is_optional_attribute = grammar.nullable(part) && !grammar.has(part, Has::CHILDREN);
                optional_attributes += usize::from(is_optional_attribute);
                !is_optional_attribute || optional_attributes <= SAMPLED
            });
        }
        let parts = parts.into_iter().map(|part| self.thin(grammar, part)).collect_vec();
        let thinned = grammar.rebuild(id, &parts);
        *self.thinned.entry(id).or_insert(thinned)
    }
}
