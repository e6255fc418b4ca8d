//! Inclusion and equivalence of two schemas.

use hedgerow_analysis::compare::Undecided;
use hedgerow_analysis::identity_notes;
use hedgerow_grammar::{Expr, ExprId, Grammar, Memo};
use hedgerow_rewrite::differences;

use crate::changes::changes;
use crate::{Change, ChangeKind, Error, Location, Schema, ValidateOptions};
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
    /// The element in which the two part, or `None` if they part at the root's name.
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
            changes.push(Change {
                kind: ChangeKind::ContentChanged,
                definition: self.element.clone().unwrap_or("start".into()),
                message: format!("the {} version says: {}", accepting.other().name(), self.objection),
                is_breaking: Some(false),
                old: self.old.clone(),
                new: self.new.clone(),
                only_old: None,
                only_new: None,
                is_neutral: false,
            });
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
}

/// What one schema accepts and the other does not. The fields mean what those of [`Comparison`] do.
struct OneWay {
    found: Vec<Difference>,
    unlisted: usize,
    undecided: Option<String>,
    unwritten: Option<String>,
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

/// The documents that have neither of those attributes.
fn untyped(grammar: &Grammar) -> Grammar {
    let mut untyped = grammar.clone();
    let memo = &mut Memo::default();
    untyped.map_models(|grammar, model| {
        grammar.rewrite(model, memo, &mut |grammar, part| match grammar[part] {
            Expr::Attribute(names, _) => {
                Some(if grammar[names].has_type_or_nil() { ExprId::NOT_ALLOWED } else { part })
            }
            _ => None,
        })
    });
    untyped.reduce();
    untyped
}

/// Looks for documents that `ours` accepts and `theirs` rejects.
fn one_way(ours: &Schema, theirs: &Schema, our_side: Side, limit: usize) -> Result<OneWay, Error> {
    let accepting = ours.grammar()?;
    let rejecting = theirs.grammar()?;
    let (found, unlisted, undecided) = match differences(accepting, rejecting, limit) {
        // If that is undecided, try again without what lies outside the comparison anyway.
        (.., Some(_)) if alone_knows_types(accepting, rejecting) => differences(&untyped(accepting), rejecting, limit),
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
    let unchecked = |grammar: &Grammar| {
        grammar.origin.gaps.unchecked.first().map(|(_, what)| format!("{what} is beyond a grammar"))
    };
    // If our schema demands more than its grammar does, a document of the grammar may not be valid, and shows nothing.
    let mut unsure = None;
    if !found.is_empty()
        && let Some(gap) = unchecked(accepting)
    {
        found.clear();
        unsure = Some(gap);
    }
    let is_sure = unchecked(accepting).is_none() && theirs.assumptions().is_empty();
    let unwritten = undecided.clone().filter(|_| is_too_large && is_sure);
    Ok(OneWay {
        found,
        unlisted,
        unwritten,
        undecided: undecided.or(unknown).or(open).or(unchecked(rejecting)).or(unsure),
    })
}

/// Corrects the differences for the namespaces that either schema leaves open, since its grammar has only one of them.
/// Gives what stays undecided. A namespace that both leave open is compared as it was picked.
fn open_namespaces(
    ours: &Schema,
    theirs: &Schema,
    our_side: Side,
    found: &mut Vec<Difference>,
) -> Result<Option<String>, Error> {
    let objection = |document: &str| {
        let options = ValidateOptions { ignore_ids: true, ..ValidateOptions::default() };
        let problems = theirs.validate_reader(document.as_bytes(), &options)?.problems;
        Ok::<_, Error>(problems.into_iter().next().map(|problem| problem.message))
    };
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
    /// Compares this schema, as the old one, with a new one. Every change is listed, and up to ten differences each way.
    ///
    /// ```
    /// use hedgerow::{Relation, Schema, Syntax};
    ///
    /// let old = Schema::parse("element a { element b { empty }* }", Syntax::Rnc)?;
    /// let new = Schema::parse("element a { element b { empty }+ }", Syntax::Rnc)?;
    /// let comparison = old.compare(&new)?;
    /// assert_eq!(comparison.relation, Relation::Narrower);
    /// assert_eq!(comparison.only_old[0].document, "<a/>");
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn compare(&self, new: &Schema) -> Result<Comparison, Error> {
        self.compare_up_to(new, 10)
    }

    /// As [`Schema::compare`], listing up to `limit` differences each way, and at least one if any can be written.
    pub fn compare_up_to(&self, new: &Schema, limit: usize) -> Result<Comparison, Error> {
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
        let (mut changes, has_all_changes) = deep(|| changes([self, new], [new_includes_old, old_includes_new]))?;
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
        };
        let mut comparison = deep(|| of_grammars.clone().with_rules([self, new], limit.max(1)))?;
        comparison.relation = match comparison.new_includes_old.zip(comparison.old_includes_new) {
            Some((true, true)) => Relation::Equal,
            Some((true, false)) => Relation::Wider,
            Some((false, true)) => Relation::Narrower,
            Some((false, false)) => Relation::Different,
            None => Relation::Unknown,
        };
        comparison.changes.sort_by_key(Change::section);
        Ok(comparison)
    }
}
