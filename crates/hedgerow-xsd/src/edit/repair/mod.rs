//! Repairs the types that validators refuse, where they stand. No repair loses a valid document.
//!
//! Each round checks the schema and takes one step for each type in breach whose bases are sound:
//!
//! 1. A head gets a type from which those of its substitutes derive.
//! 2. Elements of one name and several types get one type that has the content of all.
//! 3. A model that is ambiguous, or has an `all` where none may be, is rewritten.
//! 4. A type that does not fit its base leaves it, if no document can tell. If one can, through `xsi:type` or a
//!    substitution group, the base is widened until it covers the type, and the type then restates the base.
//!
//! A step may bring up new breaches, as when a widened base no longer fits its own. The next round takes those.

mod alternatives;
mod derivations;
mod heads;
mod ids;
mod models;
mod namesakes;
mod restated;

use hedgerow_grammar::{Diagnostic, OrderedMap, OrderedSet, Span};
use itertools::Itertools;

use super::documents::dissolve_redefinitions;
use super::editor::{Editing, Editor};
use super::rebuild::{Memory, Round};
use crate::check::{Models, Position, check};
use crate::components::Components;
use crate::findings::{Breach, Findings, Remedy};
use crate::model::{ComplexId, ElementId, Item, Link, Schema, Type};

/// Each round reaches one level further up a derivation, or down into united types.
const MOST_ROUNDS: usize = 60;

/// Which elements of one name must have one type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Namesakes {
    /// Those that meet in a content model, as XSD demands.
    InOneModel,
    /// All of them, as in a DTD.
    Everywhere,
}

/// The components of a schema, with every rule that it breaks.
fn checked(schema: &Schema) -> Editing<(Components<'_>, Vec<Breach>)> {
    let mut findings = Findings::default();
    let components = Components::new(schema, &mut findings)?;
    check(&components, &mut findings)?;
    Ok((components, findings.breaches))
}

/// Every rule that the schema breaks.
pub(super) fn breaches(schema: &Schema) -> Editing<Vec<Breach>> {
    Ok(checked(schema)?.1)
}

/// Fails with the first rule that the schema breaks.
pub(super) fn ensure_correct(schema: &Schema) -> Editing<()> {
    checked(schema)?.1.into_iter().next().map_or(Ok(()), |breach| Err(breach.diagnostic))
}

/// The breaches that need a round of their own.
#[derive(Default)]
struct Broken {
    types: OrderedSet<ComplexId>,
    /// Each member of a substitution group, with the head that it does not fit.
    substitutes: Vec<(ElementId, ElementId)>,
    has_groups: bool,
}

impl Broken {
    fn is_empty(&self) -> bool {
        self.types.is_empty() && self.substitutes.is_empty() && !self.has_groups
    }
}

/// Repairs until the schema is correct.
pub(super) fn repair(editor: &mut Editor, namesakes: Namesakes) -> Editing<()> {
    let mut memory = Memory::default();
    let mut last_breach = Span::NONE;
    if editor.is_downgraded() {
        // These come before any check, which knows no alternatives in XSD 1.0, and would drop the default of an ID.
        alternatives::merge_all(editor, &mut memory)?;
        ids::demote_excess(editor)?;
    }
    for _ in 0..MOST_ROUNDS {
        let before = editor.schema.clone();
        let (components, breaches) = checked(&before)?;
        let mut broken = Broken::default();
        let mut needs_another_look = false;
        let mut has_excess_ids = false;
        for Breach { diagnostic, remedy } in breaches {
            last_breach = diagnostic.span;
            match remedy {
                Remedy::None => {}
                Remedy::Anew => return Err(diagnostic),
                Remedy::Rebuild(id) => _ = broken.types.insert(id),
                Remedy::RewriteGroup => broken.has_groups = true,
                Remedy::FitToHead { member, head } => broken.substitutes.push((member, head)),
                Remedy::DemoteId => has_excess_ids = true,
                Remedy::Mend(mend) => {
                    mend(&mut editor.schema);
                    needs_another_look = true;
                }
                Remedy::Dissolve => {
                    editor.changed(diagnostic.span, "this now replaces what it redefined");
                    needs_another_look = true;
                }
            }
        }
        if has_excess_ids {
            ids::demote_excess(editor)?;
        }
        let mut redefinitions =
            before.documents.iter().flat_map(|document| &document.links).flat_map(Link::redefinitions);
        if needs_another_look || has_excess_ids || (redefinitions.next().is_some() && !broken.is_empty()) {
            dissolve_redefinitions(editor);
            continue;
        }
        let mut round = Round::new(&components, editor, &mut memory);
        if namesakes == Namesakes::Everywhere && round.unite_all_namesakes() {
            continue;
        } else if broken.is_empty() {
            round.name_restated_types();
            return Ok(());
        }
        step(&mut round, &broken)?;
    }
    Err(Diagnostic::new(last_breach, format!("this is still not correct after {MOST_ROUNDS} rounds of repairs")))
}

/// Takes the first kind of step that is needed, since each kind changes what the later ones would see.
fn step(round: &mut Round<'_>, broken: &Broken) -> Editing<()> {
    let components = round.components;
    let schema = components.schema;
    if !broken.substitutes.is_empty() {
        broken.substitutes.iter().for_each(|&(member, head)| round.fit_to_head(member, head));
        return Ok(());
    }
    // The breach of a derived type may be only inherited, so its bases go first.
    let has_sound_bases = |id: &&ComplexId| {
        let mut bases = schema.lineage(Type::Complex(**id)).skip(1);
        !bases.any(|base| matches!(base, Type::Complex(base) if broken.types.contains(&base)))
    };
    let ready = broken.types.iter().filter(has_sound_bases).copied().collect_vec();
    let mut models = Models::new(components);
    let mut namesakes = OrderedMap::default();
    for &id in &ready {
        let whole = models.model(components.complex(Type::Complex(id)).parts());
        namesakes.extend(models.inconsistent(whole).into_iter().map(|elements| (elements, id)));
    }
    if !namesakes.is_empty() {
        namesakes.into_iter().for_each(|(elements, id)| round.unite_namesakes(&elements, Some(id)));
        return Ok(());
    }
    // A group with an `all` that no type could use is rewritten itself, so that its users keep their references.
    let mut groups = components.all.clone();
    groups.retain(|&item| match item {
        Item::Group(id) => models.misplaced_all(&schema[id].model, Position::WholeContent).is_some(),
        _ => false,
    });
    if !groups.is_empty() {
        groups.into_iter().for_each(|group| _ = round.rewrite_model(&mut models, group));
        return Ok(());
    }
    let misfits = ready.into_iter().filter(|&id| !round.rewrite_model(&mut models, Item::Complex(id))).collect_vec();
    round.fit_to_bases(&misfits)
}
