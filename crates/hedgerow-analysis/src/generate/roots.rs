//! Finds the elements that documents are meant to start with.
//!
//! An XSD or a DTD lets any global element be the root, but an invoice does not start with its `PostalZone`. A real root
//! is one that no other element holds, unless it holds that one in turn. A wildcard does not count as holding anything.
//! Schemas also have elements that are simply unused, so those in other namespaces than the main one, and those that
//! reach far fewer elements than the best, are passed over.

use std::cmp::Reverse;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, budgets};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::plain::{Plainness, is_wildcard};
use super::routes::Routes;

/// What a route pays to start at an element that is no real root. It outweighs any way that starts at one.
const DETOUR: u64 = 1 << 32;
/// A root that reaches less than one in so many of the elements that the best one does is taken for a leftover.
const LEFTOVER: usize = 10;

/// Which parts of a content model a walk enters. It never enters a wildcard for foreign names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Through {
    /// All but a DTD's `ANY`, with the content of the types that `xsi:type` can name.
    AnyType,
    /// Those that a plain sample can have.
    Plain,
    /// The same, but for `ANY`.
    Named,
}

fn entered(grammar: &Grammar, plainness: &Plainness, id: ExprId, through: Through) -> Vec<ExprId> {
    if let Some(rule) = grammar.rule_of(id) {
        return Vec::from_iter(Some(grammar[rule].content).filter(|&content| !plainness.is_wild(content)));
    }
    if through != Through::Plain && is_wildcard(grammar, id) {
        return Vec::new();
    }
    let mut parts = grammar.operands(id).to_vec();
    parts.retain(|&part| grammar.has(part, Has::ELEMENTS | Has::ATTRIBUTES) && !plainness.is_wild(part));
    let is_avoidable = match grammar[id] {
        Expr::Choice(_) => !plainness.is_shunned(id),
        Expr::Repeat(_, occurs) => occurs.min == 0,
        _ => false,
    };
    parts.retain(|&part| !(through != Through::AnyType && is_avoidable && plainness.is_shunned(part)));
    parts
}

/// The expressions below an element, breadth first.
pub(super) fn reached(grammar: &Grammar, plainness: &Plainness, element: ExprId, through: Through) -> Vec<ExprId> {
    let mut seen = FxHashSet::from_iter([element]);
    let mut found = vec![element];
    for next in 0.. {
        let Some(&id) = found.get(next) else { break };
        found.extend(entered(grammar, plainness, id, through).into_iter().filter(|&part| seen.insert(part)));
    }
    found
}

/// Those of the roots that no element holds but ones that they hold themselves.
fn outermost(grammar: &Grammar, plainness: &Plainness, roots: &[ExprId]) -> Vec<ExprId> {
    let node = |id: ExprId| NodeIndex::new(id.index());
    let mut graph = DiGraph::<(), ()>::new();
    (0..grammar.expr_count()).for_each(|_| _ = graph.add_node(()));
    let mut seen: FxHashSet<_> = roots.iter().copied().collect();
    let mut pending = roots.to_vec();
    while let Some(id) = pending.pop() {
        for part in entered(grammar, plainness, id, Through::AnyType) {
            graph.add_edge(node(id), node(part), ());
            pending.extend(seen.insert(part).then_some(part));
        }
    }
    let mut circle = vec![0; grammar.expr_count()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| circle[member.index()] = number);
    }
    let links = graph.raw_edges().iter().map(|edge| [edge.source(), edge.target()].map(|end| circle[end.index()]));
    let held: FxHashSet<_> = links.filter(|[from, to]| from != to).map(|[_, to]| to).collect();
    let holders = |root| graph.neighbors_directed(node(root), petgraph::Incoming).count();
    let free = roots.iter().filter(|root| !held.contains(&circle[root.index()]));
    let free = free.map(|&root| (root, holders(root))).collect_vec();
    // Of elements that all hold each other, those that are held least are the outer ones.
    let least = free.iter().map(|&(root, holders)| (circle[root.index()], holders)).into_grouping_map().min();
    free.into_iter().filter(|(root, holders)| least[&circle[root.index()]] == *holders).map(|entry| entry.0).collect()
}

/// The real ones among the grammar's roots, the likeliest first.
pub(super) fn real_roots(grammar: &Grammar, plainness: &Plainness) -> Vec<ExprId> {
    let mut roots = grammar.leaves(grammar.start, Has::ELEMENTS);
    roots.retain(|&root| plainness.weights[root.index()].is_some());
    let rule = |root: ExprId| grammar.rule_of(root).map(|rule| &grammar[rule]);
    let mut found = outermost(grammar, plainness, &roots);
    let main = grammar.origin.prefixes.iter().find(|binding| binding.0.is_empty()).map_or("", |binding| &binding.1);
    let is_main =
        |root| rule(root).is_some_and(|rule| grammar[rule.label].listed().any(|name| *name.namespace == *main));
    if found.iter().any(|&root| is_main(root)) {
        found.retain(|&root| is_main(root));
    }
    // An element of an abstract type is there for others to stand in for.
    let is_abstract = |root| rule(root).is_some_and(|rule| plainness.is_odd(rule.content));
    if !found.iter().all(|&root| is_abstract(root)) {
        found.retain(|&root| !is_abstract(root));
    }
    let mut steps = budgets::RANKING_ROOTS;
    let mut reach = |root| {
        // A root that is declared as `ANY` is there to hold the others.
        let is_any = rule(root).is_some_and(|rule| {
            grammar.operands(rule.content).iter().chain([&rule.content]).any(|&part| is_wildcard(grammar, part))
        });
        let through = if is_any { Through::Plain } else { Through::Named };
        let mut reached = if steps > 0 { reached(grammar, plainness, root, through) } else { Vec::new() };
        steps = steps.saturating_sub(reached.len() as u64);
        reached.retain(|&id| grammar.rule_of(id).is_some());
        reached
    };
    // The main file's come first, so they are measured before the budget can run out, and they win a tie.
    let in_order = found.into_iter().sorted_by_key(|&root| rule(root).map(|rule| rule.span));
    let ranked = in_order.map(|root| (root, reach(root))).sorted_by_key(|entry| Reverse(entry.1.len())).collect_vec();
    // An unused inline element may reach nearly all that an article does, but next to nothing that the article does not.
    let users = ranked.iter().flat_map(|entry| &entry.1).counts();
    let sizes = |reached: &[ExprId]| [reached.len(), reached.iter().filter(|id| users[id] == 1).count()];
    let best = ranked.first().map(|entry| sizes(&entry.1)).unwrap_or_default();
    let is_real = |reached| sizes(reached).into_iter().zip(best).all(|(own, best)| own * LEFTOVER >= best);
    ranked.iter().filter(|entry| is_real(&entry.1)).map(|entry| entry.0).collect()
}

/// The plainest routes to each part of the grammar, from one of these roots if any leads there.
pub(super) fn routes_from(grammar: &Grammar, plainness: &Plainness, roots: &[ExprId]) -> Routes {
    let mut of_start = FxHashSet::default();
    let mut pending = vec![grammar.start];
    while let Some(part) = pending.pop() {
        pending.extend(grammar.operands(part).iter().filter(|_| !of_start.contains(&part)));
        of_start.extend(grammar.rule_of(part).is_none().then_some(part));
    }
    let real: FxHashSet<_> = roots.iter().collect();
    let toll = |above, part| match grammar.rule_of(part) {
        Some(_) if of_start.contains(&above) => u64::from(!real.contains(&part)) * DETOUR,
        // XSD 1.0 lets no wildcard bring an ID to a type that has one.
        _ if !grammar.has(part, Has::ELEMENTS) && plainness.follows_an_id(grammar, above, part) => 4 * DETOUR,
        // To reach an element through a wildcard says less of its use than to start at it.
        _ => u64::from(plainness.is_wild(part) && !plainness.is_wild(above)) * 2 * DETOUR,
    };
    Routes::with_tolls(grammar, &plainness.weights, grammar.start, true, toll)
}
