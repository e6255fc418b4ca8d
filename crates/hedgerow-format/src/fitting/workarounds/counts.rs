//! The limits on a count that is written out as copies, and the blocks of copies that keep a long row short.

use hedgerow_grammar::ExprId;

/// The most copies of anything, with nested counters multiplied out. Xerces 2.12.2 makes an automaton with a state for
/// each copy in a DTD, and recurses along the row: `shared/many-copies`.
pub(in crate::fitting) const MOST_COPIES: u64 = 1_000;

/// The most optional copies in a deterministic form, where each stands inside the one before. libxml2 2.9.14 refuses a
/// DTD whose groups nest deeper than 128: `shared/nested-copies`.
pub(in crate::fitting) const MOST_NESTED: u64 = 100;

/// More copies than this go in named blocks of ten. Jing 20220510 recurses along a sequence, and the rows of elements
/// that hold each other add up: `shared/copies-in-a-row`.
pub(in crate::fitting) const MOST_IN_A_ROW: u64 = 30;

/// A number of copies, and the expression for a row of that many. Lists of blocks start with the single copy.
type Block = (u64, ExprId);

/// The fewest blocks that have just this many copies, the largest first.
pub(in crate::fitting) fn exactly(blocks: &[Block], mut count: u64) -> Vec<ExprId> {
    let mut parts = Vec::new();
    for &(copies, block) in blocks.iter().rev() {
        parts.extend(std::iter::repeat_n(block, (count / copies) as usize));
        count %= copies;
    }
    parts
}

/// Blocks that, once each is made optional, allow just the numbers of copies from 0 to `most`. For 123, those are eleven
/// tens and thirteen ones.
pub(in crate::fitting) fn up_to(blocks: &[Block], most: u64) -> Vec<ExprId> {
    // A block leaves no gap if the smaller ones make all numbers below it.
    let usable = &blocks[..blocks.iter().take_while(|block| 2 * block.0 - 1 <= most).count().max(1)];
    let smaller = &usable[..usable.len() - 1];
    let below_largest = usable[usable.len() - 1].0 - 1;
    let mut parts = [exactly(smaller, below_largest), exactly(usable, most - below_largest)].concat();
    // Equal blocks go together, the largest first.
    parts.sort_by_key(|part| usable.iter().rev().position(|block| block.1 == *part));
    parts
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn optional_blocks_make_every_number_and_no_more() {
        let blocks = [1, 10, 100].map(|copies| (u64::from(copies), ExprId(copies)));
        for most in [0, 1, 9, 18, 19, 31, 123, 198, 199, 200, 999] {
            let add = |sums: BTreeSet<u32>, block: ExprId| sums.iter().flat_map(|sum| [*sum, sum + block.0]).collect();
            let parts = up_to(&blocks, most.into());
            assert!(parts.len() < 40);
            assert_eq!(parts.into_iter().fold(BTreeSet::from([0]), add), (0..=most).collect());
        }
    }
}
