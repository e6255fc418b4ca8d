//! The roots of an XSD are its global elements, so each needs a name.

use hedgerow_grammar::{LossKind, Memo, Rule, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

/// Narrows each root that is a wildcard to the names that it lists beside that, if any.
pub(super) fn drop_wildcards(work: &mut Rewriting) {
    let grammar = &mut work.grammar;
    let mut suspects = Vec::new();
    let start = grammar.map_elements(grammar.start, &mut Memo::default(), |grammar, rule| {
        grammar.label(rule).is_wildcard().then(|| {
            suspects.push(Suspect::new(
                LossKind::RootWildcard,
                grammar[rule].span,
                "the root of an XSD cannot be a wildcard",
            ));
            let label = grammar.names(grammar.label(rule).listed().cloned().collect());
            let listed =
                (!grammar[label].is_empty()).then(|| grammar.add_rule(Rule { label, ..grammar[rule].clone() }));
            grammar.any_of(listed)
        })
    });
    work.narrow(None, start, suspects);
    work.seal();
}

/// Makes a root of every rule that is the only one with its names, so that it is declared globally.
pub(super) fn add_unambiguous(work: &mut Rewriting) {
    let grammar = &mut work.grammar;
    let rules = grammar.reachable().into_iter().filter(|&rule| !grammar.label(rule).is_wildcard()).collect_vec();
    let counts = rules.iter().flat_map(|&rule| grammar.label(rule).listed()).counts();
    let alone =
        rules.iter().copied().filter(|&rule| grammar.label(rule).listed().all(|name| counts[name] == 1)).collect_vec();
    let all = grammar.any_of(grammar.children(grammar.start).into_iter().chain(alone));
    work.widen(None, all, vec![Suspect::new(LossKind::Root, Span::NONE, "every global element may be the root")]);
}
