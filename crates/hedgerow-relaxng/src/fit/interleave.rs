//! RELAX NG lets no name, and no text, stand in two members of an interleave.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet};
use itertools::Itertools;

/// Whether the part is an interleave that breaks section 7.4.
pub(super) fn is_forbidden(grammar: &Grammar, id: ExprId) -> bool {
    let Expr::Interleave(parts) = &grammar[id] else { return false };
    let holding = |kinds| parts.iter().copied().filter(move |&part| grammar.has(part, kinds));
    let names = |part| NameSet::union_all(grammar.children(part).into_iter().map(|rule| grammar.label(rule).clone()));
    let disjoint_union =
        |a: Option<NameSet>, b: Option<NameSet>| a.zip(b).filter(|(a, b)| !a.overlaps(b)).map(|(a, b)| a.union(&b));
    // Joining the sets in pairs, as a tree, keeps a wide interleave from taking quadratic time.
    let share_a_name =
        || holding(Has::ELEMENTS).map(|part| Some(names(part))).tree_reduce(disjoint_union).flatten().is_none();
    holding(Has::TEXT).count() > 1 || (holding(Has::ELEMENTS).count() > 1 && share_a_name())
}

pub(super) fn is_needed(grammar: &Grammar) -> bool {
    grammar.exprs_in_use().into_iter().any(|id| is_forbidden(grammar, id))
}
