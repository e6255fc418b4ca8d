//! What a sentence demands of content, as models that a search can subtract.
//!
//! Among the children `a`, `b` and `c`, "`b` may no longer occur without `c`" is broken by `b+ & a*`, and kept by
//! `(a | c)* | (c+ & (a | b)*)`. These models only steer a search. What it finds is proved like any other sentence.

use hedgerow_grammar::{ExprId, Grammar, Has, Occurs};
use itertools::Itertools;

use super::model::names_of;
use crate::items::{Sort, Thing};
use crate::sentence::Sentence;

const SOME: Occurs = Occurs::new(1, None);

/// Content divided by one sentence.
pub(super) struct Demand {
    pub broken: ExprId,
    pub kept: ExprId,
}

/// Makes models from the children, attributes and text of one model.
pub(super) struct Demands<'a> {
    grammar: &'a mut Grammar,
    leaves: Vec<ExprId>,
}

impl<'a> Demands<'a> {
    pub fn new(grammar: &'a mut Grammar, model: ExprId) -> Self {
        let mut leaves = grammar.leaves(model, Has::ELEMENTS | Has::ATTRIBUTES);
        leaves.extend(grammar.has(model, Has::TEXT).then_some(ExprId::CHARS));
        Self { grammar, leaves }
    }

    fn is_one_of(&self, leaf: ExprId, things: &[Thing]) -> bool {
        names_of(self.grammar, leaf).is_some_and(|(sort, names)| {
            things.iter().any(|thing| thing.sort == sort && names.single() == Some(&thing.name))
        })
    }

    fn repeated(&mut self, is_wanted: impl Fn(&Self, ExprId) -> bool, count: Occurs) -> ExprId {
        let leaves = self.leaves.iter().copied().filter(|&leaf| is_wanted(self, leaf)).collect_vec();
        let one = self.grammar.choice(leaves);
        self.grammar.repeat(one, count)
    }

    /// Content that has none of these.
    fn without(&mut self, things: &[Thing]) -> ExprId {
        self.repeated(|own, leaf| !own.is_one_of(leaf, things), Occurs::STAR)
    }

    /// Content that has so many of the `counted`, and none of the `absent`.
    fn with(&mut self, counted: &[Thing], count: Occurs, absent: &[Thing]) -> ExprId {
        let parts =
            [self.repeated(|own, leaf| own.is_one_of(leaf, counted), count), self.without(&[counted, absent].concat())];
        self.grammar.interleave(parts)
    }

    fn count(&mut self, things: &[Thing], count: Occurs) -> Demand {
        let fewer = count.min.checked_sub(1).map(|most| Occurs::new(0, Some(most)));
        let more = count.max.map(|most| Occurs::new(most.saturating_add(1), None));
        let broken = fewer.into_iter().chain(more).map(|count| self.with(things, count, &[])).collect_vec();
        Demand { broken: self.grammar.choice(broken), kept: self.with(things, count, &[]) }
    }

    /// A demand on each two of the things. Only the first two are kept for certain.
    fn of_pairs(&mut self, things: &[Thing], of: impl Fn(&mut Self, [&[Thing]; 2]) -> Demand) -> Option<Demand> {
        let all = things.chunks(1).array_combinations().map(|pair| of(self, pair)).collect_vec();
        Some(Demand { kept: all.first()?.kept, broken: self.grammar.choice(all.iter().map(|one| one.broken)) })
    }

    fn exclusion(&mut self, [first, second]: [&[Thing]; 2]) -> Demand {
        let both = [self.repeated(|own, leaf| own.is_one_of(leaf, first), SOME), self.with(second, SOME, first)];
        let either = [self.without(first), self.without(second)];
        Demand { broken: self.grammar.interleave(both), kept: self.grammar.choice(either) }
    }

    fn order(&mut self, [first, second]: [&[Thing]; 2]) -> Demand {
        let [early, late] =
            [second, first].map(|one| self.repeated(|own, leaf| own.is_one_of(leaf, one), Occurs::new(1, Some(1))));
        let broken = [self.without(second), early, self.without(first), late, self.without(&[])];
        let kept = [self.without(second), self.without(first)];
        Demand { broken: self.grammar.seq(broken), kept: self.grammar.seq(kept) }
    }

    /// Content that cannot show what the sentence says of this side.
    pub fn beside_the_point(&mut self, sentence: &Sentence, side: usize) -> Option<ExprId> {
        let demand = match sentence {
            Sentence::Needs { .. } => self.of(sentence),
            _ if side == 0 => self.of(sentence),
            // A new order or a new combination shows only where both occur.
            _ => self.of_pairs(sentence.things(), Self::exclusion),
        };
        demand.map(|demand| demand.kept)
    }

    /// What the new version demands by this sentence. `None` if that is not a matter of children and attributes.
    pub fn of(&mut self, sentence: &Sentence) -> Option<Demand> {
        let things = sentence.things();
        Some(match sentence {
            Sentence::Presence { side: 0, has_wildcard: false, .. } => self.count(things, Occurs::new(0, Some(0))),
            Sentence::Presence { side: 1, has_wildcard: false, required, .. } => self.count(required, SOME),
            Sentence::Count { counts, .. } => self.count(things, counts[1]),
            Sentence::OneOf { .. } => self.count(things, SOME),
            Sentence::Needs { .. } => {
                let (present, absent) = things.split_at(1);
                let kept = [self.without(present), self.with(absent, SOME, &[])];
                Demand { broken: self.with(present, SOME, absent), kept: self.grammar.choice(kept) }
            }
            Sentence::Exclusive { .. } => self.of_pairs(things, Self::exclusion)?,
            Sentence::FixedOrder { .. } => self.of_pairs(things, Self::order)?,
            Sentence::Empty { .. } => {
                let is_attribute =
                    |own: &Self, leaf| names_of(own.grammar, leaf).is_some_and(|one| one.0 == Sort::Attribute);
                let broken = self.repeated(is_attribute, Occurs::STAR);
                let kept = [broken, self.repeated(|own, leaf| !is_attribute(own, leaf), SOME)];
                Demand { broken, kept: self.grammar.seq(kept) }
            }
            _ => return None,
        })
    }
}
