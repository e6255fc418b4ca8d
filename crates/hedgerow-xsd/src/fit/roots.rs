//! The roots of an XSD are its global elements, so each needs a name.

use hedgerow_grammar::{Grammar, LossKind, Memo, Rule, RuleId, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::FxHashSet;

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

/// The rules that are the only ones with their names, and so can be declared globally.
fn unambiguous(grammar: &Grammar) -> Vec<RuleId> {
    let rules = grammar.reachable().into_iter().filter(|&rule| !grammar.label(rule).is_wildcard()).collect_vec();
    let counts = rules.iter().flat_map(|&rule| grammar.label(rule).listed()).counts();
    rules.iter().copied().filter(|&rule| grammar.label(rule).listed().all(|name| counts[name] == 1)).collect()
}

fn add(work: &mut Rewriting, rules: Vec<RuleId>, message: &str) {
    let grammar = &mut work.grammar;
    let all = grammar.any_of(grammar.children(grammar.start).into_iter().chain(rules));
    work.widen(None, all, vec![Suspect::new(LossKind::Root, Span::NONE, message)]);
}

/// Makes a root of every rule that can be declared globally.
pub(super) fn add_unambiguous(work: &mut Rewriting) {
    add(work, unambiguous(&work.grammar), "every global element may be the root");
}

/// Makes a root of each such rule that stands in an element of another namespace, so that it is referred to as people
/// do, with `<xs:element ref="p:code"/>`. A local element would need a group of its own in its namespace's document.
pub(super) fn add_foreign(work: &mut Rewriting) {
    let grammar = &work.grammar;
    let namespace =
        |rule| grammar.label(rule).listed().next().map(|name| &name.namespace).filter(|uri| !uri.is_empty());
    let mut foreign = FxHashSet::default();
    for parent in grammar.reachable() {
        let children = grammar.children(grammar[parent].content).into_iter();
        foreign.extend(children.filter(|&child| namespace(child).is_some() && namespace(child) != namespace(parent)));
    }
    let rules = unambiguous(grammar).into_iter().filter(|rule| foreign.contains(rule)).collect_vec();
    if !rules.is_empty() {
        add(work, rules, "an element that another namespace refers to is global, and so may be the root");
    }
}
