//! Deterministic expressions, by the orbit construction of Brüggemann-Klein and Wood.
//!
//! The terms are theirs. An *orbit* is a strongly connected component of the minimal automaton. Its *gates* are the
//! states that accept or have an edge out of it. An edge is *consistent* if all accepting states have it.
//!
//! The consistent edges are cut, and become a starred choice at the end. In what is left, all gates of an orbit must
//! leave it in the same ways. An expression is then that of the first orbit, found by the same steps, followed by the
//! choice of its ways out. For `(a | b)*, a`, the accepting state has the consistent edges `a` and `b`. Without them
//! the language is `b*, a`, so the whole is `b*, a, (b*, a)*`, which is shortened to `(b*, a)+`.
//!
//! Where the construction fails it names the states that are to blame. Adding the edges that they lack, and merging
//! states where edges then collide, gives a slightly wider language; after a few rounds the construction succeeds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::factor::{factored_choice, finish};
use crate::{Budget, Dfa, Exhausted, Occurs, State, TermId, Terms};

/// Why no deterministic expression was built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoForm {
    /// The language has none.
    Impossible,
    /// It would be longer than allowed, or cost more than the budget.
    TooLarge,
}

/// Why the construction has failed, and what would mend it.
enum Failure {
    /// These states would have to agree on how a word leaves their part of the automaton. Each comes with the edges
    /// that stay inside the part.
    Gates(Vec<(usize, Vec<(usize, usize)>)>),
    /// These final states would all have to take this edge.
    Inconsistent(Vec<usize>, (usize, usize)),
    TooLarge,
}

impl From<Exhausted> for Failure {
    fn from(_: Exhausted) -> Self {
        Failure::TooLarge
    }
}

/// Some states of the whole automaton, under their own numbers, with some of their edges.
type Part = BTreeMap<usize, State>;

/// A part with its consistent edges cut, split into orbits.
struct Cut {
    part: Part,
    orbit_of: FxHashMap<usize, usize>,
    orbits: Vec<Orbit>,
    /// The results of [`Builder::starting_at`].
    from_state: FxHashMap<usize, Vec<TermId>>,
}

struct Orbit {
    /// The orbit's own automaton, in which the gates accept.
    inside: Part,
    /// What every gate does to leave.
    exit: State,
}

impl Cut {
    /// Finds the orbits, and fails if the gates of one do not agree.
    fn new(part: Part) -> Result<Cut, Failure> {
        let ids = part.keys().copied().collect_vec();
        let node = |state: &usize| ids.partition_point(|id| id < state) as u32;
        let mut graph = DiGraph::<(), ()>::new();
        ids.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(part.iter().flat_map(|(id, state)| state.edges.iter().map(|e| (node(id), node(&e.1)))));
        let members = kosaraju_scc(&graph).into_iter().map(|nodes| nodes.iter().map(|n| ids[n.index()]).collect_vec());
        let members = members.collect_vec();
        let orbit_of: FxHashMap<_, _> =
            members.iter().enumerate().flat_map(|(orbit, ids)| ids.iter().map(move |&id| (id, orbit))).collect();
        let mut orbits = Vec::new();
        for (orbit, ids) in members.iter().enumerate() {
            let mut inside = Part::new();
            let mut exits = Vec::new();
            for &id in ids {
                let (edges, out): (Vec<_>, Vec<_>) =
                    part[&id].edges.iter().partition(|edge| orbit_of[&edge.1] == orbit);
                let is_gate = part[&id].accepting || !out.is_empty();
                exits.extend(is_gate.then_some(State { accepting: part[&id].accepting, edges: out }));
                inside.insert(id, State { accepting: is_gate, edges });
            }
            if !exits.iter().all_equal() {
                let gates = inside.into_iter().filter(|(_, state)| state.accepting);
                return Err(Failure::Gates(gates.map(|(id, state)| (id, state.edges)).collect()));
            }
            orbits.push(Orbit { inside, exit: exits.pop().unwrap_or_default() });
        }
        Ok(Cut { part, orbit_of, orbits, from_state: FxHashMap::default() })
    }
}

/// One run of the construction. Its results are sequences kept as lists, so that they can share their endings.
struct Builder<'a> {
    dfa: &'a Dfa,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    max_size: usize,
}

impl Builder<'_> {
    /// The language of a part from the state `start`.
    fn expression(&mut self, mut part: Part, start: usize) -> Result<Vec<TermId>, Failure> {
        self.budget.spend(part.values().map(|state| 2 + state.edges.len()).sum())?;
        let finals = part.iter().filter(|(_, state)| state.accepting).map(|(&id, _)| id).collect_vec();
        // Each edge of an accepting state, with how many of them have it.
        let counted = finals.iter().flat_map(|id| &part[id].edges).copied().sorted().dedup_with_count().collect_vec();
        let consistent =
            counted.iter().filter(|(count, _)| *count == finals.len()).map(|&(_, edge)| edge).collect_vec();
        for state in part.values_mut().filter(|state| state.accepting) {
            state.edges.retain(|edge| consistent.binary_search(edge).is_err());
        }
        let mut cut = Cut::new(part)?;
        // One orbit with nothing cut is no smaller a problem. The edge that most accepting states have is the least to
        // add. Of several, the first is wanted, which `max_by_key` would not give.
        if cut.orbits.len() == 1
            && consistent.is_empty()
            && let Some(&(_, edge)) = counted.iter().min_by_key(|(count, _)| Reverse(*count))
        {
            return Err(Failure::Inconsistent(finals, edge));
        }
        let mut items = self.starting_at(&mut cut, start)?;
        if !consistent.is_empty() {
            let again = self.leaving(&mut cut, State { accepting: false, edges: consistent }, None)?;
            let again = finish(self.terms, &again);
            items.push(self.terms.repeat(again, Occurs::STAR));
        }
        Ok(items)
    }

    /// The language of a cut part from a state: the words within its orbit, and then those that leave it.
    fn starting_at(&mut self, cut: &mut Cut, state: usize) -> Result<Vec<TermId>, Failure> {
        if let Some(known) = cut.from_state.get(&state) {
            return Ok(known.clone());
        }
        let orbit = cut.orbit_of[&state];
        let Orbit { inside, exit } = &cut.orbits[orbit];
        let exit = exit.clone();
        let mut items =
            if inside[&state].edges.is_empty() { Vec::new() } else { self.expression(inside.clone(), state)? };
        items.extend(self.leaving(cut, exit, Some(orbit))?);
        self.budget.spend(items.len())?;
        if items.iter().map(|&item| self.terms.size(item)).fold(0, usize::saturating_add) > self.max_size {
            return Err(Failure::TooLarge);
        }
        cut.from_state.insert(state, items.clone());
        Ok(items)
    }

    /// The words that start with one of the exit's edges, and the empty word if it accepts.
    fn leaving(&mut self, cut: &mut Cut, mut exit: State, orbit: Option<usize>) -> Result<Vec<TermId>, Failure> {
        let mut alternatives = Vec::new();
        // Where another state does part of the same, refer to it: `a?, b?, c?` stays linear that way.
        self.budget.spend(cut.part.len() / 4)?;
        let does_part = |(id, state): &(&usize, &State)| {
            Some(cut.orbit_of[id]) != orbit
                && !state.edges.is_empty()
                && (exit.accepting || !state.accepting)
                && state.edges.iter().all(|edge| exit.edges.binary_search(edge).is_ok())
        };
        if let Some((&id, state)) = cut.part.iter().filter(does_part).max_by_key(|(_, s)| (s.edges.len(), s.accepting))
        {
            exit.edges.retain(|edge| state.edges.binary_search(edge).is_err());
            exit.accepting &= !state.accepting;
            alternatives.push(self.starting_at(cut, id)?);
        }
        for (leaf, target) in self.dfa.leaves_by_target(self.terms, &exit.edges) {
            alternatives.push([vec![leaf], self.starting_at(cut, target)?].concat());
        }
        alternatives.extend(exit.accepting.then(Vec::new));
        Ok(factored_choice(self.terms, alternatives))
    }
}

impl Dfa {
    fn build(&self, terms: &mut Terms, max_size: usize, budget: &mut Budget) -> Result<TermId, Failure> {
        let part = self.states.iter().cloned().enumerate().collect();
        let items = Builder { dfa: self, terms, budget, max_size }.expression(part, 0)?;
        let term = finish(terms, &items);
        if terms.size(term) > max_size { Err(Failure::TooLarge) } else { Ok(term) }
    }

    /// A deterministic expression, of at most `max_size` leaves, for the language of this minimal automaton.
    pub fn deterministic_term(
        &self,
        terms: &mut Terms,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<TermId, NoForm> {
        self.build(terms, max_size, budget)
            .map_err(|failure| if matches!(failure, Failure::TooLarge) { NoForm::TooLarge } else { NoForm::Impossible })
    }

    /// A deterministic expression that includes the language of this minimal automaton, and little more.
    pub fn deterministic_superset(
        &self,
        terms: &mut Terms,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<TermId, Exhausted> {
        // Each round makes the language larger and adds no state, so the loop ends.
        let mut dfa = self.clone();
        loop {
            let mut added = Vec::new();
            match dfa.build(terms, max_size, budget) {
                Ok(term) => return Ok(term),
                Err(Failure::TooLarge) => return Err(Exhausted),
                Err(Failure::Inconsistent(finals, edge)) => added.extend(finals.into_iter().map(|id| (id, edge))),
                Err(Failure::Gates(gates)) => {
                    let accepting = gates.iter().any(|(id, _)| dfa.states[*id].accepting);
                    let exits = gates
                        .iter()
                        .flat_map(|(id, inside)| dfa.states[*id].edges.iter().filter(|e| !inside.contains(e)));
                    let exits = exits.copied().sorted().dedup().collect_vec();
                    for (id, _) in gates {
                        dfa.states[id].accepting = accepting;
                        added.extend(exits.iter().map(|&edge| (id, edge)));
                    }
                }
            }
            dfa = dfa.with_edges(added, budget)?.minimize(budget)?;
        }
    }

    /// Adds edges. Where a state then has two on one class, their targets become one state.
    fn with_edges(mut self, mut pending: Vec<(usize, (usize, usize))>, budget: &mut Budget) -> Result<Dfa, Exhausted> {
        let mut same = UnionFind::<usize>::new(self.states.len());
        while let Some((source, (class, target))) = pending.pop() {
            budget.spend(1)?;
            let state = &mut self.states[same.find_mut(source)];
            let Some(other) = state.target(class) else {
                state.edges.insert(state.edges.partition_point(|edge| edge.0 < class), (class, target));
                continue;
            };
            let a = same.find_mut(other);
            let b = same.find_mut(target);
            if same.union(a, b) {
                let kept = same.find_mut(a);
                // Of `a` and `b`, this is the one that is not kept.
                let gone = std::mem::take(&mut self.states[a + b - kept]);
                self.states[kept].accepting |= gone.accepting;
                pending.extend(gone.edges.into_iter().map(|edge| (kept, edge)));
            }
        }
        let expand = |&id: &usize, _: &mut Budget| {
            let state = &self.states[id];
            Ok((state.accepting, state.edges.iter().map(|&(class, to)| (class, same.find(to))).collect()))
        };
        Ok(Dfa::explore(self.classes.clone(), same.find(0), budget, expand)?.0)
    }
}
