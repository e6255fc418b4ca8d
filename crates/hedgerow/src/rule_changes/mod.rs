//! Schematron in a comparison.
//!
//! Rules that were added, removed or changed are always listed. They bear on the relation only if they were asked for.
//! Then one version is proved to accept all that the other does if that is so of their grammars and of their rules,
//! each by themselves. It is proved not to by a document that has been validated against both, rules and all. Anything
//! else is undecided.

mod shrink;
mod vocabulary;
mod witnesses;

use hedgerow_grammar::{FileId, NameSet, Span, budgets};
use hedgerow_schematron::changes::{Check, Checks, Edit, edits, shortened};
use itertools::Itertools;

use crate::rules::check_phase;
use crate::{Change, ChangeKind, Comparison, Difference, Error, Location, Schema, Section};
pub(crate) use shrink::{parsed, shrunk};
use witnesses::{Contexts, Search};

/// For so many rules that were not asked for, in each direction, a document is sought that breaks them.
const MOST_BROKEN_RULES: usize = 4;
const NAMES: [&str; 2] = ["old", "new"];

/// The names that the elements of its valid documents can have.
fn elements(schema: &Schema) -> NameSet {
    match schema.grammar() {
        // A namespace that the schema leaves open is only one of many in its grammar.
        Ok(grammar) if schema.assumptions().is_empty() => {
            NameSet::union_all(grammar.reachable().into_iter().map(|rule| grammar.label(rule).clone()))
        }
        _ => NameSet::any(),
    }
}

fn location(schema: &Schema, check: Option<&Check<'_>>) -> Option<Location> {
    let own = check.and_then(|check| Location::of(&check.set.sources, check.assertion.span));
    own.or_else(|| Location::of(&schema.sources, Span::new(FileId::MAIN, 0..0)))
}

/// An edit as an entry of the change log, as yet without witnesses.
fn change(edit: &Edit<'_, '_>, schemas: [&Schema; 2]) -> Change {
    let (kind, check) = match edit.checks {
        [Some(_), Some(new)] => (ChangeKind::RuleChanged, new),
        [None, Some(new)] => (ChangeKind::RuleAdded, new),
        [Some(old), None] => (ChangeKind::RuleRemoved, old),
        [None, None] => unreachable!("an edit has a check in one version at least"),
    };
    // The test alone would not show a baseline that a variable which it uses has changed once more.
    let digests = edit.checks.iter().flatten().map(|check| format!("{:016x}", check.digest())).join(" ");
    Change {
        is_breaking: (!edit.may_accept_more[0]).then_some(false),
        old: location(schemas[0], edit.checks[0]),
        new: location(schemas[1], edit.checks[1]),
        set_apart: (edit.may_accept_more == [false; 2]).then_some(Section::Neutral),
        ..Change::about(
            kind,
            shortened(&check.rule.context.text),
            edit.message.clone(),
            &check.assertion.test.text,
            &digests,
        )
    }
}

/// Gives each change of rules that were not asked for a document that only the rules of one version reject. `schemas`
/// are copies that run those rules.
fn give_examples(changes: &mut [Change], schemas: [&Schema; 2]) {
    let checks = schemas.map(|schema| Checks::of(schema.rule_sets(), schema.phase()));
    let found = edits(checks.each_ref(), schemas.map(elements).each_ref());
    for side in [0, 1] {
        let Ok(search) = Search::new(schemas[side], schemas[1 - side]) else { continue };
        let mut search = search.within(budgets::EXAMPLES_FOR_RULES);
        let open = found
            .all
            .iter()
            .zip(&mut *changes)
            .filter(|(edit, change)| edit.may_accept_more[side] && change.example.is_none());
        for (index, (edit, change)) in open.take(MOST_BROKEN_RULES).enumerate() {
            let shown = edit.checks[1 - side].and_then(|check| search.breaking(check, MOST_BROKEN_RULES - index));
            change.example = shown.map(|(document, _)| document);
        }
    }
    // Failing that, a document with the element that the rule is about.
    let mut samplers = [None, None];
    for (edit, change) in found.all.iter().zip(changes).filter(|(_, change)| change.example.is_none()) {
        let side = usize::from(edit.checks[1].is_some());
        let (Some(check), Ok(grammar)) = (edit.checks[side], schemas[side].grammar()) else { continue };
        change.example = samplers[side].get_or_insert_with(|| Contexts::new(grammar)).document_for(check);
    }
}

impl Comparison {
    /// Takes in the rules of both versions, once their grammars are compared. `limit` is that of the differences.
    pub(crate) fn with_rules(mut self, schemas: [&Schema; 2], limit: usize) -> Result<Self, Error> {
        // A phase may be new in one version, or gone from it.
        check_phase(&[&schemas[0].rules.sets[..], &schemas[1].rules.sets].concat(), schemas[0].phase())?;
        let is_left_out = schemas.map(|schema| schema.note_of_rules().is_some());
        if is_left_out.contains(&true) {
            self.rule_notes
                .push("the relation leaves out the embedded Schematron rules; `--rules` takes them in".into());
            // Rules that count in one version are not listed a second time as missing from it.
            if schemas.iter().zip(is_left_out).all(|(schema, is_left_out)| is_left_out || !schema.has_embedded_rules())
            {
                self.list_embedded_rules(schemas);
            }
        }
        if schemas.iter().any(|schema| schema.rule_sets().next().is_some()) {
            self.weigh_rules(schemas, limit)?;
        }
        Ok(self)
    }

    fn list_embedded_rules(&mut self, schemas: [&Schema; 2]) {
        match schemas.map(Schema::embedded_rule_set) {
            [Ok(old), Ok(new)] => {
                let [old, new] =
                    [(&old, schemas[0]), (&new, schemas[1])].map(|(set, schema)| Checks::of(set, schema.phase()));
                let found = edits([&old, &new], schemas.map(elements).each_ref());
                let left_out = |edit| Change { is_outside_relation: true, ..change(edit, schemas) };
                let mut changes = found.all.iter().map(left_out).collect_vec();
                // An entry is true without an example, so rules that cannot be run are no error here.
                if !changes.is_empty()
                    && let [Ok(old), Ok(new)] = schemas.map(Schema::with_embedded_rules)
                {
                    give_examples(&mut changes, [&old, &new]);
                }
                self.changes.extend(changes);
            }
            sets => self.rule_notes.extend(sets.iter().zip(NAMES).filter_map(|(set, name)| {
                let problem = set.as_ref().err()?.diagnostic();
                let place = problem.location().map(|place| format!(" at {place}")).unwrap_or_default();
                Some(format!(
                    "changes to the rules are not listed, since those of the {name} version have an error{place}: {}",
                    problem.message()
                ))
            })),
        }
    }

    fn weigh_rules(&mut self, schemas: [&Schema; 2], limit: usize) -> Result<(), Error> {
        let checks = schemas.map(|schema| Checks::of(schema.rule_sets(), schema.phase()));
        let found = edits(checks.each_ref(), schemas.map(elements).each_ref());
        let mut changes = found.all.iter().map(|edit| change(edit, schemas)).collect_vec();
        // One path means one file only on the disk. Two resolvers may each have their own.
        let has_own_files =
            !std::ptr::eq(schemas[0], schemas[1]) && schemas.iter().any(|schema| !schema.rules.is_local);
        let reads_files = checks.iter().all(|version| version.all.iter().any(|check| check.reads_from().is_some()));
        let of_files = (has_own_files && reads_files)
            .then(|| "the rules read other files, which may differ between the versions".into());
        let common_doubt = found.doubt.clone().or(of_files);
        for coverage in &mut self.coverage {
            coverage.doubt = coverage.doubt.take().or(common_doubt.clone());
        }
        // Differences that were only counted cannot be held to the rules.
        self.unlisted = 0;
        let mut doubts = Vec::new();
        // Each round looks for what one version, the accepting one, takes and the other does not.
        for side in [0, 1] {
            let mut search = Search::new(schemas[side], schemas[1 - side])?;
            let mut doubt = common_doubt.clone();
            if schemas[side].rule_sets().next().is_some() {
                doubt = self.hold_witnesses_to_rules(side, &mut search).or(doubt);
            }
            let open = found.all.iter().zip(&mut changes).filter(|(edit, _)| edit.may_accept_more[side]).collect_vec();
            let count = open.len();
            for (index, (edit, change)) in open.into_iter().enumerate() {
                let check = edit.checks[1 - side].expect("only a check that the other version has can reject more");
                let Some((document, objection)) = search.breaking(check, count - index) else {
                    doubt.get_or_insert_with(|| {
                        format!(
                            "no document was found that only the {} version accepts, but there may be one: {}",
                            NAMES[side], edit.message
                        )
                    });
                    continue;
                };
                let (old, new) = (change.old.clone(), change.new.clone());
                let difference = Difference { document: document.clone(), element: None, old, new, objection };
                if self.only(side).len() < limit {
                    self.only(side).push(Difference { element: Some(change.definition.clone()), ..difference });
                } else {
                    self.unlisted += 1;
                }
                *change.only(side) = Some(document);
                change.is_breaking = change.is_breaking.or((side == 0).then_some(true));
            }
            let is_refuted = !self.only(side).is_empty();
            let includes = if side == 0 { &mut self.new_includes_old } else { &mut self.old_includes_new };
            if is_refuted {
                *includes = Some(false);
            } else if *includes == Some(true) && doubt.is_some() {
                *includes = None;
            }
            doubts.extend(doubt.filter(|_| includes.is_none()));
        }
        let is_open = self.new_includes_old.is_none() || self.old_includes_new.is_none();
        self.undecided = doubts.into_iter().next().or(self.undecided.take()).filter(|_| is_open);
        self.changes.extend(changes);
        Ok(())
    }

    fn only(&mut self, side: usize) -> &mut Vec<Difference> {
        if side == 0 { &mut self.only_old } else { &mut self.only_new }
    }

    /// A document that only one grammar accepts shows nothing if it breaks that version's own rules. It is repaired, or
    /// else withdrawn. Gives the doubt that this leaves.
    fn hold_witnesses_to_rules(&mut self, side: usize, search: &mut Search<'_>) -> Option<String> {
        let mut kept = Vec::new();
        for difference in std::mem::take(self.only(side)) {
            kept.extend(search.obeying(&difference.document).map(|document| Difference { document, ..difference }));
        }
        for change in &mut self.changes {
            // The entries for rules that are left out have no witness, and so stay as they are.
            let witness = change.only(side).take().and_then(|document| search.obeying(&document));
            if side == 0 && change.is_breaking == Some(true) && witness.is_none() {
                change.is_breaking = None;
            }
            if let Some(document) = witness.as_ref().filter(|_| kept.is_empty()) {
                let (old, new) = (change.old.clone(), change.new.clone());
                let objection = search.objection(document).unwrap_or_default();
                kept.push(Difference {
                    document: document.clone(),
                    element: Some(change.definition.clone()),
                    old,
                    new,
                    objection,
                });
            }
            *change.only(side) = witness;
        }
        *self.only(side) = kept;
        // What was too large to write could not be held to the rules either.
        self.unwritten.retain(|sentence| !sentence.starts_with(&format!("the {} ", NAMES[side])));
        let is_unshown = self.only(side).is_empty();
        let includes = if side == 0 { &mut self.new_includes_old } else { &mut self.old_includes_new };
        (is_unshown && includes.take_if(|includes| !*includes).is_some()).then(|| {
            format!("the grammar of the {} version accepts more, but no document was found that shows it and keeps that version's rules", NAMES[side])
        })
    }
}

impl Change {
    fn only(&mut self, side: usize) -> &mut Option<String> {
        if side == 0 { &mut self.only_old } else { &mut self.only_new }
    }
}
