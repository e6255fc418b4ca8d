//! Sequences that fall into stretches which share no name, so that an interleave in one is taken member by member.
//!
//! `(a & b & c), d?` against `(a & b & c+), d*` is `a & b & c` against `a & b & c+`, and then `d?` against `d*`.

use hedgerow_automata::{Term, TermId, components};
use itertools::Itertools;

use super::content::Content;
use super::front::{Front, Outcome, Word, full};

/// The stretch of each rank. Those of a rival's items must not go down, so an item that comes after one of a higher
/// rank joins all ranks between the two.
fn stretch_of_each_rank(count: usize, ranks_of_each_term: &[Vec<Option<usize>>]) -> Vec<usize> {
    let mut reach = (0..count).collect_vec();
    for ranks in ranks_of_each_term {
        let mut highest = 0;
        for &rank in ranks.iter().flatten() {
            highest = rank.max(highest);
            reach[rank] = reach[rank].max(highest);
        }
    }
    let mut stretch = 0;
    let mut end = 0;
    let place = |(rank, reach): (usize, usize)| {
        stretch += usize::from(rank > end);
        end = reach.max(end);
        stretch
    };
    reach.into_iter().enumerate().map(place).collect()
}

impl Content<'_> {
    /// For each item of each term, the rank in the model of those that it shares a name with, if there are any.
    fn ranks(&self, items: &[Vec<TermId>]) -> Vec<Vec<Option<usize>>> {
        let keys = items
            .iter()
            .enumerate()
            .flat_map(|(owner, list)| list.iter().map(move |&item| self.keys(item, owner == 0, false)));
        let keys = self.with_letters(keys.collect());
        let mut ranks = vec![None; keys.len()];
        let in_model = components(keys.into_iter()).into_iter().filter(|component| component[0] < items[0].len());
        for (rank, component) in in_model.enumerate() {
            component.into_iter().for_each(|item| ranks[item] = Some(rank));
        }
        let mut ranks = ranks.into_iter();
        items.iter().map(|list| ranks.by_ref().take(list.len()).collect()).collect()
    }

    /// The profiles of terms that hold only children, if they have an interleave and more than one stretch.
    pub(super) fn by_stretches(&mut self, model: TermId, rivals: &[TermId]) -> Option<Front> {
        let terms = &self.engine.terms;
        let items = [&model].into_iter().chain(rivals).map(|&term| terms.sequence(term)).collect_vec();
        let mut alternatives = items.iter().flatten().flat_map(|&item| terms.alternatives(item));
        if !alternatives.any(|part| matches!(terms[part], Term::Interleave(_))) {
            return None;
        }
        self.spend(items.iter().map(Vec::len).sum()).ok()?;
        let ranks = self.ranks(&items);
        let stretch_of = stretch_of_each_rank(ranks[0].iter().flatten().max()? + 1, &ranks);
        let mut stretches = vec![vec![Vec::new(); items.len()]; stretch_of.last()? + 1];
        for (owner, (items, ranks)) in items.iter().zip(&ranks).enumerate() {
            for (&item, rank) in items.iter().zip(ranks) {
                match *rank {
                    Some(rank) => stretches[stretch_of[rank]][owner].push(item),
                    // The model has nothing that it could read.
                    None if self.engine.terms.nullable(item) => {}
                    None => stretches[0][owner].push(TermId::FAIL),
                }
            }
        }
        if stretches.len() == 1 && ranks.iter().flatten().all(Option::is_some) {
            return None;
        }
        let mut fronts = Vec::new();
        for stretch in stretches {
            let parts = stretch.into_iter().map(|items| self.engine.terms.seq_all(items)).collect_vec();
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
    fn items_in_another_order_share_a_stretch() {
        let ranks = |all: &[usize]| all.iter().copied().map(Some).collect_vec();
        assert_eq!(stretch_of_each_rank(4, &[ranks(&[0, 1, 2, 3]), ranks(&[0, 3])]), [0, 1, 2, 3]);
        assert_eq!(stretch_of_each_rank(4, &[ranks(&[0, 1, 2, 3]), ranks(&[0, 2, 1, 3])]), [0, 1, 1, 2]);
        assert_eq!(stretch_of_each_rank(4, &[ranks(&[0, 1, 2, 0, 3])]), [0, 0, 0, 1]);
    }
}
