//! Valid documents from a seed. Each is validated before it is given out.

use fastrand::Rng;
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar, NamesId, Span};
use hedgerow_xml::Element;
use rustc_hash::FxHashSet;

use super::generator::{Generator, Variation};
use super::keys::repair::Repairer;
use super::rules::repair::RuleRepairer;
use super::rules::{Demands, Fault, Judge};
use super::tree::{Spelling, Tree};
use crate::validate::Validator;

/// How many documents are tried for one that is valid. IDs, keys and tests lie outside the grammar, and can spoil one.
const ATTEMPTS: u32 = 40;
/// How often one document is repaired for its tests and then for its keys, each of which can undo the other.
const TURNS: u32 = 4;

/// Makes valid documents for one grammar.
pub struct Sampler<'a> {
    generator: Generator<'a>,
    validator: Validator<'a>,
    /// There is one only if the grammar has keys.
    repairer: Option<Repairer<'a>>,
    /// There is one only if there are judges.
    rule_repairer: Option<RuleRepairer<'a>>,
    obstacles: Vec<Fault>,
    spelling: Spelling,
    rng: Rng,
    /// The parts for which even the smallest document is too large to make.
    too_large: Vec<ExprId>,
}

/// Documents that together use every element and attribute.
#[derive(Debug, Default)]
pub struct Cover {
    /// The documents.
    pub documents: Vec<String>,
    /// The elements and attributes for which no valid document was found.
    pub missed: Vec<ExprId>,
}

/// The place and the names of the XSD declaration behind an element or an attribute. Assertions can cut one into several
/// pieces, and a cover needs only one of those.
fn declaration(grammar: &Grammar, leaf: ExprId) -> Option<(Span, NamesId)> {
    let (span, names) = match grammar[leaf] {
        Expr::Element(rule) => (grammar[rule].span, grammar[rule].label),
        Expr::Attribute(names, _) => (grammar.span(leaf), names),
        _ => return None,
    };
    (grammar.origin.interprets_xsi && span != Span::NONE).then_some((span, names))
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
            spelling: Spelling::new(&[grammar]),
            rng: Rng::with_seed(seed),
            too_large: Vec::new(),
        }
    }

    /// The same, making only documents to which this judge has no objection.
    pub fn judged_by(mut self, judge: Box<dyn Judge + 'a>) -> Self {
        let grammar = self.generator.grammar;
        self.rule_repairer.get_or_insert_with(|| RuleRepairer::new(grammar)).judges.push(judge);
        self
    }

    /// The tests that could not be passed where no document was found, each once.
    pub fn obstacles(&self) -> &[Fault] {
        &self.obstacles
    }

    /// Begins an attempt. In the second half of a series, the judges ask for no more than validity.
    fn set_demands(&mut self, attempt: u32) {
        let demands = if attempt < ATTEMPTS / 2 { Demands::All } else { Demands::Least };
        self.rule_repairer.iter_mut().flat_map(|repairer| &mut repairer.judges).for_each(|judge| judge.demand(demands));
    }

    /// Ends a series of attempts. What was given up on the way matters only if all of them failed.
    fn conclude(&mut self, found: Option<&String>) {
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
        let found = (0..ATTEMPTS).find_map(|attempt| {
            self.set_demands(attempt);
            // The last attempt adds nothing by choice, which leaves the least to go wrong.
            let fuel = if attempt + 1 == ATTEMPTS { 0 } else { self.rng.u64(10..60) };
            let variation =
                Variation { rng: self.rng.fork(), fuel, at_random: true, wants_ids: attempt % 2 == 1, spent: None };
            self.attempt(self.generator.grammar.start, variation)
        });
        self.conclude(found.as_ref());
        found
    }

    /// One try at a document that uses the `target`. With no `fuel`, it has only what the grammar and the judges demand.
    pub fn document_with(&mut self, target: ExprId, fuel: u64) -> Option<String> {
        self.rule_repairer.iter_mut().for_each(RuleRepairer::restore_budget);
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

    /// A small set of documents that uses every element and every attribute.
    pub fn cover(&mut self) -> Cover {
        let grammar = self.generator.grammar;
        let targets = grammar
            .exprs_in_use()
            .into_iter()
            .filter(|&id| matches!(grammar[id], Expr::Element(_) | Expr::Attribute(..)));
        let mut cover = Cover::default();
        let mut used = FxHashSet::default();
        let mut covered = FxHashSet::default();
        for target in targets {
            if used.contains(&target) || declaration(grammar, target).is_some_and(|own| covered.contains(&own)) {
                continue;
            }
            // A large document is tried first; then small ones, in case some other part spoils it.
            let found = (0..ATTEMPTS).find_map(|attempt| {
                self.set_demands(attempt);
                let (fuel, spent) =
                    if attempt < 2 { (1000, Some(used.clone())) } else { (u64::from(attempt - 2) * 4, None) };
                self.attempt(
                    target,
                    Variation { rng: self.rng.clone(), fuel, at_random: attempt > 2, wants_ids: attempt > 0, spent },
                )
            });
            self.conclude(found.as_ref());
            let spent =
                self.generator.variation.take().and_then(|variation| variation.spent).filter(|_| found.is_some());
            for leaf in spent.into_iter().flatten().filter(|&id| grammar.operands(id).is_empty()) {
                used.insert(leaf);
                covered.extend(declaration(grammar, leaf));
            }
            covered.extend(declaration(grammar, target).filter(|_| found.is_some()));
            cover.missed.extend(found.is_none().then_some(target));
            cover.documents.extend(found);
        }
        cover.missed.retain(|&target| declaration(grammar, target).is_none_or(|own| !covered.contains(&own)));
        cover
    }

    /// One try at a valid document that uses the `target`.
    fn attempt(&mut self, target: ExprId, variation: Variation) -> Option<String> {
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
        let mut tree = tree?;
        tree.link(&mut self.rng);
        if self.repairer.is_some() {
            tree = self.with_keys(tree, target)?;
        }
        let text = self.spelling.indented(&tree);
        if self.rule_repairer.as_mut().is_some_and(|repairer| !repairer.passes(&text)) {
            return self.with_tests(tree, target);
        }
        self.validator.is_valid(&text).then_some(text)
    }

    /// The text of the document, repaired to pass the judges too, unless that costs it the target.
    fn with_tests(&mut self, mut tree: Tree, target: ExprId) -> Option<String> {
        let mut variation = self.generator.variation.take();
        for _ in 0..TURNS {
            tree = self.rule_repairer.as_mut()?.repair(tree, &mut self.generator, &mut self.rng)?;
            self.generator.variation = None;
            let mut text = self.spelling.indented(&tree);
            if !self.validator.is_valid(&text) {
                tree.link(&mut self.rng);
                if self.repairer.is_some() {
                    tree = self.with_keys(tree, self.generator.grammar.start)?;
                }
                text = self.spelling.indented(&tree);
                if !(self.validator.is_valid(&text) && self.rule_repairer.as_mut()?.passes(&text)) {
                    continue;
                }
            }
            if self.is_aimed(target, variation.as_ref()) {
                let survivors = self.rule_repairer.as_mut()?.survivors(&tree, &self.generator);
                Self::keep_survivors(survivors, target, variation.as_mut())?;
            }
            self.generator.variation = variation;
            return Some(text);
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
