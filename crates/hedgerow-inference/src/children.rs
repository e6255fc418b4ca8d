//! A model of children in which each name stands once, after Bex, Neven, Schwentick and Vansummeren.
//!
//! The steps from child to child form an automaton. If each step was seen often, and they are just the steps of an
//! expression in which each name occurs once, that is the model: `(term, definition)+`. Otherwise the model is a
//! *chain*, which generalizes from fewer examples: names that can follow each other both ways are one repeated choice,
//! and the choices go in the order that was seen.

use hedgerow_automata::{Budget, Dfa, Occurs, State, Symbol, TermId, Terms, budgets};
use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::summary::{NameId, Transition};

/// The automaton is believed as it is only if each step was taken this often.
const USES_FOR_A_STEP: u64 = 3;
/// With more names, the model is always a chain, as turning an automaton into an expression soon gets dear.
const MAX_NAMES_FOR_AN_AUTOMATON: usize = 50;

/// The model for the children that took these steps, each so often. The symbols of the term are names.
pub(crate) fn model(terms: &mut Terms, steps: &OrderedMap<Transition, u64>) -> TermId {
    let names: OrderedSet<NameId> = steps.keys().filter_map(|step| step.1).collect();
    let is_attested = names.len() <= MAX_NAMES_FOR_AN_AUTOMATON && steps.values().all(|&uses| uses >= USES_FOR_A_STEP);
    let chain = chain(terms, &names, steps);
    // Where the two say the same, the chain is the plainer.
    is_attested
        .then(|| single_occurrence(terms, &names, steps))
        .flatten()
        .filter(|&exact| !terms.plainly_includes(exact, chain))
        .unwrap_or(chain)
}

/// The expression with just these steps in which each name occurs once, if one is found.
fn single_occurrence(
    terms: &mut Terms,
    names: &OrderedSet<NameId>,
    steps: &OrderedMap<Transition, u64>,
) -> Option<TermId> {
    // State 0 is the start, and each name has the state that follows it.
    let mut states = vec![State::default(); names.len() + 1];
    for &(from, to) in steps.keys() {
        let state = &mut states[from.and_then(|name| names.get_index_of(&name)).map_or(0, |at| at + 1)];
        state.accepting |= to.is_none();
        state.edges.extend(to.and_then(|name| names.get_index_of(&name)).map(|at| (at, at + 1)));
    }
    states.iter_mut().for_each(|state| state.edges.sort_unstable());
    let budget = &mut Budget::new(budgets::INFERRED_MODEL);
    let automaton = Dfa { classes: names.iter().map(|&name| vec![name as Symbol]).collect(), states };
    let term = automaton.minimize(budget).ok()?.deterministic_term(terms, 2 * names.len(), budget).ok()?;
    (occurrences(terms, term) == names.len()).then_some(term)
}

fn occurrences(terms: &Terms, term: TermId) -> usize {
    terms.symbols_of(term).len() + terms.parts(term).into_iter().map(|part| occurrences(terms, part)).sum::<usize>()
}

/// The strongly connected components: the sets of names that can follow each other both ways, in topological order.
fn components(names: &OrderedSet<NameId>, steps: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(names.len(), steps.len());
    (0..names.len()).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(steps.iter().map(|&(from, to)| (from as u32, to as u32)));
    kosaraju_scc(&graph)
        .into_iter()
        .rev()
        .map(|component| component.into_iter().map(|node| node.index()).sorted().collect())
        .collect()
}

/// Each link of the chain is a choice of the components that are equally far from the start, by the longest path.
fn chain(terms: &mut Terms, names: &OrderedSet<NameId>, steps: &OrderedMap<Transition, u64>) -> TermId {
    let index = |name: Option<NameId>| names.get_index_of(&name?);
    let inner = steps.keys().filter_map(|&(from, to)| index(from).zip(index(to))).collect_vec();
    let components = components(names, &inner);
    let mut component_of = vec![0; names.len()];
    components
        .iter()
        .enumerate()
        .for_each(|(number, component)| component.iter().for_each(|&name| component_of[name] = number));
    let mut levels = vec![1; components.len()];
    let mut repeats = vec![false; components.len()];
    // The components are in topological order, so a level is final before a step leaves it.
    for (from, to) in inner.iter().map(|&(from, to)| (component_of[from], component_of[to])).sorted() {
        repeats[to] |= from == to;
        levels[to] = levels[to].max(levels[from] + usize::from(from != to));
    }
    let last = levels.iter().copied().max().unwrap_or(0);
    // A link is optional if some step passes over it. The sum of `passing` up to a level is the number of such steps.
    let mut passing = vec![0_i64; last + 2];
    for &(from, to) in steps.keys() {
        let [from, to] =
            [(from, 0), (to, last + 1)].map(|(name, end)| index(name).map_or(end, |name| levels[component_of[name]]));
        if from < to {
            passing[from + 1] += 1;
            passing[to] -= 1;
        }
    }
    let members = (0..components.len()).into_group_map_by(|&component| levels[component]);
    let mut passed_by = 0;
    let link = |level: usize| {
        let member = |&component: &usize| {
            let one = terms.one_of(components[component].iter().map(|&name| names[name] as Symbol));
            terms.repeat(one, if repeats[component] { Occurs::PLUS } else { Occurs::ONCE })
        };
        let alternatives = members[&level].iter().map(member).collect_vec();
        let any = terms.choice(alternatives);
        passed_by += passing[level];
        terms.repeat(any, if passed_by > 0 { Occurs::OPTIONAL } else { Occurs::ONCE })
    };
    let links = (1..=last).map(link).collect_vec();
    terms.seq_all(links)
}
