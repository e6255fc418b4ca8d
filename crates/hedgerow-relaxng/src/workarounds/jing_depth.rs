//! How deep Jing recurses while it loads a schema.
//!
//! It enters each element where it first meets it. With `inline = b | i | … 98 more`, where each member holds `inline*`, it is
//! 100 calls deep at `b`, 199 at `i`, and 5,050 at the last. So lists of a modest length add up.

use std::sync::Arc;

use hedgerow_grammar::schema::{ComponentKind, Module, Node, Operator, PatternKind, Visit};
use rustc_hash::FxHashMap;

/// Ends the walk, also where a definition refers to itself outside any element.
pub(crate) const ENDLESS_CALLS: usize = 1_000_000;

/// The most calls that are open at once. `links` gives the steps to a member of a list, by its place and the list's length.
pub(crate) fn calls(whole: &mut Module, links: impl Fn(usize, usize) -> usize) -> usize {
    let mut graph = CallGraph::default();
    let start = graph.definition(None);
    graph.add_edges(&links, Visit::Pattern(&mut whole.body), start, 0);
    graph.depth_from(start)
}

/// A vertex for each definition and element, with an edge to each that it holds or names.
#[derive(Default)]
struct CallGraph {
    vertices: Vec<Vertex>,
    /// `None` is the start.
    definitions: FxHashMap<Option<Arc<str>>, usize>,
}

#[derive(Default)]
struct Vertex {
    is_element: bool,
    /// Each vertex that this one leads to, in order, with the calls that it takes to get there.
    edges: Vec<(usize, usize)>,
    /// How many of them have no element left to meet.
    done: usize,
}

impl CallGraph {
    fn definition(&mut self, name: Option<Arc<str>>) -> usize {
        *self.definitions.entry(name).or_insert_with(|| {
            self.vertices.push(Vertex::default());
            self.vertices.len() - 1
        })
    }

    /// Adds what stands inside the construct, which is `calls` below the vertex `from`.
    fn add_edges(
        &mut self,
        links: &impl Fn(usize, usize) -> usize,
        mut visit: Visit<'_>,
        mut from: usize,
        mut calls: usize,
    ) {
        let mut calls_per_link = 1;
        match &visit {
            Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) => {
                (from, calls) = (self.definition(definition.name.clone()), 0);
            }
            Visit::Pattern(Node { kind: PatternKind::Ref(name), .. }) => {
                let to = self.definition(Some(name.clone()));
                self.vertices[from].edges.push((to, calls));
            }
            Visit::Pattern(Node { kind: PatternKind::Element(..), .. }) => {
                let to = self.vertices.len();
                self.vertices.push(Vertex { is_element: true, ..Vertex::default() });
                self.vertices[from].edges.push((to, calls));
                (from, calls) = (to, 0);
            }
            Visit::Pattern(Node { kind: PatternKind::Join(Operator::Group | Operator::Interleave, _), .. }) => {
                // A link of a group or an interleave takes about twice the stack of one of a choice.
                calls_per_link = 2;
            }
            _ => {}
        }
        let children = visit.children();
        let count = children.len();
        for (place, child) in children.into_iter().enumerate() {
            self.add_edges(links, child, from, calls + calls_per_link * links(place, count));
        }
    }

    /// An element is entered once, and a definition for as long as it leads to a new element.
    fn depth_from(mut self, start: usize) -> usize {
        let mut deepest = 0;
        let mut path = vec![(start, 0)];
        while let Some(&(here, calls)) = path.last().filter(|_| deepest < ENDLESS_CALLS) {
            deepest = deepest.max(calls);
            let Some(&(next, more)) = self.vertices[here].edges.get(self.vertices[here].done) else {
                path.pop();
                continue;
            };
            let Vertex { is_element, ref edges, done } = self.vertices[next];
            let has_more = done < edges.len();
            if has_more {
                path.push((next, calls + more));
            }
            // An edge to a definition stays open until that definition has nothing left.
            if is_element || !has_more {
                self.vertices[here].done += 1;
            }
        }
        deepest
    }
}
