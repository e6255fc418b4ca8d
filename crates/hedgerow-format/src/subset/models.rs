//! Content models, cut down to what decides a subset: which parts need which, and which are alternatives.
//!
//! Order and counts do not matter. An optional part is a choice between it and nothing. A subset only ever takes
//! alternatives out of choices, so a model that is narrowed matches nothing new, and stays deterministic if it was.
//!
//! Each leaf is wanted or not. The *cost* of a part is the fewest unwanted leaves in a match of it. Of a choice, the
//! alternatives with the least cost are kept.
//!
//! # Example
//!
//! ```text
//! title, (isbn | (issn, volume?)), (price, currency)?
//! ```
//!
//! If only `title` and `issn` are wanted, `isbn` costs 1 and `(issn, volume?)` costs 0, so `isbn` goes. `volume` and
//! `(price, currency)` cost more than nothing does, and go too. That leaves `title, issn`. If all but `title` and `price`
//! are wanted, `currency` goes with `price`, and `title` stays: it is in no choice, so it is required.
//!
//! Models share parts, as a schema's definitions do. A part is kept if any model keeps it, so what was shared still is.

use std::collections::VecDeque;

use hedgerow_grammar::{NameSet, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// The number of a [`Part`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId(usize);

/// A part of a model.
#[derive(Clone, Debug)]
pub enum Part {
    /// An element or an attribute.
    Leaf(Leaf),
    /// All of these.
    All(Vec<PartId>),
    /// One of these. Whether an alternative is kept is recorded on it, so it must be no part of anything else.
    Any(Vec<PartId>),
}

/// An element or an attribute.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// Which.
    pub kind: LeafKind,
    /// The names that it matches.
    pub names: NameSet,
    /// Where it stands.
    pub span: Span,
}

/// The kinds of leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeafKind {
    /// An element, with the model of its content.
    Element(PartId),
    /// An attribute.
    Attribute,
    /// An attribute that has a default value.
    DefaultedAttribute,
}

/// What is to become of a leaf in one model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    /// It stays, with all that it needs.
    Pinned,
    /// It stays, unless it needs one that is not wanted.
    Wanted,
    /// It goes, unless it is required.
    Unwanted,
    /// No match may have it.
    Barred,
}

/// What the wishes come to for one part.
#[derive(Clone, Copy)]
struct Weight {
    /// `None` if it has no match.
    cost: Option<u64>,
    has_pin: bool,
}

/// The models of one schema, and which of their parts are kept so far.
#[derive(Clone, Debug)]
pub struct Models {
    parts: Vec<Part>,
    kept: Vec<bool>,
    /// The elements that [`Models::end_recursion`] has dealt with.
    ended: FxHashSet<PartId>,
}

impl Default for Models {
    fn default() -> Self {
        Self { parts: vec![Part::All(Vec::new())], kept: vec![true], ended: FxHashSet::default() }
    }
}

impl Models {
    /// What holds no element and no attribute, and so always stays: nothing, text or a value.
    pub const FREE: PartId = PartId(0);

    /// Adds a part.
    pub fn add(&mut self, part: Part) -> PartId {
        self.parts.push(part);
        self.kept.push(false);
        PartId(self.parts.len() - 1)
    }

    /// Adds a part that is to be [set](Models::set) later, so that it can refer to itself.
    pub fn reserve(&mut self) -> PartId {
        self.add(Part::All(Vec::new()))
    }

    /// Gives a reserved part its meaning.
    pub fn set(&mut self, id: PartId, part: Part) {
        self.parts[id.0] = part;
    }

    /// The leaf that a part is, if it is one.
    pub fn leaf(&self, id: PartId) -> Option<&Leaf> {
        if let Part::Leaf(leaf) = &self.parts[id.0] { Some(leaf) } else { None }
    }

    /// Whether any model has kept the part.
    pub fn is_kept(&self, id: PartId) -> bool {
        self.kept[id.0]
    }

    /// How many parts are kept.
    pub fn kept_count(&self) -> usize {
        self.kept.iter().filter(|&&is_kept| is_kept).count()
    }

    /// The parts that stand directly in one. The content of an element does not count.
    pub fn inside(&self, id: PartId) -> &[PartId] {
        if let Part::All(parts) | Part::Any(parts) = &self.parts[id.0] { parts } else { &[] }
    }

    /// The leaves of a model that are reached through the parts which pass the test, in their order.
    pub fn leaves(&self, model: PartId, mut enters: impl FnMut(PartId) -> bool) -> Vec<PartId> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = vec![model];
        while let Some(id) = pending.pop() {
            if seen.insert(id) && enters(id) {
                found.extend(self.leaf(id).map(|_| id));
                pending.extend(self.inside(id).iter().rev());
            }
        }
        found
    }

    /// Keeps what the wishes call for in one model. Gives the leaves of that, in their order.
    pub fn keep(&mut self, model: PartId, wish: impl Fn(PartId, &Leaf) -> Wish) -> Vec<PartId> {
        let mut weights = FxHashMap::default();
        self.weigh(model, &wish, &mut weights);
        let mut seen = FxHashSet::default();
        let mut leaves = Vec::new();
        let mut pending = vec![model];
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            self.kept[id.0] = true;
            let is_chosen = |part: &&PartId| weights[*part].has_pin || weights[*part].cost == weights[&id].cost;
            match &self.parts[id.0] {
                Part::Leaf(_) => leaves.push(id),
                Part::All(parts) => pending.extend(parts.iter().rev()),
                Part::Any(parts) => pending.extend(parts.iter().rev().filter(is_chosen)),
            }
        }
        leaves
    }

    fn weigh(
        &self,
        id: PartId,
        wish: &impl Fn(PartId, &Leaf) -> Wish,
        known: &mut FxHashMap<PartId, Weight>,
    ) -> Weight {
        if let Some(&weight) = known.get(&id) {
            return weight;
        }
        let inner: Vec<Weight> = self.inside(id).iter().map(|&part| self.weigh(part, wish, known)).collect();
        let has_pin = inner.iter().any(|weight| weight.has_pin);
        let weight = match &self.parts[id.0] {
            Part::Leaf(leaf) => {
                let wish = wish(id, leaf);
                let cost = (wish != Wish::Barred).then_some(u64::from(wish == Wish::Unwanted));
                Weight { cost, has_pin: wish == Wish::Pinned }
            }
            Part::All(_) => {
                Weight { cost: inner.iter().try_fold(0, |sum: u64, one| Some(sum.saturating_add(one.cost?))), has_pin }
            }
            Part::Any(_) => Weight { cost: inner.iter().filter_map(|one| one.cost).min(), has_pin },
        };
        known.insert(id, weight);
        weight
    }

    /// Finds an element that is left with no finite content, and keeps more of its model. Without `item`, for example,
    /// `list = (list | item)+` could never end, so `item` is required after all.
    ///
    /// Gives the element and the leaves that it keeps. `wish_in` gives the wishes for the content of an element.
    pub fn end_recursion<F: Fn(PartId, &Leaf) -> Wish>(
        &mut self,
        wish_in: impl FnOnce(&Leaf) -> F,
    ) -> Option<(PartId, Vec<PartId>)> {
        let before = self.ranks(|_| true);
        let after = self.ranks(|id| self.is_kept(id));
        let endless = (0..self.parts.len()).filter(|&index| self.kept[index] && after[index].is_none());
        let elements = endless.filter(|&index| !self.ended.contains(&PartId(index))).filter_map(|index| {
            let leaf = self.leaf(PartId(index))?;
            let LeafKind::Element(content) = leaf.kind else { return None };
            Some((before[index]?, PartId(index), leaf, content))
        });
        // The others may be endless only because they hold the one of the lowest rank.
        let (rank, element, leaf, content) = elements.min_by_key(|element| element.0)?;
        let wish = wish_in(leaf);
        let can_end = |id: PartId| after[id.0].is_some() || before[id.0].is_some_and(|own| own < rank);
        self.ended.insert(element);
        Some((element, self.keep(content, |id, leaf| if can_end(id) { wish(id, leaf) } else { Wish::Barred })))
    }

    /// Numbers the parts that have a finite match, such that each has one which is made of parts with lower numbers.
    fn ranks(&self, counts: impl Fn(PartId) -> bool) -> Vec<Option<usize>> {
        let mut users = vec![Vec::new(); self.parts.len()];
        // How many more of its parts must have a number before a part gets one.
        let mut waiting = vec![0; self.parts.len()];
        let mut ready = VecDeque::new();
        for (index, part) in self.parts.iter().enumerate().filter(|entry| counts(PartId(entry.0))) {
            let needs = match part {
                Part::Leaf(Leaf { kind: LeafKind::Element(content), .. }) => std::slice::from_ref(content),
                _ => self.inside(PartId(index)),
            };
            needs.iter().for_each(|needed| users[needed.0].push(index));
            waiting[index] = if matches!(part, Part::Any(_)) { 1 } else { needs.len() };
            ready.extend((waiting[index] == 0).then_some(index));
        }
        let mut ranks = vec![None; self.parts.len()];
        for rank in 0.. {
            let Some(index) = ready.pop_front() else { break };
            ranks[index] = Some(rank);
            for &user in &users[index] {
                ready.extend((waiting[user] == 1).then_some(user));
                waiting[user] = waiting[user].saturating_sub(1);
            }
        }
        ranks
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;
    use itertools::Itertools;

    use super::*;

    fn element(models: &mut Models, name: &str, content: PartId) -> PartId {
        let names = Name::new("", name).into();
        models.add(Part::Leaf(Leaf { kind: LeafKind::Element(content), names, span: Span::NONE }))
    }

    fn spelled(models: &Models, leaves: Vec<PartId>) -> String {
        leaves.into_iter().filter_map(|id| models.leaf(id)).map(|leaf| &leaf.names).join(" ")
    }

    fn without(unwanted: &str) -> impl Fn(PartId, &Leaf) -> Wish {
        move |_, leaf| if unwanted.split(' ').contains(leaf.names.stem()) { Wish::Unwanted } else { Wish::Wanted }
    }

    #[test]
    fn the_cheapest_alternatives_are_kept() {
        let mut models = Models::default();
        let [title, isbn, issn, volume, price, currency] = ["title", "isbn", "issn", "volume", "price", "currency"]
            .map(|name| element(&mut models, name, Models::FREE));
        let volume = models.add(Part::Any(vec![volume, Models::FREE]));
        let serial = models.add(Part::All(vec![issn, volume]));
        let number = models.add(Part::Any(vec![isbn, serial]));
        let offer = models.add(Part::All(vec![price, currency]));
        let offer = models.add(Part::Any(vec![offer, Models::FREE]));
        let model = models.add(Part::All(vec![title, number, offer]));
        let kept = |unwanted| spelled(&models, models.clone().keep(model, without(unwanted)));
        assert_eq!(kept("isbn volume price currency"), "title issn");
        assert_eq!(kept("title price"), "title isbn issn volume");
        assert_eq!(kept("isbn issn"), "title isbn issn volume price currency");
    }

    #[test]
    fn what_ends_a_recursion_is_required() {
        let mut models = Models::default();
        let content = models.reserve();
        let members = [("list", content), ("item", Models::FREE)].map(|one| element(&mut models, one.0, one.1));
        models.set(content, Part::Any(members.into()));
        let kept = models.keep(content, without("item"));
        assert_eq!(spelled(&models, kept), "list");
        let (_, kept) = models.end_recursion(|_| without("item")).unwrap();
        assert_eq!(spelled(&models, kept), "item");
        assert!(models.end_recursion(|_| without("item")).is_none());
    }
}
