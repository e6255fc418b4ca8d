//! Members of an interleave that share no name, and so can be compared one by one.
//!
//! `@id & a & b*` against `@id & a? & b+` is `a` against `a?`, and `b*` against `b+`. A rival accepts a word if it
//! accepts each part of it, so the profile of the word is the intersection of those of its parts.

use hedgerow_automata::{OrderedSet, Symbol, TermId, components};
use hedgerow_grammar::Atom;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Undecided;
use super::content::ModelSearch;
use super::front::{Front, Outcome, both, full, profile};

/// What two parts of a model may share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SharedName {
    Attribute(Atom),
    /// A class of children in the model.
    Left(Symbol),
    /// A class of children in the rivals.
    Right(Symbol),
    /// A typed value is the whole content, so it depends on all children.
    AllChildren,
}

/// The names in one part. Most parts are one attribute or one child.
pub(super) type Keys = SmallVec<[SharedName; 2]>;

impl ModelSearch<'_> {
    /// Takes the attributes of the model that tell no rivals apart out of these sorted lists of factors, the first of which
    /// is the model's. Each rival has the same factor, or a wildcard that allows it.
    fn take_common_attributes(&self, factors: &mut [Vec<TermId>]) -> Vec<TermId> {
        let terms = &self.engine.terms;
        let rivals = factors[1..].iter().map(|list| (list, self.free_names(list))).collect_vec();
        let is_common = |factor: &TermId| {
            let name = self.engine.optional_name(*factor);
            !terms.has_ordered(*factor)
                && rivals.iter().all(|(list, free_names)| {
                    list.binary_search(factor).is_ok()
                        || name.is_some_and(|name| free_names.binary_search(&name).is_ok())
                })
        };
        let common = factors[0].iter().copied().filter(is_common).collect_vec();
        factors.iter_mut().for_each(|list| list.retain(|factor| common.binary_search(factor).is_err()));
        common
    }

    /// The names in a member of an interleave. Its `owner` is 0 for the model, and the rivals follow.
    pub(super) fn keys_without_values(&self, factor: TermId, owner: usize) -> Keys {
        let class = |symbol| match owner {
            0 => SharedName::Left(self.table.left_class[&symbol]),
            _ => SharedName::Right(self.table.right_class[&symbol]),
        };
        let children = self.engine.terms.symbols(&[factor]).into_iter().map(class).dedup();
        self.attribute_keys(factor).chain(children).collect()
    }

    /// The same where some term may be a typed value, which ties all children together.
    fn keys_with_values(&self, factor: TermId) -> Keys {
        let children = self.engine.terms.has_ordered(factor).then_some(SharedName::AllChildren);
        self.attribute_keys(factor).chain(children).collect()
    }

    fn attribute_keys(&self, factor: TermId) -> impl Iterator<Item = SharedName> {
        let symbols = self.engine.terms.unordered_symbols(&[factor]).into_iter();
        symbols.flat_map(|symbol| self.engine.attribute_atoms(symbol)).map(|&atom| SharedName::Attribute(atom))
    }

    /// The keys of some parts, followed by those of each letter, which ties the parts that can read it.
    pub(super) fn with_letters(&self, mut keys: Vec<Keys>) -> Vec<Keys> {
        let bound: FxHashSet<SharedName> = keys.iter().flatten().copied().collect();
        for letter in self.letters.iter() {
            let read_as = self.engine.terms.symbols_of(letter.right).iter().map(|&symbol| SharedName::Right(symbol));
            keys.push(read_as.filter(|key| bound.contains(key)).chain([SharedName::Left(letter.symbol)]).collect());
        }
        keys
    }

    /// Splits the terms into parts that share no name, and multiplies the profiles of the parts.
    pub(super) fn by_components(&mut self, model: TermId, rivals: &[TermId]) -> Front {
        let all = [&[model], rivals].concat();
        let has_values = self.engine.has_values(&all);
        let mut factors = all.iter().map(|&term| self.factors(term)).collect_vec();
        let mut common = self.take_common_attributes(&mut factors);
        // Taking a wildcard apart by name makes further attributes common.
        factors[0] = self.by_name(std::mem::take(&mut factors[0]), rivals);
        common.extend(self.take_common_attributes(&mut factors));
        let terms = &self.engine.terms;
        // `(a | b)*` is `a* & b*`, so a rival's free children and attributes tie nothing together.
        let is_free = |owner: usize, factor: TermId| {
            owner > 0 && self.is_free(factor) && !(has_values && terms.has_ordered(factor))
        };
        let owned =
            factors.iter().enumerate().flat_map(|(owner, list)| list.iter().map(move |&factor| (owner, factor)));
        let (free, items): (Vec<_>, Vec<_>) = owned.partition(|&(owner, factor)| is_free(owner, factor));
        let mut known = FxHashMap::<_, Keys>::default();
        let mut keys_of = |&(owner, factor): &(usize, TermId)| {
            let keys =
                || if has_values { self.keys_with_values(factor) } else { self.keys_without_values(factor, owner) };
            known.entry((owner == 0, factor)).or_insert_with(keys).clone()
        };
        let keys = self.with_letters(items.iter().map(&mut keys_of).collect());

        let mut fronts = Vec::new();
        // A component that has only letters and no member of any term is of no interest.
        for component in components(keys.into_iter()).into_iter().filter(|component| component[0] < items.len()) {
            let members = component.iter().filter_map(|&item| items.get(item)).copied().collect_vec();
            let is_ordered = members.iter().any(|member| self.engine.terms.has_ordered(member.1));
            let mut parts = vec![Vec::new(); all.len()];
            members
                .iter()
                .chain(free.iter().filter(|free| is_ordered || !self.engine.terms.has_ordered(free.1)))
                .for_each(|&(owner, factor)| parts[owner].push(factor));
            let parts = parts.into_iter().map(|part| self.engine.terms.interleave(part)).collect_vec();
            // Most rivals have the same part here, and it is searched once for all of them.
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
        // The parts with the smallest profiles go first: once some word has few rivals left, it beats most others.
        fronts.sort_by_cached_key(|front| front.iter().map(|outcome| outcome.profile.count_ones(..)).min());
        self.multiply(Front { outcomes: Vec::from_iter(start) }, fronts)
    }

    /// The profiles of a part that has only attributes. They do not depend on the letters, and so are kept for the
    /// whole search, unless something was left undecided.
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
                let profile = &old.profile & &new.profile;
                let cost = old.cost.saturating_add(new.cost);
                // Past the budget, one word is still kept so that there is an answer, and so is any counterexample.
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
