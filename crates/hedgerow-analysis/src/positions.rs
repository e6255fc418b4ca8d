//! The automaton of a model in which each occurrence of an element is a symbol of its own. It shows where a model is
//! not deterministic.

use hedgerow_automata::{Budget, Dfa, Exhausted, TermId, Terms, budgets};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NamesId, RuleId};
use itertools::Itertools;

/// A model with more leaves gets no automaton. Positions cannot be shared as named groups are.
const MOST_POSITIONS: usize = 20_000;

/// A model's automaton over positions.
#[derive(Debug)]
pub struct Positions {
    /// For each state: whether it accepts, and its edges as pairs of rule and target. State 0 is the start, and the
    /// states are in the order of their distance from it.
    pub(crate) states: Vec<(bool, Vec<(RuleId, usize)>)>,
}

/// The term in which each occurrence of an element has a new symbol. `rules` gets the rule of each.
fn marked(grammar: &Grammar, id: ExprId, terms: &mut Terms, rules: &mut Vec<RuleId>) -> TermId {
    if !grammar.has(id, Has::ELEMENTS) {
        return TermId::EMPTY;
    }
    let parts = grammar.operands(id).iter().map(|&part| marked(grammar, part, terms, rules)).collect_vec();
    match grammar[id] {
        Expr::Element(rule) => {
            rules.push(rule);
            terms.one_of([rules.len() as u32 - 1])
        }
        Expr::Choice(_) => terms.choice(parts),
        Expr::Interleave(_) => terms.interleave(parts),
        Expr::Repeat(_, occurs) => terms.repeat(parts[0], occurs),
        _ => terms.seq_all(parts),
    }
}

impl Positions {
    /// The automaton of the model's elements, unless it is too large.
    pub fn of(grammar: &Grammar, model: ExprId) -> Result<Self, Exhausted> {
        if grammar.size(model) > MOST_POSITIONS {
            return Err(Exhausted);
        }
        let mut terms = Terms::default();
        let mut rules = Vec::new();
        let term = marked(grammar, model, &mut terms, &mut rules);
        let dfa = Dfa::of(&mut terms, term, &mut Budget::new(budgets::POSITION_AUTOMATON))?;
        let classes = &dfa.classes;
        let rules = &rules;
        let edges = |&(class, target): &(usize, usize)| {
            classes[class].iter().map(move |&position| (rules[position as usize], target))
        };
        Ok(Self {
            states: dfa
                .states
                .iter()
                .map(|state| (state.accepting, state.edges.iter().flat_map(edges).collect()))
                .collect(),
        })
    }

    /// For each edge of the state, whether another can read the same name.
    pub(crate) fn conflicts(&self, grammar: &Grammar, state: usize) -> Vec<bool> {
        let edges = &self.states[state].1;
        let counts = edges.iter().map(|edge| grammar[edge.0].label).counts();
        // Two single names conflict only if they are equal, so only name classes need to be tried against the rest.
        let classes = edges
            .iter()
            .map(|edge| grammar[edge.0].label)
            .filter(|&label| grammar[label].single().is_none())
            .collect_vec();
        let meets = |label: NamesId, other: NamesId| label != other && grammar[label].overlaps(&grammar[other]);
        let conflicts = |label| {
            counts[&label] > 1
                || if classes.contains(&label) {
                    counts.keys().any(|&other| meets(label, other))
                } else {
                    classes.iter().any(|&other| meets(label, other))
                }
        };
        edges.iter().map(|edge| conflicts(grammar[edge.0].label)).collect()
    }

    /// A shortest run of children whose last can match two positions.
    pub fn shortest_conflict(&self, grammar: &Grammar) -> Option<Vec<RuleId>> {
        let (mut state, edge) = (0..self.states.len())
            .find_map(|state| Some((state, self.conflicts(grammar, state).iter().position(|&clash| clash)?)))?;
        let mut run = vec![self.states[state].1[edge].0];
        // The first state with an edge to this one is nearer to the start.
        while state > 0 {
            let (source, rule) = self
                .states
                .iter()
                .enumerate()
                .find_map(|(source, (_, edges))| Some((source, edges.iter().find(|edge| edge.1 == state)?.0)))?;
            run.push(rule);
            state = source;
        }
        run.reverse();
        Some(run)
    }
}
