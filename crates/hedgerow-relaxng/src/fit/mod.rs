//! Fits a grammar to RELAX NG, which lacks little: counters, general exceptions, and names that meet in an interleave.

mod exceptions;
mod interleave;

use hedgerow_format::fitting::{
    OptionalCopies, allow_schema_locations, check_names, each_part, note_entities, optional_text, settle_ids,
    unroll_counters, write_out_interleaves,
};
use hedgerow_grammar::{Diagnostic, Grammar};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::separate::join_wildcards;

use crate::workarounds;

/// Whether the schema of this grammar breaks RELAX NG itself, so that no copy of it could be correct.
pub(crate) fn is_needed(grammar: &Grammar) -> bool {
    check_names(grammar).is_err() || interleave::is_needed(grammar)
}

/// Fails only on a name that RELAX NG cannot have.
pub(crate) fn fit(work: &mut Rewriting) -> Result<(), Diagnostic> {
    check_names(&work.grammar)?;
    note_entities(work);
    allow_schema_locations(&mut work.grammar);
    each_part(work, exceptions::fit_exception);
    // This comes second, since exceptions may have become patterns.
    workarounds::fit_datatypes(work);
    write_out_interleaves(
        work,
        interleave::is_forbidden,
        "the members of this interleave share names, and have too many orders to write out",
    );
    join_wildcards(work);
    optional_text(work);
    each_part(work, |grammar, id| unroll_counters(grammar, id, OptionalCopies::InARow));
    settle_ids(work, "RELAX NG");
    Ok(())
}
