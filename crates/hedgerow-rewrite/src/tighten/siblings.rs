//! Contexts that include the labels of siblings: those to the left for RCG, and to the right too for URCG.
//!
//! For RCG this is the subset construction on the model's automaton, read by labels. In each state, the competitors
//! that can be read next become one union.
//!
//! For URCG, a competitor joins the union only if the labels still to come can follow it. So the new automaton guesses
//! those labels, up to the set of states from which they are accepted, and checks the guess as it reads on. RCG is the
//! special case with one guess that allows everything.

use hedgerow_analysis::Engine;
use hedgerow_automata::{Dfa, OrderedSet, Symbol};
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Has, Memo, Occurs, OrderedMap, RuleId};
use itertools::Itertools;

use super::class::Class;
use super::letters::Letters;
use super::unions::Unions;
use crate::combine::{LARGEST_TERM, Splitter};
use crate::competition::symbol;
use crate::lift::Lift;

/// States of the unit's automaton, sorted.
type States = Vec<usize>;

/// The automaton of the unit, read by labels. Each label is the classes of the rules that have it.
struct ByLabel<'a> {
    dfa: &'a Dfa,
    labels: Vec<Vec<usize>>,
}

impl ByLabel<'_> {
    fn after(&self, states: &States, label: usize) -> States {
        let moves = states.iter().cartesian_product(&self.labels[label]);
        moves.filter_map(|(&state, &class)| self.dfa.states[state].target(class)).sorted().dedup().collect()
    }

    /// What the labels to the right can say: each set of states from which some suffix is accepted. The first is for
    /// the empty suffix. An edge leads from a suffix to the suffix with one more label in front.
    fn suffixes(&self, budget: &mut Budget) -> Result<(Dfa, Vec<States>), Exhausted> {
        let all = || self.dfa.states.iter();
        Dfa::explore(Vec::new(), all().positions(|state| state.accepting).collect_vec(), budget, |later, budget| {
            budget.spend(self.dfa.states.len() * self.labels.len())?;
            let leads_in = |state: &hedgerow_automata::State, class| {
                state.target(class).is_some_and(|to| later.binary_search(&to).is_ok())
            };
            let before = |classes: &Vec<usize>| {
                all().positions(|state| classes.iter().any(|&class| leads_in(state, class))).collect_vec()
            };
            Ok((true, self.labels.iter().map(before).enumerate().filter(|edge| !edge.1.is_empty()).collect()))
        })
    }
}

/// The unit with each competitor replaced by the union of those that have its context, for RCG or URCG.
pub(super) fn restrain(
    grammar: &mut Grammar,
    engine: &mut Engine,
    unions: &mut Unions,
    unit: ExprId,
    class: Class,
    budget: &mut Budget,
) -> Result<ExprId, Exhausted> {
    let elements = grammar.without(unit, Has::ATTRIBUTES | Has::TEXT | Has::DATA, &mut Memo::default());
    let term = engine.term(grammar, elements);
    let dfa = Dfa::of(&mut engine.terms, term, budget)?;
    let Letters { plain, groups } = Letters::new(grammar, unit, &dfa.classes);
    let labels = plain
        .iter()
        .map(|letter| vec![letter.1])
        .chain(groups.iter().map(|group| group.iter().map(|member| member.1).collect()));
    let by_label = ByLabel { dfa: &dfa, labels: labels.collect() };
    let (longer, suffixes) = if class == Class::Urcg { by_label.suffixes(budget)? } else { any_suffix(&by_label) };
    // The automaton of suffixes reads backwards. Reading forwards takes one label off the front of a suffix.
    let shorter = longer.incoming();

    // A state pairs the states after the labels so far with the suffixes that the types so far have promised.
    let mut classes: OrderedSet<Vec<Symbol>> = plain.iter().map(|letter| letter.0.clone()).collect();
    let mut unions_of = OrderedMap::<RuleId, OrderedSet<RuleId>>::default();
    let mut is_unchanged = true;
    let (mut typed, _) = Dfa::explore(
        Vec::new(),
        (vec![0], (0..suffixes.len()).collect_vec()),
        budget,
        |(states, promised), budget| {
            let mut moves = OrderedMap::<usize, (States, Vec<usize>)>::default();
            for &(label, rest) in promised.iter().flat_map(|&suffix| &shorter[suffix]) {
                budget.spend(states.len())?;
                // Whether a child of this class can be read here, so that the rest of the suffix can follow it.
                let fits = |class: usize| {
                    states
                        .iter()
                        .filter_map(|&state| dfa.states[state].target(class))
                        .any(|to| suffixes[rest].binary_search(&to).is_ok())
                };
                if !by_label.labels[label].iter().any(|&class| fits(class)) {
                    continue;
                }
                // The plain letters come first and keep their numbers. Each union is a new class after them.
                let class = label.checked_sub(plain.len()).map_or(label, |group| {
                    let members =
                        groups[group].iter().filter(|member| fits(member.1)).map(|member| member.0).collect_vec();
                    let union = unions.of(grammar, &members);
                    is_unchanged &= members.len() == 1;
                    members.into_iter().for_each(|member| _ = unions_of.entry(member).or_default().insert(union));
                    classes.insert_full(vec![symbol(union)]).0
                });
                moves.entry(class).or_insert_with(|| (by_label.after(states, label), Vec::new())).1.push(rest);
            }
            moves.values_mut().for_each(|next| next.1 = next.1.iter().copied().sorted().dedup().collect());
            Ok((
                // Suffix 0 is the empty one, so nothing more is promised.
                promised.first() == Some(&0) && states.iter().any(|&state| dfa.states[state].accepting),
                moves.into_iter().collect(),
            ))
        },
    )?;
    if is_unchanged {
        return Ok(unit);
    }
    typed.classes = classes.into_iter().collect();
    let mut result = typed.minimize(budget)?.term(&mut engine.terms, LARGEST_TERM, budget)?;
    let widened = grammar.map_elements(unit, &mut Memo::default(), |grammar, rule| {
        Some(grammar.any_of(unions_of.get(&rule)?.iter().copied()))
    });
    if elements != unit {
        // Put back the attributes and the text, which may depend on the children.
        let whole = engine.term(grammar, widened);
        let others =
            engine.terms.symbols(&[whole]).into_iter().filter(|&symbol| Engine::rule(symbol).is_none()).collect_vec();
        let others = engine.terms.one_of(others);
        let free = engine.terms.repeat(others, Occurs::STAR);
        let constraint = engine.terms.interleave([result, free]);
        result = Splitter { grammar, engine, budget }.constrain_children(whole, constraint)?;
    }
    Ok(Lift::new(engine, grammar, &[widened], |_| true).expr(engine, grammar, result))
}

/// The view of a class that does not look right: one suffix, which allows everything.
fn any_suffix(by_label: &ByLabel<'_>) -> (Dfa, Vec<States>) {
    let state = hedgerow_automata::State {
        accepting: true,
        edges: (0..by_label.labels.len()).map(|label| (label, 0)).collect(),
    };
    (Dfa { classes: Vec::new(), states: vec![state] }, vec![(0..by_label.dfa.states.len()).collect()])
}
