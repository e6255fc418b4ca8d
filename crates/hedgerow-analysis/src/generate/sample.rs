//! Valid documents from a seed. Each is validated before it is given out.

use fastrand::Rng;
use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar};

use super::generator::{Generator, Variation};
use super::keys::repair::Repairer;
use super::tree::{Spelling, Tree};
use crate::validate::Validator;

/// How many documents are tried for one that is valid. IDs and keys lie outside the grammar, and can spoil one.
const ATTEMPTS: u32 = 40;

/// Makes valid documents for one grammar.
pub struct Sampler<'a> {
    generator: Generator<'a>,
    validator: Validator<'a>,
    /// There is one only if the grammar has keys.
    repairer: Option<Repairer<'a>>,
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

impl<'a> Sampler<'a> {
    /// A sampler whose documents follow from the seed.
    pub fn new(grammar: &'a Grammar, seed: u64) -> Self {
        let generator = Generator::new(grammar, Alphabet::new(grammar.name_sets()));
        Self {
            generator,
            validator: Validator::new(grammar),
            repairer: Repairer::new(grammar),
            spelling: Spelling::new(&[grammar]),
            rng: Rng::with_seed(seed),
            too_large: Vec::new(),
        }
    }

    /// A random document, unless none can be found.
    pub fn document(&mut self) -> Option<String> {
        (0..ATTEMPTS).find_map(|attempt| {
            // The last attempt adds nothing by choice, which leaves the least to go wrong.
            let fuel = if attempt + 1 == ATTEMPTS { 0 } else { self.rng.u64(10..60) };
            let variation =
                Variation { rng: self.rng.fork(), fuel, at_random: true, wants_ids: attempt % 2 == 1, spent: None };
            self.attempt(self.generator.grammar.start, variation)
        })
    }

    /// A small set of documents that uses every element and every attribute.
    pub fn cover(&mut self) -> Cover {
        let grammar = self.generator.grammar;
        let targets = grammar
            .exprs_in_use()
            .into_iter()
            .filter(|&id| matches!(grammar[id], Expr::Element(_) | Expr::Attribute(..)));
        let mut cover = Cover::default();
        let mut used = rustc_hash::FxHashSet::default();
        for target in targets {
            if used.contains(&target) {
                continue;
            }
            // A large document is tried first; then small ones, in case some other part spoils it.
            let found = (0..ATTEMPTS).find_map(|attempt| {
                let (fuel, spent) =
                    if attempt < 2 { (1000, Some(used.clone())) } else { (u64::from(attempt - 2) * 4, None) };
                self.attempt(
                    target,
                    Variation { rng: self.rng.clone(), fuel, at_random: attempt > 2, wants_ids: attempt > 0, spent },
                )
            });
            let spent =
                self.generator.variation.take().and_then(|variation| variation.spent).filter(|_| found.is_some());
            used.extend(spent.into_iter().flatten().filter(|&id| grammar.operands(id).is_empty()));
            cover.missed.extend(found.is_none().then_some(target));
            cover.documents.extend(found);
        }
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
        self.validator.is_valid(&text).then_some(text)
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
        // The repair may have dropped the target, or parts that a cover would count as used.
        if target != self.generator.grammar.start || variation.as_ref().is_some_and(|variation| !variation.at_random) {
            let survivors = self.repairer.as_ref()?.survivors(&self.generator);
            if !survivors.contains(&target) {
                return None;
            }
            if let Some(spent) = variation.as_mut().and_then(|variation| variation.spent.as_mut()) {
                *spent = survivors;
            }
        }
        self.generator.variation = variation;
        Some(tree)
    }
}
