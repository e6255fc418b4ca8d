//! Interned expressions in a normal form.
//!
//! Only simplifying constructors build terms, so equal ids mean equal languages, and derivatives reach finitely many
//! states. A choice of symbols is one leaf, however many symbols it has.

use std::sync::Arc;

use indexmap::map::Entry;
use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::symbols::{Symbol, SymbolFilter};
use crate::{Occurs, OrderedMap};

/// Sequences up to this length lean right, which makes them canonical. Longer ones are balanced, and so shallow.
const SHORT_SEQUENCE: usize = 16;
/// Flattening stops here, so that a term which doubles at each level stays small.
const WIDEST_FLAT: usize = 50_000;
/// Up to this many members with ordinary symbols, an interleave has few states.
const NARROW_INTERLEAVE: usize = 4;
/// Up to this many members or symbols, a choice is quick to go through.
pub(crate) const NARROW_CHOICE: usize = 32;
/// The alternatives with counters are compared in pairs, and so only while there are at most this many.
const MOST_COUNTERS_COMPARED: usize = 16;

/// A term in a [`Terms`] arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

impl TermId {
    /// Matches nothing.
    pub const FAIL: Self = Self(0);
    /// Matches the empty word.
    pub const EMPTY: Self = Self(1);
}

/// A list of terms. Most are short, and those need no heap.
pub type TermList = SmallVec<[TermId; 8]>;

/// One node of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// No word.
    Fail,
    /// The empty word.
    Empty,
    /// Any one of these symbols, which are sorted.
    OneOf(Arc<[Symbol]>),
    /// A symbol that may stand anywhere in the word, wherever it stands in the term.
    Unordered(Symbol),
    /// One after the other.
    Seq(TermId, TermId),
    /// Any one of these.
    Choice(Arc<[TermId]>),
    /// All of these, shuffled.
    Interleave(Arc<[TermId]>),
    /// A repetition. An optional term is a choice with `Empty` instead.
    Repeat(TermId, Occurs),
}

/// The members of a new term, while they are gathered. The attributes of an element are often some dozens.
type Gathered = SmallVec<[TermId; 64]>;

/// What is known of a term without a walk. It is worked out when the term is interned.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    pub nullable: bool,
    /// Whether it holds an ordinary symbol.
    pub ordered: bool,
    /// Whether it holds an unordered symbol.
    pub unordered: bool,
    /// Whether it has a counter.
    pub counted: bool,
    /// Whether it has an interleave with many members.
    pub wide: bool,
    /// How many leaves it has when written out.
    pub leaves: u32,
    /// The symbols that can be read next: the ordinary ones at the front, and the unordered ones anywhere.
    pub next: SymbolFilter,
}

/// The kinds of derivative that the arena remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Derivative {
    /// [`Terms::derive`]
    Ordered,
    /// [`Terms::derive_unordered`]
    Unordered,
    /// [`Terms::forbid`]
    Forbid,
    /// [`Terms::close`]
    Close,
}

/// What is kept of the reads of one wide choice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reads {
    pub count: usize,
    pub members_by_symbol: Option<Vec<(Symbol, TermId)>>,
}

/// An arena of terms, with their memoized derivatives.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: OrderedMap<Term, Facts>,
    /// The derivative for each term, letter and kind.
    pub(crate) derivatives: FxHashMap<(TermId, TermId, Derivative), TermId>,
    pub(crate) wide_choices: FxHashMap<(TermId, Derivative), Reads>,
    /// The results of [`Terms::union_of`] that are worth keeping.
    unions: FxHashMap<Vec<TermId>, TermId>,
    work: usize,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            nodes: OrderedMap::default(),
            derivatives: FxHashMap::default(),
            wide_choices: FxHashMap::default(),
            unions: FxHashMap::default(),
            work: 0,
        };
        // In this order they get the ids `FAIL` and `EMPTY`.
        terms.intern(Term::Fail);
        terms.intern(Term::Empty);
        terms
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        self.nodes.get_index(id.0 as usize).expect("a term id is used only with the arena that made it").0
    }
}

impl Terms {
    pub(crate) fn facts(&self, id: TermId) -> Facts {
        self.nodes[id.0 as usize]
    }

    /// Whether the term matches the empty word.
    pub fn nullable(&self, id: TermId) -> bool {
        self.facts(id).nullable
    }

    /// Whether the term holds an ordinary symbol.
    pub fn has_ordered(&self, id: TermId) -> bool {
        self.facts(id).ordered
    }

    /// Whether the term holds an unordered symbol.
    pub fn has_unordered(&self, id: TermId) -> bool {
        self.facts(id).unordered
    }

    /// How many leaves the term has when written out.
    pub fn size(&self, id: TermId) -> usize {
        self.facts(id).leaves as usize
    }

    /// A measure of the memory in use, for callers that renew a long-lived arena.
    pub fn weight(&self) -> usize {
        self.nodes.len() + self.derivatives.len() + self.wide_choices.len() * NARROW_CHOICE
    }

    /// The steps of work done since the last call, to be charged to a budget.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn count_work(&mut self, steps: usize) {
        self.work += steps;
    }

    fn intern(&mut self, term: Term) -> TermId {
        self.work += 1 + match &term {
            Term::Choice(parts) | Term::Interleave(parts) => parts.len() / 4,
            Term::OneOf(symbols) => symbols.len() / 16,
            _ => 0,
        };
        let entry = self.nodes.entry(term);
        let id = TermId(entry.index() as u32);
        if let Entry::Vacant(slot) = entry {
            // The facts come from those of the parts, which cannot be read while the entry is held.
            slot.insert(Facts::default());
            self.nodes[id.0 as usize] = self.facts_of(&self[id]);
        }
        id
    }

    fn facts_of(&self, term: &Term) -> Facts {
        let all = |parts: &[TermId]| {
            parts.iter().map(|&part| self.facts(part)).fold(Facts { nullable: true, ..Facts::default() }, |a, b| {
                Facts {
                    nullable: a.nullable && b.nullable,
                    ordered: a.ordered || b.ordered,
                    unordered: a.unordered || b.unordered,
                    counted: a.counted || b.counted,
                    wide: a.wide || b.wide,
                    leaves: a.leaves.saturating_add(b.leaves),
                    next: a.next | b.next,
                }
            })
        };
        match term {
            Term::Fail => Facts::default(),
            Term::Empty => all(&[]),
            Term::OneOf(symbols) => {
                Facts { ordered: true, leaves: 1, next: SymbolFilter::of(symbols), ..Facts::default() }
            }
            Term::Unordered(symbol) => {
                Facts { unordered: true, leaves: 1, next: SymbolFilter::of(&[*symbol]), ..Facts::default() }
            }
            Term::Seq(first, rest) if self.nullable(*first) || self.has_unordered(*rest) => all(&[*first, *rest]),
            Term::Seq(first, rest) => Facts { next: self.facts(*first).next, ..all(&[*first, *rest]) },
            Term::Interleave(parts) => {
                let facts = all(parts);
                let is_wide = || parts.iter().filter(|&&part| self.has_ordered(part)).nth(NARROW_INTERLEAVE).is_some();
                Facts { wide: facts.wide || is_wide(), ..facts }
            }
            Term::Choice(parts) => Facts { nullable: parts.iter().any(|&part| self.nullable(part)), ..all(parts) },
            Term::Repeat(body, occurs) => {
                let body = self.facts(*body);
                Facts { nullable: occurs.min == 0, counted: body.counted || occurs.is_counter(), ..body }
            }
        }
    }

    /// Any one of the symbols. Such a term also serves as a letter: one child that is all those symbols at once.
    pub fn one_of(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> TermId {
        let mut symbols: SmallVec<[Symbol; 8]> = symbols.into_iter().collect();
        // They often come in sorted runs, which a stable sort only merges.
        symbols.sort();
        symbols.dedup();
        if symbols.is_empty() { TermId::FAIL } else { self.intern(Term::OneOf(symbols[..].into())) }
    }

    /// Whether the term has a counter.
    pub fn has_counter(&self, id: TermId) -> bool {
        self.facts(id).counted
    }

    /// Whether the term has an interleave with many members that hold ordinary symbols.
    pub fn has_wide_interleave(&self, id: TermId) -> bool {
        self.facts(id).wide
    }

    /// The symbols of a [`Term::OneOf`]; none for any other term.
    pub fn symbols_of(&self, leaf: TermId) -> &[Symbol] {
        if let Term::OneOf(symbols) = &self[leaf] { symbols } else { &[] }
    }

    /// A symbol that may stand anywhere.
    pub fn unordered(&mut self, symbol: Symbol) -> TermId {
        self.intern(Term::Unordered(symbol))
    }

    /// `first`, then `rest`. Unordered parts move out, into an interleave around the sequence.
    pub fn seq(&mut self, first: TermId, rest: TermId) -> TermId {
        match (first, rest) {
            (TermId::FAIL, _) | (_, TermId::FAIL) => TermId::FAIL,
            (TermId::EMPTY, other) | (other, TermId::EMPTY) => other,
            _ if self.has_unordered(first) || self.has_unordered(rest) => self.seq_all([first, rest]),
            _ => self.ordered_seq(first, rest),
        }
    }

    /// The sequence of two terms, with no part moved out.
    fn ordered_seq(&mut self, first: TermId, rest: TermId) -> TermId {
        match self[first] {
            Term::Seq(head, tail) if self.size(first) <= SHORT_SEQUENCE => {
                let rest = self.ordered_seq(tail, rest);
                self.ordered_seq(head, rest)
            }
            // `x*, x*` is `x*`.
            Term::Repeat(_, Occurs::STAR) if first == rest => first,
            _ => self.intern(Term::Seq(first, rest)),
        }
    }

    /// The parts, in order.
    pub fn seq_all(&mut self, parts: impl IntoIterator<Item = TermId>) -> TermId {
        // A part without ordinary symbols has no place in the order, and floats out into an interleave.
        let mut floating = Gathered::new();
        let mut ordered = TermList::new();
        for part in parts {
            match &self[part] {
                Term::Fail => return TermId::FAIL,
                Term::Empty => {}
                _ if !self.has_ordered(part) => floating.push(part),
                Term::Interleave(members) if self.has_unordered(part) => {
                    let (staying, leaving): (TermList, Gathered) = members
                        .iter()
                        .partition_map(|&m| if self.has_ordered(m) { Either::Left(m) } else { Either::Right(m) });
                    floating.extend_from_slice(&leaving);
                    ordered.push(self.interleave(staying));
                }
                _ => ordered.push(part),
            }
        }
        floating.push(self.balanced_seq(&ordered));
        self.interleave(floating.iter().copied())
    }

    fn balanced_seq(&mut self, parts: &[TermId]) -> TermId {
        if parts.len() > 2 * SHORT_SEQUENCE {
            let (left, right) = parts.split_at(parts.len() / 2);
            let left = self.balanced_seq(left);
            let right = self.balanced_seq(right);
            return self.ordered_seq(left, right);
        }
        parts.iter().copied().rev().reduce(|rest, first| self.ordered_seq(first, rest)).unwrap_or(TermId::EMPTY)
    }

    /// Any one of the parts.
    pub fn choice(&mut self, parts: impl IntoIterator<Item = TermId>) -> TermId {
        let mut members = Gathered::new();
        for part in parts {
            match &self[part] {
                Term::Fail => {}
                Term::Choice(inner) => members.extend_from_slice(inner),
                _ => members.push(part),
            }
        }
        self.work += members.len() / 8;
        let is_leaf = |member: &TermId| matches!(self[*member], Term::OneOf(_));
        if members.iter().filter(|member| is_leaf(member)).nth(1).is_some() {
            let leaves = members.iter().copied().filter(is_leaf).collect();
            members.retain(|member| !is_leaf(member));
            members.push(self.union_of(leaves));
        }
        // A choice is a set. Without that, a term would have infinitely many derivatives.
        members.sort_unstable();
        members.dedup();
        self.drop_covered_counters(&mut members);
        // `EMPTY` sorts first. It says nothing beside another member that may be empty.
        if members.first() == Some(&TermId::EMPTY) && members[1..].iter().any(|&member| self.nullable(member)) {
            members.remove(0);
        }
        match members[..] {
            [] => TermId::FAIL,
            [only] => only,
            // `(x+)?` is `x*`.
            [TermId::EMPTY, other] if matches!(self[other], Term::Repeat(_, Occurs { min: 1, .. })) => {
                self.repeat(other, Occurs::OPTIONAL)
            }
            _ => self.intern(Term::Choice(members[..].into())),
        }
    }

    /// One leaf for several. A large one is remembered, since each derivative of a model may ask for it again.
    fn union_of(&mut self, leaves: Vec<TermId>) -> TermId {
        let is_large = leaves.iter().any(|&leaf| self.symbols_of(leaf).len() > NARROW_CHOICE);
        if let Some(&known) = is_large.then(|| self.unions.get(&leaves)).flatten() {
            return known;
        }
        let symbols = leaves.iter().flat_map(|&leaf| self.symbols_of(leaf)).copied().collect_vec();
        let union = self.one_of(symbols);
        self.unions.extend(is_large.then_some((leaves, union)));
        union
    }

    /// Drops `x{0,2}` beside `x{0,3}`. Without this, the derivatives of nested counters grow with every symbol read.
    fn drop_covered_counters(&self, members: &mut Gathered) {
        let counted = members.iter().copied().filter(|&member| self.facts(member).counted).collect_vec();
        if (2..=MOST_COUNTERS_COMPARED).contains(&counted.len()) {
            for small in counted {
                if members.iter().any(|&big| big != small && self.plainly_includes(big, small)) {
                    members.retain(|member| *member != small);
                }
            }
        }
    }

    /// All the parts, shuffled.
    pub fn interleave(&mut self, parts: impl IntoIterator<Item = TermId>) -> TermId {
        let mut members = Gathered::new();
        for part in parts {
            match &self[part] {
                Term::Fail => return TermId::FAIL,
                Term::Empty => {}
                Term::Interleave(inner) if members.len() + inner.len() <= WIDEST_FLAT => {
                    members.extend_from_slice(inner)
                }
                _ => members.push(part),
            }
        }
        // `a* & b*` is `(a | b)*`.
        let free: TermList = members.iter().filter_map(|&member| self.starred_leaf(member)).collect();
        if free.len() > 1 {
            members.retain(|member| self.starred_leaf(*member).is_none());
            let leaf = self.choice(free);
            members.push(self.repeat(leaf, Occurs::STAR));
        }
        members.sort_unstable();
        match members[..] {
            [] => TermId::EMPTY,
            [only] => only,
            _ => self.intern(Term::Interleave(members[..].into())),
        }
    }

    /// The leaf of a term of the form `(a | b)*`.
    pub fn starred_leaf(&self, id: TermId) -> Option<TermId> {
        match self[id] {
            Term::Repeat(body, Occurs::STAR) if matches!(self[body], Term::OneOf(_)) => Some(body),
            _ => None,
        }
    }

    /// The body, repeated.
    pub fn repeat(&mut self, body: TermId, mut occurs: Occurs) -> TermId {
        // Required rounds can all be empty.
        if self.nullable(body) {
            occurs.min = 0;
        }
        match self[body] {
            _ if occurs.max == Some(0) => return TermId::EMPTY,
            Term::Fail if occurs.min > 0 => return TermId::FAIL,
            Term::Fail | Term::Empty => return TermId::EMPTY,
            Term::Repeat(inner, count) => {
                if let Some(total) = count.nested_in(occurs) {
                    return self.repeat(inner, total);
                }
            }
            _ => {}
        }
        match occurs {
            Occurs::ONCE => body,
            Occurs::OPTIONAL => self.choice([TermId::EMPTY, body]),
            Occurs::STAR | Occurs::PLUS => {
                let body = self.without_inner_loops(body);
                self.intern(Term::Repeat(body, occurs))
            }
            _ => self.intern(Term::Repeat(body, occurs)),
        }
    }

    /// Under a star, `(a* | b+)?` says no more than `a | b`, and nor does `a? & b?`.
    fn without_inner_loops(&mut self, body: TermId) -> TermId {
        match self[body].clone() {
            Term::Empty => TermId::FAIL,
            Term::Repeat(inner, occurs) if occurs.min <= 1 => self.without_inner_loops(inner),
            Term::Choice(members) => {
                let members = members.iter().map(|&member| self.without_inner_loops(member)).collect_vec();
                self.choice(members)
            }
            Term::Interleave(members) if self.nullable(body) => {
                let members = members.iter().map(|&member| self.without_inner_loops(member)).collect_vec();
                let are_leaves = members.iter().all(|&member| matches!(self[member], Term::OneOf(_)));
                if are_leaves { self.choice(members) } else { body }
            }
            _ => body,
        }
    }

    /// The direct parts of a term.
    pub fn parts(&self, id: TermId) -> TermList {
        match &self[id] {
            Term::Seq(first, rest) => smallvec![*first, *rest],
            Term::Choice(parts) | Term::Interleave(parts) => TermList::from_slice(parts),
            Term::Repeat(body, _) => smallvec![*body],
            _ => TermList::new(),
        }
    }

    /// A node like `shape` over other parts.
    pub fn rebuild(&mut self, shape: &Term, parts: impl IntoIterator<Item = TermId>) -> TermId {
        match shape {
            Term::Seq(..) => self.seq_all(parts),
            Term::Choice(_) => self.choice(parts),
            Term::Interleave(_) => self.interleave(parts),
            Term::Repeat(_, occurs) => {
                let body = self.seq_all(parts);
                self.repeat(body, *occurs)
            }
            leaf => self.intern(leaf.clone()),
        }
    }

    /// Copies a term from another arena.
    pub fn import(&mut self, from: &Terms, id: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
        if let Some(&copy) = done.get(&id) {
            return copy;
        }
        let parts: TermList = from.parts(id).iter().map(|&part| self.import(from, part, done)).collect();
        let copy = self.rebuild(&from[id], parts);
        done.insert(id, copy);
        copy
    }

    /// Rebuilds a term top-down. Where `replace` gives a term, it takes the place of the whole part.
    pub fn substitute(
        &mut self,
        id: TermId,
        done: &mut FxHashMap<TermId, TermId>,
        replace: &mut impl FnMut(&mut Terms, TermId) -> Option<TermId>,
    ) -> TermId {
        if let Some(&result) = done.get(&id) {
            return result;
        }
        let result = replace(self, id).unwrap_or_else(|| {
            let old = self.parts(id);
            let new: TermList = old.iter().map(|&part| self.substitute(part, done, replace)).collect();
            if new[..] == old[..] { id } else { self.rebuild(&self[id].clone(), new) }
        });
        done.insert(id, result);
        result
    }
}
