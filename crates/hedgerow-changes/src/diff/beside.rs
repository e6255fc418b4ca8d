//! Compares what a pairing declares beside its language: defaults, IDs and keys.

use hedgerow_grammar::{ExprId, NameSet};
use itertools::Itertools;

use super::Differ;
use crate::constraint::Constraint;
use crate::declared::{Declarations, Declared, declarations};
use crate::edit::Edit;
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;

/// The constraints that have no equal in the other version. Two of one name are a pair.
fn differing([old, new]: Pair<Vec<Constraint>>) -> Vec<Pair<Option<Constraint>>> {
    let only = |own: &[Constraint], others: &[Constraint]| {
        own.iter().filter(|one| others.iter().all(|other| other.demand != one.demand)).cloned().collect_vec()
    };
    let mut added = only(&new, &old);
    let mut pairs = Vec::new();
    for before in only(&old, &new) {
        let after = added.iter().position(|after| after.name == before.name).map(|at| added.remove(at));
        pairs.push([Some(before), after]);
    }
    pairs.extend(added.into_iter().map(|after| [None, Some(after)]));
    pairs
}

impl Differ<'_, '_> {
    /// The edits of the current pairing that no verdict shows. `whole` is what it holds, with all notes.
    pub(super) fn beside_language(&self, pair: Pair, whole: Pair) -> Vec<Edit> {
        let grammar = self.grammar();
        let edit =
            |attribute: &Option<NameSet>, sentence| Edit { attribute: attribute.clone(), ..Edit::aside(sentence) };
        let mut edits = Vec::new();
        // A paired definition has its own entry. But an attribute may have moved into one, so a difference without those
        // is only a reason to look at everything.
        let is_paired = |id: ExprId| self.linked.contains(&id);
        let own = whole.map(|id| declarations(grammar, id, is_paired));
        let declared = |all: &Declarations, place| all.get(place).cloned().unwrap_or_default();
        let places = own.iter().flat_map(Declarations::keys).unique();
        let places = places.filter(|&place| declared(&own[0], place) != declared(&own[1], place)).collect_vec();
        if !places.is_empty() {
            let all = whole.map(|id| declarations(grammar, id, |_| false));
            for place in places {
                let [Some(old), Some(new)]: Pair<Option<&Declared>> = SIDES.map(|side| all[side].get(place)) else {
                    continue;
                };
                if old.default != new.default {
                    edits.push(edit(place, Sentence::Default { values: [old.default.clone(), new.default.clone()] }));
                }
                if old.role != new.role {
                    edits.push(edit(place, Sentence::Id { roles: [old.role, new.role] }));
                }
            }
        }
        let values = SIDES.map(|side| self.versions.default_of(side, pair[side]));
        if values[0] != values[1] {
            edits.push(edit(&None, Sentence::Default { values }));
        }
        let keys = differing(SIDES.map(|side| self.versions.constraints_of(side, pair[side])));
        edits.extend(keys.into_iter().map(|constraints| edit(&None, Sentence::Key { constraints })));
        edits
    }
}
