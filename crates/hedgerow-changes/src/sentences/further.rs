//! Goes on to further reasons, where the sentences so far do not account for all the content that is lost.
//!
//! From `a?, b?, c?` to `a, (b, c)?`, "`a` now required" is true, but `a, b` is lost too. So the content that breaks the
//! known sentences is subtracted, and a reason is sought for what is left: "`b` may no longer occur without `c`". Each
//! such reason becomes a change of its own, with a witness that breaks it.

use std::cell::Cell;

use hedgerow_analysis::compare::Search;
use hedgerow_grammar::{ExprId, Has};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::demands::Demands;
use super::explanation::Explanation;
use super::proof::{Evidence, Proved, Scope};
use super::shortest::{Outlines, own_content};
use crate::Effect;
use crate::candidates::Candidate;
use crate::edit::Difference;
use crate::items::Sort;
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;
use crate::trials::WitnessSearch;

/// The side whose content is lost.
const OLD: usize = 0;
/// One edit gets at most this many further reasons.
const MOST_FURTHER: usize = 6;
/// None is sought where the sentences on one content name more things than this: each can double the states of a search.
const MOST_NAMED: usize = 24;

fn reasons(explanation: &Explanation, side: usize) -> impl Iterator<Item = &Proved> {
    explanation.proved.iter().filter(move |one| one.attribute().is_none() && one.sentence().explains()[side])
}

/// Whether plain documents show its effect on this side, and its edits are about the content that its sentences are.
fn is_shown_by_content(explanation: &Explanation, side: usize) -> bool {
    let Explanation { candidate, site, .. } = explanation;
    matches!(candidate.change.effects[side], Effect::Shown(Some(_)))
        && candidate.change.aside.is_none()
        && candidate.typed[side].is_none()
        && site.pair.is_some()
        && explanation.edits().all(|edit| edit.attribute.is_none() && edit.scope.is_none())
        && reasons(explanation, side).next().is_some()
}

/// The reasons given so far for each content.
fn by_content(all: &[Explanation]) -> FxHashMap<Pair, Vec<Proved>> {
    let mut said = FxHashMap::<_, Vec<_>>::default();
    all.iter().for_each(|one| said.entry(one.site.content).or_default().extend(reasons(one, OLD).cloned()));
    said
}

/// "May no longer be empty" gives way to a sentence that requires a child, which implies it.
fn replace_implied(all: &mut [Explanation]) {
    let requires_child = |one: &&Proved| {
        let required = match one.sentence() {
            Sentence::Count { counts, .. } if counts[1].min > 0 => one.sentence().things(),
            Sentence::Presence { side: 1, required, .. } => required,
            _ => &[],
        };
        !required.is_empty() && required.iter().all(|thing| thing.sort == Sort::Element)
    };
    let said = by_content(all);
    for Explanation { site, proved, .. } in all {
        for own in proved.iter_mut().filter(|one| *one.sentence() == Sentence::Empty { side: OLD }) {
            said[&site.content].iter().find(requires_child).into_iter().for_each(|stronger| own.clone_from(stronger));
        }
    }
}

/// Outlines whose difference is what the edits lose and no sentence accounts for.
fn remainder(
    search: &mut WitnessSearch<'_>,
    outlines: &mut Outlines,
    explanation: &Explanation,
    said: &[Proved],
) -> Option<Vec<Difference>> {
    let sentences = said.iter().map(Proved::sentence).unique().collect_vec();
    let is_small = sentences.iter().map(|one| one.things().len()).sum::<usize>() <= MOST_NAMED;
    (is_small && !search.versions.grammar.has(explanation.site.content[OLD], Has::DATA)).then_some(())?;
    let mut questions = explanation.questions(search, outlines, OLD);
    for Difference { more, less } in &mut questions {
        let mut demands = Demands::new(&mut search.versions.grammar, *more);
        // Of a sentence on wildcards or types it is not known what content it accounts for.
        reasons(explanation, OLD).all(|one| demands.of(one.sentence()).is_some()).then_some(())?;
        let broken = sentences.iter().filter_map(|one| demands.of(one)).map(|demand| demand.broken).collect_vec();
        *less = search.versions.grammar.choice(broken.into_iter().chain([*less]));
    }
    Some(questions)
}

/// The candidate, yet to be tried, and only on content that shows this sentence.
fn showing(search: &mut WitnessSearch<'_>, explanation: &Explanation, sentence: &Sentence, side: usize) -> Candidate {
    let mut candidate =
        Candidate { is_open: SIDES.map(|own| own == side), typed: [None; 2], ..explanation.candidate.clone() };
    candidate.change.effects = Pair::default();
    candidate.change.kind = sentence.kind();
    candidate.edits.retain(|edit| edit.0 == explanation.candidate.edits[0].0);
    let grammar = &mut search.versions.grammar;
    for (_, edit) in &mut candidate.edits {
        let Difference { more, less } = &mut edit.differences[side];
        let kept = Demands::new(grammar, *more).beside_the_point(sentence, side).unwrap_or(ExprId::NOT_ALLOWED);
        *less = grammar.choice([*less, kept]);
    }
    candidate
}

/// One more reason for each of the `open` explanations that needs one, with the index of that explanation.
fn next_reasons(
    search: &mut WitnessSearch<'_>,
    outlines: &mut Outlines,
    (all, open): (&[Explanation], &[usize]),
    said: &mut FxHashMap<Pair, Vec<Proved>>,
    steps: &Cell<u64>,
) -> Vec<(usize, Option<Proved>)> {
    let ask = |&at: &usize| Some((at, remainder(search, outlines, &all[at], &said[&all[at].site.content])?));
    let asked = open.iter().filter_map(ask).collect_vec();
    if asked.is_empty() {
        return Vec::new();
    }
    let versions = &search.versions;
    let mut search = Search::new(&versions.grammar, &versions.grammar).stopping_at_first();
    let answer = |(at, questions): (usize, Vec<Difference>)| {
        let content = questions.iter().find_map(|one| own_content(&mut search, one.more, one.less))?;
        let scope = Scope::new(versions, all[at].site, steps);
        let reasons = scope.reasons_for_content(&content, OLD).filter(|one| one.explains()[OLD]);
        let found = reasons.filter_map(|one| scope.prove(one, &Evidence::default())).next()?;
        // Another edit of the same content may have come to it in this round.
        let said = said.entry(all[at].site.content).or_default();
        let is_new = said.iter().all(|one| one.sentence() != found.sentence());
        said.extend(is_new.then(|| found.clone()));
        Some((at, is_new.then_some(found)))
    };
    asked.into_iter().filter_map(answer).collect()
}

/// Adds an explanation for each further reason that a document shows, and fits witnesses to their sentences.
pub(super) fn add_further_reasons(
    search: &mut WitnessSearch<'_>,
    outlines: &mut Outlines,
    all: &mut Vec<Explanation>,
    steps: &Cell<u64>,
) {
    replace_implied(all);
    let mut said = by_content(all);
    let mut open = all.iter().positions(|one| is_shown_by_content(one, OLD)).collect_vec();
    let mut further = Vec::new();
    for _ in 0..MOST_FURTHER {
        let found = next_reasons(search, outlines, (all, &open), &mut said, steps);
        open = found.iter().map(|one| one.0).collect();
        further.extend(found.into_iter().filter_map(|(at, proved)| Some((at, proved?))));
    }
    // An edit's witness may show another of its effects than its first sentence tells, so it is sought again.
    let mut firsts = Vec::new();
    for ((at, one), side) in
        all.iter().enumerate().cartesian_product(SIDES).filter(|(one, side)| is_shown_by_content(one.1, *side))
    {
        let has_further = side == OLD && further.iter().any(|own| own.0 == at);
        let first = reasons(one, side).next().map(Proved::sentence);
        let first = first.filter(|sentence| has_further || is_on_two_things(sentence));
        firsts.extend(first.map(|sentence| (at, side, sentence)));
    }
    let wanted = firsts.iter().copied().chain(further.iter().map(|(at, proved)| (*at, OLD, proved.sentence())));
    let mut tried = wanted.map(|(at, side, sentence)| showing(search, &all[at], sentence, side)).collect_vec();
    let firsts = firsts.into_iter().map(|(at, side, _)| (at, side)).collect_vec();
    search.try_all(&mut tried);
    let is_shown = |one: &Candidate, side: usize| one.change.effects[side].is_shown() && one.typed[side].is_none();
    for (candidate, (at, proved)) in tried.split_off(firsts.len()).into_iter().zip(further) {
        let site = all[at].site;
        all.extend(is_shown(&candidate, OLD).then(|| Explanation::new(candidate, site, vec![proved], 0)));
    }
    for (candidate, (at, side)) in tried.iter().zip(firsts) {
        if is_shown(candidate, side) && candidate.change.effects[side] != Effect::Shown(None) {
            all[at].candidate.change.effects[side] = candidate.change.effects[side].clone();
        }
    }
}

fn is_on_two_things(sentence: &Sentence) -> bool {
    sentence.things().len() == 2 && !matches!(sentence, Sentence::OneOf { .. } | Sentence::Content { .. })
}
