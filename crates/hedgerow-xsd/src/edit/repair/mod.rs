//! Repairs the types that validators refuse, where they stand. No repair loses a valid document.
//!
//! Each round checks the schema and takes one step for each type in breach whose bases are sound:
//!
//! 1. Elements of one name and several types get one type that has the content of all.
//! 2. A model that is ambiguous, or has an `all` where none may be, is rewritten.
//! 3. A type that does not fit its base leaves it, if no document can tell. If one can, through `xsi:type` or a
//!    substitution group, the base is widened until it covers the type, and the type then restates the base.
//!
//! A step may bring up new breaches, as when a widened base no longer fits its own. The next round takes those.

mod bodies;
mod derivations;
mod models;
mod namesakes;
mod restated;
mod round;
mod transplant;

use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;

use super::documents::dissolve_redefinitions;
use super::editor::Editor;
use crate::check::{Models, check};
use crate::components::Components;
use crate::findings::{Findings, Remedy};
use crate::model::{ComplexId, Link, Schema, Type};
use round::{Memory, Round};

/// Each round reaches one level further up a derivation, or down into united types.
const MOST_ROUNDS: usize = 60;

pub(super) fn is_sound(schema: &Schema) -> bool {
    let mut findings = Findings::default();
    Components::new(schema, &mut findings).and_then(|components| check(&components, &mut findings)).is_ok()
        && findings.breaches.is_empty()
}

/// With `localizes`, all elements of one name get one type, wherever they stand. `None` if that is beyond these repairs.
pub(super) fn repair(editor: &mut Editor, localizes: bool) -> Option<()> {
    let mut memory = Memory::default();
    for _ in 0..MOST_ROUNDS {
        let before = editor.schema.clone();
        let mut findings = Findings::default();
        let components = Components::new(&before, &mut findings).ok()?;
        check(&components, &mut findings).ok()?;
        let mut broken = OrderedSet::default();
        let mut needs_another_look = false;
        for breach in findings.breaches {
            match breach.remedy {
                Remedy::None => {}
                Remedy::Anew => return None,
                Remedy::Rebuild(id) => _ = broken.insert(id),
                Remedy::Mend(mend) => {
                    mend(&mut editor.schema);
                    needs_another_look = true;
                }
                Remedy::Dissolve => {
                    editor.repaired(breach.diagnostic.span, "this now replaces what it redefined");
                    needs_another_look = true;
                }
            }
        }
        let redefines =
            before.documents.iter().flat_map(|document| &document.links).flat_map(Link::redefinitions).next().is_some();
        if needs_another_look || (redefines && !broken.is_empty()) {
            dissolve_redefinitions(editor);
            continue;
        }
        let mut round = Round::new(&components, editor, &mut memory);
        if localizes && round.unite_all_namesakes() {
            continue;
        } else if broken.is_empty() {
            round.name_restated_types();
            return Some(());
        }
        steps(&mut round, &broken)?;
    }
    None
}

fn steps<'a>(round: &mut Round<'a>, broken: &OrderedSet<ComplexId>) -> Option<()> {
    let components = round.components;
    let schema = components.schema;
    let has_sound_bases = |id: &&ComplexId| {
        !schema
            .lineage(Type::Complex(**id))
            .skip(1)
            .any(|base| matches!(base, Type::Complex(base) if broken.contains(&base)))
    };
    let ready = broken.iter().filter(has_sound_bases).copied().collect_vec();
    let mut models = Models::new(components);
    let mut namesakes = OrderedMap::default();
    for &id in &ready {
        let whole = models.model(components.complex(Type::Complex(id)).parts());
        namesakes.extend(models.inconsistent(whole).into_iter().map(|elements| (elements, id)));
    }
    if !namesakes.is_empty() {
        namesakes.into_iter().for_each(|(elements, id)| round.unite_namesakes(&elements, Some(id)));
        return Some(());
    }
    let misfits = ready.into_iter().filter(|&id| !round.rewrite_model(&mut models, id)).collect_vec();
    round.fit_to_bases(&misfits)
}
