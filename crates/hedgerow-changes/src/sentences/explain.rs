//! Gives each change that has an effect its sentences: those of its edit that hold, and a reason for each effect that
//! they leave unexplained.

use std::cell::{Cell, LazyCell, RefCell};

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::validate::{Checks, Validator};
use hedgerow_grammar::{Has, NameSet};
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::explanation::Explanation;
use super::further::add_further_reasons;
use super::proof::{Evidence, Proved, Scope};
use super::shortest::{Outlines, OwnContent, own_content};
use super::site::{Site, Sites};
use crate::candidates::Candidate;
use crate::edit::{Edit, Pairings};
use crate::items::{Item, Sort};
use crate::pair::{Pair, SIDES};
use crate::phrase::Phrase;
use crate::sentence::Sentence;
use crate::trials::WitnessSearch;
use crate::versions::Versions;
use crate::{Aside, Change, ChangeKind, Effect};

/// So many true reasons are looked through for one that fits the edit.
const MOST_REASONS: usize = 16;

/// Proves what the candidate's edit proposes.
fn begin(versions: &Versions<'_>, site: Site, candidate: Candidate, steps: &Cell<u64>) -> Explanation {
    let edit = &candidate.edits[0].1;
    let mut scope = Scope::new(versions, site, steps);
    scope.turn_to(edit.attribute.clone());
    let has_effect = candidate.change.effects.each_ref().map(|effect| *effect != Effect::None);
    let mut sentences = scope.proposed(&edit.proposal, has_effect);
    // If a new base shows only through `xsi:type`, what it brings is inherited, and has its own entries.
    if edit.kind == ChangeKind::BaseChanged && candidate.typed != [None; 2] {
        sentences.truncate(1);
    }
    let sentences = sentences.into_iter();
    let proved = sentences.filter_map(|sentence| scope.prove(sentence, &Evidence::default())).collect_vec();
    let proposed = proved.len();
    Explanation::new(candidate, site, proved, proposed)
}

/// Why `xsi:type` can name a type on this side only, if that is how the change showed.
fn reason_of_type(scope: &Scope<'_>, edit: &Edit, side: usize) -> Option<Proved> {
    let reasons = scope.reasons_for_types(edit.differences[side].more, side);
    reasons.into_iter().find_map(|sentence| scope.prove(sentence, &Evidence::default()))
}

/// The plainest true sentence on why this side allows more. The validator's objection is the last resort.
fn reason(
    scope: &mut Scope<'_>,
    explanation: &Explanation,
    side: usize,
    contents: &[OwnContent],
    objection: impl FnOnce(&str) -> Option<String>,
) -> Option<Proved> {
    let edits = &explanation.candidate.edits;
    let edit = &edits[0].1;
    let mut evidence = Evidence::default();
    // The other version may allow the same children with a value, which an outline does not tell from text.
    if scope.models.iter().all(|model| !model.has(Has::DATA)) {
        evidence.contents[side] = contents.iter().filter(|one| !one.has_text).map(|one| one.things.clone()).collect();
    }
    scope.turn_to(None);
    let of_type = explanation.candidate.typed[side].and_then(|at| reason_of_type(scope, &edits[at].1, side));
    let of_content = || {
        let reasons = contents.iter().flat_map(|content| scope.reasons_for_content(content, side));
        let mut reasons = reasons
            .filter(|sentence| sentence.explains()[side])
            .filter_map(|sentence| scope.prove(sentence, &evidence));
        // The content may be ruled out by other edits too. A reason that names what this one is about is the better.
        let is_apt = |one: &Proved| {
            let things = one.sentence().things();
            things.is_empty() || things.iter().any(|thing| edit.proposal.is_about(thing))
        };
        let first = reasons.next()?;
        Some(if is_apt(&first) { first } else { reasons.take(MOST_REASONS).find(is_apt).unwrap_or(first) })
    };
    if let Some(proved) = of_type.or_else(of_content) {
        return Some(proved);
    }
    let things = edit.proposal.items.iter().filter_map(Item::thing);
    let attributes = things.filter(|thing| thing.sort == Sort::Attribute).map(|thing| Some(NameSet::from(thing.name)));
    let has_values = edit.attribute.is_some() || scope.models.iter().any(|model| model.has(Has::DATA));
    for attribute in has_values.then(|| edit.attribute.clone()).into_iter().chain(attributes) {
        scope.turn_to(attribute);
        if let Some(proved) = scope.reason_for_values(side).and_then(|sentence| scope.prove(sentence, &evidence)) {
            return Some(proved);
        }
    }
    scope.turn_to(None);
    let Effect::Shown(Some(document)) = &explanation.candidate.change.effects[side] else { return None };
    let objection = objection(document)?;
    evidence.objections[side] = Some((document.clone(), objection.clone()));
    scope.prove(Sentence::Objection { document: document.clone(), objection, side }, &evidence)
}

/// Takes out the old side's effect as a change of its own, if only `xsi:type` shows it and plain documents show the
/// other. A type that is replaced by a wider one is then not listed among the changes that reject plain documents.
fn split_off(
    search: &mut WitnessSearch<'_>,
    (sites, pairings): (&Sites, &Pairings),
    candidate: &mut Candidate,
    steps: &Cell<u64>,
) -> Option<Explanation> {
    let is_mixed = candidate.typed[1].is_none() && candidate.change.effects[1].is_shown();
    let (pairing, edit) = candidate.edits[candidate.typed[0].filter(|_| is_mixed)?].clone();
    let site = sites.site(&mut search.versions, pairings, pairing, &edit);
    let proved = reason_of_type(&Scope::new(&search.versions, site, steps), &edit, 0)?;
    let effects = [std::mem::take(&mut candidate.change.effects[0]), Effect::None];
    let change = Change { kind: ChangeKind::TypeRemoved, effects, ..candidate.change.clone() };
    let typed = [candidate.typed[0].take().map(|_| 0), None];
    let candidate = Candidate { change, edits: vec![(pairing, edit)], typed, ..Candidate::clone(candidate) };
    Some(Explanation::new(candidate, site, vec![proved], 1))
}

pub(super) fn explanations(
    search: &mut WitnessSearch<'_>,
    pairings: &Pairings,
    candidates: Vec<Candidate>,
) -> Vec<Explanation> {
    let steps = Cell::new(0);
    let sites = Sites::new(search);
    let mut outlines = Outlines::default();
    let mut all = Vec::new();
    for mut candidate in candidates {
        all.extend(split_off(search, (&sites, pairings), &mut candidate, &steps));
        let (pairing, edit) = &candidate.edits[0];
        let site = sites.site(&mut search.versions, pairings, *pairing, edit);
        let mut explanation = begin(&search.versions, site, candidate, &steps);
        for side in explanation.unexplained() {
            explanation.questions[side] = explanation.questions(search, &mut outlines, side);
        }
        all.push(explanation);
    }
    add_reasons(&search.versions, &mut all, &steps);
    withdraw_echoes(&search.versions, &mut all);
    add_further_reasons(search, &mut outlines, &mut all, &steps);
    all
}

/// Gives a reason for each effect that has none. The grammar must have the outlines of all questions by now.
fn add_reasons(versions: &Versions<'_>, all: &mut [Explanation], steps: &Cell<u64>) {
    let search = LazyCell::new(|| RefCell::new(Search::new(&versions.grammar, &versions.grammar).stopping_at_first()));
    let mut validators: Pair<Option<Validator<'_>>> = Pair::default();
    for explanation in all.iter_mut().filter(|one| one.candidate.change.aside.is_none()) {
        if explanation.unexplained().is_empty() {
            continue;
        }
        let mut scope = Scope::new(versions, explanation.site, steps);
        for side in SIDES {
            if explanation.unexplained().contains(&side) {
                let questions = explanation.questions[side].iter();
                let contents = questions.filter_map(|one| own_content(&mut search.borrow_mut(), one.more, one.less));
                let contents = contents.collect_vec();
                let other = &mut validators[1 - side];
                let objection = |document: &str| {
                    other.get_or_insert_with(|| Validator::new(versions.originals[1 - side])).objection(document)
                };
                let found = reason(&mut scope, explanation, side, &contents, objection);
                explanation.proved.extend(found);
            }
        }
        if explanation.proved.is_empty() {
            explanation.proved.extend(scope.prove(Sentence::Edited, &Evidence::default()));
        }
    }
}

/// Takes back an effect whose witness is rejected for nothing but what another change has put into words. An edit that
/// changes nothing can seem to have an effect, if another edit rules out all content of that element.
fn withdraw_echoes(versions: &Versions<'_>, all: &mut Vec<Explanation>) {
    for side in SIDES {
        let is_objection =
            |one: &Proved| matches!(one.sentence(), Sentence::Objection { side: own, .. } if *own == side);
        let has_no_words = |one: &Explanation| one.proposed == 0 && one.proved.iter().any(is_objection);
        if !all.iter().any(has_no_words) {
            continue;
        }
        let mut validator = Validator::new(versions.originals[1 - side]);
        let mut objections = |one: &Explanation| {
            let Effect::Shown(Some(document)) = &one.candidate.change.effects[side] else { return Vec::new() };
            let checks = Checks { most_problems: MOST_REASONS, ..Checks::default() };
            let problems = validator.validate(document.as_bytes(), &mut NoLoader, checks).problems;
            problems.into_iter().map(|problem| problem.message).collect()
        };
        let worded: FxHashSet<String> = all.iter().filter(|one| !has_no_words(one)).flat_map(&mut objections).collect();
        for one in all.iter_mut().filter(|one| has_no_words(one)) {
            if objections(one).iter().all(|objection| worded.contains(objection)) {
                one.candidate.change.effects[side] = Effect::None;
                one.proved.retain(|proved| !is_objection(proved));
            }
        }
    }
    all.retain(|one| {
        one.candidate.change.aside.is_some() || one.candidate.change.effects != [Effect::None, Effect::None]
    });
}

/// The candidates as changes, each with its phrases.
pub(crate) fn explained(
    search: &mut WitnessSearch<'_>,
    pairings: &Pairings,
    candidates: Vec<Candidate>,
) -> Vec<Change> {
    let all = explanations(search, pairings, candidates);
    let steps = Cell::new(0);
    // Of two changes that say the same, the first is kept. That should be the one whose edit proposed it.
    let all = all.into_iter().filter(|one| !one.proved.is_empty()).sorted_by_key(|one| one.proposed == 0);
    let change = |explanation: Explanation| {
        let scope = Scope::new(&search.versions, explanation.site, &steps);
        let kind = explanation.kind();
        let Explanation { candidate: Candidate { change, typed, edits, .. }, proved, proposed, .. } = explanation;
        let phrase = |(at, one): (usize, &Proved)| {
            let edit = edits[0].1.kind;
            let is_effect = at >= proposed || one.sentence().kind() != edit || edit == ChangeKind::ContentChanged;
            Phrase { effect_of: is_effect.then_some(edit), ..scope.phrase(one, &change, at >= proposed) }
        };
        let phrases = proved.iter().enumerate().map(phrase).collect();
        let is_typed = SIDES.into_iter().all(|side| typed[side].is_some() || change.effects[side] == Effect::None);
        Change { kind, phrases, aside: change.aside.or(is_typed.then_some(Aside::XsiType)), ..change }
    };
    all.map(change).collect()
}
