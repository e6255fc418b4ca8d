//! The most natural path down to each element: from a top-level root, and through a wildcard or `xsi:type` only where there is no
//! other.

use hedgerow_analysis::generate::Routes;
use hedgerow_grammar::{ExprId, Grammar, Has, Role};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::items::named_type;
use crate::pair::{Pair, SIDES};
use crate::versions::{Versions, body, role};

/// The penalties of a path, counted in elements. Each is so much greater than the one before that a path avoids the
/// later ones first. This one is for a root outside the main namespace.
const ROOT_OF_AN_IMPORT: u64 = 1 << 14;
const WILDCARD: u64 = 1 << 22;
/// For a root that another element holds, and that is a root only because it is declared.
const INNER_ROOT: u64 = 1 << 30;
/// For content that needs `xsi:type`.
pub(super) const NAMED_TYPE: u64 = 1 << 38;
/// For an element that the other version lacks, which would be a second reason to reject the document.
const UNPAIRED_ELEMENT: u64 = 1 << 46;

pub(crate) struct PathsFromRoot {
    routes: Pair<Routes>,
    /// The definitions and elements of each side that have a counterpart on the other.
    paired: Pair<FxHashSet<ExprId>>,
    /// The roots of either version that no element holds, other than those that they hold themselves.
    pub top_level_roots: FxHashSet<ExprId>,
}

/// What it costs to pass through an expression.
pub(super) fn penalty_within(grammar: &Grammar, id: ExprId) -> u64 {
    let is_wildcard = grammar.rule_of(id).is_some_and(|rule| grammar.label(rule).is_wildcard());
    match () {
        _ if is_wildcard || role(grammar, id) == Some(&Role::Wildcard) => WILDCARD,
        _ if named_type(grammar, id).is_some() => NAMED_TYPE,
        _ => 0,
    }
}

/// The roots in those strongly connected components of "holds" that no other component leads to.
fn top_level_roots(grammar: &Grammar, start: ExprId) -> Vec<ExprId> {
    let mut roots = grammar.leaves(start, Has::ELEMENTS);
    let mut seen = vec![false; grammar.expr_count()];
    let mut pending = roots.clone();
    let mut edges = Vec::new();
    while let Some(id) = pending.pop() {
        // A wildcard holds everything, which says nothing about what is meant for a root.
        if !std::mem::replace(&mut seen[id.index()], true) && penalty_within(grammar, id) != WILDCARD {
            let content = grammar.rule_of(id).map(|_| body(grammar, id));
            for &part in grammar.operands(id).iter().chain(&content).filter(|&&part| grammar.has(part, Has::ELEMENTS)) {
                edges.push((id.0, part.0));
                pending.push(part);
            }
        }
    }
    let mut cycle_of = (0..grammar.expr_count()).collect::<Vec<_>>();
    for cycle in kosaraju_scc(&DiGraph::<(), ()>::from_edges(&edges)) {
        cycle.iter().for_each(|node| cycle_of[node.index()] = cycle[0].index());
    }
    let crossings = edges.iter().map(|&(above, below)| (cycle_of[above as usize], cycle_of[below as usize]));
    let held: FxHashSet<usize> = crossings.filter(|(above, below)| above != below).map(|edge| edge.1).collect();
    roots.retain(|root| !held.contains(&cycle_of[root.index()]));
    roots
}

impl PathsFromRoot {
    pub(super) fn new(versions: &Versions<'_>, partners: &Pair<FxHashMap<ExprId, Vec<ExprId>>>) -> Self {
        let grammar = &versions.grammar;
        let costs = grammar.costs();
        let implied = SIDES.into_iter().filter(|&side| versions.has_implied_roots(side));
        let top_level_roots: FxHashSet<_> =
            implied.flat_map(|side| top_level_roots(grammar, versions.starts[side])).collect();
        let routes = SIDES.map(|side| {
            let main = versions.originals[side].origin.prefixes.iter().find(|binding| binding.0.is_empty());
            let as_root = |root: ExprId| {
                let names = grammar.rule_of(root).into_iter().flat_map(|rule| grammar.label(rule).listed());
                let is_imported = names.zip(main).any(|(name, main)| name.namespace != main.1);
                if top_level_roots.contains(&root) { u64::from(is_imported) * ROOT_OF_AN_IMPORT } else { INNER_ROOT }
            };
            let penalty = |above: ExprId, part: ExprId| {
                let is_root = above == versions.starts[side] && versions.has_implied_roots(side);
                let is_unpaired = grammar.rule_of(part).is_some() && !partners[side].contains_key(&part);
                penalty_within(grammar, part)
                    + u64::from(is_unpaired) * UNPAIRED_ELEMENT
                    + if is_root { as_root(part) } else { 0 }
            };
            Routes::with_tolls(grammar, &costs, versions.starts[side], true, penalty)
        });
        Self { routes, top_level_roots, paired: partners.each_ref().map(|own| own.keys().copied().collect()) }
    }

    pub(super) fn is_paired(&self, side: usize, id: ExprId) -> bool {
        self.paired[side].contains(&id)
    }

    pub(super) fn cost(&self, side: usize, element: ExprId) -> Option<u64> {
        self.routes[side].extra(element)
    }

    pub(super) fn route(&self, side: usize, element: ExprId) -> Option<Vec<ExprId>> {
        self.routes[side].route(element)
    }
}
