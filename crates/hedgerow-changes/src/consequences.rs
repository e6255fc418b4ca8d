//! Drops what only follows from another change. In an XSD or a DTD a new element is a new root too, and a new type is
//! one more for `xsi:type` to name. An element that an edit has made impossible is missing wherever it was used.

use hedgerow_grammar::{ExprId, Grammar, Name, Role};
use rustc_hash::FxHashSet;

use crate::Effect;
use crate::candidates::{Candidate, add_shown, unexplained};
use crate::edit::{Pairings, START};
use crate::items::named_type;
use crate::trials::WitnessSearch;
use crate::versions::{body, role};

/// What listed changes have brought or taken away.
#[derive(Default)]
struct Covered {
    seen: FxHashSet<ExprId>,
    types: FxHashSet<Name>,
}

impl Covered {
    /// Adds what a candidate is about, down to what both versions have.
    fn add(&mut self, grammar: &Grammar, candidate: &Candidate, paired: &FxHashSet<ExprId>) {
        let mut pending: Vec<ExprId> = candidate.edits.iter().flat_map(|edit| edit.1.parts).collect();
        while let Some(id) = pending.pop() {
            if paired.contains(&id) || role(grammar, id) == Some(&Role::Wildcard) || !self.seen.insert(id) {
                continue;
            }
            if let Some(Role::Type(name, base)) = role(grammar, id) {
                self.types.extend([name].into_iter().chain(base).cloned());
            }
            self.types.extend(named_type(grammar, id));
            pending.push(body(grammar, id));
            pending.extend(grammar.parts(id));
        }
    }

    /// Whether all that the candidate adds or removes is covered.
    fn has(&self, grammar: &Grammar, candidate: &Candidate) -> bool {
        candidate.edits[0]
            .1
            .parts
            .into_iter()
            .filter(|&part| part != ExprId::NOT_ALLOWED && part != ExprId::EMPTY)
            .all(|part| named_type(grammar, part).map_or(self.seen.contains(&part), |name| self.types.contains(&name)))
    }
}

/// Keeps the `implied` candidates that follow neither from the `others` nor from each other.
fn drop_from(implied: &mut Vec<Candidate>, others: &[Candidate], search: &WitnessSearch<'_>, pairings: &Pairings) {
    let grammar = &search.versions.grammar;
    let paired: FxHashSet<ExprId> = pairings.keys().flatten().copied().collect();
    let mut covered = Covered::default();
    for candidate in others.iter().filter(|candidate| candidate.change.effects.iter().any(Effect::is_shown)) {
        covered.add(grammar, candidate, &paired);
        // A change in a definition that one version can no longer reach explains the elements that went missing.
        let mut pairs =
            candidate.edits.iter().filter_map(|edit| pairings.get_index(edit.0)).flat_map(|pairing| pairing.0);
        if candidate.edits[0].0 != START && pairs.any(|&id| !search.is_used(id)) {
            implied.retain(|candidate| !candidate.edits[0].1.is_side_effect);
        }
    }
    // Top-level roots go first, then the other elements, then types, so that each covers what it holds.
    implied.sort_by_cached_key(|candidate| {
        let parts = candidate.edits[0].1.parts;
        (candidate.edits[0].0 != START, !parts.iter().any(|part| search.paths.top_level_roots.contains(part)))
    });
    implied.retain(|candidate| {
        let is_new = !covered.has(grammar, candidate);
        covered.add(grammar, candidate, &paired);
        is_new
    });
}

/// The candidates that have an effect of their own, and those that lie outside a verdict.
pub(crate) fn with_effects(search: &mut WitnessSearch<'_>, pairings: &Pairings, all: Vec<Candidate>) -> Vec<Candidate> {
    let (mut aside, all): (Vec<_>, Vec<_>) = all.into_iter().partition(|one| one.change.aside.is_some());
    let (mut implied, mut direct): (Vec<_>, Vec<_>) = all.into_iter().partition(|one| one.is_implied);
    search.try_all(&mut direct);
    // What no edit shows alone, the edits of one definition may show together.
    let mut further = unexplained(&search.versions, pairings, &direct);
    search.try_all(&mut further);
    add_shown(&mut direct, further);
    // Only now is it known which new roots and types merely follow from a change that is listed.
    drop_from(&mut implied, &direct, search, pairings);
    search.try_all(&mut implied);
    search.find_examples(&mut aside);
    let tried = direct.into_iter().chain(implied);
    tried.filter(|one| one.change.effects != [Effect::None, Effect::None]).chain(aside).collect()
}
