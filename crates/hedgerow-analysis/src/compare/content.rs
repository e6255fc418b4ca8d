//! The profiles of one content model. What is plainly covered is skipped, and independent parts are taken one by one,
//! so that only what really differs reaches an automaton.

use std::rc::Rc;

use hedgerow_automata::{Budget, Exhausted, Symbol, Term, TermId};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Undecided;
use super::front::{Front, NODE_COST, Outcome, Word, both, full, profile};
use super::symmetry::Symmetry;
use super::table::{ChildTable, Letter};
use super::values::KnownValues;
use crate::Engine;

/// More alternatives than this are quicker to search together, unless an interleave among them has many states.
const FEW_BRANCHES: usize = 64;

/// A cheapest word with its cost, if there is any word.
type Cheapest = Option<(u64, Rc<Word>)>;

/// One asking of one question. The letters are fixed for its lifetime, and what it remembers holds only for them.
pub(super) struct ModelSearch<'a> {
    pub engine: &'a mut Engine,
    pub table: &'a ChildTable,
    pub letters: Rc<[Letter]>,
    pub values: &'a mut KnownValues,
    pub budget: &'a mut Budget,
    pub undecided: Option<Undecided>,
    /// Whether any word that no rival accepts will do, though it is not the cheapest.
    pub takes_any_word: bool,
    /// For each symbol of the left model, its letters.
    by_symbol: FxHashMap<Symbol, SmallVec<[usize; 2]>>,
    /// Made when [`Self::one_of_each_kind`] first needs it.
    symmetry: Option<Symmetry>,
    /// The results of [`Self::covers`].
    pub covered: FxHashMap<(TermId, TermId), bool>,
    /// The results of [`Self::cheapest`].
    cheapest: FxHashMap<TermId, Cheapest>,
    /// The results of [`Self::solve`].
    solved: FxHashMap<(TermId, Vec<TermId>), Front>,
}

impl<'a> ModelSearch<'a> {
    pub fn new(
        engine: &'a mut Engine,
        table: &'a ChildTable,
        letters: Vec<Letter>,
        values: &'a mut KnownValues,
        budget: &'a mut Budget,
    ) -> Self {
        let mut by_symbol = FxHashMap::<_, SmallVec<_>>::default();
        letters.iter().enumerate().for_each(|(index, letter)| by_symbol.entry(letter.symbol).or_default().push(index));
        let (covered, cheapest, solved) = Default::default();
        // Work that was done before is not charged to this budget.
        engine.terms.take_work();
        Self {
            engine,
            table,
            letters: letters.into(),
            values,
            budget,
            undecided: None,
            takes_any_word: false,
            by_symbol,
            symmetry: None,
            covered,
            cheapest,
            solved,
        }
    }

    /// Spends these steps, and the work that the terms have done meanwhile.
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.budget.spend(steps + self.engine.terms.take_work())
    }

    /// The letters that match any of these leaves of the left model.
    pub fn letters_in(&self, leaves: &[TermId]) -> Vec<usize> {
        let symbols = leaves.iter().flat_map(|&leaf| self.engine.terms.symbols_of(leaf));
        let mut letters = Vec::new();
        symbols.filter_map(|symbol| self.by_symbol.get(symbol)).for_each(|own| letters.extend_from_slice(own));
        letters.sort_unstable();
        letters.dedup();
        letters
    }

    /// The first of each group of enabled letters that are as good as each other in a wide interleave.
    pub fn one_of_each_kind(&mut self, mut enabled: Vec<usize>, model: TermId, rivals: &[TermId]) -> Vec<usize> {
        let terms = &self.engine.terms;
        if rivals.iter().chain([&model]).any(|&term| terms.has_wide_interleave(term)) {
            let symmetry = self.symmetry.get_or_insert_with(|| Symmetry::new(terms, &self.letters));
            let steps = symmetry.keep_one_of_each_kind(terms, &self.letters, &mut enabled, (model, rivals));
            // Running out shows at the next letter.
            _ = self.spend(steps);
        }
        enabled
    }

    /// The least profiles of the model's words. "All rivals" is left out where the shapes show it.
    pub fn profiles(mut self, model: TermId, rivals: &[TermId]) -> (Front, Option<Undecided>) {
        let is_covered = !rivals.is_empty() && rivals.iter().all(|&rival| self.covers(rival, model));
        (if is_covered { Front::default() } else { self.solve(model, rivals) }, self.undecided)
    }

    /// The least profiles of the model's words. Each branch of a rival is a rival of its own for the search, and the
    /// rival accepts a word if any of its branches does.
    pub fn solve(&mut self, model: TermId, rivals: &[TermId]) -> Front {
        let key = (model, rivals.to_vec());
        if let Some(known) = self.solved.get(&key) {
            return known.clone();
        }
        let mut front = Front::default();
        let branches = rivals
            .iter()
            .enumerate()
            .flat_map(|(owner, &rival)| self.branches(rival).into_iter().map(move |term| (owner, term)));
        let branches = branches.filter(|branch| branch.1 != TermId::FAIL).collect_vec();
        for model in self.branches(model) {
            let Some((cost, word)) = self.cheapest(model) else { continue };
            // A rival that covers this branch is in every profile, and need not be searched.
            let always = profile(
                rivals.len(),
                branches.iter().filter(|branch| self.covers(branch.1, model)).map(|branch| branch.0),
            );
            let (owners, open): (Vec<_>, Vec<_>) = branches.iter().copied().filter(|branch| !always[branch.0]).unzip();
            // No word of this branch can be cheaper than its cheapest, or be accepted by fewer than those.
            if front.outcomes.iter().any(|known| known.cost <= cost && known.profile.is_subset(&always)) {
                continue;
            } else if open.is_empty() {
                front.add(Outcome { profile: always, cost, word });
            } else if self.spend(4 * open.len()).is_err() {
                // "All rivals" never yields a false counterexample, and `undecided` keeps it from counting as a proof.
                self.undecided = Some(Undecided::Budget);
                front.add(Outcome { profile: full(rivals.len()), cost, word });
            } else {
                for outcome in self.by_components(model, &open).outcomes {
                    let profile =
                        profile(rivals.len(), always.ones().chain(outcome.profile.ones().map(|branch| owners[branch])));
                    front.add(Outcome { profile, ..outcome });
                }
            }
        }
        self.solved.entry(key).or_insert(front).clone()
    }

    /// The alternatives of a term if it has attributes or an interleave, since each then falls into independent parts.
    /// Otherwise the term itself.
    pub fn branches(&self, term: TermId) -> Vec<TermId> {
        let terms = &self.engine.terms;
        let alternatives = self.engine.terms.alternatives(term);
        let is_interleave = |part: &TermId| matches!(terms[*part], Term::Interleave(_));
        let is_split = terms.has_unordered(term)
            || (terms.has_wide_interleave(term) || alternatives.len() <= FEW_BRANCHES)
                && alternatives.iter().any(is_interleave);
        if is_split { alternatives } else { vec![term] }
    }

    /// The cheapest word of a left term, if it has one.
    pub fn cheapest(&mut self, term: TermId) -> Cheapest {
        if let Some(known) = self.cheapest.get(&term) {
            return known.clone();
        }
        let parts = self.engine.terms.parts(term);
        let found = match self.engine.terms[term].clone() {
            _ if self.engine.terms.nullable(term) => Some((0, Rc::new(Word::Empty))),
            Term::OneOf(symbols) => {
                let letters = self
                    .letters_in(&[term])
                    .into_iter()
                    .map(|letter| (self.letters[letter].cost, self.letters[letter].word.clone()));
                let value = symbols.iter().find_map(|&symbol| self.engine.strings(symbol));
                letters
                    .chain(value.map(|strings| (1, Rc::new(Word::Text(strings.clone(), None)))))
                    .min_by_key(|word| word.0)
            }
            Term::Unordered(symbol) => {
                // Names in the `xml` and `xsi` namespaces mean something to validators, and so are the last choice.
                let atom = self
                    .engine
                    .attribute_atoms(symbol)
                    .iter()
                    .min_by_key(|&&atom| !self.engine.alphabet.is_ordinary(atom));
                atom.zip(self.engine.strings(symbol))
                    .map(|(&atom, strings)| (NODE_COST, Rc::new(Word::Attribute(atom, strings.clone(), None))))
            }
            Term::Fail | Term::Choice(_) => {
                parts.into_iter().filter_map(|part| self.cheapest(part)).min_by_key(|word| word.0)
            }
            Term::Repeat(body, occurs) => self
                .cheapest(body)
                .map(|(cost, word)| (cost.saturating_mul(occurs.min), Rc::new(Word::Times(word, occurs.min)))),
            _ => parts.into_iter().try_fold((0_u64, Rc::new(Word::Empty)), |sum, part| {
                self.cheapest(part).map(|(cost, word)| (sum.0.saturating_add(cost), both(&sum.1, &word)))
            }),
        };
        self.cheapest.insert(term, found.clone());
        found
    }
}
