//! Merges rules that are equivalent, or that stand in just the same places. The language stays the same.

use std::sync::Arc;

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::{Engine, twins};
use hedgerow_grammar::{Annotations, Grammar, Memo, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Rewriting;
use crate::competition::{by_label, symbol};
use crate::definitions::merge_definitions;
use crate::ids::with_marked_demands;
use crate::tighten::{Unions, interchangeable};

/// The most pairs of rules to compare by search.
const MOST_PAIRS: usize = 5_000;

/// Merges what can be merged.
pub fn merge(work: &mut Rewriting) {
    work.seal();
    merge_equivalent(&mut work.grammar, |_, _, _| true);
    while merge_interchangeable(&mut work.grammar) {
        merge_equivalent(&mut work.grammar, |_, _, _| true);
    }
}

/// Merges rules that have the same label and the same language, as two versions of a schema mostly do.
pub fn merge_twins(grammar: &mut Grammar) {
    merge_equivalent(grammar, |_, _, _| true);
    merge_definitions(grammar, true);
}

/// Replaces each rule by the first that has its label and its language, where `allows` those two.
pub(crate) fn merge_equivalent(grammar: &mut Grammar, allows: fn(&Grammar, RuleId, RuleId) -> bool) {
    for find in [same_shape, same_language] {
        let rules = grammar.reachable();
        let mut groups = by_label(grammar, rules).into_iter().filter(|group| group.len() > 1).collect_vec();
        groups
            .iter_mut()
            .for_each(|group| group.sort_by_key(|&rule| (!grammar[rule].declared, grammar[rule].span, rule)));
        let mut kept = FxHashMap::default();
        for class in find(grammar, groups) {
            for &rule in &class[1..] {
                if allows(grammar, class[0], rule) {
                    keep_documentation(grammar, class[0], rule);
                    kept.insert(rule, class[0]);
                }
            }
        }
        replace_everywhere(grammar, &kept);
    }
}

fn keep_documentation(grammar: &mut Grammar, kept: RuleId, gone: RuleId) {
    let known = grammar[kept].annotations.documentation().map(|element| element.text()).collect_vec();
    let new = grammar[gone]
        .annotations
        .documentation()
        .filter(|element| !known.contains(&element.text()))
        .cloned()
        .collect_vec();
    if !new.is_empty() {
        Arc::<Annotations>::make_mut(&mut grammar[kept].annotations).elements.extend(new);
    }
}

fn replace_everywhere(grammar: &mut Grammar, replacements: &FxHashMap<RuleId, RuleId>) {
    let memo = &mut Memo::default();
    let owners = grammar.owners();
    for owner in owners
        .into_iter()
        .chain(replacements.values().sorted().map(|&rule| Some(rule)))
        .filter(|_| !replacements.is_empty())
    {
        let model = grammar.map_elements(grammar.model(owner), memo, |grammar, rule| {
            replacements.get(&rule).map(|&new| grammar.element(new))
        });
        grammar.set_model(owner, model);
    }
}

fn same_shape(grammar: &Grammar, groups: Vec<Vec<RuleId>>) -> Vec<Vec<RuleId>> {
    let mut engine = Engine::new(&[grammar]);
    let groups = groups
        .iter()
        .map(|group| group.iter().map(|&rule| (symbol(rule), engine.term(grammar, grammar[rule].content))).collect())
        .collect();
    twins(&mut engine.terms, groups)
        .into_iter()
        .map(|class| class.into_iter().filter_map(Engine::rule).collect())
        .collect()
}

fn same_language(grammar: &Grammar, groups: Vec<Vec<RuleId>>) -> Vec<Vec<RuleId>> {
    if groups.is_empty() {
        return groups;
    }
    let grammar = &*with_marked_demands(grammar);
    let mut search = Search::new(grammar, grammar).hasty();
    let mut pairs = 0;
    let mut found = Vec::new();
    // The search leaves out `xsi:` attributes, which must not be lost here.
    search.count_all_attributes();
    for group in groups {
        let mut classes: Vec<Vec<RuleId>> = Vec::new();
        for rule in group {
            let mut is_same = |class: &Vec<RuleId>| {
                let a = grammar[class[0]].content;
                let b = grammar[rule].content;
                let may_be =
                    pairs < MOST_PAIRS && search.generator.costs[a.index()] == search.generator.costs[b.index()];
                pairs += usize::from(may_be);
                may_be && search.models(a, b, 0).is_included() && search.models(b, a, 0).is_included()
            };
            match classes.iter().take(64).position(&mut is_same) {
                Some(index) => classes[index].push(rule),
                None => classes.push(vec![rule]),
            }
        }
        found.extend(classes);
    }
    found
}

/// Replaces competitors that every model treats alike by their union. Says whether there were any.
pub(crate) fn merge_interchangeable(grammar: &mut Grammar) -> bool {
    let models = grammar.owners().into_iter().map(|owner| grammar.model(owner)).collect_vec();
    let groups = interchangeable(&mut Engine::new(&[grammar]), grammar, &models);
    let mut unions = Unions::new(grammar);
    let mut replacements = FxHashMap::default();
    for group in &groups {
        let union = unions.of(grammar, group);
        grammar[union].declared = group.iter().any(|&rule| grammar[rule].declared);
        replacements.extend(group.iter().map(|&rule| (rule, union)));
    }
    replace_everywhere(grammar, &replacements);
    !groups.is_empty()
}
