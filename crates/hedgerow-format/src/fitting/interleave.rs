//! Writes out the interleaves that a target cannot have, where its models need not be deterministic.

use hedgerow_grammar::{ExprId, Grammar, Has, LossKind, Memo, Occurs};
use hedgerow_rewrite::separate::{Attributes, expand_interleaves, relax_interleaves};
use hedgerow_rewrite::{Determinizer, Rewriting, without_interleave};

use super::{Fitted, each_part};

/// Replaces each interleave that `is_forbidden` in the target. `message` is for the loss on one that has too many orders.
pub fn write_out_interleaves(work: &mut Rewriting, is_forbidden: fn(&Grammar, ExprId) -> bool, message: &str) {
    if !work.grammar.exprs_in_use().into_iter().any(|id| is_forbidden(&work.grammar, id)) {
        return;
    }
    let determinizer = &mut Determinizer::expanding_interleaves(&work.grammar);
    let has_only_elements = |grammar: &Grammar, id| !grammar.has(id, Has::ATTRIBUTES | Has::TEXT | Has::DATA);
    // First exactly: in a form that a person would write, or else by way of an automaton.
    each_part(work, |grammar, id| {
        if !is_forbidden(grammar, id) {
            return id.into();
        }
        let readable = has_only_elements(grammar, id).then(|| expand_interleaves(grammar, determinizer, id)).flatten();
        readable.or_else(|| without_interleave(grammar, id).ok()).unwrap_or(id).into()
    });
    // What is left is widened. That looks only at children, so attributes are first taken out of it.
    let mut attributes = Attributes::default();
    for rule in work.grammar.reachable() {
        let mut has_attributes_inside = false;
        work.grammar.rewrite_up(work.grammar[rule].content, &mut Memo::default(), &mut |grammar, id| {
            has_attributes_inside |= is_forbidden(grammar, id) && grammar.has(id, Has::ATTRIBUTES);
            id
        });
        if has_attributes_inside {
            attributes.separate(work, Some(rule));
        }
    }
    each_part(work, |grammar, id| {
        if !is_forbidden(grammar, id) {
            return id.into();
        }
        let expr = if has_only_elements(grammar, id) {
            relax_interleaves(grammar, determinizer, id).0
        } else {
            let any = grammar.choice(grammar.leaves(id, Has::CHILDREN));
            grammar.repeat(any, if grammar.nullable(id) { Occurs::STAR } else { Occurs::PLUS })
        };
        Fitted { expr, loss: Some((LossKind::Interleave, message.into())) }
    });
}
