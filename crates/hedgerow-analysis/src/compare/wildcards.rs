//! Attribute wildcards, taken apart name by name.
//!
//! `attribute * { text }*` shares a name with each of a rival's 400 attributes, and would tie them into one part.
//! As `attribute a0 { text }? & attribute a1 { text }? & ...` and a wildcard for the rest, it ties nothing.

use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_grammar::{Atom, Occurs};
use itertools::Itertools;

use super::content::ModelSearch;

impl ModelSearch<'_> {
    /// The members of an interleave, sorted, where `(attribute | child)*` counts as `attribute* & child*`.
    pub(super) fn factors(&mut self, term: TermId) -> Vec<TermId> {
        let terms = &mut self.engine.terms;
        let mut factors = Vec::new();
        for factor in terms.factors(term) {
            match terms[factor] {
                Term::Repeat(body, Occurs::STAR) if terms.has_unordered(body) => {
                    let is_attribute = |&part: &TermId| matches!(terms[part], Term::Unordered(_));
                    let (mut parts, rest): (Vec<_>, Vec<_>) =
                        terms.alternatives(body).into_iter().partition(is_attribute);
                    parts.extend((!rest.is_empty()).then(|| terms.choice(rest)));
                    factors.extend(parts.into_iter().map(|part| terms.repeat(part, Occurs::STAR)));
                }
                _ => factors.push(factor),
            }
        }
        factors.sort_unstable();
        factors
    }

    /// The leaf of a factor of the form `attribute*`.
    pub(super) fn starred_attribute(&self, factor: TermId) -> Option<Symbol> {
        let Term::Repeat(body, Occurs::STAR) = self.engine.terms[factor] else { return None };
        if let Term::Unordered(symbol) = self.engine.terms[body] { Some(symbol) } else { None }
    }

    /// The names that the first wildcard among the factors allows with any value, sorted.
    pub(super) fn free_names(&self, factors: &[TermId]) -> &[Atom] {
        let free = factors.iter().filter(|&&factor| self.is_free(factor));
        let wildcard = free.filter_map(|&factor| self.starred_attribute(factor)).next();
        wildcard.map_or(&[], |symbol| self.engine.attribute_atoms(symbol))
    }

    /// The factors of a model, sorted, with an attribute of its own for each name that a wildcard shares with a rival.
    pub(super) fn by_name(&mut self, factors: Vec<TermId>, rivals: &[TermId]) -> Vec<TermId> {
        let mut named = None;
        let mut found = Vec::new();
        for factor in factors {
            let wildcard =
                self.starred_attribute(factor).filter(|&symbol| self.engine.attribute_atoms(symbol).len() > 1);
            let Some(wildcard) = wildcard else {
                found.push(factor);
                continue;
            };
            let engine = &mut *self.engine;
            let named: &Vec<Atom> = named.get_or_insert_with(|| {
                let symbols = engine.terms.unordered_symbols(rivals).into_iter();
                symbols.filter_map(|symbol| engine.sole_name(symbol)).sorted_unstable().collect()
            });
            let (shared, rest): (Vec<_>, Vec<_>) =
                engine.attribute_atoms(wildcard).iter().partition(|atom| named.binary_search(atom).is_ok());
            // One name can occur only once, so its share of the star is an option.
            let parts = shared.chunks(1).map(|name| (name, Occurs::OPTIONAL));
            for (atoms, occurs) in parts.chain((!rest.is_empty()).then_some((&rest[..], Occurs::STAR))) {
                let mut part = || {
                    let attribute = engine.renamed(wildcard, atoms);
                    engine.terms.repeat(attribute, occurs)
                };
                found.push(match (atoms, occurs) {
                    (&[name], Occurs::OPTIONAL) => *self.values.by_name.entry((wildcard, name)).or_insert_with(part),
                    _ => part(),
                });
            }
        }
        found.sort_unstable();
        found
    }
}
