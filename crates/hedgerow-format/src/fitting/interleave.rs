//! Writes out the interleaves that a target cannot have, where its models need not be deterministic.

use hedgerow_grammar::{ExprId, Grammar, Has, LossKind, Memo, Occurs};
use hedgerow_rewrite::separate::{Attributes, expand_interleaves, relax_interleaves};
use hedgerow_rewrite::{Determinizer, Rewriting, without_interleave};

use super::{Fitted, each_part};

/// Replaces each interleave that `offends`. `message` is for one that has too many orders.
pub fn write_out_interleaves(work: &mut Rewriting, offends: fn(&Grammar, ExprId) -> bool, message: &str) {
    if !work.grammar.exprs_in_use().into_iter().any(|id| offends(&work.grammar, id)) {
        return;
    }
    let determinizer = &mut Determinizer::new(&work.grammar, true);
    let has_only_elements = |grammar: &Grammar, id| !grammar.has(id, Has::ATTRIBUTES | Has::TEXT | Has::DATA);
    each_part(work, |grammar, id| {
        if !offends(grammar, id) {
            return id.into();
        }
        let readable = has_only_elements(grammar, id).then(|| expand_interleaves(grammar, determinizer, id)).flatten();
        readable.or_else(|| without_interleave(grammar, id).ok()).unwrap_or(id).into()
    });
    let mut attributes = Attributes::default();
    for rule in work.grammar.reachable() {
        let mut is_tangled = false;
        work.grammar.rewrite_up(work.grammar[rule].content, &mut Memo::default(), &mut |grammar, id| {
            is_tangled |= offends(grammar, id) && grammar.has(id, Has::ATTRIBUTES);
            id
        });
        if is_tangled {
            attributes.separate(work, Some(rule));
        }
    }
    each_part(work, |grammar, id| {
        if !offends(grammar, id) {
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
