//! In XSD 1.0 an element substitutes for one head only. It keeps its first. Wherever a model refers to another of them,
//! the element is now named beside that: `ref="h"` becomes `choice(ref="h", ref="member")`, which is exact.

use hedgerow_grammar::{LossKind, OrderedSet};
use hedgerow_rewrite::Cause;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::components::Components;
use crate::edit::editor::{Editing, Editor};
use crate::model::{Compositor, ElementId, Particle, Term};

pub(super) fn keep_first_heads(editor: &mut Editor) -> Editing<()> {
    if editor.schema.elements.iter().all(|element| element.heads.len() <= 1) {
        return Ok(());
    }
    let before = editor.schema.clone();
    editor.schema.elements.iter_mut().for_each(|element| element.heads.truncate(1));
    let (old, new) = (Components::of(&before)?, Components::of(&editor.schema)?);
    let mut left_out = FxHashMap::<ElementId, Vec<ElementId>>::default();
    for head in old.global_elements().filter(|&id| old.is_head(id)) {
        let mut reached: OrderedSet<ElementId> = new.substitution_group(head).into_iter().collect();
        // Those nearest to the head come first, and bring their own substitutes along.
        for member in old.substitution_group(head) {
            if !reached.contains(&member) {
                reached.extend(new.substitution_group(member));
                left_out.entry(head).or_default().push(member);
            }
        }
    }
    drop(new);
    editor.schema.change_particles(|particle| {
        let Term::Element(head) = particle.term else { return };
        let Some(members) = left_out.get(&head) else { return };
        let references = [head].into_iter().chain(members.iter().copied()).map(|id| Particle::from(Term::Element(id)));
        particle.term = Term::Model(Compositor::Choice, references.collect());
    });
    for id in old.global_elements().filter(|&id| before[id].heads.len() > 1) {
        let span = before[id].meta.span;
        let others = before[id].heads[1..].iter().map(|&head| format!("`{}`", before[head].name.local)).join(", ");
        editor.changed(
            span,
            format!("this element keeps its first head only, and is named beside each reference to {others}"),
        );
        let message = "XSD 1.0 gives an element only one head";
        editor.causes.push(Cause { span, ..Cause::general(LossKind::CompetingTypes, message) });
    }
    Ok(())
}
