//! The comments of a parameter entity that is written out go to the declaration that now has its text.

use std::sync::Arc;

use hedgerow_format::text::remarks;
use hedgerow_grammar::{Annotations, ExprId, Grammar, NoteId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::entities::{Shapes, entity, references};
use crate::lower::commented;

pub(super) fn has_remarks(annotations: &Annotations) -> bool {
    remarks(annotations).next().is_some()
}

/// Gives the comments of each entity that `unfitted` has and the shapes have not to its first user that is printed.
pub(super) fn rehome(grammar: &mut Grammar, shapes: &Shapes, unfitted: &Grammar) {
    let printed = references(grammar, shapes).into_keys().filter_map(|id| entity(grammar, id));
    let printed: FxHashSet<NoteId> = printed.map(|entity| entity.0).collect();
    let mut seen = FxHashSet::<ExprId>::default();
    let mut moved = FxHashSet::default();
    // The comments at the head of the DTD, such as a licence, stay there when the first declaration goes.
    let heading = commented(unfitted.origin.doctype.comments.heading.as_deref().unwrap_or_default());
    // Fitting may have merged rules into a new one, which `unfitted` does not have.
    for &rule in shapes.keys().filter(|rule| rule.index() < unfitted.rule_count()) {
        // Each expression, with the nearest entity around it that is printed.
        let mut pending = vec![(unfitted[rule].content, None)];
        while let Some((id, mut host)) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            match entity(unfitted, id) {
                Some((note, _)) if printed.contains(&note) => host = Some(note),
                Some((note, _)) if has_remarks(&unfitted[note].annotations) && moved.insert(note) => {
                    let annotations = match host {
                        Some(host) => &mut grammar[host].annotations,
                        None => &mut grammar[rule].annotations,
                    };
                    let added = remarks(&unfitted[note].annotations).filter(|text| !heading.comments.contains(text));
                    let all = remarks(annotations).chain(added).collect_vec();
                    let own = Arc::make_mut(annotations);
                    // The printer writes documentation after comments, so all become comments to keep their order.
                    own.comments = all;
                    own.elements.retain(|element| !Annotations::is_documentation(element));
                    own.following.retain(|element| !Annotations::is_documentation(element));
                }
                _ => {}
            }
            pending.extend(unfitted.parts(id).into_iter().rev().map(|part| (part, host)));
        }
    }
}
