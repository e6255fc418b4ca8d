//! Splits an exact model into independent parts, so that their clauses are learned one by one.
//!
//! `(@a | a), (@b | b)` is a sequence of two parts that share no letter. A word is right if its `@a` and `a` are right
//! by the first part, its `@b` and `b` by the second, and the children of the first stand before those of the second.
//! Those are three small problems. The whole has twice as many cases for each further part.

use hedgerow_automata::components;
use hedgerow_grammar::{Expr, ExprId, Has, Memo, Occurs};
use itertools::Itertools;

use super::alphabet::Letters;
use super::problem::{Pair, Problem};

/// Members of sequences and interleaves, whose letters occur nowhere else in the exact model.
pub(super) struct Part {
    members: Vec<ExprId>,
    /// Their letters, and any others that have the same names.
    letters: Letters,
}

impl Problem<'_> {
    /// What decides whether two models belong together: the partitions of their letters. `None` is that of text.
    fn partitions_in(&mut self, model: ExprId) -> Vec<Option<usize>> {
        self.letters(model).ones().flat_map(|letter| self.partitions_of(letter)).collect()
    }

    fn partitions_of(&self, letter: usize) -> Vec<Option<usize>> {
        let classes = &self.alphabet.letters[letter].classes;
        if classes.is_empty() { vec![None] } else { classes.iter().map(|class| Some(class.0)).collect() }
    }

    /// Adds the groups of members into which the model falls.
    fn add_groups(&mut self, model: ExprId, groups: &mut Vec<Vec<ExprId>>) {
        let members = match &self.grammar[model] {
            Expr::Seq(members) | Expr::Interleave(members) => members.to_vec(),
            _ => return groups.push(vec![model]),
        };
        let keys = members.iter().map(|&member| self.partitions_in(member)).collect_vec();
        let mut linked = components(keys.into_iter());
        if matches!(self.grammar[model], Expr::Seq(_)) {
            // In `a, b, a`, the `b` stands inside the part for `a`, and so belongs to it.
            let has_children = |&index: &usize| self.grammar.has(members[index], Has::CHILDREN);
            let spans = linked.iter().map(|group| {
                let ends = group.iter().copied().filter(has_children).minmax().into_option();
                ends.into_iter().flat_map(|(first, last)| first..=last).filter(has_children).collect_vec()
            });
            let merged = components(spans.collect_vec().into_iter());
            let of_groups = |groups: Vec<usize>| groups.iter().flat_map(|&group| linked[group].clone()).collect();
            linked = merged.into_iter().map(of_groups).collect();
        }
        for group in linked {
            match group[..] {
                [only] => self.add_groups(members[only], groups),
                _ => groups.push(group.into_iter().map(|index| members[index]).collect()),
            }
        }
    }

    /// The parts of the exact model. The letters that it lacks make one more, without members.
    pub(super) fn parts(&mut self, whole: &Pair) -> Vec<Part> {
        let mut groups = Vec::new();
        self.add_groups(whole.exact, &mut groups);
        let keys = groups.iter().map(|group| group.iter().flat_map(|&one| self.partitions_in(one)).collect_vec());
        let mut keys = keys.collect_vec();
        let letters = whole.letters.ones().filter(|letter| !self.alphabet.banned.contains(letter)).collect_vec();
        keys.extend(letters.iter().map(|&letter| self.partitions_of(letter)));
        let mut parts = Vec::new();
        let mut unused = self.alphabet.set([]);
        for linked in components(keys.into_iter()) {
            let (own_groups, own_letters) = linked.split_at(linked.partition_point(|&index| index < groups.len()));
            let letters = self.alphabet.set(own_letters.iter().map(|&index| letters[index - groups.len()]));
            match own_groups {
                [] => unused.union_with(&letters),
                [only] => parts.push(Part { members: groups[*only].clone(), letters }),
                // A letter that only the wide model has ties them together, so they are left to the search over the whole.
                _ => {}
            }
        }
        parts.retain(|part| !part.letters.is_clear());
        parts.extend((!unused.is_clear()).then(|| Part { members: Vec::new(), letters: unused }));
        // A single part is the whole.
        if parts.len() > 1 { parts } else { Vec::new() }
    }

    /// The model with only these letters left.
    fn projection(&mut self, model: ExprId, letters: &Letters) -> ExprId {
        let alphabet = &self.alphabet;
        let memo = &mut Memo::default();
        let projected = self.grammar.rewrite(model, memo, &mut |grammar, part| {
            let leaf = if part == ExprId::TEXT { ExprId::CHARS } else { part };
            alphabet.letter_of(grammar, leaf).map(|letter| if letters[letter] { part } else { ExprId::EMPTY })
        });
        _ = self.refiner.budget().spend(memo.len());
        projected
    }

    /// Both models with only the letters of the part.
    pub(super) fn of_part(&mut self, whole: &Pair, part: &Part) -> Pair {
        let [exact, wide] = [whole.exact, whole.wide].map(|model| self.projection(model, &part.letters));
        Pair { exact, wide, letters: part.letters.clone() }
    }

    /// What is left to solve once these parts are: their attributes go, and only the place of their children counts.
    pub(super) fn without_parts(&mut self, whole: &Pair, solved: &[Part]) -> Pair {
        let mut relaxed = Memo::default();
        let mut kept = whole.letters.clone();
        for part in solved {
            let leaves = part.members.iter().flat_map(|&member| self.grammar.leaves(member, Has::CHILDREN));
            let leaves = leaves.unique().collect_vec();
            let one = self.grammar.choice(leaves);
            let any = self.grammar.repeat(one, Occurs::STAR);
            let has_children = |&member: &ExprId| self.grammar.has(member, Has::CHILDREN);
            relaxed.extend(part.members.iter().map(|one| (*one, if has_children(one) { any } else { ExprId::EMPTY })));
            kept.difference_with(&part.letters);
            kept.union_with(&self.letters(any));
        }
        let exact = self.grammar.rewrite(whole.exact, &mut relaxed, &mut |_, _| None);
        Pair { exact, wide: self.projection(whole.wide, &kept), letters: kept }
    }
}
