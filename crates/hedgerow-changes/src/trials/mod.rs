//! Looks for a document that shows each candidate.
//!
//! An edit is tried inside its definition first, which settles most of those that change nothing. It is then tried in
//! the elements that use the definition, from the nearest to a root on. Content counts only if the edit alone rules it
//! out, and the other version's element does too, with paired children taken for equal. So it shows this change and no
//! other.

mod examples;
mod owners;
mod paths;
mod untyped;
mod witness;

use hedgerow_analysis::compare::{Findings, Search, Undecided};
use hedgerow_grammar::{Expr, ExprId, Memo};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::candidates::Candidate;
use crate::edit::{Difference, Pairings, START};
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, XsiAttributes, body};
use crate::{ChangeKind, Effect};
use owners::{Owner, Owners};
use paths::{NAMED_TYPE, PathsFromRoot};
use witness::Witnesses;

/// In how many more elements an edit is tried, round by round. Most show in the first, so each candidate gets that one
/// before any gets more.
const ROUNDS: [usize; 3] = [1, 7, usize::MAX];
/// After the first round, there are this many trials for all edits together.
const MAX_FURTHER_TRIALS: usize = 5_000;
/// How many counterexamples are tried in one element. The validators may refuse the document around one.
const TRIES: usize = 3;

/// Which paired expressions [`WitnessSearch::translated`] replaces.
#[derive(Clone, Copy, PartialEq)]
enum Replaced {
    Elements,
    ElementsAndDefinitions,
}

/// The search for documents that show candidates.
pub(crate) struct WitnessSearch<'a> {
    pub versions: Versions<'a>,
    pub paths: PathsFromRoot,
    pairings: &'a Pairings,
    may_have_more: Pair<bool>,
    owners: Owners,
    /// For each side's definitions and elements, their counterparts on the other.
    partners: Pair<FxHashMap<ExprId, Vec<ExprId>>>,
    /// For each side and each [`Replaced`], the results of [`Self::translated`].
    translated: Pair<[Memo; 2]>,
    /// For each side, the results of [`Self::with_untyped_children`].
    untyped: Pair<Memo>,
    trials_left: usize,
    /// Once a search has used up its steps, no further one is begun.
    is_exhausted: bool,
}

/// One side of one candidate that is still to be shown.
struct OpenCase {
    candidate: usize,
    side: usize,
    /// Where it is yet to be tried, the best last.
    places: Vec<Place>,
}

/// An element in which an edit can be tried.
struct Place {
    /// The index of the edit within its candidate.
    edit: usize,
    difference: Difference,
    owner: Owner,
    /// Whether the content needs `xsi:type`, or every way from a root to the definition does.
    is_typed: bool,
}

/// One search for content of one element that shows one side of a candidate.
struct Trial {
    candidate: usize,
    side: usize,
    element: Option<ExprId>,
    difference: Difference,
    /// The index of the edit, if the content or the way to the element needs `xsi:type`.
    typed: Option<usize>,
}

impl<'a> WitnessSearch<'a> {
    pub fn new(versions: Versions<'a>, pairings: &'a Pairings, may_have_more: Pair<bool>) -> Self {
        let mut partners = Pair::<FxHashMap<_, Vec<_>>>::default();
        for (pair, side) in pairings.keys().skip(1).cartesian_product(SIDES) {
            partners[side].entry(pair[side]).or_default().push(pair[1 - side]);
        }
        Self {
            paths: PathsFromRoot::new(&versions, &partners),
            owners: Owners::new(&versions),
            versions,
            pairings,
            may_have_more,
            partners,
            translated: Pair::default(),
            untyped: Pair::default(),
            trials_left: MAX_FURTHER_TRIALS,
            is_exhausted: false,
        }
    }

    /// An expression of the other side, with its paired parts replaced by their counterparts on this one. That takes
    /// them for equal, so that their own edits do not show here.
    fn translated(&mut self, side: usize, id: ExprId, replaced: Replaced) -> ExprId {
        let partners = &self.partners[1 - side];
        let memo = &mut self.translated[side][replaced as usize];
        self.versions.grammar.rewrite(id, memo, &mut |grammar, part| {
            let is_replaced = replaced == Replaced::ElementsAndDefinitions || matches!(grammar[part], Expr::Element(_));
            partners.get(&part).filter(|_| is_replaced).map(|own| grammar.choice(own.iter().copied()))
        })
    }

    /// An expression of this side in which parts of the other have been replaced by their counterparts.
    pub fn with_own_definitions(&mut self, side: usize, id: ExprId) -> ExprId {
        self.translated(side, id, Replaced::ElementsAndDefinitions)
    }

    /// Whether a root leads to this definition or element.
    pub fn is_used(&self, id: ExprId) -> bool {
        self.versions.starts.contains(&id) || self.owners.users(id).next().is_some()
    }

    /// Gives each candidate its effects.
    pub fn try_all(&mut self, candidates: &mut [Candidate]) {
        let mut cases = self.cases(candidates);
        for (round, count) in ROUNDS.into_iter().enumerate() {
            let mut trials = Vec::new();
            for case in &mut cases {
                let mut count = count.min(case.places.len());
                // The first round is free, so that every candidate is tried once.
                if round > 0 {
                    count = count.min(self.trials_left);
                    self.trials_left -= count;
                }
                for Place { edit, difference, owner, is_typed } in case.places.drain(case.places.len() - count..).rev()
                {
                    let difference = self.in_owner(case.side, difference, &owner);
                    let typed = is_typed.then_some(edit);
                    trials.push(Trial {
                        candidate: case.candidate,
                        side: case.side,
                        element: owner.element,
                        difference,
                        typed,
                    });
                }
            }
            self.run(trials, candidates);
            cases.retain(|case| {
                !case.places.is_empty() && !candidates[case.candidate].change.effects[case.side].is_shown()
            });
        }
        // These have places left in which they were not tried.
        cases.into_iter().for_each(|case| candidates[case.candidate].change.effects[case.side] = Effect::Unknown);
    }

    /// The sides on which an edit changes its own definition, each with the places to try it in.
    fn cases(&mut self, candidates: &[Candidate]) -> Vec<OpenCase> {
        let may_have_more = self.may_have_more;
        let mut local = Vec::new();
        for ((number, candidate), side) in candidates.iter().enumerate().cartesian_product(SIDES) {
            for (at, (pairing, edit)) in
                candidate.edits.iter().enumerate().filter(|_| candidate.is_open[side] && may_have_more[side])
            {
                let Difference { more, less } = edit.differences[side];
                let (pair, entry) =
                    self.pairings.get_index(*pairing).expect("the candidates were made from these pairings");
                if more != less && more != ExprId::NOT_ALLOWED && (*pairing == START || self.is_used(pair[side])) {
                    let difference =
                        Difference { more, less: self.translated(side, less, Replaced::ElementsAndDefinitions) };
                    let other = self.translated(
                        side,
                        entry.bodies.unwrap_or(*pair)[1 - side],
                        Replaced::ElementsAndDefinitions,
                    );
                    // A renamed type is paired, and so taken for equal, though `xsi:type` tells the two apart.
                    let is_renamed = edit.kind == ChangeKind::TypeRenamed;
                    let neither = self
                        .versions
                        .grammar
                        .choice([difference.less, if is_renamed { difference.less } else { other }]);
                    let definition = (*pairing != START).then_some(pair[side]);
                    // Content without `xsi:type` is tried first, so what needs that is known to show in no other way.
                    let are_compared = self.versions.have_types || edit.is_about_all_types();
                    let mut plain = self
                        .versions
                        .without(if are_compared { XsiAttributes::Type } else { XsiAttributes::TypeAndNil }, more);
                    if edit.kind == ChangeKind::TypeChanged && self.versions.have_types {
                        plain = self.with_untyped_children(side, plain);
                    }
                    let variants = [(plain, 0), (if are_compared { more } else { plain }, NAMED_TYPE)]
                        .into_iter()
                        .unique_by(|variant| variant.0);
                    for (more, toll) in variants.filter(|variant| variant.0 != ExprId::NOT_ALLOWED) {
                        local.push((number, side, (at, definition, toll), Difference { more, ..difference }, neither));
                    }
                }
            }
        }
        if local.is_empty() {
            return Vec::new();
        }
        let mut search = Search::new(&self.versions.grammar, &self.versions.grammar).stopping_at_first();
        // What adds nothing within its own definition adds nothing anywhere.
        local.retain(|&(.., difference, neither)| !search.models(difference.more, neither, 0).is_included());
        let mut cases = Vec::new();
        for ((candidate, side), edits) in &local.into_iter().chunk_by(|entry| (entry.0, entry.1)) {
            let owners = |id| self.owners.of(&self.versions, &self.paths, side, id);
            let in_owners = |(_, _, (edit, id, toll), difference, _): (_, _, (usize, Option<ExprId>, u64), _, _)| {
                let is_typed = toll > 0 || id.is_some_and(|id| !self.owners.is_used_without_types(id));
                let with_toll = move |mut owner: Owner| {
                    owner.cost = owner.cost.saturating_add(toll);
                    Place { edit, difference, owner, is_typed }
                };
                owners(id).into_iter().map(with_toll)
            };
            let places = edits.flat_map(in_owners).sorted_by_key(|place| place.owner.cost).rev().collect();
            cases.push(OpenCase { candidate, side, places });
        }
        cases
    }

    /// The difference as one of the whole content of an element. All that the other version allows there joins `less`.
    fn in_owner(&mut self, side: usize, difference: Difference, owner: &Owner) -> Difference {
        let theirs = match owner.element {
            Some(element) => {
                self.partners[side][&element].iter().map(|&other| body(&self.versions.grammar, other)).collect()
            }
            None => vec![self.versions.starts[1 - side]],
        };
        let mut allowed =
            theirs.into_iter().map(|model| self.translated(side, model, Replaced::Elements)).collect_vec();
        let grammar = &mut self.versions.grammar;
        allowed.push(owner.around(grammar, difference.less));
        Difference { more: owner.around(grammar, difference.more), less: grammar.choice(allowed) }
    }

    /// Runs trials, and records their effects.
    fn run(&mut self, trials: Vec<Trial>, candidates: &mut [Candidate]) {
        if trials.is_empty() || self.is_exhausted {
            for Trial { candidate, side, .. } in trials {
                let effect = &mut candidates[candidate].change.effects[side];
                *effect = if effect.is_shown() { effect.clone() } else { Effect::Unknown };
            }
            return;
        }
        let mut search = Search::new(&self.versions.grammar, &self.versions.grammar).stopping_at_first();
        let mut witnesses = Witnesses::new(&self.versions, &self.paths);
        for Trial { candidate, side, element, difference: Difference { more, less }, typed } in trials {
            let candidate = &mut candidates[candidate];
            let effect = &mut candidate.change.effects[side];
            if effect.is_shown() {
                continue;
            }
            let Findings { counterexamples, undecided, .. } = search.models(more, less, TRIES);
            let mut contents = counterexamples.into_iter().map(|found| found.pieces);
            let document = contents.find_map(|pieces| witnesses.around(&mut search.generator, side, element, pieces));
            // After an undecided trial, a document without `xsi:type` may still exist.
            candidate.typed[side] = typed.filter(|_| document.is_some() && *effect == Effect::None);
            match (document, undecided) {
                (Some(document), _) => *effect = Effect::Shown(Some(document)),
                (None, Some((Undecided::TooLarge, _))) => *effect = Effect::Shown(None),
                (None, Some(_)) => *effect = Effect::Unknown,
                (None, None) => {}
            }
        }
        self.is_exhausted = search.is_exhausted();
    }
}
