//! What a comparison does about the tests of XSD 1.1, and above all those that no grammar can say.
//!
//! A grammar lacks such a *declined* test, and so accepts too much. A difference of two grammars therefore counts only
//! if the evaluator bears it out. And inclusion counts only if the including side's declined tests are met by the other.

use hedgerow_analysis::compare::Search;
use hedgerow_format::{TestRole, XPathTest};
use hedgerow_grammar::{Grammar, Span, quoted};
use itertools::{EitherOrBoth, Itertools};

use crate::roots::choose_roots;
use crate::{Change, ChangeKind, Error, Location, Schema};

/// A gap of a grammar, in words.
fn worded(gap: &(Span, String)) -> String {
    format!("{} is beyond a grammar", gap.1)
}

impl Schema {
    /// The first demand that its grammar lacks, and that the validator does not check either.
    pub(crate) fn unevaluated_gap(&self) -> Result<Option<String>, Error> {
        let checked = if self.has_tests() { self.grammar_for_validation()? } else { self.grammar()? };
        Ok(checked.origin.gaps.unchecked.first().map(worded))
    }

    /// Why a document of `narrower` that this schema's grammar accepts may still be invalid here. `None` if that is
    /// proved not to be so.
    pub(crate) fn doubt_about(&self, narrower: &Schema) -> Result<Option<String>, Error> {
        let gaps = &self.grammar()?.origin.gaps.unchecked;
        if gaps.is_empty() || self.is_copy_of(narrower) || self.has_its_tests_met_by(narrower, gaps) {
            return Ok(None);
        }
        // A test that the other schema lacks is the likelier reason.
        let (ours, theirs) = (self.tests(), narrower.tests());
        let is_shared = |gap: &&(Span, String)| {
            ours.iter().any(|test| test.span == gap.0 && theirs.iter().any(|other| other.canonical == test.canonical))
        };
        Ok(match gaps.iter().find(|gap| !is_shared(gap)) {
            Some(gap) => Some(worded(gap)),
            None => gaps
                .first()
                .map(|gap| format!("{}, and could not be shown to judge the same values in both schemas", worded(gap))),
        })
    }

    /// Whether both were read from the same texts, in the same way.
    fn is_copy_of(&self, other: &Schema) -> bool {
        let [ours, theirs] =
            [self, other].map(|schema| schema.sources.files.iter().map(|file| (&file.text, file.included_at)));
        self.syntax == other.syntax && self.roots == other.roots && ours.eq(theirs)
    }

    fn has_its_tests_met_by(&self, narrower: &Schema, gaps: &[(Span, String)]) -> bool {
        let reduced = |mut grammar: Grammar, schema: &Schema| {
            choose_roots(&mut grammar, &schema.roots).ok()?;
            hedgerow_rewrite::prune(&mut grammar);
            Some(grammar)
        };
        let is_included = || {
            let declined = gaps.iter().map(|gap| gap.0).collect_vec();
            let [less, more] = self.written.as_ref()?.grammars_with_tests(narrower.written.as_deref()?, &declined)?;
            let (less, more) = (reduced(less, narrower)?, reduced(more, self)?);
            Some(more.origin.gaps.unchecked.is_empty() && Search::new(&less, &more).documents(0).is_included())
        };
        is_included() == Some(true)
    }
}

/// A test that only one version has, or two that stand in the place of each other.
pub(crate) struct TestEdit {
    /// It has no witness yet, and is not known to reject a document.
    pub change: Change,
    /// Whether either test is declined. Otherwise the grammars show the edit.
    pub is_declined: bool,
}

/// The changes of declined tests. The change log of the grammars has the others.
pub(crate) fn changed_tests(schemas: [&Schema; 2]) -> Result<Vec<Change>, Error> {
    Ok(test_edits(schemas)?.into_iter().filter(|edit| edit.is_declined).map(|edit| edit.change).collect())
}

pub(crate) fn test_edits([old, new]: [&Schema; 2]) -> Result<Vec<TestEdit>, Error> {
    let (mut removed, mut added) = (old.tests().iter().collect_vec(), new.tests().iter().collect_vec());
    let place = |test: &XPathTest| (test.definition.clone(), test.role);
    removed.retain(|&test| {
        let same = added.iter().position(|other| other.canonical == test.canonical && place(other) == place(test));
        same.map(|index| added.remove(index)).is_none()
    });
    let [old_gaps, new_gaps] = [old.grammar()?, new.grammar()?].map(|grammar| &grammar.origin.gaps.unchecked);
    let is_declined = |test: Option<&XPathTest>, gaps: &[(Span, String)]| {
        test.is_some_and(|test| gaps.iter().any(|gap| gap.0 == test.span))
    };
    let mut changes = Vec::new();
    for (definition, role) in removed.iter().chain(&added).map(|test| place(test)).unique() {
        let [before, after] = [&removed, &added].map(|tests| {
            tests.iter().copied().filter(|test| test.definition == definition && test.role == role).collect_vec()
        });
        for pair in before.into_iter().zip_longest(after) {
            let (kind, message) = match pair {
                EitherOrBoth::Both(old, new) => {
                    (ChangeKind::RuleChanged, format!("{role} {} changed to {}", quoted(&old.text), quoted(&new.text)))
                }
                EitherOrBoth::Left(old) => (ChangeKind::RuleRemoved, format!("{role} {} removed", quoted(&old.text))),
                EitherOrBoth::Right(new) => (ChangeKind::RuleAdded, format!("{role} {} added", quoted(&new.text))),
            };
            let (before, after) = pair.left_and_right();
            let test = after.or(before).expect("a pair has a test on one side at least");
            let change = Change {
                // Without an alternative an element has another type, which may reject it.
                is_breaking: (kind == ChangeKind::RuleRemoved && role != TestRole::Alternative).then_some(false),
                old: before.and_then(|test| Location::of(&old.sources, test.place)),
                new: after.and_then(|test| Location::of(&new.sources, test.place)),
                ..Change::about(kind, definition.clone(), message, &test.text, "")
            };
            changes
                .push(TestEdit { change, is_declined: is_declined(before, old_gaps) || is_declined(after, new_gaps) });
        }
    }
    Ok(changes)
}
