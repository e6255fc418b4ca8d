//! Fits a grammar to RELAX NG, which lacks little: counters, general exceptions, and names that meet in an interleave.

mod exceptions;
mod interleave;

use hedgerow_format::fitting::{
    OptionalCopies, allow_schema_locations, check_names, each_part, note_entities, optional_text, settle_ids,
    unroll_counters, write_out_interleaves,
};
use hedgerow_grammar::{Diagnostic, Expr, Grammar, Name};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::separate::join_wildcards;
use hedgerow_xml::XMLNS;

use crate::workarounds;

/// Whether the schema of this grammar breaks RELAX NG itself, so that no copy of it could be correct.
pub(crate) fn is_needed(grammar: &Grammar) -> bool {
    check_names(grammar).is_err() || interleave::is_needed(grammar)
}

/// Refuses an attribute in the namespace that RELAX NG reserves for `xmlns`. That is spelled without the final slash
/// that Namespaces in XML gives it, so a well-formed document can use it.
pub(crate) fn check_attribute_names(grammar: &Grammar) -> Result<(), Diagnostic> {
    let is_reserved = |name: &Name| name.namespace.trim_end_matches('/') == XMLNS.trim_end_matches('/');
    if !grammar.name_sets().any(|names| names.listed().any(is_reserved)) {
        return Ok(());
    }
    for id in grammar.exprs_in_use() {
        let Expr::Attribute(names, _) = grammar[id] else { continue };
        if let Some(Name { namespace, local }) = grammar[names].listed().find(|name| is_reserved(name)) {
            let message =
                format!("attribute `{local}` is in the namespace {namespace}, which RELAX NG reserves for `xmlns`");
            return Err(Diagnostic::new(grammar.span(id), message).help("an XSD or a DTD can have it"));
        }
    }
    Ok(())
}

/// Fails only on a name that RELAX NG cannot have.
pub(crate) fn fit(work: &mut Rewriting) -> Result<(), Diagnostic> {
    check_names(&work.grammar)?;
    check_attribute_names(&work.grammar)?;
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
