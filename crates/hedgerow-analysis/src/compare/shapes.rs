//! Inclusion that the shapes of two terms show, without a search. A "no" proves nothing.

use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::Atom;
use itertools::Itertools;

use super::content::ModelSearch;
use crate::Engine;

impl ModelSearch<'_> {
    /// Whether the shapes alone show that the right term accepts every word of the left one.
    pub fn covers(&mut self, right: TermId, left: TermId) -> bool {
        if left == right || left == TermId::FAIL || (left == TermId::EMPTY && self.engine.terms.nullable(right)) {
            return true;
        }
        if let Some(&known) = self.covered.get(&(right, left)) {
            return known;
        }
        let covered = self.budget.spend(1).is_ok()
            && match (self.engine.terms[right].clone(), self.engine.terms[left].clone()) {
                _ if self.is_free(right) => self.absorbs(&[right], left),
                (Term::Choice(ours), Term::Choice(theirs)) => {
                    theirs.iter().all(|part| ours.binary_search(part).is_ok() || self.covers(right, *part))
                }
                (_, Term::Choice(parts)) => parts.iter().all(|&part| self.covers(right, part)),
                (Term::Choice(parts), _) => parts.iter().any(|&part| self.covers(part, left)),
                (Term::OneOf(ours), Term::OneOf(theirs)) => {
                    // Text and values must be the very same symbols. A child must be read by this leaf with each
                    // profile that it can have.
                    let is_ours = |symbol: &Symbol| ours.binary_search(symbol).is_ok();
                    let read =
                        |&letter: &usize| self.engine.terms.symbols_of(self.letters[letter].right).iter().any(is_ours);
                    theirs.iter().all(|symbol| Engine::rule(*symbol).is_some() || is_ours(symbol))
                        && self.letters_in(&[left]).iter().all(read)
                }
                (Term::Seq(a, b), Term::Seq(c, d)) => self.covers(a, c) && self.covers(b, d),
                (Term::Repeat(ours, wide), Term::Repeat(theirs, narrow)) => {
                    wide.includes(narrow) && self.covers(ours, theirs)
                }
                (Term::Repeat(ours, occurs), _) => occurs.min <= 1 && self.covers(ours, left),
                (Term::Interleave(ours), _) => self.covers_factors(ours.to_vec(), left),
                _ => false,
            };
        self.covered.insert((right, left), covered);
        covered
    }

    /// Whether the term allows some children, or some attributes with any value, in any number.
    pub fn is_free(&self, term: TermId) -> bool {
        match self.starred_attribute(term) {
            Some(attribute) => self.engine.strings(attribute).is_some_and(Strings::is_universal),
            None => self.engine.terms.starred_leaf(term).is_some(),
        }
    }

    /// Whether these free terms allow every leaf of the left one.
    fn absorbs(&mut self, free: &[TermId], left: TermId) -> bool {
        let engine = &*self.engine;
        let sets = self.engine.terms.leaves(free);
        if self.budget.spend((sets.len() + engine.terms.size(left).min(1000)) / 4).is_err() {
            return false;
        }
        let wildcards = engine.terms.unordered_symbols(free);
        let is_allowed = |atom: &Atom| {
            wildcards.iter().any(|&wildcard| engine.attribute_atoms(wildcard).binary_search(atom).is_ok())
        };
        let allows = |symbol| engine.attribute_atoms(symbol).iter().all(is_allowed);
        let allows_attributes = !engine.terms.has_unordered(left)
            || (!wildcards.is_empty() && engine.terms.unordered_symbols(&[left]).into_iter().all(allows));
        allows_attributes
            && engine.terms.leaves(&[left]).into_iter().all(|leaf| sets.iter().any(|&set| self.covers(set, leaf)))
    }

    /// Whether an interleave of these members covers the left term: each left member has a member of its own that
    /// covers it or is absorbed by the free ones, and the members left over may be empty.
    fn covers_factors(&mut self, ours: Vec<TermId>, left: TermId) -> bool {
        let free = ours.iter().copied().filter(|&factor| self.is_free(factor)).collect_vec();
        let mut spare = Vec::new();
        let mut open = Vec::new();
        for pair in ours.into_iter().merge_join_by(self.engine.terms.factors(left), TermId::cmp) {
            match pair {
                itertools::EitherOrBoth::Left(ours) => spare.push(ours),
                itertools::EitherOrBoth::Right(theirs) => open.push(theirs),
                itertools::EitherOrBoth::Both(..) => {}
            }
        }
        // Attributes that differ are left to the search, which takes them one by one.
        let is_attribute = |engine: &Engine, term| !engine.terms.has_ordered(term);
        spare.retain(|factor| !free.contains(factor));
        // Members tend to match in order, and taking them from the end of the list is cheap.
        spare.reverse();
        let matched = open.into_iter().all(|theirs| {
            let fits = |ours: &TermId| !is_attribute(self.engine, *ours) && self.covers(*ours, theirs);
            spare.iter().rposition(fits).map(|index| spare.remove(index)).is_some()
                || (!free.is_empty() && self.absorbs(&free, theirs))
        });
        matched && spare.into_iter().all(|ours| self.engine.terms.nullable(ours))
    }
}
