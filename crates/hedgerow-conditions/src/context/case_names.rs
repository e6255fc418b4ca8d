//! While contexts are chosen, each case of an element goes by a name of its own.
//!
//! If `list` has the cases `@of = 'tasks'` and `not(@of = 'tasks')`, those are called `list 0` and `list 1`, which no
//! document can have. The search for a context then needs to know only names. Afterwards, `list 0/item` is turned into
//! `list[@of = 'tasks']/item`.

use std::cmp::Reverse;

use hedgerow_grammar::{Grammar, Name, NameSet, RuleId};
use itertools::Itertools;

use crate::Condition;
use crate::learn::Cases;

fn case_name(name: &Name, number: usize) -> Name {
    Name::new(name.namespace.clone(), format!("{} {number}", name.local))
}

/// The name itself, and those of its cases.
fn all_names(name: &Name, facts: &[Vec<Condition>]) -> [NameSet; 2] {
    [name.clone().into(), (0..facts.len()).map(|number| case_name(name, number)).collect()]
}

/// The set with the names of cases in the place of each name that has any.
pub(super) fn with_case_names(cases: &Cases, names: &NameSet) -> NameSet {
    cases.facts.iter().fold(names.clone(), |names, (name, facts)| {
        let [own, of_cases] = all_names(name, facts);
        if names.contains(name) { names.minus(&own).union(&of_cases) } else { names.minus(&of_cases) }
    })
}

/// A copy of the grammar in which the labels have the names of cases.
pub(super) fn renamed(cases: &Cases, grammar: &Grammar) -> Grammar {
    let mut renamed = grammar.clone();
    for rule in (0..grammar.rule_count() as u32).map(RuleId).filter(|_| !cases.facts.is_empty()) {
        let names = match cases.rules.get(&rule).zip(grammar.label(rule).single()) {
            Some((&number, name)) => case_name(name, number).into(),
            None => with_case_names(cases, grammar.label(rule)),
        };
        renamed[rule].label = renamed.names(names);
    }
    renamed
}

/// A short test that holds in the first cases and not in the others. Each case is given by its facts.
fn telling(ours: &[&[Condition]], theirs: &[&[Condition]]) -> Condition {
    // Facts of all these cases, as few as deny each of the others.
    let denying = |cases: &[&[Condition]]| {
        let shared = cases[0].iter().filter(|fact| cases.iter().all(|case| case.contains(fact))).collect_vec();
        let (mut left, mut chosen) = (theirs.to_vec(), Vec::new());
        while !left.is_empty() {
            let denied = |fact: &Condition| left.iter().filter(|case| case.contains(&!fact.clone())).count();
            let best = *shared
                .iter()
                .filter(|fact| denied(fact) > 0)
                .min_by_key(|fact| (Reverse(denied(fact)), fact.length()))?;
            left.retain(|case| !case.contains(&!best.clone()));
            chosen.push(best.clone());
        }
        Some(Condition::all(chosen))
    };
    denying(ours).unwrap_or_else(|| Condition::any(ours.iter().filter_map(|&case| denying(&[case]))))
}

/// That an element has one of these names, some of which may be those of cases.
fn test_for(cases: &Cases, names: &NameSet) -> Condition {
    let mut whole = names.clone();
    let mut guarded = Vec::new();
    for (name, facts) in &cases.facts {
        let [own, of_cases] = all_names(name, facts);
        let (ours, theirs): (Vec<_>, Vec<_>) =
            (0..facts.len()).partition(|&number| names.contains(&case_name(name, number)));
        // A wildcard covers the names of cases without a word, and must not come to mention them.
        whole = if whole.covers(&name.namespace) { whole.union(&of_cases) } else { whole.minus(&of_cases) };
        whole = if theirs.is_empty() { whole.union(&own) } else { whole.minus(&own) };
        if !ours.is_empty() && !theirs.is_empty() {
            let [ours, theirs] =
                [ours, theirs].map(|numbers| numbers.into_iter().map(|own| &facts[own][..]).collect_vec());
            let test = std::cmp::min_by_key(telling(&ours, &theirs), !telling(&theirs, &ours), Condition::length);
            guarded.push(Condition::all([Condition::named(own), test]));
        }
    }
    Condition::any([Condition::named(whole)].into_iter().chain(guarded))
}

/// The context with guards in the place of the names of cases.
pub(super) fn with_guards(cases: &Cases, context: &Condition) -> Condition {
    if cases.facts.is_empty() {
        return context.clone();
    }
    let guarded = context.map_atoms(&mut |atom| match atom {
        Condition::Named(names) => Some(test_for(cases, names)),
        Condition::Has(axis, test) => Some(Condition::has(*axis, with_guards(cases, test))),
        Condition::Enclosed(tests) => {
            Some(Condition::Enclosed(Box::new(tests.each_ref().map(|test| with_guards(cases, test)))))
        }
        _ => None,
    });
    // Each step of a pattern starts with its names, so a choice between names is multiplied out.
    Condition::any(guarded.disjuncts().iter().flat_map(|one| match one.conjuncts() {
        [Condition::Any(steps), rest @ ..] if !rest.is_empty() => {
            steps.iter().map(|step| Condition::all([step].into_iter().chain(rest).cloned())).collect_vec()
        }
        _ => vec![one.clone()],
    }))
}
