//! A deterministic superset that takes no automaton: each symbol once, in the order in which symbols can follow each other.
//!
//! In `(a, b, c?) | (a, d, c) | (a, c, d)`, `c` and `d` come in either order, and so share a loop. The chain is
//! `a, b?, (c | d)*`.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Budget, Exhausted, Occurs, Symbol, Term, TermId, Terms};

/// A graph in which a path leads from one class of symbols to another if they can stand in that order. The classes are
/// its first nodes, and the others are the points between the parts of the term.
struct Succession<'a> {
    terms: &'a Terms,
    graph: DiGraph<(), ()>,
    class_of: FxHashMap<Symbol, usize>,
}

impl Succession<'_> {
    fn classes(&self, id: TermId) -> Vec<usize> {
        self.terms.symbols(&[id]).iter().map(|symbol| self.class_of[symbol]).unique().collect()
    }

    /// Adds the term after a node, and gives the node after it.
    fn add(&mut self, id: TermId, before: NodeIndex, budget: &mut Budget) -> Result<NodeIndex, Exhausted> {
        budget.spend(1 + self.terms.symbols_of(id).len())?;
        let after = self.graph.add_node(());
        // Any part may be skipped here. What is required is worked out afterwards.
        self.graph.add_edge(before, after, ());
        let mut ends = Vec::new();
        match &self.terms[id] {
            &Term::Seq(first, rest) => {
                let between = self.add(first, before, budget)?;
                ends.push(self.add(rest, between, budget)?);
            }
            Term::Choice(members) => {
                ends = members.iter().map(|&member| self.add(member, before, budget)).try_collect()?;
            }
            term => {
                // A leaf lies between the two nodes. The classes of a repetition or an interleave go from `after` back
                // to it, and so form a cycle.
                let entry = if let Term::OneOf(_) = term { before } else { after };
                ends.extend(self.classes(id).into_iter().map(NodeIndex::new));
                budget.spend(ends.len())?;
                self.graph.extend_with_edges(ends.iter().map(|&class| (entry, class)));
            }
        }
        self.graph.extend_with_edges(ends.into_iter().map(|end| (end, after)));
        Ok(after)
    }

    /// The links of the chain of which every word has a symbol.
    fn required(&self, id: TermId, link_of: &[usize]) -> FxHashSet<usize> {
        let parts = self.terms.parts(id).into_iter().map(|part| self.required(part, link_of));
        match self.terms[id] {
            _ if self.terms.nullable(id) => FxHashSet::default(),
            Term::OneOf(_) => {
                self.classes(id).iter().map(|&class| link_of[class]).all_equal_value().into_iter().collect()
            }
            Term::Choice(_) => parts.reduce(|a, b| &a & &b).unwrap_or_default(),
            _ => parts.flatten().collect(),
        }
    }
}

impl Terms {
    /// The chain that includes a term without unordered symbols.
    pub fn chain(&mut self, source: TermId, budget: &mut Budget) -> Result<TermId, Exhausted> {
        budget.spend(self.size(source))?;
        let classes = self.classes(&[source]);
        let numbered = classes.iter().enumerate().flat_map(|(class, all)| all.iter().map(move |&one| (one, class)));
        let mut succession = Succession { terms: self, graph: DiGraph::new(), class_of: numbered.collect() };
        classes.iter().for_each(|_| _ = succession.graph.add_node(()));
        let start = succession.graph.add_node(());
        succession.add(source, start, budget)?;

        // Each strongly connected component is one link of the chain. They come in reverse topological order.
        let loops = kosaraju_scc(&succession.graph).into_iter().rev().collect_vec();
        let classes_in = |nodes: &[NodeIndex]| {
            nodes.iter().map(|node| node.index()).filter(|&node| node < classes.len()).collect_vec()
        };
        let mut link_of = vec![0; classes.len()];
        for (link, nodes) in loops.iter().enumerate() {
            classes_in(nodes).into_iter().for_each(|class| link_of[class] = link);
        }
        let required = succession.required(source, &link_of);
        let link = |(link, nodes): (usize, &Vec<NodeIndex>)| {
            let any = self.one_of(classes_in(nodes).into_iter().flat_map(|class| &classes[class]).copied());
            // Only a component of one node has no cycle, and so cannot repeat. One without classes comes out empty.
            self.repeat(any, Occurs::new(required.contains(&link).into(), (nodes.len() == 1).then_some(1)))
        };
        let links = loops.iter().enumerate().map(link).collect_vec();
        Ok(self.seq_all(links))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_that_come_in_either_order_share_a_loop() {
        let mut terms = Terms::default();
        let [a, b, c, d] = [0, 1, 2, 3].map(|symbol| terms.one_of([symbol]));
        let [maybe_b, maybe_c] = [b, c].map(|leaf| terms.repeat(leaf, Occurs::OPTIONAL));
        let ways = [[a, b, maybe_c], [a, d, c], [a, c, d]].map(|way| terms.seq_all(way));
        let source = terms.choice(ways);
        let either = terms.one_of([2, 3]);
        let rest = terms.repeat(either, Occurs::STAR);
        assert_eq!(terms.chain(source, &mut Budget::new(1000)), Ok(terms.seq_all([a, maybe_b, rest])));
    }
}
