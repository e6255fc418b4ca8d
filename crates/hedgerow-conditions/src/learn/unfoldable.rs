//! Finds the rules of a result that are worth a copy for each set of kinds.

use hedgerow_automata::OrderedMap;
use hedgerow_grammar::{Grammar, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::correspondence::Correspondence;
use super::descendants::MAX_RESTATED_LEAVES;

/// The most rules of the source below wildcards whose content conditions would have to say.
const MAX_RESTATED_RULES: usize = 24;

pub(super) struct Candidates {
    /// The rules that get copies: those of several kinds that hold, or are held by, another such rule. Wildcards count
    /// as such, if conditions can say all that is below them.
    pub unfolded: FxHashSet<RuleId>,
    /// Those of them that hold one.
    pub deep: FxHashSet<RuleId>,
    /// The rules that hold one of the latter. Beside those that get copies, only they can change.
    pub holders: FxHashSet<RuleId>,
}

/// Whether what the wildcards leave unchecked is little enough to be said by conditions.
fn is_restatable(grammar: &Grammar, correspondences: &OrderedMap<RuleId, Correspondence>) -> bool {
    let of_wildcards = correspondences.values().filter(|own| !own.takes_conditions);
    let kinds = of_wildcards.flat_map(|own| &own.source_rules).unique().collect_vec();
    let is_small = |&&kind: &&RuleId| {
        grammar.label(kind).is_wildcard() || grammar.size(grammar[kind].content) <= MAX_RESTATED_LEAVES
    };
    kinds.len() <= MAX_RESTATED_RULES && kinds.iter().all(is_small)
}

impl Candidates {
    pub fn of(grammar: &Grammar, correspondences: &OrderedMap<RuleId, Correspondence>) -> Self {
        let opens_wildcards = is_restatable(grammar, correspondences);
        let has_kinds = |rule: &RuleId| match &correspondences[rule] {
            own if own.takes_conditions => own.contents.len() > 1,
            _ => opens_wildcards,
        };
        let parents = |rule: &RuleId| correspondences[rule].parents.iter().flatten().copied();
        let with_kinds = correspondences.keys().copied().filter(has_kinds).collect_vec();
        let deep: FxHashSet<RuleId> = with_kinds.iter().flat_map(parents).filter(has_kinds).collect();
        let is_unfolded = |rule: &RuleId| {
            !correspondences[rule].takes_conditions || deep.contains(rule) || parents(rule).any(|own| has_kinds(&own))
        };
        let unfolded = with_kinds.into_iter().filter(is_unfolded).collect();
        let wildcards =
            correspondences.keys().filter(|rule| !correspondences[*rule].takes_conditions && opens_wildcards);
        Self { unfolded, holders: deep.iter().chain(wildcards).flat_map(parents).collect(), deep }
    }
}

/// Divides the names of a wildcard into sets that the same kinds have, and gives each set with those.
pub(super) fn by_names(grammar: &Grammar, names: NameSet, kinds: &[RuleId]) -> Vec<(NameSet, Vec<RuleId>)> {
    let mut parts = vec![(names, Vec::new())];
    for &kind in kinds {
        let label = grammar.label(kind);
        let halves = parts.into_iter().flat_map(|(names, own): (NameSet, Vec<RuleId>)| {
            [(names.intersect(label), [&own[..], &[kind]].concat()), (names.minus(label), own)]
        });
        parts = halves.filter(|part| !part.0.is_empty()).collect();
    }
    // The names that a set lists beside a wildcard stand apart, since contexts find the two in different ways.
    let apart = parts.into_iter().flat_map(|(names, own)| {
        let listed: NameSet = names.listed().cloned().collect();
        [(names.minus(&listed), own.clone()), (listed, own)]
    });
    apart.filter(|part| !part.0.is_empty()).collect()
}
