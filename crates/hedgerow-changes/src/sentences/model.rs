//! What holds of all the content that one model allows. Each question takes one pass over the model.
//!
//! Of `a, (b | (c, a))?`: `a` occurs once or twice, `b` and `c` never occur together, and `b` never comes before `a`.
//! Children are known by their names alone. That is exact, as every part of a reduced grammar matches something.

use std::cell::Cell;

use hedgerow_datatypes::{Datatype, Detached, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, Occurs, OrderedSet, Values};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::items::{Depth, Item, Sort, Thing, items};

/// The most things whose order one question can be about: the bits of a mask.
pub(crate) const MOST_ORDERED: usize = u64::BITS as usize;

const NEVER: Occurs = Occurs::new(0, Some(0));

/// The content of an element or of a definition, in one version.
pub(crate) struct Model<'a> {
    grammar: &'a Grammar,
    id: ExprId,
    /// The elements and attributes that it names. Those that a wildcard looks up are not among them.
    pub named: OrderedSet<Thing>,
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
        Self { grammar, id, named, steps }
    }

    /// Computes a value for each part from those of its operands. A part that several hold is computed once.
    fn fold<T: Clone>(&self, mut combine: impl FnMut(ExprId, Vec<T>) -> T) -> T {
        fn visit<T: Clone>(
            grammar: &Grammar,
            id: ExprId,
            known: &mut FxHashMap<ExprId, T>,
            combine: &mut impl FnMut(ExprId, Vec<T>) -> T,
        ) -> T {
            if let Some(value) = known.get(&id) {
                return value.clone();
            }
            let operands = grammar.operands(id).iter().map(|&part| visit(grammar, part, known, combine)).collect_vec();
            let value = combine(id, operands);
            known.entry(id).or_insert(value).clone()
        }
        let mut known = FxHashMap::default();
        let value = visit(self.grammar, self.id, &mut known, &mut combine);
        self.steps.set(self.steps.get() + known.len() as u64);
        value
    }

    fn may_be(&self, leaf: ExprId, thing: &Thing) -> bool {
        names_of(self.grammar, leaf).is_some_and(|(sort, names)| sort == thing.sort && names.contains(&thing.name))
    }

    fn must_be_one_of(&self, leaf: ExprId, things: &[Thing]) -> bool {
        let Some((sort, names)) = names_of(self.grammar, leaf) else { return false };
        let is_among = |name: &Name| things.iter().any(|thing| thing.sort == sort && thing.name == *name);
        !names.is_wildcard() && names.listed().all(is_among)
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

    fn weight(&self, leaf: ExprId, counted: &[Thing]) -> Occurs {
        let may = counted.iter().any(|thing| self.may_be(leaf, thing));
        Occurs::new(u64::from(may && self.must_be_one_of(leaf, counted)), Some(u64::from(may)))
    }

    /// The fewest and the most times that it occurs, also where a wildcard matches it.
    pub fn count(&self, thing: &Thing) -> Occurs {
        let count = self.bounds(|leaf| Some(self.weight(leaf, std::slice::from_ref(thing)))).unwrap_or(NEVER);
        // An attribute cannot repeat, whatever its count.
        let is_once = thing.sort == Sort::Attribute && count.repeats();
        if is_once { Occurs::new(count.min.min(1), Some(1)) } else { count }
    }

    pub fn allows(&self, thing: &Thing) -> bool {
        self.count(thing) != NEVER
    }

    /// Whether all content has at least one of them.
    pub fn requires_one_of(&self, things: &[Thing]) -> bool {
        self.bounds(|leaf| Some(self.weight(leaf, things))).is_some_and(|count| count.min > 0)
    }

    /// Whether some content has the first and lacks the second.
    pub fn allows_without(&self, present: &Thing, absent: &Thing) -> bool {
        let [present, absent] = [present, absent].map(std::slice::from_ref);
        let weight = |leaf| (!self.must_be_one_of(leaf, absent)).then(|| self.weight(leaf, present));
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
    pub fn wildcards(&self, sort: Sort) -> Vec<&'a NameSet> {
        let leaves = self.grammar.leaves(self.id, Has::ELEMENTS | Has::ATTRIBUTES).into_iter();
        let names = leaves.filter_map(|leaf| names_of(self.grammar, leaf));
        names.filter(|(own, names)| *own == sort && names.is_wildcard()).map(|(_, names)| names).collect()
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
        // FNV-1a. A baseline stores the result, so it must not depend on the machine or on a library's version.
        let mix = |sum: u64, byte: u8| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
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
            own.bytes().chain(operands.into_iter().flat_map(u64::to_le_bytes)).fold(0xcbf2_9ce4_8422_2325, mix)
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
