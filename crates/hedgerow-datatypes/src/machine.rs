//! Runs a [`Formula`] over classes of characters, one derivative at a time.
//!
//! A state has the structure of its formula, with what is left of each expression in its place. For the formula "`a+`
//! and not `aa`", the state after one `a` is "`a*` and not `a`". So the product automaton is built only as far as a search goes.

use std::rc::Rc;

use hedgerow_automata::{Budget, Dfa, Exhausted, OrderedMap, Symbol, TermId, Terms};
use itertools::Itertools;

use crate::formula::Formula;
use crate::pattern::{Alphabet, CharSet};
use crate::{Whitespace, is_space};

/// States are interned, so that a part which many of them share moves just once.
type StateId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum State {
    Term(TermId),
    All(Rc<[StateId]>),
    Any(Rc<[StateId]>),
    Not(StateId),
    /// The inner state sees a space for each tab and line end.
    Replacing(StateId),
    /// The inner state sees the collapsed text.
    Collapsing(Spacing, StateId),
    /// A list: its number, what is left of its model, and inside a token, the state of each kind of item.
    List(usize, TermId, Option<Rc<[StateId]>>),
}

/// Where collapsing stands. A space is passed on only once a further word follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Spacing {
    Start,
    InWord,
    AfterSpace,
}

/// The state from which nothing is accepted.
const DEAD: StateId = 0;
/// A move that has not been computed.
const NOT_YET: StateId = StateId::MAX;
/// What a new state costs, in look-ups of a known move.
const STEPS_FOR_A_STATE: usize = 10;

pub(crate) struct Machine {
    pub alphabet: Alphabet,
    terms: Terms,
    /// The term that matches each class.
    letters: Vec<TermId>,
    /// Whether each class is whitespace.
    spaces: Vec<bool>,
    space: Symbol,
    /// For each list, the first state of each kind of item.
    list_items: Vec<Rc<[StateId]>>,
    /// Each state, with whether it accepts.
    states: OrderedMap<State, bool>,
    /// For each state, a row with its move on each class.
    moves: Vec<StateId>,
    start: StateId,
}

impl Machine {
    pub fn new(formula: &Formula) -> Machine {
        let sets = formula.regexes().into_iter().flat_map(|regex| regex.leaves()).cloned();
        // Whitespace gets classes of its own, since normalizing and lists tell it apart.
        let alphabet = Alphabet::new(sets.chain([CharSet::single(' ')]).chain(CharSet::escape('s')));
        let mut terms = Terms::default();
        let letters = (0..alphabet.classes.len() as Symbol).map(|class| terms.one_of([class])).collect();
        let spaces =
            alphabet.classes.iter().map(|class| class.ranges().iter().all(|range| is_space(range.0))).collect();
        let mut machine = Machine {
            space: alphabet.class_of(' ').expect("XML allows a space"),
            states: OrderedMap::from_iter([(State::Term(TermId::FAIL), false)]),
            moves: vec![DEAD; alphabet.classes.len()],
            list_items: Vec::new(),
            start: DEAD,
            alphabet,
            terms,
            letters,
            spaces,
        };
        machine.start = machine.state(formula);
        machine
    }

    fn state(&mut self, formula: &Formula) -> StateId {
        let state = match formula {
            Formula::Matches(regex) => {
                State::Term(regex.term(&mut self.terms, &mut |terms, set| terms.one_of(self.alphabet.classes_in(set))))
            }
            Formula::All(parts) => State::All(parts.iter().map(|part| self.state(part)).collect()),
            Formula::Any(parts) => State::Any(parts.iter().map(|part| self.state(part)).collect()),
            Formula::Not(inner) => State::Not(self.state(inner)),
            Formula::Normalized(Whitespace::Collapse, inner) => State::Collapsing(Spacing::Start, self.state(inner)),
            Formula::Normalized(_, inner) => State::Replacing(self.state(inner)),
            Formula::List(model) => {
                let mut items = Vec::new();
                let model = model.term(&mut self.terms, &mut |terms, item| {
                    items.push(item);
                    terms.one_of([items.len() as Symbol - 1])
                });
                let items: Rc<[_]> = items.into_iter().map(|item| self.state(item)).collect();
                // Equal lists then have equal states.
                let known = self.list_items.iter().position(|known| *known == items);
                self.list_items.extend(known.is_none().then_some(items));
                State::List(known.unwrap_or(self.list_items.len() - 1), model, None)
            }
        };
        self.intern(state)
    }

    fn intern(&mut self, state: State) -> StateId {
        // Spotting hopeless states early keeps a search from wandering among them.
        let is_dead = match &state {
            State::All(parts) => parts.contains(&DEAD) || parts.iter().any(|&part| self.contradicts(part, parts)),
            State::Any(parts) => parts.iter().all(|&part| part == DEAD),
            State::Replacing(inner) | State::Collapsing(_, inner) => *inner == DEAD,
            State::List(_, model, token) => {
                *model == TermId::FAIL || token.iter().any(|items| items.iter().all(|&item| item == DEAD))
            }
            State::Term(_) | State::Not(_) => false,
        };
        if let Some(known) = if is_dead { Some(DEAD as usize) } else { self.states.get_index_of(&state) } {
            return known as StateId;
        }
        let accepts = match &state {
            State::Term(term) => self.terms.nullable(*term),
            State::All(parts) => parts.iter().all(|&part| self.accepts(part)),
            State::Any(parts) => parts.iter().any(|&part| self.accepts(part)),
            State::Not(inner) => !self.accepts(*inner),
            State::Replacing(inner) | State::Collapsing(_, inner) => self.accepts(*inner),
            State::List(_, model, token) => {
                let left = self.after_token(*model, token.as_deref());
                self.terms.nullable(left)
            }
        };
        self.moves.extend(std::iter::repeat_n(NOT_YET, self.letters.len()));
        self.states.insert_full(state, accepts).0 as StateId
    }

    fn structure(&self, state: StateId) -> &State {
        self.states.get_index(state as usize).expect("every id comes from `intern`").0
    }

    /// Whether the state is the negation of one of the others, or of a choice that has one.
    fn contradicts(&self, state: StateId, others: &[StateId]) -> bool {
        let &State::Not(negated) = self.structure(state) else { return false };
        let members = if let State::Any(members) = self.structure(negated) { &members[..] } else { &[negated] };
        members.iter().any(|member| others.contains(member))
    }

    fn accepts(&self, state: StateId) -> bool {
        self.states[state as usize]
    }

    /// What is left of a list's model once the token that is being read, if any, has ended.
    fn after_token(&mut self, model: TermId, token: Option<&[StateId]>) -> TermId {
        let Some(items) = token else { return model };
        let matching =
            (0..).zip(items).filter(|(_, item)| self.accepts(**item)).map(|(symbol, _)| symbol).collect_vec();
        let letter = self.terms.one_of(matching);
        self.terms.derive(model, letter)
    }

    fn step(&mut self, state: StateId, class: Symbol, budget: &mut Budget) -> Result<StateId, Exhausted> {
        let slot = state as usize * self.letters.len() + class as usize;
        budget.spend(1)?;
        if self.moves[slot] == NOT_YET {
            let next = self.new_move(self.structure(state).clone(), class, budget)?;
            self.moves[slot] = self.intern(next);
            budget.spend(STEPS_FOR_A_STATE + self.terms.take_work())?;
        }
        Ok(self.moves[slot])
    }

    /// Whether one of the states accepts nothing after a character of this class.
    fn any_dies(&mut self, states: &[StateId], class: Symbol, budget: &mut Budget) -> Result<bool, Exhausted> {
        states.iter().map(|&state| self.step(state, class, budget)).process_results(|mut next| next.contains(&DEAD))
    }

    fn new_move(&mut self, state: State, class: Symbol, budget: &mut Budget) -> Result<State, Exhausted> {
        let is_space = self.spaces[class as usize];
        let each = |machine: &mut Self, parts: &[StateId], budget: &mut Budget| -> Result<Vec<StateId>, Exhausted> {
            parts.iter().map(|&part| machine.step(part, class, budget)).collect()
        };
        Ok(match state {
            State::Term(term) => State::Term(self.terms.derive(term, self.letters[class as usize])),
            // Most characters end the first part, and then the others need not move.
            State::All(parts) if self.any_dies(&parts, class, budget)? => State::Term(TermId::FAIL),
            State::All(parts) => State::All(each(self, &parts, budget)?.into()),
            State::Any(parts) => State::Any(
                each(self, &parts, budget)?
                    .into_iter()
                    .filter(|&part| part != DEAD)
                    .sorted_unstable()
                    .dedup()
                    .collect(),
            ),
            State::Not(inner) => State::Not(self.step(inner, class, budget)?),
            State::Replacing(inner) => {
                State::Replacing(self.step(inner, if is_space { self.space } else { class }, budget)?)
            }
            State::Collapsing(Spacing::InWord, inner) if is_space => State::Collapsing(Spacing::AfterSpace, inner),
            State::Collapsing(..) if is_space => state,
            State::Collapsing(spacing, inner) => {
                let spaced = if spacing == Spacing::AfterSpace { self.step(inner, self.space, budget)? } else { inner };
                State::Collapsing(Spacing::InWord, self.step(spaced, class, budget)?)
            }
            State::List(list, model, token) if is_space => {
                State::List(list, self.after_token(model, token.as_deref()), None)
            }
            State::List(list, model, Some(items)) => State::List(list, model, Some(each(self, &items, budget)?.into())),
            State::List(list, model, None) => {
                // A token starts. Only the items that the model can take next are followed.
                let expected = self.terms.first_symbols(&[model]);
                let starts = (0..).zip(self.list_items[list].iter());
                let starts =
                    starts.map(|(item, &start)| if expected.contains(&item) { start } else { DEAD }).collect_vec();
                State::List(list, model, Some(each(self, &starts, budget)?.into()))
            }
        })
    }

    /// The shortest accepted strings, one for each accepting state, up to `most` of them.
    pub fn examples(&mut self, most: usize, budget: &mut Budget) -> (Vec<String>, Result<(), Exhausted>) {
        let characters = self.alphabet.examples();
        // A search by breadth. Each state has the number of the one before it, and the character between.
        let mut seen = OrderedMap::<StateId, (usize, char)>::from_iter([(self.start, (0, ' '))]);
        let mut found = Vec::new();
        for index in 0.. {
            let Some((&state, _)) = seen.get_index(index).filter(|_| found.len() < most) else { break };
            if self.accepts(state) {
                let path = std::iter::successors(Some(index), |&at| Some(seen[at].0)).take_while(|&at| at > 0);
                found.push(path.map(|at| seen[at].1).collect_vec().into_iter().rev().collect());
            }
            for &(class, character) in &characters {
                match self.step(state, class, budget) {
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
        let (dfa, _) = Dfa::explore(classes, self.start, budget, |&state, budget| {
            let moves = (0..count).map(|class| Ok((class, self.step(state, class as Symbol, budget)?)));
            let moves = moves.filter_ok(|(_, next)| *next != DEAD).collect::<Result<_, Exhausted>>()?;
            Ok((self.accepts(state), moves))
        })?;
        dfa.minimize(budget)
    }
}
