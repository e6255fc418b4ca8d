//! Leaves out what two models plainly have in common, which is most often nearly all, and splits the rest into
//! independent parts.

use hedgerow_analysis::Engine;
use hedgerow_automata::{Term, TermId, Terms, components};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The terms that this one is an interleave of, as far as its shape shows. All its children together are one factor.
///
/// So `@a?, @b, (x | y)` has `@a?`, `@b` and `x | y`. The list may be incomplete: `(@a, x) | (@a, @b, y)` has only
/// `@a`.
fn factors(terms: &mut Terms, term: TermId, known: &mut FxHashMap<TermId, Vec<TermId>>) -> Vec<TermId> {
    if let Some(found) = known.get(&term) {
        return found.clone();
    }
    let found = match terms[term].clone() {
        Term::Choice(parts) if terms.has_unordered(term) && terms.size(term) > 1 => {
            // What every alternative has can be drawn out of the choice.
            let lists = parts.iter().map(|&part| factors(terms, part, known)).collect_vec();
            let shared =
                lists[0].iter().copied().filter(|factor| lists.iter().all(|list| list.contains(factor))).collect_vec();
            if shared.is_empty() && !terms.has_ordered(term) { vec![term] } else { shared }
        }
        Term::Interleave(parts) => {
            let (ordered, attributes): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| terms.has_ordered(part));
            let mut found = attributes.into_iter().flat_map(|part| factors(terms, part, known)).collect_vec();
            match ordered[..] {
                [only] => found.extend(factors(terms, only, known)),
                _ if ordered.iter().all(|&part| !terms.has_unordered(part)) => found.push(terms.interleave(ordered)),
                _ => {
                    // Children that are tied to attributes in several parts are no factor. Attributes there may still
                    // be.
                    let inner = ordered.into_iter().flat_map(|part| factors(terms, part, known)).collect_vec();
                    found.extend(inner.into_iter().filter(|&factor| !terms.has_ordered(factor)));
                }
            }
            found
        }
        _ if terms.has_ordered(term) && terms.has_unordered(term) => Vec::new(),
        _ => vec![term],
    };
    known.entry(term).or_insert(found).clone()
}

/// Both terms without these factors. If one of the factors is the children, all children go.
fn without(terms: &mut Terms, both: [TermId; 2], factors: &[TermId]) -> [TermId; 2] {
    let has_children = factors.iter().any(|&factor| terms.has_ordered(factor));
    let done = &mut FxHashMap::default();
    both.map(|term| {
        terms.substitute(term, done, &mut |terms, part| match terms.has_unordered(part) {
            true => factors.contains(&part).then_some(TermId::EMPTY),
            false => Some(if has_children { TermId::EMPTY } else { part }),
        })
    })
}

/// Splits an exact and a wide term into pairs that can be solved one by one. All but the last pair are groups of
/// attributes that depend on nothing else. Many elements have those alike, so their solution is found only once.
pub(super) fn differing_parts(engine: &mut Engine, both: [TermId; 2]) -> Vec<[TermId; 2]> {
    let known = &mut FxHashMap::default();
    let [mut common, theirs] = both.map(|term| factors(&mut engine.terms, term, known));
    common.retain(|factor| *factor != TermId::EMPTY && theirs.contains(factor));
    let mut rest = without(&mut engine.terms, both, &common);

    let names = |engine: &Engine, terms: &[TermId]| {
        let symbols = engine.terms.unordered_symbols(terms);
        symbols.into_iter().flat_map(|symbol| engine.attribute_atoms(symbol)).copied().collect_vec()
    };
    let sides = rest.map(|term| factors(&mut engine.terms, term, known));
    let all = (0..2).flat_map(|side| sides[side].iter().map(move |&factor| (side, factor)));
    let all = all.filter(|entry| !engine.terms.has_ordered(entry.1) && entry.1 != TermId::EMPTY).collect_vec();
    let mut parts = Vec::new();
    // Factors that share an attribute's name must stay together.
    for group in components(all.iter().map(|entry| names(engine, &[entry.1]))) {
        let of_side =
            |side| group.iter().map(|&index| all[index]).filter(move |entry| entry.0 == side).map(|entry| entry.1);
        let own = of_side(0).chain(of_side(1)).collect_vec();
        let smaller = without(&mut engine.terms, rest, &own);
        let elsewhere: FxHashSet<_> = names(engine, &smaller).into_iter().collect();
        let is_one_sided = (0..2).any(|side| of_side(side).next().is_none());
        // A group stands alone only if both models have it, and nothing that is left mentions its attributes.
        if !is_one_sided && !names(engine, &own).iter().any(|name| elsewhere.contains(name)) {
            parts.push([0, 1].map(|side| engine.terms.interleave(of_side(side))));
            rest = smaller;
        }
    }
    parts.push(rest);
    parts
}
