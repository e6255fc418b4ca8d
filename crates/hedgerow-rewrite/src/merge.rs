//! Merges rules that are equivalent, or that stand in just the same places. The language stays the same.

use std::sync::Arc;

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::{Engine, equivalent_by_shape};
use hedgerow_grammar::{Annotations, Grammar, Memo, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Rewriting;
use crate::competition::{by_label, symbol};
use crate::definitions::merge_repeated_definitions;
use crate::ids::with_marked_demands;
use crate::tighten::{Unions, interchangeable};

/// The most pairs of rules to compare by search.
const MOST_PAIRS: usize = 5_000;
/// The most classes of its label that one rule is compared with.
const MOST_CLASSES: usize = 64;

/// Merges what can be merged.
pub fn merge(work: &mut Rewriting) {
    work.seal();
    merge_equivalent(&mut work.grammar, |_, _, _| true);
    while merge_interchangeable(&mut work.grammar) {
        merge_equivalent(&mut work.grammar, |_, _, _| true);
    }
}

/// Merges rules that have the same label and the same language, as two versions of a schema mostly do.
pub fn merge_duplicates(grammar: &mut Grammar) {
    merge_equivalent(grammar, |_, _, _| true);
    merge_repeated_definitions(grammar);
}

/// Replaces each rule by the first that has its label and its language, where `allows(grammar, kept, replaced)`.
pub(crate) fn merge_equivalent(grammar: &mut Grammar, allows: fn(&Grammar, RuleId, RuleId) -> bool) {
    // Comparing shapes is cheap and finds most, which leaves few pairs for the search.
    for find in [same_shape, same_language] {
        let rules = grammar.reachable();
        let mut groups = by_label(grammar, rules).into_iter().filter(|group| group.len() > 1).collect_vec();
        // The first of a class is kept: one that the author named, and then the earliest.
        for group in &mut groups {
            group.sort_by_key(|&rule| (!grammar[rule].declared, grammar[rule].span, rule));
        }
        let mut kept = FxHashMap::default();
        for class in find(grammar, groups) {
            for &rule in &class[1..] {
                if allows(grammar, class[0], rule) {
                    keep_documentation(grammar, class[0], rule);
                    keep_comments(grammar, class[0], rule);
                    kept.insert(rule, class[0]);
                }
            }
        }
        replace_everywhere(grammar, &kept);
    }
}

/// Gives the rule that is kept the documentation that only the other has.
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

/// The same for comments.
fn keep_comments(grammar: &mut Grammar, kept: RuleId, gone: RuleId) {
    let theirs = grammar[gone].annotations.clone();
    if theirs.has_comments() {
        let own = Arc::<Annotations>::make_mut(&mut grammar[kept].annotations);
        let lists = [&mut own.comments, &mut own.trailing, &mut own.below];
        for (list, more) in lists.into_iter().zip([&theirs.comments, &theirs.trailing, &theirs.below]) {
            list.extend(more.iter().filter(|comment| !list.contains(comment)).cloned().collect_vec());
        }
    }
}

fn replace_everywhere(grammar: &mut Grammar, replacements: &FxHashMap<RuleId, RuleId>) {
    if replacements.is_empty() {
        return;
    }
    let memo = &mut Memo::default();
    // A new rule is not reachable yet, and so is not among the owners.
    let new_rules = replacements.values().sorted().map(|&rule| Some(rule));
    for owner in grammar.owners().into_iter().chain(new_rules) {
        let model = grammar.map_elements(grammar.model(owner), memo, |grammar, rule| {
            replacements.get(&rule).map(|&new| grammar.element(new))
        });
        grammar.set_model(owner, model);
    }
}

/// Splits groups of rules into classes whose models are equal, with each child read as its class.
fn same_shape(grammar: &Grammar, groups: Vec<Vec<RuleId>>) -> Vec<Vec<RuleId>> {
    let mut engine = Engine::new(&[grammar]);
    let groups = groups
        .iter()
        .map(|group| group.iter().map(|&rule| (symbol(rule), engine.term(grammar, grammar[rule].content))).collect())
        .collect();
    equivalent_by_shape(&mut engine.terms, groups)
        .into_iter()
        .map(|class| class.into_iter().filter_map(Engine::rule).collect())
        .collect()
}

/// Splits groups of rules into classes that a search proves to include each other.
fn same_language(grammar: &Grammar, groups: Vec<Vec<RuleId>>) -> Vec<Vec<RuleId>> {
    if groups.is_empty() {
        return groups;
    }
    let grammar = &*with_marked_demands(grammar);
    let mut search = Search::new(grammar, grammar).stopping_at_first();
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
                // Equal languages have smallest trees of one size, which rules out most pairs at once.
                let may_be =
                    pairs < MOST_PAIRS && search.generator.costs[a.index()] == search.generator.costs[b.index()];
                pairs += usize::from(may_be);
                may_be && search.models(a, b, 0).is_included() && search.models(b, a, 0).is_included()
            };
            match classes.iter().take(MOST_CLASSES).position(&mut is_same) {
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
        group.iter().for_each(|&rule| keep_comments(grammar, union, rule));
        replacements.extend(group.iter().map(|&rule| (rule, union)));
    }
    replace_everywhere(grammar, &replacements);
    !groups.is_empty()
}
