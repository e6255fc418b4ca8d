//! Looks for a document that shows each claim.
//!
//! An edit is tried inside its definition first, which settles most of those that change nothing. It is then tried in
//! the elements that use the definition, from the nearest to a root on. Content counts only if the edit alone rules it
//! out, and the other version's element does too, with paired children taken for equal. So it shows this change and no
//! other.

mod owners;
mod paths;
mod witness;

use hedgerow_analysis::compare::{Findings, Search, Undecided};
use hedgerow_grammar::{Expr, ExprId, Memo};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Effect;
use crate::claims::Claim;
use crate::edit::{Difference, Pairings, START};
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, body};
use owners::{Owner, Owners};
use paths::PathsFromRoot;
use witness::Witnesses;

/// In how many more elements an edit is tried, round by round. Most show in the first, so each claim gets that one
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

/// The search for documents that show claims.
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
    trials_left: usize,
    /// Once a search has used up its steps, no further one is begun.
    is_exhausted: bool,
}

/// One side of one claim that is still to be shown.
struct OpenCase {
    claim: usize,
    side: usize,
    /// Where it is yet to be tried, the best last.
    places: Vec<(Difference, Owner)>,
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

    /// Whether a root leads to this definition or element.
    pub fn is_used(&self, id: ExprId) -> bool {
        self.versions.starts.contains(&id) || self.owners.users(id).next().is_some()
    }

    /// Gives each claim its effects.
    pub fn try_all(&mut self, claims: &mut [Claim]) {
        let mut cases = self.cases(claims);
        for (round, count) in ROUNDS.into_iter().enumerate() {
            let mut trials = Vec::new();
            for case in &mut cases {
                let mut count = count.min(case.places.len());
                // The first round is free, so that every claim is tried once.
                if round > 0 {
                    count = count.min(self.trials_left);
                    self.trials_left -= count;
                }
                for (difference, owner) in case.places.drain(case.places.len() - count..).rev() {
                    trials.push((case.claim, case.side, owner.element, self.in_owner(case.side, difference, &owner)));
                }
            }
            self.run(trials, claims);
            cases.retain(|case| !case.places.is_empty() && !claims[case.claim].change.effects[case.side].is_shown());
        }
        // These have places left in which they were not tried.
        cases.into_iter().for_each(|case| claims[case.claim].change.effects[case.side] = Effect::Unknown);
    }

    /// The sides on which an edit changes its own definition, each with the places to try it in.
    fn cases(&mut self, claims: &[Claim]) -> Vec<OpenCase> {
        let may_have_more = self.may_have_more;
        let mut local = Vec::new();
        for ((number, claim), side) in claims.iter().enumerate().cartesian_product(SIDES) {
            for (pairing, edit) in claim.edits.iter().filter(|_| claim.is_open[side] && may_have_more[side]) {
                let Difference { more, less } = edit.differences[side];
                let (pair, entry) =
                    self.pairings.get_index(*pairing).expect("the claims were made from these pairings");
                if more != less && more != ExprId::NOT_ALLOWED && (*pairing == START || self.is_used(pair[side])) {
                    let difference =
                        Difference { more, less: self.translated(side, less, Replaced::ElementsAndDefinitions) };
                    let other = self.translated(
                        side,
                        entry.bodies.unwrap_or(*pair)[1 - side],
                        Replaced::ElementsAndDefinitions,
                    );
                    let neither = self.versions.grammar.choice([difference.less, other]);
                    local.push((number, side, (*pairing != START).then_some(pair[side]), difference, neither));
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
        for ((claim, side), edits) in &local.into_iter().chunk_by(|entry| (entry.0, entry.1)) {
            let owners = |id| self.owners.of(&self.versions, &self.paths, side, id);
            let in_owners = |(_, _, id, difference, _)| owners(id).into_iter().map(move |owner| (difference, owner));
            let places = edits.flat_map(in_owners).sorted_by_key(|place| place.1.cost).rev().collect();
            cases.push(OpenCase { claim, side, places });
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

    /// Runs trials, each a claim, a side, an element and a difference in its content, and records their effects.
    fn run(&mut self, trials: Vec<(usize, usize, Option<ExprId>, Difference)>, claims: &mut [Claim]) {
        if trials.is_empty() || self.is_exhausted {
            for (claim, side, ..) in trials {
                let effect = &mut claims[claim].change.effects[side];
                *effect = if effect.is_shown() { effect.clone() } else { Effect::Unknown };
            }
            return;
        }
        let mut search = Search::new(&self.versions.grammar, &self.versions.grammar).stopping_at_first();
        let mut witnesses = Witnesses::new(&self.versions, &self.paths);
        for (claim, side, element, Difference { more, less }) in trials {
            let effect = &mut claims[claim].change.effects[side];
            if effect.is_shown() {
                continue;
            }
            let Findings { counterexamples, undecided, .. } = search.models(more, less, TRIES);
            let mut contents = counterexamples.into_iter().map(|found| found.pieces);
            let document = contents.find_map(|pieces| witnesses.around(&mut search.generator, side, element, pieces));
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
