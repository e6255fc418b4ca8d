//! What holds of all the content that one model allows. Each question takes one pass over the model.
//!
//! Of `a, (b | (c, a))?`: `a` occurs once or twice, `b` and `c` never occur together, and `b` never comes before `a`.
//! Children are known by their names alone. That is exact, as every part of a reduced grammar matches something.

use std::cell::{Cell, OnceCell};
use std::convert::identity;

use hedgerow_datatypes::{Datatype, Detached, Strings, stable_hash};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, Occurs, OrderedSet, Values};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::items::{Depth, Item, Sort, Thing, items};
use crate::stated::element_mode;

/// The most things whose order one question can be about: the bits of a mask.
pub(crate) const MOST_ORDERED: usize = u64::BITS as usize;

const NEVER: Occurs = Occurs::new(0, Some(0));

/// The content of an element or of a definition, in one version.
pub(crate) struct Model<'a> {
    grammar: &'a Grammar,
    id: ExprId,
    /// The elements and attributes that it names. Those that a wildcard looks up are not among them.
    pub named: OrderedSet<Thing>,
    /// For each [`Sort`], the result of [`Self::wildcards`].
    wildcards: [OnceCell<Vec<&'a NameSet>>; 2],
    /// The steps that all questions have taken so far.
    steps: &'a Cell<u64>,
}

/// What a leaf is, with its names, if it is an element or an attribute.
pub(crate) fn names_of(grammar: &Grammar, leaf: ExprId) -> Option<(Sort, &NameSet)> {
    match grammar[leaf] {
        Expr::Element(rule) => Some((Sort::Element, grammar.label(rule))),
        Expr::Attribute(names, _) => Some((Sort::Attribute, &grammar[names])),
        _ => None,
    }
}

impl<'a> Model<'a> {
    pub fn new(grammar: &'a Grammar, id: ExprId, steps: &'a Cell<u64>) -> Self {
        let named: OrderedSet<_> = items(grammar, id, Depth::Through).iter().filter_map(Item::thing).collect();
        steps.set(steps.get() + named.len() as u64);
        Self { grammar, id, named, wildcards: Default::default(), steps }
    }

    /// Computes a value for each part from those of its operands. A part that several hold is computed once.
    fn fold<T: Clone>(&self, combine: impl FnMut(ExprId, Vec<T>) -> T) -> T {
        self.fold_within(|_| true, combine)
    }

    /// The same, where a part that is not entered counts as a leaf.
    fn fold_within<T: Clone>(
        &self,
        is_entered: impl Fn(ExprId) -> bool,
        mut combine: impl FnMut(ExprId, Vec<T>) -> T,
    ) -> T {
        let mut known = FxHashMap::<ExprId, T>::default();
        // A part is met twice: first to put its operands above it, and then to combine their values.
        let mut pending = vec![(self.id, false)];
        while let Some((id, is_ready)) = pending.pop() {
            let operands = if is_entered(id) { self.grammar.operands(id) } else { &[] };
            if is_ready {
                let value = combine(id, operands.iter().map(|part| known[part].clone()).collect());
                known.insert(id, value);
            } else if !known.contains_key(&id) {
                pending.push((id, true));
                pending.extend(operands.iter().rev().map(|&part| (part, false)));
            }
        }
        self.steps.set(self.steps.get() + known.len() as u64);
        known.remove(&self.id).expect("the whole model is combined last")
    }

    fn may_be(&self, leaf: ExprId, thing: &Thing) -> bool {
        names_of(self.grammar, leaf).is_some_and(|(sort, names)| sort == thing.sort && names.contains(&thing.name))
    }

    /// Whether every name that the leaf matches passes the test.
    fn must_be(&self, leaf: ExprId, is_wanted: impl Fn(Sort, &Name) -> bool) -> bool {
        let names = names_of(self.grammar, leaf);
        names.is_some_and(|(sort, names)| !names.is_wildcard() && names.listed().all(|name| is_wanted(sort, name)))
    }

    fn must_be_just(&self, leaf: ExprId, thing: &Thing) -> bool {
        self.must_be(leaf, |sort, name| sort == thing.sort && *name == thing.name)
    }

    /// The least and the greatest sum of the leaves' weights. Content with a leaf that has no weight does not count, and
    /// the answer is `None` if no other is left.
    fn bounds(&self, weight: impl Fn(ExprId) -> Option<Occurs>) -> Option<Occurs> {
        self.fold(|id, operands: Vec<Option<Occurs>>| match self.grammar[id] {
            Expr::NotAllowed => None,
            _ if operands.is_empty() => weight(id),
            Expr::Choice(_) => operands.into_iter().flatten().reduce(Occurs::hull),
            Expr::Repeat(_, rounds) => {
                operands[0].map(|body| body.times(rounds)).or((rounds.min == 0).then_some(NEVER))
            }
            _ => operands.into_iter().try_fold(NEVER, |sum, part| Some(sum.plus(part?))),
        })
    }

    fn weight(&self, leaf: ExprId, counted: &Thing) -> Occurs {
        let may = self.may_be(leaf, counted);
        Occurs::new(u64::from(may && self.must_be_just(leaf, counted)), Some(u64::from(may)))
    }

    /// The fewest and the most times that it occurs, also where a wildcard matches it.
    pub fn count(&self, thing: &Thing) -> Occurs {
        let count = self.bounds(|leaf| Some(self.weight(leaf, thing))).unwrap_or(NEVER);
        // An attribute cannot repeat, whatever its count.
        let is_once = thing.sort == Sort::Attribute && count.repeats();
        if is_once { Occurs::new(count.min.min(1), Some(1)) } else { count }
    }

    pub fn allows(&self, thing: &Thing) -> bool {
        self.named.contains(thing) || !self.wildcards(thing.sort).is_empty() && self.count(thing) != NEVER
    }

    /// Whether all content has at least one of them. What can be left out cannot help with that, and is not looked at.
    pub fn requires_one_of(&self, things: &[Thing]) -> bool {
        let wanted: FxHashSet<_> = things.iter().map(|thing| (thing.sort, &thing.name)).collect();
        let is_entered = |id| !self.grammar.nullable(id);
        self.fold_within(is_entered, |id, operands: Vec<bool>| match self.grammar[id] {
            _ if !is_entered(id) => false,
            _ if operands.is_empty() => self.must_be(id, |sort, name| wanted.contains(&(sort, name))),
            Expr::Choice(_) => operands.into_iter().all(identity),
            _ => operands.into_iter().any(identity),
        })
    }

    /// Whether some content has the first and lacks the second.
    pub fn allows_without(&self, present: &Thing, absent: &Thing) -> bool {
        let weight = |leaf| (!self.must_be_just(leaf, absent)).then(|| self.weight(leaf, present));
        self.bounds(weight).is_some_and(|count| count != NEVER)
    }

    /// Whether a leaf can leave nothing between the tags.
    fn may_be_nothing(&self, leaf: ExprId) -> bool {
        match self.grammar[leaf] {
            Expr::Element(_) | Expr::Chars => false,
            _ if self.grammar.has(leaf, Has::DATA) => self.strings(leaf).contains("", &Detached),
            _ => true,
        }
    }

    /// Whether some content has no child and no text. It may have attributes.
    pub fn may_be_empty(&self) -> bool {
        self.bounds(|leaf| self.may_be_nothing(leaf).then_some(NEVER)).is_some()
    }

    pub fn has(&self, kinds: Has) -> bool {
        self.grammar.has(self.id, kinds)
    }

    /// For each of the things, a mask of those that can come after it in one content. For attributes, whose order means
    /// nothing, only [`Self::companions`] is of use.
    pub fn followers(&self, things: &[Thing]) -> Vec<u64> {
        assert!(things.len() <= MOST_ORDERED, "a mask has a bit for each thing");
        let mut followers = vec![0; things.len()];
        let mut record = |earlier: u64, later: u64| {
            followers.iter_mut().enumerate().filter(|(at, _)| earlier >> at & 1 == 1).for_each(|own| *own.1 |= later);
        };
        // The value of a part is the mask of the things that it can hold.
        self.fold(|id, operands: Vec<u64>| {
            let mut held = things.iter().positions(|thing| self.may_be(id, thing)).fold(0, |mask, at| mask | 1 << at);
            for part in operands {
                match self.grammar[id] {
                    Expr::Seq(_) => record(held, part),
                    Expr::Interleave(_) => [(held, part), (part, held)].into_iter().for_each(|(a, b)| record(a, b)),
                    Expr::Repeat(_, rounds) if rounds.repeats() => record(part, part),
                    _ => {}
                }
                held |= part;
            }
            held
        });
        followers
    }

    /// For each of the things, a mask of those that can occur in one content with it.
    pub fn companions(&self, things: &[Thing]) -> Vec<u64> {
        let followers = self.followers(things);
        let leaders =
            |at: usize| followers.iter().positions(|mask| mask >> at & 1 == 1).fold(0, |mask, own| mask | 1 << own);
        (0..things.len()).map(|at| followers[at] | leaders(at)).collect()
    }

    /// The names of its wildcards of one sort.
    pub fn wildcards(&self, sort: Sort) -> &[&'a NameSet] {
        self.wildcards[sort as usize].get_or_init(|| {
            let names =
                self.grammar.leaves(self.id, sort.leaves()).into_iter().filter_map(|leaf| names_of(self.grammar, leaf));
            names.map(|(_, names)| names).filter(|names| names.is_wildcard()).collect()
        })
    }

    /// How many wildcards of an XSD stand for children, and a digest of their namespaces and modes, in their order.
    pub fn wildcard_digest(&self) -> (usize, u64) {
        let grammar = self.grammar;
        let combine = |id, mut operands: Vec<(usize, u64)>| {
            if let Some(mode) = element_mode(grammar, id) {
                let leaves = grammar.leaves(id, Has::ELEMENTS).into_iter();
                let names =
                    NameSet::union_all(leaves.filter_map(|leaf| Some(names_of(grammar, leaf)?.1.wildcard_hull())));
                return (
                    1,
                    stable_hash(format!("{mode} {} {}", names.is_open(), names.namespaces().join(" ")).bytes()),
                );
            }
            operands.retain(|operand| operand.0 > 0);
            let pair = |a: (usize, u64), b: (usize, u64)| {
                (a.0.saturating_add(b.0), stable_hash([a.1, b.1].into_iter().flat_map(u64::to_le_bytes)))
            };
            operands.into_iter().reduce(pair).unwrap_or_default()
        };
        self.fold_within(|id| element_mode(grammar, id).is_none(), combine)
    }

    fn strings(&self, id: ExprId) -> Strings {
        Values::default().strings(self.grammar, id)
    }

    /// The strings that can be all that stands between the tags, blanks aside.
    pub fn texts(&self) -> Strings {
        // The value of a part is whether it can be left out, and the leaves that can then be the whole of it.
        let (_, leaves) = self.fold(|id, operands: Vec<(bool, Vec<ExprId>)>| {
            if operands.is_empty() {
                let is_value = self.grammar.has(id, Has::DATA | Has::TEXT);
                return (
                    !self.grammar.has(id, Has::CHILDREN) || id == ExprId::TEXT,
                    Vec::from_iter(is_value.then_some(id)),
                );
            }
            let required = operands.iter().filter(|part| !part.0).count();
            let (is_optional, is_alone) = match self.grammar[id] {
                Expr::Choice(_) => (required < operands.len(), true),
                Expr::Repeat(_, rounds) => (required == 0 || rounds.min == 0, required == 0 || rounds.min <= 1),
                _ => (required == 0, false),
            };
            let alone = operands.into_iter().filter(|part| is_alone || required == usize::from(!part.0));
            (is_optional, alone.flat_map(|part| part.1).unique().collect())
        });
        let blank = self.bounds(|leaf| (!self.grammar.has(leaf, Has::CHILDREN)).then_some(NEVER));
        Strings::union(leaves.into_iter().map(|leaf| self.strings(leaf)).chain(blank.map(|_| Strings::blank())))
    }

    /// A number that stands for how it is written: its operators, counts, local names and values.
    pub fn digest(&self) -> u64 {
        self.fold(|id, operands: Vec<u64>| {
            let own = match &self.grammar[id] {
                Expr::Noted(..) => return operands[0],
                Expr::Seq(_) => ",".into(),
                Expr::Choice(_) => "|".into(),
                Expr::Interleave(_) => "&".into(),
                Expr::Repeat(_, rounds) => rounds.to_string(),
                Expr::Element(rule) => self.grammar.label(*rule).to_string(),
                Expr::Attribute(names, value) => format!("@{} {}", self.grammar[*names], self.spelled(*value)),
                _ => self.spelled(id),
            };
            // A baseline stores the result, so it must not depend on the machine or on a library's version.
            stable_hash(own.bytes().chain(operands.into_iter().flat_map(u64::to_le_bytes)))
        })
    }

    fn spelled(&self, value: ExprId) -> String {
        spelled(&self.strings(value))
    }
}

/// The datatypes and values of a set, as a schema has them.
pub(crate) fn spelled(strings: &Strings) -> String {
    let one = |datatype: &Datatype| {
        let facets = datatype.facets().into_iter().map(|(name, value)| format!(" {name}={value}")).join("");
        let value = datatype.literal().map(|value| format!(" {}", value.text())).unwrap_or_default();
        format!("{}{facets}{value}", datatype.builtin().name())
    };
    strings.datatypes().into_iter().map(one).join("|")
}
