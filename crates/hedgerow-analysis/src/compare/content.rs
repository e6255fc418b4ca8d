//! The profiles of one content model. What is plainly covered is skipped, and independent parts are taken one by one,
//! so that only what really differs reaches an automaton.

use std::rc::Rc;

use hedgerow_automata::{Budget, Exhausted, OrderedSet, Symbol, Term, TermId, components};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::{Atom, Occurs};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Undecided;
use super::front::{Front, NODE, Outcome, Word, both, full, profile};
use super::table::{Letter, Table};
use super::values::KnownValues;
use crate::Engine;

/// More alternatives than this are quicker to search together, unless an interleave among them has many states.
const FEW_BRANCHES: usize = 64;

type Cheapest = Option<(u64, Rc<Word>)>;

/// What two parts of a model may share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Attribute(Atom),
    Left(Symbol),
    Right(Symbol),
    /// A typed value is the whole content, so it depends on all children.
    AllChildren,
}

pub(super) struct Content<'a> {
    pub engine: &'a mut Engine,
    pub table: &'a Table,
    pub letters: Rc<[Letter]>,
    pub values: &'a mut KnownValues,
    pub budget: &'a mut Budget,
    pub undecided: Option<Undecided>,
    /// Whether any word that no rival accepts will do.
    pub is_hasty: bool,
    by_symbol: FxHashMap<Symbol, Vec<usize>>,
    covered: FxHashMap<(TermId, TermId), bool>,
    cheapest: FxHashMap<TermId, Cheapest>,
    solved: FxHashMap<(TermId, Vec<TermId>), Front>,
}

impl<'a> Content<'a> {
    pub fn new(
        engine: &'a mut Engine,
        table: &'a Table,
        letters: Vec<Letter>,
        values: &'a mut KnownValues,
        budget: &'a mut Budget,
    ) -> Self {
        let mut by_symbol = FxHashMap::<_, Vec<_>>::default();
        letters.iter().enumerate().for_each(|(index, letter)| by_symbol.entry(letter.symbol).or_default().push(index));
        let (covered, cheapest, solved) = Default::default();
        engine.terms.take_work();
        Self {
            engine,
            table,
            letters: letters.into(),
            values,
            budget,
            undecided: None,
            is_hasty: false,
            by_symbol,
            covered,
            cheapest,
            solved,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.budget.spend(steps + self.engine.terms.take_work())
    }

    /// The letters that match any of these leaves of the left model.
    pub fn letters_in(&self, leaves: &[TermId]) -> Vec<usize> {
        let symbols = leaves.iter().flat_map(|&leaf| self.engine.terms.symbols_of(leaf));
        symbols.filter_map(|symbol| self.by_symbol.get(symbol)).flatten().copied().sorted_unstable().dedup().collect()
    }

    /// The least profiles of the model's words. "All rivals" is left out where the shapes show it.
    pub fn profiles(mut self, model: TermId, rivals: &[TermId]) -> (Front, Option<Undecided>) {
        let is_covered = !rivals.is_empty() && rivals.iter().all(|&rival| self.covers(rival, model));
        (if is_covered { Front::default() } else { self.solve(model, rivals) }, self.undecided)
    }

    /// The least profiles, with the rivals' alternatives taken apart.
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
            let always = profile(
                rivals.len(),
                branches.iter().filter(|branch| self.covers(branch.1, model)).map(|branch| branch.0),
            );
            let (owners, open): (Vec<_>, Vec<_>) = branches.iter().copied().filter(|branch| !always[branch.0]).unzip();
            if front.outcomes.iter().any(|known| known.cost <= cost && known.profile.is_subset(&always)) {
                continue;
            } else if open.is_empty() {
                front.add(Outcome { profile: always, cost, word });
            } else if self.spend(4 * open.len()).is_err() {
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

    /// Alternatives with attributes or an interleave are taken apart, since each then falls into independent parts.
    pub fn branches(&self, term: TermId) -> Vec<TermId> {
        let (terms, alternatives) = (&self.engine.terms, self.engine.terms.alternatives(term));
        let is_interleave = |part: &TermId| matches!(terms[*part], Term::Interleave(_));
        let is_split = terms.has_unordered(term)
            || (terms.has_wide_interleave(term) || alternatives.len() <= FEW_BRANCHES)
                && alternatives.iter().any(is_interleave);
        if is_split { alternatives } else { vec![term] }
    }

    /// Whether the shapes alone show that the right term accepts every word of the left one.
    pub fn covers(&mut self, right: TermId, left: TermId) -> bool {
        if left == right || left == TermId::FAIL || (left == TermId::EMPTY && self.engine.terms.nullable(right)) {
            return true;
        }
        if let Some(&known) = self.covered.get(&(right, left)) {
            return known;
        }
        let covered = self.budget.spend(1).is_ok()
            && match (self.engine.terms[right].clone(), self.engine.terms[left].clone()) {
                _ if self.is_free(right) => self.absorbs(&[right], left),
                (Term::Choice(ours), Term::Choice(theirs)) => {
                    theirs.iter().all(|part| ours.binary_search(part).is_ok() || self.covers(right, *part))
                }
                (_, Term::Choice(parts)) => parts.iter().all(|&part| self.covers(right, part)),
                (Term::Choice(parts), _) => parts.iter().any(|&part| self.covers(part, left)),
                (Term::OneOf(ours), Term::OneOf(theirs)) => {
                    let is_ours = |symbol: &Symbol| ours.binary_search(symbol).is_ok();
                    let read =
                        |&letter: &usize| self.engine.terms.symbols_of(self.letters[letter].right).iter().any(is_ours);
                    theirs.iter().all(|symbol| Engine::rule(*symbol).is_some() || is_ours(symbol))
                        && self.letters_in(&[left]).iter().all(read)
                }
                (Term::Seq(a, b), Term::Seq(c, d)) => self.covers(a, c) && self.covers(b, d),
                (Term::Repeat(ours, wide), Term::Repeat(theirs, narrow)) => {
                    wide.includes(narrow) && self.covers(ours, theirs)
                }
                (Term::Repeat(ours, occurs), _) => occurs.min <= 1 && self.covers(ours, left),
                (Term::Interleave(ours), _) => self.covers_factors(ours.to_vec(), left),
                _ => false,
            };
        self.covered.insert((right, left), covered);
        covered
    }

    /// Whether the term allows some children, or some attributes with any value, in any number.
    fn is_free(&self, term: TermId) -> bool {
        let Term::Repeat(body, Occurs::STAR) = self.engine.terms[term] else { return false };
        match self.engine.terms[body] {
            Term::Unordered(symbol) => self.engine.strings(symbol).is_some_and(Strings::is_universal),
            ref other => matches!(other, Term::OneOf(_)),
        }
    }

    /// Whether these free terms allow every leaf of the left one.
    fn absorbs(&mut self, free: &[TermId], left: TermId) -> bool {
        let (engine, sets) = (&*self.engine, self.engine.terms.leaves(free));
        if self.budget.spend((sets.len() + engine.terms.size(left).min(1000)) / 4).is_err() {
            return false;
        }
        let wildcards = engine.terms.unordered_symbols(free);
        let is_allowed = |atom: &Atom| {
            wildcards.iter().any(|&wildcard| engine.attribute_atoms(wildcard).binary_search(atom).is_ok())
        };
        (!engine.terms.has_unordered(left)
            || !wildcards.is_empty()
                && engine
                    .terms
                    .unordered_symbols(&[left])
                    .into_iter()
                    .all(|symbol| engine.attribute_atoms(symbol).iter().all(is_allowed)))
            && engine.terms.leaves(&[left]).into_iter().all(|leaf| sets.iter().any(|&set| self.covers(set, leaf)))
    }

    fn covers_factors(&mut self, ours: Vec<TermId>, left: TermId) -> bool {
        let free = ours.iter().copied().filter(|&factor| self.is_free(factor)).collect_vec();
        let (mut spare, mut open) = (Vec::new(), Vec::new());
        for pair in ours.into_iter().merge_join_by(self.engine.terms.factors(left), TermId::cmp) {
            match pair {
                itertools::EitherOrBoth::Left(ours) => spare.push(ours),
                itertools::EitherOrBoth::Right(theirs) => open.push(theirs),
                itertools::EitherOrBoth::Both(..) => {}
            }
        }
        // Attributes that differ are left to the search, which takes them one by one.
        let is_attribute = |engine: &Engine, term| !engine.terms.has_ordered(term);
        spare.retain(|factor| !free.contains(factor));
        spare.reverse();
        let matched = open.into_iter().all(|theirs| {
            let fits = |ours: &TermId| !is_attribute(self.engine, *ours) && self.covers(*ours, theirs);
            spare.iter().rposition(fits).map(|index| spare.remove(index)).is_some()
                || (!free.is_empty() && self.absorbs(&free, theirs))
        });
        matched && spare.into_iter().all(|ours| self.engine.terms.nullable(ours))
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
                let atom = self
                    .engine
                    .attribute_atoms(symbol)
                    .iter()
                    .min_by_key(|&&atom| !self.engine.alphabet.is_ordinary(atom));
                atom.zip(self.engine.strings(symbol))
                    .map(|(&atom, strings)| (NODE, Rc::new(Word::Attribute(atom, strings.clone(), None))))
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

    pub(super) fn keys(&self, factor: TermId, is_left: bool, has_values: bool) -> Vec<Key> {
        let terms = &self.engine.terms;
        let atoms =
            terms.unordered_symbols(&[factor]).into_iter().flat_map(|symbol| self.engine.attribute_atoms(symbol));
        let mut keys = atoms.map(|&atom| Key::Attribute(atom)).collect_vec();
        if has_values {
            keys.extend(terms.has_ordered(factor).then_some(Key::AllChildren));
        } else {
            let class = |symbol| {
                if is_left {
                    Key::Left(self.table.left_class[&symbol])
                } else {
                    Key::Right(self.table.right_class[&symbol])
                }
            };
            keys.extend(terms.symbols(&[factor]).into_iter().map(class).dedup());
        }
        keys
    }

    /// The keys of some parts, followed by those of each letter, which ties the parts that can read it.
    pub(super) fn with_letters(&self, mut keys: Vec<Vec<Key>>) -> Vec<Vec<Key>> {
        let bound: FxHashSet<Key> = keys.iter().flatten().copied().collect();
        for letter in self.letters.iter() {
            let read_as = self.engine.terms.symbols_of(letter.right).iter().map(|&symbol| Key::Right(symbol));
            keys.push(read_as.filter(|key| bound.contains(key)).chain([Key::Left(letter.symbol)]).collect());
        }
        keys
    }

    /// Splits the terms into parts that share no name, and multiplies the profiles of the parts.
    fn by_components(&mut self, model: TermId, rivals: &[TermId]) -> Front {
        let all = [&[model], rivals].concat();
        let has_values = self.engine.has_values(&all);
        let mut factors = all.iter().map(|&term| self.factors(term)).collect_vec();
        let terms = &self.engine.terms;
        let is_common = |factor: &TermId| {
            !terms.has_ordered(*factor) && factors.iter().all(|list| list.binary_search(factor).is_ok())
        };
        let common = factors[0].iter().copied().filter(is_common).collect_vec();
        factors.iter_mut().for_each(|list| list.retain(|factor| common.binary_search(factor).is_err()));
        factors[0] = self.by_name(std::mem::take(&mut factors[0]), rivals);
        let terms = &self.engine.terms;
        // `(a | b)*` is `a* & b*`, so a rival's free children and attributes tie nothing together.
        let is_free = |owner: usize, factor: TermId| {
            owner > 0 && self.is_free(factor) && !(has_values && terms.has_ordered(factor))
        };
        let owned =
            factors.iter().enumerate().flat_map(|(owner, list)| list.iter().map(move |&factor| (owner, factor)));
        let (free, items): (Vec<_>, Vec<_>) = owned.partition(|&(owner, factor)| is_free(owner, factor));
        let mut known = FxHashMap::<_, Vec<Key>>::default();
        let mut keys_of = |&(owner, factor): &(usize, TermId)| {
            known.entry((owner == 0, factor)).or_insert_with(|| self.keys(factor, owner == 0, has_values)).clone()
        };
        let keys = self.with_letters(items.iter().map(&mut keys_of).collect());

        let mut fronts = Vec::new();
        for component in components(keys.into_iter()).into_iter().filter(|component| component[0] < items.len()) {
            let members = component.iter().filter_map(|&item| items.get(item)).copied().collect_vec();
            let is_ordered = members.iter().any(|member| self.engine.terms.has_ordered(member.1));
            let mut parts = vec![Vec::new(); all.len()];
            members
                .iter()
                .chain(free.iter().filter(|free| is_ordered || !self.engine.terms.has_ordered(free.1)))
                .for_each(|&(owner, factor)| parts[owner].push(factor));
            let parts = parts.into_iter().map(|part| self.engine.terms.interleave(part)).collect_vec();
            let mut distinct = OrderedSet::default();
            let indices = parts[1..].iter().map(|&part| distinct.insert_full(part).0).collect_vec();
            let distinct = distinct.into_iter().collect();
            let found = if is_ordered {
                self.component(parts[0], distinct, has_values)
            } else {
                self.attributes(parts[0], distinct)
            };
            let spread = |outcome: Outcome| Outcome {
                profile: profile(rivals.len(), indices.iter().positions(|&index| outcome.profile[index])),
                ..outcome
            };
            fronts.push(found.outcomes.into_iter().map(spread).collect_vec());
        }
        let common = self.engine.terms.interleave(common);
        let start = self.cheapest(common).map(|(cost, word)| Outcome { profile: full(rivals.len()), cost, word });
        // The most telling parts go first: once some word has few rivals left, it beats most others.
        fronts.sort_by_cached_key(|front| front.iter().map(|outcome| outcome.profile.count_ones(..)).min());
        self.multiply(Front { outcomes: Vec::from_iter(start) }, fronts)
    }

    /// The profiles of a part that has only attributes.
    fn attributes(&mut self, model: TermId, rivals: Vec<TermId>) -> Front {
        let key = (model, rivals);
        if let Some(known) = self.values.of_attributes.get(&key) {
            return known.clone();
        }
        let front = self.component(model, key.1.clone(), false);
        self.values.of_attributes.extend(self.undecided.is_none().then(|| (key, front.clone())));
        front
    }

    /// The best words that consist of one from each front, in order.
    pub(super) fn multiply(&mut self, mut product: Front, fronts: Vec<Vec<Outcome>>) -> Front {
        for front in fronts {
            for (old, new) in std::mem::take(&mut product).outcomes.iter().cartesian_product(&front) {
                let (profile, cost) = (&old.profile & &new.profile, old.cost.saturating_add(new.cost));
                if self.spend(1 + product.outcomes.len() / 8).is_ok()
                    || product.outcomes.is_empty()
                    || profile.is_clear()
                {
                    product.add(Outcome { profile, cost, word: both(&old.word, &new.word) });
                } else {
                    self.undecided = Some(Undecided::Budget);
                }
            }
        }
        product
    }
}
