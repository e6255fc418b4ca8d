//! Decides under which parents an element has the same type. It has one under all, unless its content plainly differs.
//!
//! It does if the contents have nothing in common, as a `name` that is text and one that has `first` and `last`. With
//! many examples it also does if something is always there under some parents, and never under the others.

use hedgerow_grammar::components;
use itertools::Itertools;

use crate::summary::{NameId, Summary};

/// With more parents than this, a name is taken for a general one until each type has [`INSTANCES_FOR_A_TYPE`].
const FEW_PARENTS: usize = 2;
/// How many instances it takes to believe that what they lack is no accident.
const INSTANCES_FOR_A_TYPE: u64 = 8;
/// A name with more parents, or with more attributes and children, is not divided by what is always there.
const MAX_TO_DIVIDE: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Text,
    Child(NameId),
    Attribute(NameId),
}

/// The positions of some summaries, and the summary of them all.
pub(crate) type Group = (Vec<usize>, Summary);

fn content(summary: &Summary) -> impl Iterator<Item = Feature> {
    summary.children().unique().map(Feature::Child).chain(summary.has_text().then_some(Feature::Text))
}

fn attributes(summary: &Summary) -> impl Iterator<Item = Feature> {
    summary.attributes.keys().copied().map(Feature::Attribute)
}

/// How many instances have the feature. For a child that may come again after others, the count is too high.
fn uses(summary: &Summary, feature: Feature) -> u64 {
    match feature {
        Feature::Text => summary.mixed + summary.values.filled(),
        Feature::Attribute(name) => summary.attributes.get(&name).map_or(0, |values| values.count),
        Feature::Child(name) => {
            summary.steps.iter().filter(|(step, _)| step.1 == Some(name) && step.0 != step.1).map(|entry| entry.1).sum()
        }
    }
}

/// Whether each instance has what sets its group apart: children or text but not both, or else a required attribute.
fn is_always_filled(summary: &Summary) -> bool {
    let empty = summary.values.count - summary.values.filled();
    let has_required = || summary.attributes.values().any(|values| values.count == summary.count);
    summary.mixed == 0 && summary.nilled < summary.count && (empty == 0 || empty == summary.count && has_required())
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

/// Splits a group into the parents under which some feature is always there, and those under which it never is. `None`
/// unless each parent has enough instances to tell.
fn halves(summaries: &[&Summary], (group, whole): &Group) -> Option<[Vec<usize>; 2]> {
    let features = attributes(whole).chain(content(whole)).collect_vec();
    let is_attested = |&at: &usize| summaries[at].count >= INSTANCES_FOR_A_TYPE;
    (group.len().max(features.len()) <= MAX_TO_DIVIDE && group.iter().all(is_attested)).then_some(())?;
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
