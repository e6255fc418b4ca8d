//! One question about an element's attributes and children, as an automaton that reads them in order.
//!
//! The construction is the tableau of temporal logic. A *proposition* is a test that a child passes or fails by itself,
//! and a child's *class* is the set of propositions that it passes. A *modality* looks at siblings. For
//! `b[preceding-sibling::a][following-sibling::c]` the propositions are `b`, `a` and `c`, and there are two modalities.
//! What a backward modality says is remembered from the children so far. What a forward one says is guessed, and
//! checked against the children that come. Just one guess survives each word, so the subset construction gives an
//! automaton that answers both yes and no.

use hedgerow_automata::{Budget, Dfa, Exhausted, OrderedSet};
use itertools::Itertools;

use super::name_filter::NameFilter;
use crate::{Amount, Axis, Condition};

/// Each proposition doubles the classes.
const MAX_PROPOSITIONS: usize = 8;
/// Each modality may double the states, or the guesses in each state.
const MAX_MODALITIES: usize = 8;
/// The automaton has a state for each number up to the bound of a count.
const MAX_COUNT: u64 = 300;

/// A test of one child, in terms of propositions and modalities by their numbers.
enum Test {
    Proposition(usize),
    Modality(usize),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    /// Both arguments are sets of bits: the propositions that the child passes, and the modalities that hold at it.
    fn holds(&self, class: usize, modalities: usize) -> bool {
        match self {
            Test::Proposition(proposition) => class >> proposition & 1 == 1,
            Test::Modality(modality) => modalities >> modality & 1 == 1,
            Test::Not(inner) => !inner.holds(class, modalities),
            Test::All(parts) => parts.iter().all(|part| part.holds(class, modalities)),
            Test::Any(parts) => parts.iter().any(|part| part.holds(class, modalities)),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Backward,
    Forward,
}

/// Whether the nearest sibling in one direction that passes `stop` also passes `then`. False if there is no such
/// sibling.
struct Modality {
    direction: Direction,
    stop: Test,
    then: Test,
}

#[derive(Default)]
struct Tableau {
    propositions: OrderedSet<Condition>,
    modalities: Vec<Modality>,
}

fn looks_sideways(test: &Condition) -> bool {
    test.atoms().into_iter().any(|atom| matches!(atom, Condition::Has(axis, _) if axis.is_sideways()))
}

/// What is left of a test for a text node: only what it asks of the siblings.
pub(super) fn for_text(test: &Condition) -> Condition {
    test.map_atoms(&mut |atom| match atom {
        Condition::Has(axis, _) if axis.is_sideways() => None,
        _ => Some((*atom == Condition::IsText).into()),
    })
}

impl Tableau {
    /// Translates a test, and adds its propositions and modalities.
    fn test(&mut self, test: &Condition) -> Result<Test, Exhausted> {
        Ok(match test {
            _ if test.constant() == Some(true) => Test::All(Vec::new()),
            _ if test.constant() == Some(false) => Test::Any(Vec::new()),
            _ if !looks_sideways(test) => Test::Proposition(self.propositions.insert_full(test.clone()).0),
            // What is asked of the child itself stays together, as its name may guard a test of its value.
            Condition::All(parts) => {
                let (beside, own): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(looks_sideways);
                Test::All([Condition::all(own)].iter().chain(&beside).map(|part| self.test(part)).try_collect()?)
            }
            Condition::Any(parts) => Test::Any(parts.iter().map(|part| self.test(part)).try_collect()?),
            Condition::Not(inner) => Test::Not(Box::new(self.test(inner)?)),
            Condition::Kind(_, inner) => self.test(inner)?,
            Condition::Has(axis, inner) => {
                let outer_modalities = self.modalities.len();
                let is_nearest = matches!(axis, Axis::Next | Axis::Previous);
                let stop = if is_nearest { self.test(&Condition::any_name())? } else { self.test(inner)? };
                let then = if is_nearest { self.test(inner)? } else { Test::All(Vec::new()) };
                let is_forward = matches!(axis, Axis::Following | Axis::Next);
                let direction = if is_forward { Direction::Forward } else { Direction::Backward };
                // What is remembered must not rest on a guess, so a backward test cannot hold a forward one.
                if !is_forward
                    && self.modalities[outer_modalities..]
                        .iter()
                        .any(|modality| modality.direction == Direction::Forward)
                {
                    return Err(Exhausted);
                }
                self.modalities.push(Modality { direction, stop, then });
                Test::Modality(self.modalities.len() - 1)
            }
            _ => return Err(Exhausted),
        })
    }

    /// What the modalities of one direction say at the neighbour that looks toward this child: the next sibling for the
    /// backward ones, and the previous for the forward ones. `modalities` is what all of them say at this child.
    fn past(&self, direction: Direction, class: usize, modalities: usize) -> usize {
        let holds = |(number, modality): &(usize, &Modality)| match modality.stop.holds(class, modalities) {
            true => modality.then.holds(class, modalities),
            false => modalities >> number & 1 == 1,
        };
        let own = self.modalities.iter().enumerate().filter(|modality| modality.1.direction == direction);
        own.filter(holds).map(|modality| 1 << modality.0).sum()
    }
}

/// The test of a child that has just this many elements on one side.
fn with_elements_beside(count: u8, nearest: Axis) -> Condition {
    let edge = !Condition::has(nearest, Condition::any_name());
    (0..count).fold(edge, |inner, _| Condition::has(nearest, Condition::all([Condition::any_name(), inner])))
}

/// The automaton of an atom. It is deterministic and complete, and starts in state 0.
pub(super) struct AtomAutomaton {
    /// The test of the attributes that count.
    pub attributes: Condition,
    pub propositions: Vec<Condition>,
    /// The amount, if all that matters is how many pass a test of their own. A child's class is then 0 or 1, as an
    /// attribute's always is.
    pub amount: Option<Amount>,
    /// The nodes that may change its state.
    pub concerns: NameFilter,
    /// For each state, where each class leads.
    next: Vec<Vec<usize>>,
    accepting: Vec<bool>,
    /// For the answers no and yes, the states from which they can still be given.
    can_answer: [Vec<bool>; 2],
}

impl AtomAutomaton {
    /// The automaton of a [`Condition::Has`], a [`Condition::Inside`] or a [`Condition::Count`].
    pub fn new(atom: &Condition, budget: &mut Budget) -> Result<Self, Exhausted> {
        let some = Amount::Within(hedgerow_grammar::Occurs::PLUS);
        let placed = |test: &Condition, place| Condition::all([Condition::any_name(), test.clone(), place]);
        // Every atom is a count of the attributes and the children that pass a test.
        let (attributes, children, amount) = match atom {
            Condition::Count(count) => (count.attributes.clone(), count.children.clone(), count.amount),
            Condition::Has(Axis::Attribute, test) => ((**test).clone(), Condition::FALSE, some),
            Condition::Has(axis, test) => {
                let children = match *axis {
                    Axis::Child => (**test).clone(),
                    Axis::Nth(count) => placed(test, with_elements_beside(count, Axis::Previous)),
                    Axis::NthLast(count) => placed(test, with_elements_beside(count, Axis::Next)),
                    // A child is such a descendant, or has one. The latter cuts the child's rule by this very atom.
                    Axis::Descendant => Condition::any([(**test).clone(), atom.clone()]),
                    _ => return Err(Exhausted),
                };
                (Condition::FALSE, children, some)
            }
            Condition::Inside(inside) => {
                let (passed, wanted) = (Condition::named(inside.0.clone()), inside.1.clone());
                (Condition::FALSE, Condition::any([wanted, Condition::all([passed, atom.clone()])]), some)
            }
            _ => return Err(Exhausted),
        };
        // Comments cut text into any number of nodes, so text can be neither counted nor beside other text.
        let meets_text = |test: &Condition| for_text(test) != Condition::FALSE;
        let is_beside_text = |test: &Condition| for_text(test).steps().into_iter().any(|step| meets_text(step.1));
        let mut tests = children.steps().into_iter().map(|step| step.1).chain([&children]);
        if (meets_text(&children) && amount != some) || tests.any(is_beside_text) {
            return Err(Exhausted);
        }
        drop(tests);
        let mut tableau = Tableau::default();
        let is_plain_count = !looks_sideways(&children);
        let test = if is_plain_count {
            Test::Proposition(tableau.propositions.insert_full(children).0)
        } else {
            tableau.test(&children)?
        };
        // Attributes have no order, so they can be read only by an automaton that does nothing but count.
        let mixes_attributes_and_order = !is_plain_count && attributes != Condition::FALSE;
        if tableau.propositions.len() > MAX_PROPOSITIONS
            || tableau.modalities.len() > MAX_MODALITIES
            || mixes_attributes_and_order
        {
            return Err(Exhausted);
        }
        let dfa = determinized(&tableau, &test, amount, budget)?;
        // A dead state makes the automaton complete.
        let dead = dfa.states.len();
        let classes = 0..1 << tableau.propositions.len();
        let row = |state: &hedgerow_automata::State| {
            classes.clone().map(|class| state.target(class).unwrap_or(dead)).collect()
        };
        let next: Vec<Vec<usize>> =
            dfa.states.iter().map(row).chain([classes.clone().map(|_| dead).collect()]).collect();
        let accepting = dfa.states.iter().map(|state| state.accepting).chain([false]).collect_vec();
        let can_answer =
            [false, true].map(|answer| leading_to(&next, accepting.iter().map(|&one| one == answer).collect()));
        let propositions = tableau.propositions.into_iter().collect_vec();
        let amount = is_plain_count.then_some(amount);
        let mut automaton =
            Self { attributes, propositions, amount, concerns: NameFilter::ALL, next, accepting, can_answer };
        // A node that passes no test is of the class 0.
        if automaton.ignores(0) {
            let of_children = automaton.propositions.iter().map(NameFilter::of_test);
            automaton.concerns = of_children.fold(NameFilter::of_test(&automaton.attributes), NameFilter::or);
        }
        Ok(automaton)
    }

    pub fn after(&self, state: usize, class: usize) -> usize {
        self.next[state][class]
    }

    pub fn answer(&self, state: usize) -> bool {
        self.accepting[state]
    }

    pub fn may_answer(&self, state: usize, answer: bool) -> bool {
        self.can_answer[usize::from(answer)][state]
    }

    /// Whether nothing that comes can change the state.
    pub fn is_final(&self, state: usize) -> bool {
        self.next[state].iter().all(|&next| next == state)
    }

    /// Whether nodes of these classes lead to the same state in any order, from one state on.
    pub fn commute(&self, classes: &[usize], from: usize) -> bool {
        let mut states = OrderedSet::from_iter([from]);
        for next in 0.. {
            let Some(&state) = states.get_index(next) else { break };
            let after = |first, second| self.after(self.after(state, first), second);
            if classes.iter().array_combinations().any(|[&one, &other]| after(one, other) != after(other, one)) {
                return false;
            }
            states.extend(classes.iter().map(|&class| self.after(state, class)));
        }
        true
    }

    /// Whether a node of the class changes no state.
    pub fn ignores(&self, class: usize) -> bool {
        self.next.iter().enumerate().all(|(state, row)| row[class] == state)
    }
}

/// The states from which one of these can be reached.
fn leading_to(next: &[Vec<usize>], mut states: Vec<bool>) -> Vec<bool> {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for state in (0..next.len()).rev() {
            if !states[state] && next[state].iter().any(|&target| states[target]) {
                states[state] = true;
                has_grown = true;
            }
        }
    }
    states
}

/// The minimal automaton for "the number of children that pass the test is within the amount".
fn determinized(tableau: &Tableau, test: &Test, amount: Amount, budget: &mut Budget) -> Result<Dfa, Exhausted> {
    // Counting stops at the first number beyond which the answer no longer changes.
    let highest = match amount {
        Amount::Within(occurs) => occurs.max.map_or(occurs.min, |max| max.saturating_add(1)),
        Amount::Even => 1,
    };
    if highest > MAX_COUNT {
        return Err(Exhausted);
    }
    let one_more = |count: u64| if amount == Amount::Even { 1 - count } else { highest.min(count + 1) };
    let is_right = |count: u64| match amount {
        Amount::Within(occurs) => occurs.min <= count && occurs.max.is_none_or(|max| count <= max),
        Amount::Even => count == 0,
    };
    let forward: usize = tableau
        .modalities
        .iter()
        .positions(|modality| modality.direction == Direction::Forward)
        .map(|modality| 1 << modality)
        .sum();
    let guesses = (0..=forward).filter(|guess| guess & !forward == 0).collect_vec();
    // A state has what the backward modalities say, and for each guess of the forward ones that is still possible, a
    // count.
    let start = (0, guesses.iter().map(|&guess| (guess, 0)).collect_vec());
    let (dfa, _) = Dfa::explore(Vec::new(), start, budget, |(backward, counts), budget| {
        budget.spend(guesses.len() << tableau.propositions.len())?;
        let after = |class| {
            let advance = |&guess: &usize| {
                let modalities = backward | guess;
                // This child and the guess at it fix what the guess before it must have been.
                let earlier = tableau.past(Direction::Forward, class, modalities);
                let &(_, count) = counts.iter().find(|entry| entry.0 == earlier)?;
                Some((guess, if test.holds(class, modalities) { one_more(count) } else { count }))
            };
            (
                class,
                (tableau.past(Direction::Backward, class, *backward), guesses.iter().filter_map(advance).collect_vec()),
            )
        };
        // After the last child, no forward modality holds.
        let accepts = counts.iter().any(|&(guess, count)| guess == 0 && is_right(count));
        Ok((accepts, (0..1 << tableau.propositions.len()).map(after).collect()))
    })?;
    dfa.minimize(budget)
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;

    use super::*;

    fn named(letter: char) -> Condition {
        Condition::named(Name::new("", letter.to_string()).into())
    }

    fn answer(atom: &Condition, word: &str) -> bool {
        let automaton = AtomAutomaton::new(atom, &mut Budget::new(100_000)).unwrap();
        let class = |letter| {
            let name = Name::new("", format!("{letter}")).into();
            automaton
                .propositions
                .iter()
                .positions(|proposition| proposition.for_names(&name) == Condition::TRUE)
                .map(|proposition| 1 << proposition)
                .sum()
        };
        automaton.answer(word.chars().fold(0, |state, letter| automaton.after(state, class(letter))))
    }

    #[test]
    fn modalities_look_both_ways() {
        let beside = [Condition::has(Axis::Preceding, named('a')), Condition::has(Axis::Next, named('c'))];
        let atom = Condition::has(Axis::Child, Condition::all([named('b')].into_iter().chain(beside)));
        let words = ["abc", "adbc", "bc", "abdc", "abbc", ""];
        assert_eq!(words.map(|word| answer(&atom, word)), [true, true, false, false, true, false]);
    }

    #[test]
    fn a_place_is_counted_from_the_end() {
        let atom = Condition::has(Axis::NthLast(1), named('a'));
        assert_eq!(["ab", "bab", "ba", "a", "abb"].map(|word| answer(&atom, word)), [true, true, false, false, false]);
    }
}
