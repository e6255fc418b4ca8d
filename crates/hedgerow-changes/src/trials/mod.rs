//! Looks for a document that shows each claim.
//!
//! An edit is tried inside its definition first, which settles most of those that change nothing. It is then tried in the
//! elements that use the definition, from the nearest to a root on. Content counts only if the edit alone rules it out,
//! and the other version's element does too, with paired children taken for equal. So it shows this change and no other.

mod owners;
mod ways;
mod witness;

use hedgerow_analysis::compare::{Findings, Search, Undecided};
use hedgerow_grammar::{Expr, ExprId, Memo};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Effect;
use crate::edit::{Probe, Sites};
use crate::homes::Claim;
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, body};
use owners::{Owner, Owners};
use ways::Ways;
use witness::Witnesses;

/// In how many more elements an edit is tried, round by round.
const ROUNDS: [usize; 3] = [1, 7, usize::MAX];
/// After the first round, there are this many trials for all edits together.
const MOST_FURTHER_TRIALS: usize = 5_000;
/// How many contents are tried in one element.
const TRIES: usize = 3;

pub(crate) struct Court<'a> {
    pub versions: Versions<'a>,
    pub ways: Ways,
    sites: &'a Sites,
    may_have_more: Pair<bool>,
    owners: Owners,
    /// For each side's definitions and elements, their like on the other.
    partners: Pair<FxHashMap<ExprId, Vec<ExprId>>>,
    /// For each side, the other's expressions with paired elements replaced, and with paired definitions too.
    translated: Pair<[Memo; 2]>,
    trials_left: usize,
    /// Once a search has used up its steps, no further one is begun.
    is_exhausted: bool,
}

/// One side of one claim.
struct Case {
    claim: usize,
    side: usize,
    /// Where it is yet to be tried, the best last.
    places: Vec<(Probe, Owner)>,
}

impl<'a> Court<'a> {
    pub fn new(versions: Versions<'a>, sites: &'a Sites, may_have_more: Pair<bool>) -> Self {
        let mut partners = Pair::<FxHashMap<_, Vec<_>>>::default();
        for (pair, side) in sites.keys().skip(1).cartesian_product(SIDES) {
            partners[side].entry(pair[side]).or_default().push(pair[1 - side]);
        }
        Self {
            ways: Ways::new(&versions, &partners),
            owners: Owners::new(&versions),
            versions,
            sites,
            may_have_more,
            partners,
            translated: Pair::default(),
            trials_left: MOST_FURTHER_TRIALS,
            is_exhausted: false,
        }
    }

    /// The expression with what it has of the other side replaced by its like on this one.
    fn translated(&mut self, side: usize, id: ExprId, with_definitions: bool) -> ExprId {
        let partners = &self.partners[1 - side];
        let memo = &mut self.translated[side][usize::from(with_definitions)];
        self.versions.grammar.rewrite(id, memo, &mut |grammar, part| {
            let is_replaced = with_definitions || matches!(grammar[part], Expr::Element(_));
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
                let count = count.min(case.places.len()).min(if round == 0 { 1 } else { self.trials_left });
                self.trials_left -= if round == 0 { 0 } else { count };
                for (probe, owner) in case.places.drain(case.places.len() - count..).rev() {
                    trials.push((case.claim, case.side, owner.element, self.in_owner(case.side, probe, &owner)));
                }
            }
            self.run(trials, claims);
            cases.retain(|case| !case.places.is_empty() && !claims[case.claim].change.effects[case.side].is_shown());
        }
        cases.into_iter().for_each(|case| claims[case.claim].change.effects[case.side] = Effect::Unknown);
    }

    /// The sides on which an edit changes its own definition, each with the places to try it in.
    fn cases(&mut self, claims: &[Claim]) -> Vec<Case> {
        let may_have_more = self.may_have_more;
        let mut local = Vec::new();
        for ((number, claim), side) in claims.iter().enumerate().cartesian_product(SIDES) {
            for (site, edit) in claim.edits.iter().filter(|_| claim.is_open[side] && may_have_more[side]) {
                let Probe { more, less } = edit.probes[side];
                let Some((pair, entry)) = self.sites.get_index(*site) else { continue };
                if more != less && more != ExprId::NOT_ALLOWED && (*site == 0 || self.is_used(pair[side])) {
                    let probe = Probe { more, less: self.translated(side, less, true) };
                    let other = self.translated(side, entry.bodies.unwrap_or(*pair)[1 - side], true);
                    let neither = self.versions.grammar.choice([probe.less, other]);
                    local.push((number, side, (*site > 0).then_some(pair[side]), probe, neither));
                }
            }
        }
        if local.is_empty() {
            return Vec::new();
        }
        let mut search = Search::new(&self.versions.grammar, &self.versions.grammar).hasty();
        local.retain(|&(.., probe, neither)| !search.models(probe.more, neither, 0).is_included());
        let mut cases = Vec::new();
        for ((claim, side), edits) in &local.into_iter().chunk_by(|entry| (entry.0, entry.1)) {
            let owners = |id| self.owners.of(&self.versions, &self.ways, side, id);
            let in_owners = |(_, _, id, probe, _)| owners(id).into_iter().map(move |owner| (probe, owner));
            let places = edits.flat_map(in_owners).sorted_by_key(|place| place.1.cost).rev().collect();
            cases.push(Case { claim, side, places });
        }
        cases
    }

    /// The probe as the whole content of an element, with all that the other version allows there among the `less`.
    fn in_owner(&mut self, side: usize, probe: Probe, owner: &Owner) -> Probe {
        let theirs = match owner.element {
            Some(element) => {
                self.partners[side][&element].iter().map(|&other| body(&self.versions.grammar, other)).collect()
            }
            None => vec![self.versions.starts[1 - side]],
        };
        let mut allowed = theirs.into_iter().map(|model| self.translated(side, model, false)).collect_vec();
        let grammar = &mut self.versions.grammar;
        allowed.push(owner.around(grammar, probe.less));
        Probe { more: owner.around(grammar, probe.more), less: grammar.choice(allowed) }
    }

    fn run(&mut self, trials: Vec<(usize, usize, Option<ExprId>, Probe)>, claims: &mut [Claim]) {
        if trials.is_empty() || self.is_exhausted {
            for (claim, side, ..) in trials {
                let effect = &mut claims[claim].change.effects[side];
                *effect = if effect.is_shown() { effect.clone() } else { Effect::Unknown };
            }
            return;
        }
        let mut search = Search::new(&self.versions.grammar, &self.versions.grammar).hasty();
        let mut witnesses = Witnesses::new(&self.versions, &self.ways);
        for (claim, side, element, Probe { more, less }) in trials {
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
