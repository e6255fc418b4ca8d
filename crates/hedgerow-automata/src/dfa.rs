//! Deterministic finite automata over classes of symbols.

use std::hash::Hash;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Budget, Exhausted, OrderedSet, Symbol, TermId, Terms, partition_by_membership};

/// One state of a [`Dfa`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// Whether a word may end here.
    pub accepting: bool,
    /// Pairs of class and target, sorted by class.
    pub edges: Vec<(usize, usize)>,
}

impl State {
    /// Where the class leads.
    pub fn target(&self, class: usize) -> Option<usize> {
        self.edges.binary_search_by_key(&class, |edge| edge.0).ok().map(|index| self.edges[index].1)
    }
}

/// A partial automaton that starts in state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    /// The symbols for which each edge label stands.
    pub classes: Vec<Vec<Symbol>>,
    /// The states; there is at least one.
    pub states: Vec<State>,
}

impl Dfa {
    /// Builds the automaton of any state space, breadth first, and returns it with the states that it met.
    /// `expand` says whether a state accepts, and where each class leads.
    pub fn explore<S: Clone + Eq + Hash>(
        classes: Vec<Vec<Symbol>>,
        start: S,
        budget: &mut Budget,
        mut expand: impl FnMut(&S, &mut Budget) -> Result<(bool, Vec<(usize, S)>), Exhausted>,
    ) -> Result<(Dfa, Vec<S>), Exhausted> {
        let mut seen = OrderedSet::from_iter([start]);
        let mut states = Vec::new();
        while let Some(state) = seen.get_index(states.len()) {
            let (accepting, moves) = expand(state, budget)?;
            budget.spend(1 + moves.len())?;
            let edges = moves.into_iter().map(|(class, next)| (class, seen.insert_full(next).0)).sorted().collect();
            states.push(State { accepting, edges });
        }
        Ok((Dfa { classes, states }, seen.into_iter().collect()))
    }

    /// Runs several terms side by side. Each state comes with what is left of each term.
    pub fn product(
        terms: &mut Terms,
        roots: &[TermId],
        budget: &mut Budget,
    ) -> Result<(Dfa, Vec<Vec<TermId>>), Exhausted> {
        // Symbols that stand in the same leaves have the same derivatives, so one of each class is enough.
        let leaves = terms.leaves(roots);
        let groups = partition_by_membership(leaves.iter().map(|&leaf| terms.symbols_of(leaf)));
        let class_of: FxHashMap<Symbol, usize> =
            groups.iter().enumerate().flat_map(|(class, group)| group.0.iter().map(move |&s| (s, class))).collect();
        let classes = groups.into_iter().map(|group| group.0).collect_vec();
        let letters = classes.iter().map(|class| terms.one_of([class[0]])).collect_vec();
        let mut classes_in = FxHashMap::<TermId, Vec<usize>>::default();
        // Work that was done before is not charged to this budget.
        terms.take_work();
        Self::explore(classes, roots.to_vec(), budget, |state, budget| {
            // Only the classes that can come next are tried. A large model has thousands, and a state has few.
            let mut enabled = Vec::new();
            for leaf in terms.first_leaves_as_work(state) {
                let classes =
                    || terms.symbols_of(leaf).iter().map(|symbol| class_of[symbol]).sorted().dedup().collect();
                enabled.extend_from_slice(classes_in.entry(leaf).or_insert_with(classes));
            }
            let mut moves = Vec::new();
            for class in enabled.into_iter().sorted().dedup() {
                moves.push((class, state.iter().map(|&term| terms.derive(term, letters[class])).collect_vec()));
                budget.spend(terms.take_work())?;
            }
            Ok((state.iter().any(|&term| terms.nullable(term)), moves))
        })
    }

    /// The minimal automaton of a term that has no unordered symbols.
    pub fn of(terms: &mut Terms, root: TermId, budget: &mut Budget) -> Result<Dfa, Exhausted> {
        Self::product(terms, &[root], budget)?.0.minimize(budget)
    }

    /// The same automaton with other accepting states.
    pub fn accepting_where(&self, accepts: impl Fn(usize) -> bool) -> Dfa {
        let states = self.states.iter().enumerate();
        let states = states.map(|(index, state)| State { accepting: accepts(index), edges: state.edges.clone() });
        Dfa { classes: self.classes.clone(), states: states.collect() }
    }

    /// For each state, the edges that end there, as pairs of class and source.
    pub fn incoming(&self) -> Vec<Vec<(usize, usize)>> {
        let mut incoming = vec![Vec::new(); self.states.len()];
        for (source, state) in self.states.iter().enumerate() {
            for &(class, target) in &state.edges {
                incoming[target].push((class, source));
            }
        }
        incoming
    }

    /// For each state, whether an accepting one can be reached from it.
    fn can_accept(&self) -> Vec<bool> {
        let incoming = self.incoming();
        let mut live = self.states.iter().map(|state| state.accepting).collect_vec();
        let mut pending = live.iter().positions(|&live| live).collect_vec();
        while let Some(state) = pending.pop() {
            for &(_, source) in &incoming[state] {
                if !std::mem::replace(&mut live[source], true) {
                    pending.push(source);
                }
            }
        }
        live
    }

    /// The minimal automaton, numbered breadth first and without dead states.
    pub fn minimize(&self, budget: &mut Budget) -> Result<Dfa, Exhausted> {
        let live = self.can_accept();
        let quotient = |state: &State, block: &[usize]| State {
            accepting: state.accepting,
            edges: state.edges.iter().filter(|edge| live[edge.1]).map(|&(class, to)| (class, block[to])).collect(),
        };
        // Moore's algorithm: states stay in one block while they agree on accepting and on the blocks that their edges
        // lead to. Blocks only ever split, so the same number twice means that they are final.
        let mut block = vec![0; self.states.len()];
        let mut count = 0;
        let blocks = loop {
            budget.spend(self.states.iter().map(|state| 1 + state.edges.len() / 4).sum())?;
            let mut blocks = OrderedSet::default();
            let refined = self.states.iter().map(|state| blocks.insert_full(quotient(state, &block)).0).collect_vec();
            if std::mem::replace(&mut count, blocks.len()) == blocks.len() {
                break blocks;
            }
            block = refined;
        };
        let expand = |&state: &usize, _: &mut Budget| Ok((blocks[state].accepting, blocks[state].edges.clone()));
        Ok(Self::explore(self.classes.clone(), block[0], budget, expand)?.0)
    }

    /// One leaf for each target of the edges.
    pub(crate) fn leaves_by_target(&self, terms: &mut Terms, edges: &[(usize, usize)]) -> Vec<(TermId, usize)> {
        let by_target = edges.iter().copied().sorted_by_key(|edge| edge.1).collect_vec();
        let runs = by_target.chunk_by(|a, b| a.1 == b.1);
        runs.map(|run| (terms.one_of(run.iter().flat_map(|edge| &self.classes[edge.0]).copied()), run[0].1)).collect()
    }
}
