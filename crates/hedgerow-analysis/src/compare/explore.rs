//! Best-first search of the product of a model and its rivals: attributes name by name, then the children.
//!
//! A state is what is left of the model and of each rival after some word. This is A*: states are taken in the order of
//! the word's cost plus that of the cheapest way to finish the model. So the first word that ends with a profile is the
//! cheapest that has it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use hedgerow_automata::{Exhausted, OrderedMap, Symbol, TermId};
use hedgerow_datatypes::Strings;
use hedgerow_grammar::Atom;
use itertools::Itertools;

use super::Undecided;
use super::content::ModelSearch;
use super::front::{Front, NODE_COST, Outcome, Word, both, cost_of_text, full, profile};
use super::segments::has_mixed_items;
use super::values::ValueFront;
use crate::{AttributePhase, TEXT};

/// The most elements that the search reads one by one. Only a counter leads further.
const LONGEST_WORD: u64 = 30_000;
/// What a state with a counter costs. Nested counters have many states, and each makes new terms.
const COUNTER_STEPS: usize = 100;
/// Up to this many rivals and letters, the smallest word is sought even where any would do.
const FEW_RIVALS: usize = 16;
const FEW_LETTERS: usize = 250;

/// The rivals after an attribute with some value, and that attribute.
type Reading = (Vec<TermId>, Rc<Word>);

/// How far a word has come. Attributes are read first, in a fixed order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// About to read the attributes of this phase.
    Attributes(usize),
    /// Before any content, where a typed value may be all of it.
    Value,
    /// After text alone, which `Value` has judged already.
    BeforeElement,
    /// Among the children.
    Children,
}

/// What is left of the model and of each rival.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SearchState {
    stage: Stage,
    model: TermId,
    rivals: Vec<TermId>,
}

/// The cheapest word known that leads to a state.
#[derive(Clone)]
struct Path {
    cost: u64,
    word: Rc<Word>,
}

impl Path {
    fn then(&self, cost: u64, word: &Rc<Word>) -> Path {
        Path { cost: self.cost.saturating_add(cost), word: both(&self.word, word) }
    }
}

/// One run of the search.
struct Explorer<'a, 'b> {
    content: &'a mut ModelSearch<'b>,
    phases: Rc<[AttributePhase]>,
    /// The attribute leaves of the model and of its rivals, sorted.
    symbols: [Vec<Symbol>; 2],
    has_values: bool,
    /// Whether each attribute leaf of the model has one name. Only then may a state be finished by its cheapest word
    /// while attributes are being read, since a wildcard could repeat a name that has been read.
    plain_attributes: bool,
    seen: OrderedMap<SearchState, Path>,
    /// By the least cost of a whole word; among equals, the latest first.
    queue: BinaryHeap<(Reverse<u64>, usize)>,
    front: Front,
    leaps: Leaps,
    /// The same for skipping a long count that the rivals share. It misses nothing then, but what it finds may be false.
    skips: Leaps,
}

/// Whether a search leaps over long counts. What it finds then is true, but it may miss something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leaps {
    Forbidden,
    Allowed,
    Taken,
}

impl ModelSearch<'_> {
    /// The profiles of a part that does not fall into independent ones as it stands. `has_values` says whether any of
    /// the terms may be a typed value.
    pub(super) fn component(&mut self, model: TermId, rivals: Vec<TermId>, has_values: bool) -> Front {
        let is_mixed = rivals.iter().chain([&model]).any(|&term| has_mixed_items(&self.engine.terms, term));
        if let Some(front) = (is_mixed && !has_values).then(|| self.by_segments(model, &rivals)).flatten() {
            return front;
        }
        let ours = self.engine.terms.unordered_symbols(&[model]);
        // A wildcard cannot be read one name at a time, as is done below.
        let Some(atoms) = ours.iter().map(|&symbol| self.engine.sole_name(symbol)).collect::<Option<Vec<_>>>() else {
            return self.explore(model, rivals, has_values);
        };
        let mut counts: OrderedMap<Atom, usize> =
            atoms.iter().copied().sorted_unstable().dedup_with_count().map(|(count, atom)| (atom, count)).collect();
        // The rivals' attributes that the model cannot have. The others are counted by name on the way.
        let mut foreign = self.engine.terms.unordered_symbols(&rivals);
        foreign.retain(|&symbol| {
            let theirs = self.engine.attribute_atoms(symbol);
            if let [only] = theirs {
                let Some(count) = counts.get_mut(only) else { return true };
                *count += 1;
                false
            } else {
                !atoms.iter().any(|atom| theirs.binary_search(atom).is_ok())
            }
        });
        // What the model cannot have is absent, which often settles some rivals.
        let absent = self.engine.terms.one_of(foreign);
        let rest = rivals.iter().map(|&rival| self.engine.terms.forbid(rival, absent)).collect_vec();
        // The terms may now fall apart, so start over with them.
        if counts.len() != 1
            && (rest != rivals || [model].iter().chain(&rest).any(|&term| self.branches(term).len() > 1))
        {
            return self.solve(model, &rest);
        }
        // The name with the most leaves tends to decide between the alternatives. Of several, the first is wanted,
        // which `max_by_key` would not give.
        match counts.iter().min_by_key(|entry| Reverse(entry.1)) {
            Some((&atom, _)) => self.after_attribute(model, &rest, atom),
            None if has_values || rest.iter().any(|&rival| self.engine.terms.has_unordered(rival)) => {
                self.explore(model, rest, has_values)
            }
            None => self.by_segments(model, &rest).unwrap_or_else(|| self.explore(model, rest, has_values)),
        }
    }

    /// Reads one attribute, or its absence. What is left may well fall apart again.
    fn after_attribute(&mut self, model: TermId, rivals: &[TermId], atom: Atom) -> Front {
        let named = |terms: &[TermId]| {
            self.engine
                .terms
                .unordered_symbols(terms)
                .into_iter()
                .filter(|&symbol| self.engine.attribute_atoms(symbol).binary_search(&atom).is_ok())
                .sorted()
                .collect_vec()
        };
        let ours = named(&[model]);
        let theirs = named(rivals);
        // No second attribute can have this name, so the leaves for just this name are done with. A wildcard is not.
        let finished = ours
            .iter()
            .chain(&theirs)
            .copied()
            .filter(|&symbol| self.engine.attribute_atoms(symbol).len() == 1)
            .collect_vec();
        let finished = self.engine.terms.one_of(finished);
        let mut front = Front::default();
        let absent = [&[model], rivals].concat();
        self.finish_after(&mut front, (0, Rc::new(Word::Empty)), absent, finished);
        for symbol in ours {
            let rest = self.after_leaf(model, symbol);
            let Some((least, _)) = self.cheapest(rest) else { continue };
            let values = self.attribute_front(symbol, &theirs);
            for value in &values.0 {
                if self.is_good_enough(&front, least.saturating_add(NODE_COST), rivals.len()) {
                    break;
                }
                let (rivals, word) = self.read_attribute(rivals, (atom, symbol), &theirs, value);
                self.finish_after(&mut front, (NODE_COST, word), [vec![rest], rivals].concat(), finished);
            }
        }
        front
    }

    /// Adds the outcomes that start with a word, after which these are left of the model and its rivals.
    fn finish_after(&mut self, front: &mut Front, (cost, word): (u64, Rc<Word>), rest: Vec<TermId>, finished: TermId) {
        let rest = rest.into_iter().map(|term| self.engine.terms.forbid(term, finished)).collect_vec();
        for outcome in self.solve(rest[0], &rest[1..]).outcomes {
            front.add(Outcome { cost: outcome.cost.saturating_add(cost), word: both(&word, &outcome.word), ..outcome });
        }
    }

    /// Whether words of this cost or more can be left untried, since one is known that no rival accepts.
    fn is_good_enough(&self, front: &Front, least: u64, rivals: usize) -> bool {
        let takes_any = self.takes_any_word && (rivals > FEW_RIVALS || self.letters.len() > FEW_LETTERS);
        front.outcomes.iter().any(|outcome| outcome.profile.is_clear() && (takes_any || outcome.cost <= least))
    }

    /// The model after an attribute that matches this leaf.
    fn after_leaf(&mut self, model: TermId, attribute: Symbol) -> TermId {
        let letter = self.engine.terms.one_of([attribute]);
        self.engine.terms.derive_unordered(model, letter)
    }

    /// The rivals after an attribute with this name and value, which matches this leaf of the model.
    fn read_attribute(
        &mut self,
        rivals: &[TermId],
        (atom, symbol): (Atom, Symbol),
        theirs: &[Symbol],
        (accepted, text): &(FixedBitSet, String),
    ) -> Reading {
        let strings = self.engine.strings(symbol).cloned().unwrap_or_else(Strings::any);
        let terms = &mut self.engine.terms;
        let letter = terms.one_of(accepted.ones().map(|rival| theirs[rival]));
        let rivals = rivals.iter().map(|&rival| terms.derive_unordered(rival, letter)).collect();
        (rivals, Rc::new(Word::Attribute(atom, strings, Some(text.clone()))))
    }

    /// The profiles, by a search of the product.
    fn explore(&mut self, model: TermId, rivals: Vec<TermId>, has_values: bool) -> Front {
        let undecided = self.undecided.clone();
        let (mut front, [mut leaps, skips]) = self.explore_once(model, rivals.clone(), has_values, [Leaps::Allowed; 2]);
        // Skipping can only prove that all rivals accept every word. Anything else takes a search without it.
        if skips == Leaps::Taken {
            let is_proved = leaps != Leaps::Taken && front.outcomes.iter().all(|outcome| outcome.profile.is_full());
            if let Some((cost, word)) = self.cheapest(model).filter(|_| is_proved) {
                return Front { outcomes: vec![Outcome { profile: full(rivals.len()), cost, word }] };
            }
            self.undecided = undecided;
            (front, [leaps, _]) =
                self.explore_once(model, rivals.clone(), has_values, [Leaps::Allowed, Leaps::Forbidden]);
        }
        // A counterexample that was found by leaping is true. To prove that there is none takes every state.
        if leaps == Leaps::Taken && !front.outcomes.iter().any(|outcome| outcome.profile.is_clear()) {
            return self.explore_once(model, rivals, has_values, [Leaps::Forbidden; 2]).0;
        }
        front
    }

    /// One search, and whether it has leapt and skipped.
    fn explore_once(
        &mut self,
        model: TermId,
        rivals: Vec<TermId>,
        has_values: bool,
        [mut leaps, mut skips]: [Leaps; 2],
    ) -> (Front, [Leaps; 2]) {
        let mut front = Front::default();
        let count = rivals.len();
        let Some((cost, word)) = self.cheapest(model) else { return (front, [leaps, skips]) };
        if rivals.iter().any(|&rival| !self.covers(rival, model)) {
            let phases = self.engine.attribute_phases(&[&[model], &rivals[..]].concat()).into();
            let symbols = [&[model], &rivals[..]]
                .map(|side| self.engine.terms.unordered_symbols(side).into_iter().sorted().collect_vec());
            let plain_attributes = symbols[0].iter().all(|&symbol| self.engine.attribute_atoms(symbol).len() == 1);
            let (seen, queue) = Default::default();
            let mut explorer = Explorer {
                content: self,
                phases,
                symbols,
                has_values,
                plain_attributes,
                seen,
                queue,
                front,
                leaps,
                skips,
            };
            explorer.reach(
                SearchState { stage: Stage::Attributes(0), model, rivals },
                Path { cost: 0, word: Rc::new(Word::Empty) },
            );
            let finished = explorer.run();
            (front, leaps, skips) = (explorer.front, explorer.leaps, explorer.skips);
            if finished.is_ok() {
                return (front, [leaps, skips]);
            }
            self.undecided = Some(Undecided::Budget);
        }
        // Either all rivals cover the model, or the search gave up and that is on record.
        front.add(Outcome { profile: full(count), cost, word });
        (front, [leaps, skips])
    }

    /// A value for each least set of rival leaves that accept it, among the values of a leaf of the model.
    fn attribute_front(&mut self, symbol: Symbol, rivals: &[Symbol]) -> ValueFront {
        let key = (symbol, rivals.to_vec());
        let front = self.values.fronts.get(&key).cloned().unwrap_or_else(|| {
            let sets =
                [symbol].iter().chain(rivals).filter_map(|&leaf| self.engine.strings(leaf).cloned()).collect_vec();
            self.values.front(&sets[0], &sets[1..], self.budget)
        });
        self.undecided = front.1.clone().or(self.undecided.take());
        self.values.fronts.entry(key).or_insert(front).clone()
    }
}

impl Explorer<'_, '_> {
    /// Queues a state, unless it is known by a path as cheap.
    fn reach(&mut self, mut state: SearchState, path: Path) {
        if state.stage == Stage::Attributes(self.phases.len()) {
            state.stage = if self.has_values { Stage::Value } else { Stage::Children };
        }
        let Some((rest, word)) = self.content.cheapest(state.model) else { return };
        // No rival is left, so the cheapest way to finish is a counterexample.
        if state.stage == Stage::Children && state.rivals.iter().all(|&rival| rival == TermId::FAIL) {
            return self.finish([], state.rivals.len(), path.then(rest, &word));
        }
        if self.seen.get(&state).is_none_or(|known| path.cost < known.cost) {
            self.queue.push((Reverse(path.cost.saturating_add(rest)), self.seen.insert_full(state, path).0));
        }
    }

    /// Records a whole word, with those of the `count` rivals that accept it.
    fn finish(&mut self, accepted: impl IntoIterator<Item = usize>, count: usize, path: Path) {
        self.front.add(Outcome { profile: profile(count, accepted), cost: path.cost, word: path.word });
    }

    fn run(&mut self) -> Result<(), Exhausted> {
        while let Some((Reverse(estimate), index)) = self.queue.pop() {
            let (state, path) = self.seen.get_index(index).expect("only states that were seen are queued");
            let (state, path) = (state.clone(), path.clone());
            if self.content.is_good_enough(&self.front, estimate, state.rivals.len()) {
                break;
            }
            if path.cost > LONGEST_WORD * NODE_COST && self.leaps != Leaps::Taken {
                return Err(Exhausted);
            }
            let has_counter =
                state.rivals.iter().chain([&state.model]).any(|&term| self.content.engine.terms.has_counter(term));
            self.content.spend(state.rivals.len() + if has_counter { COUNTER_STEPS } else { 2 })?;
            let may_finish = match state.stage {
                Stage::Attributes(_) => self.plain_attributes,
                stage => stage != Stage::BeforeElement,
            };
            let live = || state.rivals.iter().positions(|&rival| rival != TermId::FAIL);
            // If the rivals that are left accept whatever follows, every word from here has the same profile.
            if may_finish && live().all(|rival| self.content.covers(state.rivals[rival], state.model)) {
                if let Some((cost, word)) = self.content.cheapest(state.model) {
                    self.finish(live(), state.rivals.len(), path.then(cost, &word));
                }
                continue;
            }
            match state.stage {
                Stage::Attributes(phase) => self.read_attribute(&state, &path, phase)?,
                Stage::Children if has_counter && self.is_skipped(&state, &path) => {}
                Stage::Children if has_counter && self.is_leapt_over(&state, &path) => {}
                _ => self.read_content(&state, &path)?,
            }
        }
        Ok(())
    }

    /// Goes on after a long count that the model and all rivals begin with. Says whether there was one.
    fn is_skipped(&mut self, state: &SearchState, path: &Path) -> bool {
        let rest =
            (self.skips != Leaps::Forbidden).then(|| self.content.after_shared_count(state.model, &state.rivals));
        let Some((model, rivals)) = rest.flatten() else { return false };
        self.skips = Leaps::Taken;
        self.reach(SearchState { stage: state.stage, model, rivals }, path.clone());
        true
    }

    /// Takes the leaps from a state. Says whether one lands where an earlier round's did. The state then lies within
    /// that leap, and need not be read on from.
    fn is_leapt_over(&mut self, state: &SearchState, path: &Path) -> bool {
        if self.leaps == Leaps::Forbidden {
            return false;
        }
        let mut is_over = false;
        for leap in self
            .content
            .leaps(&[&[state.model], &state.rivals[..]].concat())
            .into_iter()
            .unique_by(|leap| leap.terms.clone())
        {
            let landing = SearchState { stage: state.stage, model: leap.terms[0], rivals: leap.terms[1..].to_vec() };
            is_over |= self.seen.contains_key(&landing);
            self.reach(landing, path.then(leap.cost, &leap.word));
            self.leaps = Leaps::Taken;
        }
        is_over
    }

    /// Reads one attribute of a phase, with each kind of value, or goes on without any.
    fn read_attribute(&mut self, state: &SearchState, path: &Path, index: usize) -> Result<(), Exhausted> {
        let phase = &self.phases.clone()[index];
        let engine = &self.content.engine;
        let [ours, theirs] = self.symbols.each_ref().map(|side| {
            phase.symbols.iter().copied().filter(|symbol| side.binary_search(symbol).is_ok()).collect_vec()
        });
        let atom =
            phase.atoms.iter().copied().min_by_key(|&atom| !engine.alphabet.is_ordinary(atom)).unwrap_or_default();
        for symbol in ours {
            let model = self.content.after_leaf(state.model, symbol);
            for value in &self.content.attribute_front(symbol, &theirs).0 {
                let (rivals, word) = self.content.read_attribute(&state.rivals, (atom, symbol), &theirs, value);
                let next = SearchState { stage: state.stage, model, rivals };
                // A class of infinitely many names can be read again, with another name.
                let next = if phase.is_infinite { next } else { self.leave_phase(&next, index) };
                self.reach(next, path.then(NODE_COST, &word));
                self.content.spend(1 + state.rivals.len())?;
            }
        }
        let absent = self.leave_phase(state, index);
        self.reach(absent, path.clone());
        Ok(())
    }

    /// The state in which no further attribute of this phase can come.
    fn leave_phase(&mut self, state: &SearchState, index: usize) -> SearchState {
        let terms = &mut self.content.engine.terms;
        let finished = self.phases[index].finished;
        let rivals = state.rivals.iter().map(|&rival| terms.forbid(rival, finished)).collect();
        SearchState { stage: Stage::Attributes(index + 1), model: terms.forbid(state.model, finished), rivals }
    }

    /// Ends the word here if the model allows that, and reads each child or text that can come next.
    fn read_content(&mut self, state: &SearchState, path: &Path) -> Result<(), Exhausted> {
        let count = state.rivals.len();
        let terms = &self.content.engine.terms;
        if state.stage == Stage::Value {
            self.read_value(state, path);
        } else if state.stage == Stage::Children && terms.nullable(state.model) {
            self.finish(
                state.rivals.iter().positions(|&rival| terms.nullable(rival)).collect_vec(),
                count,
                path.clone(),
            );
        }
        let letters = self.content.letters.clone();
        let enabled = self.content.letters_in(&self.content.engine.terms.first_leaves(&[state.model]));
        let enabled = self.content.one_of_each_kind(enabled, state.model, &state.rivals);
        // The latest is explored first, so go backwards to prefer the author's order.
        for letter in enabled.into_iter().rev().map(|letter| &letters[letter]) {
            let terms = &mut self.content.engine.terms;
            let rivals = state.rivals.iter().map(|&rival| terms.derive(rival, letter.right)).collect_vec();
            let stage = if letter.symbol == TEXT && state.stage != Stage::Children {
                Stage::BeforeElement
            } else {
                Stage::Children
            };
            let next = SearchState { stage, model: terms.derive(state.model, letter.left), rivals };
            // A child that only uses up some of the model leads to nothing new.
            if !(stage == state.stage && next.rivals == state.rivals && terms.plainly_includes(state.model, next.model))
            {
                self.reach(next, path.then(letter.cost, &letter.word));
            }
            self.content.spend(1 + count)?;
        }
        Ok(())
    }

    /// Ends the word with one string as the whole content, for each least set of rivals that accept such a string.
    fn read_value(&mut self, state: &SearchState, path: &Path) {
        let ours = self.content.engine.string_content(state.model);
        let theirs = state.rivals.iter().map(|&rival| self.content.engine.string_content(rival)).collect_vec();
        let values = self.content.values.front(&ours, &theirs, self.content.budget);
        self.content.undecided = values.1.clone().or(self.content.undecided.take());
        for (accepted, text) in &values.0 {
            let word = Rc::new(Word::Text(ours.clone(), Some(text.clone())));
            self.finish(accepted.ones(), theirs.len(), path.then(cost_of_text(text), &word));
        }
    }
}
