//! Valid documents from a seed. Each is validated before it is given out.

use fastrand::Rng;
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Alphabet, ExprId, Grammar, Has, RuleId};
use hedgerow_xml::Element;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::generator::{Generator, Variation};
use super::identity::Mender;
use super::keys::repair::Repairer;
use super::roots::{real_roots, routes_from};
use super::rules::repair::RuleRepairer;
use super::rules::{Demands, Fault, Judge};
use super::spelling::Spelling;
use super::tree::Tree;
use crate::validate::Validator;

/// How many documents are tried for one that is valid. IDs, keys and tests lie outside the grammar, and can spoil one.
pub(super) const ATTEMPTS: u32 = 40;
/// How often one document is repaired for its tests and then for its keys, each of which can undo the other.
const TURNS: u32 = 4;

/// Makes valid documents for one grammar.
pub struct Sampler<'a> {
    pub(super) generator: Generator<'a>,
    validator: Validator<'a>,
    /// There is one only if the grammar has keys.
    repairer: Option<Repairer<'a>>,
    /// There is one only if there are judges.
    rule_repairer: Option<RuleRepairer<'a>>,
    obstacles: Vec<Fault>,
    /// It is made when a minimal or a full sample first lacks an ID.
    pub(super) mender: Option<Mender<'a>>,
    pub(super) spelling: Spelling,
    /// The roots for plain samples, the likeliest first.
    roots: Vec<ExprId>,
    /// Whether random ones start at just those.
    shuns_other_roots: bool,
    pub(super) rng: Rng,
    /// The parts for which even the smallest document is too large to make.
    too_large: Vec<ExprId>,
}

impl<'a> Sampler<'a> {
    /// A sampler whose documents follow from the seed.
    pub fn new(grammar: &'a Grammar, seed: u64) -> Self {
        let generator = Generator::new(grammar, Alphabet::new(grammar.name_sets()));
        Self {
            generator,
            validator: Validator::new(grammar),
            repairer: Repairer::new(grammar),
            rule_repairer: None,
            obstacles: Vec::new(),
            mender: None,
            spelling: Spelling::new(&[grammar]),
            roots: Vec::new(),
            shuns_other_roots: false,
            rng: Rng::with_seed(seed),
            too_large: Vec::new(),
        }
    }

    /// A sampler of documents for people to read. They have telling values and few namespace declarations, and do
    /// without `xsi:type`, `xsi:nil` and wildcards where they can.
    pub fn plain(grammar: &'a Grammar, seed: u64) -> Self {
        let roots = grammar.leaves(grammar.start, Has::ELEMENTS);
        let mut sampler = Self { spelling: Spelling::plain(grammar), roots, ..Self::new(grammar, seed) };
        sampler.generator.make_plain(seed);
        sampler.find_routes();
        sampler
    }

    /// The same plain sampler, preferring the roots that no other element holds. Where an author has chosen the roots,
    /// random samples still start at any of them.
    pub fn with_real_roots(mut self) -> Self {
        let grammar = self.generator.grammar;
        self.roots = self.generator.plain().map(|plainness| real_roots(grammar, plainness)).unwrap_or_default();
        self.shuns_other_roots = grammar.origin.has_implied_roots && !self.roots.is_empty();
        self.find_routes();
        self
    }

    /// The roots of plain samples, the likeliest first.
    pub fn roots(&self) -> &[ExprId] {
        &self.roots
    }

    /// The elements of these rules, from the one that is nearest to a root on.
    pub fn by_distance(&self, rules: impl IntoIterator<Item = RuleId>) -> Vec<ExprId> {
        let elements = rules.into_iter().filter_map(|rule| self.generator.element_of(rule));
        elements.sorted_by_key(|&element| self.generator.plain_routes.as_ref()?.extra(element)).collect()
    }

    fn find_routes(&mut self) {
        let grammar = self.generator.grammar;
        self.generator.plain_routes =
            self.generator.plain().map(|plainness| routes_from(grammar, plainness, &self.roots));
    }

    /// The same, making only documents to which this judge has no objection.
    pub fn judged_by(mut self, judge: Box<dyn Judge + 'a>) -> Self {
        let grammar = self.generator.grammar;
        self.rule_repairer.get_or_insert_with(|| RuleRepairer::new(grammar, self.spelling.clone())).judges.push(judge);
        self
    }

    /// The tests that could not be passed where no document was found, each once.
    pub fn obstacles(&self) -> &[Fault] {
        &self.obstacles
    }

    /// Begins an attempt. In the second half of a series, the judges ask for no more than validity. In its last
    /// quarter, a document need not be plain.
    pub(super) fn begin_attempt(&mut self, attempt: u32) {
        self.generator.is_plain = self.generator.plainness.is_some() && attempt < ATTEMPTS - ATTEMPTS / 4;
        let demands = if attempt < ATTEMPTS / 2 { Demands::All } else { Demands::Least };
        self.rule_repairer.iter_mut().flat_map(|repairer| &mut repairer.judges).for_each(|judge| judge.demand(demands));
    }

    /// Ends a series of attempts. What was given up on the way matters only if all of them failed.
    pub(super) fn conclude(&mut self, found: Option<&String>) {
        self.rule_repairer.iter_mut().filter(|_| found.is_none()).for_each(RuleRepairer::start_afresh);
        for fault in self.rule_repairer.iter_mut().flat_map(|repairer| repairer.given_up.drain(..)) {
            let is_known = self.obstacles.iter().any(|known| (known.span, &known.label) == (fault.span, &fault.label));
            if found.is_none() && !is_known {
                self.obstacles.push(fault);
            }
        }
    }

    /// So many random documents, or fewer once the search has failed more often than it has succeeded.
    pub fn documents(&mut self, count: usize) -> Vec<String> {
        let mut found = Vec::new();
        let mut failures = 0;
        while found.len() < count && failures <= found.len() {
            match self.document() {
                Some(document) => found.push(document),
                None => failures += 1,
            }
        }
        found
    }

    /// A random document, unless none can be found.
    pub fn document(&mut self) -> Option<String> {
        let real = if self.shuns_other_roots { self.roots.clone() } else { Vec::new() };
        // Keys or tests may spoil each document that has a real root, and another root is better than none.
        let series = [real, vec![self.generator.grammar.start]].into_iter().filter(|roots| !roots.is_empty());
        let found = series.into_iter().find_map(|roots| {
            (0..ATTEMPTS).find_map(|attempt| {
                self.begin_attempt(attempt);
                // The last attempt adds nothing by choice, which leaves the least to go wrong.
                let fuel = if attempt + 1 == ATTEMPTS { 0 } else { self.rng.u64(10..60) };
                let variation = self.random_variation(fuel, attempt);
                let root =
                    if let [only] = roots[..] { only } else { roots[self.rng.u32(..roots.len() as u32) as usize] };
                self.attempt(root, variation)
            })
        });
        self.conclude(found.as_ref());
        found
    }

    pub(super) fn random_variation(&mut self, fuel: u64, attempt: u32) -> Variation {
        Variation { rng: self.rng.fork(), fuel, at_random: true, wants_ids: attempt % 2 == 1, spent: None }
    }

    /// Gives the next repair for tests the whole budget.
    pub(super) fn restore_budget(&mut self) {
        self.rule_repairer.iter_mut().for_each(RuleRepairer::restore_budget);
    }

    /// Whether the document is valid, and no judge objects to it.
    pub(super) fn accepts(&mut self, tree: &Tree) -> bool {
        let text = self.spelling.indented(tree);
        self.validator.is_valid(&text) && self.rule_repairer.as_mut().is_none_or(|repairer| repairer.passes(&text))
    }

    /// One try at a document that uses the `target`. With no `fuel`, it has only what the grammar and the judges demand.
    pub fn document_with(&mut self, target: ExprId, fuel: u64) -> Option<String> {
        self.restore_budget();
        let variation =
            Variation { rng: self.rng.fork(), fuel, at_random: fuel > 0, wants_ids: fuel % 2 == 1, spent: None };
        let found = self.attempt(target, variation);
        self.conclude(found.as_ref());
        found
    }

    /// One try at changing a document of the grammar so that the judges pass it. Its IDs and keys are not minded.
    pub fn repaired(&mut self, root: &Element) -> Option<String> {
        self.rule_repairer.as_mut()?.restore_budget();
        let tree = self.rule_repairer.as_mut()?.repair(root.into(), &mut self.generator, &mut self.rng);
        let found = tree.map(|tree| self.spelling.indented(&tree));
        self.conclude(found.as_ref());
        found
    }

    /// One try at a valid document that uses the `target`.
    pub(super) fn attempt(&mut self, target: ExprId, variation: Variation) -> Option<String> {
        let tree = self.draft(target, variation)?;
        self.finished(tree, target).map(|tree| self.spelling.indented(&tree))
    }

    /// A document of the grammar that uses the `target`.
    pub(super) fn draft(&mut self, target: ExprId, variation: Variation) -> Option<Tree> {
        // Advances the seed, since `cover` hands each attempt a copy of it.
        self.rng.u64(..);
        if self.too_large.contains(&target) || self.too_large.contains(&self.generator.grammar.start) {
            return None;
        }
        let mut make = |variation| {
            self.generator.variation = variation;
            self.generator.begin();
            (self.generator.document_with(target, None), self.generator.is_out_of_room())
        };
        // Where any variation makes too much, the smallest document may still do.
        let (tree, is_too_large) = match make(Some(variation)) {
            (None, true) => make(None),
            made => made,
        };
        self.too_large.extend((tree.is_none() && is_too_large).then_some(target));
        tree
    }

    /// The document made to keep its IDs, keys and tests, unless that fails or costs it the `target`.
    pub(super) fn finished(&mut self, mut tree: Tree, target: ExprId) -> Option<Tree> {
        tree.link(&mut self.rng);
        if self.repairer.is_some() {
            tree = self.with_keys(tree, target)?;
        }
        let text = self.spelling.indented(&tree);
        if self.rule_repairer.as_mut().is_some_and(|repairer| !repairer.passes(&text)) {
            return self.with_tests(tree, target);
        }
        self.validator.is_valid(&text).then_some(tree)
    }

    /// The document, repaired to pass the judges too, unless that costs it the target.
    fn with_tests(&mut self, mut tree: Tree, target: ExprId) -> Option<Tree> {
        let mut variation = self.generator.variation.take();
        for _ in 0..TURNS {
            tree = self.rule_repairer.as_mut()?.repair(tree, &mut self.generator, &mut self.rng)?;
            self.generator.variation = None;
            if !self.validator.is_valid(&self.spelling.indented(&tree)) {
                tree.link(&mut self.rng);
                if self.repairer.is_some() {
                    tree = self.with_keys(tree, self.generator.grammar.start)?;
                }
                if !self.accepts(&tree) {
                    continue;
                }
            }
            if self.is_aimed(target, variation.as_ref()) {
                let survivors = self.rule_repairer.as_mut()?.survivors(&tree, &self.generator);
                Self::keep_survivors(survivors, target, variation.as_mut())?;
            }
            self.generator.variation = variation;
            return Some(tree);
        }
        None
    }

    /// Whether the document is made for a cover, so that it matters what a repair leaves of it.
    fn is_aimed(&self, target: ExprId, variation: Option<&Variation>) -> bool {
        target != self.generator.grammar.start || variation.is_some_and(|variation| !variation.at_random)
    }

    /// A repair may have dropped the target, which gives `None`, or parts that a cover would count as used.
    fn keep_survivors(survivors: FxHashSet<ExprId>, target: ExprId, variation: Option<&mut Variation>) -> Option<()> {
        survivors.get(&target)?;
        if let Some(spent) = variation.and_then(|variation| variation.spent.as_mut()) {
            *spent = survivors;
        }
        Some(())
    }

    /// The document repaired to satisfy the keys, unless that costs it the target.
    fn with_keys(&mut self, tree: Tree, target: ExprId) -> Option<Tree> {
        // What a repair adds is as small as can be.
        let mut variation = self.generator.variation.take();
        self.generator.begin();
        let mut tree = self.repairer.as_mut()?.repair(tree, &mut self.generator, &mut self.rng)?;
        // IDs may have come and gone with the elements, and keys may be IDs.
        if tree.values().iter().any(|value| matches!(value.builtin(), Some(Builtin::Id | Builtin::IdRef))) {
            tree.link(&mut self.rng);
            tree = self.repairer.as_mut()?.repair(tree, &mut self.generator, &mut self.rng)?;
        }
        if self.is_aimed(target, variation.as_ref()) {
            Self::keep_survivors(self.repairer.as_ref()?.survivors(&self.generator), target, variation.as_mut())?;
        }
        self.generator.variation = variation;
        Some(tree)
    }
}
