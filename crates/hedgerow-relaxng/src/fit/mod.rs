//! Fits a grammar to RELAX NG, which lacks little: counters, general exceptions, and names that meet in an interleave.

mod exceptions;
mod interleave;
mod literals;

use hedgerow_format::fitting::{
    allow_schema_locations, check_names, each_part, note_entities, optional_text, settle_ids, unroll_counters,
    write_out_interleaves,
};
use hedgerow_grammar::{Diagnostic, Expr, Grammar};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::separate::join_wildcards;

/// Whether Jing would refuse the schema of this grammar as it is written.
pub(crate) fn is_needed(grammar: &Grammar) -> bool {
    let is_beyond_jing = |expr: &Expr| matches!(expr, Expr::Data(datatype) if literals::needs_fitting(datatype));
    grammar.exprs().any(|(_, expr)| is_beyond_jing(expr))
        || check_names(grammar).is_err()
        || interleave::is_needed(grammar)
}

pub(crate) fn fit(work: &mut Rewriting) -> Result<(), Diagnostic> {
    check_names(&work.grammar)?;
    note_entities(work);
    allow_schema_locations(&mut work.grammar);
    each_part(work, exceptions::fit_exception);
    if work.grammar.exprs().any(|(_, expr)| literals::is_unfit(expr)) {
        each_part(work, literals::fit_literals);
    }
    write_out_interleaves(
        work,
        interleave::offends,
        "the members of this interleave share names, and have too many orders to write out",
    );
    join_wildcards(work);
    optional_text(work);
    each_part(work, |grammar, id| unroll_counters(grammar, id, false));
    settle_ids(work, "RELAX NG");
    Ok(())
}
