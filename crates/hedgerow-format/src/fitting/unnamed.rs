//! Drops the elements and attributes that a target cannot name. That rejects valid documents.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, NameSet, Rule};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

fn names_of(grammar: &Grammar, leaf: ExprId) -> Option<&NameSet> {
    match grammar[leaf] {
        Expr::Element(rule) => Some(grammar.label(rule)),
        Expr::Attribute(names, _) => Some(&grammar[names]),
        _ => None,
    }
}

/// Narrows the names of the elements or attributes, as `kinds` says.
///
/// `kept` gives the names that stay of a set, or `None` if all do. `why` gives the message for the loss.
pub fn drop_names(
    work: &mut Rewriting,
    kinds: Has,
    kept: impl Fn(&NameSet) -> Option<NameSet>,
    why: impl Fn(&NameSet) -> &'static str,
) {
    let memo = &mut Memo::default();
    let mut owners = work.grammar.owners();
    // The list grows: an element with fewer names is a new rule, whose content must be narrowed too.
    for next in 0.. {
        let Some(&owner) = owners.get(next) else { break };
        let grammar = &mut work.grammar;
        let model = grammar.map_leaves(grammar.model(owner), kinds, memo, &mut |grammar, leaf| {
            let Some(names) = names_of(grammar, leaf).and_then(&kept) else { return leaf };
            let label = grammar.names(names);
            match grammar[leaf] {
                Expr::Element(rule) if !grammar[label].is_empty() => {
                    let fewer = grammar.add_rule(Rule { label, ..grammar[rule].clone() });
                    owners.push(Some(fewer));
                    grammar.element(fewer)
                }
                Expr::Attribute(_, value) => grammar.attribute(label, value),
                _ => ExprId::NOT_ALLOWED,
            }
        });
        let kind = if owner.is_some() { LossKind::Wildcard } else { LossKind::RootWildcard };
        let suspect = |leaf| {
            let after = *memo.get(&leaf).filter(|&&after| after != leaf)?;
            Some(Suspect::of_part(kind, grammar, leaf, after, why(names_of(grammar, leaf)?)))
        };
        let suspects = grammar.leaves(grammar.model(owner), kinds).into_iter().filter_map(suspect).collect_vec();
        work.narrow(owner, model, suspects);
    }
    work.seal();
    work.grammar.reduce();
}
