//! Where the elements of valid documents stand, and under which others.

use std::cell::RefCell;

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_grammar::{Grammar, Name, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::learn::Correspondence;

/// A place where elements of valid documents stand. Under a wildcard, each rule of the source is one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Document,
    Typed(RuleId),
    Skipped(RuleId),
}

pub(super) struct Map<'a> {
    grammar: &'a Grammar,
    pub parents: OrderedMap<Node, OrderedSet<Node>>,
    children: FxHashMap<Node, Vec<Node>>,
    /// The number of its edges.
    pub size: usize,
    /// For some names, the nodes that can be reached without one of them above.
    reached: RefCell<FxHashMap<NameSet, OrderedSet<Node>>>,
}

impl<'a> Map<'a> {
    pub fn new(grammar: &'a Grammar, correspondences: &OrderedMap<RuleId, Correspondence>) -> Self {
        let mut parents = OrderedMap::<Node, OrderedSet<Node>>::default();
        let is_typed = |rule: &RuleId| !grammar.label(*rule).is_wildcard();
        for (&rule, correspondence) in correspondences {
            let above = correspondence.parents.iter().filter(|parent| parent.as_ref().is_none_or(is_typed));
            let above = above.map(|parent| parent.map_or(Node::Document, Node::Typed)).collect_vec();
            let nodes = if is_typed(&rule) {
                vec![Node::Typed(rule)]
            } else {
                correspondence.source_rules.iter().copied().map(Node::Skipped).collect()
            };
            nodes.into_iter().for_each(|node| parents.entry(node).or_default().extend(&above));
        }
        for next in 0.. {
            let Some((&node, _)) = parents.get_index(next) else { break };
            if let Node::Skipped(rule) = node {
                for child in grammar.children(grammar[rule].content) {
                    parents.entry(Node::Skipped(child)).or_default().insert(node);
                }
            }
        }
        let edges = parents.iter().flat_map(|(&child, above)| above.iter().map(move |&parent| (parent, child)));
        let children = edges.into_group_map().into_iter().collect();
        let size = parents.values().map(OrderedSet::len).sum();
        Self { grammar, parents, children, size, reached: RefCell::default() }
    }

    pub fn label(&self, node: Node) -> Option<&'a NameSet> {
        match node {
            Node::Document => None,
            Node::Typed(rule) | Node::Skipped(rule) => Some(self.grammar.label(rule)),
        }
    }

    pub fn parents(&self, nodes: &[Node]) -> Vec<Node> {
        let all: OrderedSet<Node> = nodes.iter().filter_map(|node| self.parents.get(node)).flatten().copied().collect();
        all.into_iter().collect()
    }

    /// A way to look up those of the nodes that can have a name.
    pub fn by_name<'n>(&self, nodes: &'n [Node]) -> impl Fn(&Name) -> Vec<Node> + use<'a, 'n> {
        let mut singles = FxHashMap::<&Name, Vec<Node>>::default();
        let mut others = Vec::new();
        for (node, label) in nodes.iter().filter_map(|&node| Some((node, self.label(node)?))) {
            match label.single() {
                Some(name) => singles.entry(name).or_default().push(node),
                None => others.push((node, label)),
            }
        }
        move |name| {
            let others = others.iter().filter(|other| other.1.contains(name)).map(|other| other.0);
            singles.get(name).into_iter().flatten().copied().chain(others).collect()
        }
    }

    fn ancestors(&self, nodes: &[Node]) -> Vec<Node> {
        let mut found: OrderedSet<Node> = self.parents(nodes).into_iter().collect();
        for next in 0.. {
            let Some(&node) = found.get_index(next) else { break };
            found.extend(self.parents(&[node]));
        }
        found.into_iter().collect()
    }

    /// Names that no ancestor of the wanted nodes has, and that stand above the others.
    pub fn bar(&self, wanted: &[Node], others: &[Node]) -> NameSet {
        let own = NameSet::union_all(self.ancestors(wanted).into_iter().filter_map(|node| self.label(node).cloned()));
        let mut barred = NameSet::default();
        let mut seen: OrderedSet<Node> = self.parents(others).into_iter().collect();
        for next in 0.. {
            let Some(&node) = seen.get_index(next) else { break };
            match self.label(node) {
                Some(label) if !label.overlaps(&own) => barred = barred.union(label),
                _ => seen.extend(self.parents(&[node])),
            }
        }
        barred
    }

    /// Whether some of the nodes can be reached without a barred name on the way.
    pub fn is_reached(&self, nodes: &[Node], barred: &NameSet) -> bool {
        let mut known = self.reached.borrow_mut();
        let reached = known.entry(barred.clone()).or_insert_with(|| {
            let mut reached = OrderedSet::from_iter([Node::Document]);
            for next in 0.. {
                let Some(&node) = reached.get_index(next) else { break };
                if self.label(node).is_none_or(|label| !label.minus(barred).is_empty()) {
                    reached.extend(self.children.get(&node).into_iter().flatten());
                }
            }
            reached
        });
        nodes.iter().any(|node| reached.contains(node))
    }
}
