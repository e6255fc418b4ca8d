//! Which parents give an element the same type. All do, unless its content is plainly different.
//!
//! That is so if it has nothing in common under them, as a `name` that is text and one that has `first` and `last`. With many
//! examples it is also so if something is always there under some parents, and never under the others.

use hedgerow_grammar::components;
use itertools::Itertools;

use crate::summary::{NameId, Summary};

/// With more parents than this, a name is taken for a general one until each type has this many instances.
const FEW_PARENTS: usize = 2;
const INSTANCES_FOR_A_TYPE: u64 = 8;
/// A name with more parents, or with more attributes and children, is not divided by what is always there.
const MOST_TO_DIVIDE: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Text,
    Child(NameId),
    Attribute(NameId),
}

/// The positions of some summaries, and those merged.
pub(crate) type Group = (Vec<usize>, Summary);

fn content(summary: &Summary) -> impl Iterator<Item = Feature> {
    summary.children().unique().map(Feature::Child).chain(summary.has_text().then_some(Feature::Text))
}

fn attributes(summary: &Summary) -> impl Iterator<Item = Feature> {
    summary.attributes.keys().copied().map(Feature::Attribute)
}

/// How many instances have it. For a child that may come again after others, the count is too high.
fn uses(summary: &Summary, feature: Feature) -> u64 {
    match feature {
        Feature::Text => summary.mixed + summary.values.filled(),
        Feature::Attribute(name) => summary.attributes.get(&name).map_or(0, |values| values.count),
        Feature::Child(name) => {
            summary.steps.iter().filter(|(step, _)| step.1 == Some(name) && step.0 != step.1).map(|entry| entry.1).sum()
        }
    }
}

/// Whether no instance is without what the others lack.
fn is_always_filled(summary: &Summary) -> bool {
    let empty = summary.values.count - summary.values.filled();
    let has_required = || summary.attributes.values().any(|values| values.count == summary.count);
    summary.mixed == 0 && (empty == 0 || empty == summary.count && has_required())
}

fn merged(summaries: &[&Summary], group: Vec<usize>) -> Group {
    let mut whole = Summary::default();
    group.iter().for_each(|&at| whole.merge(summaries[at]));
    (group, whole)
}

/// The groups that have nothing in common, if that is no accident.
fn disjoint(summaries: &[&Summary]) -> Option<Vec<Group>> {
    // Attributes tell apart only those that are always empty, as `id` or `lang` may be on any.
    let features = |summary: &&Summary| {
        Some(content(summary).collect_vec())
            .filter(|all| !all.is_empty())
            .unwrap_or_else(|| attributes(summary).collect())
    };
    let groups =
        components(summaries.iter().map(features)).into_iter().map(|group| merged(summaries, group)).collect_vec();
    let least = if summaries.len() <= FEW_PARENTS { 1 } else { INSTANCES_FOR_A_TYPE };
    groups.iter().all(|(_, whole)| whole.count >= least && is_always_filled(whole)).then_some(groups)
}

/// Those that always have something, and those that never do, if each parent has enough instances to tell.
fn halves(summaries: &[&Summary], (group, whole): &Group) -> Option<[Vec<usize>; 2]> {
    let features = attributes(whole).chain(content(whole)).collect_vec();
    let is_attested = |&at: &usize| summaries[at].count >= INSTANCES_FOR_A_TYPE;
    (group.len().max(features.len()) <= MOST_TO_DIVIDE && group.iter().all(is_attested)).then_some(())?;
    features.into_iter().find_map(|feature| {
        let (with, without): (Vec<_>, Vec<_>) = group.iter().partition(|&&at| uses(summaries[at], feature) > 0);
        let is_always_there = with.iter().all(|&at: &usize| uses(summaries[at], feature) >= summaries[at].count);
        (is_always_there && !without.is_empty()).then_some([with, without])
    })
}

/// The types for the summaries of one name.
pub(crate) fn types(summaries: &[&Summary]) -> Vec<Group> {
    let mut pending = disjoint(summaries).unwrap_or_else(|| vec![merged(summaries, (0..summaries.len()).collect())]);
    let mut types = Vec::new();
    while let Some(group) = pending.pop() {
        match halves(summaries, &group) {
            Some(both) => pending.extend(both.map(|half| merged(summaries, half))),
            None => types.push(group),
        }
    }
    types.sort_by_key(|group| group.0[0]);
    types
}
