//! Makes rules of learned conditions: finds the elements that each is for, and those that it must not meet.

use hedgerow_automata::{Budget, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, NameSet, RuleId};
use rustc_hash::FxHashMap;

use super::case_names::{renamed, with_case_names, with_guards};
use super::choose::Chooser;
use super::graph::{Location, ParentGraph};
use super::namesakes::{MAX_RARE, Namesakes};
use super::rule::Rule;
use crate::apply::Refiner;
use crate::learn::Learned;
use crate::{Axis, Condition};

/// The context of the root, if it has one of these names.
fn as_root(names: NameSet) -> Condition {
    Condition::all([Condition::named(names), !Condition::has(Axis::Parent, Condition::any_name())])
}

/// The condition that says which elements may be the root, if the result allows more than its source.
fn root_names(grammar: &Grammar, source: ExprId) -> Option<Condition> {
    let roots = |start| NameSet::union_all(grammar.children(start).into_iter().map(|rule| grammar.label(rule).clone()));
    let right = roots(source);
    // A DTD would take a root that leaves its namespace out.
    let supplies_namespace = grammar.origin.fixes_prefixes() && right.listed().any(|name| !name.namespace.is_empty());
    (supplies_namespace || !roots(grammar.start).minus(&right).is_empty()).then(|| Condition::named(right))
}

/// The learned conditions as rules, each condition written once. If the result allows more roots than its source, a
/// first rule says which are right. Also says whether the contexts find every element that has a condition.
pub fn rules(learned: Learned) -> (Vec<Rule>, bool) {
    let Learned { conditions, of_roots, cases, mut grammar, source, correspondences, .. } = learned;
    let mut by_context = OrderedMap::<Condition, Vec<Condition>>::default();
    by_context.extend(root_names(&grammar, source).map(|names| (as_root(NameSet::any()), vec![names])));
    for (rule, conditions) in of_roots.into_iter().filter(|entry| !entry.1.is_empty()) {
        by_context.entry(as_root(grammar.label(rule).clone())).or_default().extend(conditions);
    }
    let mut owners = OrderedMap::<&Condition, Vec<RuleId>>::default();
    for (&rule, conditions) in &conditions {
        conditions.iter().for_each(|condition| owners.entry(condition).or_default().push(rule));
    }
    // The graph and the index borrow copies, because the checks below add expressions to the grammar.
    let with_cases = renamed(&cases, &grammar);
    let without_cases = (!cases.facts.is_empty()).then(|| grammar.clone());
    let fixed = without_cases.as_ref().unwrap_or(&with_cases);
    let graph = &ParentGraph::new(&with_cases, &correspondences);
    let mut namesakes = Namesakes::new(graph, fixed, |rule| cases.rules.contains_key(&rule));
    let mut chooser = Chooser::new(graph, [(); 2].map(|()| Budget::new(budgets::CHOOSE_CONTEXTS)));
    let mut known = FxHashMap::default();
    let refiner = &mut Refiner::new(budgets::CHOOSE_CONTEXTS);
    let mut finds_all = true;
    for (condition, owners) in owners {
        // The elements of each name are found by themselves, and likewise those of each wildcard.
        let mut by_names = OrderedMap::<NameSet, OrderedSet<Location>>::default();
        for &rule in &owners {
            let label = fixed.label(rule);
            let singles = label.listed().map(|name| name.clone().into());
            for names in if label.is_wildcard() { vec![label.clone()] } else { singles.collect() } {
                by_names.entry(names).or_default().insert(Location::Named(rule));
            }
        }
        let mut contexts = Vec::new();
        for (names, own) in by_names {
            let wanted = Vec::from_iter(own.iter().copied());
            let count = names.single().map_or(graph.parents.len(), |name| namesakes.count(name));
            let crowded = names.single().filter(|_| count > wanted.len() + MAX_RARE && cases.facts.is_empty());
            if let Some(context) = crowded.and_then(|name| namesakes.by_rare_ancestors(name, &wanted)) {
                contexts.push(context);
                continue;
            } else if count > wanted.len() && chooser.budget.spend(10 * count).is_err() {
                finds_all = false;
                continue;
            }
            // An element of these names that cannot break the condition may as well be in the context.
            let mut others = names.single().map_or_else(|| namesakes.overlapping(&names), |name| namesakes.of(name));
            others.retain(|location| {
                let model = match *location {
                    _ if own.contains(location) => return false,
                    Location::Named(rule) => grammar.choice(correspondences[&rule].contents.iter().copied()),
                    Location::UnderWildcard(rule) => grammar[rule].content,
                    Location::Document => return false,
                };
                refiner.sharing(budgets::CHECK_A_CONTEXT, |refiner| {
                    refiner.may_meet(&mut grammar, model, &!condition.clone())
                })
            });
            let context = known.entry((names, wanted, others)).or_insert_with_key(|key| {
                let names = with_case_names(&cases, &key.0);
                let (context, is_complete) = chooser.context(&names, &key.1, &key.2);
                finds_all &= is_complete;
                with_guards(&cases, &context)
            });
            contexts.push(context.clone());
        }
        let context = Condition::any(contexts);
        if context != Condition::FALSE {
            by_context.entry(context).or_default().push(condition.clone());
        }
    }
    (by_context.into_iter().map(|(context, conditions)| Rule { context, conditions }).collect(), finds_all)
}
