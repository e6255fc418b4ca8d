//! Fits a grammar to RELAX NG, which lacks little: counters, general exceptions, and names that meet in an interleave.

mod exceptions;
mod ids;
mod interleave;
mod literals;

use hedgerow_grammar::{Diagnostic, Expr, ExprId, Grammar, Has, LossKind, Memo, Span};
use hedgerow_rewrite::separate::join_wildcards;
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

use crate::fitting::{allow_schema_locations, check_names, each_part, note_entities, unroll_counters};

/// Whether Jing would refuse the schema of this grammar as it is written.
pub(super) fn is_needed(grammar: &Grammar) -> bool {
    let is_beyond_jing = |expr: &Expr| matches!(expr, Expr::Data(datatype) if literals::needs_fitting(datatype));
    grammar.exprs().any(|(_, expr)| is_beyond_jing(expr))
        || check_names(grammar).is_err()
        || interleave::is_needed(grammar)
}

pub(super) fn fit(work: &mut Rewriting) -> Result<(), Diagnostic> {
    check_names(&work.grammar)?;
    note_entities(work);
    allow_schema_locations(&mut work.grammar);
    each_part(work, exceptions::fit_exception);
    if work.grammar.exprs().any(|(_, expr)| literals::is_unfit(expr)) {
        each_part(work, literals::fit_literals);
    }
    interleave::fit(work);
    join_wildcards(work);
    optional_text(work);
    each_part(work, |grammar, id| unroll_counters(grammar, id, false));
    ids::fit(work);
    Ok(())
}

/// RELAX NG cannot demand text among elements.
fn optional_text(work: &mut Rewriting) {
    let memo = &mut Memo::default();
    for owner in work
        .grammar
        .reachable()
        .into_iter()
        .filter(|&rule| work.grammar.has(work.grammar[rule].content, Has::TEXT))
        .collect_vec()
    {
        let after = work.grammar.map_leaves(work.grammar[owner].content, Has::TEXT, memo, &mut |_, _| ExprId::TEXT);
        work.widen(
            Some(owner),
            after,
            vec![Suspect::new(LossKind::MixedContent, Span::NONE, "text among elements cannot be demanded")],
        );
    }
}
