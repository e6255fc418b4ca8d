//! A model of children in which each name stands once, after Bex, Neven, Schwentick and Vansummeren.
//!
//! The steps from child to child are an automaton. If they are well attested, and just those of an expression in which each
//! name occurs once, that is the model: `(term, definition)+`. Otherwise it is a *chain*, which generalizes from fewer
//! examples: names that can follow each other both ways are one repeated choice, and the choices go in the order that was seen.
//!
//! ```text
//! a b d    a c d    a c c e    give    a, (b | c+), (d | e)
//! ```

use hedgerow_automata::{Budget, Dfa, Occurs, State, Symbol, TermId, Terms, budgets};
use hedgerow_grammar::{OrderedMap, OrderedSet};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::summary::{NameId, Step};

/// The automaton is believed as it is only if each step was taken this often.
const USES_FOR_A_STEP: u64 = 3;
const MOST_NAMES_FOR_AN_AUTOMATON: usize = 50;

/// The symbols of the term are names.
pub(crate) fn model(terms: &mut Terms, steps: &OrderedMap<Step, u64>) -> TermId {
    let names: OrderedSet<NameId> = steps.keys().filter_map(|step| step.1).collect();
    let is_attested = names.len() <= MOST_NAMES_FOR_AN_AUTOMATON && steps.values().all(|&uses| uses >= USES_FOR_A_STEP);
    let chain = chain(terms, &names, steps);
    is_attested
        .then(|| single_occurrence(terms, &names, steps))
        .flatten()
        .filter(|&exact| !terms.plainly_includes(exact, chain))
        .unwrap_or(chain)
}

fn single_occurrence(terms: &mut Terms, names: &OrderedSet<NameId>, steps: &OrderedMap<Step, u64>) -> Option<TermId> {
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

/// The names that can follow each other both ways, in an order that every step keeps.
fn cycles(names: &OrderedSet<NameId>, steps: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(names.len(), steps.len());
    (0..names.len()).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(steps.iter().map(|&(from, to)| (from as u32, to as u32)));
    kosaraju_scc(&graph)
        .into_iter()
        .rev()
        .map(|cycle| cycle.into_iter().map(|node| node.index()).sorted().collect())
        .collect()
}

/// Each link of the chain is a choice of the cycles that are equally far from the start, by the longest way.
fn chain(terms: &mut Terms, names: &OrderedSet<NameId>, steps: &OrderedMap<Step, u64>) -> TermId {
    let index = |name: Option<NameId>| names.get_index_of(&name?);
    let inner = steps.keys().filter_map(|&(from, to)| index(from).zip(index(to))).collect_vec();
    let cycles = cycles(names, &inner);
    let mut cycle_of = vec![0; names.len()];
    cycles.iter().enumerate().for_each(|(number, cycle)| cycle.iter().for_each(|&name| cycle_of[name] = number));
    let mut levels = vec![1; cycles.len()];
    let mut repeats = vec![false; cycles.len()];
    for (from, to) in inner.iter().map(|&(from, to)| (cycle_of[from], cycle_of[to])).sorted() {
        repeats[to] |= from == to;
        levels[to] = levels[to].max(levels[from] + usize::from(from != to));
    }
    let last = levels.iter().copied().max().unwrap_or(0);
    // A link is optional if some step passes over it. Each step adds one for the levels that it passes.
    let mut passing = vec![0_i64; last + 2];
    for &(from, to) in steps.keys() {
        let [from, to] =
            [(from, 0), (to, last + 1)].map(|(name, end)| index(name).map_or(end, |name| levels[cycle_of[name]]));
        if from < to {
            passing[from + 1] += 1;
            passing[to] -= 1;
        }
    }
    let members = (0..cycles.len()).into_group_map_by(|&cycle| levels[cycle]);
    let mut passed_by = 0;
    let link = |level: usize| {
        let member = |&cycle: &usize| {
            let one = terms.one_of(cycles[cycle].iter().map(|&name| names[name] as Symbol));
            terms.repeat(one, if repeats[cycle] { Occurs::PLUS } else { Occurs::ONCE })
        };
        let alternatives = members[&level].iter().map(member).collect_vec();
        let any = terms.choice(alternatives);
        passed_by += passing[level];
        terms.repeat(any, if passed_by > 0 { Occurs::OPTIONAL } else { Occurs::ONCE })
    };
    let links = (1..=last).map(link).collect_vec();
    terms.seq_all(links)
}
