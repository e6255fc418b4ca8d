//! The validator's states and transitions, built on first use.

use std::rc::Rc;

use hedgerow_automata::{OrderedMap, OrderedSet, Symbol, Term, TermId, Terms};
use hedgerow_datatypes::{Context, Strings, is_blank};
use hedgerow_grammar::{Atom, ExprId, Grammar, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engine::{Engine, Side, TEXT};

/// Counters and interleaves can have more states than memory. Past this weight, all but the open ones are dropped.
const HEAVIEST: usize = 150_000;

pub(crate) type StateId = u32;
/// The state in which no rule is left.
pub(crate) const DEAD: StateId = 0;

/// Each rule that is still possible, with what is left of its content. The document itself has no rule.
pub(crate) type Threads = Rc<[(Option<RuleId>, TermId)]>;

/// A value or an attribute that may come next.
pub(crate) struct Candidate {
    pub symbol: Symbol,
    pub strings: Strings,
    /// Its symbol as a letter.
    pub letter: TermId,
    /// Whether it takes any string, so that the text need not be looked at.
    pub is_universal: bool,
    pub has_ids: bool,
    /// The local part, if it is one qualified name. An `xsi:type` is held against thousands of those.
    local: Option<Box<str>>,
}

impl Candidate {
    pub fn accepts(&self, text: &str, context: &dyn Context) -> bool {
        let may_fit = self.local.as_deref().is_none_or(|local| text.trim_ascii_end().ends_with(local));
        self.is_universal || (may_fit && self.strings.contains(text, context))
    }
}

/// What is worked out once for each state.
pub(crate) struct StateFacts {
    /// As a letter, the rules whose content may end here.
    pub complete: TermId,
    /// The typed values that may be the whole content.
    pub values: Rc<[Candidate]>,
    /// Whether text changes nothing.
    pub ignores_text: bool,
}

/// What leads from one state to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    /// From a parent's state to the first state of a child with this name.
    Open(Atom),
    /// An attribute, as the letter of the leaves that accept it.
    Attribute(TermId),
    EndAttributes,
    /// Text, a value or a child, as a letter.
    Read(TermId),
}

/// A deterministic automaton, of which only the states that documents reach are built.
pub(crate) struct Automaton<'a> {
    pub grammar: &'a Grammar,
    pub engine: Engine,
    /// The letter of a piece of text.
    pub text: TermId,
    states: OrderedMap<Threads, Option<StateFacts>>,
    transitions: FxHashMap<(StateId, Event), StateId>,
    attributes: FxHashMap<(StateId, Atom), Rc<[Candidate]>>,
    by_name: Option<FxHashMap<Atom, Vec<RuleId>>>,
    heaviest: usize,
}

impl<'a> Automaton<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let (states, transitions, attributes) = Default::default();
        let heaviest = HEAVIEST + 8 * grammar.expr_count();
        let mut automaton = Self {
            grammar,
            engine: Engine::new(&[grammar]),
            text: TermId::FAIL,
            states,
            transitions,
            attributes,
            by_name: None,
            heaviest,
        };
        automaton.renew(&mut []);
        automaton
    }

    /// Whether it is time to call [`Automaton::renew`].
    pub fn is_heavy(&self) -> bool {
        self.engine.terms.weight() + self.transitions.len() > self.heaviest
    }

    /// Drops every state but these, which are renumbered.
    pub fn renew(&mut self, kept: &mut [&mut StateId]) {
        let mut threads = kept.iter().map(|state| self.threads(**state).to_vec()).collect_vec();
        self.engine.renew(threads.iter_mut().flatten().map(|thread| &mut thread.1));
        (self.states, self.transitions, self.attributes) = Default::default();
        self.text = self.engine.terms.one_of([TEXT]);
        // The first state that is made is `DEAD`.
        self.state([]);
        kept.iter_mut().zip(threads).for_each(|(state, threads)| **state = self.state(threads));
        // If what must be kept is itself heavy, renewing again at once would gain nothing.
        self.heaviest = self.heaviest.max(2 * self.engine.terms.weight());
    }

    fn state(&mut self, threads: impl IntoIterator<Item = (Option<RuleId>, TermId)>) -> StateId {
        let entry = self.states.entry(threads.into_iter().filter(|thread| thread.1 != TermId::FAIL).collect());
        let id = entry.index() as StateId;
        entry.or_default();
        id
    }

    pub fn threads(&self, state: StateId) -> Threads {
        self.states.get_index(state as usize).expect("states in use are renumbered when others are dropped").0.clone()
    }

    /// What is left of the content of each rule that is still possible.
    pub fn terms(&self, state: StateId) -> Vec<TermId> {
        self.threads(state).iter().map(|thread| thread.1).collect()
    }

    /// The state of the document, before its root.
    pub fn start(&mut self) -> StateId {
        let start = self.engine.compile(self.grammar, Side::Left, self.grammar.start);
        self.state([(None, start)])
    }

    /// The state with each term changed.
    pub fn map(&mut self, state: StateId, mut change: impl FnMut(&mut Terms, TermId) -> TermId) -> StateId {
        let threads =
            self.threads(state).iter().map(|&(rule, term)| (rule, change(&mut self.engine.terms, term))).collect_vec();
        self.state(threads)
    }

    /// The first state of an element that follows one of the rules.
    pub fn enter(&mut self, rules: Vec<RuleId>) -> StateId {
        let threads = rules
            .into_iter()
            .map(|rule| (Some(rule), self.engine.compile(self.grammar, Side::Left, self.grammar[rule].content)));
        let threads = threads.collect_vec();
        self.state(threads)
    }

    /// The first state of an element that follows the rule with just this part of its content.
    pub fn enter_with(&mut self, rule: RuleId, content: ExprId) -> StateId {
        let content = self.engine.compile(self.grammar, Side::Left, content);
        self.state([(Some(rule), content)])
    }

    /// The rules whose label has the atom.
    fn named(&mut self, atom: Atom) -> &[RuleId] {
        let by_name = self.by_name.get_or_insert_with(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for rule in self.grammar.reachable() {
                let atoms = self.engine.atoms(self.grammar, Side::Left, self.grammar[rule].label);
                atoms.iter().for_each(|&atom| by_name.entry(atom).or_default().push(rule));
            }
            by_name
        });
        by_name.get(&atom).map_or(&[], Vec::as_slice)
    }

    /// The state after an event.
    #[inline]
    pub fn step(&mut self, state: StateId, event: Event) -> StateId {
        match self.transitions.get(&(state, event)) {
            Some(&next) => next,
            None => self.first_step(state, event),
        }
    }

    /// Works out a transition. It is kept apart, so that the look-up for each event stays a few instructions.
    #[cold]
    fn first_step(&mut self, state: StateId, event: Event) -> StateId {
        let next = match event {
            Event::Open(atom) => {
                let leaves = self.engine.terms.first_leaves(&self.terms(state));
                let mut rules = self.named(atom).to_vec();
                let holds = |leaf, rule| {
                    self.engine.terms.symbols_of(leaf).binary_search(&Engine::symbol(Side::Left, rule)).is_ok()
                };
                rules.retain(|&rule| leaves.iter().any(|&leaf| holds(leaf, rule)));
                self.enter(rules)
            }
            Event::Attribute(letter) => self.map(state, |terms, term| terms.derive_unordered(term, letter)),
            Event::EndAttributes => self.map(state, Terms::close),
            Event::Read(letter) => self.map(state, |terms, term| terms.derive(term, letter)),
        };
        self.transitions.insert((state, event), next);
        next
    }

    fn candidates(&mut self, symbols: impl Iterator<Item = Symbol>) -> Rc<[Candidate]> {
        let candidate = |symbol| {
            let strings = self.engine.strings(symbol)?.clone();
            Some(Candidate {
                symbol,
                letter: self.engine.terms.one_of([symbol]),
                is_universal: strings.is_universal(),
                has_ids: strings.has_ids(),
                local: strings
                    .sole_value()
                    .filter(|value| value.0.is_qualified())
                    .and_then(|value| value.1.rsplit(':').next())
                    .map(Box::from),
                strings,
            })
        };
        symbols.filter_map(candidate).collect()
    }

    /// The leaves that an attribute with this name may match.
    pub fn attributes(&mut self, state: StateId, atom: Atom) -> Rc<[Candidate]> {
        if let Some(known) = self.attributes.get(&(state, atom)) {
            return known.clone();
        }
        let mut symbols = self.engine.terms.unordered_symbols(&self.terms(state));
        symbols.retain(|&symbol| self.engine.attribute_atoms(symbol).binary_search(&atom).is_ok());
        let candidates = self.candidates(symbols.into_iter());
        self.attributes.insert((state, atom), candidates.clone());
        candidates
    }

    /// The letter of the candidates that accept the text.
    pub fn letter_for(&mut self, candidates: &[Candidate], text: &str, context: &dyn Context) -> TermId {
        let accepting = candidates.iter().filter(|candidate| candidate.accepts(text, context));
        self.engine.terms.one_of(accepting.map(|candidate| candidate.symbol))
    }

    /// The values that may be the whole content, if there are any.
    pub fn simple_type(&mut self, state: StateId) -> Option<Strings> {
        match &self.facts(state).values[..] {
            [] => None,
            [only] => Some(only.strings.clone()),
            several => Some(Strings::union(several.iter().map(|candidate| candidate.strings.clone()))),
        }
    }

    #[inline]
    pub fn facts(&mut self, state: StateId) -> &StateFacts {
        if self.states[state as usize].is_none() {
            self.states[state as usize] = Some(self.find_facts(state));
        }
        self.states[state as usize].as_ref().expect("the facts were just filled in")
    }

    #[cold]
    fn find_facts(&mut self, state: StateId) -> StateFacts {
        let complete = self.rules_where(state, Terms::nullable);
        let terms = &self.engine.terms;
        let first = terms.first_leaves(&self.terms(state)).into_iter().flat_map(|leaf| terms.symbols_of(leaf)).copied();
        let values = first.filter(|&symbol| Engine::rule(symbol).is_none()).unique().collect_vec();
        let values = self.candidates(values.into_iter());
        let ignores_text = values.is_empty() && self.step(state, Event::Read(self.text)) == state;
        StateFacts { complete, values, ignores_text }
    }

    /// As a letter, the rules that are complete if all that is left of their content is this string. `typed` is the
    /// letter of the values that accept it.
    pub fn complete_with(&mut self, state: StateId, value: &str, typed: TermId) -> TermId {
        // The string may be no content at all, a typed value, or plain text, and different rules may take each.
        let mut complete = if is_blank(value) { self.facts(state).complete } else { TermId::FAIL };
        for letter in [typed, if is_blank(value) { TermId::FAIL } else { self.text }] {
            let after = self.step(state, Event::Read(letter));
            let more = self.facts(after).complete;
            if more != TermId::FAIL {
                complete = if complete == TermId::FAIL { more } else { self.engine.terms.choice([complete, more]) };
            }
        }
        complete
    }

    /// As a letter, the state's rules for which what is left of the content passes a test.
    pub fn rules_where(&mut self, state: StateId, test: impl Fn(&Terms, TermId) -> bool) -> TermId {
        let threads = self.threads(state);
        let rules = threads.iter().filter(|thread| test(&self.engine.terms, thread.1)).filter_map(|thread| thread.0);
        let symbols = rules.map(|rule| Engine::symbol(Side::Left, rule)).collect_vec();
        self.engine.terms.one_of(symbols)
    }

    /// After an error: the first state of an element with this name, wherever it might belong.
    pub fn open_anywhere(&mut self, atom: Atom) -> StateId {
        let mut rules = self.named(atom).to_vec();
        rules.retain(|&rule| !self.grammar.label(rule).is_wildcard());
        self.enter(rules)
    }

    /// After an error: the state as if all its attributes had been given.
    pub fn excuse_attributes(&mut self, state: StateId) -> StateId {
        self.map(state, |terms, term| {
            terms.substitute(term, &mut FxHashMap::default(), &mut |terms, part| {
                matches!(terms[part], Term::Unordered(_)).then_some(TermId::EMPTY)
            })
        })
    }

    /// After a misplaced child: either it is a stray, or the children that should have come before it are missing.
    pub fn skip_to(&mut self, state: StateId, letter: TermId) -> StateId {
        /// How many states ahead, and how many children from each, are tried for one that can read the child.
        const FURTHEST: usize = 50;
        self.map(state, |terms, term| {
            let mut ahead = OrderedSet::from_iter([term]);
            for index in 0..FURTHEST {
                let Some(&here) = ahead.get_index(index) else { break };
                let after = terms.derive(here, letter);
                if after != TermId::FAIL {
                    return terms.choice([term, after]);
                }
                ahead.extend(
                    terms
                        .first_leaves(&[here])
                        .into_iter()
                        .take(FURTHEST)
                        .map(|leaf| terms.derive(here, leaf))
                        .collect_vec(),
                );
            }
            term
        })
    }
}
