//! From any grammar to an equal GRCG, by maximal boxes.
//!
//! A word over sets of competitors is a box if every way of picking one member from each set is in the model. No two
//! maximal boxes differ in just one place, since their union would be a larger box.
//!
//! Let `a` and `b` compete. In `(a, a) | (a, b) | (b, a)` the maximal boxes are `{a}, {a, b}` and `{a, b}, {a}`. With a
//! union for each set, the model becomes `(a, a-or-b) | (a-or-b, a)`.

use hedgerow_analysis::Engine;
use hedgerow_automata::{Dfa, TermId};
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, RuleId};
use itertools::Itertools;

use super::letters::Letters;
use super::unions::Unions;
use crate::combine::{LARGEST_TERM, Splitter};
use crate::competition::symbol;
use crate::lift::Lift;

/// Each subset of a group of competitors is a letter, so a group with more classes than this is given up.
const MOST_COMPETITORS: usize = 12;

/// A set of competitors, or a class of symbols that have none.
struct BoxLetter {
    /// The classes of the unit's automaton that it stands for.
    classes: Vec<usize>,
    /// The classes that could be added to it.
    spare: Vec<usize>,
    /// The competitors in those classes.
    rules: Vec<RuleId>,
}

/// The unit as the language of its maximal boxes, taken separately for each set of attributes.
pub(super) fn maximal_boxes(
    grammar: &mut Grammar,
    engine: &mut Engine,
    unions: &mut Unions,
    unit: ExprId,
    budget: &mut Budget,
) -> Result<ExprId, Exhausted> {
    let whole = engine.term(grammar, unit);
    let result = Splitter { grammar, engine, budget }
        .map_children(whole, &mut |splitter, children| of_children(splitter, unions, unit, children))?;
    Ok(if result == whole { unit } else { Lift::new(engine, grammar, &[unit], |_| true).expr(engine, grammar, result) })
}

fn of_children(
    splitter: &mut Splitter<'_>,
    unions: &mut Unions,
    unit: ExprId,
    children: TermId,
) -> Result<TermId, Exhausted> {
    let Splitter { grammar, engine, budget } = splitter;
    let dfa = Dfa::of(&mut engine.terms, children, budget)?;
    let Letters { plain, groups } = Letters::new(grammar, unit, &dfa.classes);
    let mut letters = plain
        .iter()
        .map(|letter| BoxLetter { classes: vec![letter.1], spare: Vec::new(), rules: Vec::new() })
        .collect_vec();
    for group in &groups {
        let all = group.iter().map(|member| member.1).unique().collect_vec();
        if all.len() > MOST_COMPETITORS {
            return Err(Exhausted);
        }
        letters.extend(all.iter().copied().powerset().skip(1).map(|classes| BoxLetter {
            spare: all.iter().copied().filter(|class| !classes.contains(class)).collect(),
            rules: group.iter().filter(|member| classes.contains(&member.1)).map(|member| member.0).collect(),
            classes,
        }));
    }
    // The states after every pick from these classes. If one pick leads nowhere, the word is no box.
    let after = |states: &[usize], classes: &[usize]| {
        let moves = states.iter().cartesian_product(classes).map(|(&state, &class)| dfa.states[state].target(class));
        moves.collect::<Option<Vec<_>>>().map(|targets| targets.into_iter().sorted().dedup().collect_vec())
    };
    let accepts = |states: &[usize]| states.iter().all(|&state| dfa.states[state].accepting);
    // A state has the states of all picks so far, and the same for each box that is one member larger.
    let (boxes, _) =
        Dfa::explore(Vec::new(), (vec![0], Vec::<Vec<usize>>::new()), budget, |(states, larger), budget| {
            budget.spend(letters.len() * states.len() * (1 + larger.len()))?;
            let step = |letter: &BoxLetter| {
                let next = after(states, &letter.classes)?;
                let here =
                    letter.spare.iter().filter_map(|&spare| after(states, &[&letter.classes[..], &[spare]].concat()));
                let larger = larger
                    .iter()
                    .filter_map(|states| after(states, &letter.classes))
                    .chain(here)
                    .sorted()
                    .dedup()
                    .collect_vec();
                // A larger box that is in the same states will be accepted whenever this one is.
                (!larger.contains(&next)).then_some((next, larger))
            };
            let moves = letters.iter().enumerate().filter_map(|(index, letter)| Some((index, step(letter)?))).collect();
            Ok((accepts(states) && !larger.iter().any(|states| accepts(states)), moves))
        })?;
    let mut boxes = boxes.minimize(budget)?;
    let used = boxes.states.iter().flat_map(|state| &state.edges).map(|edge| edge.0).sorted().dedup().collect_vec();
    // No box has two competitors in one place, so the model was in the class already.
    if used.iter().all(|&letter| letters[letter].rules.len() <= 1) {
        return Ok(children);
    }
    // Unions are made only now, so that the letters which no maximal box uses get no rule.
    boxes.classes = plain.into_iter().map(|letter| letter.0).pad_using(letters.len(), |_| Vec::new()).collect();
    for letter in used.into_iter().filter(|&letter| !letters[letter].rules.is_empty()) {
        boxes.classes[letter] = vec![symbol(unions.of(grammar, &letters[letter].rules))];
    }
    boxes.term(&mut engine.terms, LARGEST_TERM, budget)
}
