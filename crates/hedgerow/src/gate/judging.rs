//! Holds a comparison against a baseline.
//!
//! A requirement holds with a baseline only if all of these do:
//!
//! 1. The baseline has each subject of each entry that goes, or may go, against the requirement.
//! 2. It has each place in which the grammars differ, whether an entry explains that or not.
//! 3. Nothing can have escaped both: the change log is complete, and the schemas say no more than their grammars.

use std::collections::HashSet;

use hedgerow_grammar::quoted;
use itertools::Itertools;

use super::baseline::{Baseline, Listed};
use super::coverage::place_in_words;
use super::unversioned::{Unversioned, may_have_place};
use super::verdict::{Gate, Requirement};
use crate::{Change, ChangeKind, Comparison, Section, Subject};

/// Something that stands in the way of a requirement.
enum Obstacle {
    Certain(String),
    Possible(String),
}

/// The entries of a baseline that bear on one version's documents.
struct Accepted<'a> {
    ids: HashSet<&'a str>,
    /// Those without ids, from JSON that has no version.
    worded: Unversioned<'a>,
}

impl<'a> Accepted<'a> {
    fn new(entries: impl Iterator<Item = &'a Listed>, changes: &[Change]) -> Self {
        let (worded, keyed): (Vec<_>, Vec<_>) = entries.partition(|entry| entry.subjects.is_empty());
        let ids = keyed.into_iter().flat_map(|entry| &entry.subjects).map(|subject| &*subject.id).collect();
        Self { ids, worded: Unversioned::new(worded, changes) }
    }

    /// The subjects of an entry that it does not have.
    fn lacks<'c>(&self, change: &'c Change) -> Vec<&'c Subject> {
        let is_listed = |subject: &&Subject| self.ids.contains(&*subject.id) || self.worded.has(change, subject);
        change.subjects.iter().filter(|subject| !is_listed(subject)).collect()
    }
}

impl Change {
    /// Whether it gives that version, 0 for the old one, documents which the other rejects, as far as the relation
    /// counts them.
    fn effect_on(&self, side: usize) -> Option<bool> {
        match side {
            _ if self.is_outside_relation || self.section() == Section::DefaultsAndKeys => Some(false),
            0 => self.is_breaking,
            _ => self.allows_more(),
        }
    }
}

impl Comparison {
    /// Whether the other version accepts all that this one does.
    fn is_included(&self, side: usize) -> Option<bool> {
        [self.new_includes_old, self.old_includes_new][side]
    }

    /// Checks a requirement, and marks the entries that the baseline lets pass.
    pub(crate) fn judge(&mut self, requirement: Requirement, baseline: Option<&Baseline>) -> Gate {
        let mut answers = Vec::new();
        let mut obstacles = Vec::new();
        for &side in requirement.sides() {
            let Some(baseline) = baseline.filter(|_| self.is_included(side) != Some(true)) else {
                answers.push(self.is_included(side));
                continue;
            };
            for obstacle in self.obstacles(side, baseline) {
                let (answer, sentence) = match obstacle {
                    Obstacle::Certain(sentence) => (Some(false), sentence),
                    Obstacle::Possible(sentence) => (None, sentence),
                };
                answers.push(answer);
                obstacles.push(sentence);
            }
        }
        Gate {
            requirement,
            is_met: if answers.contains(&Some(false)) {
                Some(false)
            } else {
                (!answers.contains(&None)).then_some(true)
            },
            has_baseline: baseline.is_some(),
            obstacles: obstacles.into_iter().unique().collect(),
        }
    }

    /// Why that version may have documents of its own for a cause that the baseline lacks.
    fn obstacles(&mut self, side: usize, baseline: &Baseline) -> Vec<Obstacle> {
        let accepted = Accepted::new(baseline.0.changes.iter().filter(|entry| entry.bears_on(side)), &self.changes);
        let mut obstacles = Vec::new();
        for change in self.changes.iter_mut().filter(|change| change.effect_on(side) != Some(false)) {
            let new = accepted.lacks(change);
            let is_accepted = new.is_empty();
            if !is_accepted {
                let obstacle = if change.effect_on(side).is_some() { Obstacle::Certain } else { Obstacle::Possible };
                let words = if new.len() == change.subjects.len() {
                    change.message.clone()
                } else {
                    new.iter().map(|subject| &subject.words).join("; ")
                };
                obstacles.push(obstacle(format!("{}: {words}", quoted(&change.definition))));
            }
            // For `equal`, it must pass in both directions.
            change.is_accepted = Some(is_accepted && change.is_accepted != Some(false));
        }
        // An entry says more than a place does, and most new places have one.
        if !obstacles.iter().any(|obstacle| matches!(obstacle, Obstacle::Certain(_))) {
            obstacles.extend(self.new_places(side, baseline));
            obstacles.extend(self.doubt(side, baseline).map(Obstacle::Possible));
        }
        obstacles
    }

    fn new_places(&self, side: usize, baseline: &Baseline) -> Vec<Obstacle> {
        let coverage = &self.coverage[side];
        let is_known = |place: &&String| match &baseline.0.differs_in {
            Some(places) => [&places.old, &places.new][side].contains(*place),
            None => may_have_place(place, &baseline.0, side),
        };
        let obstacle = if coverage.are_places_certain { Obstacle::Certain } else { Obstacle::Possible };
        coverage.places.iter().filter(|place| !is_known(place)).map(|place| obstacle(place_in_words(place))).collect()
    }

    /// Why a cause may be missing from both the entries and the places.
    fn doubt(&self, side: usize, baseline: &Baseline) -> Option<String> {
        let coverage = &self.coverage[side];
        if !self.has_all_changes {
            return Some("the step budget ran out, so there may be more changes".into());
        }
        let known = Accepted::new(baseline.0.changes.iter(), &self.changes);
        let is_retyping = |change: &&Change| {
            coverage.has_declined_tests
                && (matches!(change.kind, ChangeKind::TypeChanged | ChangeKind::BaseChanged)
                    || change.section() == Section::DefaultsAndKeys)
                && !known.lacks(change).is_empty()
        };
        let retyped = self.changes.iter().find(is_retyping).map(|change| {
            let subject = quoted(&change.definition);
            format!("an assertion that is beyond a grammar may judge otherwise after the change of {subject}")
        });
        coverage.doubt.clone().or(retyped)
    }
}
