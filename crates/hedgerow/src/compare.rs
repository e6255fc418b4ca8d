//! Inclusion and equivalence of two schemas.

use hedgerow_analysis::compare::Undecided;
use hedgerow_analysis::identity_notes;
use hedgerow_grammar::Grammar;
use hedgerow_rewrite::differences_with_owners;

use crate::changes::{changes, with_marks, with_rules_gathered};
use crate::declined::changed_tests;
use crate::gate::Coverage;
use crate::untyped::untyped;
use crate::witnesses::{Sides, place_of_test};
use crate::{Change, ChangeKind, Error, Gate, Location, MovedNamespace, Schema};
use hedgerow_grammar::stack::{deep, join};

/// How the documents of a new schema stand to those of an old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// They are the same.
    Equal,
    /// The new one accepts all that the old one does, and more.
    Wider,
    /// The old one accepts all that the new one does, and more.
    Narrower,
    /// Each accepts something that the other rejects.
    Different,
    /// At least one direction could not be decided.
    Unknown,
}

impl std::fmt::Display for Relation {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One of the two schemas that are compared.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Old,
    New,
}

impl Side {
    fn name(self) -> &'static str {
        match self {
            Side::Old => "old",
            Side::New => "new",
        }
    }

    fn other(self) -> Side {
        match self {
            Side::Old => Side::New,
            Side::New => Side::Old,
        }
    }

    /// What belongs to this side and what to the other, in the order old, new.
    fn old_and_new<T>(self, ours: T, theirs: T) -> (T, T) {
        match self {
            Side::Old => (ours, theirs),
            Side::New => (theirs, ours),
        }
    }
}

/// A document that one schema accepts and the other rejects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The document, checked against both.
    pub document: String,
    /// The element in which the two part. `None` if they part at the root's name, or if the document is a sample that
    /// was tried against assertions.
    pub element: Option<String>,
    /// That element's definition in the old schema.
    pub old: Option<Location>,
    /// And in the new one.
    pub new: Option<Location>,
    /// What the rejecting schema says of the document.
    pub objection: String,
}

impl Difference {
    /// Makes this document, which only the `accepting` side takes, the witness of a change. If no change is its cause,
    /// one is added.
    fn add_to(&self, changes: &mut Vec<Change>, accepting: Side) {
        // A declaration that came or went decides how a lax wildcard checks that element. So one that was added can
        // reject old documents, and one that was removed can allow new ones.
        let kind = if accepting == Side::Old { ChangeKind::ElementAdded } else { ChangeKind::ElementRemoved };
        let is_cause = |change: &Change| {
            change.kind == kind && self.element.iter().any(|name| change.message.contains(&format!("`{name}`")))
        };
        let at = changes.iter().position(is_cause).unwrap_or_else(|| {
            let definition = self.element.clone().unwrap_or("start".into());
            let message = format!("the {} version says: {}", accepting.other().name(), self.objection);
            let change =
                Change::about(ChangeKind::ContentChanged, definition.clone(), message, &definition, &self.document);
            changes.push(Change { is_breaking: Some(false), old: self.old.clone(), new: self.new.clone(), ..change });
            changes.len() - 1
        });
        let change = &mut changes[at];
        let witness = if accepting == Side::Old {
            change.is_breaking = Some(true);
            &mut change.only_old
        } else {
            &mut change.only_new
        };
        witness.get_or_insert_with(|| self.document.clone());
    }
}

/// The result of [`Schema::compare`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// The answer.
    pub relation: Relation,
    /// The namespaces that the change log treats as one. Each witness is spelled for the version that accepts it.
    pub namespaces: Vec<MovedNamespace>,
    /// Whether the [requirement](crate::CompareOptions::require) is met, if there is one.
    pub gate: Option<Gate>,
    /// Each change once, under the definition that changed. Those that reject old documents come first.
    pub changes: Vec<Change>,
    /// Whether the budget lasted to look at every definition.
    pub has_all_changes: bool,
    /// Documents that only the old schema accepts: a smallest one first, then one for each further element that differs.
    pub only_old: Vec<Difference>,
    /// The same for the new schema.
    pub only_new: Vec<Difference>,
    /// How many more differences there are than are listed.
    pub unlisted: usize,
    /// Whether the new schema accepts all that the old one does, if that was decided.
    pub new_includes_old: Option<bool>,
    /// The reverse.
    pub old_includes_new: Option<bool>,
    /// What could not be decided, and why.
    pub undecided: Option<String>,
    /// Where one accepts more than the other, if every document that shows it is too large to write.
    pub unwritten: Vec<String>,
    /// How the two differ in keys and IDs, which do not count for the relation.
    pub notes: Vec<String>,
    /// That the relation leaves out Schematron rules which were not asked for, or that they could not be read.
    pub rule_notes: Vec<String>,
    /// What a baseline needs to know beside the changes, for the documents of the old version and of the new.
    pub(crate) coverage: [Coverage; 2],
}

/// How much of a comparison is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// The relation and the differences. The changes are then of no use.
    Relation,
    /// Those, and the changes.
    ChangeLog,
}

/// What one schema accepts and the other does not. The fields mean what those of [`Comparison`] do.
struct OneWay {
    found: Vec<Difference>,
    unlisted: usize,
    undecided: Option<String>,
    unwritten: Option<String>,
    coverage: Coverage,
}

impl OneWay {
    fn is_included(&self) -> Option<bool> {
        let is_refuted = !self.found.is_empty() || self.unwritten.is_some();
        if is_refuted { Some(false) } else { self.undecided.is_none().then_some(true) }
    }
}

/// Whether only the first knows `xsi:type` and `xsi:nil`. What it accepts only with those then lies outside a comparison.
fn alone_knows_types(ours: &Grammar, theirs: &Grammar) -> bool {
    ours.origin.interprets_xsi && !theirs.knows_types()
}

/// Looks for documents that `ours` accepts and `theirs` rejects.
fn one_way(ours: &Schema, theirs: &Schema, our_side: Side, limit: usize) -> Result<OneWay, Error> {
    let accepting = ours.grammar()?;
    let rejecting = theirs.grammar()?;
    let ((found, unlisted, undecided), owners) = match differences_with_owners(accepting, rejecting, limit) {
        // If that is undecided, try again without what lies outside the comparison anyway.
        ((.., Some(_)), _) if alone_knows_types(accepting, rejecting) => {
            differences_with_owners(&untyped(accepting), rejecting, limit)
        }
        decided => decided,
    };
    let difference = |found: hedgerow_rewrite::Difference| {
        let (old, new) = our_side.old_and_new(
            Location::of(&ours.sources, found.accepted_at),
            Location::of(&theirs.sources, found.rejected_at),
        );
        Difference { document: found.document, element: found.element, old, new, objection: found.objection }
    };
    let mut found: Vec<_> = found.into_iter().map(difference).collect();
    let mut doubt = with_tests(ours, theirs, our_side, &mut found)?;
    let open = open_namespaces(ours, theirs, our_side, &mut found)?;
    let is_too_large = matches!(undecided, Some((Undecided::TooLarge, _)));
    let undecided = undecided.map(|(why, rule)| {
        let place = rule.map(|rule| format!(" in element `{}`", accepting.label(rule))).unwrap_or_default();
        match why {
            Undecided::Datatype(values, others) => {
                format!("a datatype question{place} is beyond Hedgerow: is every {values} also {others}?")
            }
            Undecided::Budget => format!("the step budget ran out{place}"),
            Undecided::TooLarge => {
                let side = our_side.name();
                format!("the {side} schema allows more{place}, but a document that shows it is too large to write")
            }
        }
    });
    let unknown =
        rejecting.origin.gaps.unknown_datatypes.first().map(|(_, name)| format!("the datatype {name} is unknown"));
    // If our schema demands more than even the validator checks, a document may not be valid, and shows nothing.
    if let Some(gap) = ours.unevaluated_gap()?.filter(|_| !found.is_empty()) {
        found.clear();
        doubt = Some(gap);
    }
    let is_sure = accepting.origin.gaps.unchecked.is_empty() && theirs.assumptions().is_empty();
    let unwritten = undecided.clone().filter(|_| is_too_large && is_sure);
    let mut one_way = OneWay {
        found,
        unlisted,
        unwritten,
        undecided: undecided.or(unknown).or(open).or(doubt),
        coverage: Coverage::new(ours, theirs, &owners)?,
    };
    if one_way.is_included().is_none() {
        one_way.coverage.doubt = one_way.undecided.clone();
    }
    Ok(one_way)
}

/// Corrects the differences for the tests of either schema: drops those that the evaluator refutes, and adds those that
/// only a declined test makes. Gives what may have been missed.
fn with_tests(
    ours: &Schema,
    theirs: &Schema,
    our_side: Side,
    found: &mut Vec<Difference>,
) -> Result<Option<String>, Error> {
    let Some(mut sides) = Sides::with_tests(ours, theirs)? else { return theirs.doubt_about(ours) };
    let grammars_differ = !found.is_empty();
    found.retain(|difference| sides.differ_on(&difference.document));
    let doubt = match grammars_differ {
        true => {
            found.is_empty().then(|| "no document was found that tells the schemas apart and passes their tests".into())
        }
        false => theirs.doubt_about(ours)?,
    };
    if grammars_differ && found.is_empty() {
        let repaired = sides.search_difference()?.into_iter().map(|(document, problem)| (document, problem.message));
        found.extend(repaired.map(|(document, objection)| Difference {
            document,
            element: None,
            old: None,
            new: None,
            objection,
        }));
    }
    // Each declined test that was added or changed should have a witness of its own.
    if doubt.is_some() || grammars_differ && !theirs.grammar()?.origin.gaps.unchecked.is_empty() {
        let has_difference = !found.is_empty();
        for (document, problem) in sides.search()? {
            let place = place_of_test(&problem).cloned();
            if place.is_some() || !has_difference {
                let (old, new) = our_side.old_and_new(None, place);
                found.push(Difference { document, element: None, old, new, objection: problem.message });
            }
        }
    }
    Ok(doubt)
}

/// Corrects the differences for the namespaces that either schema leaves open, since its grammar has only one of them.
/// Gives what stays undecided. A namespace that both leave open is compared as it was picked.
fn open_namespaces(
    ours: &Schema,
    theirs: &Schema,
    our_side: Side,
    found: &mut Vec<Difference>,
) -> Result<Option<String>, Error> {
    let objection = |document: &str| Ok::<_, Error>(theirs.first_problem(document)?.map(|problem| problem.message));
    let their_assumptions = theirs.assumptions();
    let mut undecided = None;
    // Their grammar may reject a document that their schema accepts, so the schema itself is asked.
    if let Some(assumption) = their_assumptions.first() {
        for difference in std::mem::take(found) {
            match objection(&difference.document)? {
                Some(_) => found.push(difference),
                None => undecided = Some(assumption.message.clone()),
            }
        }
    }
    // Our schema accepts documents that our grammar lacks, so the search has not seen those.
    for assumption in ours.assumptions().iter().cloned() {
        let objection = assumption.witness.as_deref().map(objection).transpose()?.flatten();
        if let Some((document, objection)) = assumption.witness.zip(objection) {
            let place = Location::of(&ours.sources, assumption.span);
            let (old, new) = our_side.old_and_new(place, None);
            found.push(Difference { document, element: Some(assumption.element), old, new, objection });
        } else if their_assumptions.iter().all(|theirs| theirs.subject != assumption.subject) {
            undecided = Some(assumption.message);
        }
    }
    Ok(undecided)
}

impl Schema {
    /// Compares this schema, as the old one, with a new one, whatever their namespaces.
    pub(crate) fn compare_as_they_are(&self, new: &Schema, limit: usize, detail: Detail) -> Result<Comparison, Error> {
        let (lost, gained) = deep(|| {
            join(|| one_way(self, new, Side::Old, limit.max(1)), || one_way(new, self, Side::New, limit.max(1)))
        });
        let lost = lost?;
        let gained = gained?;
        let new_includes_old = lost.is_included();
        let old_includes_new = gained.is_included();
        let undecided = lost
            .undecided
            .filter(|_| new_includes_old.is_none())
            .or(gained.undecided.filter(|_| old_includes_new.is_none()));
        let notes = deep(|| Ok::<_, Error>(identity_notes(self.grammar()?, new.grammar()?)))?;
        let (mut changes, has_all_changes) = match detail {
            Detail::ChangeLog => deep(|| changes([self, new], [new_includes_old, old_includes_new]))?,
            Detail::Relation => (Vec::new(), false),
        };
        let is_equal = [new_includes_old, old_includes_new] == [Some(true); 2];
        for mut change in deep(|| changed_tests([self, new]))?.into_iter().filter(|_| !is_equal) {
            // A difference that a test makes has that test as its place in the schema that rejects it.
            change.only_old = lost
                .found
                .iter()
                .find(|one| one.new.is_some() && one.new == change.new)
                .map(|one| one.document.clone());
            change.only_new = gained
                .found
                .iter()
                .find(|one| one.old.is_some() && one.old == change.old)
                .map(|one| one.document.clone());
            let known = change.only_old.is_some().then_some(true).or((new_includes_old == Some(true)).then_some(false));
            changes.push(Change { is_breaking: known.or(change.is_breaking), ..change });
        }
        // A direction in which the schemas differ must show in the list, even if no single edit could be blamed.
        if changes.iter().all(|change| change.only_old.is_none()) {
            lost.found.iter().for_each(|difference| difference.add_to(&mut changes, Side::Old));
        }
        if changes.iter().all(|change| change.only_new.is_none()) {
            gained.found.iter().for_each(|difference| difference.add_to(&mut changes, Side::New));
        }
        let of_grammars = Comparison {
            relation: Relation::Unknown,
            changes,
            has_all_changes,
            unlisted: lost.unlisted + gained.unlisted,
            only_old: lost.found,
            only_new: gained.found,
            new_includes_old,
            old_includes_new,
            undecided,
            unwritten: lost.unwritten.into_iter().chain(gained.unwritten).collect(),
            notes,
            rule_notes: Vec::new(),
            namespaces: Vec::new(),
            gate: None,
            coverage: [lost.coverage, gained.coverage],
        };
        let mut comparison = deep(|| of_grammars.clone().with_rules([self, new], limit.max(1)))?;
        comparison.relation = match comparison.new_includes_old.zip(comparison.old_includes_new) {
            Some((true, true)) => Relation::Equal,
            Some((true, false)) => Relation::Wider,
            Some((false, true)) => Relation::Narrower,
            Some((false, false)) => Relation::Different,
            None => Relation::Unknown,
        };
        comparison = deep(|| comparison.clone().with_broken_ids_flagged([self, new]))?;
        comparison.changes = deep(|| with_marks(with_rules_gathered(comparison.changes.clone()), [self, new]))?;
        comparison.check_layouts([self, new]);
        comparison.changes.sort_by_key(Change::section);
        Ok(comparison)
    }
}
