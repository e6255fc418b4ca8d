//! Makes a model's attribute wildcards ones that a syntax can have.

use hedgerow_grammar::{LossKind, Span};

use super::attributes::Attributes;
use super::overlaps;
use crate::{Rewriting, Suspect};

/// Joins attribute wildcards that share names. A pass makes those where it must say which kinds of value occur.
pub fn join_wildcards(work: &mut Rewriting) {
    let have_overlaps = overlaps::have_overlaps(&work.grammar);
    if !have_overlaps.contains(&true) {
        return;
    }
    let mut attributes = Attributes::default();
    // Taken before any model changes, since the table knows only the expressions that there were.
    let mut rules = work.grammar.reachable();
    rules.retain(|&rule| have_overlaps[work.grammar[rule].content.index()]);
    for rule in rules {
        let mut shape = attributes.separate(work, Some(rule));
        shape.attributes = overlaps::without_overlaps(&mut work.grammar, shape.attributes);
        let message = "attribute wildcards that share names had to become one";
        shape.commit(work, Some(rule), vec![Suspect::new(LossKind::Wildcard, Span::NONE, message)]);
    }
}
