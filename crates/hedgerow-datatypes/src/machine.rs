//! Runs a [`Formula`] over classes of characters, one derivative at a time.

use std::rc::Rc;

use hedgerow_automata::{Budget, Dfa, Exhausted, OrderedMap, Symbol, TermId, Terms};
use itertools::Itertools;

use crate::formula::Formula;
use crate::pattern::{Alphabet, CharSet};
use crate::{Whitespace, is_space};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum State {
    Term(TermId),
    All(Vec<State>),
    Any(Vec<State>),
    Not(Box<State>),
    Replacing(Box<State>),
    Collapsing(Place, Box<State>),
    /// A list: its number, what is left of its model, and inside a token, the state of each kind of item.
    List(usize, TermId, Option<Vec<State>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Place {
    Start,
    InWord,
    AfterSpace,
}

const DEAD: State = State::Term(TermId::FAIL);

pub(crate) struct Machine {
    pub alphabet: Alphabet,
    terms: Terms,
    letters: Vec<TermId>,
    spaces: Vec<bool>,
    space: Symbol,
    list_items: Vec<Rc<[State]>>,
    start: State,
}

impl Machine {
    pub fn new(formula: &Formula) -> Machine {
        let sets = formula.regexes().into_iter().flat_map(|regex| regex.leaves()).cloned();
        let alphabet = Alphabet::new(sets.chain([CharSet::single(' ')]).chain(CharSet::escape('s')));
        let mut terms = Terms::default();
        let letters = (0..alphabet.classes.len() as Symbol).map(|class| terms.one_of([class])).collect();
        let spaces =
            alphabet.classes.iter().map(|class| class.ranges().iter().all(|range| is_space(range.0))).collect();
        let space = alphabet.class_of(' ').unwrap_or_default();
        let mut machine = Machine { alphabet, terms, letters, spaces, space, list_items: Vec::new(), start: DEAD };
        machine.start = machine.state(formula);
        machine
    }

    fn state(&mut self, formula: &Formula) -> State {
        match formula {
            Formula::Matches(regex) => {
                State::Term(regex.term(&mut self.terms, &mut |terms, set| terms.one_of(self.alphabet.classes_in(set))))
            }
            Formula::All(parts) => State::All(parts.iter().map(|part| self.state(part)).collect()),
            Formula::Any(parts) => State::Any(parts.iter().map(|part| self.state(part)).collect()),
            Formula::Not(inner) => State::Not(Box::new(self.state(inner))),
            Formula::Normalized(Whitespace::Collapse, inner) => {
                State::Collapsing(Place::Start, Box::new(self.state(inner)))
            }
            Formula::Normalized(_, inner) => State::Replacing(Box::new(self.state(inner))),
            Formula::List(model) => {
                let mut items = Vec::new();
                let model = model.term(&mut self.terms, &mut |terms, item| {
                    items.push(item);
                    terms.one_of([items.len() as Symbol - 1])
                });
                let items = items.into_iter().map(|item| self.state(item)).collect();
                self.list_items.push(items);
                State::List(self.list_items.len() - 1, model, None)
            }
        }
    }

    fn after_token(&mut self, model: TermId, token: &Option<Vec<State>>) -> TermId {
        let Some(items) = token else { return model };
        let matching = (0..).zip(items).filter(|(_, item)| self.accepts(item)).map(|(symbol, _)| symbol).collect_vec();
        let letter = self.terms.one_of(matching);
        self.terms.derive(model, letter)
    }

    fn accepts(&mut self, state: &State) -> bool {
        match state {
            State::Term(term) => self.terms.nullable(*term),
            State::All(parts) => parts.iter().all(|part| self.accepts(part)),
            State::Any(parts) => parts.iter().any(|part| self.accepts(part)),
            State::Not(inner) => !self.accepts(inner),
            State::Replacing(inner) | State::Collapsing(_, inner) => self.accepts(inner),
            State::List(_, model, token) => {
                let left = self.after_token(*model, token);
                self.terms.nullable(left)
            }
        }
    }

    fn step(&mut self, state: &State, class: Symbol, budget: &mut Budget) -> Result<State, Exhausted> {
        budget.spend(1 + self.terms.take_work())?;
        let is_space = self.spaces[class as usize];
        let mut each = |machine: &mut Self, parts: &[State]| -> Result<Vec<State>, Exhausted> {
            parts.iter().map(|part| machine.step(part, class, budget)).collect()
        };
        let next = match state {
            State::Term(term) => State::Term(self.terms.derive(*term, self.letters[class as usize])),
            State::All(parts) => State::All(each(self, parts)?),
            State::Any(parts) => State::Any(each(self, parts)?.into_iter().filter(|part| *part != DEAD).collect()),
            State::Not(inner) => State::Not(Box::new(self.step(inner, class, budget)?)),
            State::Replacing(inner) => {
                State::Replacing(Box::new(self.step(inner, if is_space { self.space } else { class }, budget)?))
            }
            State::Collapsing(Place::InWord, inner) if is_space => State::Collapsing(Place::AfterSpace, inner.clone()),
            State::Collapsing(..) if is_space => state.clone(),
            State::Collapsing(place, inner) => {
                let spaced = (*place == Place::AfterSpace).then(|| self.step(inner, self.space, budget)).transpose()?;
                State::Collapsing(Place::InWord, Box::new(self.step(spaced.as_ref().unwrap_or(inner), class, budget)?))
            }
            State::List(list, model, token) if is_space => State::List(*list, self.after_token(*model, token), None),
            State::List(list, model, Some(items)) => State::List(*list, *model, Some(each(self, items)?)),
            State::List(list, model, None) => {
                let expected = self.terms.first_symbols(&[*model]);
                let starts = (0..).zip(self.list_items[*list].iter());
                let starts = starts
                    .map(|(item, start)| if expected.contains(&item) { start.clone() } else { DEAD })
                    .collect_vec();
                State::List(*list, *model, Some(each(self, &starts)?))
            }
        };
        let dead = match &next {
            State::All(parts) => parts.contains(&DEAD),
            State::Any(parts) => parts.is_empty(),
            State::Replacing(inner) | State::Collapsing(_, inner) => **inner == DEAD,
            State::List(_, model, token) => {
                *model == TermId::FAIL || token.iter().any(|items| items.iter().all(|item| *item == DEAD))
            }
            State::Term(_) | State::Not(_) => false,
        };
        Ok(if dead { DEAD } else { next })
    }

    /// The shortest accepted strings, one for each accepting state, up to `most` of them.
    pub fn examples(&mut self, most: usize, budget: &mut Budget) -> (Vec<String>, Result<(), Exhausted>) {
        let characters = self.alphabet.examples();
        let mut seen = OrderedMap::<State, (usize, char)>::from_iter([(self.start.clone(), (0, ' '))]);
        let mut found = Vec::new();
        for index in 0.. {
            let Some((state, _)) = seen.get_index(index).filter(|_| found.len() < most) else { break };
            let state = state.clone();
            if self.accepts(&state) {
                let path = std::iter::successors(Some(index), |&at| Some(seen[at].0)).take_while(|&at| at > 0);
                found.push(path.map(|at| seen[at].1).collect_vec().into_iter().rev().collect());
            }
            for &(class, character) in &characters {
                match self.step(&state, class, budget) {
                    Ok(DEAD) => {}
                    Ok(next) => _ = seen.entry(next).or_insert((index, character)),
                    Err(exhausted) => return (found, Err(exhausted)),
                }
            }
        }
        (found, Ok(()))
    }

    /// The minimal automaton, over the classes of the alphabet.
    pub fn automaton(&mut self, budget: &mut Budget) -> Result<Dfa, Exhausted> {
        let count = self.alphabet.classes.len();
        let classes = (0..count as Symbol).map(|class| vec![class]).collect();
        let (dfa, _) = Dfa::explore(classes, self.start.clone(), budget, |state, budget| {
            let moves = (0..count).map(|class| Ok((class, self.step(state, class as Symbol, budget)?)));
            let moves = moves.filter_ok(|(_, next)| *next != DEAD).collect::<Result<_, Exhausted>>()?;
            Ok((self.accepts(state), moves))
        })?;
        dfa.minimize(budget)
    }
}
