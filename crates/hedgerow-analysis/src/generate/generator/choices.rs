//! The choices that a [`Generator`] makes: which alternative, how many rounds, and which name.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{ExprId, Has, Name, NameSet};
use itertools::Itertools;

use super::{Generator, Variation};
use crate::generate::plain::{is_attribute_of, is_wildcard, is_xsi};

/// Unused parts are not pursued below this depth, since parsers refuse very deep documents.
const DEEPEST_BY_CHOICE: usize = 24;
/// The most rounds of one repetition that are added to reach unused parts.
const MOST_ROUNDS_TO_COVER: u64 = 200;
/// The most rounds of one repetition that are added at random.
const MOST_ROUNDS_AT_RANDOM: u64 = 4;

impl Generator<'_> {
    /// Whether the part is to be taken only where it must, or where a cover wants it.
    fn is_shunned(&self, id: ExprId) -> bool {
        self.plain().is_some_and(|plainness| plainness.is_shunned(id))
    }

    /// Whether the part is a wildcard of an XSD that a plain sample has no reason to look into.
    pub(super) fn is_idle_wildcard(&mut self, id: ExprId) -> bool {
        is_wildcard(self.grammar, id)
            && self.plain().is_some_and(|plainness| plainness.is_wild(id))
            && !self.is_wanted(id)
    }

    /// The alternative with the smallest match. For a plain sample, it is the plainest, and has a value if it can.
    pub(in crate::generate) fn cheapest(&self, parts: &[ExprId]) -> Option<ExprId> {
        let grammar = self.grammar;
        let costs = self.plain().map_or(&self.costs, |plainness| &plainness.weights);
        let is_second_best = |part| match self.plain() {
            Some(_) => self.is_shunned(part) || !grammar.has(part, Has::TEXT | Has::DATA),
            None => !grammar.nullable(part),
        };
        let possible = parts.iter().copied().filter(|part| costs[part.index()].is_some());
        possible.min_by_key(|&part| (costs[part.index()], is_second_best(part)))
    }

    /// Whether the smallest match of the part has no element and no attribute, and a plain sample gives it some text,
    /// since its element has none yet.
    pub(in crate::generate) fn is_only_text_at_least(&self, id: ExprId) -> bool {
        self.plain().is_some()
            && !self.subject.has_text
            && self.grammar.has(id, Has::TEXT | Has::DATA)
            && self.costs[id.index()] == Some(0)
    }

    /// An alternative: one with unused parts, or a random one that there is fuel for, or the cheapest.
    pub(super) fn pick(&mut self, parts: &[ExprId]) -> Option<ExprId> {
        if let Some(&wanted) = parts.iter().find(|&&part| self.is_wanted(part)) {
            return Some(wanted);
        }
        let cheapest = self.cheapest(parts)?;
        let Some(fuel) = self.variation.as_ref().filter(|variation| variation.at_random).map(|one| one.fuel) else {
            return Some(cheapest);
        };
        // Those that are as cheap as the cheapest need no fuel. They cannot lead to an endless document either.
        let least = self.plain().map_or(&self.costs, |plainness| &plainness.weights);
        let is_affordable = |&&part: &&ExprId| {
            (self.costs[part.index()].is_some_and(|cost| cost <= fuel)
                || least[part.index()] == least[cheapest.index()])
                && (self.is_shunned(cheapest) || !self.is_shunned(part))
        };
        let affordable = parts.iter().filter(is_affordable).collect_vec();
        Some(*affordable[self.variation.as_mut()?.rng.u32(..affordable.len() as u32) as usize])
    }

    /// Whether to add a round that is not required, after `done` rounds.
    pub(super) fn wants_more(&mut self, body: ExprId, done: u64) -> bool {
        // An optional `xsi:type` names the type that the element has anyway, and an optional `xsi:nil` is false.
        if self.plain().is_some() && is_xsi(self.grammar, body) {
            return false;
        }
        if done < MOST_ROUNDS_TO_COVER && self.is_wanted(body) {
            return true;
        }
        let grammar = self.grammar;
        let cost = self.costs[body.index()].filter(|_| !self.is_shunned(body));
        let Some(variation) = self.variation.as_mut().filter(|_| cost.is_some()) else { return false };
        let is_id = |leaf| is_attribute_of(grammar, leaf, &[Builtin::Id]);
        let wants_id = variation.wants_ids && done == 0 && !self.subject.is_in_wildcard;
        if wants_id && grammar.leaves(body, Has::ATTRIBUTES).into_iter().any(is_id) {
            return true;
        }
        // Elements often have dozens of optional attributes, so each gets only a small chance.
        let percent = if grammar.has(body, Has::CHILDREN) { 60 } else { 8 };
        variation.at_random
            && done < MOST_ROUNDS_AT_RANDOM
            && cost <= Some(variation.fuel)
            && variation.rng.u32(..100) < percent
    }

    /// Whether the part holds an unused element or attribute, and there is fuel for it.
    fn is_wanted(&mut self, id: ExprId) -> bool {
        let Some(Variation { spent: Some(spent), fuel, .. }) = &self.variation else { return false };
        if !self.grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES)
            || spent.contains(&id)
            || self.costs[id.index()].is_none_or(|cost| cost > *fuel)
            || *fuel == 0
            || self.depth > DEEPEST_BY_CHOICE
            || self.plain().is_some() && is_xsi(self.grammar, id)
        {
            return false;
        }
        let parts = self.grammar.operands(id);
        let wanted = parts.is_empty() || parts.iter().any(|&part| self.is_wanted(part));
        if let Some(Variation { spent: Some(spent), .. }) = self.variation.as_mut().filter(|_| !wanted) {
            spent.insert(id);
        }
        wanted
    }

    /// A name of the set. One that it lists is preferred to one that is made up for a wildcard.
    pub(in crate::generate) fn name(&mut self, set: &NameSet) -> Option<Name> {
        let listed = set.listed().collect_vec();
        if listed.is_empty() {
            let atom = self.alphabet.atoms(set).into_iter().min_by_key(|&atom| !self.alphabet.is_ordinary(atom))?;
            return Some(self.alphabet.example(atom, 0));
        }
        let at = self.variation.as_mut().map_or(0, |variation| variation.rng.u32(..listed.len() as u32) as usize);
        Some(listed[at].clone())
    }
}
