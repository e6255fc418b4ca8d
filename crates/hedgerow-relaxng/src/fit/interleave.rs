//! RELAX NG lets no name, and no text, stand in two members of an interleave.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet};
use itertools::Itertools;

pub(super) fn offends(grammar: &Grammar, id: ExprId) -> bool {
    let Expr::Interleave(parts) = &grammar[id] else { return false };
    let holding = |kinds| parts.iter().copied().filter(move |&part| grammar.has(part, kinds));
    let names = |part| NameSet::union_all(grammar.children(part).into_iter().map(|rule| grammar.label(rule).clone()));
    let meet = || {
        holding(Has::ELEMENTS)
            .map(|part| Some(names(part)))
            .tree_reduce(|a, b| a.zip(b).filter(|(a, b)| !a.overlaps(b)).map(|(a, b)| a.union(&b)))
    };
    holding(Has::TEXT).count() > 1 || (holding(Has::ELEMENTS).count() > 1 && meet() == Some(None))
}

pub(super) fn is_needed(grammar: &Grammar) -> bool {
    grammar.exprs_in_use().into_iter().any(|id| offends(grammar, id))
}
