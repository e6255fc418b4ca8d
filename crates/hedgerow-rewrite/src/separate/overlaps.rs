//! Attribute wildcards that share names with other attributes beside them, which no syntax allows.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet};
use itertools::Itertools;

use super::attribute_list::{AttributeUse, attribute_uses};

/// For each expression, whether two wildcards that share names stand beside each other in it.
pub(super) fn have_overlaps(grammar: &Grammar) -> Vec<bool> {
    // Parts have lower ids than what holds them, so one pass in order has each part's answer ready.
    let mut wildcards: Vec<NameSet> = Vec::new();
    let mut overlaps: Vec<bool> = Vec::new();
    for (id, expr) in grammar.exprs() {
        let mut names = match *expr {
            Expr::Attribute(names, _) if grammar[names].is_wildcard() => grammar[names].clone(),
            _ => NameSet::default(),
        };
        let mut has_overlap = false;
        for part in grammar.operands(id).iter().filter(|part| !wildcards[part.index()].is_empty()) {
            let theirs = &wildcards[part.index()];
            has_overlap |= overlaps[part.index()] || (!matches!(expr, Expr::Choice(_)) && names.overlaps(theirs));
            names = names.union(theirs);
        }
        wildcards.push(names);
        overlaps.push(has_overlap);
    }
    overlaps
}

/// The plain list with no name in two items: wildcards that meet are one, and leave out the single names.
pub(super) fn without_overlaps(grammar: &mut Grammar, list: ExprId) -> ExprId {
    let (wildcards, named): (Vec<_>, Vec<_>) =
        attribute_uses(grammar, list).into_iter().partition(|attribute| grammar[attribute.names].is_wildcard());
    let named: NameSet = named.iter().flat_map(|attribute| grammar[attribute.names].listed()).cloned().collect();
    let meet = wildcards.iter().array_combinations().any(|[a, b]| grammar[a.names].overlaps(&grammar[b.names]));
    let all = meet.then(|| {
        let names = NameSet::union_all(wildcards.iter().map(|wildcard| grammar[wildcard.names].clone()));
        (names, any_value(grammar, wildcards.iter().map(|wildcard| wildcard.value).collect()))
    });
    let rest =
        grammar.map_leaves(list, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| match grammar[leaf] {
            Expr::Attribute(names, _) if meet && grammar[names].is_wildcard() => ExprId::EMPTY,
            Expr::Attribute(names, value) if grammar[names].is_wildcard() => {
                let names = grammar.names(grammar[names].minus(&named));
                let attribute = grammar.attribute(names, value);
                grammar.at(attribute, grammar.span(leaf))
            }
            _ => leaf,
        });
    let Some((names, value)) = all else { return rest };
    let names = grammar.names(names.minus(&named));
    let wildcard = AttributeUse { names, value, is_required: false, notes: Vec::new() }.expr(grammar);
    grammar.seq([rest, wildcard])
}

/// The choice of the values, which is plain text if one of them is.
pub(super) fn any_value(grammar: &mut Grammar, values: Vec<ExprId>) -> ExprId {
    if values.iter().any(|&value| grammar.peel(value) == ExprId::TEXT) { ExprId::TEXT } else { grammar.choice(values) }
}
