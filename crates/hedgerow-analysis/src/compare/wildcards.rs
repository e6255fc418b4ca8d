//! Attribute wildcards, taken apart name by name.
//!
//! `attribute * { text }*` shares a name with each of a rival's 400 attributes, and would tie them into one part.
//! As `attribute a0 { text }? & attribute a1 { text }? & ...` and a wildcard for the rest, it ties nothing.

use hedgerow_automata::{Term, TermId};
use hedgerow_grammar::{Atom, Occurs};
use itertools::Itertools;

use super::content::Content;

impl Content<'_> {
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

    /// The factors of a model, sorted, with an attribute of its own for each name that a wildcard shares with a rival.
    pub(super) fn by_name(&mut self, factors: Vec<TermId>, rivals: &[TermId]) -> Vec<TermId> {
        let engine = &mut *self.engine;
        let mut named = None;
        let mut found = Vec::new();
        for factor in factors {
            let wildcard = match engine.terms[factor] {
                Term::Repeat(body, Occurs::STAR) => match engine.terms[body] {
                    Term::Unordered(symbol) => Some(symbol).filter(|&symbol| engine.attribute_atoms(symbol).len() > 1),
                    _ => None,
                },
                _ => None,
            };
            let Some(wildcard) = wildcard else {
                found.push(factor);
                continue;
            };
            let named: &Vec<Atom> = named.get_or_insert_with(|| {
                let symbols = engine.terms.unordered_symbols(rivals).into_iter();
                symbols.filter_map(|symbol| engine.sole_name(symbol)).sorted_unstable().collect()
            });
            let (shared, rest): (Vec<_>, Vec<_>) =
                engine.attribute_atoms(wildcard).iter().partition(|atom| named.binary_search(atom).is_ok());
            let parts = shared.chunks(1).map(|name| (name, Occurs::OPTIONAL));
            for (atoms, occurs) in parts.chain((!rest.is_empty()).then_some((&rest[..], Occurs::STAR))) {
                let attribute = engine.renamed(wildcard, atoms);
                found.push(engine.terms.repeat(attribute, occurs));
            }
        }
        found.sort_unstable();
        found
    }
}
