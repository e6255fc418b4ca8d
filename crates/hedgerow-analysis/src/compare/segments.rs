//! Sequences that fall into segments which share no name, so that an interleave in one is taken member by member.
//!
//! `(a & b & c), d?` against `(a & b & c+), d*` is `a & b & c` against `a & b & c+`, and then `d?` against `d*`.
//!
//! A sequence of choices between an attribute and a child, as in `(@a | a), (@b | b)`, is cut likewise. Reading its
//! attributes one by one would meet every subset of them. An attribute that stands beside the sequence has no place in the
//! order, and joins the segment that has its name.
//!
//! Items that share names form a group, and its *rank* is the place of that group in the model's order.

use hedgerow_automata::{Term, TermId, Terms, components};
use itertools::Itertools;

use super::content::ModelSearch;
use super::front::{Front, Outcome, Word, full};
use super::leap::starts_with_long_count;

/// From this many items on that have both attributes and children, a sequence is cut before its attributes are read.
const SEVERAL_MIXED_ITEMS: usize = 4;

/// The items of a term's sequence, and then the attributes that stand beside it.
fn items_of(terms: &Terms, term: TermId) -> Vec<TermId> {
    let (ordered, attributes): (Vec<_>, Vec<_>) =
        terms.factors(term).into_iter().partition(|&factor| terms.has_ordered(factor));
    match ordered[..] {
        [] => attributes,
        [only] => [terms.sequence(only), attributes].concat(),
        _ => vec![term],
    }
}

/// Whether several items of the term's sequence have attributes as well as children.
pub(super) fn has_mixed_items(terms: &Terms, term: TermId) -> bool {
    let is_mixed = |item: &TermId| terms.has_ordered(*item) && terms.has_unordered(*item);
    let sequences = terms.factors(term).into_iter().filter(is_mixed);
    sequences.flat_map(|factor| terms.sequence(factor)).filter(is_mixed).count() >= SEVERAL_MIXED_ITEMS
}

/// The segment of each rank. The segments of a term's items must not go down, so an item that comes after one of a
/// higher rank joins all ranks between the two.
fn segment_of_each_rank(count: usize, ranks_of_each_term: &[Vec<Option<usize>>]) -> Vec<usize> {
    // For each rank, the highest that must share its segment.
    let mut reach = (0..count).collect_vec();
    for ranks in ranks_of_each_term {
        let mut highest = 0;
        for &rank in ranks.iter().flatten() {
            highest = rank.max(highest);
            reach[rank] = reach[rank].max(highest);
        }
    }
    let mut segment = 0;
    let mut end = 0;
    let place = |(rank, reach): (usize, usize)| {
        segment += usize::from(rank > end);
        end = reach.max(end);
        segment
    };
    reach.into_iter().enumerate().map(place).collect()
}

impl ModelSearch<'_> {
    /// For each item of each term, the rank in the model of those that it shares a name with, if there are any.
    fn ranks(&self, items: &[Vec<TermId>]) -> Vec<Vec<Option<usize>>> {
        let keys = items
            .iter()
            .enumerate()
            .flat_map(|(owner, list)| list.iter().map(move |&item| self.keys_without_values(item, owner)));
        let keys = self.with_letters(keys.collect());
        let mut ranks = vec![None; keys.len()];
        let in_model = components(keys.into_iter()).into_iter().filter(|component| component[0] < items[0].len());
        for (rank, component) in in_model.enumerate() {
            component.into_iter().for_each(|item| ranks[item] = Some(rank));
        }
        let mut ranks = ranks.into_iter();
        items.iter().map(|list| ranks.by_ref().take(list.len()).collect()).collect()
    }

    /// The profiles of terms without typed values, if they have more than one segment, and an interleave, a long count
    /// or attributes.
    pub(super) fn by_segments(&mut self, model: TermId, rivals: &[TermId]) -> Option<Front> {
        let terms = &self.engine.terms;
        let items = [&model].into_iter().chain(rivals).map(|&term| items_of(terms, term)).collect_vec();
        let mut alternatives = items.iter().flatten().flat_map(|&item| terms.alternatives(item));
        let is_costly = |part| matches!(terms[part], Term::Interleave(_)) || starts_with_long_count(terms, part);
        if !alternatives.any(|part| terms.has_unordered(part) || is_costly(part)) {
            return None;
        }
        self.spend(items.iter().map(Vec::len).sum()).ok()?;
        let ranks = self.ranks(&items);
        let in_order = |(items, ranks): (&Vec<TermId>, &Vec<Option<usize>>)| {
            ranks[..items.partition_point(|&item| self.engine.terms.has_ordered(item))].to_vec()
        };
        let ordered = items.iter().zip(&ranks).map(in_order).collect_vec();
        let segment_of = segment_of_each_rank(ranks[0].iter().flatten().max()? + 1, &ordered);
        let mut segments = vec![vec![Vec::new(); items.len()]; segment_of.last()? + 1];
        for (owner, (items, ranks)) in items.iter().zip(&ranks).enumerate() {
            for (&item, rank) in items.iter().zip(ranks) {
                match *rank {
                    Some(rank) => segments[segment_of[rank]][owner].push(item),
                    // A rival's item that reads nothing of the model's must be empty. If it cannot be, that rival
                    // fails.
                    None if self.engine.terms.nullable(item) => {}
                    None => segments[0][owner].push(TermId::FAIL),
                }
            }
        }
        // Nothing was gained, and to go on would only come back here.
        if segments.len() == 1 && ranks.iter().flatten().all(Option::is_some) {
            return None;
        }
        let mut fronts = Vec::new();
        for segment in segments {
            let parts = segment.into_iter().map(|items| self.engine.terms.seq_all(items)).collect_vec();
            fronts.push(self.solve(parts[0], &parts[1..]).outcomes);
        }
        let start = Outcome { profile: full(rivals.len()), cost: 0, word: Word::Empty.into() };
        Some(self.multiply(Front { outcomes: vec![start] }, fronts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_in_another_order_share_a_segment() {
        let ranks = |all: &[usize]| all.iter().copied().map(Some).collect_vec();
        assert_eq!(segment_of_each_rank(4, &[ranks(&[0, 1, 2, 3]), ranks(&[0, 3])]), [0, 1, 2, 3]);
        assert_eq!(segment_of_each_rank(4, &[ranks(&[0, 1, 2, 3]), ranks(&[0, 2, 1, 3])]), [0, 1, 1, 2]);
        assert_eq!(segment_of_each_rank(4, &[ranks(&[0, 1, 2, 0, 3])]), [0, 0, 0, 1]);
    }
}
