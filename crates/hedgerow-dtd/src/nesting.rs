//! Which element of a DTD holds which.

use hedgerow_grammar::{Budget, Exhausted, OrderedSet};
use hedgerow_xml::dtd::Particle;
use itertools::Itertools;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::{FxHashMap, FxHashSet};

/// A graph with an edge from each element to each that its model names. A node has the number of its element. One more
/// node, the last, stands for `ANY`, and has an edge to every element.
pub(crate) struct Nesting(DiGraph<(), ()>);

impl Nesting {
    pub fn new<'a>(models: impl Iterator<Item = &'a Particle>, numbers: &FxHashMap<&str, usize>) -> Self {
        let mut graph = DiGraph::new();
        let nodes = (0..numbers.len()).map(|_| graph.add_node(())).collect_vec();
        let any = graph.add_node(());
        for (model, &node) in models.zip(&nodes) {
            graph.add_edge(any, node, ());
            let child = |leaf: &Particle| match leaf {
                Particle::Any => Some(any),
                _ => Some(nodes[*numbers.get(leaf.name()?)?]),
            };
            graph.extend_with_edges(model.leaves().into_iter().filter_map(child).map(|child| (node, child)));
        }
        Self(graph)
    }

    fn any(&self) -> NodeIndex {
        NodeIndex::new(self.0.node_count() - 1)
    }

    /// The elements that stand in no other, but for those that they hold themselves. `ANY` does not count here,
    /// since it would put even the root of a whole document inside some other element.
    pub fn outermost(&self) -> Vec<usize> {
        let named = EdgeFiltered::from_fn(&self.0, |edge| edge.source() != self.any());
        let mut outermost = Vec::new();
        // Elements that hold each other form one strongly connected component, and are outermost together or not at
        // all.
        for component in petgraph::algo::kosaraju_scc(&named) {
            let members: FxHashSet<_> = component.iter().copied().chain([self.any()]).collect();
            let mut parents = component.iter().flat_map(|&node| self.0.neighbors_directed(node, Incoming));
            if parents.all(|parent| members.contains(&parent)) {
                outermost.extend(component.iter().filter(|&&node| node != self.any()).map(|node| node.index()));
            }
        }
        outermost.sort_unstable();
        outermost
    }

    /// These elements and their ancestors. The walk goes on from an element to its parents only if `passes_up` is true
    /// of it.
    pub fn above(
        &self,
        elements: impl IntoIterator<Item = usize>,
        passes_up: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Result<OrderedSet<usize>, Exhausted> {
        let any = self.any().index();
        let mut found = OrderedSet::from_iter(elements);
        let mut done = 0;
        while let Some(&element) = found.get_index(done) {
            done += 1;
            if element == any || passes_up(element) {
                let parents = self.0.neighbors_directed(NodeIndex::new(element), Incoming).collect_vec();
                budget.spend(parents.len())?;
                found.extend(parents.into_iter().map(NodeIndex::index));
            }
        }
        found.swap_remove(&any);
        Ok(found)
    }

    /// The elements that can stand directly in this one.
    pub fn children(&self, element: usize) -> Vec<usize> {
        let direct = |node| self.0.neighbors_directed(node, Outgoing).map(NodeIndex::index).collect_vec();
        let children = direct(NodeIndex::new(element));
        if children == [self.any().index()] { direct(self.any()) } else { children }
    }
}
