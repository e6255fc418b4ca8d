//! The two samples that show what a schema asks for: one with only what is required, and one with every optional part.

use hedgerow_grammar::{Expr, ExprId, Name, budgets};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::full::{Extent, References, Scope, full};
use super::identity::Mender;
use super::places::places;
use super::roots::{Through, reached};
use super::sample::{ATTEMPTS, Sampler};
use super::tree::{Piece, Tree};

/// How many attributes and elements are tried for whether a minimal sample can do without them.
const MOST_REMOVALS: usize = 300;
/// A full sample for which IDs, keys or tests cannot be made to hold is begun again, this many times smaller.
const SHRINKING: usize = 3;
/// How often a full sample is repaired before that.
const REPAIRS: usize = 2;

/// A sample with every optional part once, and how far it falls short of that.
#[derive(Debug)]
pub struct FullSample {
    /// The document.
    pub document: String,
    /// Where each optional part stands once.
    pub scope: Scope,
    /// The most elements that it was allowed. That is less than the budget if no larger one could be made valid.
    pub limit: usize,
    /// Whether even the coarsest scope needed more.
    pub is_cut_short: bool,
    /// Whether optional elements were left out for their depth.
    pub is_too_deep: bool,
    /// Whether IDs, keys or tests took out some of what was put in.
    pub was_cut: bool,
    /// The elements and attributes that the root can hold, but whose names are nowhere in the document.
    pub left_out: Vec<ExprId>,
}

/// The names of the attributes and of the elements in a document, each with whether it is that of an element.
fn names(tree: &Tree) -> Vec<(bool, &Name)> {
    let own = tree.pieces.iter().flat_map(|piece| match piece {
        Piece::Attribute(name, _) => vec![(false, name)],
        Piece::Text(_) => Vec::new(),
        Piece::Element(child) => names(child),
    });
    [(true, &tree.name)].into_iter().chain(own).collect()
}

impl Sampler<'_> {
    /// A valid document that has the element or attribute `target`, and beside it only what is required. It starts at
    /// a real root if one leads there.
    pub fn minimal(&mut self, target: ExprId) -> Option<String> {
        let found = (0..ATTEMPTS).find_map(|attempt| {
            self.begin_attempt(attempt);
            // Only IDs, keys and tests can spoil the smallest document. A random one may be easier to repair.
            let tree = if attempt == 0 {
                self.generator.variation = None;
                self.generator.begin();
                self.generator.document_with(target, None)?
            } else {
                let variation = self.random_variation(u64::from(attempt), attempt);
                self.draft(target, variation)?
            };
            let drafted = names(&tree).len();
            let tree = self.made_valid(tree, target)?;
            let is_untouched = attempt == 0 && names(&tree).len() == drafted;
            let tree = if is_untouched { tree } else { self.pruned(tree, target) };
            Some(self.spelling.indented(&tree))
        });
        self.conclude(found.as_ref());
        found
    }

    /// The document without each attribute and element that it can do without. The `target` stays.
    fn pruned(&mut self, mut tree: Tree, target: ExprId) -> Tree {
        let grammar = self.generator.grammar;
        let has_target = |tree: &Tree| {
            names(tree).into_iter().any(|(is_element, name)| match grammar[target] {
                Expr::Element(rule) => is_element && grammar.label(rule).contains(name),
                Expr::Attribute(own, _) => !is_element && grammar[own].contains(name),
                _ => true,
            })
        };
        let mut tries = 0..MOST_REMOVALS;
        // One removal can make way for another, as that of a reference does for its ID.
        loop {
            let mut pieces = Vec::new();
            for place in places(&tree) {
                let own = place.element(&mut tree).pieces.iter().positions(|piece| !matches!(piece, Piece::Text(_)));
                pieces.push((own.collect_vec(), place));
            }
            let candidates = pieces.iter().flat_map(|(own, place)| own.iter().map(move |&index| (place, index)));
            let smaller = candidates.zip(&mut tries).find_map(|((place, index), _)| {
                let mut smaller = tree.clone();
                place.element(&mut smaller).pieces.remove(index);
                (has_target(&smaller) && self.accepts(&smaller)).then_some(smaller)
            });
            match smaller {
                Some(smaller) => tree = smaller,
                None => return tree,
            }
        }
    }

    /// The document made to hold with its IDs, keys and tests. If its references have no ID to point at, it gets one.
    fn made_valid(&mut self, tree: Tree, target: ExprId) -> Option<Tree> {
        self.finished(tree.clone(), target).or_else(|| {
            let grammar = self.generator.grammar;
            let mender = self.mender.get_or_insert_with(|| Mender::plain(grammar));
            let linked = mender.job(&self.spelling, &mut |_, _| true).in_place(&tree)?;
            self.finished(linked, target)
        })
    }

    /// A valid document from this root that has every optional part once, as far as the limits allow.
    pub fn full(&mut self, root: ExprId) -> Option<FullSample> {
        let grammar = self.generator.grammar;
        let plainness = self.generator.plainness.clone()?;
        // If even the smallest document is too large to make, no limit will help.
        self.generator.variation = None;
        self.generator.begin();
        self.generator.smallest(root)?;
        let limits =
            std::iter::successors(Some(budgets::FULL_SAMPLE), |&limit| (limit > 1).then_some(limit / SHRINKING));
        let found =
            limits.cartesian_product([References::Wanted, References::Avoided]).find_map(|(limit, references)| {
                self.begin_attempt(0);
                self.generator.variation = None;
                // The finest scope that fits. The last is taken even if it does not.
                let mut drafts = [Scope::Element, Scope::Type, Scope::Document].into_iter().filter_map(|scope| {
                    Some((scope, full(&mut self.generator, &plainness, root, Extent { scope, limit, references })?))
                });
                let (scope, draft) = drafts.find(|(scope, draft)| !draft.is_too_large || *scope == Scope::Document)?;
                let tree = (0..REPAIRS).find_map(|_| {
                    self.restore_budget();
                    self.made_valid(draft.tree.clone(), grammar.start)
                })?;
                let (drafted, kept) = (names(&draft.tree).into_iter().counts(), names(&tree).into_iter().counts());
                let is_cut = |(name, count)| kept.get(name).is_none_or(|kept| kept < count);
                let present: FxHashSet<_> = kept.keys().copied().collect();
                let is_left_out = |&id: &ExprId| {
                    let (is_element, set) = match grammar[id] {
                        Expr::Element(rule) => (true, grammar.label(rule)),
                        Expr::Attribute(own, _) => (false, &grammar[own]),
                        _ => return false,
                    };
                    !plainness.is_shunned(id) && set.listed().all(|name| !present.contains(&(is_element, name)))
                };
                Some(FullSample {
                    document: self.spelling.indented(&tree),
                    scope,
                    limit,
                    is_cut_short: draft.is_too_large,
                    is_too_deep: draft.is_too_deep,
                    was_cut: references == References::Avoided || drafted.iter().any(is_cut),
                    left_out: reached(grammar, &plainness, root, Through::Plain)
                        .into_iter()
                        .filter(is_left_out)
                        .collect(),
                })
            });
        self.conclude(found.as_ref().map(|sample| &sample.document));
        found
    }
}
