//! Drops what only follows from another change. In an XSD or a DTD a new element is a new root too, and a new type is
//! one more for `xsi:type` to name. An element that an edit has made impossible is missing wherever it was used.

use hedgerow_grammar::{ExprId, Grammar, Name, Role};
use rustc_hash::FxHashSet;

use crate::Effect;
use crate::claims::Claim;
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
    /// Adds what a claim is about, down to what both versions have.
    fn add(&mut self, grammar: &Grammar, claim: &Claim, paired: &FxHashSet<ExprId>) {
        let mut pending: Vec<ExprId> = claim.edits.iter().flat_map(|edit| edit.1.parts).collect();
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

    /// Whether all that the claim adds or removes is covered.
    fn has(&self, grammar: &Grammar, claim: &Claim) -> bool {
        claim.edits[0]
            .1
            .parts
            .into_iter()
            .filter(|&part| part != ExprId::NOT_ALLOWED && part != ExprId::EMPTY)
            .all(|part| named_type(grammar, part).map_or(self.seen.contains(&part), |name| self.types.contains(&name)))
    }
}

/// Keeps the `implied` claims that follow neither from the `others` nor from each other.
pub(crate) fn drop_from(implied: &mut Vec<Claim>, others: &[Claim], search: &WitnessSearch<'_>, pairings: &Pairings) {
    let grammar = &search.versions.grammar;
    let paired: FxHashSet<ExprId> = pairings.keys().flatten().copied().collect();
    let mut covered = Covered::default();
    for claim in others.iter().filter(|claim| claim.change.effects.iter().any(Effect::is_shown)) {
        covered.add(grammar, claim, &paired);
        // A change in a definition that one version can no longer reach explains the elements that went missing.
        let mut pairs = claim.edits.iter().filter_map(|edit| pairings.get_index(edit.0)).flat_map(|pairing| pairing.0);
        if claim.edits[0].0 != START && pairs.any(|&id| !search.is_used(id)) {
            implied.retain(|claim| !claim.edits[0].1.is_side_effect);
        }
    }
    // Top-level roots go first, then the other elements, then types, so that each covers what it holds.
    implied.sort_by_cached_key(|claim| {
        let parts = claim.edits[0].1.parts;
        (claim.edits[0].0 != START, !parts.iter().any(|part| search.paths.top_level_roots.contains(part)))
    });
    implied.retain(|claim| {
        let is_new = !covered.has(grammar, claim);
        covered.add(grammar, claim, &paired);
        is_new
    });
}
