//! `simplify` from RELAX NG to RELAX NG.

use hedgerow_format::fitting::{conflicting_id, settle_ids};
use hedgerow_format::{Edit, Edited, NotEdited, Simplification};
use hedgerow_grammar::schema::{Module, Schema};
use hedgerow_grammar::{Diagnostic, Grammar, Span, lower};
use hedgerow_rewrite::Rewriting;

use crate::simplify::{Elements, Request, simplify};
use crate::workarounds;

/// The simplified schema as one module, and all of the edit but its files. `source` is the schema's meaning.
pub(crate) fn simplified(
    schema: &Schema,
    source: &Grammar,
    how: Simplification,
    edit: &Edit<'_>,
) -> Result<(Module, Edited), NotEdited> {
    let settled = conflicting_id(source).map(|_| {
        let mut work = Rewriting::new(source.clone());
        settle_ids(&mut work, "RELAX NG");
        work
    });
    let with_settled_ids = settled.as_ref().map(|work| &work.grammar);
    let with_chosen_roots = edit.has_chosen_roots.then_some(source);
    let request = Request { how, elements: Elements::Anywhere, with_chosen_roots, with_settled_ids };
    let module = simplify(schema.flatten()?.into_owned(), request).ok_or_else(|| {
        NotEdited::Obstacle(Diagnostic::new(
            Span::NONE,
            "a chosen root stands in a module that is used in several ways",
        ))
    })?;
    let mut result = Schema { modules: vec![module], dialect: schema.dialect };
    let mut edited = workarounds::repair(&mut result, Some(with_settled_ids.unwrap_or(source)))?;
    // With a grammar of its own, the result is compared with the source.
    if edited.grammar.is_none() {
        edited.grammar = Some(lower(&result, &mut Vec::new())?);
    }
    edited.is_exact_by_construction = edited.causes.is_empty();
    edited.notes.extend(settled.into_iter().flat_map(|work| work.notes));
    Ok((result.modules.swap_remove(0), edited))
}
